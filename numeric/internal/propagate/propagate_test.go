package propagate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

// ratio is (2 + δ) x/y, where δ is the change in the parameter.
var ratio = &chain.Function{Jet: func(x []jet.Jet, change jet.Jet) jet.Jet { return x[0].Div(x[1]).Mul(change.Shift(2)) }}

func TestErrorIsThatOfTheGradient(t *testing.T) {
	q := Value(ratio, []float64{3, 4}, []float64{1e-6, 2e-6})
	assert.True(t, q.Regular)
	assert.Equal(t, 1.5, q.Value)
	assert.InEpsilon(t, 0.5*1e-6+0.375*2e-6, q.ErrorOf(q.Value), 1e-5)

	refined := Value(ratio, []float64{3, 4}, q.Allowances(1e-9))
	assert.InEpsilon(t, 0.5e-9, refined.ErrorOf(refined.Value), 1e-3)
}

func TestSamplesFindPolesAndJumps(t *testing.T) {
	step := &chain.Function{Jet: func(x []jet.Jet, _ jet.Jet) jet.Jet { return jet.Const(math.Floor(x[0].Value())) }}
	assert.False(t, Value(ratio, []float64{3, 1e-9}, []float64{1e-9, 1e-8}).Regular)
	assert.False(t, Value(ratio, []float64{0, 0}, []float64{0, 0}).Regular)
	assert.False(t, Value(step, []float64{1.999}, []float64{0.01}).Regular)
	assert.True(t, Value(step, []float64{1.9}, []float64{0.01}).Regular)
}

func TestDerivative(t *testing.T) {
	q := Derivative(ratio, []float64{3, 4, 5, 6}, []float64{0, 0, 1e-6, 0})
	assert.InDelta(t, 0.75+2*(5*4-3*6)/16.0, q.Value, 1e-15)
	assert.InEpsilon(t, 0.5e-6, q.ErrorOf(q.Value), 1e-6)
}

// With x = 1 + pε and y = 1 - pε, x/y = 1 + 2 Σ (pε)^k. Here p = 0.1.
func TestSeries(t *testing.T) {
	x := [][]float64{{1, 0.1, 0, 0, 0}, {1, -0.1, 0, 0}}
	require.InDeltaSlice(t, []float64{2, 0.4, 0.04, 0.004}, Terms(ratio, x), 1e-15)

	derivatives := [][]float64{{0, 1, 0, 0}, {0, -1, 0, 0}}
	want := []float64{1, 0.2 + 4, 0.02 + 0.8, 0.002 + 0.12}
	require.InDeltaSlice(t, want, DerivativeTerms(ratio, x, derivatives), 1e-14)

	assert.Empty(t, Terms(ratio, [][]float64{{1, 1}, {0, 1}}), "a pole at ε = 0")
	assert.Empty(t, Terms(ratio, [][]float64{{1, 1}, nil}))
}
