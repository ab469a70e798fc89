package numeric

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
)

func parseModel(t testing.TB, text string) *model.Model {
	t.Helper()
	return parseModelWith(t, text, nil)
}

func parseModelWith(t testing.TB, text string, set map[string]string) *model.Model {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(text), model.Options{Set: set})
	require.NoError(t, err, text)
	return m
}

// A trial is a generated model and a question about it.
type trial struct {
	text    string
	measure Measure
	start   float64
	// exact, if not nil, is the answer by a closed form.
	exact func(Measure) float64
}

// A generator draws trials.
type generator struct {
	*rand.Rand
	discrete bool
}

func (g generator) between(lo, hi float64) float64 { return lo + (hi-lo)*g.Float64() }

func (g generator) logBetween(lo, hi float64) float64 { return lo * math.Pow(hi/lo, g.Float64()) }

func (g generator) pick(options ...string) string { return options[g.IntN(len(options))] }

func (g generator) header(eps float64) string {
	if g.discrete {
		return fmt.Sprintf("time: discrete\neps: %g\n", eps)
	}
	return fmt.Sprintf("time: continuous\neps: %g\n", eps)
}

// wave returns a smooth formula with values in [-1, 1] for t ≥ 0.
func (g generator) wave() string {
	x := fmt.Sprintf("(%.3f*t + %.3f)", g.between(0.4, 1.5), g.between(0, 3))
	return fmt.Sprintf(g.pick("sin%s", "cos%s^2", "tanh(%s - 2)", "exp(-%s)", "1/(1 + %s^2)", "erf(%s - 1)",
		"log(1.5 + sin%s)", "atan(%s - 1)/2"), x)
}

// A style bends a small dense chain away from the easy case.
type style struct {
	eps float64
	// weight scales an entry, and extra is added to those into the last state.
	weight func(i, j, n int) float64
	extra  func(theta float64) string
	// unsettled shortens the time asked for, so that the start may still matter.
	unsettled bool
}

// question draws a measure and returns a clock time that matters to it.
func (g generator) question(target string, long float64) (m Measure, start, focus float64) {
	if g.IntN(4) == 0 {
		start = float64(g.IntN(50))
	}
	horizon, near := math.Ceil(long*g.between(0.6, 1.4)), g.logBetween(0.3, 40)
	switch g.IntN(10) {
	case 0, 1:
		return Discounted{Alpha: g.between(0.15, 0.6)}, start, start + near
	case 2:
		return Discounted{Alpha: g.between(0.05, 0.3), Horizon: math.Ceil(horizon / 3)}, start, start + near
	case 3:
		return Hitting{Target: target}, start, start + near
	case 4:
		return Hitting{Target: target, Alpha: float64(g.IntN(2)) * 0.1}, start, start + near
	case 5:
		return Cumulative{Horizon: horizon}, start, start + horizon*g.Float64()
	}
	return Transient{At: []float64{start + horizon}}, start, start + horizon - near
}

// dense draws a chain of three to six states with every entry a formula.
func (g generator) dense(s style) trial {
	n := 3 + g.IntN(4)
	long := 200.0
	if s.unsettled {
		long = g.logBetween(3, 60)
	}
	measure, start, focus := g.question(fmt.Sprint("s", n-1), long)
	var extra string
	if s.extra != nil {
		extra = " + " + s.extra(s.eps*focus)
	}
	var b strings.Builder
	names, rewards := make([]string, n), make([]string, n)
	for i := range names {
		names[i], rewards[i] = fmt.Sprint("s", i), fmt.Sprintf("%.2f", g.between(0, 9))
	}
	if g.IntN(3) == 0 {
		rewards[0] += " + 2*" + g.wave()
	}
	fmt.Fprintf(&b, "%sstates: [%s]\nrewards: {r: [%s]}\ninitial: s0\nmatrix:\n",
		g.header(s.eps), strings.Join(names, ", "), strings.Join(rewards, ", "))
	for i := range n {
		row := make([]string, n)
		for j := range row {
			weight := 1.0
			if s.weight != nil {
				weight = s.weight(i, j, n)
			}
			if !g.discrete {
				weight *= 3
			}
			entry := fmt.Sprintf("%.4f + %.4f*%s", g.between(0.4, 0.6)/float64(n), g.between(0.05, 0.25)/float64(n), g.wave())
			if j == n-1 && i < 2 {
				entry += extra
			}
			row[j] = fmt.Sprintf(`"%g*(%s)"`, weight, entry)
		}
		row[i] = "rest"
		fmt.Fprintf(&b, "  - [%s]\n", strings.Join(row, ", "))
	}
	return trial{text: b.String(), measure: measure, start: start}
}

