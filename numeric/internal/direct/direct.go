// Package direct answers by following the chain through time. It is the
// reference for the series and the fallback where that does not apply.
//
// In both kinds of time the equations are built from one Euler step of length h
// for x' = x A(t), where A is Q - α or βP - I:
//
//	explicit   x ← x (I + hA)
//	implicit   x ← x (I - hA)⁻¹.
//
// The explicit step with h = 1 is the step of a discrete chain. The implicit one
// solves with an M-matrix, so it is stable however stiff the chain. It is the
// whole cost of a backward differentiation formula (BDF), of order 1 to 5. These
// keep their order on a stiff chain that changes slowly, where one-step methods
// lose theirs, and they also take long strides in discrete time.
//
// The local errors are carried along by the same equations, so the estimate is
// of the global error. If it misses the tolerance the pass is repeated with a
// tighter one.
package direct

import (
	"context"
	"errors"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A Solver is the direct route.
type Solver struct {
	// Bridge lets it skip the stretches of time that the chain forgets.
	Bridge bool
}

// Solve answers by stepping or integrating.
func (s Solver) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	if p.IsSum() {
		return problem.EachPoint(ctx, p, func(ctx context.Context, p *problem.Problem) ([]problem.Answer, error) {
			found, err := solveSum(ctx, p)
			if err != nil {
				return nil, err
			}
			return report(p, found)
		})
	}
	found, err := solveTransient(ctx, p, p.At, s.Bridge)
	answers := make([][]problem.Answer, len(found))
	for i := 0; i < len(found) && err == nil; i++ {
		answers[i], err = report(p, found[i])
	}
	return answers, err
}

func report(p *problem.Problem, found []Answer) ([]problem.Answer, error) {
	answers := make([]problem.Answer, len(found))
	for k, f := range found {
		if !finite(f.Value + f.Slope) {
			return nil, problem.Questionf("the reward %s overflows: scale it down", p.Chain.Rewards[k].Name)
		}
		a, goal := &answers[k], p.Goal(k, f.Value)
		if a.Method = problem.Direct; f.Bridged {
			a.Method = problem.Bridge
		}
		a.Value, a.Error, a.Reliable, a.Missed = f.Value, spare(f.Error, goal), true, !(f.Error <= goal)
		a.ByState, a.ByStateError = f.ByState, f.ByStateError
		if p.Chain.Tangent != nil {
			a.Slope = &problem.Estimate{Value: f.Slope, Error: spare(slopeSlack*f.SlopeError, p.Goal(k, f.Slope)), Reliable: true}
		}
	}
	return answers, nil
}

// spare widens an error where the tolerance has room to spare. The estimate
// follows the bulk of the law, and may be low for a fringe.
func spare(estimate, goal float64) float64 { return max(estimate, min(64*estimate, goal/4)) }

// An Answer is for one reward. Its errors are estimates from above.
type Answer struct {
	Value, Error      float64
	Slope, SlopeError float64
	// ByState is a law, whose error is summed over the states, or a column of
	// values, whose error is the largest.
	ByState      []float64
	ByStateError float64
	// Bridged says that a stretch of time was skipped as forgotten.
	Bridged bool
}

const (
	ulp = 0x1p-52

	coarsest  = 1e-4 // the loosest tolerance of a step
	maxPasses = 4
	// The shares of the tolerance that a step gets in the first pass. The errors
	// of a law fade, and those of a sum add up.
	lawShare, sumShare = 1.0 / 10, 1.0 / 200
)

// excess returns the ratio of an answer's error to the one that meets the tolerance.
func excessOf(p *problem.Problem, reward int, a Answer) float64 {
	if a.Error == 0 {
		return 0
	}
	return a.Error / p.Goal(reward, a.Value)
}

// tighten repeats a pass with an ever smaller tolerance for its steps, until it
// meets the problem's own, and returns the best. The pass reports the ratio of its
// error to what is allowed, and the part of that which rounding alone causes.
func tighten[T any](tol float64, pass func(tol float64) (result T, excess, floor float64, err error)) (T, error) {
	var best T
	least := math.Inf(1)
	tol = min(tol, coarsest)
	for i := range maxPasses {
		result, excess, floor, err := pass(tol)
		if i > 0 && errors.Is(err, work.ErrBudget) {
			break
		}
		if err != nil {
			return result, err
		}
		gained := i < 2 || excess < least/2 // the first pass did not yet know the scales
		if i == 0 || excess < least {
			best, least = result, excess
		}
		if excess <= 1 || !gained || floor > excess/2 {
			break
		}
		tol /= min(math.Pow(3*excess, 1+1.0/maxOrder), 1e6) // shorter steps are also more
	}
	return best, nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
