package memory

import (
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/operators/chain"
)

func systemOf(files map[string]string) system {
	root := fstest.MapFS{}
	for name, text := range files {
		root[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return system{root}
}

func TestLimitsOfTheProcessAndTheMachine(t *testing.T) {
	rooms := systemOf(map[string]string{
		"proc/self/limits": "Max data size             unlimited    unlimited    bytes\nMax address space         4000000000   unlimited    bytes\n",
		"proc/self/status": "VmPeak:\t 9 kB\nVmSize:\t 1000000 kB\nVmData:\t   50000 kB\n",
		"proc/meminfo":     "MemTotal:  900 kB\nMemAvailable:   700 kB\nSwapFree:   100 kB\n",
	}).rooms(idle{resident: 30, released: 5})
	assert.Equal(t, 4e9-1024e6+35-arena, rooms[0].bytes)
	assert.True(t, math.IsNaN(rooms[1].bytes))
	assert.True(t, math.IsInf(rooms[2].bytes, 1))
	assert.Equal(t, 800.0*1024+30, rooms[3].bytes)
}

func TestControlGroups(t *testing.T) {
	const swap = 50
	for want, files := range map[float64]map[string]string{
		1000 - 600 + 30 + 10: { // version 2, limited by the group above
			"proc/self/cgroup":                    "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max":        "max\n",
			"sys/fs/cgroup/a/memory.max":          "1000\n",
			"sys/fs/cgroup/a/memory.current":      "600\n",
			"sys/fs/cgroup/a/memory.swap.max":     "15\n",
			"sys/fs/cgroup/a/memory.swap.current": "5\n",
			"sys/fs/cgroup/a/memory.stat":         "anon 570\ninactive_file 20\nactive_file 10\n",
		},
		2000 - 100 + swap: { // version 1, in a container
			"proc/self/cgroup":                           "5:cpu:/\n4:memory:/docker/1f\n0::/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "2000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "100\n",
		},
		math.Inf(1): {
			"proc/self/cgroup":                           "4:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		},
	} {
		assert.Equal(t, want, systemOf(files).controlGroups(swap))
	}
}

func TestCheck(t *testing.T) {
	require.NoError(t, Check(2*small, "a little"))
	err := Check(1e18, "everything")
	require.ErrorIs(t, err, chain.ErrLimit)
	assert.ErrorContains(t, err, "everything would take about 1000000000.0 GB more of memory, and the ")
}
