package periodic

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// agree checks that an answer came by the period, meets the tolerance, and is within its error.
func agree(t *testing.T, want float64, a problem.Answer) {
	t.Helper()
	assert.True(t, a.Method == problem.Periodic && a.Reliable && !a.Missed, "%+v", a)
	assert.InDelta(t, want, a.Value, a.Error+1e-13*math.Abs(want))
}

func solve(t *testing.T, p *problem.Problem) [][]problem.Answer {
	t.Helper()
	answers, err := Solver{}.Solve(t.Context(), p)
	require.NoError(t, err)
	return answers
}

// The mean of an infinite-server queue solves m′ = 20 + 8 sin ωt - μm.
const servers = `
time: continuous
states: {n: 0..90}
transitions: [{when: n < 90, to: n + 1, rate: "%[1]g*(20 + 8*sin(%[2]s*t))"}, {to: n - 1, rate: %[1]g*n}]
rewards: {mean: n}
initial: %[3]s`

func steadyMean(mu, omega, phase float64) float64 {
	return 20 + 8*mu*(mu*math.Sin(phase)-omega*math.Cos(phase))/(mu*mu+omega*omega)
}

func TestQueueAgainstItsMean(t *testing.T) {
	const omega = 2 * math.Pi / 24
	for k := range kind(2) {
		for _, mu := range []float64{0.1, 1e-5} {
			answer := func(initial string, pose func(*problem.Problem)) [][]problem.Answer {
				p := problemtest.Parse(t, fmt.Sprintf(servers, mu, "2*pi/24", initial))
				pose(p)
				answers, err := solveBy(t, k, p)
				require.NoError(t, err)
				return answers
			}
			times := []float64{0, 7, 30, 24e14 + 5}
			for i, a := range answer("periodic", func(p *problem.Problem) { p.At = times }) {
				agree(t, steadyMean(mu, omega, omega*math.Mod(times[i], 24)), a[0])
			}
			// From an empty start the mean is lower by m(0) exp(-μt).
			atStart := steadyMean(mu, omega, 0)
			agree(t, steadyMean(mu, omega, 5*omega), answer("0", func(p *problem.Problem) { p.At = []float64{24e9 + 5} })[0][0])
			agree(t, 20*24e7-atStart/mu, answer("0", func(p *problem.Problem) { p.Horizons = []float64{24e7} })[0][0])
			const alpha = 1e-6
			discounted := mu * (20/alpha + 8*omega/(alpha*alpha+omega*omega)) / (alpha + mu)
			agree(t, discounted, answer("0", func(p *problem.Problem) { p.Alpha, p.Horizons = alpha, []float64{math.Inf(1)} })[0][0])
		}
	}
}

func TestPhaseOfALateTime(t *testing.T) {
	p := problemtest.Parse(t, fmt.Sprintf(servers, 1.0, "20*pi", "0")) // no float64 holds the period of 0.1
	p.At = []float64{1e15}
	agree(t, steadyMean(1, 20*math.Pi, 0), solve(t, p)[0][0])

	p = problemtest.Parse(t, fmt.Sprintf(servers, 1.0, "1", "0"))
	p.At = []float64{1e7, 1e13}
	answers := solve(t, p)
	agree(t, steadyMean(1, 1, 1e7), answers[0][0])
	late := answers[1][0]
	assert.True(t, late.Missed, "2π is not known well enough")
	assert.InDelta(t, steadyMean(1, 1, 1e13), late.Value, late.Error)
}

func TestSpansAgreeWithTheDirectRoute(t *testing.T) {
	for _, time := range []chain.Time{chain.Discrete, chain.Continuous} {
		for _, rate := range []string{
			"if(t <= 3000, 0.001, 0.003)*(1 + sin(2*pi*t/12))",
			"if(t == 0, 1, 0.001*min(t/100, 1)*mod(t, 3))",
			"if(t < 4000, 0.001*mod(t, 5), 0.0001)",
		} {
			for _, pose := range []func(*problem.Problem){
				func(p *problem.Problem) { p.At, p.ByState = []float64{1, 2999, 3001, 9007}, problem.Law },
				func(p *problem.Problem) { p.Horizons, p.ByState = []float64{7, 5003, 9007}, problem.Values },
				func(p *problem.Problem) { p.Horizons, p.Since = []float64{5003, 9007}, []float64{-1, 5003} },
				func(p *problem.Problem) { problemtest.Until(t, p, "on").ByState = problem.Values },
			} {
				p := problemtest.Switch(t, time, 1, rate, "0.0005")
				p.Chain.Rewards[0].Running.Const = []float64{2, 1}
				pose(p)
				got, err := solveBy(t, denseKind, p)
				if p.Since != nil {
					got, err = problem.ByDifferences(t.Context(), p, false, problem.SolverFunc(Solver{}.Solve))
				}
				require.NoError(t, err)
				p.Tol = 1e-9
				want, err := direct.Solver{}.Solve(t.Context(), p)
				require.NoError(t, err)
				for i := range want {
					a, b := got[i][0], want[i][0]
					assert.InDelta(t, b.Value, a.Value, a.Error+b.Error, "%v %s, point %d", time, rate, i)
					assert.LessOrEqual(t, floats.Distance(a.ByState, b.ByState, math.Inf(1)), a.ByStateError+b.ByStateError)
				}
			}
		}
	}
}

