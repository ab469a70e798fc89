package frozen

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

const ring = `
time: continuous
states: [a, b, c]
matrix: [[rest, 1 + t, 0], [0, rest, 2], [1 + t, 0.5, rest]]
rewards: {r: 1}
`

func TestInversesSolveTheirEquations(t *testing.T) {
	p := problemtest.Parse(t, ring+"initial: a")
	p.Alpha = 0.3
	b, product := []float64{1, -2, 5}, make([]float64, 3)

	g := NewFamily(p).Resolvent()
	require.NoError(t, g.Factor(t.Context(), 2))
	x := slices.Clone(b)
	g.Solve(x)
	p.Chain.Pattern.MulVec(product, g.Off, x)
	for i := range b {
		assert.InDelta(t, b[i], 0.3*x[i]-product[i], 1e-13, "(α - Q) x = b")
	}

	g = NewFamily(p).Ergodic()
	require.NoError(t, g.Factor(t.Context(), 2))
	p.Chain.Pattern.VecMul(product, g.Off, g.Pi())
	assert.InDeltaSlice(t, []float64{0, 0, 0}, product, 1e-15, "π Q = 0")
	x = slices.Clone(b)
	g.Solve(x)
	p.Chain.Pattern.MulVec(product, g.Off, x)
	for i := range b {
		assert.InDelta(t, b[i]-vec.Dot(g.Pi(), b), -product[i], 1e-14, "Poisson's equation")
	}
	assert.EqualValues(t, 2, p.Work.Counter.Count(work.Factorizations))
	assert.EqualValues(t, 2, p.Work.Counter.Count(work.Solves))
}

func TestEdgesAreTheDerivativeOfTheGenerator(t *testing.T) {
	p := problemtest.Parse(t, ring+"initial: a")
	edges := NewFamily(p).Edges()
	require.Len(t, edges.ByDriver, 1)
	x, column, row := []float64{1, 10, 100}, make([]float64, 3), make([]float64, 3)
	AddColumn(column, edges.ByDriver[0], x)
	AddRow(row, edges.ByDriver[0], x)
	assert.Equal(t, []float64{9, 0, -99}, column)
	assert.Equal(t, []float64{99, 1, -100}, row)
	assert.Equal(t, []float64{1}, edges.Norms)
	assert.Equal(t, []int32{-1}, edges.Rows)
}

func TestStationaryStart(t *testing.T) {
	p := problemtest.Switch(t, chain.Continuous, 0.5, "1 + t", "2")
	p.Initial, p.Start = nil, 10
	started, err := WithInitial(t.Context(), p)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{0.25, 0.75}, started.Initial, 1e-15)
	assert.Nil(t, p.Initial)
}

func TestChainsWithoutASeries(t *testing.T) {
	for want, p := range map[string]*problem.Problem{
		"period 2":         problemtest.Switch(t, chain.Discrete, 1, "1", "1"),
		"2 closed classes": problemtest.Switch(t, chain.Continuous, 1, "t", "t"),
	} {
		err := NewFamily(p).Ergodic().FactorAperiodic(t.Context(), 0)
		require.ErrorIs(t, err, problem.ErrQuestion)
		require.ErrorContains(t, err, want)
	}
}

func TestCombinationKeepsWhatRoundingDrops(t *testing.T) {
	var c Combination
	c.Add(1, Vector{Hi: []float64{1e20}})
	c.Add(3, Vector{Hi: []float64{1}, Lo: []float64{0.5}})
	sum := Vector{make([]float64, 1), make([]float64, 1)}
	c.Sum(sum)
	assert.Equal(t, Vector{[]float64{1e20}, []float64{4.5}}, sum)
}
