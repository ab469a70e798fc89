package truncate_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
	"github.com/slowchain/slowchain/operators/chain"
)

// A line is a birth-and-death chain on 0, 1, …, with the parameter p = 1.
type line struct {
	up, down, initial, reward string
	steps                     bool
}

func (l line) text() string {
	time, key, rest := "continuous", "rate", ""
	if l.steps {
		time, key, rest = "discrete", "prob", ", {prob: rest}"
	}
	return fmt.Sprintf("time: %s\nparameters: {p: 1}\nstates: {n: 0..}\ninitial: %s\nrewards: {r: %q}\n"+
		"transitions: [{to: n + 1, %s: %q}, {when: n > 0, to: n - 1, %[4]s: %[6]q}%s]\n", time, l.initial, l.reward, key, l.up, l.down, rest)
}

func parse(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := model.Parse("m.yaml", []byte(text), model.Options{})
	require.NoError(t, err, text)
	return m
}

func solve(t *testing.T, m numeric.Model, measure numeric.Measure, opt numeric.Options) numeric.Result {
	t.Helper()
	results, err := numeric.Solve(t.Context(), m, measure, opt)
	require.NoError(t, err)
	return results[0]
}

func at(time float64) numeric.Transient { return numeric.Transient{At: []float64{time}} }

func assertWithin(t *testing.T, want float64, got numeric.Estimate) {
	t.Helper()
	assert.True(t, got.Reliable)
	assert.InDelta(t, want, got.Value, got.Error+1e-12*math.Abs(want))
}

func TestClosedForms(t *testing.T) {
	exp, extinction := math.Exp, numeric.Hitting{Target: "n == 0"}
	for name, c := range map[string]struct {
		line
		measure     numeric.Measure
		want, slope float64
	}{
		"heavy traffic":    {line{"0.99*p", "1", "stationary", "n", false}, at(1), 99, 9900},
		"a far tail":       {line{"p/2", "1", "stationary", "n >= 200", false}, at(0), 0x1p-200, 200 * 0x1p-200},
		"a far penalty":    {line{"p/2", "1", "stationary", "n + 2^50*(n >= 50)", false}, at(0), 2, 52},
		"a power law":      {line{"n + p", "n + 5", "stationary", "n", false}, at(0), 1.0 / 3, 4.0 / 9},
		"a far bulk":       {line{"3000*p", "n", "stationary", "n", false}, at(0), 3000, 3000},
		"a late remedy":    {line{"2", "if(n > 500, 4, 1)", "stationary", "n", false}, at(0), 500, 0},
		"an exponential":   {line{"5*p", "n", "0", "2^n", false}, at(2), exp(5 - 5*exp(-2)), (5 - 5*exp(-2)) * exp(5-5*exp(-2))},
		"Yule":             {line{"p*n", "0", "1", "n", false}, at(3), exp(3), 3 * exp(3)},
		"Yule, summed":     {line{"p*n", "0", "1", "n", false}, numeric.Cumulative{Horizon: 2}, exp(2) - 1, exp(2) + 1},
		"Yule, discounted": {line{"p*n", "0", "1", "n", false}, numeric.Discounted{Alpha: 5}, 1.0 / 4, 1.0 / 16},
		"a busy period":    {line{"0.9*p", "1", "10", "1", false}, extinction, 100, 900},
		"a far target":     {line{"2*p", "1", "0", "1", false}, numeric.Hitting{Target: "n >= 900"}, 899, -1796},
		"a walk":           {line{"0.3*p", "0", "0", "n", true}, at(400), 120, 120},
		"a shut door":      {line{"100*(p - 1)", "n", "0", "n", false}, at(1), 0, 100 - 100*exp(-1)},
		"a spread start":   {line{"0", "n", `{distribution: "poisson(n, 90*p)"}`, "n", false}, at(1), 90 / math.E, 90 / math.E},
		"a far sigmoid":    {line{"30*p", "0", "0", "1 + logistic(n - 300)", false}, at(20), 2, 0},
		"dying out early":  {line{"2*p*n", "n", "1", "n == 0", false}, at(40), 0.5, -0.5},
	} {
		t.Run(name, func(t *testing.T) {
			m, err := parse(t, c.text()).WithRespectTo("p")
			require.NoError(t, err)
			r := solve(t, m, c.measure, numeric.Options{AbsTol: 1e-100})
			assertWithin(t, c.want, r.Estimate)
			assert.LessOrEqual(t, r.Error, 1e-6*c.want*(1+1e-6), r.Warnings)
			assertWithin(t, c.slope, r.Sensitivity.Estimate)
		})
	}
}