// A walk on a ring of even length changes its parity at every step.
const ring = `
time: discrete
define: {p: "if(mod(t, %d) == 0, 0.7, 0.4)"}
states: {n: 0..39}
transitions: [{to: "mod(n + 1, 40)", prob: p}, {to: "mod(n - 1, 40)", prob: 1 - p}]
rewards: {odd: "mod(n, 2)"}
initial: %s`

func TestChainsThatNeverForget(t *testing.T) {
	for _, period := range []int{2, 3} { // M has two closed classes, or the eigenvalue -1
		p := problemtest.Parse(t, fmt.Sprintf(ring, period, "0"))
		p.At = []float64{6e12, 6e12 + 3}
		for i, a := range solve(t, p) {
			agree(t, float64(i), a[0])
		}
		_, err := solveBy(t, krylovKind, p)
		assert.ErrorIs(t, err, errStalled)
	}
	p := problemtest.Parse(t, fmt.Sprintf(ring, 2, "periodic"))
	p.At = []float64{0}
	_, err := Solver{}.Solve(t.Context(), p)
	assert.ErrorContains(t, err, "more than one periodic law")
	_, err = solveBy(t, krylovKind, p)
	assert.ErrorIs(t, err, errStalled)
}

// The phase of a ring fades far more slowly than its mixing time suggests.
func TestRingKeepsItsPhase(t *testing.T) {
	p := problemtest.Parse(t, `
time: continuous
states: {n: 0..59}
transitions: [{to: "mod(n + 1, 60)", rate: 0.4*(1 + 0.8*sin(2*pi*t/9))}]
rewards: {first: cos(2*pi*n/60)}
initial: 0`)
	p.At, p.AbsTol = []float64{900, 1800, 3600, 9e9}, []float64{1e-8}
	answers, err := solveBy(t, krylovKind, p)
	require.NoError(t, err)
	for i, time := range p.At { // the steps taken are Poisson
		agree(t, real(cmplx.Exp(complex(0.4*time, 0)*(cmplx.Rect(1, 2*math.Pi/60)-1))), answers[i][0])
	}
}

// A lock is open at each end in turn, and is emptied in between. On average the way
// through is open, and in truth it takes 1e7 periods.
func TestAveragingCanMislead(t *testing.T) {
	p := problemtest.Parse(t, `
time: discrete
define: {hour: "mod(t, 3)"}
states: [low, lock, high]
matrix:
  - [rest, 0.5*(hour == 0), 0]
  - [(1 - 1e-7)*(hour == 1), rest, hour == 2]
  - [1e-7*(hour == 0), 0, rest]
rewards: {high: [0, 0, 1]}
initial: low`)
	p.At = []float64{3e12}
	agree(t, 1.0/3, solve(t, p)[0][0])
	if answers, err := solveBy(t, krylovKind, p); err == nil {
		assert.InDelta(t, 1.0/3, answers[0][0].Value, answers[0][0].Error)
	} else {
		assert.ErrorIs(t, err, errStalled)
	}
}

func TestTargetThatIsNeverOpenInTime(t *testing.T) {
	p := problemtest.Until(t, problemtest.Parse(t, `
time: discrete
states: [a, b, out]
matrix: [[0, rest, "mod(t, 2)/2"], [1, 0, 0], [0, 0, 1]]
rewards: {steps: 1}
initial: a`), "out")
	_, err := Solver{}.Solve(t.Context(), p)
	assert.ErrorContains(t, err, "the sum is infinite")
}

