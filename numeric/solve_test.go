package numeric

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestCurveMeetsTheToleranceOnAnyThreads(t *testing.T) {
	m := parseModel(t, callCentre(100))
	measure := Transient{At: floats.Span(make([]float64, 193), 0, 48)}
	truths := solveAll(t, m, measure, Options{Method: Direct, Tol: 1e-9})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := solveAll(t, m, measure, Options{})
	for i, r := range alone {
		assert.InDelta(t, truths[i].Value, r.Value, r.Error+truths[i].Error, "at %g", *r.At)
		assert.False(t, r.Missed, "at %g", *r.At)
	}
	assert.Equal(t, Direct, alone[1].Method)
	series := solveAll(t, m, measure, Options{Method: Series})
	assert.True(t, series[120].Reliable && !series[120].Missed)
	runtime.GOMAXPROCS(5)
	assert.Equal(t, alone, solveAll(t, m, measure, Options{}))
	assert.Equal(t, series, solveAll(t, m, measure, Options{Method: Series}))
}

func TestResultsComeInTheOrderAskedFor(t *testing.T) {
	m, err := parseModel(t, infiniteServer(1)).WithRewards("busy", "2*n")
	require.NoError(t, err)
	var got []string
	for _, r := range solveAll(t, m, Transient{At: []float64{90, 40, 90}}, Options{Eps: []float64{0.1, 0}}) {
		got = append(got, fmt.Sprintf("%g %g %s", r.Eps, *r.At, r.Reward))
		assert.InDelta(t, map[string]float64{"busy": 1, "2*n": 2}[r.Reward]*infiniteServerMean(r.Eps, *r.At), r.Value, r.Error+1e-13)
	}
	assert.Equal(t, []string{"0.1 90 busy", "0.1 90 2*n", "0.1 40 busy", "0.1 40 2*n", "0.1 90 busy", "0.1 90 2*n", "0 90 busy"}, got[:7])
}

func TestManyEpsShareOneAnchor(t *testing.T) {
	eachKindOfTime(t, 5, func(t *testing.T, g generator) {
		m, all := parseModel(t, threeStates(g)), []float64{0.001, 0.02, 0, 0.004}
		for i, r := range solveAll(t, m, Hitting{Target: "c"}, Options{Eps: all, Order: new(4)}) {
			alone := solveOne(t, m, Hitting{Target: "c"}, Options{Eps: all[i : i+1], Order: new(4)})
			assert.InDeltaSlice(t, alone.Terms, r.Terms, 1e-13)
		}
	})
}

// The infinite-server queue that starts empty has a Poisson law at all times.
func TestWholeLaw(t *testing.T) {
	for _, opt := range []Options{{}, {Method: Direct}, {Order: new(2)}, {Eps: []float64{3}}} {
		opt.ByState = true
		r := solveOne(t, parseModel(t, infiniteServer(0.01)), at(300), opt)
		want := make([]float64, len(r.ByState))
		for n := range want {
			want[n] = distuv.Poisson{Lambda: infiniteServerMean(r.Eps, 300)}.Prob(float64(n))
		}
		assert.LessOrEqual(t, floats.Distance(want, r.ByState, 1), r.ByStateError, r.Method)
		assert.Less(t, r.ByStateError, 1e-6, r.Method)
	}
}

func TestValueFromEveryState(t *testing.T) {
	eachKindOfTime(t, 6, func(t *testing.T, g generator) {
		text, eps := threeStates(g), []float64{0.003}
		for name, measure := range everyMeasure(eps[0], "c") {
			if _, ok := measure.(Transient); ok {
				continue
			}
			var want []float64
			for state := range 3 {
				c := *parseModel(t, text).Chain()
				c.Initial = make([]float64, 3)
				c.Initial[state] = 1
				want = append(want, solveOne(t, &c, measure, Options{Eps: eps, Start: 3, Method: Direct, Tol: 1e-12}).Value)
			}
			for _, opt := range []Options{{}, {Method: Direct}, {Order: new(5)}} {
				opt.Eps, opt.Start, opt.ByState = eps, 3, true
				r := solveOne(t, parseModel(t, text), measure, opt)
				assert.InDeltaSlice(t, want, r.ByState, r.ByStateError+1e-11*r.Value, "%s by %s", name, r.Method)
				assert.Less(t, r.ByStateError, 1e-5*r.Value, "%s by %s", name, r.Method)
			}
		}
	})
}

const fork = `time: continuous
states: [start, won, lost]
matrix: [[rest, 1, %s], [0, 0, 0], [0, 0, 0]]
rewards: {r: %s}
initial: start
`