// The chain may have passed a cut in any of the periods, and has to be shown not to
// have done so for the work of a few. The slow departures rule out a bound by constant rates.
func TestLateTimeInACycle(t *testing.T) {
	const days = 1e6
	m := parse(t, line{"2*(1 - 0.9*cos(pi*t/12))", "n*(1 - 0.9*cos(pi*t/12))/150", "0", "n > 302", false}.text())
	r := solve(t, m, at(24*days+3), numeric.Options{})
	assertWithin(t, distuv.Poisson{Lambda: 300}.Survival(302), r.Estimate)
	assert.Less(t, r.Work.Products, int64(days/10))
}

func TestRuinMayNeverCome(t *testing.T) {
	ruin := func(up string) numeric.Result {
		m, err := parse(t, line{up, "0.3", "5", "0", true}.text()).WithTerminal("1")
		require.NoError(t, err)
		return solve(t, m, numeric.Hitting{Target: "0"}, numeric.Options{})
	}
	assertWithin(t, 1.0/32, ruin("0.6").Estimate)

	// Here it is certain, but only long after any cut has been passed.
	r := ruin("if(t < 1e9, 0.6, 0.1)")
	assert.False(t, r.Reliable)
	assert.Contains(t, r.Warnings[len(r.Warnings)-1], "bring them back")
}

// With births at 1.5 + sin(ωt) and deaths at 1, the probability of extinction is
// 1 - 1/(1 + ∫ exp(-∫ (birth - death)) dt).
func TestExtinctionWithSeasons(t *testing.T) {
	extinction := func(birth string) numeric.Result {
		m, err := parse(t, line{birth, "n", "1", "0", false}.text()).WithTerminal("1")
		require.NoError(t, err)
		return solve(t, m, numeric.Hitting{Target: "0"}, numeric.Options{})
	}
	integral := quad.Fixed(func(t float64) float64 { return math.Exp(-t/2 - 1 + math.Cos(t)) }, 0, 80, 400, nil, 0)
	assertWithin(t, integral/(1+integral), extinction("n*(1.5 + sin(t))").Estimate)

	// It is certain here, after a season that takes the survivors far beyond any cut.
	assert.False(t, extinction("n*(0.9 + 0.9*sin(t/30))").Reliable)
}

// Every move of the first stage raises the age, so beyond a cut none is left.
func TestAnAgeThatAlwaysRises(t *testing.T) {
	m, err := parse(t, `time: discrete
parameters: {p: 0.1}
states: {stage: [first, second], age: 0..}
transitions:
  - {when: stage == first, to: {stage: second, age: age + 1}, prob: p}
  - {when: stage == second, to: {stage: first, age: 0}, prob: 0.5*(1 + t^2)}
  - {to: {age: age + 1}, prob: rest}
rewards: {waited: (stage == first)*age}
initial: stationary`).WithRespectTo("p")
	require.NoError(t, err)
	r := solve(t, m, at(0), numeric.Options{})
	assertWithin(t, 0.9/(0.1*1.2), r.Estimate) // (1 - p)/(p (1 + 2p))
	assertWithin(t, -(0.12+0.9*1.4)/(0.12*0.12), r.Sensitivity.Estimate)
}

// A narrow truncation has forgotten the overload by the time asked for, and has
// no mass near its cut. The whole chain has a queue of about 100 left.
func TestAnOverloadLongAgo(t *testing.T) {
	overloaded := line{"if(t < 400, 2, 0.25)", "1", "0", "n", false}
	for _, overloaded.reward = range []string{"n", "n > 0", "n == 25"} {
		open, wide := parse(t, overloaded.text()), parse(t, widely(overloaded.text(), 1000))
		assertWithin(t, solve(t, wide, at(800), numeric.Options{Tol: 1e-11}).Value, solve(t, open, at(800), numeric.Options{}).Estimate)
	}
}

