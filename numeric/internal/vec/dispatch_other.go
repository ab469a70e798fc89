//go:build !amd64 || purego

package vec

func axpy(a float64, x, y []float64)               { axpyGo(a, x, y) }
func dot(x, y []float64) float64                   { return dotGo(x, y) }
func sum(x []float64) float64                      { return sumGo(x) }
func absSum(x []float64) float64                   { return absSumGo(x) }
func absDot(x, y []float64) float64                { return absDotGo(x, y) }
func extremes(x []float64) (lo, hi float64)        { return extremesGo(x) }
func scale(dst []float64, a float64, x []float64)  { scaleGo(dst, a, x) }
func combine(dst, coefs []float64, xs [][]float64) { combineGo(dst, coefs, xs) }
func forward(x, t []float64, k int)                { forwardGo(x, t, k) }
func backward(x, t []float64, k int)               { backwardGo(x, t, k) }

func update(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	updateGo(m, n, k, a, lda, b, ldb, c, ldc)
}

func product(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks []int32, p *pieces) {
	productGo(dst, keep, base, gain, coefs, x, blocks, p)
}

func combineBlocks(dst, coefs []float64, xs [][]float64, blocks []int32) {
	combineBlocksGo(dst, coefs, xs, blocks)
}

func combineBlocksTwice(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32) {
	combineBlocksTwiceGo(dst, coefs, dst2, coefs2, xs, blocks)
}

func absDotBlocks(x, y []float64, blocks []int32) float64 { return absDotBlocksGo(x, y, blocks) }

func dotBlocks(x, y []float64, blocks []int32) float64 { return dotBlocksGo(x, y, blocks) }
