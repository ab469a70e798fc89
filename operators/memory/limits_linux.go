package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

func rooms(heap idle) []room { return system{os.DirFS("/")}.rooms(heap) }

// A system is the root of a Linux file system, with proc and sys in it.
type system struct{ fs.FS }

const (
	kibibyte = 1024
	// arena is how much address space the heap grows by at a time.
	arena = 64 << 20
)

// rooms returns what each limit leaves. What cannot be read is NaN, and so is
// never the least.
func (s system) rooms(heap idle) []room {
	limits, status, machine := s.read("proc/self/limits"), s.read("proc/self/status"), s.read("proc/meminfo")
	mapped := heap.resident + heap.released
	swap := kibibyte * orElse(number(machine, "SwapFree:"), 0)
	return []room{
		{"the limit on address space (ulimit -v)", number(limits, "Max address space") - kibibyte*number(status, "VmSize:") + mapped - arena},
		{"the limit on data (ulimit -d)", number(limits, "Max data size") - kibibyte*number(status, "VmData:") + mapped},
		{"the limit of the container or control group", s.controlGroups(swap) + heap.resident},
		{"the machine", kibibyte*number(machine, "MemAvailable:") + swap + heap.resident},
	}
}

// controlGroups returns the least that the process's group and those above it
// leave. The cache of files counts as free, since the kernel gives it up first.
func (s system) controlGroups(swap float64) float64 {
	least := math.Inf(1)
	for line := range strings.Lines(s.read("proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		v := version2
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			v = version1
		} else if controllers != "" {
			continue
		}
		// In a container only the last of these, the root, may be there.
		for group = path.Join("/", group); ; group = path.Dir(group) {
			least = min(least, s.controlGroup(v, path.Join(v.mount, group), swap))
			if group == "/" {
				break
			}
		}
	}
	return least
}

// A version of control groups has its own names for files.
type version struct {
	mount, limit, usage  string
	swapLimit, swapUsage string
	statistics           string // the prefix of those that include the groups below
	swapHasMemory        bool   // the swap files count memory and swap together
}

var (
	version1 = version{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "memory.memsw.limit_in_bytes", "memory.memsw.usage_in_bytes", "total_", true}
	version2 = version{"sys/fs/cgroup", "memory.max", "memory.current", "memory.swap.max", "memory.swap.current", "", false}
)

func (s system) controlGroup(v version, folder string, swap float64) float64 {
	value := func(file string) float64 { return number(s.read(path.Join(folder, file)), "") }
	const noLimit = 1 << 62 // version 1 writes a number beyond this
	limit := value(v.limit)
	if !(limit < noLimit) {
		return math.Inf(1)
	}
	free := limit - orElse(value(v.usage), 0)
	swapFree := value(v.swapLimit) - value(v.swapUsage)
	if v.swapHasMemory {
		swapFree -= free
	}
	statistics := s.read(path.Join(folder, "memory.stat"))
	cache := orElse(number(statistics, v.statistics+"inactive_file ")+number(statistics, v.statistics+"active_file "), 0)
	return free + cache + min(swap, orElse(swapFree, swap))
}

func (s system) read(name string) string {
	text, _ := fs.ReadFile(s, name) // a limit that cannot be read is not known
	return string(text)
}

// number returns the first field after the key that starts a line, or NaN if that
// is no number, as "max" and "unlimited" are not.
func number(text, key string) float64 {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, key); ok {
			field, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			if x, err := strconv.ParseFloat(field, 64); err == nil {
				return x
			}
		}
	}
	return math.NaN()
}

func orElse(x, otherwise float64) float64 {
	if math.IsNaN(x) {
		return otherwise
	}
	return x
}
