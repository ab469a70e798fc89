// Package propagate carries errors, series and derivatives through a function
// of several results, f(x₁, …, xₙ).
package propagate

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

const (
	ulp = 0x1p-52
	// leastStep is the least relative step of a sample, which keeps a difference
	// clear of the rounding of the function.
	leastStep = 64 * ulp
	// mostCurvature is the largest ratio of second to first differences at which
	// samples are taken to show a smooth function. A pole or a jump between the
	// samples gives 1 or more.
	mostCurvature = 0.5
	// blindGain is by how much an error is cut where nothing tells what it needs.
	blindGain = 1e-4
)

// A Quantity is a function at arguments that are known only within errors.
type Quantity struct {
	// Value is NaN or infinite if the function is undefined at the arguments.
	Value float64
	// Range holds the values that the errors allow. It may be infinite, and is
	// NaN if there are none.
	Range chain.Interval
	// Regular says that Range is finite, and that no jump or pole was found in it.
	Regular bool

	x, errs []float64
	enclose func(errs []float64) (chain.Interval, bool)
}

func newQuantity(f func([]float64) float64, enclose func([]chain.Interval) (chain.Interval, bool), x, errs []float64) Quantity {
	q := Quantity{Value: f(x), x: x, errs: errs}
	q.enclose = func(errs []float64) (chain.Interval, bool) {
		if enclose == nil {
			return sample(f, x, errs)
		}
		box := make([]chain.Interval, len(x))
		for i, e := range errs {
			if e > 0 {
				e += ulp * math.Abs(x[i])
			}
			box[i] = chain.Interval{Lo: x[i] - e, Hi: x[i] + e}
		}
		return enclose(box)
	}
	q.Range, q.Regular = q.enclose(errs)
	q.Regular = q.Regular && q.ErrorOf(q.Value) <= math.MaxFloat64
	return q
}

// sample estimates the range by moving one argument at a time to the ends of
// its error, which is right to first order.
func sample(f func([]float64) float64, x, errs []float64) (bounds chain.Interval, smooth bool) {
	centre, moved := f(x), slices.Clone(x)
	var radius, first, second float64
	for i, e := range errs {
		if e == 0 {
			continue
		}
		e = max(e, leastStep*math.Abs(x[i]))
		moved[i] = x[i] + e
		up := f(moved) - centre
		moved[i] = x[i] - e
		down := f(moved) - centre
		moved[i] = x[i]
		radius += max(math.Abs(up), math.Abs(down))
		first, second = first+math.Abs(up-down), second+math.Abs(up+down)
	}
	return chain.Interval{Lo: centre - radius, Hi: centre + radius}, second <= mostCurvature*first
}

// Value returns f(x).
func Value(f *chain.Function, x, errs []float64) Quantity {
	return newQuantity(func(x []float64) float64 {
		arguments := make([]jet.Jet, len(x))
		for i := range x {
			arguments[i] = jet.Const(x[i])
		}
		return f.Jet(arguments, jet.Jet{}).Value()
	}, f.Enclose, x, errs)
}

// Derivative returns that of f in the parameter, Σ ∂f/∂xᵢ xᵢ′ + ∂f/∂p. The slices
// hold the n values followed by their n derivatives.
func Derivative(f *chain.Function, x, errs []float64) Quantity {
	return newQuantity(func(x []float64) float64 {
		arguments := make([]jet.Jet, len(x)/2)
		for i := range arguments {
			arguments[i] = jet.New(x[i], x[len(arguments)+i])
		}
		return f.Jet(arguments, jet.Variable(0, 1)).Coefficient(1)
	}, nil, x, errs)
}

// ErrorOf returns how far the true value can be from a number. It is +Inf if
// that is not known.
func (q *Quantity) ErrorOf(value float64) float64 {
	e := max(q.Range.Hi-value, value-q.Range.Lo, 0) + 2*ulp*math.Abs(value)
	if math.IsNaN(e) {
		return math.Inf(1)
	}
	return e
}

// Allowances returns errors of the arguments that would keep the error of the
// quantity within a goal. Each argument gets an equal share of half of it. One
// that is exact, or has no effect, is allowed +Inf.
func (q *Quantity) Allowances(goal float64) []float64 {
	allowed, alone := make([]float64, len(q.errs)), make([]float64, len(q.errs))
	for i, e := range q.errs {
		alone[i] = e
		r, _ := q.enclose(alone)
		alone[i] = 0
		effect := (r.Hi - r.Lo) / 2
		switch {
		case e == 0 || effect == 0 && q.Regular:
			allowed[i] = math.Inf(1)
		case !q.Regular || goal == 0:
			allowed[i] = blindGain * e
		default:
			allowed[i] = e * goal / effect / float64(2*len(q.errs))
		}
	}
	return allowed
}
