package numeric

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

// assertExact holds a result to a closed form, and to the tolerance.
func assertExact(t *testing.T, want float64, r Result, context ...any) {
	t.Helper()
	assert.True(t, r.Reliable && !r.Missed, "%v %v", r.Warnings, context)
	assert.InDelta(t, want, r.Value, r.Error+4e-15*math.Abs(want), "%v", context)
}

func assertSlope(t *testing.T, want float64, r Result) {
	t.Helper()
	assert.InDelta(t, want, r.Sensitivity.Value, r.Sensitivity.Error+1e-9*math.Abs(want))
	assert.Less(t, r.Sensitivity.Error, 1e-4*math.Abs(want))
}

// The count of the events in a sum is known in whole numbers.
func TestAnEventCountsAtTheStartAndNotAtTheEnd(t *testing.T) {
	for _, every := range [][2]float64{{1, 10}, {7, 10}, {1, 12}, {1, 3}} {
		m := parseModel(t, fmt.Sprintf("time: continuous\nstates: [on]\ninitial: on\nevents: [{every: %g/%g, moves: [{earn: {count: 1}}]}]", every[0], every[1]))
		for _, eps := range [][2]float64{{1, 1}, {1, 100}, {3, 10}, {7, 1}} {
			clock := func(k float64) float64 { return k * every[0] * eps[1] / (every[1] * eps[0]) }
			opt := Options{Eps: []float64{eps[0] / eps[1]}, ByState: true}
			for _, r := range solveAll(t, m, Starts{Of: Cumulative{}, At: []float64{clock(-3), clock(3), clock(7), clock(29)}, Until: new(clock(29))}, opt) {
				want := 29 - max(math.Round(*r.Start/clock(1)), 0)
				assertExact(t, want, r, every, eps)
				assert.InDelta(t, want, r.ByState[0], r.ByStateError)
			}
			opt.Start, opt.ByState = clock(1003), false
			for _, r := range solveAll(t, m, Horizons{Of: Cumulative{}, Lengths: []float64{clock(3), clock(6), clock(9), clock(12)}, Intervals: true}, opt) {
				assertExact(t, 3, r, every, eps)
			}
			opt.Start = clock(3)
			assertExact(t, 3e9, solveOne(t, m, Cumulative{Horizon: clock(3e9)}, opt), every, eps)
		}
	}
}

func TestEventsOfOneTimeApplyInOrder(t *testing.T) {
	m := parseModel(t, `
time: continuous
states: [a, b, c]
events:
  - {every: 0.1, first: 0.3, moves: [{from: a, to: b, earn: {paid: 1}}]}
  - {at: 0.1 + 0.2, moves: [{from: b, to: c, earn: {paid: 10}}]}
  - {every: 0.15, first: 0.3, moves: [{from: b, earn: {paid: 1000}}, {from: c, to: a, prob: t < 0.4, earn: {paid: 100}}]}
initial: a`)
	r := solveOne(t, m, Cumulative{Horizon: 0.35}, Options{ByState: true})
	assertExact(t, 111, r)
	assert.InDeltaSlice(t, []float64{111, 110, 100}, r.ByState, r.ByStateError)
	assertExact(t, 11, solveOne(t, m, Hitting{Target: "c"}, Options{}), "the target stops it between two events")
}

const annuity = `
time: continuous
parameters: {mu: 0.03}
states: [alive, dead]
transitions: [{from: alive, to: dead, rate: mu}]
events: [{every: 1, moves: [{from: alive, earn: {paid: %s}}]}]
initial: alive`

func TestAnnuitiesDue(t *testing.T) {
	const alpha = 0.05
	v := math.Exp(-0.03 - alpha)
	for amount, want := range map[string][2]float64{ // the value, and its derivative in mu
		"1":              {1 / (1 - v), -v / ((1 - v) * (1 - v))},
		"t":              {v / ((1 - v) * (1 - v)), -v * (1 + v) / ((1 - v) * (1 - v) * (1 - v))},
		"mod(t, 7) == 0": {1 / (1 - math.Pow(v, 7)), -7 * math.Pow(v, 7) / ((1 - math.Pow(v, 7)) * (1 - math.Pow(v, 7)))},
		"t <= 19":        {(1 - math.Pow(v, 20)) / (1 - v), 20*math.Pow(v, 20)/(1-v) - v*(1-math.Pow(v, 20))/((1-v)*(1-v))},
		"t == 90":        {math.Pow(v, 90), -90 * math.Pow(v, 90)},
	} {
		m, err := parseModel(t, fmt.Sprintf(annuity, amount)).WithRespectTo("mu")
		require.NoError(t, err)
		for _, method := range []Method{Auto, Direct} {
			r := solveOne(t, m, Discounted{Alpha: alpha}, Options{Method: method})
			assertExact(t, want[0], r, amount, method)
			assertSlope(t, want[1], r)
		}
	}
	m := parseModel(t, fmt.Sprintf(annuity, "1"))
	assertExact(t, -1/math.Expm1(-0.03), solveOne(t, m, Hitting{Target: "dead"}, Options{Method: Direct}))
	for _, r := range solveAll(t, m, Starts{Of: Discounted{Alpha: alpha}, At: []float64{0, 0.25, 7}}, Options{}) {
		assertExact(t, math.Pow(v, math.Ceil(*r.Start)-*r.Start)/(1-v), r)
	}
}

