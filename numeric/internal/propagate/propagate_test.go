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

// given returns arguments from their values and errors, in turn.
func given(numbers ...float64) (x []Estimate) {
	for i := 0; i < len(numbers); i += 2 {
		x = append(x, Estimate{Value: numbers[i], Error: numbers[i+1], Reliable: true})
	}
	return x
}

func TestErrorIsThatOfTheGradient(t *testing.T) {
	q := Value(ratio, given(3, 1e-6, 4, 2e-6))
	assert.True(t, q.Regular && q.Reliable)
	assert.Equal(t, 1.5, q.Value)
	assert.InEpsilon(t, 0.5*1e-6+0.375*2e-6, q.ErrorOf(q.Value), 1e-5)
	assert.InEpsilon(t, 3e-8, q.ErrorAt(1e-8), 1e-5)

	relative, absolute := q.Tolerances(1e-9)
	assert.InEpsilon(t, 0.5e-9, q.ErrorAt(relative), 1e-3)
	assert.InEpsilon(t, 0.25e-9/0.5, absolute, 1e-3)

	q = Value(ratio, given(1e-9, 1e-8, 4, 1e-3))
	assert.InEpsilon(t, 0.5e-8, q.ErrorOfZeros(), 1e-6)
}

func TestSamplesFindPolesAndJumps(t *testing.T) {
	step := &chain.Function{Jet: func(x []jet.Jet, _ jet.Jet) jet.Jet { return jet.Const(math.Floor(x[0].Value())) }}
	assert.False(t, Value(ratio, given(3, 1e-9, 1e-9, 1e-8)).Reliable)
	assert.False(t, Value(ratio, given(0, 0, 0, 0)).Regular)
	assert.False(t, Value(step, given(1.999, 0.01)).Regular)
	assert.True(t, Value(step, given(1.9, 0.01)).Regular)
}

func TestDerivative(t *testing.T) {
	q := Derivative(ratio, given(3, 0, 4, 0), given(5, 1e-6, 6, 0))
	assert.InDelta(t, 0.75+2*(5*4-3*6)/16.0, q.Value, 1e-15)
	assert.InEpsilon(t, 0.5e-6, q.ErrorOf(q.Value), 1e-6)
}

// With x = 1 + pε and y = 1 - pε, x/y = 1 + 2 Σ (pε)^k. Here p = 0.1.
func TestSeries(t *testing.T) {
	pair := func(x, y []float64) []Estimate { return []Estimate{{Terms: x}, {Terms: y}} }
	x := pair([]float64{1, 0.1, 0, 0, 0}, []float64{1, -0.1, 0, 0})
	require.InDeltaSlice(t, []float64{2, 0.4, 0.04, 0.004}, terms(ratio, x), 1e-15)

	derivatives := pair([]float64{0, 1, 0, 0}, []float64{0, -1, 0, 0})
	want := []float64{1, 0.2 + 4, 0.02 + 0.8, 0.002 + 0.12}
	require.InDeltaSlice(t, want, derivativeTerms(ratio, x, derivatives), 1e-14)

	assert.Empty(t, terms(ratio, pair([]float64{1, 1}, []float64{0, 1})), "a pole at ε = 0")
	assert.Empty(t, terms(ratio, pair([]float64{1, 1}, nil)))
}
