//go:build !purego

package vec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// The other tests reach only the widest version that the processor has.
func TestAVX512RoundsAsAVX2(t *testing.T) {
	if !hasAVX512() {
		t.Skip("the processor has no AVX-512")
	}
	random := rand.New(rand.NewPCG(9, 10))
	normals := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		return x
	}
	for n := int32(1); n < 500; n += 5 {
		m, _ := NewDiagonals(int(n), func(yield func(row, column int32)) {
			for i := range n {
				yield(i, i)
				yield(i, (i+17)%n)
			}
		})
		xs := [][]float64{blocked(normals(int(n))), blocked(normals(int(n))), blocked(normals(int(n)))}
		coefs, blocks := normals(m.Len()), someBlocks(random, int(n))
		a, b, c, d := slices.Clone(xs[0]), slices.Clone(xs[1]), slices.Clone(xs[0]), slices.Clone(xs[1])

		productAVX2(a, 0.3, a, -0.7, coefs, xs[2], blocks, &m.pieces)
		productAVX512(c, 0.3, c, -0.7, coefs, xs[2], blocks, &m.pieces)
		require.Equal(t, a, c, "product")

		combineBlocksAVX2(a, coefs[:2], [][]float64{a, b}, blocks)
		combineBlocksAVX512(c, coefs[:2], [][]float64{c, d}, blocks)
		require.Equal(t, a, c, "combination in place")

		combineBlocksTwiceAVX2(a, coefs[:3], b, coefs[3:6], xs, blocks)
		combineBlocksTwiceAVX512(c, coefs[:3], d, coefs[3:6], xs, blocks)
		require.Equal(t, [][]float64{a, b}, [][]float64{c, d}, "two combinations")
	}
}
