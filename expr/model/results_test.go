package model_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/operators/chain"
)

const clinic = `
time: continuous
parameters: {fee: 10, onset: 2, double: 2*fee}
define: {load: 1 + t}
states: [well, ill]
transitions:
  - {from: well, to: ill, rate: onset, earn: {cost: fee, visits: 1}}
  - {from: ill, to: well, rate: 3, earn: {visits: load}}
rewards: {cost: {ill: 7}, life: [1, 0.5]}
results:
  ratio: cost/life
  gain: ratio - baseline(ratio)
initial: well`

func rewardNames(c *chain.Chain) (names []string) {
	for _, r := range c.Rewards {
		names = append(names, r.Name)
	}
	return names
}

func TestResultsOfTheFile(t *testing.T) {
	m := load(t, clinic)
	results, err := m.Results(t.Context())
	require.NoError(t, err)
	assert.Equal(t, 3, results.Listed)
	require.Len(t, results.Functions, 1)
	require.Len(t, m.Doubts(), 1)
	assert.ErrorIs(t, m.Doubts()[0], model.ErrNoBaseline)

	chosen, err := m.WithRewards("life")
	require.NoError(t, err)
	results, err = chosen.Results(t.Context())
	assert.NoError(t, err)
	assert.Nil(t, results)

	chosen, err = m.WithResults("gain")
	require.NoError(t, err)
	_, err = chosen.Results(t.Context())
	assert.ErrorIs(t, err, model.ErrNoBaseline)
}

func TestResultWithBaselineAndParameters(t *testing.T) {
	derivative := func(set, wrt string) (*chain.Results, jet.Jet) {
		m, err := load(t, clinic).WithResults("double*ill - baseline(double*cost)")
		require.NoError(t, err)
		m, err = m.WithBaseline(map[string]string{set: "1"})
		require.NoError(t, err)
		m, err = m.WithRespectTo(wrt)
		require.NoError(t, err)
		results, err := m.Results(t.Context())
		require.NoError(t, err)
		return results, results.Functions[0].Jet([]jet.Jet{jet.New(5, 0), jet.New(7, 0)}, jet.Variable(0, 1))
	}
	results, f := derivative("fee", "fee")
	assert.Equal(t, jet.New(20*5-2*7, 2*5), f, "the baseline holds its own fee")
	assert.Equal(t, []chain.Argument{{}, {Baseline: true}}, results.Functions[0].Arguments)
	assert.Equal(t, []string{"ill"}, rewardNames(results.Inputs))
	assert.Equal(t, []float64{2, 7}, at(t, results.Baseline.Rewards[0].Running, 0))
	assert.Nil(t, results.Baseline.Tangent)

	results, f = derivative("onset", "fee")
	assert.Equal(t, jet.New(20*5-20*7, 2*5-2*7), f)
	assert.NotNil(t, results.Baseline.Tangent)
}

func TestFaultsInResults(t *testing.T) {
	for formula, want := range map[string]string{
		"cots/life":            `did you mean "cost"`,
		"cost/t":               "cannot use time",
		"cost/load":            "load depends on the state or on time",
		"2*fee":                "uses no reward",
		"state != ill":         "cannot test the state",
		"baseline(cost, life)": "write baseline(x)",
	} {
		_, err := load(t, clinic).WithResults(formula)
		assert.ErrorContains(t, err, want, formula)
	}
	const start = "time: discrete\nparameters: {a: 1}\nstates: [a, b]\nmatrix: [[0, 1], [1, 0]]\ninitial: b\nresults: "
	for results, want := range map[string]string{
		"{x: y + b, y: x}": "m.yaml:6: the results are circular",
		"{b: 1 - b}":       "m.yaml:6: the result b has the name of",
		"{x: a}":           "a names a state and also what is on line 2",
	} {
		_, err := parse(start + results)
		assert.ErrorContains(t, err, want, results)
	}
	_, err := load(t, clinic).WithBaseline(map[string]string{"fees": "0"})
	assert.ErrorContains(t, err, `did you mean "fee"`)
}

func TestRewardsLinearInWhatMovesEarn(t *testing.T) {
	m, err := load(t, clinic).WithRewards("100*life - cost/2", "exp(-t)*(visits + ill*double*cost)")
	require.NoError(t, err)
	m, err = m.WithRespectTo("fee")
	require.NoError(t, err)
	c := m.Chain()
	assert.Equal(t, []float64{100 - 10, 50 - 3.5}, at(t, c.Rewards[0].Running, 1))
	assert.Equal(t, []float64{-1, 0}, at(t, c.Tangent.Rewards[0].Running, 1))
	assert.InDeltaSlice(t, []float64{2 / math.E, (6 + 140) / math.E}, at(t, c.Rewards[1].Running, 1), 1e-13)

	for _, formula := range []string{"cost^2", "life/cost", "cost*visits", "cost > 1", "ratio"} {
		_, err = m.WithRewards(formula)
		assert.ErrorIs(t, err, model.ErrMeantAsResult, formula)
	}
}

func TestRewardsThatLookLikeResults(t *testing.T) {
	m := load(t, clinic)
	for formula, doubted := range map[string]bool{
		"life^2": true, "1/life": true, "ill/(1 + well)": true, "ill - ill^2": true, "life > 0.7": true,
		"life": false, "2*life/load - 1": false, "ill*life": false, "ill or t > 1": false, "if(ill, life, 0)": false,
	} {
		chosen, err := m.WithRewards(formula)
		require.NoError(t, err)
		if assert.Equal(t, doubted, len(chosen.Doubts()) > 0, formula) && doubted {
			assert.ErrorIs(t, chosen.Doubts()[0], model.ErrMeantAsResult)
		}
	}
	_, err := m.WithRewards("ill/(1 - well)")
	assert.ErrorIs(t, err, model.ErrMeantAsResult)
}
