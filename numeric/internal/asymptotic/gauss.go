package asymptotic

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// gaussRule returns the Gauss rule for the integral over [from, to] or, in
// discrete time, for the sum over from, ..., to-1. The nodes are the eigenvalues
// of the Jacobi matrix of the Legendre or the Gram polynomials (Golub and Welsch).
func gaussRule(from, to float64, discrete bool) (nodes, weights []float64) {
	length, centre, steps := to-from, (from+to)/2, math.Inf(1)
	if discrete {
		centre, steps = centre-0.5, length
	}
	if steps <= problem.StretchSamples {
		for i := range int(steps) {
			nodes, weights = append(nodes, from+float64(i)), append(weights, 1)
		}
		return nodes, weights
	}
	jacobi := mat.NewSymDense(problem.StretchSamples, nil)
	for i := 1; i < problem.StretchSamples; i++ {
		k := float64(i)
		jacobi.SetSym(i-1, i, k*math.Sqrt((1-k*k/(steps*steps))/(4*k*k-1)))
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(jacobi, true)
	eigen.VectorsTo(&vectors)
	for i, x := range eigen.Values(nil) {
		nodes, weights = append(nodes, centre+x*length/2), append(weights, length*vectors.At(0, i)*vectors.At(0, i))
	}
	return nodes, weights
}
