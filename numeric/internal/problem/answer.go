package problem

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/operators/chain"
)

// A Solver is a route from a problem to its answers, which come by point and
// then by reward. An answer that misses the tolerance or is in doubt says so,
// and is no error.
type Solver interface {
	Solve(ctx context.Context, p *Problem) ([][]Answer, error)
}

// A SolverFunc is a function that is a [Solver].
type SolverFunc func(ctx context.Context, p *Problem) ([][]Answer, error)

// Solve calls f.
func (f SolverFunc) Solve(ctx context.Context, p *Problem) ([][]Answer, error) { return f(ctx, p) }

// EachPoint solves a problem by a function that takes one point at a time.
func EachPoint(ctx context.Context, p *Problem, solve func(context.Context, *Problem) ([]Answer, error)) ([][]Answer, error) {
	answers := make([][]Answer, p.Points())
	for i := range answers {
		sub := p.Only(i)
		sub.Work = p.Work.Nth(i, len(answers))
		var err error
		if answers[i], err = solve(ctx, sub); err != nil {
			return nil, err
		}
	}
	return answers, nil
}

// An Estimate is a number and how far to trust it.
type Estimate struct {
	Value float64
	// Error is meant to exceed the distance to the true value. It may be +Inf.
	Error    float64
	Reliable bool
	Terms    []float64 // of the series, if it was summed
}

// A Method is the way in which an answer was found.
type Method string

// The methods.
const (
	Series   Method = "series"
	Pade     Method = "pade"
	Bridge   Method = "bridge"
	Direct   Method = "direct"
	Periodic Method = "periodic"
)

// An Answer is for one reward at one point.
type Answer struct {
	Estimate
	// Slope is the derivative in the tangent's parameter, or nil without a tangent.
	Slope  *Estimate
	Method Method
	// Missed says that a tolerance was to be met and was not.
	Missed bool
	// Infinite says that the sum is so from the initial law, and that only the
	// values by state have a meaning.
	Infinite bool
	// Doubts are the causes of whatever falls short.
	Doubts []Doubt

	// ByState is the [Vector] asked for. Answers may share it.
	ByState      []float64
	ByStateError float64

	// QuadratureError is the part of Error that is due to the nodes of a real
	// state, or nil for other chains.
	QuadratureError *float64
	// Truncation is nil unless the chain has open ranges.
	Truncation *Truncation
}

// A Truncation is the finite chain that an answer was found on.
type Truncation struct {
	States  int
	Highest []float64    // by cut, the largest value of its variable
	Error   float64      // its part of the answer's
	Chain   *chain.Chain // on the states of the vector, if there is one
}

// Doubtful says that an error cannot be trusted, be it only that of the derivative.
func (a *Answer) Doubtful() bool { return !a.Reliable || a.Slope != nil && !a.Slope.Reliable }

// Settled says that there are answers, and that all can be trusted to meet the tolerance.
func Settled(answers []Answer) bool {
	return answers != nil && !slices.ContainsFunc(answers, func(a Answer) bool { return a.Missed || a.Doubtful() })
}

// Pending returns the points whose answers are not done.
func Pending(answers [][]Answer, done func([]Answer) bool) (points []int) {
	for i, byReward := range answers {
		if !done(byReward) {
			points = append(points, i)
		}
	}
	return points
}
