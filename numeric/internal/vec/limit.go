package vec

import (
	"fmt"
	"sync/atomic"

	"github.com/slowchain/slowchain/operators/memory"
)

// Which vectors a question needs is decided as it is solved, so no forecast can be
// both safe and tight. Large allocations are therefore checked as they come. A
// refusal unwinds to the nearest [Recover], which makes it an error.

// A refusal is the value of the panic.
type refusal struct{ err error }

const (
	// checkEvery is how many bytes are allocated between two looks at the limits.
	checkEvery = 16 << 20
	// Not every vector comes from Make, so it leaves room for this many more of its
	// size, or for mostHeadroom bytes.
	headroom, mostHeadroom = 3, 512 << 20
)

var unchecked atomic.Int64 // bytes

// Reserve returns if the process can allocate this many bytes.
func Reserve(bytes int64) { reserve(bytes, 0) }

func reserve(bytes, spare int64) {
	if unchecked.Add(bytes) < checkEvery {
		return
	}
	unchecked.Store(0)
	if err := memory.Check(float64(bytes+spare+checkEvery), "going on with the question"); err != nil {
		panic(refusal{err})
	}
}

// Recover is deferred by a function that calls [Make] or [Reserve]. It sets the
// function's error if they refused.
func Recover(err *error) {
	switch r := recover().(type) {
	case nil:
	case refusal:
		*err = fmt.Errorf("%w: use fewer states, or ask for less at once", r.err)
	default:
		panic(r)
	}
}
