package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
	"github.com/slowchain/slowchain/operators/chain"
)

// The states of a real variable are the nodes of a composite Gauss-Legendre rule
// (Nyström's method).

const (
	minNodes, defaultNodes, maxNodes = 2, 100, 2000
	// refinement is how many times as many nodes the error estimate uses.
	refinement = 2
)

// A grid is what decides the nodes, besides the interval.
type grid struct {
	nodes  int // if not as in the file
	target string
	thetas []float64 // the times at which the rewards are needed, if they are few
	probes []float64 // further states, of weight 0
	panels           // as they follow from the formulas, the target and the thetas
}

// An interval is the range of a real variable, and how many nodes the file gives it.
type interval struct {
	lo, hi float64
	nodes  int
}

func compileInterval(c *compiler, given *spec.Interval) (interval, bool) {
	lo, okLo := c.constant(given.Lo, "the interval")
	hi, okHi := c.constant(given.Hi, "the interval")
	nodes, ok := float64(defaultNodes), true
	if given.Nodes.Given() {
		nodes, ok = c.whole(given.Nodes, "the number of nodes")
	}
	switch {
	case !okLo || !okHi || !ok:
	case !(lo < hi) || !graph.Finite(hi-lo):
		c.errs.Addf(given.Lo.Pos, "the interval runs from %g to %g: put the lower end first", lo, hi)
	case nodes < minNodes || nodes > maxNodes:
		c.errs.Addf(given.Name.Pos, "there are %g nodes: use from %d up to the limit of %d", nodes, minNodes, maxNodes)
	default:
		return interval{lo, hi, int(nodes)}, true
	}
	return interval{}, false
}

// compileNodes returns the space of a real variable. A starting point becomes one
// more state, of weight 0: it can be left by the exact kernel, and is never entered.
func compileNodes(c *compiler, given *spec.Interval) *statespace.Space {
	c.space = statespace.Quadrature(given.Name.Value, nil, nil)
	span, ok := compileInterval(c, given)
	if !ok {
		return c.space
	}
	points, weights := span.rule(c.grid.cuts, c.grid.nodes)
	probes := c.grid.probes
	if text := c.startingPoint(); text.Given() {
		x, ok := c.constant(text, "the initial state")
		if ok && (x < span.lo || x > span.hi) {
			c.errs.Addf(text.Pos, "the initial state %g is outside the interval from %g to %g: widen it", x, span.lo, span.hi)
		}
		probes = append(slices.Clip(probes), x)
	}
	for _, x := range probes {
		if i, found := slices.BinarySearch(points, x); !found {
			points, weights = slices.Insert(points, i, x), slices.Insert(weights, i, 0)
		}
	}
	return statespace.Quadrature(given.Name.Value, points, weights)
}

// rule returns the nodes, in increasing order, and their weights. If total is not 0,
// the count on each panel is scaled so that there are at least that many in all.
func (s interval) rule(cuts []float64, total int) (points, weights []float64) {
	ends := slices.Concat([]float64{s.lo}, cuts, []float64{s.hi})
	counts, sum := s.counts(ends), 0
	for _, n := range counts {
		sum += n
	}
	for i, n := range counts {
		x, w := gaussLegendre((n*cmp.Or(total, sum)+sum-1)/sum, ends[i], ends[i+1])
		points, weights = append(points, x...), append(weights, w...)
	}
	return points, weights
}

// counts gives each panel its share of the nodes by length, and a few more, so that
// cutting makes no smooth integral worse.
func (s interval) counts(ends []float64) []int {
	// A short panel may hold a whole peak, which takes a dozen nodes. Where the
	// panels are many, each gets fewer.
	const extra, forAPeak, fewest, spare = 2, 12, 5, 180
	panels := len(ends) - 1
	least := min(max(spare/panels, fewest), forAPeak)
	if panels == 1 {
		return []int{s.nodes}
	}
	shared := min(s.nodes, maxNodes-least*panels)
	counts := make([]int, panels)
	for i := range counts {
		counts[i] = max(int(math.Ceil(float64(shared)*(ends[i+1]-ends[i])/(s.hi-s.lo)))+extra, least)
	}
	return counts
}

// refine builds the chain of a kernel model on another number of nodes.
func (r recipe) refine(nodes int) (*chain.Chain, error) {
	if most := refinement * (maxNodes + 1); nodes < minNodes || nodes > most { // a starting point is one more
		return nil, fmt.Errorf("a kernel can be refined to between %d and %d nodes, not %d", minNodes, most, nodes)
	}
	r.grid.nodes, r.grid.probes = nodes, nil
	m, err := r.build(context.Background(), nil)
	if err != nil {
		return nil, err
	}
	return m.chain, nil
}

// nodeStates implements [chain.Quadrature].
type nodeStates struct{ states }

func (s nodeStates) Node(i int) float64 { return s.model.space.Nodes[i] }

func (s nodeStates) Jump(reward string) string {
	return cmp.Or(s.model.grid.uncut[allRewards], s.model.grid.uncut[rewardKey(reward)])
}

func (s nodeStates) Split(ctx context.Context, target string, thetas []float64, keep bool) (*chain.Chain, error) {
	next := *s.model
	next.grid.target, next.grid.thetas = target, thetas
	if keep {
		next.grid.probes = next.space.Nodes
	}
	m, err := next.choose(ctx, next.selection)
	if err != nil {
		return nil, err
	}
	return m.chain, nil
}
