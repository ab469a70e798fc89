package driver

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/internal/graph"
)

// InSteps makes the values suit discrete time, where a step often falls exactly
// on a jump: an argument that misses a jump only by roundoff is put on it. Then
// floor(12*mod(t, 1)) is the month at every t = k/12. It must be called before
// the program is used.
func (p *Program) InSteps() {
	p.snaps = slices.ContainsFunc(p.steps, func(s step) bool {
		return s.op.Compares() || s.op == graph.Floor || s.op == graph.Ceil || s.op == graph.Mod || s.op == graph.Lookup
	})
}

// evaluateSnapped is [Program.evaluate] for [Program.InSteps]. It carries along
// the magnitude of the numbers that each cell was computed from, which sets its
// roundoff.
func (p *Program) evaluateSnapped(v, magnitudes []float64, theta float64) {
	for i, x := range p.constants {
		magnitudes[i] = math.Abs(x)
	}
	for i := range p.steps {
		s, cell := &p.steps[i], len(p.constants)+i
		a, b, c := v[s.a], v[s.b], v[s.c]
		magnitude := magnitudes[s.a] + magnitudes[s.b]
		if s.op == graph.Mod {
			magnitude = 2 * magnitudes[s.a] // the multiple of b is as large as a
		}
		// The cap keeps large whole numbers apart.
		near := min(2*graph.Roundoff*magnitude, 0x1p-10)
		snapTo := func(edge float64) bool {
			on := math.Abs(a-edge) <= near
			if on {
				a = edge
			}
			return on
		}
		switch {
		case s.op.Compares():
			snapTo(b)
		case s.op == graph.Floor || s.op == graph.Ceil:
			snapTo(math.Round(a))
		case s.op == graph.Mod && snapTo(b*math.Round(a/b)):
			a = 0
		case s.op == graph.Lookup:
			snapTo(s.node.Symbol.Table.Next(math.Nextafter(a-near, math.Inf(-1)), 1))
		}
		y := theta
		if s.op != graph.Time {
			y = s.node.Apply(a, b, c)
		}
		switch s.op {
		case graph.Add, graph.Sub, graph.Neg, graph.Abs, graph.Mod, graph.Sin, graph.Cos:
		case graph.Mul:
			magnitude = magnitudes[s.a]*math.Abs(b) + math.Abs(a)*magnitudes[s.b]
		case graph.Div:
			magnitude = (magnitudes[s.a] + math.Abs(y)*magnitudes[s.b]) / math.Abs(b)
		default:
			magnitude = math.Abs(y)
		}
		v[cell], magnitudes[cell] = y, magnitude
	}
}
