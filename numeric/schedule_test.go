package numeric

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func discreteThreeStates(t *testing.T, seed uint64) Model {
	return parseModel(t, threeStates(generator{rand.New(rand.NewPCG(seed, 1)), true}))
}

func scheduleOne(t *testing.T, m Model, measure Measure, a func(int) float64, opt Options) Result {
	t.Helper()
	results, err := SolveSchedule(t.Context(), m, measure, a, opt)
	require.NoError(t, err)
	return results[0]
}

func steppedMeasures() []Measure {
	return []Measure{Discounted{Alpha: 0.4}, Discounted{Alpha: 0.1, Horizon: 9}, Discounted{Horizon: 9}, Hitting{Target: "c"}, Hitting{Target: "c", Alpha: 0.2}}
}

func schedules() map[string]func(int) float64 {
	return map[string]func(int) float64{
		"constant": func(int) float64 { return 1 },
		"root":     func(k int) float64 { return math.Sqrt(float64(k)) },
		"weekly":   func(k int) float64 { return float64(k%7) - 4 },
		"late":     func(k int) float64 { return float64(min(k/5, 1) * 4) },
	}
}

// stepByHand sums the scheduled chain of threeStates over more steps than matter.
func stepByHand(t *testing.T, m Model, measure Measure, theta func(int) float64) float64 {
	c := m.Chain()
	discounted, _ := measure.(Discounted)
	hitting, stops := measure.(Hitting)
	law, flow := append([]float64{}, c.Initial...), make([]float64, 3)
	off, reward := make([]float64, len(c.Pattern.Col)), make([]float64, 3)
	var sum float64
	for k := range int(cmp.Or(discounted.Horizon, 300)) {
		require.NoError(t, c.Rewards[0].Running.At(reward, theta(k)))
		require.NoError(t, c.RatesAt(off, theta(k)))
		sum += math.Exp(-(discounted.Alpha+hitting.Alpha)*float64(k)) * floats.Dot(law, reward)
		if stops {
			law[2] = 0
		}
		c.Pattern.VecMul(flow, off, law)
		floats.Add(law, flow)
	}
	return sum
}

func TestScheduleErrorFallsWithTheOrder(t *testing.T) {
	m := discreteThreeStates(t, 1)
	for name, a := range schedules() {
		for _, measure := range steppedMeasures() {
			for order := range 5 {
				miss := func(eps float64) float64 {
					truth := stepByHand(t, m, measure, func(k int) float64 { return eps * a(k) })
					r := scheduleOne(t, m, measure, a, Options{Eps: []float64{eps}, Order: &order})
					miss := math.Abs(r.Value - truth)
					assert.True(t, r.Reliable)
					assert.GreaterOrEqual(t, r.Error, miss)
					assert.Less(t, r.Error, 2*miss+2e-9*truth)
					return miss
				}
				eps := []float64{1e-4, 1e-4, 1e-3, 2e-3, 4e-3}[order]
				assert.InDelta(t, order+1, math.Log2(miss(2*eps)/miss(eps)), 0.25, "%s, %#v, order %d", name, measure, order)
			}
		}
	}
}

func TestScheduleMeetsTheTolerance(t *testing.T) {
	m := discreteThreeStates(t, 2)
	for name, a := range schedules() {
		for _, measure := range steppedMeasures() {
			truth := stepByHand(t, m, measure, func(k int) float64 { return 0.03 * a(k) })
			for asked, used := range map[Method]Method{Auto: Direct, Direct: Direct, Series: Series} {
				r := scheduleOne(t, m, measure, a, Options{Eps: []float64{0.03}, Method: asked, Tol: 1e-8})
				assert.Equal(t, []any{used, 0.03, true, false}, []any{r.Method, r.Eps, r.Reliable, r.Missed}, name)
				assert.InDelta(t, truth, r.Value, r.Error+1e-14*truth, name)
				assert.LessOrEqual(t, r.Error, 1e-8*r.Value, name)
			}
		}
	}
}

func TestScheduleSaysWhenTheSeriesDiverges(t *testing.T) {
	m, a := parseModel(t, twoStates), func(k int) float64 { return float64(k * k) }
	r := scheduleOne(t, m, Discounted{Alpha: 0.1}, a, Options{Method: Series})
	truth := scheduleOne(t, m, Discounted{Alpha: 0.1}, a, Options{Tol: 1e-10})
	assert.True(t, r.Missed)
	assert.NotEmpty(t, r.Warnings)
	assert.InDelta(t, truth.Value, r.Value, r.Error)
}

