package asymptotic

import (
	"context"
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

const eps = 0.02

// wave is a switch with the rates f and 1 - f, whose chance of being on solves p' = f - p.
func wave(t *testing.T) *problem.Problem {
	t.Helper()
	return problemtest.Switch(t, chain.Continuous, eps, "0.5 + 0.3*sin(t)", "0.5 - 0.3*sin(t)")
}

// on is that chance, and discounted its integral up to a horizon.
func on(clock float64) float64 {
	gain := 0.3 / complex(1, eps)
	return 0.5 + imag(gain*cmplx.Rect(1, eps*clock)) - (0.5+imag(gain))*math.Exp(-clock)
}

func discounted(alpha, horizon float64) float64 {
	return quad.Fixed(func(s float64) float64 { return math.Exp(-alpha*s) * on(s) }, 0, min(horizon, 40/alpha), 400, nil, 0)
}

func solve(t *testing.T, s Solver, p *problem.Problem) [][]problem.Answer {
	t.Helper()
	answers, err := s.Solve(t.Context(), p)
	require.NoError(t, err)
	return answers
}

func TestCurveSharesItsAnchors(t *testing.T) {
	p := wave(t)
	p.At = floats.Span(make([]float64, 400), 100, 400)
	for i, answers := range solve(t, Solver{}, p) {
		require.True(t, problem.Settled(answers))
		assert.InDelta(t, on(p.At[i]), answers[0].Value, answers[0].Error)
	}
	assert.Less(t, p.Work.Counter.Count(work.Factorizations), int64(100))
}

func TestSums(t *testing.T) {
	for _, c := range []struct{ alpha, horizon float64 }{{0.5, math.Inf(1)}, {0.2, 40}, {0, 300}} {
		p := wave(t)
		p.Alpha, p.Horizons = c.alpha, []float64{c.horizon}
		answers := solve(t, Solver{}, p)[0]
		require.True(t, problem.Settled(answers), "%+v", c)
		assert.InDelta(t, discounted(c.alpha, c.horizon), answers[0].Value, answers[0].Error+1e-12, "%+v", c)
	}
}

func TestCacheServesOnlyTheSameEquation(t *testing.T) {
	s, p := Solver{Order: new(3), Cache: new(Cache)}, wave(t)
	p.Alpha, p.Horizons = 0.5, []float64{math.Inf(1)}
	first := solve(t, s, p)[0][0]

	slower, c := *p, *p.Chain
	slower.Chain, c.Eps, slower.Work.Counter = &c, eps/2, new(work.Counter)
	anchor := s.Cache.anchor
	assert.InEpsilon(t, first.Terms[3]/8, solve(t, s, &slower)[0][0].Terms[3], 1e-14)
	assert.Same(t, anchor, s.Cache.anchor)

	slower.Alpha = 1
	assert.InEpsilon(t, 0.25, solve(t, s, &slower)[0][0].Terms[0], 1e-14)
}

func TestCrossCheck(t *testing.T) {
	p := wave(t)
	p.At = []float64{12}
	alone := solve(t, Solver{Order: new(1)}, p)[0][0]
	require.False(t, alone.Reliable)

	exact := problem.SolverFunc(func(context.Context, *problem.Problem) ([][]problem.Answer, error) {
		return [][]problem.Answer{{{Estimate: problem.Estimate{Value: on(12), Reliable: true}}}}, nil
	})
	checked := solve(t, Solver{Order: new(1), Reference: exact}, p)[0][0]
	assert.True(t, checked.Reliable)
	assert.InEpsilon(t, 1.25*math.Abs(checked.Value-on(12)), checked.Error, 1e-9)

	costly := problem.SolverFunc(func(context.Context, *problem.Problem) ([][]problem.Answer, error) { return nil, work.ErrBudget })
	assert.Equal(t, alone, solve(t, Solver{Order: new(1), Reference: costly}, p)[0][0])
}

func TestGaussRuleIsExactToDegree15(t *testing.T) {
	var sum float64
	for k := 3.0; k < 40; k++ {
		sum += math.Pow(k, 15)
	}
	for discrete, want := range map[bool]float64{true: sum, false: (math.Pow(40, 16) - math.Pow(3, 16)) / 16} {
		var got float64
		nodes, weights := gaussRule(3, 40, discrete)
		for i, x := range nodes {
			got += weights[i] * math.Pow(x, 15)
		}
		assert.InEpsilon(t, want, got, 1e-13)
	}
}
