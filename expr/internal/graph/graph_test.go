package graph_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	g "github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/operators/chain"
)

// A fixture builds formulas in time and in the variables x and k, of slots 0 and 1.
type fixture struct {
	*g.Builder
	t, x, k *g.Node
}

func newFixture() fixture {
	return fixture{new(g.Builder), g.NewTime("t"), g.NewVar("x", 0), g.NewVar("k", 1)}
}

func at(n *g.Node, t, x float64) float64 {
	env := g.Env{Time: t, Vars: [g.Slots]float64{x}}
	return env.Eval(n)
}

func TestEqualFormulasAreOneNode(t *testing.T) {
	b := newFixture()
	var set g.Set
	for round := range 2 {
		for i := range 1000 {
			number, added := set.Number(b.Unary(g.Sin, b.Shift(b.t, float64(i))))
			require.Equal(t, int32(i), number)
			require.Equal(t, round == 0, added)
		}
	}
	assert.Equal(t, int32(-1), set.Find(b.x))
}

func TestSimplification(t *testing.T) {
	b := newFixture()
	one, wave := b.Const(1), b.Unary(g.Sin, b.t)
	for want, n := range map[string]*g.Node{
		"7":               b.Shift(b.Mul(b.Const(2), b.Const(3)), 1),
		"x":               b.Unary(g.Neg, b.Sub(b.Const(0), b.Mul(one, b.x))),
		"-expm1(t)":       b.Sub(one, b.Unary(g.Exp, b.t)),
		"3":               b.Div(b.Mul(b.Const(3), wave), wave),
		"logistic(-t)":    b.Div(one, b.Add(one, b.Unary(g.Exp, b.t))),
		"x - (t - 1)":     b.Sub(b.x, b.Sub(b.t, one)),
		"29":              b.Unary(g.Floor, b.Mul(b.Const(0.29), b.Const(100))),
		"t + 2*t":         b.Sum(b.k, one, b.Const(2), b.Mul(b.k, b.t)),
		"if(t < 1, x, 1)": b.If(b.Binary(g.Less, b.t, one), b.x, one),
	} {
		assert.Equal(t, want, n.String())
	}
}

func TestDependence(t *testing.T) {
	b := newFixture()
	assert.Equal(t, g.OnTime|g.Smoothly|g.On(0), b.Mul(b.t, b.x).Deps)
	assert.Equal(t, g.OnTime, b.Unary(g.Exp, b.Unary(g.Floor, b.t)).Deps)
	squares := b.Sum(b.k, b.Const(1), b.x, b.Mul(b.k, b.k))
	assert.Equal(t, g.On(0), squares.Deps)
	b.Vars[0] = 100
	assert.True(t, b.Substitute(squares, g.On(0)).Is(100*101*201/6))
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	b := newFixture()
	u := b.Mul(b.x, b.Shift(b.Mul(b.x, b.t), 0.5))
	formulas := []*g.Node{
		b.Div(b.x, b.Shift(u, 1)), b.Binary(g.Pow, u, b.x), b.Binary(g.Min, u, b.x), b.Binary(g.Max, u, b.x), b.Unary(g.Abs, b.Shift(u, -1)),
		b.Binary(g.Mod, b.Const(1), b.x), b.Binary(g.Poisson, b.Const(3), u), b.Binary(g.Poisson, b.x, u),
		b.Binomial(b.Const(2), b.Const(5), u), b.Binomial(b.x, b.Const(5), u), b.Binary(g.Choose, u, b.Const(3)),
		b.Sum(b.k, b.Const(1), b.Const(40), b.Binary(g.Pow, b.x, b.k)),
	}
	for op := g.Exp; op <= g.Lgamma; op++ {
		formulas = append(formulas, b.Unary(op, u))
	}
	const time, x, h = 0.7, 0.45, 1e-4
	for _, f := range formulas {
		slope, err := b.Derivative(f, 0, true)
		require.NoError(t, err, f)
		difference := func(h float64) float64 { return (at(f, time, x+h) - at(f, time, x-h)) / (2 * h) }
		assert.InEpsilon(t, (4*difference(h)-difference(2*h))/3, at(slope, time, x), 1e-9, "%v", f)
	}
}

func TestDerivativesThatDoNotExist(t *testing.T) {
	b := newFixture()
	_, err := b.Derivative(b.Binary(g.Less, b.t, b.x), 0, true)
	require.ErrorContains(t, err, "it moves a jump in time")

	kink, err := b.Derivative(b.Binary(g.Min, b.x, b.Const(2)), 0, true)
	require.NoError(t, err)
	assert.Equal(t, [2]float64{1, 0}, [2]float64{at(kink, 0, 1), at(kink, 0, 3)})
	assert.True(t, math.IsNaN(at(kink, 0, 2)))

	// A tie that lasts an instant counts in discrete time only.
	for continuous, undefined := range map[bool]bool{true: false, false: true} {
		tie, err := b.Derivative(b.Binary(g.Min, b.x, b.t), 0, continuous)
		require.NoError(t, err)
		assert.Equal(t, undefined, math.IsNaN(at(tie, 2, 2)))
	}
}

func TestSeparationKeepsTheValue(t *testing.T) {
	b := newFixture()
	wave, early := b.Unary(g.Sin, b.t), b.Binary(g.Less, b.t, b.Const(1))
	for f, separable := range map[*g.Node]bool{
		b.Div(b.Mul(b.x, b.Shift(wave, 2)), b.Shift(b.x, 1)):       true,
		b.Sub(b.Mul(b.x, wave), b.Unary(g.Neg, b.Mul(b.t, b.x))):   true,
		b.If(early, b.x, b.Mul(wave, b.Unary(g.Exp, b.x))):         true,
		b.If(b.Binary(g.Less, b.x, b.Const(1)), wave, b.Const(-2)): true,
		b.Binary(g.Min, b.x, wave):                                 false,
	} {
		for _, point := range [][2]float64{{0.5, 0.2}, {0.5, 3}, {2, 0.2}, {2, 3}} {
			var sum float64
			for _, p := range b.Separate(f) {
				require.False(t, p.Weight.Varies(), f)
				if p.Factor == nil {
					p.Factor = b.Const(1)
				}
				require.Equal(t, separable, p.Factor.Deps&g.OnVars == 0, f)
				g.Expand(p.Factor, at(p.Weight, 0, point[1]), func(weight float64, n *g.Node) {
					if n != nil {
						weight *= at(n, point[0], point[1])
					}
					sum += weight
				})
			}
			assert.InDelta(t, at(f, point[0], point[1]), sum, 1e-14, "%v at %v", f, point)
		}
	}
}

func TestDiagnoseFindsTheFirstFault(t *testing.T) {
	b := newFixture()
	b.Place = &chain.Position{File: "m.yaml", Line: 4}
	reciprocal := b.Div(b.Const(1), b.x)
	assert.Zero(t, at(b.If(b.x, reciprocal, b.Const(0)), 0, 0), "a branch that is not taken")
	assert.ErrorContains(t, new(g.Env).Diagnose(b.Unary(g.Sin, b.Shift(reciprocal, 2)), " in state 0"),
		"m.yaml:4: 1/x is undefined in state 0: it divides by 0")

	var env g.Env
	env.Vars[0] = g.MaxTerms + 1
	env.Eval(b.Sum(b.k, b.Const(1), b.x, b.k))
	assert.ErrorContains(t, env.Err, "shorten its range")
}
