package numeric

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

var (
	calibrationModels = flag.Int("models", defaultModels(), "models of each family in TestCalibration")
	calibrationFamily = flag.String("family", "", "the families in TestCalibration whose names hold this text")
)

// defaultModels is lower under the race detector, which is some twenty times slower.
func defaultModels() int {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return 2
	}
	return 30
}

// A tally counts how the results of one kind stand to the truth.
type tally struct {
	results, reliable, outside int
	sharpness                  []float64 // estimate over true error, where that is above the reference's
}

// add counts a result, and reports whether it is honest.
func (c *tally) add(r, truth Result) bool {
	c.results++
	if !r.Reliable {
		return true
	}
	c.reliable++
	miss := math.Abs(r.Value - truth.Value)
	if miss > 100*truth.Error {
		c.sharpness = append(c.sharpness, r.Error/miss)
	}
	if miss > r.Error+truth.Error {
		c.outside++
		return false
	}
	return true
}

func (c *tally) quantile(p float64) float64 {
	if len(c.sharpness) == 0 {
		return math.NaN()
	}
	slices.Sort(c.sharpness)
	return c.sharpness[int(p*float64(len(c.sharpness)-1))]
}

// TestCalibration holds the error estimates against the direct method at a far
// tighter tolerance. The series' own estimate is tested alone too, since large
// chains cannot afford the cross-check. With -v it prints the table of
// docs/accuracy.md.
func TestCalibration(t *testing.T) {
	t.Log("| family | fixed order: reliable | on the series' estimate alone | estimate / true error: least, median, 90% | auto: by the series | direct: estimate / true error, least and median | outside their error |")
	for index, family := range families() {
		if !strings.Contains(family.name, *calibrationFamily) {
			continue
		}
		var alone, fixed, auto, direct, slopes tally
		bySeries := 0
		for seed := range *calibrationModels {
			g := generator{rand.New(rand.NewPCG(uint64(index), uint64(seed))), seed%2 == 0}
			trial := family.draw(g)
			m := parseModel(t, trial.text)
			label := fmt.Sprintf("%s %d: %#v from %g\n%s", family.name, seed, trial.measure, trial.start, trial.text)
			solve := func(opt Options) Result {
				opt.Start = trial.start
				results, err := Solve(t.Context(), m, trial.measure, opt)
				require.NoError(t, err, label)
				return results[0]
			}
			truth := solve(Options{Method: Direct, Tol: 1e-12, AbsTol: 1e-18})
			require.True(t, truth.Reliable, label)

			for _, order := range []int{g.IntN(2), 2 + g.IntN(2), 4 + g.IntN(5)} {
				own := seriesAlone(t, m, trial.measure, Options{Order: &order, Start: trial.start})
				assert.True(t, alone.add(own, truth), "order %d alone: %+v\ntruth %v\n%s", order, own, truth.Value, label)

				r := solve(Options{Order: &order})
				assert.True(t, fixed.add(r, truth), "order %d: %+v\ntruth %v\n%s", order, r, truth.Value, label)
				assert.Equal(t, r.Reliable, len(r.Warnings) == 0, "order %d: %+v\n%s", order, r, label)
				assert.True(t, r.Reliable || !family.easy, "order %d is in doubt: %+v\n%s", order, r, label)
			}
			calibrateSlope(t, g, trial, label, &slopes)
			calibrateMore(t, g, m, trial, label, &auto)
			for _, tol := range []float64{1e-3, 1e-6, 1e-9} {
				r := solve(Options{Tol: tol})
				assert.True(t, auto.add(r, truth), "tolerance %g: %+v\ntruth %v\n%s", tol, r, truth.Value, label)
				assert.True(t, r.Reliable && !r.Missed, "tolerance %g is missed: %+v\n%s", tol, r, label)
				if r.Method == Series || r.Method == Pade {
					bySeries++
				}
				r = solve(Options{Tol: tol, Method: Direct})
				assert.True(t, direct.add(r, truth) && !r.Missed, "direct to %g: %+v\ntruth %v\n%s", tol, r, truth.Value, label)
			}
		}
		if family.easy {
			assert.Less(t, fixed.quantile(0.9), 10.0, "the estimate is not sharp on %s models", family.name)
		}
		t.Logf("| %s | %d of %d | %d | %.2f, %.2g, %.2g | %d of %d | %.2g, %.2g | %d |", family.name, fixed.reliable, fixed.results, alone.reliable,
			fixed.quantile(0), fixed.quantile(0.5), fixed.quantile(0.9), bySeries, direct.results,
			direct.quantile(0), direct.quantile(0.5), alone.outside+fixed.outside+auto.outside+direct.outside+slopes.outside)
	}
}

