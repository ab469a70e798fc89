package numeric

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Term k of the mean of an infinite-server queue is (-ε)^k λ⁽ᵏ⁾ / μ^(k+1).
func TestTermsToOrderThirty(t *testing.T) {
	const eps, clock = 0.2, 100.0
	r := solveOne(t, parseModel(t, infiniteServer(eps)), at(clock), Options{Order: new(30)})
	require.Len(t, r.Terms, 31)
	for k, term := range r.Terms[1:9] {
		k := float64(k + 1)
		want := 2.5 * math.Pow(-eps/2, k) * math.Sin(eps*clock+k*math.Pi/2)
		assert.InDelta(t, want, term, 1e-13, "term %g", k)
	}
	assert.InDelta(t, infiniteServerMean(eps, clock), r.Value, r.Error)
}

// Three units fail at the rate λ each and are repaired one at a time. The mean
// time until all are down is 1/(6λ³) + 1/(3λ²) + 1/(2λ) + ..., some 1e20 times
// that of a repair, and term 1 is that of a lifetime with the rate 1/mean.
func TestRareFailuresKeepTheirDigits(t *testing.T) {
	m := parseModel(t, `time: continuous
eps: 1.0e-23
states: {failed: 0..3}
transitions:
  - {when: failed < 3, to: {failed: failed + 1}, rate: (3 - failed)*1e-7*(1 + 0.5*sin(t))}
  - {when: failed > 0, to: {failed: failed - 1}, rate: 1}
rewards: {time: 1}
initial: {failed: 0}
`)
	const lambda = 1e-7
	first := 1 / (3 * lambda)
	second := (1 + first) / (2 * lambda)
	mean := first + second + (1+second)/lambda
	measure := Hitting{Target: "failed == 3"}
	r := solveOne(t, m, measure, Options{Order: new(5)})
	assert.InEpsilon(t, mean, r.Terms[0], 1e-13)
	assert.InEpsilon(t, -1.5e-23*mean*mean, r.Terms[1], 1e-6)
	truth := solveOne(t, m, measure, Options{Method: Direct, Tol: 1e-11})
	assert.InDelta(t, truth.Value, r.Value, r.Error+truth.Error)
	assert.Less(t, r.Error, 1e-9*mean)
}

func callCentre(servers int) string {
	return fmt.Sprintf(`time: continuous
parameters: {c: %d}
states: {n: 0..2*c}
transitions:
  - {when: n < 2*c, to: {n: n + 1}, rate: c*(11 + 1.5*sin(2*pi*t/24))}
  - {when: n > 0, to: {n: n - 1}, rate: "12*min(n, c) + 6*max(n - c, 0)"}
rewards: {waiting: "max(n - c, 0)"}
initial: {n: 0}
`, servers)
}

// With 1,000 servers the stationary law spans more than the range of a float64.
func TestLawBeyondTheRangeOfFloats(t *testing.T) {
	m := parseModel(t, callCentre(1000))
	r, truth := solveOne(t, m, at(30), Options{}), solveOne(t, m, at(30), Options{Method: Direct, Tol: 1e-8})
	assert.Equal(t, Series, r.Method)
	assert.InDelta(t, truth.Value, r.Value, r.Error+truth.Error)
	assert.False(t, r.Missed)
}

// The reward 1/(1+θ) gives a series that diverges like k!.
func TestPadeResumsADivergentSeries(t *testing.T) {
	m := parseModel(t, "time: continuous\neps: 0.1\nstates: [only]\nmatrix: [[0]]\nrewards: {r: 1/(1 + t)}\ninitial: only")
	// The integral of e^-s/(1 + s/10) is 10 e^10 E1(10), by its continued fraction.
	var fraction float64
	for k := 60.0; k > 0; k-- {
		fraction = k / (1 + k/(10+fraction))
	}
	r := solveOne(t, m, Discounted{Alpha: 1}, Options{Method: Series, Tol: 3e-3})
	assert.Equal(t, Pade, r.Method)
	assert.InDelta(t, 10/(10+fraction), r.Value, r.Error)
}