func TestRefusals(t *testing.T) {
	for want, c := range map[string]struct {
		line
		measure numeric.Measure
		order   *int
	}{
		"no stationary law to start from: n grows": {line{"1", "1", "stationary", "n == 0", false}, at(1), nil},
		"seems to be infinite: the tail of n":      {line{"n + 1", "n + 1.8", "stationary", "n", false}, at(0), nil},
		"seems to explode: n grows":                {line{"n^2", "0", "1", "n == 1", false}, at(0.5), nil},
		"explode: n":                               {line{"2*n^2", "n^2", "3", "1", false}, numeric.Hitting{Target: "0"}, nil},
		"faster than the discount":                 {line{"n", "0", "1", "n", false}, numeric.Discounted{Alpha: 0.5}, nil},
		"target seems to be infinite: n":           {line{"0.5", "0.5", "5", "1", true}, numeric.Hitting{Target: "0"}, nil},
		"holds no state that the chain reaches":    {line{"1", "2", "0", "1", false}, numeric.Hitting{Target: "n < 0"}, nil},
		"the series needs the frozen chain":        {line{"2", "1", "0", "n", false}, at(1e6), new(0)},
	} {
		_, err := numeric.Solve(t.Context(), parse(t, c.text()), c.measure, numeric.Options{Order: c.order})
		assert.ErrorIs(t, err, numeric.ErrQuestion, want)
		assert.ErrorContains(t, err, want)
	}
}

func TestAtTheLimitOnMemory(t *testing.T) {
	small := numeric.Options{MaxMemory: 4 << 20}
	r := solve(t, parse(t, line{"n + 1", "n + 3", "stationary", "n", false}.text()), at(0), small)
	assertWithin(t, 1, r.Estimate)
	assert.True(t, r.Missed)
	assert.Contains(t, r.Warnings[0], "the tail of n")

	_, err := numeric.Solve(t.Context(), parse(t, line{"1e6", "n", "stationary", "n", false}.text()), at(0), small)
	assert.ErrorIs(t, err, numeric.ErrMemory)
	assert.ErrorContains(t, err, "n has to be followed past")
}

func TestVectors(t *testing.T) {
	m := parse(t, line{"60", "n", "0", "n", false}.text())
	r := solve(t, m, at(1), numeric.Options{ByState: true})
	require.Len(t, r.ByState, r.Truncation.Chain.Len())
	mean, distance := 60-60/math.E, 0.0
	for n, mass := range r.ByState {
		lgamma, _ := math.Lgamma(float64(n + 1))
		distance += math.Abs(mass - math.Exp(float64(n)*math.Log(mean)-mean-lgamma))
	}
	assert.LessOrEqual(t, distance, r.ByStateError)

	r = solve(t, m, numeric.Discounted{Alpha: 2}, numeric.Options{ByState: true})
	require.Len(t, r.ByState, m.Chain().Len())
	assert.Greater(t, r.Truncation.States, len(r.ByState))
	for n, value := range r.ByState {
		assert.InDelta(t, (float64(n)+30)/3, value, r.ByStateError)
	}
}

// The mean of an infinite-server queue solves m' = λ - m, so term k is (-ε)^k λ⁽ᵏ⁾.
func TestTermsAndTools(t *testing.T) {
	m := parse(t, line{"80 + 20*sin(t)", "n", "0", "n", false}.text()+"eps: 0.01")
	sin, cos := math.Sincos(1)
	terms := []float64{80 + 20*sin, -0.2 * cos, -0.002 * sin, 2e-5 * cos}
	assert.InEpsilonSlice(t, terms, solve(t, m, at(100), numeric.Options{Order: new(3)}).Terms, 1e-6)

	evaluations, err := numeric.Eval(t.Context(), m, at(100), "pi r", numeric.Options{})
	require.NoError(t, err)
	assert.InEpsilon(t, terms[0], evaluations[0].Value, 1e-11)

	comparisons, err := numeric.Compare(t.Context(), m, at(100), numeric.Sweep{Order: 1, Derivatives: []numeric.Derivatives{numeric.Exact}},
		numeric.Options{Eps: []float64{0.01}, Tol: 1e-9})
	require.NoError(t, err)
	assert.InEpsilon(t, -terms[2]-terms[3], comparisons[0].Approximations[1].Errors[0], 1e-3)

	diagnosis, err := numeric.Check(t.Context(), m, 0, 1, numeric.Options{})
	require.NoError(t, err)
	assert.Greater(t, diagnosis.Truncation.Highest[0].Value, 120.0)
	assert.InEpsilon(t, 1, diagnosis.Memory, 0.2)

	diagnosis, err = numeric.Check(t.Context(), parse(t, line{"2", "1", "0", "n", false}.text()), 0, 1, numeric.Options{})
	require.NoError(t, err)
	assert.True(t, diagnosis.Drifts)
	assert.Zero(t, diagnosis.Memory)
}

