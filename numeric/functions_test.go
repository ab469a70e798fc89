package numeric_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
	"github.com/slowchain/slowchain/operators/chain"
)

// The law of n is Poisson. Its mean m solves m' = a + 4 sin(εt) - m, and term k of
// that is (-ε)^k times the k-th derivative of the arrival rate.
const poissonQueue = `
time: continuous
eps: 0.1
parameters: {a: 10, shift: 0}
states: {n: 0..70}
transitions:
  - {when: n < 70, to: n + 1, rate: a + 4*sin(t)}
  - {to: n - 1, rate: n}
rewards: {mean: n + shift, square: (n + shift)^2, one: 1}
results: {variance: square - mean^2}
initial: 0`

func poissonMean(a, t float64) float64 {
	const eps = 0.1
	return a*(1-math.Exp(-t)) + 4*(math.Sin(eps*t)-eps*math.Cos(eps*t)+eps*math.Exp(-t))/(1+eps*eps)
}

func withResults(t *testing.T, set map[string]string, results ...string) *model.Model {
	t.Helper()
	m, err := model.Parse("queue.yaml", []byte(poissonQueue), model.Options{Set: set})
	require.NoError(t, err)
	m, err = m.WithResults(results...)
	require.NoError(t, err)
	return m
}

func assertMeets(t *testing.T, want float64, got numeric.Estimate) {
	t.Helper()
	assert.True(t, got.Reliable)
	assert.InDelta(t, want, got.Value, got.Error+1e-14*math.Abs(want))
	assert.LessOrEqual(t, got.Error, 1e-6*math.Abs(want))
}

func TestToleranceHoldsWhereTheArgumentsCancel(t *testing.T) {
	times := []float64{40, 0.5}
	for _, method := range []numeric.Method{numeric.Auto, numeric.Direct} {
		m := withResults(t, map[string]string{"shift": "300"})
		results, err := numeric.Solve(t.Context(), m, numeric.Transient{At: times}, numeric.Options{Method: method})
		require.NoError(t, err)
		require.Len(t, results, 8)
		for i, at := range times {
			mean, variance := results[4*i], results[4*i+3]
			assert.Equal(t, [2]string{"mean", "variance"}, [2]string{mean.Reward, variance.Reward})
			assert.Equal(t, at, *variance.At)
			assert.False(t, variance.Missed)
			assertMeets(t, 300+poissonMean(10, at), mean.Estimate)
			assertMeets(t, poissonMean(10, at), variance.Estimate)
		}
	}
}

func TestTermsOfAResultAndOfItsDerivative(t *testing.T) {
	m, err := withResults(t, nil, "a*variance").WithRespectTo("a")
	require.NoError(t, err)
	results, err := numeric.Solve(t.Context(), m, numeric.Transient{At: []float64{40}}, numeric.Options{Order: new(3)})
	require.NoError(t, err)
	sin, cos := math.Sincos(4)
	mean := []float64{10 + 4*sin, -0.4 * cos, -0.04 * sin, 0.004 * cos}
	r := results[0]
	assert.InDeltaSlice(t, []float64{10 * mean[0], 10 * mean[1], 10 * mean[2], 10 * mean[3]}, r.Terms, 1e-10)
	assert.InDeltaSlice(t, []float64{mean[0] + 10, mean[1], mean[2], mean[3]}, r.Sensitivity.Terms, 1e-10)
	assert.InDelta(t, r.Terms[0]+r.Terms[1]+r.Terms[2]+r.Terms[3], r.Value, 1e-13)
	assert.InDelta(t, 10*poissonMean(10, 40), r.Value, r.Error)
}

func TestBaselineAndSensitivity(t *testing.T) {
	m, err := withResults(t, nil, "mean/baseline(mean)").WithBaseline(map[string]string{"a": "5"})
	require.NoError(t, err)
	m, err = m.WithRespectTo("a")
	require.NoError(t, err)
	results, err := numeric.Solve(t.Context(), m, numeric.Transient{At: []float64{2}}, numeric.Options{})
	require.NoError(t, err)
	assertMeets(t, poissonMean(10, 2)/poissonMean(5, 2), results[0].Estimate)
	assertMeets(t, (1-math.Exp(-2))/poissonMean(5, 2), results[0].Sensitivity.Estimate)
}

