package reduce

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// HalfCycle takes the sums of a chain in discrete time by the trapezoid rule. With
// r the reward of the states alone and β the discount, that adds to the sum over
// the steps m to n - 1
//
//	(β^n E r(X_n) - β^m E r(X_m)) / 2,
//
// where r counts as 0 from the hit on, if there is a target.
type HalfCycle struct {
	// Route gives the sums and the expectations, and AtStart the one at step 0, for
	// which there is no series.
	Route, AtStart problem.Solver
	// FixedOrder says that no tolerance is to be met.
	FixedOrder bool
}

// Solve takes a problem about sums.
func (s HalfCycle) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	weight := func(step float64) float64 { return math.Exp(-p.Alpha*step) / 2 }
	steps := []float64{0}
	for i, horizon := range p.Horizons {
		steps = append(steps, p.Beginning(i), horizon)
	}
	steps = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(steps))), func(n float64) bool { return !(weight(n) > 0) })
	return problem.Combine(p, s.FixedOrder, func(parts *problem.Problem) ([][]problem.Answer, error) {
		first := *parts
		first.Work = parts.Work.Part(0, 0.5)
		answers, err := s.Route.Solve(ctx, &first)
		if err != nil {
			return nil, err
		}
		expected, err := s.expectations(ctx, parts, steps)
		if err != nil {
			return nil, err
		}
		for i, byReward := range answers {
			for end, step := range [2]float64{p.Beginning(i), p.Horizons[i]} {
				j, found := slices.BinarySearch(steps, step)
				for k := 0; k < len(byReward) && found && p.Horizons[i] > 0; k++ {
					byReward[k] = byReward[k].Plus(float64(2*end-1)*weight(step), expected[j][k])
				}
			}
		}
		return answers, nil
	})
}

// expectations returns those of the rewards of the states at increasing steps, of
// which the first is 0.
func (s HalfCycle) expectations(ctx context.Context, sum *problem.Problem, steps []float64) ([][]problem.Answer, error) {
	p := sum.WithRewards(func(r chain.Reward) chain.Reward {
		if r.State != nil {
			r.Running = *r.State
		}
		r.Terminal = chain.Curve{Const: make([]float64, sum.Chain.Len())}
		return r
	})
	at := func(steps []float64, account work.Account) *problem.Problem {
		sub := *p
		sub.Horizons, sub.Since, sub.Alpha, sub.Work = nil, nil, 0, account
		for _, step := range steps {
			if p.Target == nil {
				sub.At = append(sub.At, p.Start+step)
			} else { // what is expected before the hit is the sum over that one step
				sub.Since, sub.Horizons = append(sub.Since, step), append(sub.Horizons, step+1)
			}
		}
		return &sub
	}
	all, err := s.AtStart.Solve(ctx, at(steps[:1], p.Work.Silent()))
	if err != nil || len(steps) == 1 {
		return all, err
	}
	later, err := s.Route.Solve(ctx, at(steps[1:], p.Work.Part(0.5, 1)))
	return append(all, later...), err
}
