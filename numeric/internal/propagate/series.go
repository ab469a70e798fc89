package propagate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

// terms returns the series of f(x(ε)), to the lowest order among the series xᵢ(ε).
// There are no terms if one of those has none, or if f is not smooth at x(0).
func terms(f *chain.Function, x []Estimate) []float64 {
	n := shortest(x)
	if n == 0 {
		return nil
	}
	arguments := make([]jet.Jet, len(x))
	for i := range x {
		arguments[i] = jet.New(x[i].Terms[:n]...)
	}
	return coefficients(f.Jet(arguments, jet.Jet{}), 0, n)
}

// weight sets the derivative far above the coefficients that it shares its
// places with. A power of 2 is divided out exactly.
const weight = 0x1p200

// derivativeTerms returns the series of the derivative of f(x(ε)) in the
// parameter, given those of the values and of their derivatives x′(ε).
//
// That takes series in two variables, ε and the change δ of the parameter. With
// n terms, Kronecker's substitution δ = w εⁿ makes them series in one:
//
//	f(x + δ x′) - f(x) = w εⁿ (d/dp) f(x) + O(ε²ⁿ).
func derivativeTerms(f *chain.Function, x, derivatives []Estimate) []float64 {
	n := min(shortest(x), shortest(derivatives))
	if n == 0 {
		return nil
	}
	compose := func(w float64) jet.Jet {
		arguments, series := make([]jet.Jet, len(x)), make([]float64, 2*n)
		for i := range x {
			copy(series, x[i].Terms[:n])
			floats.ScaleTo(series[n:], w, derivatives[i].Terms[:n])
			arguments[i] = jet.New(series...)
		}
		clear(series)
		series[n] = w
		return f.Jet(arguments, jet.New(series...))
	}
	return coefficients(compose(weight).Sub(compose(0)).Scale(1/weight), n, 2*n)
}

func shortest(series []Estimate) int {
	return len(slices.MinFunc(series, func(a, b Estimate) int { return len(a.Terms) - len(b.Terms) }).Terms)
}

// coefficients returns those from one order up to another, or nil unless all are finite.
func coefficients(a jet.Jet, from, to int) (all []float64) {
	for k := from; k < to; k++ {
		c := a.Coefficient(k)
		if math.IsNaN(c) || math.IsInf(c, 0) {
			return nil
		}
		all = append(all, c)
	}
	return all
}
