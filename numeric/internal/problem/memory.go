package problem

import (
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/memory"
)

const (
	// driverBytes is for the values and bounds of the few operations in a driver.
	driverBytes = 400
	// unreserved is the share of the least need that a route may allocate between
	// two calls of [vec.Reserve]: about three vectors.
	unreserved = 1. / 3
	// A chain that needs less than this is solved without a look at the limits.
	negligibleBytes = 256 << 10
	// Garbage is worth collecting unless this many times the least need is free.
	ample = 32
)

// WithinMemory calls solve with the problem, whose MaxMemory it lowers to what the
// process has left. It refuses at once a chain that no route has room for, and
// returns a [chain.ErrLimit] too if the route that is taken runs out.
func WithinMemory[T any](p *Problem, solve func(*Problem) (T, error)) (found T, err error) {
	defer vec.Recover(&err)
	c := p.Chain
	least := memory.ToSolve(c.Len(), len(c.Pattern.Col)) + driverBytes*float64(c.Rates.Width())
	if least < negligibleBytes && c.Truncation() == nil {
		return solve(p)
	}
	if err := memory.Check(least, fmt.Sprintf("any question about %d states", c.Len())); err != nil {
		return found, fmt.Errorf("%w: use fewer states", err)
	}
	defer vec.KeepFree(int64(unreserved * least))()
	left := memory.Available()
	if left < ample*least {
		runtime.GC()
		left = memory.Available()
	}
	if left-least >= float64(p.MaxMemory) {
		return solve(p)
	}
	lowered := *p
	lowered.MaxMemory = int64(max(left-least, 1))
	if found, err = solve(&lowered); errors.Is(err, ErrMemory) {
		cause, _, _ := strings.Cut(err.Error(), ": ") // its remedy, a higher MaxMemory, is none here
		err = chain.Limitf("the process has too little memory left: %s; use fewer states, or give it more", cause)
	}
	return found, err
}
