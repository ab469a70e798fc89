// Package summation sums an asymptotic series and estimates the error of the sum:
//
//	error = truncation + remainder + roundoff.
//
// The truncation error is what the later terms add. Those that were computed
// are summed, and the tail after them is extrapolated. The remainder is what no
// term shows, and comes from the [Sequence].
//
// The margins in this package are empirical. TestCalibration in package numeric
// holds them against generated models.
package summation

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// A Sequence yields the terms of one series for one reward.
type Sequence interface {
	// Term returns term k. The terms are asked for in order.
	Term(ctx context.Context, k int) (Term, error)
	// Remainder returns the error that the terms up to an order do not show.
	Remainder(ctx context.Context, order int) (Remainder, error)
	// Scale is the most that a vector of norm 1 adds to the value.
	Scale() float64
	// Roundoff estimates the rounding error in the sum of the terms, both as a
	// value and as a norm.
	Roundoff(terms []Term) (value, norm float64)
	// ByState returns the vector whose terms up to an order sum to value.
	ByState(order int, value float64) []float64
}

// A Term is one order of a series.
type Term struct {
	Value float64
	Slope float64 // its derivative in a parameter
	// Size is what the value would be without cancellation between states.
	// Norm is that of the whole vector: a sum for laws, a maximum for values.
	Size, Norm float64
}

// Plus returns t + weight × u.
func (t Term) Plus(weight float64, u Term) Term {
	return Term{t.Value + weight*u.Value, t.Slope + weight*u.Slope, t.Size + weight*u.Size, t.Norm + weight*u.Norm}
}

// A Remainder is the error that the terms of a series do not show, as a norm.
type Remainder struct {
	Size float64
	// Floor is the part of it that no higher order can remove.
	Floor float64

	Doubt problem.Doubt
	// FindBreak, if not nil, searches for a breakpoint that is the real cause.
	FindBreak func() []problem.Break

	// Fault says that the model is invalid at a time that can add up to
	// FaultSize to the result.
	Fault     error
	FaultSize float64
}

// Plus returns r + weight × s, with the cause of the larger.
func (r Remainder) Plus(weight float64, s Remainder) Remainder {
	if weight == 0 {
		return r
	}
	s.Size, s.Floor, s.FaultSize = weight*s.Size, weight*s.Floor, weight*s.FaultSize
	sum := r
	if s.Size > r.Size {
		sum = s
	}
	sum.Size, sum.Floor, sum.Fault, sum.FaultSize = r.Size+s.Size, r.Floor+s.Floor, r.Fault, r.FaultSize
	if s.FaultSize > r.FaultSize {
		sum.Fault, sum.FaultSize = s.Fault, s.FaultSize
	}
	return sum
}

// cause returns the breakpoint behind the remainder, or else its own doubt.
func (r Remainder) cause() problem.Doubt {
	if r.FindBreak != nil {
		if breaks := r.FindBreak(); len(breaks) > 0 {
			return problem.Doubt{Cause: problem.Breakpoint, At: breaks[0].At, Detail: breaks[0].What}
		}
	}
	return r.Doubt
}