// On a quadratic, a fit through three samples is exact. The paper's first
// difference is off by the step times the second coefficient.
func TestFiniteDifferences(t *testing.T) {
	m := parseModel(t, `time: discrete
eps: 0.001
states: [a, b]
matrix: [[rest, 0.3 + 0.2*t - 0.1*t^2], [0.4, rest]]
rewards: {r: [1, 5]}
initial: a
`)
	for name, measure := range everyMeasure(0.001, "b") {
		exact := solveOne(t, m, measure, Options{Order: new(2)})
		fit := solveOne(t, m, measure, Options{Derivatives: Fit, FDStep: 4})
		assert.InDeltaSlice(t, exact.Terms, fit.Terms, 1e-9*exact.Value, name)

		fd := solveOne(t, m, measure, Options{Derivatives: FD, FDStep: 4})
		truth := solveOne(t, m, measure, Options{Method: Direct, Tol: 1e-11})
		assert.True(t, fd.Reliable, name)
		assert.InDelta(t, truth.Value, fd.Value, fd.Error, name)
		assert.Greater(t, math.Abs(fd.Terms[1]-exact.Terms[1]), 1e-9, name)
	}
	for backward, want := range map[bool]float64{false: 0.2 - 0.1*0.004, true: 0.2 + 0.1*0.004} {
		matrices, err := Derive(t.Context(), m, Derivation{Order: 2, Backward: backward}, Options{Derivatives: FD, FDStep: 4})
		require.NoError(t, err)
		assert.InDelta(t, want, matrices[1].At(0, 1), 1e-12)
		assert.InDelta(t, 0.2, matrices[2].At(0, 0), 1e-9)
	}
}

func TestSensitivitiesAgainstDifferences(t *testing.T) {
	eachKindOfTime(t, 4, func(t *testing.T, g generator) {
		const eps, h = 0.002, 1e-4
		text := threeStates(g)
		for parameter, value := range map[string]float64{"gain": 1, "price": 2, "share": 0.3} {
			m, err := parseModel(t, text).WithRespectTo(parameter)
			require.NoError(t, err)
			for name, measure := range everyMeasure(eps, "c") {
				shifted := func(by float64) float64 {
					m := parseModelWith(t, text, map[string]string{parameter: fmt.Sprint(value + by)})
					return solveOne(t, m, measure, Options{Eps: []float64{eps}, Method: Direct, Tol: 1e-13}).Value
				}
				want := (8*(shifted(h)-shifted(-h)) - shifted(2*h) + shifted(-2*h)) / (12 * h)
				for _, opt := range []Options{{}, {Method: Direct}, {Order: new(7)}} {
					opt.Eps = []float64{eps}
					r := solveOne(t, m, measure, opt)
					label := fmt.Sprintf("%s in %s by %s", name, parameter, r.Method)
					assert.True(t, r.Sensitivity.Reliable, label)
					assert.InDelta(t, want, r.Sensitivity.Value, r.Sensitivity.Error+1e-8*r.Value, label)
					assert.Less(t, r.Sensitivity.Error, 1e-5*r.Value, label)
				}
			}
		}
	})
}

