package chain_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

// In whole numbers, k times lie before the k-th, however its decimal was rounded.
func TestTimesAreCountedDespiteRounding(t *testing.T) {
	for _, period := range [][2]float64{{1, 10}, {7, 10}, {1, 12}, {1, 3}, {8760, 1}, {1, 365}} {
		times := chain.Times{Every: period[0] / period[1]}
		for _, k := range []float64{0, 1, 3, 7, 29, 1001, 123456789, 1e12 + 1} {
			theta := k * period[0] / period[1]
			assert.Equal(t, k, times.Before(theta, 0), "%v, %g", period, k)
			assert.Equal(t, k+1, times.Before(theta+times.Every/50, 0), "%v, %g", period, k)
		}
	}
	list, start := chain.Times{At: []float64{0.1, 5}}, -100.1
	assert.Equal(t, [3]float64{0, 1, 2}, [3]float64{list.Before(start+100.2, start), list.Before(5, 0), list.Before(math.Inf(1), 0)})
}

func withEvents(events ...chain.EventSpec) (*chain.Chain, error) {
	return chain.FromFunc(2, wave, chain.Spec{
		Time: chain.Continuous, Period: 1.5, Events: events, Rewards: []chain.RewardSpec{{Name: "cost", Values: []float64{0, 0}}},
	})
}

func TestEventsCountTowardThePeriod(t *testing.T) {
	c, err := withEvents(chain.EventSpec{Times: chain.Times{Every: 2, First: 10}}, chain.EventSpec{Times: chain.Times{At: []float64{20, 50}}})
	require.NoError(t, err)
	for clock, want := range map[float64][2]float64{0: {1.5, 10}, 8: {1.5, 10}, 9: {6, 20}, 20: {6, 50}, 51: {6, math.Inf(1)}} {
		y := c.Cycle(clock)
		assert.Equal(t, want, [2]float64{y.Period, y.To}, clock)
		assert.Equal(t, clock == 20, y.From > clock, "the cycle begins after an event at %g", clock)
	}
}

func TestEventSpecsAreChecked(t *testing.T) {
	daily := chain.Times{Every: 24}
	for want, e := range map[string]chain.EventSpec{
		"give either Every": {},
		"make it increase":  {Times: chain.Times{At: []float64{2, 1}}},
		"Every positive":    {Times: chain.Times{Every: -1}},
		`it earns "coast"`:  {Times: daily, Earn: []chain.RewardSpec{{Name: "coast", Values: []float64{1, 1}}}},
		"staying in 0":      {Times: daily, Moves: func(_ jet.Jet, set chain.Setter) { set(0, 1, jet.Const(2)) }},
	} {
		_, err := withEvents(e)
		assert.ErrorContains(t, err, want)
	}
	_, err := chain.FromFunc(2, wave, chain.Spec{Events: []chain.EventSpec{{Times: daily}}})
	assert.ErrorContains(t, err, "continuous time")
}
