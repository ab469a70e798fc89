package problem

import (
	"slices"

	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/sparse"
)

// paths is the graph of the moves that a chain can make from the start on, by its
// transitions and its events.
type paths struct {
	*sparse.Pattern
	// open is 1 for each entry that a path can take, and 0 for the others: those that
	// leave the target, and those that are 0 at all times from the start.
	open []float64
}

func (p *Problem) paths(target []bool) paths {
	c := p.Chain
	t := c.Tangent
	if t == nil {
		t = new(chain.Tangent)
	}
	g := p.pathsOf(c.Pattern, &c.Rates, &t.Rates)
	for i := range c.Events {
		if e := &c.Events[i]; e.Moves() && p.Count(i, p.Start, p.Forever()) > 0 {
			slope := new(chain.Curve)
			if i < len(t.Events) {
				slope = &t.Events[i]
			}
			g = g.union(p.pathsOf(e.Step.Pattern, &e.Step.Rates, slope))
		}
	}
	for i, hit := range target {
		if hit {
			clear(g.open[g.Start[i]:g.Start[i+1]])
		}
	}
	return g
}

func (p *Problem) pathsOf(pattern *sparse.Pattern, curves ...*chain.Curve) paths {
	g := paths{pattern, make([]float64, len(pattern.Col))}
	for _, c := range curves {
		p.markNonZero(c, func(e int) { g.open[e] = 1 })
	}
	return g
}

// union returns the graph of the open entries of both.
func (g paths) union(h paths) paths {
	both := &sparse.Pattern{Start: make([]int32, 1, len(g.Start))}
	for i := range g.Len() {
		for _, one := range [2]paths{g, h} {
			for e := one.Start[i]; e < one.Start[i+1]; e++ {
				if one.open[e] != 0 {
					both.Col = append(both.Col, one.Col[e])
				}
			}
		}
		row := both.Col[both.Start[i]:]
		slices.Sort(row)
		both.Col = both.Col[:int(both.Start[i])+len(slices.Compact(row))]
		both.Start = append(both.Start, int32(len(both.Col)))
	}
	return paths{both, slices.Repeat([]float64{1}, len(both.Col))}
}

// markNonZero calls mark for the elements of a curve that may be other than 0
// from the start on.
func (p *Problem) markNonZero(c *chain.Curve, mark func(int)) {
	from := p.Chain.Theta(p.Start)
	for i := range p.Chain.Events { // one that counts may lie a rounding earlier
		from = min(from, p.Chain.Theta(p.Start)-2*p.Chain.Events[i].Slack(from, 0))
	}
	lo, hi := c.Enclose(from, p.Forever())
	for i := range lo {
		if lo[i] != 0 || hi[i] != 0 {
			mark(i)
		}
	}
}

// LastingClasses returns the closed classes of the chain with all the moves that it
// has from the start on, those of events included.
func (p *Problem) LastingClasses() [][]int32 {
	g := p.paths(nil)
	return g.ClosedClasses(g.open)
}

// AlwaysLeadsTo says that from every state a path leads to one of those marked.
func (p *Problem) AlwaysLeadsTo(marked []bool) bool {
	g := p.paths(nil)
	return !slices.Contains(g.Reaching(g.open, marked), false)
}

// Support marks the states that the chain may start in. A law that is not stated
// lies within the closed classes.
func (p *Problem) Support() []bool {
	from := make([]bool, p.Chain.Len())
	for i, x := range p.Initial {
		from[i] = x != 0 || p.InitialSlope != nil && p.InitialSlope[i] != 0
	}
	if p.Initial == nil {
		for _, i := range slices.Concat(p.LastingClasses()...) {
			from[i] = true
		}
	}
	return from
}

// Visited marks the states that the answer can depend on.
func (p *Problem) Visited() []bool { return p.visited(p.paths(p.Target)) }

func (p *Problem) visited(g paths) []bool {
	if p.ByState == Values || p.Initial == nil {
		return slices.Repeat([]bool{true}, g.Len())
	}
	return g.Reachable(g.open, p.Support())
}
