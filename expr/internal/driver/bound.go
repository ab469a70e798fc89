package driver

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/special"
	"github.com/slowchain/slowchain/operators/chain"
)

// Enclose implements [chain.Drivers].
func (p *Program) Enclose(dst []chain.Interval, lo, hi float64) {
	s := p.getEnclosure()
	defer p.enclosures.Put(s)
	s.enclose(between(lo, hi), false)
	for d, root := range p.roots {
		y := s.bounds[root]
		if y.empty() {
			y = realLine()
		}
		// The library's functions are monotone only to within their rounding.
		if !y.isPoint() {
			y = y.mul(interval{1 - 0x1p-48, 1 + 0x1p-48})
		}
		dst[d] = chain.Interval{Lo: y.lo, Hi: y.hi}
	}
}

// enclose bounds every cell over an interval of time: by the natural interval
// extension and, if asked, by the Taylor form as well.
func (s *enclosure) enclose(time interval, taylorForm bool) {
	if s.taylorForm = taylorForm; taylorForm {
		s.expandAtMidpoint(time)
	}
	for i := range s.steps {
		st, cell := &s.steps[i], int32(len(s.constants)+i)
		y := s.over(st, time)
		if taylorForm && st.uses > 1 && graph.Add <= st.op && st.op <= graph.Div {
			y = s.tighten(y, cell, 0, graph.Roundoff*s.magnitudes[cell])
		}
		s.bounds[cell] = y
	}
}

// over bounds a step over an interval of time, given the bounds of its arguments.
func (s *enclosure) over(st *step, time interval) interval {
	if st.op == graph.Time {
		return time
	}
	return s.bound(st)
}

func (s *enclosure) bound(st *step) interval {
	a, b, c := s.bounds[st.a], s.bounds[st.b], s.bounds[st.c]
	switch {
	case a.empty():
		return a
	case st.op == graph.If && a == point(0):
		return c
	case st.op == graph.If && !a.has(0):
		return b
	case st.op == graph.If:
		return b.union(c)
	case a.isPoint() && b.isPoint() && c.isPoint(), st.op == graph.Chain && a == point(0):
		return point(st.node.Apply(a.lo, b.lo, c.lo))
	case b.empty() || c.empty():
		return emptyInterval()
	}
	f := func(x float64) float64 { return st.node.Apply(x, 0, 0) }
	inf := math.Inf(1)
	switch st.op {
	case graph.Add:
		return a.add(b)
	case graph.Sub:
		return a.sub(b)
	case graph.Mul, graph.Chain:
		if st.a == st.b {
			return a.pow(point(2))
		}
		return a.mul(b)
	case graph.Div:
		return a.div(b)
	case graph.Pow:
		return a.pow(b)
	case graph.Less, graph.LessEq, graph.Equal, graph.NotEqual:
		gap, noise := s.difference(st.a, st.b)
		if noise {
			return interval{0, 1}
		}
		return gap.imageAbout(0, f)
	case graph.Min:
		return interval{min(a.lo, b.lo), min(a.hi, b.hi)}
	case graph.Max:
		return interval{max(a.lo, b.lo), max(a.hi, b.hi)}
	case graph.Mod:
		return a.mod(b)
	case graph.Agree:
		return a
	case graph.Lookup:
		return boundLookup(st.node, a)
	case graph.Poisson, graph.Binomial, graph.Choose:
		return boundMass(st.op, a, b, c)
	case graph.Abs, graph.Cosh, graph.Gauss:
		return a.imageAbout(0, f)
	case graph.Positive:
		return a.within(0, inf)
	case graph.Log, graph.Sqrt:
		return a.within(0, inf).image(f)
	case graph.Asin, graph.Acos:
		return a.within(-1, 1).image(f)
	case graph.Sin:
		return a.sinusoid(math.Pi/2, f)
	case graph.Cos:
		return a.sinusoid(0, f)
	case graph.Tan:
		if !(a.width() < math.Pi) || a.meets(math.Pi/2, math.Pi) {
			return realLine()
		}
	case graph.Gamma:
		return a.gamma()
	case graph.Lgamma:
		return a.lgamma()
	case graph.Polygamma:
		if !a.poles().isPoint() {
			return realLine()
		}
		if a.lo < 0 && int(st.node.Value)%2 == 1 { // positive, with a trough
			return a.image(f).union(point(0))
		}
	}
	return a.image(f)
}

func boundLookup(n *graph.Node, x interval) interval {
	table := n.Symbol.Table
	if n.Value == 0 {
		lo, hi := table.Bounds(x.lo, x.hi)
		if !(lo <= hi) {
			return emptyInterval()
		}
		return interval{lo, hi}
	}
	// The slope of a table, within one piece of it, by its series.
	if table.Next(x.lo, 1) != table.Next(x.hi, 1) || !(x.width() <= 2*table.Scale()) || n.Value > 1 {
		return realLine()
	}
	var f [24]float64
	if _, err := table.Taylor(f[:], x.lo, 1); err != nil {
		return emptyInterval()
	}
	var slope interval
	for k := len(f) - 1; k > 0; k-- {
		slope = slope.mul(interval{0, x.width()}).add(point(float64(k) * f[k]))
	}
	return slope
}

func boundMass(op graph.Op, k, b, c interval) interval {
	switch {
	case op == graph.Poisson && k.isPoint():
		return b.within(0, math.Inf(1)).imageAbout(k.lo, func(mean float64) float64 { return special.Poisson(k.lo, mean) })
	case op == graph.Binomial && k.isPoint() && b.isPoint():
		return c.image(special.Probability).within(0, 1).imageAbout(k.lo/b.lo, func(p float64) float64 { return special.Binomial(k.lo, b.lo, p) })
	case op == graph.Choose:
		return realLine()
	}
	return interval{0, math.Inf(1)}
}
