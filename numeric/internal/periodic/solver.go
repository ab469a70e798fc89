package periodic

import (
	"context"
	"errors"

	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Solver is the periodic route. It takes a problem that starts in the periodic
// law, or in which skipping periods saves work, and passes on any other.
type Solver struct {
	Next direct.Solver
	// StartOnly says that no period is to be skipped.
	StartOnly bool
}

// Solve answers by the period where it can.
func (s Solver) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	if s.StartOnly && !Starts(p) {
		return s.Next.Solve(ctx, p)
	}
	r, err := newRoute(ctx, p, !s.StartOnly)
	if err != nil {
		return nil, err
	}
	for attempt := range 2 {
		j, cost := r.job(attempt)
		if j == nil {
			continue
		}
		if p.Since != nil {
			return problem.ByDifferences(ctx, p, false, s)
		}
		if attempt == 0 && !s.StartOnly {
			if answers := r.ifSoonForgotten(ctx, s.Next, cost); answers != nil {
				return answers, nil
			}
		}
		if budget := p.Work.Budget; budget > 0 && cost > budget {
			if Starts(p) {
				return nil, work.ErrBudget
			}
			break
		}
		answers, err := j.solve(ctx)
		if errors.Is(err, work.ErrTooLong) { // the direct route may see that it can stop sooner
			break
		}
		if !errors.Is(err, errStalled) {
			return answers, err
		}
	}
	if Starts(p) {
		return fromLaw(ctx, s.Next, p)
	}
	if TooLate(p) {
		return nil, chain.Limitf("the chain has not been found to forget its start, and is too large to be followed over so many periods: ask for an earlier time")
	}
	return s.Next.Solve(ctx, p)
}

// Cost forecasts that of Solve, as [direct.Solver.Cost] does.
func (s Solver) Cost(ctx context.Context, p *problem.Problem) float64 {
	if r, err := newRoute(ctx, p, !s.StartOnly); err == nil {
		if j, cost := r.job(0); j != nil {
			return cost
		}
	}
	return s.Next.Cost(ctx, p)
}

// TooLate says that an expectation is asked for after so many periods that the
// clock is too coarse for any other route.
func TooLate(p *problem.Problem) bool {
	const periods = 1 << 36 // a float64 then has 16 bits left for the phase
	if p.IsSum() {
		return false
	}
	y := lawCycle(p.Chain, p.Focus())
	return y.Repeats() && !p.Discrete() && p.Focus() > periods*y.Period
}
