package direct

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
)

// untilDown asks for what a unit earns until it fails, with no absolute tolerance.
func untilDown(t *testing.T, time, hazard, running, terminal string) *problem.Problem {
	p := problemtest.Parse(t, fmt.Sprintf("time: %s\nstates: [up, down]\ninitial: up\nmatrix: [[rest, %q], [0, rest]]\nrewards: {r: [%q, 0], paid: %q}",
		time, hazard, running, terminal))
	c := p.Chain
	c.Rewards[0].Terminal = c.Rewards[1].Running
	c.Rewards, p.AbsTol = c.Rewards[:1], []float64{1e-300}
	return problemtest.Until(t, p, "down")
}

func solveOne(t *testing.T, p *problem.Problem) problem.Answer {
	t.Helper()
	answers, err := Solver{}.Solve(t.Context(), p)
	require.NoError(t, err)
	return answers[0][0]
}

func assertMeets(t *testing.T, want float64, a problem.Answer, what ...any) {
	t.Helper()
	assert.InDelta(t, want, a.Value, a.Error+1e-13*math.Abs(want), what...)
	assert.True(t, a.Reliable && !a.Missed, "%v: %+v", what, a)
}

func TestLateRewards(t *testing.T) {
	const c, d = "continuous", "discrete"
	for _, k := range []struct {
		time, hazard, running, terminal string
		alpha, want                     float64
	}{
		{c, "1", "0", "t > 90", 0, math.Exp(-90)},
		{c, "1", "0", "5*max(t - 60, 0)", 0, 5 * math.Exp(-60)},
		{c, "1", "max(t - 60, 0)^2", "0", 0, 2 * math.Exp(-60)},
		{c, "1", "1 + 1e40*(80 < t < 81)", "0", 0, 1 + 1e40*(math.Exp(-80)-math.Exp(-81))},
		{c, "1", "exp(0.8*t)", "0", 0, 5},
		{c, "0.5", "0", "1e30*(t > 100)", 0.25, 1e30 * math.Exp(-75) * 2 / 3},
		{c, "1 + sin(t)", "0", "t > 70", 0, math.Exp(-71 + math.Cos(70))},
		{c, "2*t", "0", "t > 9", 0, math.Exp(-81)},
		{c, "if(t < 60, 1, 1e-30)", "1", "0", 0, 1 + 1e30*math.Exp(-60)},
		{c, "if(t < 50, 1, 1e-20)", "1", "0", 0, 1 + 1e20*math.Exp(-50)},
		{c, "if(t < 30, 1, 2/t)", "1", "0", 0, 1 + 29*math.Exp(-30)},
		{d, "0.5", "0", "max(t - 100, 0)", 0, 2 * math.Pow(0.5, 100)},
		{d, "0.5", "1 + 1e40*(t == 120)", "0", 0, 2 + 1e40*math.Pow(0.5, 120)},
	} {
		p := untilDown(t, k.time, k.hazard, k.running, k.terminal)
		p.Alpha = k.alpha
		assertMeets(t, k.want, solveOne(t, p), "%+v", k)
	}
}

// These sums are infinite, for a reason that lies far past where the mass is gone.
func TestTailWithNoEnclosure(t *testing.T) {
	for _, k := range []struct{ hazard, running string }{
		{"if(t < 200, 1, 0)", "1"},
		{"if(t < 50, 1, 1/t)", "1"},
		{"if(t < 100, 1, (1 + sin(t))/t)", "1"},
		{"1", "1 + 1/(t - 300)^2"},
		{"1", "1 + exp(2*(t - 150))"},
		{"1 + sin(t)", "1 + exp(t^2/200 - 30)"},
	} {
		answers, err := Solver{}.Solve(t.Context(), untilDown(t, "continuous", k.hazard, k.running, "0"))
		require.NoError(t, err, "%+v", k)
		if a := answers[0][0]; assert.False(t, a.Reliable, "%+v: %+v", k, a) {
			assert.Equal(t, problem.UnboundedTail, a.Doubts[0].Cause, "%+v", k)
		}
	}
}

func TestErrorOfZeroHasAProof(t *testing.T) {
	// This one is exp(-2000), and only underflows to 0.
	a := solveOne(t, untilDown(t, "continuous", "1", "0", "t > 2000"))
	assert.Zero(t, a.Value)
	assert.Positive(t, a.Error)

	a = solveOne(t, untilDown(t, "discrete", "t >= 3", "t > 10", "0"))
	assert.Equal(t, problem.Estimate{Reliable: true}, a.Estimate, "the unit is down for certain by step 4")
}

func TestParameterThatActsLate(t *testing.T) {
	m, err := model.Parse("test.yaml", []byte("time: continuous\nparameters: {p: 2}\nstates: [up, down]\ninitial: up\nrewards: {r: 1}\nmatrix: [[rest, 'if(t < 21, 1, p)'], [0, 0]]"), model.Options{})
	require.NoError(t, err)
	m, err = m.WithRespectTo("p")
	require.NoError(t, err)
	p := problem.New(m.Chain())
	p.Tol, p.AbsTol = 1e-3, []float64{1e-12}
	slope := solveOne(t, problemtest.Until(t, p, "down")).Slope
	assert.InDelta(t, -math.Exp(-21)/4, slope.Value, slope.Error)
}
