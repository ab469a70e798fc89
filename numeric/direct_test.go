package numeric

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slowchain/slowchain/numeric/internal/direct"
)

// A known case is a question whose answer has a closed form.
type known struct {
	text    string
	measure Measure
	want    float64
}

func at(clock float64) Measure { return Transient{At: []float64{clock}} }

// lifetime is a unit that fails for good at a rate, or with a probability.
func lifetime(time, hazard, reward string) string {
	key := map[string]string{"continuous": "rate", "discrete": "prob"}[time]
	text := fmt.Sprintf("time: %s\nstates: [up, down]\ninitial: up\nrewards: {r: %s}\ntransitions:\n  - {from: up, to: down, %s: %q}\n", time, reward, key, hazard)
	if time == "discrete" {
		text += "  - {prob: rest}\n"
	}
	return text
}

// infiniteServer has the mean m with m' = 10 + 5 sin(εt) - 2m.
func infiniteServer(eps float64) string {
	return fmt.Sprintf(`time: continuous
eps: %g
states: {n: 0..60}
transitions:
  - {when: n < 60, to: {n: n + 1}, rate: 10 + 5*sin(t)}
  - {when: n > 0, to: {n: n - 1}, rate: 2*n}
rewards: {busy: n}
initial: {n: 0}
`, eps)
}

func infiniteServerMean(eps, t float64) float64 {
	settled := func(t float64) float64 { return 5 + 5*(2*math.Sin(eps*t)-eps*math.Cos(eps*t))/(4+eps*eps) }
	return settled(t) - settled(0)*math.Exp(-2*t)
}

func knownCases() map[string]known {
	const c, d = "continuous", "discrete"
	counter := "time: continuous\nstates: {n: 0..%d}\ninitial: {n: 0}\nrewards: {r: %q}\ntransitions:\n  - {when: %q, to: {n: %q}, rate: 1 + cos(t)/2}\n"
	var ring float64
	for k := 0.0; k < 600; k += 40 {
		ring += distuv.Poisson{Lambda: 200 + math.Sin(200)/2}.Prob(k)
	}
	beta := math.Exp(-1e-7)
	return map[string]known{
		"from the start":    {infiniteServer(3), at(0.7), infiniteServerMean(3, 0.7)},
		"fast cycle":        {infiniteServer(3), at(50), infiniteServerMean(3, 50)},
		"slow cycle":        {infiniteServer(1e-7), at(3e7), infiniteServerMean(1e-7, 3e7)},
		"long sum":          {infiniteServer(1e-8), Cumulative{Horizon: 1e9}, 5e9 + 2.5e8*(1-math.Cos(10)) - infiniteServerMean(1e-8, 1e9)/2},
		"power at 0":        {lifetime(c, "2.4*t^1.4", "[1, 0]"), at(1.2), math.Exp(-math.Pow(1.2, 2.4))},
		"root at 0":         {lifetime(c, "1.1*t^0.1", "[1, 0]"), Hitting{Target: "down"}, math.Gamma(1 + 1/1.1)},
		"Weibull":           {lifetime(c, "3/100*(t/100)^2", "[1, 0]"), Hitting{Target: "down"}, 100 * math.Gamma(1+1.0/3)},
		"infant mortality":  {lifetime(c, "0.05/sqrt(t)", "[1, 0]"), Hitting{Target: "down"}, 200},
		"singular start":    {lifetime(c, "0.05/sqrt(t)", "[1, 0]"), at(100), math.Exp(-1)},
		"narrow pulse":      {lifetime(c, "1e3*exp(-((t - 73.13)/1e-3)^2)", "[1, 0]"), at(2000), math.Exp(-math.Sqrt(math.Pi))},
		"narrow box":        {lifetime(c, "if(abs(t - 600) < 2^-9, 2^8, 0)", "[1, 0]"), at(2000), math.Exp(-1)},
		"square wave":       {lifetime(c, "0.01*(mod(t, 3) < 1)", "[1, 0]"), at(300.5), math.Exp(-1.005)},
		"rare failure":      {lifetime(c, "1e-9*(1 + sin(t))", "[0, 1]"), at(20), -math.Expm1(-1e-9 * (21 - math.Cos(20)))},
		"rare survival":     {lifetime(c, "1 + sin(t)", "[1, 0]"), at(20), math.Exp(-21 + math.Cos(20))},
		"heavy tail":        {lifetime(c, "3/(1 + t)", "[1, 0]"), Hitting{Target: "down"}, 0.5},
		"late hazard":       {lifetime(c, "if(t < 1000, 0, 2)", "[1, 0]"), Hitting{Target: "down"}, 1000.5},
		"trap":              {lifetime(c, "if(t < 25, 1, 1e-11)", "[1, 0]"), Hitting{Target: "down"}, 1 + math.Exp(-25)*(1e11-1)},
		"shallow trap":      {lifetime(c, "if(t < 20, 1, 1e-9)", "[1, 0]"), Hitting{Target: "down"}, 1 + math.Exp(-20)*(1e9-1)},
		"growing reward":    {lifetime(c, "0", "[exp(0.08*t), 0]"), Discounted{Alpha: 0.1}, 50},
		"late reward":       {lifetime(c, "0", "[1 + 1e10*(t > 250), 0]"), Discounted{Alpha: 0.1}, 10 + 1e11*math.Exp(-25)},
		"front":             {fmt.Sprintf(counter, 150, "n == 150", "n < 150", "n + 1"), at(120), distuv.Poisson{Lambda: 120 + math.Sin(120)/2}.Survival(149)},
		"ring":              {fmt.Sprintf(counter, 39, "n == 0", "true", "mod(n + 1, 40)"), at(200), ring},
		"many steps":        {lifetime(d, "1e-9", "[1, 0]"), at(2e9), math.Exp(2e9 * math.Log1p(-1e-9))},
		"many steps, step":  {lifetime(d, "if(t < 1e8, 1e-9, 3e-9)", "[1, 0]"), at(3e8), math.Exp(1e8*math.Log1p(-1e-9) + 2e8*math.Log1p(-3e-9))},
		"many steps to hit": {lifetime(d, "3/(1e6 + t)", "[1, 0]"), Hitting{Target: "down"}, (1e6 - 1) / 2},
		"many discounted":   {lifetime(d, "0", "[t, 0]"), Discounted{Alpha: 1e-7}, beta / math.Pow(math.Expm1(-1e-7), 2)},
		"period":            {"time: discrete\nstates: [a, b]\nmatrix: [[0, 1], [1, 0]]\nrewards: {r: [1, 0]}\ninitial: [0.5001, 0.4999]", at(20001), 0.4999},
	}
}

