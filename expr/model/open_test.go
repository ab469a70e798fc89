package model_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/operators/chain"
)

const openQueue = `time: discrete
parameters: {p: 0.25}
states: {mode: [off, on], n: 1..}
transitions:
  - {to: {n: n + 1, mode: on}, prob: p}
  - {when: n > 1, to: {n: n - 1}, prob: "min(n, 700)/1400"}
  - prob: rest
rewards: {long: n >= 90, odd: "mod(n, 7) < 3"}
`

func TestWideningKeepsTheQuestion(t *testing.T) {
	m, err := load(t, openQueue+"initial: {mode: off, n: 1}").WithRespectTo("p")
	require.NoError(t, err)
	m, err = m.WithRewards("p*n")
	require.NoError(t, err)
	require.Equal(t, chain.Cuts{{Variable: "n", Axis: 1, First: 1, Level: 32}}, m.Chain().Truncation().Cuts())

	c, err := m.Chain().Truncation().Widen(t.Context(), chain.Cuts{{Variable: "n", Axis: 1, First: 1, Level: 2}})
	require.NoError(t, err)
	assert.Equal(t, []string{"mode=off, n=1", "mode=on, n=1", "mode=on, n=2", "mode=on, n=3"}, names(c))
	assert.InDeltaSlice(t, []float64{0, 0, 0.25, 0, 0, 0, 0.25, 0, 0, 2.0 / 1400, 0, 0.25, 0, 0, 3.0 / 1400, 0}, dense(t, c, c.Rates, 0), 1e-16)
	assert.Equal(t, []float64{1, 1, 2, 3}, at(t, c.Tangent.Rewards[0].Running, 0))

	_, masses, err := m.On(c).Marginal("n", []float64{1, 2, 3, 4})
	require.NoError(t, err)
	assert.Equal(t, []float64{3, 3, 4}, masses)
}

func TestThresholds(t *testing.T) {
	c := load(t, openQueue+"initial: stationary").Chain()
	assert.Subset(t, c.Truncation().Thresholds("n=5000")[0], []float64{91, 700, 5000})
	for _, level := range c.Truncation().Thresholds("")[0] {
		assert.LessOrEqual(t, level, 700.0, "a condition that oscillates has no last change")
	}
}

func TestFirstCutsHoldTheInitialLaw(t *testing.T) {
	const head = "time: continuous\nstates: {n: 0..}\ntransitions: [{to: n - 1, rate: n}]\ninitial: "
	for initial, least := range map[string]int{"5000": 5001, "{0: 0.5, 300: 0.5}": 301, `{distribution: "poisson(n, 3000)"}`: 3300} {
		assert.GreaterOrEqual(t, load(t, head+initial).Chain().Len(), least, initial)
	}
}

func TestFaultsOfOpenRanges(t *testing.T) {
	const head = "time: continuous\nstates: {n: 0..}\n"
	for text, want := range map[string]string{
		head + "matrix: [[0]]":                           "n has no upper end, which needs rules",
		head + still + "initial: {distribution: 1}":      "initial does not fall off in n",
		head + still + "rewards: {r: [1, 2]}":            "give a formula",
		head + "transitions: [{to: n - 1, rate: 1}]":     "n is a whole number from 0 up",
		head + "transitions: [{for: {k: 1..}, rate: 1}]": "a range such as 0..10",
		"time: continuous\nstates: {n: ..5}\n" + still:   "a range such as 0..10",
		"time: continuous\nstates: {n: 0...}\n" + still:  "a range such as 0..10",
	} {
		_, err := parse(text)
		assert.ErrorContains(t, err, want, text)
	}
}
