// Package work prices, counts and limits the work of a solver, and reports its
// progress.
//
// A cost is in rough nanoseconds. It is worked out from the sizes of things and
// never read from a clock, so that every machine takes the same route.
package work

import (
	"sync/atomic"

	"github.com/slowchain/slowchain/operators/chain"
)

// An Account is where a solver books its work. The zero value has no budget,
// and nobody reads it.
type Account struct {
	// Budget, if not 0, is the cost past which a solver returns [ErrBudget].
	Budget   float64
	Progress Progress
	Counter  *Counter
}

// Part returns the account for the work between two shares of this one's.
func (a Account) Part(from, to float64) Account {
	a.Progress = a.Progress.Part(from, to)
	return a
}

// Nth returns the account for the i-th of n equal parts.
func (a Account) Nth(i, n int) Account {
	a.Progress = a.Progress.Nth(i, n)
	return a
}

// Silent returns an account that reports no progress.
func (a Account) Silent() Account {
	a.Progress = Progress{}
	return a
}

// An Operation is a kind of work that is counted.
type Operation int

// The operations.
const (
	Products       Operation = iota // of a vector with a generator or a derivative of one
	Solves                          // with a factored matrix
	Factorizations                  // of a matrix
	Steps                           // in time, of a chain or of an integrator
	operations
)

// A Counter counts operations. It is safe for concurrent use, and a nil one
// counts nothing.
type Counter struct{ counts [operations]atomic.Int64 }

// Add counts n operations of a kind.
func (c *Counter) Add(op Operation, n int) {
	if c != nil {
		c.counts[op].Add(int64(n))
	}
}

// Count returns how many operations of a kind there have been.
func (c *Counter) Count(op Operation) int64 {
	if c == nil {
		return 0
	}
	return c.counts[op].Load()
}

// Costs are those of the operations on one chain. The costs of a factorization
// and of a solve belong to its plan.
type Costs struct {
	Evaluate float64 // the rates and the running rewards at one time
	Product  float64
	Stretch  float64 // finding how far the rates are smooth
}

// DriverCost is that of the value of one driver.
const DriverCost = 30

// CostsOf returns the costs on a chain. The coefficients are fitted to timings
// on one x86-64 core.
func CostsOf(c *chain.Chain) Costs {
	evaluate := func(curve *chain.Curve) float64 {
		if curve.Width() == 0 {
			return 0
		}
		return 60 + DriverCost*float64(curve.Width()) + 1.5*float64(len(curve.Terms)+len(curve.Const))
	}
	costs := Costs{
		Evaluate: 20 + evaluate(&c.Rates),
		Product:  20 + 1.2*float64(len(c.Pattern.Col)) + 2*float64(c.Len()),
		Stretch:  2e4 + 3e3*float64(c.Rates.Width()),
	}
	for k := range c.Rewards {
		costs.Evaluate += evaluate(&c.Rewards[k].Running)
	}
	return costs
}
