package driver

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

func TestFunctionOfTwoArguments(t *testing.T) {
	var b graph.Builder
	x, y := graph.NewTime("x"), graph.NewTime("y")
	compile := func(root *graph.Node) *Function { return CompileFunction(root, []*graph.Node{x, y}) }
	box := []chain.Interval{{Lo: 1, Hi: 2}, {Lo: 1.5, Hi: 4}}

	ratio := compile(b.Div(x, y))
	assert.Equal(t, jet.New(1, 2, 2), ratio.Jet([]jet.Jet{jet.New(1, 1, 0), jet.New(1, -1, 0)}))
	bounds, continuous := ratio.Enclose(box)
	assert.True(t, continuous)
	assert.InDeltaSlice(t, []float64{0.25, 2 / 1.5}, []float64{bounds.Lo, bounds.Hi}, 1e-15)

	_, continuous = compile(b.If(b.Binary(graph.Less, x, y), x, b.Const(7))).Enclose(box)
	assert.False(t, continuous)
	bounds, _ = compile(b.Div(x, b.Sub(x, y))).Enclose(box)
	assert.Equal(t, chain.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}, bounds)

	larger := compile(b.Binary(graph.Max, x, y))
	_, continuous = larger.Enclose(box)
	assert.True(t, continuous)
	assert.True(t, math.IsNaN(larger.Jet([]jet.Jet{jet.New(1, 1), jet.New(1, 2)}).Coefficient(1)), "on the kink")

	// Rounding inside the formula is enclosed too.
	bounds, _ = compile(b.Sub(b.Unary(graph.Cos, x), b.Const(1))).Enclose([]chain.Interval{{Lo: 1e-10, Hi: 2e-10}, {}})
	assert.Less(t, bounds.Lo, -2e-20)
}
