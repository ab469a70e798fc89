package factor

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// carve returns vectors of the given lengths from one allocation, each starting
// on a cache line of its own.
func carve(lengths ...int) [][]float64 {
	lines := func(n int) int { return (n + 7) &^ 7 }
	var total int
	for _, n := range lengths {
		total += lines(n)
	}
	rest, vectors := vec.Make[float64](total), make([][]float64, len(lengths))
	for i, n := range lengths {
		vectors[i], rest = rest[:n:n], rest[lines(n):]
	}
	return vectors
}

// maxNorm is NaN if an element is.
func maxNorm(x []float64) (norm float64) {
	for _, v := range x {
		norm = max(norm, math.Abs(v))
	}
	return norm
}

func fillWith(x []float64, v float64) {
	for i := range x {
		x[i] = v
	}
}

// largest returns the first of the greatest elements of x ≥ 0, passing over NaN.
func largest(x []float64) (at int, value float64) {
	for i, v := range x {
		if v > value {
			at, value = i, v
		}
	}
	return at, value
}