func TestRoundingOfAFairGameIsCounted(t *testing.T) {
	p := problemtest.Parse(t, "time: discrete\nstates: [a]\nmatrix: [[1]]\nrewards: {r: \"if(mod(t, 4) == 3, -0.3, 0.1)\"}\ninitial: a")
	p.Horizons = []float64{4e12 + 1}
	a := solve(t, p)[0][0]
	assert.True(t, a.Missed)
	assert.InDelta(t, 0.1, a.Value, a.Error)
}

func TestPeriodicStartOfASumThatEndsEarly(t *testing.T) {
	const omega, alpha = 2 * math.Pi / 24, 0.5
	p := problemtest.Parse(t, fmt.Sprintf(servers, 1.0, "2*pi/24", "periodic"))
	p.Alpha, p.Horizons = alpha, []float64{1e12}
	answers, err := Solver{StartOnly: true}.Solve(t.Context(), p)
	require.NoError(t, err)
	want := 20/alpha + 8*omega*(1-alpha)/(1+omega*omega)/(alpha*alpha+omega*omega)
	assert.InDelta(t, want, answers[0][0].Value, answers[0][0].Error)
}

func TestPeriodThatBeginsAfterTheSumHasEnded(t *testing.T) {
	p := problemtest.Switch(t, chain.Continuous, 1, "(0.1 + min(t/1e6, 1))*(1 + sin(2*pi*t/24)/2)", "1")
	p.Chain.Rewards[0].Running.Const = []float64{1, 0}
	p.Alpha, p.Horizons = 0.5, []float64{math.Inf(1)}
	assert.Equal(t, problem.Direct, solve(t, p)[0][0].Method)
	p.Alpha = 0
	assert.Equal(t, problem.Direct, solve(t, problemtest.Until(t, p, "on"))[0][0].Method)
}

func TestRefusedStarts(t *testing.T) {
	for rate, message := range map[string]string{
		"1 + t^2":                 "the model has no period: t^2 (test.yaml:6) does not repeat",
		"2 + sin(t) + sin(pi*t)":  "does not repeat",
		"(t < 30)*mod(t, 24) + 1": "the period of 24 holds only until time 30",
	} {
		p := problemtest.Switch(t, chain.Continuous, 1, rate, "1")
		p.Chain.Periodic, p.Initial, p.At = true, nil, []float64{1}
		_, err := Solver{}.Solve(t.Context(), p)
		assert.ErrorIs(t, err, problem.ErrQuestion)
		assert.ErrorContains(t, err, message)
	}
}

// periodsToSettle returns the products that the periodic law of two wards takes, in
// units of those that the direct route takes over one period.
func periodsToSettle(t testing.TB, beds int, stay float64) float64 {
	p := problemtest.Parse(t, fmt.Sprintf(`
time: continuous
parameters: {beds: %d, stay: %g}
states: {a: 0..beds, b: 0..beds}
transitions:
  - {when: a < beds, to: {a: a + 1}, rate: 0.6*beds/stay*(1 + 0.5*sin(2*pi*t/24))}
  - {when: a > 0 and b < beds, to: {a: a - 1, b: b + 1}, rate: a/stay*(1 - 0.9*cos(2*pi*t/24))}
  - {when: b > 0, to: {b: b - 1}, rate: "min(b, 0.7*beds)/stay*(1 + 0.5*cos(2*pi*t/24))"}
rewards: {total: a + b}
initial: periodic`, beds, stay))
	p.At, p.ByState = []float64{0}, problem.Law
	answers, err := Solver{}.Solve(t.Context(), p)
	require.NoError(t, err)
	settling, settled := p.Work.Counter.Count(work.Products), answers[0][0]

	p.Initial, p.At, p.Work.Counter = settled.ByState, []float64{24}, new(work.Counter)
	answers, err = direct.Solver{}.Solve(t.Context(), p)
	require.NoError(t, err)
	require.LessOrEqual(t, floats.Distance(settled.ByState, answers[0][0].ByState, 1), 2*settled.ByStateError+answers[0][0].ByStateError)
	return float64(settling) / float64(p.Work.Counter.Count(work.Products))
}

var stays = []float64{10, 100, 1e3, 1e4, 1e6}

func TestWorkDoesNotGrowWithTheMixingTime(t *testing.T) {
	for _, stay := range stays {
		assert.LessOrEqual(t, periodsToSettle(t, 40, stay), 15.0, "stays of %g", stay)
	}
}

func BenchmarkSettle50176States(b *testing.B) {
	for _, stay := range stays {
		b.Run(fmt.Sprint("stay=", stay), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(periodsToSettle(b, 223, stay), "periods/op")
			}
		})
	}
}
