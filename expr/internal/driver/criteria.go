package driver

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
)

// The limits below are empirical. They keep a peak or a bend wider than the
// spacing of eight samples, and are otherwise as generous as they can be.
const (
	// negligible is a change in a driver that no answer can show.
	negligible = 1e-18
	// maxPhase bounds the change in the argument of a sinusoid or a sigmoid.
	maxPhase = 2
	// maxGrowth bounds the change in the logarithm of an exponential or a mass.
	maxGrowth = 4
	// maxRatio bounds the factor by which the distance to a singular point changes.
	maxRatio = 4
	// maxPower bounds the exponent times the relative change in the base.
	maxPower = 6
	// maxShift is a change in the mean of a count that is small for every mass.
	maxShift = 1
)

func sign(x float64) float64 {
	if x == 0 {
		return 0
	}
	return math.Copysign(1, x)
}

// branches reports whether the step has more than one smooth piece.
func (st *step) branches() bool {
	switch st.op {
	case graph.Div, graph.Log, graph.Sqrt, graph.Positive, graph.Abs, graph.Min, graph.Max:
		return true
	case graph.Pow:
		p := st.node.B
		return p.Op != graph.Const || p.Value < 0 || p.Value != math.Trunc(p.Value)
	}
	return st.op.Compares()
}

// piece encloses the numbers of the smooth pieces that a step is on. It is
// empty if the step has only one, or if the choice makes no difference.
func (s *enclosure) piece(st *step) interval {
	a, b := s.bounds[st.a], s.bounds[st.b]
	if a.empty() || b.empty() {
		return emptyInterval()
	}
	switch st.op {
	case graph.Floor, graph.Ceil:
		return s.bound(st)
	case graph.Mod:
		return quotient(a, b)
	case graph.Lookup:
		return a.image(func(x float64) float64 { return st.node.Symbol.Table.Next(x, 1) })
	case graph.Tan:
		if y := s.bound(st); y == realLine() {
			return y
		}
	case graph.Asin, graph.Acos:
		return a.abs().sub(point(1)).image(sign)
	case graph.Gamma, graph.Lgamma, graph.Polygamma:
		if !a.isPoint() {
			return a.poles()
		}
	case graph.Poisson:
		return interval{min(sign(b.lo), 0), min(sign(b.hi), 0)}
	case graph.Binomial:
		if a.whole() && b.whole() { // a polynomial
			break
		}
		return s.bounds[st.c].image(func(p float64) float64 { return sign(p - min(max(p, 0), 1)) })
	}
	if !st.branches() {
		return emptyInterval()
	}
	x, y := st.a, st.b
	switch st.op {
	case graph.Div:
		x, y = st.b, 0
	case graph.Pow:
		y = 0
	}
	gap, noise := s.difference(x, y)
	switch {
	case noise:
		return emptyInterval()
	case st.op.Compares():
		return s.bound(st)
	case st.op != graph.Abs && st.op != graph.Min && st.op != graph.Max:
		return gap.image(sign)
	case gap == point(0):
		return emptyInterval()
	case gap.lo >= 0: // touching is no kink
		return point(1)
	case gap.hi <= 0:
		return point(-1)
	}
	return interval{-1, 1}
}

// resolved reports whether a step would have no narrow feature on the stretch,
// extended by the trial step, given that its arguments have none.
func (s *enclosure) resolved(st *step, cell int32) bool {
	over := func(cell int32) interval { return s.hulls[cell].union(s.bounds[cell]) }
	if st.op < graph.Div || s.bounds[cell].empty() {
		return true
	}
	y, a, b := over(cell), over(st.a), over(st.b)
	if y.isPoint() {
		return true
	}
	if st.op == graph.Div {
		return boundedRatio(b) || max(1, a.abs().hi)*s.gains[cell] < negligible*b.abs().lo
	}
	if y.width()*s.gains[cell] < negligible {
		return true
	}
	switch st.op {
	case graph.Sin, graph.Cos:
		return a.width() <= maxPhase
	case graph.Tanh, graph.Erf, graph.Phi, graph.Logistic:
		return a.width() <= maxPhase+a.abs().lo/2
	case graph.Atan:
		return a.width() <= maxPhase+(maxRatio-1)*a.abs().lo
	case graph.Tan:
		return a.width() <= maxPhase && boundedRatio(y.abs().add(point(1)))
	case graph.Asin, graph.Acos:
		return boundedRatio(point(1).sub(a.abs()))
	case graph.Sinh, graph.Cosh, graph.Expm1:
		return a.width() <= maxGrowth+a.abs().lo/4
	case graph.Exp, graph.Gauss:
		return boundedGrowth(y)
	case graph.Poisson:
		return a.whole() && b.width() <= maxShift || boundedGrowth(y)
	case graph.Binomial:
		return a.whole() && b.whole() && b.hi*over(st.c).width() <= maxShift || boundedGrowth(y)
	case graph.Log, graph.Sqrt:
		return boundedRatio(a)
	case graph.Gamma, graph.Lgamma, graph.Polygamma:
		distance := a
		if a.lo < 0 {
			distance = a.mul(point(math.Pi)).sinusoid(math.Pi/2, math.Sin)
		}
		return boundedRatio(distance) && (st.op != graph.Gamma || boundedGrowth(y))
	case graph.Pow:
		if !st.branches() {
			return b.hi <= 3 || b.hi*a.width() <= maxPower*a.abs().hi
		}
		return boundedRatio(a) && boundedGrowth(y)
	case graph.Lookup:
		return !(a.width() > maxPhase*st.node.Symbol.Table.Scale())
	}
	return true
}

// boundedRatio reports whether a distance to a singular point changes by at most the
// factor maxRatio.
func boundedRatio(x interval) bool {
	x = x.abs()
	return x.hi <= maxRatio*x.lo
}

// boundedGrowth reports whether the logarithm of y changes by at most maxGrowth, or
// by more far out in a tail.
func boundedGrowth(y interval) bool {
	y = y.abs()
	return math.Log(y.hi/y.lo) <= maxGrowth+y.image(math.Log).abs().lo/4
}