const proofTested = `
time: continuous
parameters: {found: 0.9}
states: [ok, unseen, known]
transitions: [{from: ok, to: unseen, rate: 0.2}]
events: [{every: 1, first: 1, moves: [{from: unseen, to: %s, prob: found}]}]
rewards: {time: 1}
initial: ok`

func TestATargetThatOnlyEventsReach(t *testing.T) {
	m, err := parseModel(t, fmt.Sprintf(proofTested, "known")).WithRespectTo("found")
	require.NoError(t, err)
	for _, method := range []Method{Auto, Direct} { // the tests up to the failure, and those that miss it
		r := solveOne(t, m, Hitting{Target: "known"}, Options{Method: method})
		assertExact(t, -1/math.Expm1(-0.2)+1/0.9-1, r, method)
		assertSlope(t, -1/0.81, r)
	}
	_, err = Solve(t.Context(), parseModel(t, fmt.Sprintf(proofTested, "ok")), Hitting{Target: "known"}, Options{})
	assert.ErrorContains(t, err, "cannot be reached")
}

func TestThePeriodicLawUnderEvents(t *testing.T) {
	m, err := parseModel(t, fmt.Sprintf(proofTested, "ok")).WithRewards("unseen")
	require.NoError(t, err)
	fail := -math.Expm1(-0.2)
	before := fail / (1 - 0.1*(1-fail)) // u = 0.1 u + (1 - 0.1 u) fail
	for _, r := range solveAll(t, m, Transient{At: []float64{50, 1e9}}, Options{}) {
		assertExact(t, before, r, *r.At)
	}
}

const emptied = `
time: continuous
states: {n: 0..%s}
transitions: [{when: n < 400, to: n + 1, rate: 50}, {to: n - 1, rate: n}]
events: [{at: 100, moves: [{to: 0, earn: {removed: n}}]}]
rewards: {present: n}
initial: 0`

func TestTheSeriesWaitsUntilAnEventIsForgotten(t *testing.T) {
	m, err := parseModel(t, fmt.Sprintf(emptied, "400")).WithRewards("present")
	require.NoError(t, err)
	results := solveAll(t, m, Transient{At: []float64{100, 101, 200}}, Options{Order: new(1)})
	assertExact(t, 50, results[0])
	assertExact(t, 50, results[2])
	assert.False(t, results[1].Reliable)
	assert.Contains(t, results[1].Warnings[0], "the event at")

	sum := solveOne(t, m, Cumulative{Horizon: 200}, Options{Order: new(1)})
	assert.False(t, sum.Reliable)
	assert.InDelta(t, 50*198, sum.Value, sum.Error)
	assertExact(t, 50*198, solveOne(t, m, Cumulative{Horizon: 200}, Options{}))
}

func TestEventsOnAnOpenRange(t *testing.T) {
	results := solveAll(t, parseModel(t, fmt.Sprintf(emptied, "")), Horizons{Of: Cumulative{}, Lengths: []float64{100, 101}, Intervals: true}, Options{})
	for i, want := range []float64{50 * 99, 0, 50 / math.E, 50} {
		assertExact(t, want, results[i], i)
	}
}

// Arrivals pile up, and every 2 units of time each pile is taken away with probability 1/2.
func TestEventsFromGo(t *testing.T) {
	size := func(state []int) float64 { return float64(state[0]) }
	c, err := chain.FromRules(chain.Rules{
		Variables: []string{"n"}, Start: []int{0},
		Moves:   func(_ jet.Jet, state []int, move func([]int, jet.Jet)) { move([]int{state[0] + 1}, jet.Const(3)) },
		Rewards: []chain.StateReward{{Name: "counted", Value: func([]int) float64 { return 0 }}},
		Events: []chain.StateEvent{{
			Times: chain.Times{Every: 2},
			Moves: func(_ jet.Jet, _ []int, move func([]int, jet.Jet)) { move([]int{0}, jet.Const(0.5)) },
			Earn:  []chain.StateReward{{Name: "counted", Value: size}},
		}},
	}, chain.Spec{Time: chain.Continuous})
	require.NoError(t, err)
	assertExact(t, 0+6+9+10.5, solveOne(t, c, Cumulative{Horizon: 8}, Options{}))
}

func TestNoToolLeavesOutAnEventInSilence(t *testing.T) {
	m := parseModel(t, fmt.Sprintf(annuity, "1/(t - 7)"))
	_, err := Check(t.Context(), m, 0, 10, Options{})
	require.ErrorContains(t, err, "divides by 0")
	_, err = Solve(t.Context(), m, at(1), Options{Eps: []float64{0}})
	require.ErrorContains(t, err, "give an eps above 0")
	assert.Contains(t, solveOne(t, m, at(1), Options{}).Warnings[0], "paid at instants")

	m = parseModel(t, fmt.Sprintf(proofTested, "ok"))
	d, err := Check(t.Context(), m, 0, 3, Options{})
	require.NoError(t, err)
	assert.Equal(t, [][]int{{1}, {2}}, d.Classes)
	assert.ElementsMatch(t, [][]int{{0, 1}, {2}}, d.ClassesWithEvents)
	assert.Len(t, d.Breaks, 2)
	assert.Contains(t, evalOne(t, m, Discounted{Alpha: 1}, "mu G r", Options{}).Warnings, eventsLeftOut)
	assert.Contains(t, compareOne(t, m, Discounted{Alpha: 1}, Sweep{}, Options{Eps: []float64{1}}).Warnings, eventsLeftOut)
}