func TestTargetThatMayBeMissed(t *testing.T) {
	m, err := parseModel(t, fmt.Sprintf(fork, "3", "0")).WithTerminal("1")
	require.NoError(t, err)
	for _, opt := range []Options{{}, {Method: Direct}, {Order: new(2)}} {
		assert.InDelta(t, 0.25, solveOne(t, m, Hitting{Target: "won"}, opt).Value, 1e-6)
	}

	// The way to the target closes, and the reward dies away where it is missed.
	m, err = parseModel(t, lifetime("continuous", "exp(-t)", "0")).WithTerminal("1")
	require.NoError(t, err)
	assert.InDelta(t, 1-1/math.E, solveOne(t, m, Hitting{Target: "down"}, Options{}).Value, 1e-6)
	m, err = parseModel(t, lifetime("continuous", "exp(-(t - 500)^2)", "0")).WithTerminal("1")
	require.NoError(t, err)
	assert.InDelta(t, -math.Expm1(-math.Sqrt(math.Pi)), solveOne(t, m, Hitting{Target: "down"}, Options{}).Value, 1e-6)
	r := solveOne(t, parseModel(t, fmt.Sprintf(fork, "3", "exp(-t)")), Hitting{Target: "won"}, Options{})
	assert.InDelta(t, 0.8, r.Value, 1e-6)
}

func TestIllPosedQuestions(t *testing.T) {
	const flip = "time: discrete\nstates: [a, b]\nmatrix: [[0, 1], [1, 0]]\nrewards: {r: [1, 0]}\ninitial: a"
	timed, order := fmt.Sprintf(fork, "3", "1"), Options{Order: new(1)}
	for _, c := range []struct {
		text    string
		measure Measure
		opt     Options
		want    string
	}{
		{timed, Hitting{Target: "won"}, Options{}, `may be missed.*\{lost\}`},
		{fmt.Sprintf(fork, "0*t", "1"), Hitting{Target: "lost"}, Options{}, `cannot be reached.*\{start; won\}`},
		{lifetime("continuous", "exp(-t)", "1"), Hitting{Target: "down"}, Options{}, `not reached the target with probability 0.368.* up`},
		{lifetime("discrete", "0.5^(t + 1)", "1"), Hitting{Target: "down"}, Options{}, `not reached the target with probability 0.289`},
		{lifetime("continuous", "1/(1 + t)", "1"), Hitting{Target: "down"}, Options{}, `may never do so`},
		{timed, at(50), order, `2 closed classes \(\{won\}, \{lost\}\)`},
		{flip, at(50), order, `period 2`},
		{lifetime("continuous", "1 - t/4", "[1, 0]"), at(9), Options{}, `from up to down is negative.*t = 4\.0`},
		{lifetime("continuous", "1 - t/4", "[1, 0]"), at(9), Options{Method: Direct}, `negative.*t = 4\.0`},
		{lifetime("discrete", "t/18.5", "[1, 2]"), Cumulative{Horizon: 30}, Options{}, `t = 19`},
		{lifetime("continuous", "0", "exp(t)"), Discounted{Alpha: 0.5}, Options{}, `overflows`},
		{infiniteServer(1), at(1e18), Options{Method: Direct}, `too coarse`},
		{lifetime("discrete", "0", "exp(0.0499*t)"), Discounted{Alpha: 0.05}, Options{}, `overflows`},
		{flip, at(2.5), Options{}, `whole number`},
		{flip, at(2), Options{Start: 3}, `before the start`},
		{flip, Transient{}, Options{}, `at least one time`},
		{flip, Discounted{}, Options{}, `alpha must be above 0`},
		{flip, nil, Options{}, `use a Discounted`},
		{flip, at(2), Options{Order: new(MaxOrder + 1)}, `limit is 0 to 60`},
		{flip, at(2), Options{Order: new(1), Method: Direct}, `belong to the series`},
		{flip, at(2), Options{Tol: math.NaN()}, `finite number`},
		{callCentre(1000), at(30), Options{Order: new(30), MaxMemory: 1 << 20}, `raise the limit`},
	} {
		_, err := Solve(t.Context(), parseModel(t, c.text), c.measure, c.opt)
		require.Error(t, err, c.want)
		assert.Regexp(t, c.want, err.Error())
	}
}

// By time 40 the discount has made the fault irrelevant.
func TestFaultThatDoesNotMatter(t *testing.T) {
	for _, time := range []string{"discrete", "continuous"} {
		m := parseModel(t, lifetime(time, "0.4 - t/100", "[1, 0]"))
		truth := solveOne(t, m, Discounted{Alpha: 1, Horizon: 39}, Options{Method: Direct, Tol: 1e-10})
		for _, opt := range []Options{{}, {Method: Direct}, {Order: new(3)}} {
			r := solveOne(t, m, Discounted{Alpha: 1}, opt)
			assert.InDelta(t, truth.Value, r.Value, r.Error+truth.Error)
		}
	}
}