// calibrateMore tries the vector by state and, for an expectation, a curve whose
// times are served from the anchors of their neighbours.
func calibrateMore(t *testing.T, g generator, m Model, trial trial, label string, count *tally) {
	measure, norm := trial.measure, math.Inf(1)
	if sum, ok := measure.(Cumulative); ok {
		measure = Cumulative{Horizon: sum.Horizon}
	}
	if one, ok := measure.(Transient); ok {
		times, spacing := one.At, math.Ceil(g.logBetween(0.003, 0.1)*min(1/m.Chain().Eps, 300))
		for len(times) < 24 {
			times = append(times, times[len(times)-1]+spacing)
		}
		measure, norm = Transient{At: times}, 1
	}
	truths, err := Solve(t.Context(), m, measure, Options{Start: trial.start, Method: Direct, Tol: 1e-11, ByState: true})
	if err != nil { // the curve has gone on to where the load is negative
		require.ErrorContains(t, err, "negative", label)
		return
	}
	opt := Options{Start: trial.start, Tol: g.logBetween(1e-9, 1e-3), ByState: g.IntN(2) == 0}
	if g.IntN(3) == 0 { // only the series method resums on a chain so small
		opt.Method = Series
	}
	for i, r := range solveAll(t, m, measure, opt) {
		assert.True(t, count.add(r, truths[i]) && (!r.Missed || opt.Method == Series), "curve to %g: %+v\ntruth %v\n%s", opt.Tol, r, truths[i].Value, label)
		if opt.ByState && r.Reliable {
			assert.LessOrEqual(t, floats.Distance(r.ByState, truths[i].ByState, norm), r.ByStateError+truths[i].ByStateError, "%+v\n%s", r, label)
		}
	}
}

// calibrateSlope tries the series' own estimate for a derivative, in a parameter
// that scales one of the model's numbers.
func calibrateSlope(t *testing.T, g generator, trial trial, label string, count *tally) {
	factors := regexp.MustCompile(`\d\*[^t(]|0\.3\*\(`).FindAllStringIndex(trial.text, -1)
	if len(factors) == 0 {
		return
	}
	at := factors[g.IntN(len(factors))][1] - 1
	m, err := parseModel(t, trial.text[:at]+"p*"+trial.text[at:]+"parameters: {p: 1}").WithRespectTo("p")
	require.NoError(t, err, label)
	slope := func(r Result) Result { return Result{Estimate: r.Sensitivity.Estimate} }
	truth := slope(solveOne(t, m, trial.measure, Options{Start: trial.start, Method: Direct, Tol: 1e-11}))
	for _, opt := range []Options{{Order: new(g.IntN(7))}, {Method: Series, Tol: g.logBetween(1e-8, 1e-3)}} {
		opt.Start = trial.start
		own := seriesAlone(t, m, trial.measure, opt)
		assert.True(t, count.add(slope(own), truth), "slope at %d: %+v\ntruth %v\n%s", at, own.Sensitivity, truth.Value, label)
	}
	r := solveOne(t, m, trial.measure, Options{Start: trial.start, Method: Direct, Tol: g.logBetween(1e-8, 1e-3)})
	assert.True(t, count.add(slope(r), truth), "direct slope at %d: %+v\ntruth %v\n%s", at, r.Sensitivity, truth.Value, label)
}

// seriesAlone returns the first result of the series, with no cross-check.
func seriesAlone(t testing.TB, m Model, measure Measure, opt Options) Result {
	t.Helper()
	q, err := newQuestion(m, measure, opt)
	require.NoError(t, err)
	results, err := q.solve(t.Context(), started(q.series()))
	require.NoError(t, err)
	return results[0]
}