func TestScheduleKIsTheUsualSeries(t *testing.T) {
	m := discreteThreeStates(t, 3)
	for _, measure := range []Measure{Discounted{Alpha: 0.4}, Hitting{Target: "c"}, Hitting{Target: "c", Alpha: 0.2}} {
		for _, kind := range []Derivatives{Exact, FD, Fit} {
			opt := Options{Eps: []float64{0.02}, Order: new(8), Derivatives: kind}
			got := scheduleOne(t, m, measure, func(k int) float64 { return float64(k) }, opt)
			assert.InEpsilonSlice(t, solveOne(t, m, measure, opt).Terms, got.Terms, 1e-9, "%#v, %s", measure, kind)
		}
	}
}

func TestScheduleOneIsTheStationaryPerturbation(t *testing.T) {
	m, measure := parseModel(t, twoStates), Discounted{Alpha: 0.2}
	r := scheduleOne(t, m, measure, func(int) float64 { return 1 }, Options{Eps: []float64{1}, Order: new(2)})
	for k, words := range []string{"mu G r", "beta mu G P1 G r", "1/2 beta mu G P2 G r + beta^2 mu G P1 G P1 G r"} {
		assert.InEpsilon(t, evalOne(t, m, measure, words, Options{}).Value, r.Terms[k], 1e-13)
	}
}

// Tens of millions of steps matter here, and none has to be taken for the terms.
func TestScheduleAtRest(t *testing.T) {
	m, measure := parseModel(t, twoStates), Discounted{Alpha: 2e-6}
	r := scheduleOne(t, m, measure, schedules()["late"], Options{Order: new(1)})
	want := 0.04 * evalOne(t, m, measure, "beta^6 mu P^5 G P1 G r", Options{}).Value
	assert.InEpsilon(t, want, r.Terms[1], 1e-9)
	assert.True(t, r.Reliable)
	second := 0.04 * 0.04 * evalOne(t, m, measure, "mu G P1 G P1 G r", Options{}).Value
	assert.InEpsilon(t, 1.25*second, r.Error, 0.1)
}

// Theorems 1 and 2 with arbitrary a_k, and the recipe from raw differences, by
// their printed sums.
func TestPrintedSumsOverTheSteps(t *testing.T) {
	const alpha, eps, steps = 0.5, 0.05, 120
	m := parseModel(t, strings.Replace(twoStates, "sin(t)", "sin(t + 1)", 1))
	a, opt := schedules()["weekly"], Options{Eps: []float64{eps}}
	at := func(step, order int) *mat.Dense { // times β
		matrices, err := Derive(t.Context(), m, Derivation{At: float64(step), Order: order}, opt)
		require.NoError(t, err)
		var scaled mat.Dense
		scaled.Scale(math.Exp(-alpha), matrices[order])
		return &scaled
	}
	p, p1, p2 := at(0, 0), at(0, 1), at(0, 2)
	var resolvent, value mat.Dense
	resolvent.Sub(mat.NewDiagDense(2, []float64{1, 1}), p)
	require.NoError(t, value.Solve(&resolvent, mat.NewDense(2, 1, []float64{1, 0})))
	powers := make([]mat.Dense, steps)
	for k := range powers {
		powers[k].Pow(p, k)
	}
	word := func(factors ...mat.Matrix) float64 {
		var product mat.Dense
		product.Product(append(factors, &value)...)
		return product.At(0, 0)
	}
	var first, second, raw float64
	for k := range steps {
		first += a(k) * word(&powers[k], p1)
		second += a(k) * a(k) / 2 * word(&powers[k], p2)
		for l := k + 1; l < steps; l++ {
			second += a(k) * a(l) * word(&powers[k], p1, &powers[l-k-1], p1)
		}
		raw += word(&powers[k], at(k, 0)) - word(&powers[k], p)
	}

	differences, err := SolveDifferences(t.Context(), m, Discounted{Alpha: alpha}, opt)
	require.NoError(t, err)
	assert.InEpsilonSlice(t, []float64{value.At(0, 0), raw}, differences[0].Terms, 1e-11)
	opt.Order = new(2)
	assert.InEpsilonSlice(t, []float64{value.At(0, 0), eps * first, eps * eps * second},
		scheduleOne(t, m, Discounted{Alpha: alpha}, a, opt).Terms, 1e-11)
}