func TestResultsAtTheEdgeOfTheirFormulas(t *testing.T) {
	m := withResults(t, nil, "square/mean", "variance - mean", "sqrt(one - 1)", "1/(variance - mean)", "variance > mean")
	results, err := numeric.Solve(t.Context(), m, numeric.Transient{At: []float64{0, 3}}, numeric.Options{})
	require.NoError(t, err)
	assert.True(t, results[0].Undefined && !results[0].Reliable)
	assert.Contains(t, results[0].Warnings[0], "has no value at time 0")

	zero, root, pole, jump := results[6], results[7], results[8], results[9]
	for _, r := range []numeric.Result{zero, root} {
		assert.True(t, r.Reliable && !r.Missed, r.Reward)
		assert.InDelta(t, 0, r.Value, r.Error)
	}
	assert.Less(t, zero.Error, 1e-8)
	assert.False(t, pole.Reliable)
	assert.True(t, jump.Missed)
	assert.InDelta(t, 1, jump.Error, 1e-12)
}

func TestResultByState(t *testing.T) {
	results, err := numeric.Solve(t.Context(), withResults(t, nil, "mean/one"), numeric.Discounted{Alpha: 1}, numeric.Options{ByState: true})
	require.NoError(t, err)
	r := results[0]
	assert.InDelta(t, (10+0.4/1.01+6)/2, r.ByState[6], r.ByStateError)
}

func TestBaselineWithOtherStates(t *testing.T) {
	m, err := model.Parse("m.yaml", []byte(`
time: discrete
parameters: {low: 0}
states: {n: low..2}
transitions: [{prob: 1}]
rewards: {held: n - low}
results: {change: baseline(held) > held - 2}
initial: 2`), model.Options{})
	require.NoError(t, err)
	m, err = m.WithBaseline(map[string]string{"low": "1"})
	require.NoError(t, err)
	results, err := numeric.Solve(t.Context(), m, numeric.Cumulative{Horizon: 1}, numeric.Options{ByState: true})
	require.NoError(t, err)
	assert.True(t, math.IsNaN(results[1].ByState[0]))
	assert.Equal(t, []float64{1, 1}, results[1].ByState[1:])
	assert.Contains(t, results[1].Warnings[0], "the baseline does not share")
}

func TestCompareTakesResults(t *testing.T) {
	m, err := withResults(t, nil, "variance/baseline(mean)").WithBaseline(map[string]string{"a": "6"})
	require.NoError(t, err)
	sweep := numeric.Sweep{Order: 2, HoldTheta: true, Derivatives: []numeric.Derivatives{numeric.Exact}}
	found, err := numeric.Compare(t.Context(), m, numeric.Transient{At: []float64{40}}, sweep, numeric.Options{Eps: []float64{0.1, 0.02, 0.01, 0.005}})
	require.NoError(t, err)
	require.Len(t, found, 1)
	assert.InDelta(t, poissonMean(10, 40)/poissonMean(6, 40), found[0].Direct[0].Value, 1e-9)
	for k, a := range found[0].Approximations {
		assert.InDelta(t, k+1, *a.Slope, 0.1)
	}
}

func ExampleSolve_functionOfResults() {
	coin, err := chain.FromFunc(2, func(_ jet.Jet, set chain.Setter) {
		set(0, 1, jet.Const(0.2))
		set(1, 0, jet.Const(0.6))
	}, chain.Spec{Rewards: []chain.RewardSpec{{Values: []float64{0, 2}}, {Values: []float64{0, 4}}}})
	if err != nil {
		panic(err)
	}
	variance := chain.Function{
		Name:      "variance",
		Arguments: []chain.Argument{{Reward: 0}, {Reward: 1}},
		Jet:       func(x []jet.Jet, _ jet.Jet) jet.Jet { return x[1].Sub(x[0].Mul(x[0])) },
	}
	results, err := numeric.Solve(context.Background(), &chain.Results{Inputs: coin, Functions: []chain.Function{variance}},
		numeric.Transient{At: []float64{50}}, numeric.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s %.4f\n", results[0].Reward, results[0].Value)
	// Output: variance 0.7500
}
