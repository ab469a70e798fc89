package vec

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMakeReturnsZeros(t *testing.T) {
	for _, n := range []int{0, 1, worthHuge / 12, worthHuge/12 + 1, hugePage / 12, 8*hugePage/12 + 1} {
		x := Make[[3]int32](n)
		assert.True(t, slices.Equal(make([][3]int32, n), x), n)
		assert.Equal(t, n, cap(x))
	}
}

func TestArenaVectorsAreApart(t *testing.T) {
	var (
		arena   Arena
		vectors [][]float64
	)
	for i, n := range slices.Repeat([]int{0, 1, 8, 2001, 70_000, 300_000}, 6) {
		x := arena.Vector(n)
		assert.Equal(t, n, cap(x))
		for j := range x {
			x[j] += float64(i)
		}
		vectors = append(vectors, x)
	}
	for i, x := range vectors {
		assert.False(t, slices.ContainsFunc(x, func(v float64) bool { return v != float64(i) }), i)
	}
}
