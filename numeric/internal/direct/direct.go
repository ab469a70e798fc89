// Package direct answers by solving the Kolmogorov equations in time. It is the
// reference for the series, and the route where that does not apply.
//
// Package ode integrates, and estimates its global error. Here each measure is put
// as its equations, an infinite sum is ended (tail.go), and a pass that misses the
// tolerance is repeated with a tighter one.
package direct

import (
	"context"
	"errors"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/ode"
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
	switch {
	case !p.IsSum():
		return solveTransient(ctx, p, s.Bridge)
	case p.Since != nil && p.ByState == problem.Values:
		return problem.ByDifferences(ctx, p, false, s)
	}
	return solveSums(ctx, p)
}

// judge completes an answer whose numbers are set. An estimate from the leading
// term of the error is reliable if it is small beside the size of what was summed,
// or if the tolerance asks for no more.
func judge(p *problem.Problem, reward int, a *problem.Answer, size float64) error {
	const leadingTerm = 0.1
	if !problem.Finite(a.Value) || a.Slope != nil && !problem.Finite(a.Slope.Value) {
		return problem.Questionf("the reward %s overflows: scale it down", p.Chain.Rewards[reward].Name)
	}
	a.Missed = !(a.Error <= p.Goal(reward, a.Value))
	if a.Missed && !(a.Error <= leadingTerm*size) && a.Doubts == nil {
		a.Doubts = []problem.Doubt{{Cause: problem.UnresolvedInTime}}
	}
	if a.Reliable = a.Doubts == nil; a.Slope != nil {
		a.Slope.Reliable = a.Reliable
	}
	return nil
}

const (
	maxPasses = 4
	// The shares of the tolerance that a step gets in the first pass. The errors
	// of a law fade, and those of a sum add up.
	lawShare, sumShare = 1.0 / 10, 1.0 / 200
	// massShare is the share of the tolerance for all that is known only in norm. It
	// is small, since that counts against the largest reward and not its mean.
	massShare = 1e-3
	// largeProduct is the cost of a product from which a chain is taken on its likely
	// states. On a smaller one carrying the errors costs little, and is sharper.
	largeProduct = 500
)

// FirstTolerance returns the one with which a pass should meet the problem's own.
func FirstTolerance(p *problem.Problem) ode.Tolerance {
	step := p.Tol * lawShare
	if p.IsSum() {
		step = p.Tol * sumShare
	}
	// Missing mass fades only by discounting, so it must not be summed for ever.
	endless := p.IsSum() && p.Alpha == 0 && !problem.Finite(p.Horizon())
	return ode.Tolerance{
		Step:   min(step, ode.Coarsest),
		Mass:   min(p.Tol, 1) * massShare,
		Likely: work.CostsOf(p.Chain).Product > largeProduct && !endless,
	}
}

// A shortfall says how far a pass is from the tolerance.
type shortfall struct {
	// excess is the largest ratio of an error to the one allowed, and floor the
	// part of that which rounding alone causes.
	excess, floor float64
}

func (s *shortfall) note(bound, rounding, allowed float64) {
	if bound > s.excess*allowed {
		s.excess, s.floor = bound/allowed, rounding/allowed
	}
}

// sureGoal returns the goal for the least size that a value can have. A value with no
// digit yet is no measure of what is allowed, nor of how much a pass has gained.
func sureGoal(p *problem.Problem, reward int, e problem.Estimate) float64 {
	if e.Error < math.Abs(e.Value) {
		return p.Goal(reward, e.Value)
	}
	return p.AbsTol[reward]
}

// tighten repeats a pass with an ever smaller tolerance for its steps, until it
// meets the problem's own, and returns the best.
func tighten[T any](tol *ode.Tolerance, pass func() (T, shortfall, error)) (T, error) {
	const (
		// Shorter steps are also more, so the error of the BDF falls a little more
		// slowly than its tolerance.
		exponent = 1.2
		// The excess of a result with no digit yet says little, so a tolerance
		// falls by at most these factors. Mass costs only its logarithm.
		mostOnStep, mostOnMass = 1e3, 1e80
	)
	var best T
	least := math.Inf(1)
	for i := range maxPasses {
		result, s, err := pass()
		if i > 0 && errors.Is(err, work.ErrBudget) {
			break
		}
		if err != nil {
			return result, err
		}
		gained := i < 2 || !(s.excess >= least/2) || math.IsInf(least, 1) // the first pass did not yet know the scales
		if i == 0 || s.excess <= least {
			best, least = result, s.excess
		}
		if s.excess <= 1 || !gained || s.floor > s.excess/2 {
			break
		}
		factor := math.Pow(3*s.excess, exponent)
		tol.Step, tol.Mass = tol.Step/min(factor, mostOnStep), tol.Mass/min(10*factor, mostOnMass)
		// An answer that is far off comes from elements too small for a norm to see.
		if factor > mostOnStep || i > 0 {
			tol.Floor = min(tol.Mass/tol.Step, 1)
		}
	}
	return best, nil
}
