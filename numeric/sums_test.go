package numeric

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/expr/model"
)

// competing is alive at the time t, from s, with probability exp(-k (t² - s²)), and
// then ends in the states a and b as 1 to 3.
func competing(t *testing.T, reward, terminal string) *model.Model {
	t.Helper()
	m, err := parseModel(t, `
time: continuous
parameters: {k: 1}
states: [alive, a, b]
transitions: [{from: alive, to: a, rate: k*t/2}, {from: alive, to: b, rate: 3*k*t/2}]
initial: alive`).WithRewards(reward)
	require.NoError(t, err)
	m, err = m.WithTerminal(terminal)
	require.NoError(t, err)
	return m
}

func TestHorizonsInAnyOrder(t *testing.T) {
	lengths := []float64{2, 0, 0.5, 2, 1e6}
	for i, r := range solveAll(t, competing(t, "alive", "0"), Horizons{Of: Cumulative{}, Lengths: lengths}, Options{}) {
		assert.Equal(t, lengths[i], *r.Horizon)
		assertExact(t, math.SqrtPi/2*math.Erf(lengths[i]), r, i)
	}
}

func TestEachIntervalKeepsItsDigits(t *testing.T) {
	lengths := floats.Span(make([]float64, 8), 0, 7)
	measure := Horizons{Of: Hitting{Target: "a, b"}, Lengths: lengths, Intervals: true}
	for i, r := range solveAll(t, competing(t, "0", "1"), measure, Options{AbsTol: 1e-300})[1:] {
		assertExact(t, math.Exp(-float64(i*i))-math.Exp(-float64((i+1)*(i+1))), r, i)
	}
	c := *competing(t, "0", "1").Chain()
	c.Initial = []float64{0, 1, 0}
	for i, r := range solveAll(t, &c, measure, Options{})[:2] {
		assert.Equal(t, float64(1-i), r.Value, "a start in the target counts once")
	}
}

func TestListsTakeOnePass(t *testing.T) {
	m, times := parseModel(t, infiniteServer(1)), floats.Span(make([]float64, 50), 0, 49)
	one := solveOne(t, m, Cumulative{Horizon: 50}, Options{Method: Direct}).Work.Products
	for _, measure := range []Measure{
		Horizons{Of: Cumulative{}, Lengths: times}, Horizons{Of: Cumulative{}, Lengths: times, Intervals: true},
		Starts{Of: Cumulative{}, At: times, Until: new(50.0)},
	} {
		assert.Less(t, solveAll(t, m, measure, Options{Method: Direct})[0].Work.Products, 5*one, "a pass for each would take 25 times")
	}
}

func TestValueFromEachStart(t *testing.T) {
	m, err := competing(t, "0", "state == a").WithRespectTo("k")
	require.NoError(t, err)
	for _, until := range []*float64{new(2.0), nil} {
		for _, r := range solveAll(t, m, Starts{Of: Hitting{Target: "a, b"}, At: []float64{1.5, 0, 1}, Until: until}, Options{ByState: true}) {
			want := 0.25
			if until != nil {
				exposure := 4 - *r.Start**r.Start
				want *= -math.Expm1(-exposure)
				assertSlope(t, exposure*math.Exp(-exposure)/4, r)
			}
			assertExact(t, want, r)
			assert.InDeltaSlice(t, []float64{want, 1, 0}, r.ByState, r.ByStateError+1e-15)
		}
	}
}

func TestStartsCrossOtherLists(t *testing.T) {
	var got [][2]float64
	for _, r := range solveAll(t, competing(t, "alive", "0"), Starts{Of: Transient{At: []float64{2, 1}}, At: []float64{1, 0}}, Options{}) {
		got = append(got, [2]float64{*r.Start, *r.At})
		assertExact(t, math.Exp(*r.Start**r.Start-*r.At**r.At), r)
	}
	assert.Equal(t, [][2]float64{{1, 2}, {1, 1}, {0, 2}, {0, 1}}, got)
}

func TestLawOfTheStateThatIsHit(t *testing.T) {
	for horizon, hit := range map[float64]float64{0: 1, 1: 1 - 1/math.E} {
		r := solveOne(t, competing(t, "1", "0"), Hitting{Target: "a, b", Alpha: 3, Horizon: horizon, Law: true}, Options{})
		assert.LessOrEqual(t, floats.Distance([]float64{0, hit / 4, 3 * hit / 4}, r.ByState, 1), r.ByStateError+1e-15)
		assert.Less(t, r.ByStateError, 1e-6)
	}
}