// queue draws a single-server queue whose load is a formula.
func (g generator) queue(eps float64, load string, measure Measure) trial {
	capacity, rate := 20+g.IntN(100), "rate"
	text := g.header(eps) + fmt.Sprintf("states: {n: 0..%d}\nrewards: {r: %q}\ninitial: {n: %d}\ntransitions:\n",
		capacity, g.pick("n", "n > 5", "n == 0"), g.IntN(2)*g.IntN(capacity))
	if g.discrete {
		rate = "prob"
		text += "  - {prob: rest}\n"
	}
	text += fmt.Sprintf("  - {when: n < %d, to: {n: n + 1}, %s: \"0.3*(%s)\"}\n  - {when: n > 0, to: {n: n - 1}, %s: 0.3}\n",
		capacity, rate, load, rate)
	return trial{text: text, measure: measure}
}

// overloaded draws a queue that is, or was not long ago, given more than it can serve.
func (g generator) overloaded() trial {
	eps := g.logBetween(1e-4, 3e-3)
	load := g.pick("0.8 + 0.5*cos(t)", "0.6 + 0.7*exp(-(t - 1)^2)", "if(t < 1.5, 1.4, 0.5)", "1.5 - 0.3*t", "0.5 + logistic(10*(1.5 - t))")
	var measure Measure = Transient{At: []float64{math.Ceil(g.between(1.5, 4) / eps)}}
	switch g.IntN(6) {
	case 0:
		load = g.pick("0.7 + 0.5*tanh(t)", "0.8 - 0.5*cos(t)")
		measure = Discounted{Alpha: eps * g.logBetween(3, 40)}
	case 1:
		measure = Cumulative{Horizon: math.Ceil(g.between(1, 4) / eps)}
	}
	return g.queue(eps, load, measure)
}

// flat draws a queue whose load has no low derivatives at the start.
func (g generator) flat() trial {
	load := fmt.Sprintf("0.7 + 0.25*%s(t^%d)", g.pick("sin", "tanh"), 2+g.IntN(3))
	var measure Measure = Discounted{Alpha: g.logBetween(0.03, 0.3)}
	if g.IntN(2) == 0 {
		measure = Hitting{Target: "n >= 2", Alpha: 0.2}
	}
	return g.queue(g.logBetween(3e-4, 2e-2), load, measure)
}

// bistable draws a crowd that follows its majority, and so seldom changes sides.
func (g generator) bistable() trial {
	n, pull, key := 6+g.IntN(15), g.between(2, 4), "rate"
	text := g.header(g.logBetween(1e-4, 2e-2)) + fmt.Sprintf("states: {n: 0..%d}\nrewards: {r: n == %[1]d}\ninitial: {n: 0}\ntransitions:\n", n)
	if g.discrete {
		key = "prob"
		text += "  - {prob: rest}\n"
	}
	text += fmt.Sprintf(`  - {when: n < %d, to: {n: n + 1}, %s: "(1 - n/%[1]d)*logistic(%.3[3]f*(2*n/%[1]d - 1) + 0.2*%[4]s)"}
  - {when: n > 0, to: {n: n - 1}, %[2]s: "n/%[1]d*logistic(-%.3[3]f*(2*n/%[1]d - 1))"}
`, n, key, pull, g.wave())
	return trial{text: text, measure: Transient{At: []float64{math.Ceil(g.logBetween(100, 10000))}}}
}

// ring draws a chain that goes round and round, and so forgets slowly.
func (g generator) ring() trial {
	n, eps := 2+g.IntN(12), g.logBetween(1e-4, 1e-2)
	move := fmt.Sprintf("rate: \"2 + 0.3*k/%d*%s\"", n, g.wave())
	text := g.header(eps) + fmt.Sprintf("states: {k: 0..%d}\nrewards: {r: k == 0}\ninitial: {k: 0}\ntransitions:\n", n-1)
	if g.discrete {
		move = fmt.Sprintf("prob: \"1 - %.4g*(2 + k/%d*%s)\"", g.logBetween(1e-3, 0.1), n, g.wave())
		text += "  - {prob: rest}\n"
	}
	text += fmt.Sprintf("  - {to: {k: \"mod(k + 1, %d)\"}, %s}\n", n, move)
	return trial{text: text, measure: Transient{At: []float64{math.Ceil(g.logBetween(30, 3000))}}}
}

