package model

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestGaussLegendreIsExactForPolynomials(t *testing.T) {
	for n := minNodes; n <= 120; n++ {
		x, w := gaussLegendre(n, 1, 2)
		assert.True(t, slices.IsSorted(x), n)
		for _, degree := range []float64{0, 1, float64(2*n - 1)} {
			var sum float64
			for i := range x {
				sum += w[i] * math.Pow(x[i]-1, degree)
			}
			assert.InEpsilon(t, 1/(degree+1), sum, 1e-12, n)
		}
	}
}