func TestExpectationFromEveryState(t *testing.T) {
	for _, r := range solveAll(t, parseModel(t, infiniteServer(0.1)), Transient{At: []float64{0.5, 1e4}, Values: true}, Options{}) {
		for _, n := range []int{0, 7} { // each of those at the start is still there with probability exp(-2t)
			assert.InDelta(t, infiniteServerMean(0.1, *r.At)+float64(n)*math.Exp(-2**r.At), r.ByState[n], r.ByStateError+1e-12)
		}
	}
}

func TestInfiniteValuesByState(t *testing.T) {
	m := parseModel(t, `
time: discrete
states: [risky, safe, goal, gain, loss]
matrix: [[0, 0.5, 0, 0.25, 0.25], [0, 0.75, 0.25, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1]]
rewards: {both: [1, 1, 0, 1, -1], bounded: [1, 1, 0, 0, 0]}
initial: risky`)
	_, err := Solve(t.Context(), m, Hitting{Target: "goal"}, Options{})
	require.ErrorContains(t, err, "the sum is infinite")
	results := solveAll(t, m, Hitting{Target: "goal"}, Options{ByState: true})
	both, bounded := results[0], results[1]
	assert.True(t, both.Undefined && math.IsNaN(both.ByState[0]))
	assert.InDelta(t, 4, both.ByState[1], both.ByStateError+1e-15)
	assert.Equal(t, []float64{0, math.Inf(1), math.Inf(-1)}, both.ByState[2:])
	assert.Contains(t, both.Warnings[0], "infinite from {risky; gain; loss}")
	assertExact(t, 3, bounded)
	assert.Empty(t, bounded.Warnings)
}

// With q the survival over a step, discounted, the trapezoid rule is (1 + q)/2 times the plain sum.
func TestHalfCycle(t *testing.T) {
	m := parseModel(t, `
time: discrete
states: [alive, dead]
transitions: [{from: alive, to: dead, prob: 0.1, earn: {r: 30}}, {prob: rest}]
rewards: {r: {alive: 1}}
initial: alive`)
	sum := func(alpha, from, to float64) float64 {
		q := 0.9 * math.Exp(-alpha)
		return ((1+q)/2 + 3) * (math.Pow(q, from) - math.Pow(q, to)) / (1 - q)
	}
	inf := math.Inf(1)
	assertExact(t, sum(0, 0, 20), solveOne(t, m, Cumulative{Horizon: 20, HalfCycle: true}, Options{}))
	assertExact(t, sum(0.2, 0, inf), solveOne(t, m, Discounted{Alpha: 0.2, HalfCycle: true}, Options{Order: new(1)}))
	assertExact(t, sum(0, 0, inf), solveOne(t, m, Hitting{Target: "dead", HalfCycle: true}, Options{}))
	for _, of := range []Measure{Discounted{Alpha: 0.2, HalfCycle: true}, Hitting{Target: "dead", Alpha: 0.2, HalfCycle: true}} {
		for i, r := range solveAll(t, m, Horizons{Of: of, Lengths: []float64{3, 6, 9}, Intervals: true}, Options{ByState: true}) {
			assertExact(t, sum(0.2, float64(3*i), float64(3*i+3)), r, of, i)
			assert.InDelta(t, r.Value, r.ByState[0], r.Error+r.ByStateError)
		}
	}
}

func TestSumsThatAreRefused(t *testing.T) {
	m := competing(t, "alive", "0")
	for want, measure := range map[string]Measure{
		"at least one horizon":     Horizons{Of: Cumulative{}},
		"must increase":            Horizons{Of: Cumulative{}, Lengths: []float64{2, 1}, Intervals: true},
		"a horizon of its own":     Horizons{Of: Cumulative{Horizon: 1}, Lengths: []float64{1}},
		"only a discounted":        Starts{Of: Transient{At: []float64{1}}, At: []float64{0}, Until: new(1.0)},
		"is after the end":         Starts{Of: Cumulative{}, At: []float64{0, 2}, Until: new(1.0)},
		"the start is given twice": Starts{Of: Starts{Of: Cumulative{}, At: []float64{0}}, At: []float64{0}},
		"the sum is the integral":  Cumulative{Horizon: 1, HalfCycle: true},
		"the measure is a <nil>":   Starts{At: []float64{0}},
	} {
		_, err := Solve(t.Context(), m, measure, Options{})
		require.ErrorIs(t, err, ErrQuestion)
		assert.ErrorContains(t, err, want)
	}
	_, err := Compare(t.Context(), m, Horizons{Of: Cumulative{}, Lengths: []float64{1, 2}}, Sweep{}, Options{})
	assert.ErrorContains(t, err, "one start and one horizon")
}