// callers draws a queue with several servers, impatient callers and a daily load.
// Half of the times lie at a peak or a zero of the load, where terms vanish.
func (g generator) callers() trial {
	servers, eps := 2+g.IntN(30), g.logBetween(1e-3, 0.1)
	phase := g.between(0, 2*math.Pi)
	if g.IntN(2) == 0 {
		phase = float64(g.IntN(4)) * math.Pi / 2
	}
	text := fmt.Sprintf(`time: continuous
eps: %g
states: {n: 0..%d}
rewards: {r: %q}
initial: {n: 0}
transitions:
  - {when: n < %[2]d, to: n + 1, rate: "%.3[4]f*(1 + %.3f*%s)"}
  - {to: n - 1, rate: "min(n, %d) + %.2f*max(n - %[7]d, 0)"}
`, eps, 2*servers+10, g.pick("n", fmt.Sprint("n >= ", servers), fmt.Sprintf("max(n - %d, 0)", servers)),
		float64(servers)*g.between(0.5, 1.1), g.between(0.05, 0.6), g.pick("sin(t)", "cos(t)", "sin(t)^3"), servers, g.between(0.3, 2))
	return trial{text: text, measure: at((4*math.Pi + phase) / eps)}
}

func bent(g generator, extra func(theta, eps float64) string) trial {
	eps := g.logBetween(2e-3, 2e-2)
	return g.dense(style{eps: eps, extra: func(theta float64) string {
		return fmt.Sprintf("%.3g*%s", g.logBetween(1e-4, 0.15), extra(theta, eps))
	}})
}

// seriesFamilies each strain one part of the series' estimate.
func seriesFamilies() []family {
	return []family{
		{name: "smooth", easy: true, draw: func(g generator) trial { return g.dense(style{eps: g.logBetween(2e-4, 3e-3)}) }},
		{name: "stiff", easy: true, draw: func(g generator) trial {
			g.discrete = false
			fast := g.logBetween(1e2, 1e7)
			return g.dense(style{eps: g.logBetween(2e-4, 3e-3), weight: func(i, j, _ int) float64 {
				if i+j == 1 {
					return fast
				}
				return 1
			}})
		}},
		{name: "fast", draw: func(g generator) trial { return g.dense(style{eps: g.logBetween(0.01, 1)}) }},
		{name: "early", draw: func(g generator) trial {
			t := g.dense(style{eps: g.logBetween(1e-3, 2e-2), unsettled: true})
			if m, ok := t.measure.(Transient); ok && g.IntN(2) == 0 {
				t.measure = Transient{At: m.At, FromStart: true}
			} else if m, ok := t.measure.(Cumulative); ok {
				t.measure = Cumulative{Horizon: m.Horizon, FromStart: true}
			}
			return t
		}},
		{name: "stepped", draw: func(g generator) trial {
			return bent(g, func(theta, eps float64) string {
				return fmt.Sprintf(g.pick("if(t > %[1]g, 1, 0)", "min(1, max(t - %[1]g, 0)/%[2]g)", "(abs(t - %[1]g) < %[2]g)"),
					theta, eps*g.logBetween(0.1, 10))
			})
		}},
		{name: "pulsed", draw: func(g generator) trial {
			return bent(g, func(theta, eps float64) string {
				return fmt.Sprintf(g.pick("exp(-((t - %g)/%g)^2)", "1/(1 + ((t - %g)/%g)^2)", "tanh(((t - %g)/%g)^8)", "logistic((t - %g)/%g)"),
					theta, eps*g.logBetween(0.05, 20))
			})
		}},
		{name: "nearly decomposable", draw: func(g generator) trial {
			weak := g.logBetween(1e-4, 0.1)
			return g.dense(style{eps: g.logBetween(1e-5, 1e-2), weight: func(i, j, n int) float64 {
				if (2*i < n) != (2*j < n) {
					return weak
				}
				return 1
			}})
		}},
		{name: "flat at the anchor", draw: generator.flat},
		{name: "bistable", draw: generator.bistable},
		{name: "cyclic", draw: generator.ring},
		{name: "light queue", draw: func(g generator) trial {
			eps := g.logBetween(1e-6, 1e-3)
			return g.queue(eps, "0.5 + 0.25*"+g.wave(), Transient{At: []float64{math.Ceil(g.logBetween(300, 30000))}})
		}},
		{name: "overloaded queue", draw: generator.overloaded},
		{name: "many servers", draw: generator.callers},
	}
}
