package numeric

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/expr/model"
)

const (
	gates = `
time: continuous
define: {V: 50*sin(0.007*t) + 25*sin(0.037*t) - 30, open: 2e-4*exp(0.07*V), shut: 3e-5*exp(-0.055*V), block: 0.09*exp(0.009*V), clear: 5e-3*exp(-0.03*V)}
states: [C, O, I, IC]
matrix: [[rest, open, 0, block], [shut, rest, block, 0], [0, clear, rest, shut], [clear, 0, open, rest]]
rewards: {conducting: {O: 1}}
initial: C`
	endemic = `
time: continuous
states: {s: 0..80, i: 0..80}
where: s + i <= 80
transitions:
  - {when: s > 0, to: {s: s - 1, i: i + 1}, rate: 0.3*(1 + 0.2*cos(t/58))*s*(i + 0.1)/80}
  - {when: i > 0, to: {i: i - 1}, rate: i/7}
  - {when: s + i < 80, to: {s: s + 1}, rate: (80 - s - i)/60}
rewards: {infected: i}
initial: {s: 75, i: 5}`
)

// A sampleQuestion is about a file, named from the folder of the bundled models, or a text.
type sampleQuestion struct {
	name, model, set string
	measure          Measure
}

func sampleQuestions() []sampleQuestion {
	curve := func(n int, from, to float64) Measure { return Transient{At: floats.Span(make([]float64, n), from, to)} }
	return []sampleQuestion{
		{"tiny", "repair", "", at(1000)},
		{"tiny-curve", "repair", "", curve(500, 2, 1000)},
		{"tiny-sum", "repair", "", Cumulative{Horizon: 1000}},
		{"tiny-discrete", "weather", "", at(2000)},
		{"gates", gates, "", curve(8000, 1, 8000)},
		{"gates-once", gates, "", at(8000)},
		{"queue", "callcentre", "servers=1000", at(30)},
		{"queue-early", "callcentre", "servers=1000", at(0.1)},
		{"queue-day", "callcentre", "servers=1000", curve(97, 24, 48)},
		{"queue-dense", "callcentre", "", curve(2000, 0.1, 48)},
		{"queue-sum", "callcentre", "", Cumulative{Horizon: 48}},
		{"queue-horizon", "callcentre", "", Discounted{Alpha: 0.1, Horizon: 24}},
		{"table", "hourly", "", curve(96, 24.1, 48)},
		{"table-once", "hourly", "", at(34.25)},
		{"inventory", "inventory", "", Discounted{Alpha: 0.1}},
		{"fleet", "fleet", "machines=3000", Discounted{Alpha: 1e-4}},
		{"fleet-myopic", "fleet", "machines=3000", Discounted{Alpha: 0.2}},
		{"failure", "repair", "", Hitting{Target: "down"}},
		{"overflow", "callcentre", "", Hitting{Target: "n >= 100"}},
		{"wards", "wards", "beds=100", at(100)},
		{"wards-early", "wards", "beds=100", at(3)},
		{"wards-curve", "wards", "beds=60", curve(50, 50, 500)},
		{"wards-filling", "wards", "beds=100", Hitting{Target: "a >= 40"}},
		{"endemic", endemic, "", curve(11, 365, 730)},
		{"endemic-once", endemic, "", at(730)},
		{"week", "../bench/models/week", "size=100", curve(672, 0.25, 168)},
		{"week-once", "../bench/models/week", "size=100", at(100.1)},
		{"tandem", "../bench/models/tandem", "size=100", curve(96, 0.25, 24)},
		{"gene", "../bench/models/gene", "size=200", curve(72, 1, 72)},
		{"epidemic", "../bench/models/epidemic", "size=200", curve(100, 1, 100)},
		{"hospital", "../bench/models/hospital", "", curve(168, 1681, 1848)},
	}
}

func (s sampleQuestion) load(t testing.TB) Model {
	t.Helper()
	if strings.Contains(s.model, "\n") {
		return parseModel(t, s.model)
	}
	var opt model.Options
	if name, value, ok := strings.Cut(s.set, "="); ok {
		opt.Set = map[string]string{name: value}
	}
	m, err := model.Load("../cases/models/"+s.model+".yaml", opt)
	require.NoError(t, err)
	return m
}

// solve gives an absolute tolerance, since without one auto seeks more digits than the others.
func (s sampleQuestion) solve(ctx context.Context, m Model, method Method) (results []Result, met bool) {
	results, err := Solve(ctx, m, s.measure, Options{Method: method, AbsTol: 1e-9})
	return results, err == nil && !slices.ContainsFunc(results, func(r Result) bool { return r.Missed || !r.Reliable })
}

// Where the series cannot work, auto does little more than the direct method does.
// Where it is far cheaper, auto finds it.
func TestAutoSparesWork(t *testing.T) {
	for _, s := range sampleQuestions() {
		switch s.name {
		case "queue-early", "wards-early", "week", "tandem":
			m := s.load(t)
			auto, met := s.solve(t.Context(), m, Auto)
			require.True(t, met, s.name)
			direct, _ := s.solve(t.Context(), m, Direct)
			assert.LessOrEqual(t, auto[0].Work.Factorizations, direct[0].Work.Factorizations*11/10, s.name)
			assert.LessOrEqual(t, auto[0].Work.Products, direct[0].Work.Products*11/10, s.name)
		case "queue", "fleet", "overflow", "wards", "wards-curve":
			auto, met := s.solve(t.Context(), s.load(t), Auto)
			assert.True(t, met && auto[0].Work.Steps == 0, s.name)
		}
	}
}

// BenchmarkAuto reports the time of auto over that of the faster of the series and
// the direct method, each at its best. The series counts if it meets the tolerance.
func BenchmarkAuto(b *testing.B) {
	for _, s := range sampleQuestions() {
		b.Run(s.name, func(b *testing.B) {
			least := map[Method]float64{Auto: math.Inf(1), Direct: math.Inf(1), Series: math.Inf(1)}
			for b.Loop() {
				for _, method := range []Method{Auto, Direct, Series} {
					m := s.load(b) // afresh, since a model keeps what it has found out
					ctx, cancel := b.Context(), context.CancelFunc(func() {})
					if method == Series { // it can take very long to fail
						ctx, cancel = context.WithTimeout(ctx, time.Duration(least[Direct]+1e7))
					}
					began := time.Now()
					if _, met := s.solve(ctx, m, method); met {
						least[method] = min(least[method], float64(time.Since(began)))
					}
					cancel()
				}
			}
			b.ReportMetric(least[Auto], "ns/op")
			b.ReportMetric(least[Auto]/min(least[Direct], least[Series]), "auto/best")
		})
	}
}