func TestASchedule(t *testing.T) {
	m, beta := parse(t, line{"0.2 + t", "0", "0", "n", true}.text()+"eps: 0.1"), math.Exp(-0.02)
	for _, opt := range []numeric.Options{{}, {Order: new(2)}} {
		results, err := numeric.SolveSchedule(t.Context(), m, numeric.Discounted{Alpha: 0.02}, func(int) float64 { return 1 }, opt)
		require.NoError(t, err)
		assertWithin(t, 0.3*beta/(1-beta)/(1-beta), results[0].Estimate)
	}
}

// A line of stations in equilibrium has independent geometric queues.
func TestThreeQueuesInLine(t *testing.T) {
	m := parse(t, `time: continuous
states: {a: 0.., b: 0.., c: 0..}
transitions:
  - {to: {a: a + 1}, rate: 1}
  - {when: a > 0, to: {a: a - 1, b: b + 1}, rate: 5}
  - {when: b > 0, to: {b: b - 1, c: c + 1}, rate: 3}
  - {when: c > 0, to: {c: c - 1}, rate: 4}
rewards: {r: a*b + c}
initial: stationary`)
	assertWithin(t, 1.0/8+1.0/3, solve(t, m, at(1), numeric.Options{}).Estimate)
}

func TestAPeriodicStart(t *testing.T) {
	// The start is at the trough, and the peak has 20 times its mean.
	m, err := parse(t, line{"100*p - 95*cos(t/10)", "n", "periodic", "n", false}.text()).WithRespectTo("p")
	require.NoError(t, err)
	r := solve(t, m, at(0), numeric.Options{})
	assertWithin(t, 100-95/1.01, r.Estimate)
	assertWithin(t, 100, r.Sensitivity.Estimate)

	_, err = numeric.Solve(t.Context(), parse(t, line{"0.6 + 0.1*(-1)^mod(t, 2)", "0.2", "periodic", "n", true}.text()), at(0), numeric.Options{})
	assert.ErrorContains(t, err, "no periodic law to start from: n grows")
}

// Each of 10 deliveries brings 20 units, and is paid for by the units that it finds.
func TestEvents(t *testing.T) {
	m := parse(t, line{"0", "n/10", "0", "n", false}.text()+"events: [{every: 1, moves: [{to: n + 20, earn: {found: n}}]}]")
	var mean, found float64
	for range 10 {
		found, mean = found+mean, (mean+20)*math.Exp(-0.1)
	}
	assertWithin(t, mean, solve(t, m, at(10), numeric.Options{}).Estimate)
	m, err := m.WithRewards("found")
	require.NoError(t, err)
	assertWithin(t, found, solve(t, m, numeric.Cumulative{Horizon: 10}, numeric.Options{}).Estimate)
}

// The last interval comes when a narrow truncation has long forgotten the overload.
func TestIntervals(t *testing.T) {
	text := line{"if(t < 400, 2, 0.25)", "1", "0", "n", false}.text()
	measure := numeric.Horizons{Of: numeric.Cumulative{}, Lengths: []float64{800, 801}, Intervals: true}
	want, err := numeric.Solve(t.Context(), parse(t, widely(text, 1000)), measure, numeric.Options{Tol: 1e-11})
	require.NoError(t, err)
	got, err := numeric.Solve(t.Context(), parse(t, text), measure, numeric.Options{})
	require.NoError(t, err)
	assertWithin(t, want[1].Value, got[1].Estimate)
}

func TestTheLawOfAHitThatMayNotCome(t *testing.T) {
	m, err := parse(t, line{"2", "1", "3", "0", false}.text()).WithTerminal("1")
	require.NoError(t, err)
	for _, alpha := range []float64{0, 0.5} {
		r := solve(t, m, numeric.Hitting{Target: "0", Alpha: alpha, Law: true}, numeric.Options{})
		assert.InDelta(t, 1.0/8, r.ByState[0], r.ByStateError)
		assert.Less(t, r.ByStateError, 1e-6)
	}
}

func Example() {
	queue, err := chain.FromRules(chain.Rules{
		Variables: []string{"n"},
		Start:     []int{0},
		Moves: func(theta jet.Jet, s []int, move func([]int, jet.Jet)) {
			move([]int{s[0] + 1}, theta.Scale(50))
			move([]int{s[0] - 1}, jet.Const(float64(s[0])))
		},
		Rewards: []chain.StateReward{{Value: func(s []int) float64 { return float64(s[0]) }}},
	}, chain.Spec{Time: chain.Continuous})
	if err != nil {
		log.Fatal(err)
	}
	results, err := numeric.Solve(context.Background(), queue, at(2), numeric.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f %.3f\n", results[0].Value, 50*(1+math.Exp(-2)))
	// Output: 56.767 56.767
}
