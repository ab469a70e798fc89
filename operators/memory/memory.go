// Package memory tells how much more memory the process may take, so that work
// that does not fit is refused before it starts. A Go program cannot recover once
// an allocation has failed.
//
// The limits are read on Linux: those of the process (ulimit -v and -d), of its
// control groups, and of the machine. Elsewhere none is known.
package memory

import (
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"

	"github.com/slowchain/slowchain/operators/chain"
)

const (
	// small is a need that is granted unseen: reading the limits would take longer
	// than the work that it serves.
	small = 16 << 20
	// reserve is kept back for small needs, stacks and the collector.
	reserve = 28 << 20
)

// Available returns the bytes that the process can allocate besides what it has,
// or +Inf if no limit is known. Garbage that is yet to be collected counts as used.
func Available() float64 { return tightest().bytes }

// Check returns nil if the process can allocate this many more bytes. Otherwise it
// returns a [chain.ErrLimit] that starts with what, and names the limit.
func Check(bytes float64, what string) error {
	if bytes <= small || bytes <= Available() {
		return nil
	}
	runtime.GC()
	if r := tightest(); bytes > r.bytes {
		return chain.Limitf("%s would take about %s more of memory, and %s leaves %s", what, size(bytes), r.limit, size(r.bytes))
	}
	return nil
}

// ToSolve returns the least bytes that any question about a chain takes, besides the
// chain. The thriftiest route, stepping in discrete time, keeps a few numbers for each
// state and for each transition.
func ToSolve(states, transitions int) float64 {
	const perState, perTransition = 8, 2
	return 8 * (perState*float64(states) + perTransition*float64(transitions))
}

// room is what one limit leaves.
type room struct {
	limit string
	bytes float64
}

func tightest() room {
	least := room{bytes: math.Inf(1)}
	for _, r := range rooms(idleHeap()) {
		if r.bytes = max(r.bytes-reserve, 0); r.bytes < least.bytes {
			least = r
		}
	}
	return least
}

// idle is the part of the heap that the runtime has mapped and can use again.
type idle struct {
	resident float64 // still counted against the machine
	released float64 // only an address
}

func idleHeap() idle {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return idle{float64(samples[0].Value.Uint64()), float64(samples[1].Value.Uint64())}
}

func size(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.1f GB", bytes/1e9)
}