// The table ends when the discount is 2e-11.
func TestRewardThatEndsLate(t *testing.T) {
	for _, time := range []string{"discrete", "continuous"} {
		m := parseModel(t, lifetime(time, "0", "price(t)*(t >= 3)")+"tables: {price: {x: [0, 49], y: [2, 2], interpolate: linear}}")
		want := 2 * math.Exp(-1.5) / map[string]float64{"discrete": -math.Expm1(-0.5), "continuous": 0.5}[time]
		r := solveOne(t, m, Discounted{Alpha: 0.5}, Options{})
		assert.InDelta(t, want, r.Value, r.Error)
		assert.False(t, r.Missed)
		_, err := Solve(t.Context(), m, Discounted{Alpha: 0.05}, Options{})
		require.ErrorContains(t, err, "price")
	}
}

func TestConcurrentCalls(t *testing.T) {
	eachKindOfTime(t, 7, func(t *testing.T, g generator) {
		m, opt := parseModel(t, threeStates(g)), Options{Eps: []float64{0.01, 0.3}}
		var group sync.WaitGroup
		for _, measure := range everyMeasure(0.01, "c") {
			want := solveAll(t, m, measure, opt)
			for range 3 {
				group.Go(func() {
					got, err := Solve(t.Context(), m, measure, opt)
					assert.NoError(t, err)
					assert.Equal(t, want, got)
				})
			}
		}
		group.Wait()
	})
}

func TestProgressAndCancellation(t *testing.T) {
	m, measure := parseModel(t, callCentre(100)), Cumulative{Horizon: 240}
	for _, opt := range []Options{{}, {Method: Direct}, {Order: new(2)}} {
		var shares []float64
		opt.Progress = func(done float64) { shares = append(shares, done) }
		solveOne(t, m, measure, opt)
		require.Greater(t, len(shares), 1)
		assert.True(t, slices.IsSorted(shares))
		assert.InDelta(t, 1, shares[len(shares)-1], 0)

		ctx, cancel := context.WithCancel(t.Context())
		opt.Progress = func(float64) { cancel() }
		_, err := Solve(ctx, m, measure, opt)
		require.ErrorIs(t, err, context.Canceled)
	}
}

// X' = X/2 + sin θ + noise, whose mean obeys the same recurrence.
func TestRealState(t *testing.T) {
	const text = `time: discrete
eps: 0.01
states: {x: {interval: [%g, %g], nodes: %d}}
kernel: normal(y, x/2 + sin(t), 1)
rewards: {mean: x}
initial: {distribution: "normal(x, 0, 1)"}
`
	var want float64
	for j := range 200 {
		want = want/2 + math.Sin(0.01*float64(j))
	}
	m := parseModel(t, fmt.Sprintf(text, -9.0, 11.0, 48))
	for _, opt := range []Options{{}, {Order: new(4)}} {
		r := solveOne(t, m, at(200), opt)
		assert.True(t, r.Reliable, r.Warnings)
		assert.Equal(t, Series, r.Method)
		assert.InDelta(t, want, r.Value, r.Error)
		assert.Less(t, r.Error, 2e-6)
	}
	d, err := Check(t.Context(), m, 0, 10, Options{})
	require.NoError(t, err)
	assert.NotNil(t, d.Doeblin)

	coarse := solveOne(t, parseModel(t, fmt.Sprintf(text, -9.0, 11.0, 14)), at(200), Options{})
	assert.True(t, coarse.Missed)
	assert.InDelta(t, want, coarse.Value, *coarse.QuadratureError)
	assert.Regexp(t, "raise nodes", coarse.Warnings)

	// The law drifts out of the interval.
	drifting := strings.Replace(fmt.Sprintf(text, -11.0, 11.0, 48), "sin(t)", "3*t", 1)
	assert.Regexp(t, "mass", solveOne(t, parseModel(t, drifting), at(200), Options{}).Warnings)
}

func TestCheck(t *testing.T) {
	d, err := Check(t.Context(), parseModel(t, fmt.Sprintf(fork, `"if(t < 2, 1, 3)"`, "1")), 0, 5, Options{})
	require.NoError(t, err)
	assert.Equal(t, [][]int{{1}, {2}}, d.Classes)
	assert.Equal(t, 1, d.TransientStates)
	require.Len(t, d.Breaks, 1)
	assert.InDelta(t, 2, d.Breaks[0].At, 1e-14)

	d, err = Check(t.Context(), parseModel(t, infiniteServer(1)), 0, 5, Options{})
	require.NoError(t, err)
	assert.Equal(t, 1, d.Period)
	assert.InDelta(t, 0.5, d.Memory, 0.1)

	_, err = Check(t.Context(), parseModel(t, lifetime("continuous", "1 - 2*exp(-1e6*(t - 3)^2)", "1")), 0, 5, Options{})
	require.ErrorContains(t, err, "negative")
	_, err = Check(t.Context(), parseModel(t, infiniteServer(1)), 0, 1e12, Options{})
	require.ErrorContains(t, err, "too often")
}
