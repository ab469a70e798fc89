package reduce_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/asymptotic"
	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/numeric/internal/reduce"
)

// A walk on 0..10 that steps up with probability 0.6, whatever its speed.
const ruin = `
time: discrete
eps: 0.001
define: {speed: 0.7 + 0.2*sin(t)}
states: {n: 0..10}
transitions:
  - {when: 0 < n < 10, to: n + 1, prob: 0.6*speed}
  - {when: 0 < n < 10, to: n - 1, prob: 0.4*speed}
  - prob: rest
rewards: {r: n > 0}
initial: 3`

func TestEveryRouteGivesTheLawOfTheHit(t *testing.T) {
	top := (1 - 8.0/27) / (1 - math.Pow(2.0/3, 10))
	for _, route := range []problem.Solver{direct.Solver{}, asymptotic.Solver{}} {
		p := problemtest.Until(t, problemtest.Parse(t, ruin), "n == 0 or n == 10")
		p.ByState = problem.Law
		answers, err := reduce.HitLaw{Route: route}.Solve(t.Context(), p)
		require.NoError(t, err)
		a := answers[0][0]
		assert.InDeltaSlice(t, []float64{1 - top, 0, 0, 0, 0, 0, 0, 0, 0, 0, top}, a.ByState, a.ByStateError+1e-15)
		assert.Less(t, a.ByStateError, 1e-6)
	}
}

// From 0 the chain enters each of 20 states, at a rate or by an event, and is lost as often.
func TestManyEntrancesTakeOnePass(t *testing.T) {
	p := problemtest.Until(t, problemtest.Parse(t, `
time: continuous
states: {n: 0..21}
transitions: [{when: n == 0, for: {k: 1..20}, to: k, rate: k/420}, {from: 0, to: 21, rate: 1/2}, {when: 0 < n < 21, to: 0, rate: 5}]
events: [{at: 1, moves: [{when: n < 21, to: 7, prob: 1/2}]}]
rewards: {r: 0}
initial: 0`), "0 < n < 21")
	p.ByState, p.Horizons, p.Since = problem.Law, []float64{1, math.Inf(1)}, []float64{-1, 1}
	for _, many := range []func(context.Context, *problem.Problem) ([]problem.Answer, error){nil, direct.HitLaws} {
		answers, err := reduce.HitLaw{Route: direct.Solver{}, Many: many}.Solve(t.Context(), p)
		require.NoError(t, err)
		for i, left := range []float64{1 - 1/math.E, 1 / math.E / 2} {
			want := make([]float64, 22)
			for k := range 21 {
				want[k] = left * float64(k) / 420
			}
			want[7] += float64(i) * left
			a := answers[i][0]
			assert.LessOrEqual(t, floats.Distance(want, a.ByState, 1), a.ByStateError+1e-15)
			assert.Less(t, a.ByStateError, 1e-6)
		}
	}
}

func TestInfiniteWhereTheTargetMayBeMissed(t *testing.T) {
	p := problemtest.Until(t, problemtest.Parse(t, ruin), "n == 5")
	p.ByState = problem.Values
	answers, err := reduce.Infinite(direct.Solver{}).Solve(t.Context(), p)
	require.NoError(t, err)
	assert.False(t, answers[0][0].Infinite, "the trap at 0 earns nothing")
	for n, v := range answers[0][0].ByState {
		assert.Equal(t, n > 5, math.IsInf(v, 1), n)
	}
}

// The trapezoid rule is exact for a linear reward, here one that cancels to 1 part in 1e4.
func TestHalfCycleMeetsTheToleranceWhereItsPartsCancel(t *testing.T) {
	p := problemtest.Parse(t, "time: discrete\nmatrix: [[1]]\nrewards: {r: t - 50 + 1e-4}\ninitial: [1]")
	p.Horizons = []float64{100}
	answers, err := reduce.HalfCycle{Route: direct.Solver{}, AtStart: direct.Solver{}}.Solve(t.Context(), p)
	require.NoError(t, err)
	a := answers[0][0]
	assert.InDelta(t, 0.01, a.Value, a.Error)
	assert.False(t, a.Missed)
}
