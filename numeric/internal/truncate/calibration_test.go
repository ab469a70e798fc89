package truncate_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/numeric"
)

var models = flag.Int("models", 2, "models of each family in TestCalibration")

// widely cuts the open range of n by hand, in a model whose rules raise it as "to: n + …,"
// or "n: n + …}".
func widely(text string, top int) string {
	text = strings.ReplaceAll(text, "n: 0..", fmt.Sprintf("n: 0..%d", top))
	for _, move := range []string{"n + 1", "n + k", "2*n + 1"} {
		for _, end := range []string{",", "}"} {
			text = strings.ReplaceAll(text, ": "+move+end, fmt.Sprintf(": 'min(%s, %d)'%s", move, top, end))
		}
	}
	return text
}

type generator struct{ *rand.Rand }

func (g generator) between(lo, hi float64) float64 { return lo + (hi-lo)*g.Float64() }

// wave returns a formula that swings about a mean.
func (g generator) wave(mean, swing float64) string {
	return fmt.Sprintf("p*%.3g*(1 + %.2g*sin(%.2g*t))", mean, swing*g.Float64(), math.Exp(g.between(-5, 0)))
}

// Each family has a cut so wide that it changes nothing at the tolerances tried.
var families = []struct {
	name string
	top  int
	draw func(g generator, initial, reward string) string
}{
	{"overloaded for a while", 1500, func(g generator, initial, reward string) string {
		return line{g.wave(g.between(1, 3.5), 0.1) + fmt.Sprintf(" + 6*exp(-((t - %.0f)/4)^2)", g.between(15, 30)), "5", initial, reward, false}.text()
	}},
	{"discrete queue", 1500, func(g generator, initial, reward string) string {
		return line{g.wave(g.between(0.2, 0.4), 0.15), "0.5", initial, reward, true}.text()
	}},
	{"branching", 2500, func(g generator, initial, reward string) string {
		return line{"(n + 3)*" + g.wave(g.between(0.1, 0.25), 0.2), "0.33*n", initial, reward, false}.text()
	}},
	{"batches", 900, func(g generator, initial, reward string) string {
		return fmt.Sprintf("time: continuous\nparameters: {p: 1}\nstates: {n: 0..}\ninitial: %s\nrewards: {r: %q}\ntransitions:\n"+
			"- {for: {k: 1..40}, to: n + k, rate: %s/k^%.2g}\n- {to: n - 1, rate: n/2}", initial, reward, g.wave(3, 0.8), g.between(2, 4))
	}},
	{"power law", 4000, func(g generator, initial, reward string) string {
		return line{"(n + 5)*" + g.wave(0.1, 0), fmt.Sprintf("0.1*(n + %.3g)", g.between(14, 18)), initial, reward, false}.text()
	}},
	{"modulated", 700, func(g generator, initial, reward string) string {
		if initial != "stationary" {
			initial = "{busy: 0, n: " + initial + "}"
		}
		return fmt.Sprintf("time: continuous\nparameters: {p: 1}\nstates: {busy: 0..1, n: 0..}\ninitial: %s\nrewards: {r: %q}\ntransitions:\n"+
			"- {to: {busy: 1 - busy}, rate: %.2g + busy}\n- {to: {n: n + 1}, rate: (1 + 50*busy)*%s}\n- {to: {n: n - 1}, rate: n}",
			initial, reward, math.Exp(g.between(-12, 0)), g.wave(2, 0.9))
	}},
}

// TestCalibration holds the errors on open ranges against a wide cut at a far tighter
// tolerance. With -v it prints the table of docs/open-ranges.md.
func TestCalibration(t *testing.T) {
	t.Log("| family | results | reliable and within the tolerance | outside their error | median error / true error |")
	for index, family := range families {
		var results, met, outside int
		var ratios []float64
		for seed := range *models {
			g := generator{rand.New(rand.NewPCG(uint64(index), uint64(seed)))}
			rewards := []string{"n", "n^2", fmt.Sprintf("n > %d", 5+g.IntN(60)), "n == 1"}
			text := family.draw(g, []string{"0", "12", "stationary"}[g.IntN(3)], rewards[g.IntN(len(rewards))])
			time := math.Round(g.between(20, 80))
			measure := []numeric.Measure{at(time), numeric.Cumulative{Horizon: time}, numeric.Discounted{Alpha: 4 / time},
				numeric.Hitting{Target: "n == 2", Alpha: 2 / time}}[(seed+2*index)%4]
			label := fmt.Sprintf("%s %d: %#v\n%s", family.name, seed, measure, text)

			open, err := parse(t, text).WithRespectTo("p")
			require.NoError(t, err, label)
			wide, err := parse(t, widely(text, family.top)).WithRespectTo("p")
			require.NoError(t, err, label)
			truth := solve(t, wide, measure, numeric.Options{Method: numeric.Direct, Tol: 1e-10, AbsTol: 1e-16})
			for _, opt := range []numeric.Options{{Tol: 1e-3}, {Tol: 1e-6}, {Tol: 1e-4, Method: numeric.Direct}} {
				found, err := numeric.Solve(t.Context(), open, measure, opt)
				require.NoError(t, err, label)
				r := found[0]
				if results++; assert.True(t, r.Reliable && !r.Missed, "%+v\n%s", r, label) {
					met++
				}
				miss := math.Abs(r.Value - truth.Value)
				if miss > 10*truth.Error {
					ratios = append(ratios, r.Error/miss)
				}
				if !assert.LessOrEqual(t, miss, r.Error+truth.Error, "%+v\n%s", r, label) ||
					!assert.InDelta(t, truth.Sensitivity.Value, r.Sensitivity.Value, r.Sensitivity.Error+truth.Sensitivity.Error, "%+v\n%s", r.Sensitivity, label) {
					outside++
				}
			}
		}
		slices.Sort(ratios)
		t.Logf("| %s | %d | %d | %d | %.2g |", family.name, results, met, outside, append(ratios, math.NaN())[len(ratios)/2])
	}
}
