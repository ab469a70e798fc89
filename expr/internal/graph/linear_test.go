package graph

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLinear(t *testing.T) {
	var b Builder
	x, y, s := NewVar("x", 1), NewVar("y", 1), NewVar("s", 2)
	n := b.If(s, b.Div(b.Sub(b.Mul(s, x), b.Shift(y, 6)), b.Const(2)), b.Unary(Neg, x))
	rest, coefficients, ok := b.Linear(n, On(1))
	require.True(t, ok)
	for value, want := range map[float64][3]float64{0: {0, -1, 0}, 4: {-3, 2, -0.5}} {
		b.Vars[2] = value
		assert.Equal(t, want, [3]float64{b.Eval(rest), b.Eval(coefficients[x]), b.Eval(coefficients[y])})
	}
	for _, curved := range []*Node{b.Mul(x, y), b.Div(s, x), b.If(x, s, y), b.Add(s, b.Unary(Exp, x))} {
		_, _, ok := b.Linear(curved, On(1))
		assert.False(t, ok, curved)
	}
}
