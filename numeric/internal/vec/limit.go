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

// checkEvery is how many bytes are allocated between two looks at the limits.
const checkEvery = 20 << 20

// The bytes allocated since the last look, and those that are to be kept free.
var unchecked, headroom atomic.Int64

// KeepFree has [Reserve] leave some bytes for what is allocated without it, until
// release is called.
func KeepFree(bytes int64) (release func()) {
	headroom.Add(bytes)
	return func() { headroom.Add(-bytes) }
}

// Reserve returns if the process can allocate this many bytes.
func Reserve(bytes int64) {
	if unchecked.Add(bytes) < checkEvery {
		return
	}
	unchecked.Store(0)
	if err := memory.Check(float64(max(bytes+headroom.Load(), checkEvery)), "going on with the question"); err != nil {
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
