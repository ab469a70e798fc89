package direct

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// queue has infinitely many servers, so its law is Poisson with queueMean.
func queue(t *testing.T, load float64, reward string) *problem.Problem {
	return problemtest.Parse(t, fmt.Sprintf(`time: continuous
states: {n: 0..%g}
transitions:
  - {when: n < %[1]g, to: n + 1, rate: %g*(1 + sin(t))}
  - {when: n > 0, to: n - 1, rate: n}
rewards: {r: %q}
initial: 0
`, 100+6*load, load, reward))
}

func queueMean(load, t float64) float64 {
	return load * (1 + (math.Sin(t)-math.Cos(t))/2 - math.Exp(-t)/2)
}

// The threshold of the likely states follows the reward, on a small chain and a large.
func TestRareEventsKeepTheirDigits(t *testing.T) {
	for _, load := range []float64{1, 60} {
		for _, sigmas := range []float64{3, 9, 20} {
			mean := queueMean(load, 2)
			level := math.Ceil(mean + sigmas*math.Sqrt(mean))
			p := queue(t, load, fmt.Sprintf("n >= %g", level))
			p.At, p.AbsTol[0] = []float64{2}, 1e-300
			var want float64
			for n := level; n < level+200; n++ {
				want += distuv.Poisson{Lambda: mean}.Prob(n)
			}
			assertMeets(t, want, solveOne(t, p), "load %g, %g", load, want)
		}
	}
}

// A stiff chain, whose answer comes from a state that is nearly empty by then.
func TestSmallElementOfAStiffChain(t *testing.T) {
	p := problemtest.Parse(t, "time: continuous\nstates: [a, b, c]\ninitial: a\nrewards: {r: [1, 0, 0]}\nmatrix: [[rest, 0.15, 0], [0, rest, 1e4], [0, 0, 0]]")
	p.At, p.AbsTol[0] = []float64{1000}, 1e-300
	assertMeets(t, math.Exp(-150), solveOne(t, p))
}

// Rounding keeps the Krylov method to short steps here, so the BDF has to take over.
func TestVeryStiffHittingTime(t *testing.T) {
	p := problemtest.Until(t, problemtest.Parse(t, "time: continuous\nstates: [a, b, c, end]\ninitial: b\nrewards: {r: [1, 0, 0, 0]}\n"+
		"matrix: [[rest, 5e-8, 0, 0], [0, rest, 8e-7, 0], [1800, 0.3, rest, 3e-6], [0, 0, 0, 0]]"), "end")
	p.Tol, p.Work.Budget = 1e-9, 1e9
	assertMeets(t, 1800/3e-6/5e-8, solveOne(t, p))
}

func TestSumsOnTheLikelyStates(t *testing.T) {
	const load, alpha = 200, 0.5
	p := queue(t, load, "n")
	require.True(t, FirstTolerance(p).Likely)
	p.Horizons, p.ByState = []float64{7}, problem.Values
	want := load*(8-math.Cos(7)) - queueMean(load, 7)
	a := solveOne(t, p)
	assertMeets(t, want, a)
	// Each one present at the start adds its stay.
	assert.InDelta(t, want-500*math.Expm1(-7), a.ByState[500], a.ByStateError)

	p.Horizons, p.Alpha, p.ByState = []float64{math.Inf(1)}, alpha, problem.NoVector
	assertMeets(t, load*(1/alpha+1/(1+alpha*alpha))/(1+alpha), solveOne(t, p))
}

func TestLostMassKeepsItsDigits(t *testing.T) {
	p := problemtest.Until(t, problemtest.Parse(t, "time: continuous\nstates: [a, b, c]\ninitial: a\nrewards: {r: 1}\nmatrix: [[rest, 3, 1e-20*(1 + sin(t))], [2, rest, 1e-20*(1 + sin(t))], [0, 0, 0]]"), "c")
	it := NewIntegrator(t.Context(), p, Equation{Stopped: p.Stopped(), Lost: true})
	it.Start(initialState(it, p), 0, 5)
	require.NoError(t, it.Run(t.Context(), 5))
	lost, bound := it.Read(5).Integral(0, 1)
	assert.InDelta(t, 1e-20*(6-math.Cos(5)), lost, bound)
	assert.Less(t, bound, 1e-6*lost)
}

func TestBridge(t *testing.T) {
	p := queue(t, 5, "n")
	p.At = []float64{1, 1e5}
	answers, err := Solver{Bridge: true}.Solve(t.Context(), p)
	require.NoError(t, err)
	for i, method := range []problem.Method{problem.Direct, problem.Bridge} {
		assertMeets(t, queueMean(5, p.At[i]), answers[i][0])
		assert.Equal(t, method, answers[i][0].Method)
	}
	assert.Less(t, p.Work.Counter.Count(work.Steps), int64(2000))
}

// The forecast is held against the budget that Solve does and does not fit in.
func TestCost(t *testing.T) {
	for _, load := range []float64{2, 100} {
		p := queue(t, load, "n")
		p.At = []float64{100}
		cost := Solver{}.Cost(t.Context(), p)
		p.Work.Budget = 4 * cost
		assertMeets(t, queueMean(load, 100), solveOne(t, p))
		p.Work.Budget = cost / 20
		_, err := Solver{}.Solve(t.Context(), p)
		assert.ErrorIs(t, err, work.ErrBudget)
	}
}

func TestErrorWithNoDigitIsNotReliable(t *testing.T) {
	p := queue(t, 1, "n")
	for _, k := range []struct {
		err      float64
		reliable bool
	}{{1e-7, true}, {1e-3, true}, {0.5, false}, {math.NaN(), false}} {
		a := problem.Answer{Estimate: problem.Estimate{Value: 1, Error: k.err}}
		require.NoError(t, judge(p, 0, &a, 1))
		assert.Equal(t, k.reliable, a.Reliable, "%g", k.err)
		assert.Equal(t, k.err != 1e-7, a.Missed, "%g", k.err)
	}
}