func TestDirectAgainstClosedForms(t *testing.T) {
	for name, k := range knownCases() {
		t.Run(name, func(t *testing.T) {
			m := parseModel(t, k.text)
			for _, method := range []Method{Direct, Auto} {
				for _, tol := range []float64{1e-2, 1e-3, 1e-5, 1e-8} {
					r := solveOne(t, m, k.measure, Options{Method: method, Tol: tol, AbsTol: 1e-30})
					assert.InDelta(t, k.want, r.Value, r.Error+1e-12*k.want, "%s to %g", method, tol)
					assert.LessOrEqual(t, r.Error, tol*r.Value, "%s to %g", method, tol)
				}
			}
		})
	}
}

// stepDensely follows a discrete chain with dense matrices, and calls visit with
// each step's law, from which visit may remove mass.
func stepDensely(t *testing.T, m Model, start, steps float64, visit func(step float64, law, running, terminal []float64)) {
	c := m.Chain()
	n := c.Len()
	law, running, terminal := mat.NewVecDense(n, append([]float64(nil), c.Initial...)), make([]float64, n), make([]float64, n)
	off := make([]float64, len(c.Pattern.Col))
	for j := range int(steps) + 1 {
		theta := c.Eps * (start + float64(j))
		require.NoError(t, c.Rewards[0].Running.At(running, theta))
		require.NoError(t, c.Rewards[0].Terminal.At(terminal, theta))
		require.NoError(t, c.Rates.At(off, theta))
		visit(float64(j), law.RawVector().Data, running, terminal)
		p := mat.NewDense(n, n, nil)
		for e, a := range off {
			p.Set(c.Pattern.Row(e), int(c.Pattern.Col[e]), a)
		}
		for i := range n {
			p.Set(i, i, 1-floats.Sum(p.RawRowView(i)))
		}
		law.MulVec(p.T(), mat.VecDenseCopyOf(law))
	}
}

