package statespace_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model/internal/statespace"
)

func TestAGridIsNumberedInTheOrderOfItsPoints(t *testing.T) {
	variables := []statespace.Variable{
		{Name: "n", First: -1, Last: 1}, statespace.Labelled("health", []string{"well", "sick"}), {Name: "k", First: 7, Last: 7},
	}
	s := statespace.Grid(variables)
	point, got := make([]float64, 3), make([]float64, 3)
	count := 0
	for i := range statespace.Points(variables, point) {
		s.Point(i, got)
		assert.Equal(t, point, got)
		j, ok := s.Find(point, 0)
		assert.True(t, ok)
		assert.Equal(t, i, j)
		count++
	}
	assert.Equal(t, 6, count)
	assert.Equal(t, 6, s.Len())
	assert.Equal(t, "n=0, health=sick, k=7", s.Name(3))
	labels, masses := s.Marginal(1, []float64{1, 2, 3, 4, 5, 6})
	assert.Equal(t, []string{"well", "sick"}, labels)
	assert.Equal(t, []float64{9, 12}, masses)
}

func TestASubsetFindsItsPointsFromAnyStart(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, last := range []float64{9, 1e6, 1e15} { // one word, two, and one for each variable
		variables := slices.Repeat([]statespace.Variable{{First: -3, Last: last}}, 5)
		draw := func() []float64 {
			point := make([]float64, len(variables))
			for k := range point {
				point[k] = []float64{-3, 0, 4, last}[r.IntN(4)]
			}
			return point
		}
		set := statespace.NewSet(variables)
		var want [][]float64
		for range 700 {
			want = append(want, draw())
			set.Add(want[len(want)-1])
		}
		slices.SortFunc(want, slices.Compare)
		want = slices.CompactFunc(want, slices.Equal)
		s := statespace.Empty(variables).Subset(set.Sorted())
		require.Equal(t, len(want), s.Len())
		for range 2000 {
			point := draw()
			i, found := slices.BinarySearchFunc(want, point, slices.Compare)
			j, ok := s.Find(point, r.IntN(s.Len()+1))
			require.Equal(t, found, ok)
			require.Equal(t, i, j)
			if found {
				s.Point(i, point)
				require.Equal(t, want[i], point)
			}
		}
	}
}
