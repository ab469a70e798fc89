// Package vec holds the loops in which the solvers spend their time.
//
// Each has a portable version in Go. On amd64 a version in assembly is chosen
// at run time if the processor has AVX2 and FMA; the build tag purego leaves
// it out. The two differ by rounding, and in that the assembly may treat
// subnormal numbers as zero.
//
// Matrices are stored by rows, a stride apart. Arguments must not overlap
// unless a function allows it. A slice that is too short causes a panic.
//
// [Make] and [Arena] supply memory that is cheap to touch for the first time.
package vec

// Axpy adds a·x to y, over the length of x.
func Axpy(a float64, x, y []float64) { axpy(a, x, y[:len(x)]) }

// Dot returns Σ x[i]·y[i], over the length of x.
func Dot(x, y []float64) float64 { return dot(x, y[:len(x)]) }

// Sum returns Σ x[i].
func Sum(x []float64) float64 { return sum(x) }

// Scale sets dst = a·x, over the length of x. dst may overlap x if it starts
// no later.
func Scale(dst []float64, a float64, x []float64) { scale(dst[:len(x)], a, x) }

// Combine sets dst = Σ coefs[j]·xs[j] in one pass over memory, and to zero if
// there are no coefficients. dst may be one of the xs.
func Combine(dst, coefs []float64, xs [][]float64) {
	if len(coefs) == 0 || len(dst) == 0 {
		clear(dst)
		return
	}
	xs = xs[:len(coefs)]
	for _, x := range xs {
		_ = x[len(dst)-1]
	}
	combine(dst, coefs, xs)
}

// Update adds AᵀB to C, where A is k×m, B is k×n and C is m×n. The order in
// which the terms of an entry are summed depends on k alone, so C may be cut
// into pieces in any way without changing the result.
func Update(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if m <= 0 || n <= 0 || k <= 0 {
		return
	}
	_, _, _ = a[(k-1)*lda+m-1], b[(k-1)*ldb+n-1], c[(m-1)*ldc+n-1]
	update(m, n, k, a, lda, b, ldb, c, ldc)
}

// Trapezoid returns the number of entries above the diagonal in the first k
// rows of an m×m matrix. [Forward] and [Backward] take them packed row by row.
func Trapezoid(k, m int) int { return k*(m-1) - k*(k-1)/2 }

// Forward sets x = x (I - T)⁻¹, where t packs the k non-zero rows of the
// strictly upper triangular T.
func Forward(x, t []float64, k int) { forward(x, t[:Trapezoid(k, len(x))], len(x[:k])) }

// Backward sets x = (I - T)⁻¹ x, with T as for [Forward].
func Backward(x, t []float64, k int) { backward(x, t[:Trapezoid(k, len(x))], len(x[:k])) }
