package summation

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
)

// sequence returns the terms 0 to n.
func sequence(n int, term func(k float64) float64) []float64 {
	a := make([]float64, n+1)
	for k := range a {
		a[k] = math.Abs(term(float64(k)))
	}
	return a
}

// every keeps the terms whose order is a multiple of the period.
func every(period float64, term func(k float64) float64) func(k float64) float64 {
	return func(k float64) float64 {
		if math.Mod(k, period) != 0 {
			return 0
		}
		return term(k)
	}
}

func geometric(k float64) float64 { return math.Pow(0.1, k) }
func factorial(k float64) float64 { return math.Gamma(k+1) * math.Pow(0.005, k) }

// At every order the estimate is above the true tail or infinite, and from the
// order given on it is finite and of some use.
func TestExtrapolateKnownSequences(t *testing.T) {
	for name, c := range map[string]struct {
		term       func(k float64) float64
		finiteFrom int
	}{
		"geometric":        {geometric, 4},
		"factorial":        {factorial, 4},
		"entire":           {func(k float64) float64 { return math.Pow(0.5, k) / math.Gamma(k+1) }, 4},
		"even":             {every(2, factorial), 4},
		"every third":      {every(3, factorial), 6},
		"every fourth":     {every(4, geometric), 8},
		"swinging":         {func(k float64) float64 { return factorial(k) * math.Cos(0.7*k) }, 4},
		"one lucky term":   {func(k float64) float64 { return geometric(k) * (k - 7 + 1e-9) }, 4},
		"large term 0":     {func(k float64) float64 { return geometric(k) * math.Pow(1e-12, min(k, 1)) }, 4},
		"fourth, and dust": {func(k float64) float64 { return every(4, geometric)(k) + 1e-9*math.Pow(1e-3, k) }, 8},
	} {
		all := sequence(40, c.term)
		for n := MinOrder; n <= 16; n++ {
			got, _ := extrapolate(all[:n+1])
			assert.GreaterOrEqual(t, got, floats.Sum(all[n+1:]), "%s, order %d", name, n)
			if n >= c.finiteFrom {
				assert.Less(t, got, tailMargin*floats.Sum(all[n/2:]), "%s, order %d", name, n)
			}
		}
	}
}

func TestExtrapolateIsExactForFactorialGrowth(t *testing.T) {
	sum, ratio := extrapolate(sequence(9, factorial))
	assert.InEpsilon(t, 0.05, ratio, 1e-12)
	assert.InEpsilon(t, tailMargin*factorial(10)/0.95, sum, 1e-12)
}

func TestExtrapolateEndsAndDiverges(t *testing.T) {
	for _, c := range []struct {
		terms []float64
		want  float64
	}{
		{[]float64{1, 0, 0, 0, 0}, 0},
		{[]float64{1, 0.5, 0.25, 0, 0}, 0},
		{[]float64{1, 0, 0, 1e-9, 0}, math.Inf(1)},
		{[]float64{1, 0, 0, 0, 1e-9, 0, 0, 0}, math.Inf(1)},
		{[]float64{1, 1, 1, 1, 1}, math.Inf(1)},
		{[]float64{1, 1e-2, 1e-4, 1e-6, 1e-3, 0}, math.Inf(1)},
	} {
		got, _ := extrapolate(c.terms)
		assert.Equal(t, c.want, got, "%v", c.terms)
	}
}

func TestTailDoesNotBelieveCancellation(t *testing.T) {
	tailOf := func(share float64) float64 {
		var terms []Term
		for _, size := range sequence(6, factorial) {
			terms = append(terms, Term{Value: share * size, Size: size, Norm: size})
		}
		value, _ := tail(terms, 1)
		return value
	}
	whole := tailOf(1)
	assert.InEpsilon(t, whole/2, tailOf(0.5), 1e-12)
	assert.GreaterOrEqual(t, tailOf(1e-6), minShare*whole, "by chance")
	assert.InEpsilon(t, whole, tailOf(0), 1e-12, "before the change reaches the reward")
}
