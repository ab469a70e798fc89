package model_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/operators/chain"
)

func names(c *chain.Chain) (all []string) {
	for i := range c.Len() {
		all = append(all, c.States.Name(i))
	}
	return all
}

const tunnel = `time: discrete
states: {health: [well, sick, dead], years: 0..2}
reachable: true
transitions:
  - {when: health == well, to: {health: sick, years: 1}, prob: 0.1}
  - {when: health == sick, to: {health: "if(years == 2, dead, well)", years: 0}, prob: 0.25}
  - {when: health == sick, to: {years: 2}, prob: rest}
  - {when: health != sick, prob: rest}
rewards: {ill: health == sick}
initial: {health: well, years: 0}
`

func TestNamedValues(t *testing.T) {
	m := load(t, tunnel)
	c := m.Chain()
	assert.Equal(t, []string{"health=well, years=0", "health=sick, years=1", "health=sick, years=2", "health=dead, years=0"}, names(c))
	assert.Equal(t, []float64{0, 0.1, 0, 0, 0.25, 0, 0.75, 0, 0, 0, 0, 0.25, 0, 0, 0, 0}, dense(t, c, c.Rates, 0))

	labels, masses, err := m.Marginal("health", []float64{1, 2, 3, 4})
	require.NoError(t, err)
	assert.Equal(t, []string{"well", "sick", "dead"}, labels)
	assert.Equal(t, []float64{1, 5, 4}, masses)

	for _, text := range []string{"sick", "health=sick", `health == "sick"`, "years > 0"} {
		marks, err := c.States.Select(text)
		require.NoError(t, err, text)
		assert.Equal(t, []bool{false, true, true, false}, marks, text)
	}
}

func TestFaultsNameTheValues(t *testing.T) {
	const head = "time: continuous\nstates: {health: [well, sick], n: 0..1}\ntransitions:\n"
	for text, want := range map[string]string{
		head + "- {to: {health: sik}, rate: 1}":                        `health has no value "sik"; did you mean "sick"?`,
		head + "- {to: {health: health + 1}, rate: 1}":                 "health is one of well",
		head + "- {when: health > 0, rate: 1}":                         "health is a name and not a number",
		head + "- {to: {n: 1}, rate: sick}":                            "write health == sick",
		head + "- {to: {n: 1}, rate: 1/(health == sick)}":              "health=well, n=0",
		flows + "matrix: [[rest, 1/(state == b)], [1, rest]]":          "state == b",
		head + "- {rate: 0}\ninitial: {health: 1, n: 0}":               `health has no value "1"`,
		"time: continuous\nstates: {a: 0..9999, b: 0..9999}\n" + still: "reachable: true",
	} {
		_, err := parse(text)
		assert.ErrorContains(t, err, want, text)
	}
}

// The search has to give the chain on all combinations, less what cannot be reached.
func TestReachableIsTheClosureOfTheStart(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		text := "time: continuous\nstates: {a: 0..5, b: -2..3}\ninitial: {a: 2, b: 0}\ntransitions:\n"
		for range 3 {
			text += fmt.Sprintf("- {when: a + b != %d, to: {a: 'mod(a + %d, 6)', b: 'min(b + %d, 3)'}, rate: abs(a - %d)*(1 + t)}\n",
				random.IntN(6), random.IntN(4), random.IntN(3), random.IntN(6))
		}
		whole, found := load(t, text).Chain(), load(t, text+"reachable: true").Chain()
		rates, n := dense(t, whole, whole.Rates, 1), whole.Len()
		reached := make([]bool, n)
		var visit func(i int)
		visit = func(i int) {
			reached[i] = true
			for j := range n {
				if rates[i*n+j] > 0 && !reached[j] {
					visit(j)
				}
			}
		}
		visit(2*6 + 2)
		var wantNames []string
		var wantRates []float64
		for k, rate := range rates {
			if i, j := k/n, k%n; reached[i] && reached[j] {
				if wantRates = append(wantRates, rate); i == j {
					wantNames = append(wantNames, whole.States.Name(i))
				}
			}
		}
		require.Equal(t, wantNames, names(found), text)
		require.Equal(t, wantRates, dense(t, found, found.Rates, 1), text)
	}
}

func TestSearchFromTheLowestState(t *testing.T) {
	m := load(t, "time: continuous\nstates: {n: 0..1e12}\nwhere: n >= 3\nreachable: true\ninitial: stationary\n"+
		"transitions: [{when: n < 7, to: n + 2, rate: 1}, {to: 3, rate: 1}]")
	assert.Equal(t, []string{"n=3", "n=5", "n=7"}, names(m.Chain()))
}

func TestErrorsHaveTypes(t *testing.T) {
	_, err := parse(flows + "matrix: [[rest, demnd], [1, rest]]")
	fault, ok := errors.AsType[*chain.ModelError](err)
	require.True(t, ok)
	assert.Equal(t, chain.Position{File: "m.yaml", Line: 3, Column: 17}, fault.Position)
	assert.NotErrorIs(t, err, chain.ErrLimit)

	_, err = parse("time: continuous\nstates: {a: 0..9999, b: 0..9999}\n" + still)
	assert.ErrorIs(t, err, chain.ErrLimit)
	fault, ok = errors.AsType[*chain.ModelError](err)
	require.True(t, ok)
	assert.Equal(t, 2, fault.Line)

	c := load(t, flows+"matrix: [[rest, 1 - t], [1, rest]]").Chain()
	fault, ok = errors.AsType[*chain.ModelError](c.RatesAt(make([]float64, 2), 3))
	require.True(t, ok)
	assert.Equal(t, 3, fault.Line)
}

func TestLoadingCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	const large = "time: continuous\nstates: {n: 0..4e7}\ntransitions: [{to: 'min(n + 1, 4e7)', rate: 1}]\ninitial: 0\n"
	for _, text := range []string{large, large + "reachable: true"} {
		_, err := model.ParseContext(ctx, "m.yaml", []byte(text), model.Options{})
		assert.ErrorIs(t, err, context.Canceled)
	}
}

func TestSymbolsAreNoTypos(t *testing.T) {
	const head = flows + "initial: a\nrewards: {a: 1, cost: 0}\ntransitions: [{from: a, to: b, rate: 1, earn: "
	assert.Empty(t, load(t, head+"{A: 1}}]").Warnings())
	assert.Len(t, load(t, head+"{Cost: 1}}]").Warnings(), 1)
}
