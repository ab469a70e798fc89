package taylor_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/slowchain/slowchain/expr/internal/taylor"
)

const terms = 8

type series = []float64

// polynomial pads coefficients with zeros.
func polynomial(c ...float64) series { return append(c, make(series, terms-len(c))...) }

func apply(f taylor.Func, a series) series {
	dst := make(series, terms)
	f(dst, a, make(series, taylor.Work*terms))
	return dst
}

func binary(f func(dst, a, b series), a, b series) series {
	return apply(func(dst, a, _ series) { f(dst, a, b) }, a)
}

func mul(a, b series) series { return binary(taylor.Mul, a, b) }
func div(a, b series) series { return binary(taylor.Div, a, b) }
func add(a, b series) series { return binary(taylor.Add, a, b) }
func sub(a, b series) series { return binary(taylor.Sub, a, b) }
func pow(a, b series) series {
	return apply(func(dst, a, work series) { taylor.Pow(dst, a, b, work) }, a)
}

func TestMaclaurinSeries(t *testing.T) {
	x, shifted := polynomial(0, 1), polynomial(1, 1)
	for name, c := range map[string]struct{ got, want series }{
		"exp":       {apply(taylor.Exp, x), series{1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040}},
		"log":       {apply(taylor.Log, shifted), series{0, 1, -1. / 2, 1. / 3, -1. / 4, 1. / 5, -1. / 6, 1. / 7}},
		"sqrt":      {apply(taylor.Sqrt, shifted), series{1, 1. / 2, -1. / 8, 1. / 16, -5. / 128, 7. / 256, -21. / 1024, 33. / 2048}},
		"sin":       {apply(taylor.Sin, x), series{0, 1, 0, -1. / 6, 0, 1. / 120, 0, -1. / 5040}},
		"tan":       {apply(taylor.Tan, x), series{0, 1, 0, 1. / 3, 0, 2. / 15, 0, 17. / 315}},
		"asin":      {apply(taylor.Asin, x), series{0, 1, 0, 1. / 6, 0, 3. / 40, 0, 5. / 112}},
		"logistic":  {apply(taylor.Logistic, x), series{1. / 2, 1. / 4, 0, -1. / 48, 0, 1. / 480, 0, -17. / 80640}},
		"erf":       {mul(apply(taylor.Erf, x), polynomial(math.SqrtPi/2)), series{0, 1, 0, -1. / 3, 0, 1. / 10, 0, -1. / 42}},
		"Fibonacci": {div(x, polynomial(1, -1, -1)), series{0, 1, 1, 2, 3, 5, 8, 13}},
		"Bell":      {apply(taylor.Exp, apply(taylor.Expm1, x)), series{1, 1, 1, 5. / 6, 15. / 24, 52. / 120, 203. / 720, 877. / 5040}},
		"x^x":       {pow(shifted, shifted), series{1, 1, 1, 1. / 2, 1. / 3, 1. / 12, 3. / 40, -1. / 120}},
		"cube at 0": {pow(polynomial(0, 1, 1), polynomial(3)), series{0, 0, 0, 1, 3, 3, 1, 0}},
	} {
		assert.InDeltaSlice(t, c.want, c.got, 1e-15, name)
	}
}

func TestIdentities(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	one, two := polynomial(1), polynomial(2)
	for range 50 {
		a := polynomial(0.3 + 0.4*random.Float64())
		for k := 1; k < terms; k++ {
			a[k] = 0.4 * (random.Float64() - 0.5)
		}
		of := func(f taylor.Func) series { return apply(f, a) }
		for name, sides := range map[string][2]series{
			"log exp":    {apply(taylor.Log, of(taylor.Exp)), a},
			"sqrt²":      {pow(of(taylor.Sqrt), two), a},
			"sin asin":   {apply(taylor.Sin, of(taylor.Asin)), a},
			"cos acos":   {apply(taylor.Cos, of(taylor.Acos)), a},
			"tan atan":   {apply(taylor.Tan, of(taylor.Atan)), a},
			"tan":        {of(taylor.Tan), div(of(taylor.Sin), of(taylor.Cos))},
			"tanh":       {of(taylor.Tanh), div(of(taylor.Sinh), of(taylor.Cosh))},
			"exp":        {of(taylor.Exp), add(of(taylor.Sinh), of(taylor.Cosh))},
			"logistic":   {of(taylor.Logistic), div(of(taylor.Exp), add(one, of(taylor.Exp)))},
			"Φ":          {mul(two, of(taylor.Phi)), add(one, apply(taylor.Erf, div(a, polynomial(math.Sqrt2))))},
			"φ":          {pow(of(taylor.Gauss), polynomial(-2)), mul(polynomial(2*math.Pi), apply(taylor.Exp, mul(a, a)))},
			"Γ(a+1)":     {apply(taylor.Gamma, add(a, one)), mul(a, of(taylor.Gamma))},
			"reflection": {mul(of(taylor.Gamma), apply(taylor.Gamma, sub(one, a))), div(polynomial(math.Pi), apply(taylor.Sin, mul(polynomial(math.Pi), a)))},
			"compose":    {binary(taylor.Compose, apply(taylor.Sin, polynomial(a[0], 1)), a), of(taylor.Sin)},
		} {
			assert.InDeltaSlice(t, sides[0], sides[1], 1e-12, name)
		}
	}
}

// The counts cover both forms of the derivatives, and the ends of the ranges.
func TestMassesHaveTheirMoments(t *testing.T) {
	check := func(count float64, mean series, mass func(dst series, k float64, work series)) {
		total, first := polynomial(), polynomial()
		for k := 0.0; k <= count; k++ {
			p := apply(func(dst, _, work series) { mass(dst, k, work) }, nil)
			total, first = add(total, p), add(first, mul(polynomial(k), p))
		}
		assert.InDeltaSlice(t, polynomial(1), total, 1e-12, "mean %v", mean)
		assert.InDeltaSlice(t, mean, first, 1e-10, "mean %v", mean)
	}
	for _, m := range []float64{0, 0.5, 3, 40} {
		mean := polynomial(m, 1, 0.5)
		check(150, mean, func(dst series, k float64, work series) { taylor.Poisson(dst, k, mean, work) })
	}
	for _, x := range []float64{0, 0.01, 0.4, 1} {
		p := polynomial(x, 0.02, -0.01)
		check(50, mul(polynomial(50), p), func(dst series, k float64, work series) { taylor.Binomial(dst, k, 50, p, work) })
	}
}

func TestSingularAndSaturated(t *testing.T) {
	root := apply(taylor.Sqrt, polynomial(0, 1))
	for i, s := range []series{root, apply(taylor.Asin, polynomial(1, 1)), apply(taylor.Exp, root), apply(taylor.Cos, root)} {
		assert.False(t, math.IsNaN(s[0]), i)
		assert.True(t, math.IsNaN(s[1]), i)
	}
	assert.Equal(t, polynomial(1), apply(taylor.Logistic, polynomial(1e4, 1e300, math.Inf(1))))
	assert.Equal(t, polynomial(0), apply(taylor.Gauss, polynomial(1e3, 1e300)))
}
