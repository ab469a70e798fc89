package reduce

import (
	"context"
	"errors"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// HitLaw adds the law of the state that is hit to the answers of a route. It falls
// short of 1 by the probability that the sum ends with no hit.
//
// The probability of a state is the undiscounted sum whose terminal reward is its
// indicator. That suits every route, and keeps the digits of a rare state, but each
// state costs as much as a reward.
type HitLaw struct {
	Route problem.Solver
	// Many, if not nil, is tried first where the target has many entrances. It
	// returns for each point an answer that has only the law.
	Many func(context.Context, *problem.Problem) ([]problem.Answer, error)
}

const (
	fewEntrances = 8
	// indicatorValues is how many elements the indicators of one solve may have.
	indicatorValues = 1 << 22
	// leastProbability is the absolute tolerance of a state, as a share of the relative one.
	leastProbability = 1e-6
)

// Solve takes any problem.
func (s HitLaw) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	if p.Target == nil || p.ByState != problem.Law {
		return s.Route.Solve(ctx, p)
	}
	plain := *p
	plain.ByState, plain.Work = problem.NoVector, p.Work.Part(0, 0.5)
	answers, err := s.Route.Solve(ctx, &plain)
	if err != nil {
		return nil, err
	}
	plain.Work = p.Work.Part(0.5, 1)
	laws, err := s.laws(ctx, &plain, entrances(&plain))
	if err != nil {
		return nil, err
	}
	for i, law := range laws {
		for k := range answers[i] {
			a := &answers[i][k]
			a.ByState, a.ByStateError = law.ByState, law.ByStateError
			if a.Reliable && !law.Reliable {
				a.Reliable, a.Doubts = false, append(a.Doubts, law.Doubts...)
			}
		}
	}
	return answers, nil
}

// laws returns an answer for each point, with the probabilities of some states.
func (s HitLaw) laws(ctx context.Context, p *problem.Problem, states []int) ([]problem.Answer, error) {
	laws := make([]problem.Answer, p.Points())
	for i := range laws {
		laws[i].ByState, laws[i].Reliable = vec.Make[float64](p.Chain.Len()), true
	}
	if s.Many != nil && len(states) > fewEntrances {
		found, err := s.Many(ctx, p)
		for i, law := range found {
			for _, state := range states {
				laws[i].ByState[state] = max(law.ByState[state], 0)
			}
			laws[i].ByStateError = law.ByStateError
		}
		if !errors.Is(err, chain.ErrLimit) {
			return laws, err
		}
	}
	size := max(indicatorValues/p.Chain.Len(), 1)
	for from := 0; from < len(states); from += size {
		some := states[from:min(from+size, len(states))]
		sub := indicators(p, some)
		sub.Work = p.Work.Nth(from/size, (len(states)+size-1)/size)
		found, err := s.Route.Solve(ctx, sub)
		if err != nil {
			return nil, err
		}
		for i := range laws {
			addToLaw(&laws[i], some, found[i])
		}
	}
	return laws, nil
}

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

func addToLaw(law *problem.Answer, states []int, probabilities []problem.Answer) {
	for j, found := range probabilities {
		law.ByState[states[j]], law.ByStateError = max(found.Value, 0), law.ByStateError+found.Error
		if law.Reliable && !found.Reliable {
			law.Reliable, law.Doubts = false, found.Doubts
		}
	}
}
