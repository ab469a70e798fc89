package chain_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

func pairArrivals() chain.Rules {
	return chain.Rules{
		Variables: []string{"n"},
		Start:     []int{0},
		Moves: func(theta jet.Jet, s []int, move func([]int, jet.Jet)) {
			move([]int{s[0] + 2}, theta.Add(jet.Const(1)))
			move([]int{s[0] - 1}, jet.Const(float64(s[0])))
		},
		Rewards: []chain.StateReward{{Name: "n", Value: func(s []int) float64 { return float64(s[0]) }}},
		Targets: map[string]func([]int) bool{"busy": func(s []int) bool { return s[0] > 2 }},
	}
}

func TestRulesAreCutAfterTheFirstStepOutside(t *testing.T) {
	first, err := chain.FromRules(pairArrivals(), chain.Spec{Time: chain.Continuous})
	require.NoError(t, err)
	c, err := first.Truncation().Widen(t.Context(), chain.Cuts{{Variable: "n", Level: 2}})
	require.NoError(t, err)

	assert.Equal(t, "n=4", c.States.Name(c.Len()-1))
	assert.Equal(t, []int32{2, 0, 3, 1, 4, 2, 3}, c.Pattern.Col)
	rates := make([]float64, 7)
	require.NoError(t, c.RatesAt(rates, 6))
	assert.Equal(t, []float64{7, 1, 7, 2, 7, 3, 4}, rates)
	assert.Equal(t, []float64{1, 0, 0, 0, 0}, c.Initial)
	assert.Equal(t, []float64{0, 1, 2, 3, 4}, c.Rewards[0].Running.Const)
	marks, err := c.States.Select("busy")
	require.NoError(t, err)
	assert.Equal(t, []bool{false, false, false, true, true}, marks)
}

func TestFaultsInRules(t *testing.T) {
	for want, spoil := range map[string]func(*chain.Rules){
		"Moves is nil":     func(r *chain.Rules) { r.Moves = nil },
		"2 elements for 1": func(r *chain.Rules) { r.Start = []int{0, 0} },
		"negative element": func(r *chain.Rules) { r.Start = []int{-1} },
		"one of Value":     func(r *chain.Rules) { r.Rewards = []chain.StateReward{{}} },
		"from n=0 leads to [-1]": func(r *chain.Rules) {
			r.Moves = func(_ jet.Jet, s []int, move func([]int, jet.Jet)) { move([]int{s[0] - 1}, jet.Const(1)) }
		},
		"leads to []": func(r *chain.Rules) {
			r.Moves = func(_ jet.Jet, _ []int, move func([]int, jet.Jet)) { move(nil, jet.Const(1)) }
		},
	} {
		rules := pairArrivals()
		spoil(&rules)
		_, err := chain.FromRules(rules, chain.Spec{Time: chain.Continuous})
		assert.ErrorContains(t, err, want)
	}
}

func TestRulesShowWhereTheyTurnOn(t *testing.T) {
	rules := pairArrivals()
	rules.Rewards[0].Value = func(s []int) float64 { return float64(max(s[0]-4999, 0)) }
	c, err := chain.FromRules(rules, chain.Spec{Time: chain.Continuous})
	require.NoError(t, err)
	assert.Equal(t, [][]float64{{3, 5000}}, c.Truncation().Thresholds("busy"))
}

func TestThreeVariablesHaveATotal(t *testing.T) {
	cuts := chain.FirstCuts([]chain.Cut{{Variable: "a"}, {Variable: "b", Axis: 1}, {Variable: "c", Axis: 2, First: 1}}, []float64{40, 0, 1})
	assert.Equal(t, chain.Cut{Variable: "a + b + c", Axis: chain.Total, First: 1, Level: 64}, cuts[3])
	assert.False(t, cuts.Beyond([]float64{54, 9, 1}))
	assert.True(t, cuts.Beyond([]float64{54, 9, 2}))
	assert.True(t, cuts.Allow([]float64{54, 9, 2}, []float64{53, 9, 3}))
	assert.False(t, cuts.Allow([]float64{54, 9, 2}, []float64{54, 9, 3}))
}
