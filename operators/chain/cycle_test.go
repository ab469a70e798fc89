package chain_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

func TestCommonPeriod(t *testing.T) {
	for _, c := range [][3]float64{
		{24, 168, 168}, {168, 24, 168}, {4, 6, 12}, {0, 7, 7}, {0.1, 0.25, 0.5}, {1.0 / 12, 1.0 / 52, 0.25},
		{24 * 365.2425, 24, 24 * 146097}, {math.Pi, 3 * math.Pi, 3 * math.Pi},
	} {
		assert.InEpsilon(t, c[2], chain.CommonPeriod(c[0], c[1]), 1e-15, "%v", c)
	}
	for _, x := range []float64{math.Pi, math.Sqrt2, 1 / math.E, 1 + 1e-12, 1e-300, math.Inf(1)} {
		assert.True(t, math.IsInf(chain.CommonPeriod(x, 1), 1), "%v", x)
	}
}

func wave(theta jet.Jet, set chain.Setter) {
	set(0, 1, jet.Sin(theta.Scale(2*math.Pi/1.5)).Scale(0.1).Shift(0.2))
}

func TestStatedPeriod(t *testing.T) {
	period := func(spec chain.Spec) float64 {
		c, err := chain.FromFunc(2, wave, spec)
		require.NoError(t, err)
		return c.Cycle(0).Period
	}
	assert.Equal(t, 15.0, period(chain.Spec{Time: chain.Continuous, Eps: 0.1, Period: 1.5}))
	assert.Equal(t, 3.0, period(chain.Spec{Period: 1.5}), "whole steps")
	assert.Equal(t, math.Inf(1), period(chain.Spec{Period: 1.5, Eps: math.Sqrt2}))
	assert.Equal(t, math.Inf(1), period(chain.Spec{}))

	_, err := chain.FromFunc(2, wave, chain.Spec{Period: 1})
	assert.ErrorContains(t, err, "correct Spec.Period")
}

func TestBreaksRepeatWithThePeriod(t *testing.T) {
	c, err := chain.FromFunc(2, wave, chain.Spec{Period: 1.5, Breaks: []float64{2, 0}, Scale: math.Inf(1)})
	require.NoError(t, err)
	for _, x := range [][3]float64{{30, 100, 30.5}, {30.5, 100, 31.5}, {30.5, 0, 30}, {30, 0, 29}, {-1, -9, -1.5}} {
		assert.Equal(t, chain.Stretch{End: x[2], Break: "a declared break"}, chain.Reach(x[0], x[1], &c.Rates))
	}
	_, err = c.Rates.Taylor(nil, 30.5, 1)
	assert.ErrorIs(t, err, chain.ErrNotSmooth)
}