func TestDifferencesErrorFallsWithTheOrder(t *testing.T) {
	m := discreteThreeStates(t, 4)
	for _, measure := range steppedMeasures() {
		for order := range 4 {
			miss := func(eps float64) float64 {
				truth := stepByHand(t, m, measure, func(k int) float64 { return eps * float64(k+3) })
				results, err := SolveDifferences(t.Context(), m, measure, Options{Eps: []float64{eps}, Order: &order, Start: 3})
				require.NoError(t, err)
				assert.True(t, results[0].Reliable)
				assert.InDelta(t, truth, results[0].Value, results[0].Error)
				return math.Abs(results[0].Value - truth)
			}
			eps := []float64{1e-4, 1e-4, 1e-3, 3e-3}[order]
			assert.InDelta(t, order+1, math.Log2(miss(2*eps)/miss(eps)), 0.25, "%#v, order %d", measure, order)
		}
	}
}

// Derivatives do not see a step, and the raw differences do.
func TestDifferencesSeeAStep(t *testing.T) {
	m := parseModel(t, strings.Replace(twoStates, "sin(t)", "(t > 0.025)", 1))
	results, err := SolveDifferences(t.Context(), m, Discounted{Alpha: 0.2}, Options{Order: new(12)})
	require.NoError(t, err)
	assert.InDelta(t, solveOne(t, m, Discounted{Alpha: 0.2}, Options{Tol: 1e-12}).Value, results[0].Value, 1e-9)
}

func TestScheduleOnARealState(t *testing.T) {
	m := parseModel(t, `time: discrete
eps: 0.01
states: {x: {interval: [-7, 7], nodes: 24}}
kernel: normal(y, x/2 + sin(t), 1)
rewards: {r: x^2}
initial: stationary
`)
	a, measure := func(k int) float64 { return float64(k) }, Discounted{Alpha: 0.5}
	want := solveOne(t, m, measure, Options{Method: Direct, Tol: 1e-9})
	got := scheduleOne(t, m, measure, a, Options{Order: new(6)})
	assert.InEpsilon(t, want.Value, got.Value, 1e-8)
	assert.InEpsilon(t, *want.QuadratureError, *got.QuadratureError, 0.01)
	assert.GreaterOrEqual(t, got.Error, *got.QuadratureError)
}

func TestScheduleRefusals(t *testing.T) {
	m, discounted, one := parseModel(t, twoStates), Discounted{Alpha: 0.3}, schedules()["constant"]
	sloped := parseModel(t, strings.Replace(twoStates, "sin(t)", "t", 1))
	jumps := parseModel(t, strings.Replace(twoStates, "discrete", "continuous", 1))
	for want, c := range map[string]struct {
		m       Model
		measure Measure
		a       func(int) float64
		opt     Options
	}{
		"no schedule":                        {m, discounted, nil, Options{}},
		"leave the start out":                {m, discounted, one, Options{Start: 2}},
		"a discounted or a hitting":          {m, Cumulative{Horizon: 5}, one, Options{}},
		"discrete time":                      {jumps, discounted, one, Options{}},
		"by state":                           {m, discounted, one, Options{ByState: true}},
		"+Inf at step 3":                     {m, discounted, func(k int) float64 { return 1 / float64(k-3) }, Options{}},
		"at step 4, where the schedule is -": {sloped, discounted, func(k int) float64 { return float64(k/4) * -1e3 }, Options{Order: new(1)}},
		"is infinite":                        {m, discounted, func(k int) float64 { return math.Pow(1.2, float64(k)) }, Options{Order: new(3)}},
		"2^30 steps":                         {m, Discounted{Alpha: 1e-12}, one, Options{}},
		"limit on work":                      {m, Discounted{Alpha: 1e-7}, schedules()["root"], Options{Order: new(30)}},
	} {
		_, err := SolveSchedule(t.Context(), c.m, c.measure, c.a, c.opt)
		assert.ErrorContains(t, err, want)
	}
	_, err := SolveDifferences(t.Context(), m, discounted, Options{Derivatives: FD})
	assert.ErrorContains(t, err, "without derivatives")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = SolveSchedule(ctx, m, discounted, one, Options{Order: new(1)})
	assert.ErrorIs(t, err, context.Canceled)
}
