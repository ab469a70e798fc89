package special_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/slowchain/slowchain/expr/internal/special"
)

// exactBinomial returns C(n, k) (a/b)^k (1 - a/b)^(n-k), rounded once.
func exactBinomial(k, n, a, b int64) float64 {
	power := func(x, p int64) *big.Int { return new(big.Int).Exp(big.NewInt(x), big.NewInt(p), nil) }
	above := new(big.Int).Binomial(n, k)
	above.Mul(above, power(a, k)).Mul(above, power(b-a, n-k))
	x, _ := new(big.Rat).SetFrac(above, power(b, n)).Float64()
	return x
}

func TestBinomialAgainstRationals(t *testing.T) {
	for _, n := range []int64{1, 5, 15, 16, 17, 200, 3000} {
		for _, a := range []int64{1, 16, 63} {
			for k := int64(0); k <= n; k += 1 + n/37 {
				if want := exactBinomial(k, n, a, 64); want > 1e-300 {
					// The exponent is good to a few roundings, so the error grows with it.
					slack := 2e-15 * (10 - math.Log(want))
					assert.InEpsilon(t, want, special.Binomial(float64(k), float64(n), float64(a)/64), slack, "%d of %d, p = %d/64", k, n, a)
				}
			}
		}
	}
}

func TestChooseAgainstIntegers(t *testing.T) {
	for _, c := range [][2]int64{{0, 0}, {7, 3}, {50, 25}, {1000, 998}, {1000, 500}} {
		want, _ := new(big.Int).Binomial(c[0], c[1]).Float64()
		assert.InEpsilon(t, want, special.Choose(float64(c[0]), float64(c[1])), 1e-14, "%v", c)
	}
	assert.Equal(t, -10.0, special.Choose(-3, 3))
	assert.Equal(t, 1.0/16, special.Choose(0.5, 3))
	assert.InEpsilon(t, 4/math.Pi, special.Choose(1, 0.5), 1e-15)
	assert.Zero(t, special.Choose(3, 4))
}

func TestPoissonIsALawWithItsMean(t *testing.T) {
	for _, mean := range []float64{1e-3, 1, 15.5, 499, 501, 1e5} {
		var mass, first float64
		for k := 0.0; k < mean+40*math.Sqrt(mean)+40; k++ {
			p := special.Poisson(k, mean)
			mass, first = mass+p, first+k*p
			if p > 1e-30 {
				assert.InEpsilon(t, p*mean/(k+1), special.Poisson(k+1, mean), 3e-13, "k = %g, mean %g", k, mean)
			}
		}
		assert.InEpsilon(t, 1, mass, 1e-14)
		assert.InEpsilon(t, mean, first, 1e-14)
	}
}

func TestPolygamma(t *testing.T) {
	const eulerGamma, zeta3 = 0.57721566490153286061, 1.2020569031595942854
	assert.InEpsilon(t, -eulerGamma, special.Polygamma(0, 1), 1e-14)
	assert.InEpsilon(t, math.Pi*math.Pi/2, special.Polygamma(1, 0.5), 1e-14)
	assert.InEpsilon(t, -2*zeta3, special.Polygamma(2, 1), 1e-14)
	for _, x := range []float64{0.1, 0.3, 2.7, 40.2} { // the reflection formula and its derivative
		assert.InEpsilon(t, math.Pi/math.Tan(math.Pi*x), special.Polygamma(0, 1-x)-special.Polygamma(0, x), 1e-12)
		assert.InEpsilon(t, math.Pow(math.Pi/math.Sin(math.Pi*x), 2), special.Polygamma(1, 1-x)+special.Polygamma(1, x), 1e-12)
	}
}

func TestTailsKeepTheirDigits(t *testing.T) {
	assert.InEpsilon(t, math.Exp(-700), special.Logistic(-700), 1e-15)
	// Mills' ratio, to four terms.
	const z = 30.0
	assert.InEpsilon(t, special.Gauss(z)/z*(1-1/(z*z)+3/(z*z*z*z)-15/(z*z*z*z*z*z)), special.Phi(-z), 1e-9)
}

func TestModIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 5000 {
		y := math.Exp(4 * random.NormFloat64())
		whole := math.Floor(math.Exp(40 * random.Float64()))
		for _, x := range []float64{whole * y, math.Nextafter(whole*y, 0), (whole + random.Float64()) * y} {
			assert.Equal(t, math.Mod(x, y), special.Mod(x, y))
			assert.Equal(t, math.Mod(-x, -y), special.Mod(-x, -y))
		}
	}
	assert.Equal(t, 3.0, special.Mod(3, math.Inf(1)))
}

func TestEdges(t *testing.T) {
	assert.Equal(t, [4]float64{1, 2, -2, -1}, [4]float64{special.Mod(7, 3), special.Mod(-7, 3), special.Mod(7, -3), special.Mod(-7, -3)})
	assert.Equal(t, math.Inf(1), special.Div(1, math.Copysign(0, -1)))
	assert.Equal(t, [3]float64{1, 0, 0}, [3]float64{special.Poisson(0, 0), special.Poisson(20, 0), special.Poisson(-1, 2)})
	assert.Equal(t, [3]float64{1, 0, 1}, [3]float64{special.Binomial(0, 20, 0), special.Binomial(3, 20, 1), special.Binomial(20, 20, 1+0x1p-52)})
	for i, x := range []float64{special.Poisson(1, -1), special.Binomial(1, 2, 1.01), special.Polygamma(0, -2), special.Mod(1, 0)} {
		assert.True(t, math.IsNaN(x), i)
	}
}
