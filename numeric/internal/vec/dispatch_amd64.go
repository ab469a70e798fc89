//go:build !purego

package vec

import "golang.org/x/sys/cpu"

func vectorized() bool { return cpu.X86.HasAVX2 && cpu.X86.HasFMA }

func axpy(a float64, x, y []float64) {
	if !vectorized() {
		axpyGo(a, x, y)
		return
	}
	axpyAVX2(a, x, y)
}

func dot(x, y []float64) float64 {
	if !vectorized() {
		return dotGo(x, y)
	}
	return dotAVX2(x, y)
}

func sum(x []float64) float64 {
	if !vectorized() {
		return sumGo(x)
	}
	return sumAVX2(x)
}

func absSum(x []float64) float64 {
	if !vectorized() || len(x) < 16 {
		return absSumGo(x)
	}
	whole := len(x) &^ 15
	return absSumAVX2(x[:whole]) + absSumGo(x[whole:])
}

func absDot(x, y []float64) float64 {
	if !vectorized() || len(x) < 16 {
		return absDotGo(x, y)
	}
	whole := len(x) &^ 15
	return absDotAVX2(x[:whole], y) + absDotGo(x[whole:], y[whole:])
}

func extremes(x []float64) (lo, hi float64) {
	if !vectorized() || len(x) < 16 {
		return extremesGo(x)
	}
	whole := len(x) &^ 7
	lo, hi = extremesGo(x[whole:])
	return extremesAVX2(x[:whole], lo, hi)
}

func scale(dst []float64, a float64, x []float64) {
	if !vectorized() {
		scaleGo(dst, a, x)
		return
	}
	scaleAVX2(dst, a, x)
}

func combine(dst, coefs []float64, xs [][]float64) {
	if !vectorized() {
		combineGo(dst, coefs, xs)
		return
	}
	combineAVX2(dst, coefs, xs)
}

func forward(x, t []float64, k int) {
	if !vectorized() {
		forwardGo(x, t, k)
		return
	}
	forwardAVX2(x, t, k)
}

func backward(x, t []float64, k int) {
	if !vectorized() {
		backwardGo(x, t, k)
		return
	}
	backwardAVX2(x, t, k)
}

func update(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if !vectorized() {
		updateGo(m, n, k, a, lda, b, ldb, c, ldc)
		return
	}
	// A block of B this size stays in the second-level cache while all of A passes.
	const depth, width = 128, 192
	for p := 0; p < k; p += depth {
		for j := 0; j < n; j += width {
			updateAVX2(m, min(width, n-j), min(depth, k-p), &a[p*lda], lda, &b[p*ldb+j], ldb, &c[j], ldc)
		}
	}
}

//go:noescape
func axpyAVX2(a float64, x, y []float64)

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func sumAVX2(x []float64) float64

//go:noescape
func absSumAVX2(x []float64) float64

//go:noescape
func absDotAVX2(x, y []float64) float64

//go:noescape
func extremesAVX2(x []float64, lo, hi float64) (least, greatest float64)

//go:noescape
func scaleAVX2(dst []float64, a float64, x []float64)

//go:noescape
func combineAVX2(dst, coefs []float64, xs [][]float64)

//go:noescape
func forwardAVX2(x, t []float64, k int)

//go:noescape
func backwardAVX2(x, t []float64, k int)

//go:noescape
func updateAVX2(m, n, k int, a *float64, lda int, b *float64, ldb int, c *float64, ldc int)
