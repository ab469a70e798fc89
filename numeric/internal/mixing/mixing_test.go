package mixing

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/operators/chain"
)

func factored(t *testing.T, g *frozen.Generator) *frozen.Generator {
	t.Helper()
	require.NoError(t, g.Factor(t.Context(), 0))
	return g
}

func ergodic(t *testing.T, p *problem.Problem) *frozen.Generator {
	t.Helper()
	return factored(t, frozen.NewFamily(p).Ergodic())
}

func TestRelaxationTimes(t *testing.T) {
	ring := problemtest.Parse(t, "time: continuous\nstates: {k: 0..19}\ninitial: {k: 0}\nrewards: {r: k}\ntransitions: [{to: {k: 'mod(k + 1, 20)'}, rate: 1}]")
	for name, c := range map[string]struct {
		p    *problem.Problem
		want float64
	}{
		"two states":          {problemtest.Switch(t, chain.Continuous, 1, "1", "3"), 0.25},
		"nearly decomposable": {problemtest.Switch(t, chain.Continuous, 1, "1e-20", "3e-20"), 0.25e20},
		"nearly periodic":     {problemtest.Switch(t, chain.Discrete, 1, "0.999", "0.999"), -1 / math.Log(0.998)},
		"ring":                {ring, 1 / (1 - math.Cos(2*math.Pi/20))},
	} {
		assert.InEpsilon(t, c.want, Of(ergodic(t, c.p)).Relaxation(), 0.02, name)
	}
}

// A full queue drains in about 200/(1 - 0.5) before its spectral gap matters.
func TestLongQueueHasALag(t *testing.T) {
	p := problemtest.Parse(t, `
time: continuous
states: {n: 0..200}
initial: {n: 0}
rewards: {r: n}
transitions: [{when: n < 200, to: n + 1, rate: 0.5}, {when: n > 0, to: n - 1, rate: 1}]`)
	m := Of(ergodic(t, p))
	assert.Greater(t, m.Decay(400), 0.5)
	assert.Less(t, m.Decay(4000), 1e-6)
}

func TestAtLeast(t *testing.T) {
	assert.InEpsilon(t, 0.25, AtLeast(problemtest.Switch(t, chain.Continuous, 1, "1", "3").Chain, 0), 1e-15)
	assert.Equal(t, math.Inf(1), AtLeast(problemtest.Switch(t, chain.Continuous, 1, "t", "t").Chain, 0))
	assert.Zero(t, AtLeast(problemtest.Switch(t, chain.Continuous, 1, "t", "1").Chain, -1), "an invalid chain")
}

func TestCacheServesNearbyDrivers(t *testing.T) {
	p := problemtest.Switch(t, chain.Continuous, 1, "1 + t", "1")
	var cache Cache
	e, err := cache.Add(ergodic(t, p))
	require.NoError(t, err)
	drivers := func(theta float64) []float64 {
		values, err := p.Chain.Rates.Taylor(nil, theta, 0)
		require.NoError(t, err)
		return values
	}
	assert.Same(t, e, cache.Find(drivers(0.1)))
	assert.Nil(t, cache.Find(drivers(1)))
}

func TestDoeblin(t *testing.T) {
	steps, mass := Doeblin(ergodic(t, problemtest.Switch(t, chain.Discrete, 1, "0.2", "0.3")))
	assert.Equal(t, 1, steps)
	assert.InDelta(t, 0.5, mass, 1e-15)
	steps, _ = Doeblin(ergodic(t, problemtest.Switch(t, chain.Discrete, 1, "1", "1")))
	assert.Zero(t, steps)
}

// With failure rate f and repair rate r, two failures in a row take (2f + r)/f².
func TestLongestStay(t *testing.T) {
	for _, c := range []struct {
		failure, repair string
		want            float64
	}{
		{"1", "5", 7},
		{"2 + sin(t)", "4 + sin(t)", 7},
		{"1e-12*(2 + sin(t))", "4 + sin(t)", 5e24},
		{"1 + sin(t)", "5", math.Inf(1)},
		{"1", "1 + t", math.Inf(1)},
	} {
		p := problemtest.Until(t, problemtest.Parse(t, fmt.Sprintf(
			"time: continuous\nstates: [a, b, c]\ninitial: a\nrewards: {r: 1}\nmatrix: [[rest, %[1]s, 0], [%[2]s, rest, %[1]s], [0, 0, 0]]", c.failure, c.repair)), "c")
		g := factored(t, frozen.NewFamily(p).Resolvent())
		lo, hi := p.Chain.Rates.Enclose(0, math.Inf(1))
		got := LongestStay(t.Context(), g, g.Twin(), lo, hi)
		assert.GreaterOrEqual(t, got, c.want*(1-1e-12), "%+v", c)
		assert.LessOrEqual(t, got, c.want/leastDrift, "%+v", c)
	}
}
