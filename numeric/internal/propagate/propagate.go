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

// An Estimate is an argument, with its series in ε if it has one.
type Estimate struct {
	Value, Error float64
	Reliable     bool
	Terms        []float64
}

// A Quantity is a function at arguments that are known only within errors.
type Quantity struct {
	// Value is NaN or infinite if the function is undefined at the arguments.
	Value float64
	// Range holds the values that the errors allow. It may be infinite, and is
	// NaN if there are none.
	Range chain.Interval
	// Regular says that Range is finite, and that no jump or pole was found in it.
	Regular bool
	// Reliable says that the errors of all the arguments are, and that Range
	// follows from them.
	Reliable bool
	// Terms are its series in ε, if it has one.
	Terms []float64

	x, errs []float64
	enclose func(errs []float64) (chain.Interval, bool)
}

func newQuantity(f func([]float64) float64, enclose func([]chain.Interval) (chain.Interval, bool), arguments []Estimate) Quantity {
	x, errs, reliable := make([]float64, len(arguments)), make([]float64, len(arguments)), true
	for i, a := range arguments {
		x[i], errs[i], reliable = a.Value, a.Error, reliable && a.Reliable
	}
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
	switch width := q.Range.Hi - q.Range.Lo; {
	case slices.ContainsFunc(x, math.IsNaN):
		q.Value = math.NaN()
	case math.IsNaN(q.Value) && enclose != nil && 0 < width && width <= math.MaxFloat64:
		// An error has put an argument just outside the domain, as a variance of -1e-17 under a root.
		q.Value = min(max(0, q.Range.Lo), q.Range.Hi)
	}
	q.Regular = q.Regular && q.ErrorOf(q.Value) <= math.MaxFloat64
	q.Reliable = reliable && (q.Regular || enclose != nil)
	return q
}

// Undefined reports whether the function has no value at the arguments.
func (q *Quantity) Undefined() bool { return math.IsNaN(q.Value) || math.IsInf(q.Value, 0) }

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
func Value(f *chain.Function, x []Estimate) Quantity {
	q := newQuantity(func(x []float64) float64 {
		arguments := make([]jet.Jet, len(x))
		for i := range x {
			arguments[i] = jet.Const(x[i])
		}
		return f.Jet(arguments, jet.Jet{}).Value()
	}, f.Enclose, x)
	q.Terms = terms(f, x)
	return q
}

// Derivative returns that of f in the parameter, Σ ∂f/∂xᵢ xᵢ′ + ∂f/∂p.
func Derivative(f *chain.Function, x, derivatives []Estimate) Quantity {
	q := newQuantity(func(x []float64) float64 {
		arguments := make([]jet.Jet, len(x)/2)
		for i := range arguments {
			arguments[i] = jet.New(x[i], x[len(arguments)+i])
		}
		return f.Jet(arguments, jet.Variable(0, 1)).Coefficient(1)
	}, nil, slices.Concat(x, derivatives))
	q.Terms = derivativeTerms(f, x, derivatives)
	return q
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

// ErrorAt returns the error that the quantity would have if each argument had a
// given relative error, or 0 if a jump or a pole is that near.
func (q *Quantity) ErrorAt(relative float64) float64 {
	return q.errorWith(func(x, _ float64) float64 { return relative * math.Abs(x) })
}

// ErrorOfZeros returns the part of the error that comes from the arguments which
// cannot be told from 0, and so can meet no relative tolerance.
func (q *Quantity) ErrorOfZeros() float64 {
	return q.errorWith(func(x, e float64) float64 {
		if math.Abs(x) > e {
			return 0
		}
		return e
	})
}

func (q *Quantity) errorWith(errorOf func(x, e float64) float64) float64 {
	errs := make([]float64, len(q.x))
	for i := range errs {
		errs[i] = errorOf(q.x[i], q.errs[i])
	}
	other := *q
	other.Range, other.Regular = q.enclose(errs)
	if e := other.ErrorOf(q.Value); other.Regular && e <= math.MaxFloat64 {
		return e
	}
	return 0
}

// Tolerances returns a relative and an absolute error for the arguments, either of
// which keeps the error of the quantity within a goal. Each argument gets an equal
// share of half of it. They are +Inf if the arguments are exact, or have no effect.
func (q *Quantity) Tolerances(goal float64) (relative, absolute float64) {
	relative, absolute = math.Inf(1), math.Inf(1)
	alone := make([]float64, len(q.errs))
	for i, e := range q.errs {
		alone[i] = e
		r, _ := q.enclose(alone)
		alone[i] = 0
		effect, allowed := (r.Hi-r.Lo)/2, blindGain*e
		switch {
		case e == 0 || effect == 0 && q.Regular:
			continue
		case q.Regular && goal > 0:
			allowed = e * goal / effect / float64(2*len(q.errs))
		}
		relative, absolute = min(relative, allowed/math.Abs(q.x[i])), min(absolute, allowed)
	}
	return relative, absolute
}
