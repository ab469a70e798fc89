package numeric

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

// In its steady cycle this queue has the mean 20 + 8 (sin εt - ε cos εt)/(1 + ε²).
const slowCycle = `
time: continuous
eps: 0.01
parameters: {load: 20}
states: {n: 0..}
transitions: [{to: n + 1, rate: load + 8*sin(theta)}, {to: n - 1, rate: n}]
rewards: {mean: n, square: (n - 20)^2}
initial: periodic`

func TestEveryMethodStartsInTheSteadyCycle(t *testing.T) {
	const eps, period, alpha = 0.01, 200 * math.Pi, 0.5
	m, err := parseModel(t, slowCycle).WithRewards("mean")
	require.NoError(t, err)
	m, err = m.WithRespectTo("load")
	require.NoError(t, err)
	swing := 8 / (1 + eps*eps)
	upTo := func(x float64) float64 { return 20*x + swing*((1-math.Cos(eps*x))/eps-math.Sin(eps*x)) }
	for _, c := range []struct {
		measure     Measure
		value, load float64
	}{
		{Transient{At: []float64{0}}, 20 - eps*swing, 1},
		{Cumulative{Horizon: 10}, upTo(10), 10},
		{Cumulative{Horizon: 2.3 * period}, upTo(2.3 * period), 2.3 * period},
		{Discounted{Alpha: alpha}, 20/alpha + swing*(eps-eps*alpha)/(alpha*alpha+eps*eps), 1 / alpha},
	} {
		for _, method := range []Method{Auto, Series, Direct} {
			r := solveOne(t, m, c.measure, Options{Method: method})
			assert.True(t, r.Reliable && !r.Missed, "%v %+v", c.measure, r)
			assert.InDelta(t, c.value, r.Value, r.Error, "%v by %s", c.measure, method)
			assert.InDelta(t, c.load, r.Sensitivity.Value, r.Sensitivity.Error+1e-12*c.load, "%v by %s", c.measure, method)
		}
	}
}

// The long-run average of (n - 20)² is 20 + 32/(1 + ε²).
func TestCorrectionsToTheLongRunAverage(t *testing.T) {
	m, err := parseModel(t, slowCycle).WithRewards("square")
	require.NoError(t, err)
	for _, periods := range []float64{1, 1e10} {
		horizon := periods * 200 * math.Pi
		r := solveOne(t, m, Cumulative{Horizon: horizon}, Options{Order: new(4)})
		for k, want := range []float64{52, 0, -32e-4, 0, 32e-8} {
			assert.InDelta(t, want, r.Terms[k]/horizon, 1e-9, "term %d over %g periods", k, periods)
		}
	}
}

func TestGoFunctionWithAPeriod(t *testing.T) {
	c, err := chain.FromFunc(2, func(theta jet.Jet, set chain.Setter) {
		wave := jet.Sin(theta.Scale(2 * math.Pi)).Scale(0.5)
		set(0, 1, wave.Shift(1))
		set(1, 0, wave.Scale(-1).Shift(1))
	}, chain.Spec{Time: chain.Continuous, Period: 1, Scale: 0.25, Periodic: true, Rewards: []chain.RewardSpec{{Values: []float64{0, 1}}}})
	require.NoError(t, err)
	r := solveOne(t, c, Transient{At: []float64{1e16}}, Options{})
	assert.Equal(t, Periodic, r.Method)
	assert.InDelta(t, 0.5-math.Pi/(4+4*math.Pi*math.Pi), r.Value, r.Error) // p′ = 1 + sin(2πt)/2 - 2p
}
