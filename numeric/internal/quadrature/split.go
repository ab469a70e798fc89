package quadrature

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// maxTimes is the most times at which the rewards are searched for breakpoints.
const maxTimes = 200

// Holds reports whether a chain has a real state of which some values are in a
// target, even if none of its nodes is.
func Holds(c *chain.Chain, target string) bool {
	states, ok := c.States.(chain.Quadrature)
	if !ok {
		return false
	}
	split, err := states.Split(context.Background(), target, nil, false)
	if err == nil {
		_, err = split.States.Select(target)
	}
	return err == nil
}

// OnPanels wraps a route that wants no estimate of the quadrature's error, and no
// vector by state.
func OnPanels(next problem.Solver) problem.Solver {
	return problem.SolverFunc(func(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
		p, err := Split(ctx, p)
		if err != nil {
			return nil, err
		}
		return next.Solve(ctx, p)
	})
}

// Split returns the problem on panels that suit its target and its times.
func Split(ctx context.Context, p *problem.Problem) (*problem.Problem, error) {
	states, ok := p.Chain.States.(chain.Quadrature)
	if !ok || p.Chain.Refine == nil {
		return p, nil
	}
	c, err := states.Split(ctx, p.TargetText, thetas(p), p.ByState == problem.Values)
	if err != nil {
		return nil, err
	}
	if c.Pattern == p.Chain.Pattern { // the caller may have changed its other fields
		same := *p.Chain
		same.States, same.Refine = c.States, c.Refine
		return p.On(&same)
	}
	return On(p, c)
}

// thetas returns all those at which the rewards count, or nil if they are many.
func thetas(p *problem.Problem) (all []float64) {
	clocks := p.At
	if p.IsSum() && p.Horizon() < maxTimes {
		for step := range int(p.Horizon()) + 1 {
			clocks = append(clocks, p.Start+float64(step))
		}
	}
	// A law is asked for at the chain's own nodes.
	if len(clocks) > maxTimes || p.ByState == problem.Law && p.Target == nil {
		return nil
	}
	for _, clock := range clocks {
		all = append(all, p.Chain.Theta(clock))
	}
	return all
}

// onNodesOf returns a vector of the split problem on the nodes of p. The values
// there are among those given. The mass of a law goes to the nearest node of the target.
func onNodesOf(p, split *problem.Problem, vector []float64) []float64 {
	if vector == nil || split.Chain.Pattern == p.Chain.Pattern {
		return vector
	}
	own, other := p.Chain.States.(chain.Quadrature), split.Chain.States.(chain.Quadrature)
	moved := make([]float64, p.Chain.Len())
	if p.ByState == problem.Values {
		for i := range moved {
			moved[i] = vector[sort.Search(len(vector), func(j int) bool { return other.Node(j) >= own.Node(i) })]
		}
		return moved
	}
	anywhere := !slices.Contains(p.Target, true)
	for j, mass := range vector {
		nearest, least := 0, math.Inf(1)
		for i := range moved {
			if distance := math.Abs(own.Node(i) - other.Node(j)); distance < least && (anywhere || p.Target[i]) {
				nearest, least = i, distance
			}
		}
		moved[nearest] += mass
	}
	return moved
}
