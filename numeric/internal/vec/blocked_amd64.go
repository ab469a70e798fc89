//go:build !purego

package vec

func product(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks []int32, p *pieces) {
	if !vectorized() {
		productGo(dst, keep, base, gain, coefs, x, blocks, p)
		return
	}
	productAVX2(dst, keep, base, gain, coefs, x, blocks, p)
}

func combineBlocks(dst, coefs []float64, xs [][]float64, blocks []int32) {
	if !vectorized() {
		combineBlocksGo(dst, coefs, xs, blocks)
		return
	}
	combineBlocksAVX2(dst, coefs, xs, blocks)
}

func combineBlocksTwice(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32) {
	if !vectorized() {
		combineBlocksTwiceGo(dst, coefs, dst2, coefs2, xs, blocks)
		return
	}
	combineBlocksTwiceAVX2(dst, coefs, dst2, coefs2, xs, blocks)
}

func absSumBlocks(x []float64, blocks []int32) float64 {
	if !vectorized() {
		return absSumBlocksGo(x, blocks)
	}
	return absSumBlocksAVX2(x, blocks)
}

func dotBlocks(x, y []float64, blocks []int32) float64 {
	if !vectorized() {
		return dotBlocksGo(x, y, blocks)
	}
	return dotBlocksAVX2(x, y, blocks)
}

//go:noescape
func dotBlocksAVX2(x, y []float64, blocks []int32) float64

//go:noescape
func productAVX2(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks []int32, p *pieces)

//go:noescape
func combineBlocksAVX2(dst, coefs []float64, xs [][]float64, blocks []int32)

//go:noescape
func combineBlocksTwiceAVX2(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32)

//go:noescape
func absSumBlocksAVX2(x []float64, blocks []int32) float64
