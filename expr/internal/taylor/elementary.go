package taylor

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/special"
)

// Each function y = f(a) satisfies a differential equation y′ = g a′, with g
// made of y and a. Equating coefficients gives the recurrence
//
//	k y[k] = Σ j a[j] g[k-j],   j = 1, …, k.

// A Func sets dst to a function of the series a.
type Func func(dst, a, work []float64)

// chainRule returns coefficient k of y, where y' = slope a'.
func chainRule(a, slope []float64, k int) float64 {
	var sum float64
	for j := 1; j <= k; j++ {
		if a[j] != 0 {
			sum += float64(j) * a[j] * slope[k-j]
		}
	}
	return sum / float64(k)
}

// saturate sets dst to the constant that a function has reached, to working
// precision. The
// argument may have overflowed, but a pole must not be hidden.
func saturate(dst, a []float64, value float64) {
	if singular(a) {
		Singular(dst, value)
		return
	}
	Constant(dst, value)
}

// integrate solves y' = slope a'.
func integrate(dst, a, slope []float64, value float64) {
	if slope[0] == 0 {
		saturate(dst, a, value)
		return
	}
	dst[0] = value
	for k := 1; k < len(dst); k++ {
		dst[k] = chainRule(a, slope, k)
	}
}

// exponential solves y' = y a'.
func exponential(dst, a []float64, value float64) {
	dst[0] = value
	integrate(dst, a, dst, value)
}

// Exp sets dst = e^a.
func Exp(dst, a, _ []float64) { exponential(dst, a, math.Exp(a[0])) }

// Expm1 sets dst = e^a - 1.
func Expm1(dst, a, _ []float64) {
	Exp(dst, a, nil)
	dst[0] = math.Expm1(a[0])
}

// Log sets dst = log a.
func Log(dst, a, _ []float64) {
	if !(a[0] > 0) {
		Singular(dst, math.Log(a[0]))
		return
	}
	dst[0] = math.Log(a[0])
	for k := 1; k < len(dst); k++ {
		dst[k] = 0
		dst[k] = (a[k] - chainRule(dst, a, k)) / a[0]
	}
}

// Sqrt sets dst = √a.
func Sqrt(dst, a, _ []float64) { powConst(dst, a, 0.5, nil) }

// coupled solves y' = z a' and z' = sign y a'.
func coupled(y, z, a []float64, y0, z0, sign float64) {
	y[0], z[0] = y0, z0
	for k := 1; k < len(y); k++ {
		y[k], z[k] = chainRule(a, z, k), sign*chainRule(a, y, k)
	}
}

// Sin sets dst = sin a.
func Sin(dst, a, work []float64) { coupled(dst, work, a, math.Sin(a[0]), math.Cos(a[0]), -1) }

// Cos sets dst = cos a.
func Cos(dst, a, work []float64) { coupled(dst, work, a, math.Cos(a[0]), -math.Sin(a[0]), -1) }

// Sinh sets dst = sinh a.
func Sinh(dst, a, work []float64) { coupled(dst, work, a, math.Sinh(a[0]), math.Cosh(a[0]), 1) }

// Cosh sets dst = cosh a.
func Cosh(dst, a, work []float64) { coupled(dst, work, a, math.Cosh(a[0]), math.Sinh(a[0]), 1) }

// riccati solves y' = (c + linear y + square y²) a'. The caller gives the
// bracket's first value, which would cancel if it were formed from y.
func riccati(dst, a, slope []float64, value, slope0, linear, square float64) {
	if slope0 == 0 {
		saturate(dst, a, value)
		return
	}
	dst[0], slope[0] = value, slope0
	for k := 1; k < len(dst); k++ {
		dst[k] = chainRule(a, slope, k)
		var sum float64
		for j := 0; j <= k; j++ {
			sum += dst[j] * dst[k-j]
		}
		slope[k] = linear*dst[k] + square*sum
	}
}

// Tan sets dst = tan a.
func Tan(dst, a, work []float64) {
	y := math.Tan(a[0])
	riccati(dst, a, work, y, 1+y*y, 0, 1)
}

// Tanh sets dst = tanh a.
func Tanh(dst, a, work []float64) {
	sech := 1 / math.Cosh(a[0])
	riccati(dst, a, work, math.Tanh(a[0]), sech*sech, 0, -1)
}

// Logistic sets dst = 1/(1 + e^-a).
func Logistic(dst, a, work []float64) {
	y := special.Logistic(a[0])
	riccati(dst, a, work, y, y*special.Logistic(-a[0]), 1, -1)
}

// arcsine solves y' = sign a' / √(1 - a²).
func arcsine(dst, a, work []float64, value, sign float64) {
	base, slope := work[:len(a)], work[len(a):2*len(a)]
	Mul(base, a, a)
	Scale(base, -1, base)
	base[0] = (1 - a[0]) * (1 + a[0])
	if base[0] == 0 {
		Singular(dst, value)
		return
	}
	powConst(slope, base, -0.5, nil)
	Scale(slope, sign, slope)
	integrate(dst, a, slope, value)
}

// Asin sets dst = arcsin a.
func Asin(dst, a, work []float64) { arcsine(dst, a, work, math.Asin(a[0]), 1) }

// Acos sets dst = arccos a.
func Acos(dst, a, work []float64) { arcsine(dst, a, work, math.Acos(a[0]), -1) }

// Atan sets dst = arctan a.
func Atan(dst, a, work []float64) {
	base, slope := work[:len(a)], work[len(a):2*len(a)]
	Mul(base, a, a)
	base[0]++
	powConst(slope, base, -1, nil)
	integrate(dst, a, slope, math.Atan(a[0]))
}

// gaussian sets dst = c exp(-rate a²), for the c that gives it the value.
func gaussian(dst, a, work []float64, value, rate float64) {
	if value == 0 {
		saturate(dst, a, 0)
		return
	}
	exponent := work[:len(a)]
	Mul(exponent, a, a)
	Scale(exponent, -rate, exponent)
	exponential(dst, exponent, value)
}

// Gauss sets dst to the standard normal density of a.
func Gauss(dst, a, work []float64) { gaussian(dst, a, work, special.Gauss(a[0]), 0.5) }

// Phi sets dst to the standard normal distribution function of a.
func Phi(dst, a, work []float64) {
	slope := work[:len(a)]
	Gauss(slope, a, work[len(a):])
	integrate(dst, a, slope, special.Phi(a[0]))
}

// Erf sets dst = erf a.
func Erf(dst, a, work []float64) {
	slope := work[:len(a)]
	gaussian(slope, a, work[len(a):], 2/math.SqrtPi*math.Exp(-a[0]*a[0]), 1)
	integrate(dst, a, slope, math.Erf(a[0]))
}
