package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// gaussLegendre returns the n nodes on an interval, in increasing order, and their weights.
func gaussLegendre(n int, lo, hi float64) (x, w []float64) {
	x, w = make([]float64, n), make([]float64, n)
	const wrongInGonum = 26 // its tabulated rule of this size does not integrate a constant
	if n != wrongInGonum {
		quad.Legendre{}.FixedLocations(x, w, lo, hi)
	} else {
		for i := range x {
			u, weight := legendreRoot(n, i)
			x[i], w[i] = (lo+hi)/2+u*(hi-lo)/2, weight*(hi-lo)/2
		}
	}
	if x[0] > x[n-1] {
		slices.Reverse(x)
		slices.Reverse(w)
	}
	return x, w
}

// legendreRoot finds root i of Pₙ by Newton's method. Its weight is 2/((1 - u²) Pₙ′(u)²).
func legendreRoot(n, i int) (u, weight float64) {
	const iterations = 6 // the first guess has three digits, and each doubles them
	u = math.Cos(math.Pi * (float64(i) + 0.75) / (float64(n) + 0.5))
	var slope float64
	for range iterations {
		before, p := 1.0, u
		for k := 2.0; k <= float64(n); k++ {
			before, p = p, ((2*k-1)*u*p-(k-1)*before)/k
		}
		slope = float64(n) * (before - u*p) / (1 - u*u)
		u -= p / slope
	}
	return u, 2 / ((1 - u*u) * slope * slope)
}
