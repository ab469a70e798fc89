package graph

import (
	"fmt"
	"math"

	"github.com/slowchain/slowchain/expr/internal/special"
	"github.com/slowchain/slowchain/operators/chain"
)

const (
	// MaxTerms limits the terms of a sum, with those of the sums inside it.
	MaxTerms = 1_000_000
	// MaxWork limits the operations done in one [Env].
	MaxWork = 4_000_000_000
)

// An Env gives values to time and to the variables. It serves one goroutine.
type Env struct {
	Vars [Slots]float64
	Time float64
	// Work counts the operations done.
	Work int64
	// Err is the first limit that was passed. Values mean nothing after it.
	Err error

	nested float64 // the product of the lengths of the sums in progress
}

// Eval returns the value of n, evaluating only the branches that are taken.
func (e *Env) Eval(n *Node) float64 {
	e.Work += int64(n.Size)
	return e.eval(n)
}

// eval is small enough to inline, which spares most leaves a call.
func (e *Env) eval(n *Node) float64 {
	if n.Op == Const {
		return n.Value
	}
	return e.compute(n)
}

func (e *Env) compute(n *Node) float64 {
	switch n.Op {
	case Time:
		return e.Time
	case Var:
		return e.Vars[n.Slot]
	case Add:
		return e.eval(n.A) + e.eval(n.B)
	case Sub:
		return e.eval(n.A) - e.eval(n.B)
	case Mul:
		return e.eval(n.A) * e.eval(n.B)
	case Div:
		return special.Div(e.eval(n.A), e.eval(n.B))
	case Less, LessEq, Equal, NotEqual:
		a, b := e.eval(n.A), e.eval(n.B)
		if a == b || math.Abs(a-b) >= clearGap {
			return compare(n.Op, a, b)
		}
		return n.Apply(a, b, 0)
	case If:
		if taken := n.branch(e.eval(n.A)); taken != nil {
			return e.eval(taken)
		}
		return math.NaN()
	case Sum:
		var sum float64
		if !e.each(n, func() bool { sum += e.Eval(n.C); return true }) {
			return math.NaN()
		}
		return sum
	}
	var b, c float64
	if n.B != nil {
		b = e.eval(n.B)
	}
	if n.C != nil {
		c = e.eval(n.C)
	}
	return n.Apply(e.eval(n.A), b, c)
}

// Roundoff is the error of a sum, relative to the magnitudes of its terms.
const Roundoff = 0x1p-52

// Magnitude returns the value that n would have if none of its terms cancelled.
func (e *Env) Magnitude(n *Node) float64 {
	switch n.Op {
	case Add, Sub:
		return e.Magnitude(n.A) + e.Magnitude(n.B)
	case Mul:
		return e.Magnitude(n.A) * e.Magnitude(n.B)
	}
	return math.Abs(e.eval(n))
}

// branch returns the branch of an If that a condition takes, or nil for NaN.
func (n *Node) branch(condition float64) *Node {
	switch {
	case condition == 0:
		return n.C
	case math.IsNaN(condition):
		return nil
	}
	return n.B
}

// Whole returns the nearest whole number, and whether x is that but for roundoff.
func Whole(x float64) (float64, bool) {
	r := math.RoundToEven(x)
	return r, math.Abs(x-r) <= 1e-9+1e-15*math.Abs(x)
}

// Range returns the first whole number from lo to hi, and how many there are.
func Range(lo, hi float64) (first, count float64) {
	first, last := math.Ceil(lo-1e-9), math.Floor(hi+1e-9)
	return first, max(last-first+1, 0)
}

// each sets the index of a sum to each of its values, while visit returns
// true. It reports whether it reached the end.
func (e *Env) each(sum *Node, visit func() bool) bool {
	first, count := Range(e.eval(sum.A), e.eval(sum.B))
	if math.IsNaN(count) {
		return false
	}
	index, outer := e.Vars[sum.Slot], e.nested
	defer func() { e.Vars[sum.Slot], e.nested = index, outer }()
	if e.nested = max(outer, 1) * count; e.nested > MaxTerms {
		e.fail(sum.limitf("the sum has %.0f terms, past the limit of %d: shorten its range", e.nested, MaxTerms))
	}
	for k := 0.0; k < count; k++ {
		if e.Work > MaxWork {
			e.fail(sum.limitf("the sums take more than the limit of %d operations: shorten their ranges", int64(MaxWork)))
		}
		e.Vars[sum.Slot] = first + k
		if e.Err != nil || !visit() {
			return false
		}
	}
	return true
}

func (e *Env) fail(err error) {
	if e.Err == nil {
		e.Err = err
	}
}

// Errorf returns an error that begins with the node's place.
func (n *Node) Errorf(format string, args ...any) error {
	if n.Place == nil {
		return fmt.Errorf(format, args...)
	}
	return &chain.ModelError{Position: *n.Place, Err: fmt.Errorf(format, args...)}
}

// limitf is [Node.Errorf] for an error that matches [chain.ErrLimit].
func (n *Node) limitf(format string, args ...any) error {
	return n.Errorf("%w", chain.Limitf(format, args...))
}
