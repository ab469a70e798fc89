package driver

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/special"
	"github.com/slowchain/slowchain/expr/internal/taylor"
)

// An expansion holds the Taylor series of every cell, on one side of a time.
type expansion struct {
	width        int // coefficients to a series
	coefficients []float64
	// locallyConstant marks the cells that are constant near the time, and not only to
	// this order: √x is smooth where x stays at 0.
	locallyConstant []bool
	work, gap       []float64

	side, timeRoundoff float64
	tied               bool // whether the side has mattered
}

func (e *expansion) of(cell int32) []float64 {
	return e.coefficients[int(cell)*e.width:][:e.width]
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// expand fills e with the series at theta, on the left if side is -1 and on
// the right if it is 1.
func (p *Program) expand(e *expansion, theta float64, order int, side float64) {
	p.beginExpansion(e, order, side)
	e.timeRoundoff = timeRoundoff(theta)
	for i := range p.steps {
		s, cell := &p.steps[i], int32(len(p.constants)+i)
		if s.op != graph.Time {
			e.expandStep(s, cell)
			continue
		}
		dst := e.of(cell)
		taylor.Constant(dst, theta)
		dst[1], e.locallyConstant[cell] = 1, false
	}
}

// beginExpansion makes room in e, and fills in the constants.
func (p *Program) beginExpansion(e *expansion, order int, side float64) {
	e.width, e.side, e.tied = order+1, side, false
	e.coefficients, e.locallyConstant = resize(e.coefficients, p.cells()*e.width), resize(e.locallyConstant, p.cells())
	e.work, e.gap = resize(e.work, taylor.Work*e.width), resize(e.gap, e.width)
	for i, x := range p.constants {
		taylor.Constant(e.of(int32(i)), x)
		e.locallyConstant[i] = true
	}
}

// expandStep fills a step's cell from those of its arguments.
func (e *expansion) expandStep(s *step, cell int32) {
	dst := e.of(cell)
	switch a, b := e.of(s.a)[0], e.of(s.b)[0]; {
	case e.locallyConstant[s.a] && e.locallyConstant[s.b] && e.locallyConstant[s.c],
		e.locallyConstant[s.a] && a == 0 && (s.op == graph.Mul || s.op == graph.Chain || s.op == graph.Div),
		e.locallyConstant[s.b] && b == 0 && s.op == graph.Mul:
		taylor.Constant(dst, s.node.Apply(a, b, e.of(s.c)[0]))
		e.locallyConstant[cell] = true
	default:
		e.locallyConstant[cell] = !e.smooth(dst, s) && e.branch(dst, s)
	}
}

// smooth does a step that has no branches, and reports whether s is one.
func (e *expansion) smooth(dst []float64, s *step) bool {
	a, b := e.of(s.a), e.of(s.b)
	if kernel := s.op.Series(); kernel != nil {
		kernel(dst, a, e.work)
		return true
	}
	switch s.op {
	case graph.Add:
		taylor.Add(dst, a, b)
	case graph.Sub:
		taylor.Sub(dst, a, b)
	case graph.Neg:
		taylor.Scale(dst, -1, a)
	case graph.Mul, graph.Chain:
		taylor.Mul(dst, a, b)
		dst[0] = s.node.Apply(a[0], b[0], 0)
	case graph.Div:
		taylor.Div(dst, a, b)
	case graph.Pow:
		taylor.Pow(dst, a, b, e.work)
	case graph.Polygamma:
		taylor.Polygamma(dst, int(s.node.Value), a, e.work)
	case graph.Poisson:
		taylor.Poisson(dst, a[0], b, e.work)
	case graph.Binomial:
		taylor.Binomial(dst, a[0], b[0], e.of(s.c), e.work)
	case graph.Agree:
		copy(dst, a)
		dst[0] = s.node.Apply(a[0], b[0], 0)
	default:
		return false
	}
	return true
}

// branch does a step that chooses, and reports whether the result is flat.
func (e *expansion) branch(dst []float64, s *step) (locallyConstant bool) {
	a, b := e.of(s.a), e.of(s.b)
	pick := func(first bool, x, y int32) bool {
		if !first {
			x = y
		}
		copy(dst, e.of(x))
		return e.locallyConstant[x]
	}
	constant := func(x float64) bool { taylor.Constant(dst, x); return true }
	switch s.op {
	case graph.If:
		if e.locallyConstant[s.a] && !math.IsNaN(a[0]) {
			return pick(a[0] != 0, s.b, s.c)
		}
	case graph.Less, graph.LessEq, graph.Equal, graph.NotEqual:
		if sign, ok := e.sign(a, 1, b); ok {
			return constant(s.node.Apply(sign, 0, 0))
		}
	case graph.Min, graph.Max:
		if sign, ok := e.sign(a, 1, b); ok {
			return pick(sign < 0 == (s.op == graph.Min), s.a, s.b)
		}
	case graph.Abs:
		if sign, ok := e.sign(a, 0, b); ok {
			taylor.Scale(dst, math.Copysign(1, sign), a)
			return false
		}
	case graph.Floor, graph.Ceil:
		whole := math.Round(a[0])
		taylor.Constant(dst, whole)
		if sign, ok := e.sign(a, 1, dst); ok {
			return constant(whole + s.node.Apply(sign/2, 0, 0))
		}
	case graph.Mod:
		whole := math.Round(a[0] / b[0])
		if sign, ok := e.sign(a, whole, b); ok {
			if sign*b[0] < 0 {
				whole--
			}
			for k := range dst {
				dst[k] = math.FMA(-whole, b[k], a[k])
			}
			if exact := special.Mod(a[0], b[0]); math.Abs(exact-dst[0]) < math.Abs(b[0])/2 {
				dst[0] = exact
			}
			return false
		}
	case graph.Lookup:
		return e.lookup(dst, s.node, a)
	}
	taylor.Singular(dst, s.node.Apply(a[0], b[0], e.of(s.c)[0]))
	return false
}

// sign returns the sign of a - c b on the expansion's side, if it can be told.
func (e *expansion) sign(a []float64, c float64, b []float64) (sign float64, ok bool) {
	for k := range e.gap {
		e.gap[k] = a[k] - c*b[k]
	}
	sign = 1
	for k, x := range e.gap {
		switch {
		case math.IsNaN(x):
			return 0, false
		case x == 0:
		case k+1 < e.width && graph.Finite(e.gap[k+1]) && math.Abs(x) <= e.timeRoundoff*float64(k+1)*math.Abs(e.gap[k+1]):
		default:
			return sign * math.Copysign(1, x), true
		}
		sign *= e.side
		e.tied = true
	}
	return 0, true
}

func (e *expansion) lookup(dst []float64, n *graph.Node, a []float64) (locallyConstant bool) {
	table, x, side := n.Symbol.Table, a[0], 1.0
	if near := e.timeRoundoff * math.Abs(a[1]); near > 0 {
		if knot := table.Next(x-near, 1); knot <= x+near {
			x = knot
		}
	}
	// The table gives its derivative of order skip from further down the series.
	skip := int(n.Value)
	f := e.work[:e.width+skip]
	if smooth, err := table.Taylor(f, x, 1); err != nil || smooth < len(f) {
		taylor.Constant(dst, a[0])
		side, _ = e.sign(a, 1, dst)
	}
	if _, err := table.Taylor(f, x, int(side)); err != nil || math.IsNaN(x) {
		taylor.Singular(dst, math.NaN())
		return false
	}
	for k := range e.width {
		f[k] = f[k+skip] * special.Choose(float64(k+skip), n.Value) * math.Gamma(n.Value+1)
	}
	taylor.Compose(dst, f[:e.width], a)
	return table.Piecewise() && !math.IsNaN(dst[1])
}
