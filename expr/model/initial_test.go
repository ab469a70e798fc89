package model_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
)

func TestInitialFromOutside(t *testing.T) {
	const (
		head  = "time: continuous\nrewards: {r: 1}\n"
		named = head + "states: [up, a=1, periodic]\ntransitions: [{from: up, to: periodic, rate: 1}]\ninitial: up"
		count = head + "states: {n: 0..5}\ntransitions: [{when: n < 5, to: n + 1, rate: 1}]\n"
		pair  = head + "states: {a: 0..2, b: [low, high]}\ntransitions: [{to: {a: 0}, rate: 1}]\ninitial: stationary"
	)
	for _, c := range [][3]string{
		{named, "", "up"}, {named, "a=1", "a=1"}, {named, "periodic", "periodic"},
		{count, "3", "n=3"}, {count, "n = 4", "n=4"}, {count + "initial: 1", "stationary", "stationary law"},
		{count + "initial: periodic", "", "periodic law"}, {count + "initial: 1", "periodic", "periodic law"},
		{count + "parameters: {periodic: 2}\ninitial: periodic", "", "n=2"},
		{pair, "a=min(2, 7), b=high", "a=2, b=high"},
	} {
		m, err := model.Parse("m.yaml", []byte(c[0]), model.Options{Initial: c[1]})
		require.NoError(t, err, c)
		assert.Empty(t, m.Warnings(), c)
		switch chain := m.Chain(); {
		case chain.Initial != nil:
			assert.Equal(t, c[2], chain.States.Name(slices.Index(chain.Initial, 1)))
		case chain.Periodic:
			assert.Equal(t, c[2], "periodic law")
		default:
			assert.Equal(t, c[2], "stationary law")
		}
	}
	for initial, message := range map[string]string{
		"9":       "the initial state: initial sets n to 9",
		"perodic": "write initial: periodic",
		"m=1":     "the initial state: ",
	} {
		_, err := model.Parse("m.yaml", []byte(count), model.Options{Initial: initial})
		assert.ErrorContains(t, err, message)
	}
}

func TestTablesGiveTheirPeriods(t *testing.T) {
	c := load(t, `
time: continuous
eps: 0.5
tables:
  day: {x: [0, 8, 17], y: [1, 5, 3], interpolate: step, period: 24}
  week: {x: [0, 2, 4, 6], y: [1, 2, 2, 1], interpolate: fourier, period: 7}
  trend: {x: [0, 1000], y: [1, 2], interpolate: linear, extend: hold}
states: [up, down]
matrix: [[rest, day(t - 3)*trend(t)], [week(floor(t/24)), rest]]
initial: up`).Chain()
	assert.Equal(t, math.Inf(1), c.Cycle(0).Period)
	y := c.Cycle(3000)
	assert.Equal(t, [2]float64{336, math.Inf(1)}, [2]float64{y.Period, y.To})
	assert.InEpsilon(t, 2000, y.From, 1e-12)
}
