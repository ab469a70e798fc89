package reduce

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// Infinite gives the values by state of a sum that is infinite from some states.
// No path leads to those from the others, so they can be added to the target. They
// differ by reward, and each reward is solved for by itself.
func Infinite(route problem.Solver) problem.Solver {
	return problem.SolverFunc(func(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
		var infinite [][]float64
		if p.ByState == problem.Values {
			infinite = p.InfiniteSums()
		}
		if infinite == nil {
			return route.Solve(ctx, p)
		}
		answers := make([]problem.Answer, len(infinite))
		for k, sums := range infinite {
			found, err := route.Solve(ctx, finitePart(p, k, sums))
			if err != nil {
				return nil, err
			}
			answers[k] = found[0][0]
			markInfinite(p, &answers[k], sums)
		}
		return [][]problem.Answer{answers}, nil
	})
}

// finitePart returns the problem of one reward that ends where its sum is infinite.
func finitePart(p *problem.Problem, reward int, infinite []float64) *problem.Problem {
	sub := p.WithRewards(func(r chain.Reward) chain.Reward { return r })
	c := sub.Chain
	sub.Work, sub.AbsTol, sub.Target = p.Work.Nth(reward, len(c.Rewards)), p.AbsTol[reward:][:1], slices.Clone(p.Target)
	if c.Rewards = c.Rewards[reward:][:1]; c.Tangent != nil {
		c.Tangent.Rewards = c.Tangent.Rewards[reward:][:1]
	}
	for i, sum := range infinite {
		sub.Target[i] = sub.Target[i] || sum != 0
	}
	return sub
}

func markInfinite(p *problem.Problem, a *problem.Answer, infinite []float64) {
	var states []int32
	a.ByState = slices.Clone(a.ByState)
	for i, starts := range p.Support() {
		if infinite[i] != 0 {
			a.ByState[i], states = infinite[i], append(states, int32(i))
			a.Infinite = a.Infinite || starts
		}
	}
	if states != nil {
		a.Doubts = append(a.Doubts, problem.Doubt{Cause: problem.InfiniteSum, Detail: p.NameClasses(states)})
	}
}
