package main

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

//go:embed models peers
var sources embed.FS

// recipes say how each peer is compiled, when it is first needed.
var recipes = map[string]string{
	"./cvode":    "cc -O3 -march=native -o cvode peers/cvode.c -lsundials_cvode -lm",
	"./backward": "cc -O3 -march=native -ffast-math -o backward peers/backward.c -lm",
	"./forward":  "cc -O3 -march=native -ffast-math -o forward peers/forward.c -lm",
	"./empty":    "go build peers/empty.go",
}

// A workshop is a temporary folder in which the programs are built and run.
type workshop struct {
	dir, python     string
	built, versions map[string]bool
}

func newWorkshop(python string) (*workshop, error) {
	dir, err := os.MkdirTemp("", "slowchain-bench")
	if err != nil {
		return nil, err
	}
	if err = os.CopyFS(dir, sources); err == nil {
		_, err = output(exec.Command("go", "build", "-o", dir, "github.com/slowchain/slowchain/cmd/slowchain"))
	}
	if err != nil {
		os.RemoveAll(dir)
		return nil, err
	}
	return &workshop{dir: dir, python: python, built: map[string]bool{}, versions: map[string]bool{}}, nil
}

// A printout is what slowchain or a peer prints.
type printout struct {
	Version string
	// Timed covers the whole process, unless the peer gives its own.
	Timed   timing
	Results []struct {
		Value float64
		Terms []float64
	}
}

// answers returns the values, or if frozen is set, term 0 of those that have terms.
func (p *printout) answers(frozen bool) (values []float64) {
	for _, r := range p.Results {
		if frozen && len(r.Terms) > 0 {
			r.Value = r.Terms[0]
		}
		values = append(values, r.Value)
	}
	return values
}

// run runs a command line, after the words of a wrapper if there are any.
func (w *workshop) run(line string, wrapper ...string) (*printout, error) {
	words := strings.Fields(line)
	if recipe, ok := recipes[words[0]]; ok && !w.built[words[0]] {
		if _, err := output(w.command(strings.Fields(recipe))); err != nil {
			return nil, err
		}
		w.built[words[0]] = true
	}
	if words[0] == "python" {
		words[0] = w.python
	}
	cmd, began := w.command(append(wrapper, words...)), time.Now()
	text, err := output(cmd)
	if err != nil {
		return nil, err
	}
	p := &printout{Timed: timing{time.Since(began).Seconds(), (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()}}
	if bytes.HasPrefix(text, []byte("{")) {
		if err := json.Unmarshal(text, p); err != nil {
			return nil, fmt.Errorf("%s: %w", cmd, err)
		}
	}
	if p.Version != "" {
		w.versions[p.Version] = true
	}
	return p, nil
}

// weigh is run, and also returns the peak memory in bytes. That takes GNU time:
// Linux would count this program's own memory in the peak of its children.
func (w *workshop) weigh(line string) (*printout, float64, error) {
	p, err := w.run(line, "time", "--format=%M", "--output=peak")
	if err != nil {
		return nil, 0, err
	}
	text, err := os.ReadFile(filepath.Join(w.dir, "peak"))
	if err != nil {
		return nil, 0, err
	}
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	return p, 1024 * kibibytes, err
}

func (w *workshop) command(words []string) *exec.Cmd {
	cmd := exec.Command(words[0], words[1:]...)
	// SuperLU's calls to the BLAS are too small to gain from threads.
	cmd.Dir, cmd.Env = w.dir, append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	return cmd
}

// output returns the standard output of a command, or an error with what it complained of.
func output(cmd *exec.Cmd) ([]byte, error) {
	var complaint strings.Builder
	cmd.Stderr = &complaint
	text, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", cmd, err, strings.TrimSpace(complaint.String()))
	}
	return text, nil
}

// describe names the hardware, and the software that has run.
func (w *workshop) describe() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // without it the architecture will do
	if m := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); m != nil {
		processor = string(m[1])
	}
	software := append([]string{runtime.Version()}, slices.Sorted(maps.Keys(w.versions))...)
	return fmt.Sprintf("%s, %d cores, %s; %s.", processor, runtime.GOMAXPROCS(0), runtime.GOOS, strings.Join(software, ", "))
}
