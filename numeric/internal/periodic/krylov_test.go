package periodic

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
)

// awkward are chains that forget in ways that are hard to foresee. Each has a speed s,
// a number u from 0 to 1, and a daily wave w.
var awkward = []struct{ name, time, rules string }{
	{"a queue that drains late", "continuous", "{when: n < 59, to: n + 1, rate: s*(0.5 + 0.45*u)*w}, {when: n > 0, to: n - 1, rate: s}"},
	{"a ring that keeps time", "continuous", `{to: "mod(n + 1, 60)", rate: s*w}, {to: 0, rate: s*u/300}`},
	{"two wells", "continuous", `{when: n < 59, to: n + 1, rate: "s*w*exp((0.1 + u/5)*sin(n*4*pi/59))"}, {when: n > 0, to: n - 1, rate: s}`},
	{"a stiff switch", "continuous", `{to: "n + 1 - 2*mod(n, 2)", rate: 3000*w^(n < 30)}, {when: "n < 58 and mod(n, 2) == 0", to: n + 2, rate: s*u}, {when: n > 1, to: n - 2, rate: s*n/60}`},
	{"a walk that seldom pauses", "discrete", `{to: "min(n + 1, 59)", prob: (0.2 + u/4)*w}, {to: "max(n - 1, 0)", prob: rest}`},
}

// TestKrylovAgainstDense asks at times on both sides of the one at which the start
// counts as forgotten.
func TestKrylovAgainstDense(t *testing.T) {
	answered := 0
	for seed := *calibrationSeed; seed < *calibrationSeed+*calibrationModels/4; seed++ {
		random, family := rand.New(rand.NewPCG(15, uint64(seed))), awkward[seed%len(awkward)]
		text := fmt.Sprintf(`time: %s
define: {s: %.3g, u: %.3g, w: 1 + 0.8*sin(2*pi*t/%d)}
states: {n: 0..59}
transitions: [%s]
rewards: {mean: n, high: n > 50, odd: "mod(n, 2)"}
initial: %d`, family.time, math.Pow(10, random.Float64()-0.5), random.Float64(), 5+random.IntN(8), family.rules, random.IntN(55))
		p, points := problemtest.Parse(t, text), []float64{1e9}
		for time := 1e5; time > 100; time = math.Floor(time / 1.5) {
			points = append([]float64{time}, points...)
		}
		switch p.Horizons = points; seed % 3 {
		case 0:
			p.At, p.Horizons = points, nil
		case 1:
			problemtest.Until(t, p, "59").Horizons = slices.Concat(points, []float64{math.Inf(1)})
		}
		want, err := solveBy(t, denseKind, p)
		require.NoError(t, err, text)
		got, err := solveBy(t, krylovKind, p)
		if errors.Is(err, errStalled) {
			t.Logf("seed %d, %s: stalled", seed, family.name)
			continue
		}
		require.NoError(t, err, text)
		answered++
		for i := range want {
			for k, b := range want[i] {
				a := got[i][k]
				require.InDelta(t, b.Value, a.Value, a.Error+b.Error, "seed %d, %s, point %d, reward %d\n%s", seed, family.name, i, k, text)
			}
		}
	}
	assert.Greater(t, answered, *calibrationModels/8)
}

// These answers come from a far tail of the periodic law, which a norm hardly sees. A pass
// that left the tail as it was, or mended it only in part, could agree with the one before.
func TestAnswersFromATail(t *testing.T) {
	ward := func(arrivals, discharges, reward string) *problem.Problem {
		return problemtest.Parse(t, fmt.Sprintf(`time: continuous
states: {n: 0..480}
transitions:
  - {when: n < 480, to: n + 1, rate: "%s"}
  - {when: n > 0, to: n - 1, rate: "min(n, 300)*%s"}
rewards: {r: "%s"}
initial: periodic`, arrivals, discharges, reward))
	}
	full := ward("0.46276*(1 + 0.3892*abs(sin(pi*t/24)))*(1 + 0.2176*sin(pi*t/24))", "(1 - 0.1215*cos(pi*t/12))/560", "1")
	quiet := ward("1.404888*(1 + 0.798689*cos(pi*t/6 + 1))*(1 + 0.144725*sin(pi*t/24))", "(1 - 0.489945*cos(pi*t/12))/138.9672", "max(n - 300, 0)")
	quiet.At = floats.Span(make([]float64, 48), 1, 48)
	for _, p := range []*problem.Problem{problemtest.Until(t, full, "n >= 360"), quiet} {
		p.Tol, p.AbsTol = 1e-10, []float64{0}
		want, err := solveBy(t, krylovKind, p)
		require.NoError(t, err)
		for _, p.Tol = range []float64{1e-4, 1e-6} {
			got, err := solveBy(t, krylovKind, p)
			require.NoError(t, err)
			for i, b := range want {
				assert.InDelta(t, b[0].Value, got[i][0].Value, got[i][0].Error+b[0].Error, "point %d at the tolerance %g", i, p.Tol)
			}
		}
	}
}

// infiniteServer is a queue whose periodic law is Poisson. It returns the mean at time 0 too.
func infiniteServer(t *testing.T, load, stay float64, top int, reward string) (*problem.Problem, float64) {
	p := problemtest.Parse(t, fmt.Sprintf(`time: continuous
states: {n: 0..%d}
transitions:
  - {when: n < %[1]d, to: n + 1, rate: "%g*(1 + 0.8*cos(pi*t/12))"}
  - {when: n > 0, to: n - 1, rate: n/%g}
rewards: {r: %s}
initial: periodic`, top, load/stay, stay, reward))
	p.Tol, p.AbsTol = 1e-6, []float64{0}
	lag := math.Pi / 12 * stay
	return p, load * (1 + 0.8/(1+lag*lag))
}

// The first pass leaves these tails out.
func TestFarTails(t *testing.T) {
	for _, c := range []struct{ load, stay, level float64 }{{196, 140, 320}, {196, 140, 380}, {100, 0.5, 50}, {100, 0.5, 340}} {
		p, mean := infiniteServer(t, c.load, c.stay, 480, fmt.Sprint("n == ", c.level))
		p.At = []float64{24}
		got, err := solveBy(t, krylovKind, p)
		require.NoError(t, err, "%+v", c)
		assert.False(t, got[0][0].Missed, "%+v", c)
		assert.InDelta(t, distuv.Poisson{Lambda: mean}.Prob(c.level), got[0][0].Value, got[0][0].Error, "%+v", c)
	}
}

// The mean times run from 5e12 to 2e26.
func TestVeryRareTargets(t *testing.T) {
	for _, level := range []int{45, 55, 66} {
		p, _ := infiniteServer(t, 12, 60, 70, "1")
		p = problemtest.Until(t, p, fmt.Sprint("n == ", level))
		want, err := solveBy(t, denseKind, p)
		require.NoError(t, err)
		got, err := solveBy(t, krylovKind, p)
		require.NoError(t, err, "level %d", level)
		assert.False(t, got[0][0].Missed, "level %d", level)
		assert.InDelta(t, want[0][0].Value, got[0][0].Value, got[0][0].Error+want[0][0].Error, "level %d", level)
	}
}
