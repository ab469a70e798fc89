package numeric

import (
	"flag"
	"fmt"
	"hash/crc32"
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

	"github.com/slowchain/slowchain/operators/chain"
)

var (
	calibrationModels = flag.Int("models", defaultModels(), "models of each family in TestCalibration")
	calibrationSeed   = flag.Int("seed", 0, "the number of the first of those models")
)

// defaultModels is lower under the race detector, which is some twenty times slower.
func defaultModels() int {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return 1
	}
	return 12
}

// A family is a kind of model. To calibrate another, write a function that draws
// a trial, with its closed form if it has one, and list it here.
type family struct {
	name string
	draw func(generator) trial
	// easy says that the series should work, and be sharp.
	easy bool
	// tolerancesOnly leaves out the series of fixed order, vectors and derivatives.
	tolerancesOnly bool
	// autoOnly leaves out the direct method, which would take too long.
	autoOnly bool
}

func families() []family { return slices.Concat(seriesFamilies(), exactFamilies()) }

// generator returns that of one model of the family. Every other one is in discrete time.
func (f family) generator(seed int) generator {
	return generator{rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(f.name))), uint64(seed))), seed%2 == 0}
}

// A tally counts how the results of one kind stand to the truth.
type tally struct {
	results, reliable, outside int
	ratios                     []float64 // estimate over true error, where that is well above the reference's
}

func (c *tally) quantile(p float64) float64 {
	if len(c.ratios) == 0 {
		return math.NaN()
	}
	slices.Sort(c.ratios)
	return c.ratios[int(p*float64(len(c.ratios)-1))]
}

// tallies are those of one family. Curves, vectors and derivatives count as other.
type tallies struct {
	alone, fixed, auto, direct, other tally
	bySeries, independent             int
}

// TestCalibration holds the error estimates against closed forms, against plain
// stepping or, where there is neither, against the direct method at a far tighter
// tolerance. With -v it prints the table of docs/accuracy.md.
func TestCalibration(t *testing.T) {
	var table []string
	var directRatios tally
	checked := 0
	for _, f := range families() {
		t.Run(f.name, func(t *testing.T) {
			var n tallies
			for i := range *calibrationModels {
				newCalibration(t, f, *calibrationSeed+i, &n).run()
			}
			if f.easy {
				assert.Less(t, n.fixed.quantile(0.9), 10.0, "the series' estimate is not sharp")
			}
			directRatios.ratios = append(directRatios.ratios, n.direct.ratios...)
			checked += n.alone.reliable + n.fixed.reliable + n.auto.reliable + n.direct.reliable + n.other.reliable
			table = append(table, n.row(f))
		})
	}
	t.Logf("\n%s\n%d reliable results; the direct method's estimate over its true error has the median %.2g",
		strings.Join(table, "\n"), checked, directRatios.quantile(0.5))
	if len(table) == len(families()) {
		assert.Less(t, directRatios.quantile(0.5), 30.0, "the direct method's estimate is not sharp")
	}
}

func (n *tallies) row(f family) string {
	ratios := func(c *tally) string {
		if len(c.ratios) == 0 {
			return ""
		}
		return fmt.Sprintf("%.3g, %.0f", c.quantile(0), c.quantile(0.5))
	}
	series := " | | "
	if !f.tolerancesOnly {
		series = fmt.Sprintf("%d | %d | %.3g, %.2g", n.fixed.reliable, n.alone.reliable, n.fixed.quantile(0), n.fixed.quantile(0.5))
	}
	return fmt.Sprintf("| %s | %d | %s | %d | %s | %d |", f.name, n.independent, series, n.bySeries, ratios(&n.direct),
		n.alone.outside+n.fixed.outside+n.auto.outside+n.direct.outside+n.other.outside)
}

// A calibration puts one generated model to every route.
type calibration struct {
	*testing.T
	*tallies
	trial
	family family
	g      generator
	model  Model
	label  string
}

func newCalibration(t *testing.T, f family, seed int, n *tallies) *calibration {
	c := &calibration{T: t, tallies: n, family: f, g: f.generator(seed)}
	c.trial = f.draw(c.g)
	c.model = parseModel(t, c.text)
	c.label = fmt.Sprintf("seed %d: %#v from %g\n%s", seed, c.measure, c.start, c.text)
	return c
}

func (c *calibration) run() {
	truth := c.truth()
	if !c.family.tolerancesOnly {
		c.fixedOrders(truth)
		c.slopes()
		c.curve()
	}
	for _, tol := range []float64{1e-3, 1e-6, 1e-9} {
		c.toTolerance(&c.auto, Auto, tol, truth)
		if !c.family.autoOnly {
			c.toTolerance(&c.direct, Direct, tol, truth)
		}
	}
}

func (c *calibration) toTolerance(count *tally, method Method, tol float64, truth Estimate) {
	r := c.solve(c.model, c.measure, Options{Tol: tol, Method: method})[0]
	c.hold(count, r.Estimate, truth, "%s to %g, by %s", method, tol, r.Method)
	assert.True(c, r.Reliable && !r.Missed, "%s misses %g: %+v\n%s", method, tol, r, c.label)
	if len(r.Terms) > 0 {
		c.bySeries++
	}
}