// The long horizons are taken in strides.
func TestDirectAgainstStepping(t *testing.T) {
	const start = 7
	for _, n := range []float64{30, 20000} {
		m := parseModel(t, fmt.Sprintf(`time: discrete
eps: %g
define: {leak: %g}
states: [a, b, c]
matrix:
  - [rest, 0.3 + 0.1*sin(t), leak]
  - ["if(t < 1.1, 0.2, 0.4)", rest, leak*(1 + t)]
  - [leak, leak, rest]
rewards: {r: [1 + t, 4*cos(t), 3 + sin(t)]}
initial: [0.7, 0.2, 0.1]
`, 2/n, 0.5/n))
		var last, cumulative, discounted, hitting float64
		stepDensely(t, m, start, n, func(j float64, law, running, _ []float64) {
			if last = floats.Dot(law, running); j < n {
				cumulative += last
				discounted += math.Exp(-3*j/n) * last
			}
		})
		stepDensely(t, m, start, 4*n, func(j float64, law, running, terminal []float64) {
			hitting += math.Exp(-8*j/n) * (floats.Dot(law[:2], running[:2]) + law[2]*terminal[2])
			law[2] = 0
		})
		for _, k := range []known{
			{"", at(start + n), last},
			{"", Cumulative{Horizon: n}, cumulative},
			{"", Discounted{Alpha: 3 / n, Horizon: n}, discounted},
			{"", Hitting{Target: "c", Alpha: 8 / n}, hitting},
		} {
			r := solveOne(t, m, k.measure, Options{Method: Direct, Tol: 1e-9, Start: start})
			assert.InDelta(t, k.want, r.Value, r.Error+1e-11*k.want, "%#v", k.measure)
			assert.False(t, r.Missed, "%#v", k.measure)
		}
	}
}

// On a grid a factorization is dear, so the method iterates with an old one.
// The two wards are infinite-server queues, whose means have a closed form.
func TestDirectReusesFactors(t *testing.T) {
	m := parseModel(t, `time: continuous
states: {a: 0..29, b: 0..29}
transitions:
  - {when: a < 29, to: {a: a + 1}, rate: 10 + 5*sin(t)}
  - {when: a > 0, to: {a: a - 1}, rate: 2*a}
  - {when: b < 29, to: {b: b + 1}, rate: 10 + 5*sin(2*t)}
  - {when: b > 0, to: {b: b - 1}, rate: 2*b}
rewards: {product: a*b}
initial: {a: 0, b: 0}
`)
	r := solveOne(t, m, at(4), Options{Method: Direct})
	assert.InDelta(t, infiniteServerMean(1, 4)*infiniteServerMean(2, 4), r.Value, r.Error)
	assert.False(t, r.Missed)
}

func TestBridgeSkipsOnlyWhatIsForgotten(t *testing.T) {
	bridged := func(text string, times ...float64) []Result {
		q, err := newQuestion(parseModel(t, text), Transient{At: times}, Options{})
		require.NoError(t, err)
		results, err := q.solve(t.Context(), direct.Solver{Bridge: true})
		require.NoError(t, err)
		return results
	}
	times := []float64{2, 1e6, 1e6 + 1, 2e6}
	for i, r := range bridged(infiniteServer(3), times...) {
		assert.InDelta(t, infiniteServerMean(3, times[i]), r.Value, r.Error)
		assert.Equal(t, []Method{Direct, Bridge, Bridge, Bridge}[i], r.Method)
		assert.False(t, r.Missed)
	}

	// The pair a, b mixes at once, but the chain long remembers not being in c.
	r := bridged(`time: continuous
states: [a, b, c]
matrix: [[rest, 2 + sin(t), 1e-4], [2, rest, 1e-4], [1e-4, 0, rest]]
rewards: {r: [0, 0, 1]}
initial: a
`, 500)[0]
	assert.Equal(t, Direct, r.Method)
	assert.InDelta(t, -math.Expm1(-0.1)/2, r.Value, r.Error)
}
