package model_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/operators/chain"
)

const inspected = `
time: continuous
parameters: {found: 0.8, interval: 1/12}
states: [ok, worn, shop]
transitions: [{from: ok, to: worn, rate: 0.1}, {from: shop, to: ok, rate: 2, earn: {cost: 7}}]
rewards: {down: [0, 1, 1]}
initial: ok
events:
`

func TestEventsAreDiscreteSteps(t *testing.T) {
	m, err := load(t, inspected+`
  - {every: interval, first: 1, moves: [{from: worn, to: shop, prob: found, earn: {cost: 50*(t < 2.1)}}]}
  - {at: [9, 3], moves: [{earn: {fee: 2}}]}`).WithRespectTo("found")
	require.NoError(t, err)
	m, err = m.WithRewards("down", "cost", "cost - fee")
	require.NoError(t, err)
	c := m.Chain()
	require.Len(t, c.Events, 2)
	test, down, cost, net := c.Events[0], c.Rewards[0], c.Rewards[1], c.Rewards[2]

	assert.Equal(t, []chain.Times{{Every: 1.0 / 12, First: 1}, {At: []float64{3, 9}}}, []chain.Times{test.Times, c.Events[1].Times})
	assert.Equal(t, []float64{0, 0, 0, 0, 0, 0.8, 0, 0, 0}, dense(t, test.Step, test.Step.Rates, 1))
	assert.Equal(t, []float64{1}, at(t, c.Tangent.Events[0], 1))
	assert.Nil(t, down.PaidBy(0))
	assert.Nil(t, cost.PaidBy(1))
	assert.Equal(t, []float64{0, 40, 0}, at(t, *cost.PaidBy(0), 1))
	assert.Equal(t, []float64{0, 50, 0}, at(t, *c.Tangent.Rewards[1].PaidBy(0), 1))
	assert.Equal(t, []float64{0, 0, 14}, at(t, net.Running, 1))
	assert.Equal(t, []float64{-2, -2, -2}, at(t, *net.PaidBy(1), 3))
	every := 0.7
	assert.Equal(t, []float64{0, 0, 0}, at(t, *cost.PaidBy(0), 3*every), "a rounding short of 2.1")
}

func TestEventsReachStates(t *testing.T) {
	c := load(t, `
time: continuous
states: {n: 0..100}
reachable: true
transitions: [{when: n > 8, to: n - 1, rate: 1}]
events: [{every: 1, moves: [{when: n == 0, for: {k: 1..2}, to: 5*k, prob: 0.5}]}]
initial: 0`).Chain()
	assert.Equal(t, []string{"n=0", "n=5", "n=8", "n=9", "n=10"}, names(c))
}

func TestFaultsInEvents(t *testing.T) {
	for event, want := range map[string]string{
		"{moves: [{to: ok}]}":                              "m.yaml:9: the event has no time",
		"{every: 1}":                                       "has no moves",
		"{every: 1, at: 2, moves: [{to: ok}]}":             "every or at, not both",
		"{at: 2, first: 1, moves: [{to: ok}]}":             "first goes with every",
		"{every: 0, moves: [{to: ok}]}":                    "make it positive",
		"{every: t, moves: [{to: ok}]}":                    "the time of an event cannot depend on time",
		"{at: [0.3, 0.1 + 0.2], moves: [{to: ok}]}":        "the same time twice",
		"{every: 1, moves: [{to: ok, rate: 1}]}":           "its moves have no rate",
		"{from: ok, to: worn, rate: 1}":                    "put it under transitions",
		"{every: 1, to: ok}":                               "belongs to a rule under moves",
		"{every: 1, moves: [{to: ok}, {earn: {cost: 1}}]}": "probabilities that sum to 2 in state ok",
		"{every: 1, moves: [{to: ok, prob: -0.5}]}":        "is negative",
	} {
		_, err := parse(inspected + "  - " + event)
		assert.ErrorContains(t, err, want, event)
	}
	_, err := parse("time: discrete\nmatrix: [[1]]\nevents: [{every: 1, moves: [{to: 0}]}]")
	require.ErrorContains(t, err, "events need time: continuous")

	m := load(t, inspected+"  - {every: interval, moves: [{from: worn, to: ok, prob: t/10}]}")
	_, err = m.WithRespectTo("interval")
	require.ErrorContains(t, err, "shapes the time of an event")
	assert.ErrorContains(t, m.Chain().Events[0].Step.RatesAt(make([]float64, 1), 12), "m.yaml:9: the moves of the event have probabilities that sum to 1.2 in state worn at t = 12")
}