func TestWarningsNameTheCause(t *testing.T) {
	pair := func(eps float64, rate string) string {
		return fmt.Sprintf("time: continuous\neps: %g\nstates: [a, b]\nmatrix: [[rest, %q], [1, rest]]\nrewards: {r: [0, 1]}\ninitial: a", eps, rate)
	}
	const queue = `time: continuous
eps: 0.001
states: {n: 0..400}
transitions:
  - {when: n < 400, to: {n: n + 1}, rate: 0.5 + logistic(40*(1 - t))}
  - {when: n > 0, to: {n: n - 1}, rate: 1}
rewards: {r: n}
initial: {n: 0}
`
	for want, k := range map[string]known{
		"terms diverge":           {text: pair(3, "1 + 0.9*sin(t)"), measure: at(50)},
		"step or kink at time 99": {text: pair(0.01, "if(t < 0.99, 1, 3)"), measure: at(100)},
		"pulse":                   {text: pair(0.01, "1 + 0.2*exp(-((t - 0.98)/0.001)^2)"), measure: at(100)},
		"not yet forgotten":       {text: pair(0.01, "1 + t"), measure: at(1)},
		"draining an overload":    {text: queue, measure: at(1500)},
	} {
		r := solveOne(t, parseModel(t, k.text), k.measure, Options{Order: new(4)})
		assert.False(t, r.Reliable, want)
		assert.Regexp(t, want, r.Warnings)
		assert.Regexp(t, "auto method", r.Warnings)
	}
}

// A node of the sweep may fall on the step itself.
func TestCumulativeAcrossAStep(t *testing.T) {
	m := parseModel(t, "time: discrete\neps: 1e-8\nstates: [a, b]\nmatrix: [[rest, 0.1 + 0.2*(t < 4)], [0.2, rest]]\nrewards: {r: [0, 1]}\ninitial: a")
	r := solveOne(t, m, Cumulative{Horizon: 1e9}, Options{Order: new(2)})
	assert.InDelta(t, 4e8*0.6+6e8/3, r.Value, r.Error)
	assert.Less(t, r.Error, 100.0)
}

// In discrete time a condition can hold at one step alone, as for a lump sum.
func TestOneStepSpikeIsSeen(t *testing.T) {
	for _, spike := range []int{3, 8, 9, 16, 250, 1001} {
		m := parseModel(t, fmt.Sprintf(`time: discrete
eps: 0.001
states: [a, b]
matrix: [[rest, 0.002 + 0.1*(t == %g)], [0.001, rest]]
rewards: {r: [1, 0]}
initial: stationary
`, float64(spike)/1000))
		for i, measure := range []Measure{at(1200), Discounted{Alpha: 0.001}, Hitting{Target: "b"}, Cumulative{Horizon: 9000}} {
			start := []float64{-20000, 0, 0, 0}[i]
			truth := solveOne(t, m, measure, Options{Start: start, Method: Direct, Tol: 1e-9})
			r := solveOne(t, m, measure, Options{Start: start})
			assert.InDelta(t, truth.Value, r.Value, r.Error+truth.Error, "%#v with a spike at %d", measure, spike)
		}
	}
}

// The sweep for the first reward's higher orders passes its limit on anchors.
func TestSweepThatFailsServesNoSecondReward(t *testing.T) {
	m := parseModel(t, `time: continuous
eps: 0.084
define: {burst: exp(100*(cos(1.14*t + 1.26) - 1))}
states: [a, b, c]
matrix: [[rest, 0.01*(0.2 + burst), 0], [0.5, rest, 0.003*burst], [0, 0.4, rest]]
rewards: {down: [0, 0, 1], up: [1, 1, 0]}
initial: a
`)
	results := solveAll(t, m, Cumulative{Horizon: 339}, Options{})
	assert.InDelta(t, 339, results[0].Value+results[1].Value, results[0].Error+results[1].Error)
}

// At a peak the odd terms nearly vanish, so approximants agree without being right.
func TestPadeAtAPeak(t *testing.T) {
	m := parseModel(t, `time: discrete
eps: 0.00025
states: {n: 0..16}
transitions:
  - {when: n < 16, to: {n: n + 1}, prob: 0.3375*(0.714 + 0.1554*cos(2*pi*t))}
  - {when: n > 0, to: {n: n - 1}, prob: 0.3375}
  - {prob: rest}
rewards: {busy: n > 0}
initial: {n: 0}
`)
	truth := solveOne(t, m, at(4000), Options{Method: Direct, Tol: 1e-10})
	r := solveOne(t, m, at(4000), Options{Method: Series})
	assert.InDelta(t, truth.Value, r.Value, r.Error)
}
