// Package quadrature answers for a chain whose states are the quadrature nodes of a
// real variable. It splits the quadrature at the edges that the question brings,
// and estimates its error by answering again on finer nodes.
package quadrature

import (
	"context"
	"fmt"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Solver adds the error of the quadrature to the answers of a route. It passes
// on a problem whose chain has no real state.
type Solver struct {
	Route problem.Solver
	// Again returns the route for the finer nodes, given the answers on the first.
	Again func(answers [][]problem.Answer) problem.Solver
	// FixedOrder says that no tolerance is to be met.
	FixedOrder bool
}

// margin is on the change that refining the nodes makes.
const margin = 3

// Solve answers on nodes that suit the question, and again on finer ones.
func (s Solver) Solve(ctx context.Context, asked *problem.Problem) ([][]problem.Answer, error) {
	if asked.Chain.Refine == nil {
		return s.Route.Solve(ctx, asked)
	}
	p, err := Split(ctx, asked)
	if err != nil {
		return nil, err
	}
	answers, err := s.Route.Solve(ctx, p)
	if err != nil {
		return nil, err
	}
	nodes := p.Chain.Len()
	if p.ByState == problem.Values && p.Chain.Pattern != asked.Chain.Pattern {
		nodes -= asked.Chain.Len() - 1 // those that were kept carry no weight
	}
	changes, err := s.refine(ctx, p, nodes, answers)
	if err != nil {
		return nil, err
	}
	mixes, err := meetsDoeblin(p)
	if err != nil {
		return nil, err
	}
	leak := leak(p)
	for i, byReward := range answers {
		for k := range byReward {
			a := &byReward[k]
			s.add(a, changes[i][k], p.Goal(k, a.Value))
			a.ByState = onNodesOf(asked, p, a.ByState)
			if states, ok := p.Chain.States.(chain.Quadrature); ok {
				if jump := states.Jump(p.Chain.Rewards[k].Name); jump != "" {
					a.Reliable, a.Doubts = false, append(a.Doubts, problem.Doubt{Cause: problem.JumpBetweenNodes, Detail: jump})
				}
			}
			if leak != "" {
				a.Doubts = append(a.Doubts, problem.Doubt{Cause: problem.Leak, Detail: leak})
			}
			if !mixes && p.Target == nil && p.Alpha == 0 && len(a.Terms) > 0 {
				a.Reliable, a.Doubts = false, append(a.Doubts, problem.Doubt{Cause: problem.NoDoeblin})
			}
		}
	}
	return answers, nil
}

// A change is the most that refining the nodes does to an answer.
type change struct{ value, slope float64 }

// Convergence is erratic where an edge lies within a panel, and two grids may then
// agree with the first by chance. So more are tried unless the change is a small
// share of the tolerance.
const (
	leastGrids = 2
	converged  = 0.01
)

// refine returns the changes by point, then reward.
func (s Solver) refine(ctx context.Context, p *problem.Problem, nodes int, answers [][]problem.Answer) ([][]change, error) {
	changes := make([][]change, len(answers))
	for i := range changes {
		changes[i] = make([]change, len(answers[i]))
	}
	erratic := false
	for grid, finer := range []int{nodes + nodes/3 + 1, 2 * nodes, nodes + nodes/7 + 2, 2*nodes - nodes/4 - 1, 2*nodes - 1} {
		if grid >= leastGrids && !erratic {
			break
		}
		fine, err := refined(p, finer)
		if err != nil {
			return nil, fmt.Errorf("refining the nodes to estimate the quadrature error: %w", err)
		}
		others, err := s.Again(answers).Solve(ctx, fine)
		if err != nil {
			return nil, err
		}
		for i, byReward := range answers {
			for k, a := range byReward {
				c, other := &changes[i][k], others[i][k]
				c.value = max(c.value, math.Abs(a.Value-other.Value))
				erratic = erratic || c.value > max(converged*p.Goal(k, a.Value), a.Error+other.Error)
				if a.Slope != nil {
					c.slope = max(c.slope, math.Abs(a.Slope.Value-other.Slope.Value))
				}
			}
		}
	}
	return changes, nil
}

// refined returns the same question on another number of nodes, with no vector by state.
func refined(p *problem.Problem, nodes int) (*problem.Problem, error) {
	c, err := p.Chain.Refine(nodes)
	if err != nil {
		return nil, err
	}
	fine, err := On(p, c)
	fine.ByState, fine.Work = problem.NoVector, p.Work.Silent()
	return fine, err
}

// On returns the same question about its chain on other nodes. That chain is as
// the model builds it, and the problem's may have another ε, only the first
// rewards, or no tangent.
func On(p *problem.Problem, c *chain.Chain) (*problem.Problem, error) {
	c = new(*c)
	c.Eps, c.Rewards = p.Chain.Eps, c.Rewards[:min(len(c.Rewards), len(p.Chain.Rewards))]
	if p.Chain.Tangent == nil {
		c.Tangent = nil
	}
	return p.On(c)
}

// add adds a change to the errors of an answer.
func (s Solver) add(a *problem.Answer, c change, goal float64) {
	before := a.Error
	a.QuadratureError = new(margin * c.value)
	a.Error += *a.QuadratureError
	if a.Slope != nil {
		a.Slope.Error += margin * c.slope
	}
	if a.Error > goal && (*a.QuadratureError > before || !s.FixedOrder && before <= goal) {
		a.Missed, a.Doubts = !s.FixedOrder, append(a.Doubts, problem.Doubt{Cause: problem.CoarseNodes, Size: c.value})
	}
}

// meetsDoeblin says whether the kernel of the last step that matters does.
func meetsDoeblin(p *problem.Problem) (bool, error) {
	g := (&frozen.Family{Problem: p}).Ergodic()
	if err := g.Evaluate(p.Chain.Theta(max(p.Start, p.Focus()-1))); err != nil {
		return false, err
	}
	steps, _ := mixing.Doeblin(g)
	return steps > 0, nil
}

// leak returns a warning if, at a time that matters, the kernel puts noticeable
// mass outside its interval. Refining the nodes cannot show that.
func leak(p *problem.Problem) string {
	if p.Chain.Leak == nil {
		return ""
	}
	first, last := p.Start, p.Start+min(p.Horizon()-1, math.Floor(3/p.Alpha))
	if !p.IsSum() {
		first, last = p.At[0]-1, p.Focus()-1
	}
	if !problem.Finite(last) { // a hitting time has no length that is known beforehand
		last = first
	}
	const samples = 4
	for i := range samples + 1 {
		clock := max(math.Round(first+(last-first)*float64(i)/samples), p.Start)
		if warning := p.Chain.Leak(p.Chain.Theta(clock)); warning != "" || first == last {
			return warning
		}
	}
	return ""
}
