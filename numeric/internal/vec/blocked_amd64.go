//go:build !purego

package vec

import "golang.org/x/sys/cpu"

// hasAVX512 asks for VBMI2 too, to leave out the first processors with AVX-512, which
// lower their clock for it.
func hasAVX512() bool { return cpu.X86.HasAVX512F && cpu.X86.HasAVX512VBMI2 }

func product(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks []int32, p *pieces) {
	switch {
	case hasAVX512():
		productAVX512(dst, keep, base, gain, coefs, x, blocks, p)
	case vectorized():
		productAVX2(dst, keep, base, gain, coefs, x, blocks, p)
	default:
		productGo(dst, keep, base, gain, coefs, x, blocks, p)
	}
}

func combineBlocks(dst, coefs []float64, xs [][]float64, blocks []int32) {
	switch {
	case hasAVX512():
		combineBlocksAVX512(dst, coefs, xs, blocks)
	case vectorized():
		combineBlocksAVX2(dst, coefs, xs, blocks)
	default:
		combineBlocksGo(dst, coefs, xs, blocks)
	}
}

func combineBlocksTwice(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32) {
	switch {
	case hasAVX512():
		combineBlocksTwiceAVX512(dst, coefs, dst2, coefs2, xs, blocks)
	case vectorized():
		combineBlocksTwiceAVX2(dst, coefs, dst2, coefs2, xs, blocks)
	default:
		combineBlocksTwiceGo(dst, coefs, dst2, coefs2, xs, blocks)
	}
}

func absDotBlocks(x, y []float64, blocks []int32) float64 {
	if !vectorized() {
		return absDotBlocksGo(x, y, blocks)
	}
	return absDotBlocksAVX2(x, y, blocks)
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
func productAVX512(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks []int32, p *pieces)

//go:noescape
func combineBlocksAVX2(dst, coefs []float64, xs [][]float64, blocks []int32)

//go:noescape
func combineBlocksAVX512(dst, coefs []float64, xs [][]float64, blocks []int32)

//go:noescape
func combineBlocksTwiceAVX2(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32)

//go:noescape
func combineBlocksTwiceAVX512(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32)

//go:noescape
func absDotBlocksAVX2(x, y []float64, blocks []int32) float64
