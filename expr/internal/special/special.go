// Package special holds the real functions of the formula language that
// package math lacks. They return NaN outside their domains.
package special

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Div returns a/b. Dividing by 0 gives an infinity with the sign of a, so that
// min(1, c/n) is 1 at n = 0 whatever sign that zero was computed with.
func Div(a, b float64) float64 { return a / (b + 0) }

// Logistic returns 1/(1 + e^-x).
func Logistic(x float64) float64 {
	if x < 0 {
		e := math.Exp(x)
		return e / (1 + e)
	}
	return 1 / (1 + math.Exp(-x))
}

// Gauss returns the standard normal density.
func Gauss(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// Phi returns the standard normal distribution function.
func Phi(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// Mod returns x - y floor(x/y), which has the sign of y.
func Mod(x, y float64) float64 {
	// This is math.Mod, which takes a step for each bit of the quotient. The remainder
	// is a float64, so it is exact unless the quotient was rounded up to a whole number.
	r := math.FMA(-math.Trunc(x/y), y, x)
	if !(math.Abs(x/y) < 1<<52) || r != 0 && (r < 0) != (x < 0) || math.IsNaN(r) {
		r = math.Mod(x, y)
	}
	if r != 0 && (r < 0) != (y < 0) {
		r += y
	}
	return r
}

// Lgamma returns log |Γ(x)|.
func Lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

// Polygamma returns the derivative of order n+1 of [Lgamma].
func Polygamma(n int, x float64) float64 {
	// Both methods walk from x up to the positive axis.
	const farthest = -1e4
	if !(x > farthest) || x <= 0 && x == math.Trunc(x) {
		return math.NaN()
	}
	if n > 0 {
		return -math.Pow(-1, float64(n)) * math.Gamma(float64(n+1)) * mathext.Zeta(float64(n+1), x)
	}
	// mathext.Digamma stops a few digits short of full precision.
	var sum float64
	for ; x < stirlingFrom; x++ {
		sum -= 1 / x
	}
	s := 1 / (x * x)
	return sum + math.Log(x) - 0.5/x - s*(1.0/12-s*(1.0/120-s*(1.0/252-s*(1.0/240-s/132))))
}
