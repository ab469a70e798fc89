package words

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/series"
)

// For a switch with the rates f and 1 - f, D is the identity on differences.
func TestWordsOfASwitch(t *testing.T) {
	p := problemtest.Switch(t, chain.Continuous, 1, "0.5 + 0.3*sin(t)", "0.5 - 0.3*sin(t)")
	p.At = []float64{0.7}
	algebra := series.Formula{Measure: series.Transient, Time: chain.Continuous}.Algebra()
	sum, err := algebra.Parse("pi r - 2 pi Q1 D^2 r + pi Q2 D r")
	require.NoError(t, err)
	table := NewTable(sum)
	assert.Equal(t, 2, table.Degree)

	sums, err := table.Evaluate(t.Context(), p, Options{Degree: table.Degree}, 1)
	require.NoError(t, err)
	sin, cos := math.Sincos(0.7)
	want := []float64{0.5 + 0.3*sin, -0.6 * cos, -0.3 * sin}
	require.Len(t, sums[0].Words, len(want))
	for i, w := range sums[0].Words {
		assert.InDelta(t, want[i], w.Value, 1e-15, w.Text)
	}
	assert.InDelta(t, floats.Sum(want), sums[0].Value, sums[0].Error)
	assert.Less(t, sums[0].Error, 1e-12)
	assert.EqualValues(t, 1, p.Work.Counter.Count(work.Factorizations))
}
