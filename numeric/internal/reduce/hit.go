package reduce

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// HitLaw adds the law of the state that is hit to the answers of a route. The
// probability of a state is the undiscounted sum whose terminal reward is its
// indicator. The law falls short of 1 by the probability that the sum ends with no hit.
func HitLaw(route problem.Solver) problem.Solver {
	return problem.SolverFunc(func(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
		if p.Target == nil || p.ByState != problem.Law {
			return route.Solve(ctx, p)
		}
		plain := *p
		plain.ByState, plain.Work = problem.NoVector, p.Work.Part(0, 0.5)
		answers, err := route.Solve(ctx, &plain)
		if err != nil {
			return nil, err
		}
		for _, byReward := range answers {
			law := make([]float64, p.Chain.Len())
			for k := range byReward {
				byReward[k].ByState = law
			}
		}
		states, size := entrances(p), max(indicatorValues/p.Chain.Len(), 1)
		for from := 0; from < len(states); from += size {
			some := states[from:min(from+size, len(states))]
			sub := indicators(&plain, some)
			sub.Work = p.Work.Part(0.5, 1).Nth(from/size, (len(states)+size-1)/size)
			found, err := route.Solve(ctx, sub)
			if err != nil {
				return nil, err
			}
			for i := range answers {
				addToLaw(answers[i], some, found[i])
			}
		}
		return answers, nil
	})
}

const (
	// indicatorValues is how many elements the indicators of one solve may have.
	indicatorValues = 1 << 22
	// leastProbability is the absolute tolerance of a state, as a share of the relative one.
	leastProbability = 1e-6
)

// entrances lists the states of the target in which it can be entered.
func entrances(p *problem.Problem) (states []int) {
	// Where the chain is cut off, a sum also ends in states that were not asked for.
	asked, err := p.Chain.States.Select(p.TargetText)
	for i, visited := range p.Visited() {
		if visited && p.Target[i] && (err != nil || asked[i]) {
			states = append(states, i)
		}
	}
	return states
}

// indicators returns the problem whose rewards are the probabilities of hitting some states.
func indicators(p *problem.Problem, states []int) *problem.Problem {
	sub := p.WithoutTangent()
	zero := chain.Curve{Const: make([]float64, p.Chain.Len())}
	sub.Chain.Rewards, sub.Alpha, sub.AbsTol = nil, 0, slices.Repeat([]float64{leastProbability * p.Tol}, len(states))
	for _, i := range states {
		indicator := chain.Curve{Const: make([]float64, p.Chain.Len())}
		indicator.Const[i] = 1
		sub.Chain.Rewards = append(sub.Chain.Rewards, chain.Reward{Name: p.Chain.States.Name(i), Running: zero, Terminal: indicator})
	}
	return sub
}

// addToLaw puts the probabilities of some states into the law that the answers share.
func addToLaw(answers []problem.Answer, states []int, probabilities []problem.Answer) {
	for j, found := range probabilities {
		answers[0].ByState[states[j]] = max(found.Value, 0)
		for k := range answers {
			a := &answers[k]
			if a.ByStateError += found.Error; a.Reliable && !found.Reliable {
				a.Reliable, a.Doubts = false, append(a.Doubts, found.Doubts...)
			}
		}
	}
}