func (c *calibration) solve(m Model, measure Measure, opt Options) []Result {
	opt.Start = c.start
	results, err := Solve(c.Context(), m, measure, opt)
	require.NoError(c, err, c.label)
	return results
}

// hold counts an estimate, and asserts that it is honest.
func (c *calibration) hold(count *tally, e, truth Estimate, format string, args ...any) {
	if count.results++; !e.Reliable {
		return
	}
	count.reliable++
	miss := math.Abs(e.Value - truth.Value)
	if miss > 10*truth.Error {
		count.ratios = append(count.ratios, e.Error/miss)
	}
	if !(miss <= e.Error+truth.Error) {
		count.outside++
		c.Errorf("%s is off by %.3g: %+v\n%s", fmt.Sprintf(format, args...), miss, e, c.label)
	}
}

func (c *calibration) truth() Estimate {
	if c.exact != nil {
		c.independent++
		value := c.exact(c.measure)
		return Estimate{Value: value, Error: 1e-12 * math.Abs(value)}
	}
	if c.model.Chain().Time == chain.Discrete {
		if truth, ok := stepped(c.T, c.model.Chain(), c.measure, c.start); ok {
			c.independent++
			return truth
		}
	}
	truth := c.solve(c.model, c.measure, Options{Method: Direct, Tol: 1e-12, AbsTol: 1e-18})[0]
	require.True(c, truth.Reliable, c.label)
	return truth.Estimate
}

// fixedOrders tries the series' own estimate alone too, since large chains cannot
// afford the cross-check.
func (c *calibration) fixedOrders(truth Estimate) {
	for _, order := range []int{c.g.IntN(2), 2 + c.g.IntN(2), 4 + c.g.IntN(5)} {
		opt := Options{Order: &order, Start: c.start}
		c.hold(&c.alone, seriesAlone(c, c.model, c.measure, opt).Estimate, truth, "order %d alone", order)

		r := c.solve(c.model, c.measure, opt)[0]
		c.hold(&c.fixed, r.Estimate, truth, "order %d", order)
		assert.Equal(c, r.Reliable, len(r.Warnings) == 0, "order %d: %+v\n%s", order, r, c.label)
		assert.True(c, r.Reliable || !c.family.easy, "order %d is in doubt: %+v\n%s", order, r, c.label)
	}
}

// curve tries the series to a tolerance, the vector by state and, for an
// expectation, times that are served from the anchors of their neighbours.
func (c *calibration) curve() {
	measure, norm := c.measure, math.Inf(1)
	switch m := measure.(type) {
	case Cumulative:
		measure = Cumulative{Horizon: m.Horizon}
	case Transient:
		times, spacing := m.At, math.Ceil(c.g.logBetween(0.003, 0.1)*min(1/c.model.Chain().Eps, 300))
		for len(times) < 24 {
			times = append(times, times[len(times)-1]+spacing)
		}
		measure, norm = Transient{At: times}, 1
	}
	truths, err := Solve(c.Context(), c.model, measure, Options{Start: c.start, Method: Direct, Tol: 1e-11, ByState: true})
	if err != nil { // the curve has gone on to where the load is negative
		require.ErrorContains(c, err, "negative", c.label)
		return
	}
	for _, method := range []Method{Series, Auto} {
		opt := Options{Method: method, Tol: c.g.logBetween(1e-9, 1e-3), ByState: c.g.IntN(2) == 0}
		for i, r := range c.solve(c.model, measure, opt) {
			c.hold(&c.other, r.Estimate, truths[i].Estimate, "point %d of %+v to %g, by %s", i, measure, opt.Tol, r.Method)
			assert.False(c, r.Missed && method == Auto, "the curve misses %g: %+v\n%s", opt.Tol, r, c.label)
			if opt.ByState {
				distance := Estimate{Value: floats.Distance(r.ByState, truths[i].ByState, norm), Error: r.ByStateError, Reliable: r.Reliable}
				c.hold(&c.other, distance, Estimate{Error: truths[i].ByStateError}, "vector %d to %g, by %s", i, opt.Tol, r.Method)
			}
		}
	}
}

// slopes tries the derivative in a parameter that scales one of the model's numbers.
func (c *calibration) slopes() {
	factors := regexp.MustCompile(`\d\*[^t(]|0\.3\*\(`).FindAllStringIndex(c.text, -1)
	if len(factors) == 0 {
		return
	}
	at := factors[c.g.IntN(len(factors))][1] - 1
	m, err := parseModel(c, c.text[:at]+"p*"+c.text[at:]+"parameters: {p: 1}").WithRespectTo("p")
	require.NoError(c, err, c.label)
	truth := c.solve(m, c.measure, Options{Method: Direct, Tol: 1e-11})[0].Sensitivity.Estimate
	for _, opt := range []Options{{Order: new(c.g.IntN(7))}, {Method: Series, Tol: c.g.logBetween(1e-8, 1e-3)}} {
		opt.Start = c.start
		c.hold(&c.other, seriesAlone(c, m, c.measure, opt).Sensitivity.Estimate, truth, "the series' slope at byte %d", at)
	}
	tol := c.g.logBetween(1e-8, 1e-3)
	c.hold(&c.other, c.solve(m, c.measure, Options{Method: Direct, Tol: tol})[0].Sensitivity.Estimate, truth, "the direct slope at byte %d to %g", at, tol)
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
