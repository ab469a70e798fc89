package driver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/internal/driver"
	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/operators/chain"
)

// clock is a scope that knows only t.
type clock struct{ t *graph.Node }

func (c clock) Value(name string) (*graph.Node, error) {
	if name == "t" {
		return c.t, nil
	}
	return nil, nil
}
func (clock) Table(string) (*graph.Symbol, error) { return nil, nil }
func (clock) Is(_, _ string) (*graph.Node, error) { return nil, nil }
func (clock) Names() []string                     { return nil }

func compile(t *testing.T, text string) *driver.Program {
	t.Helper()
	place := chain.Position{File: "m.yaml", Line: 3}
	n, errs := syntax.Lower(&graph.Builder{Place: &place}, clock{graph.NewTime("t")}, text)
	require.Empty(t, errs, text)
	return driver.Compile([]*graph.Node{n}, nil)
}

// value returns NaN where the formula is undefined.
func value(p *driver.Program, theta float64) float64 {
	var dst [1]float64
	if p.Taylor(dst[:], theta, 0) != nil {
		return math.NaN()
	}
	return dst[0]
}

// walk returns the ends of the stretches from one time to another, beginning
// with from, and those that are breakpoints.
func walk(t *testing.T, d chain.Drivers, from, to float64, limit int) (ends, breaks []float64) {
	t.Helper()
	for ends = []float64{from}; from != to; {
		s := d.Reach(from, to)
		require.True(t, from < s.End && s.End <= to || from > s.End && s.End >= to, "from %v to %v", from, s.End)
		require.Less(t, len(ends), limit, "stuck at %v: %s", from, s.Break)
		from, ends = s.End, append(ends, s.End)
		if s.Break != "" {
			breaks = append(breaks, s.End)
		}
	}
	return ends, breaks
}

func TestTaylorAtAwkwardPoints(t *testing.T) {
	for _, c := range []struct {
		text string
		at   float64
		want []float64
	}{
		{"t^2", 0, []float64{0, 0, 1, 0}},
		{"t^3", -2, []float64{-8, 12, -6, 1}},
		{"sin(t^2)", 0, []float64{0, 0, 1, 0}},
		{"poisson(0, t)", 0, []float64{1, -1, 0.5}},
		{"poisson(2, t)", 0, []float64{0, 0, 0.5, -0.5}},
		{"binomial(1, 3, t)", 0, []float64{0, 3, -6, 3, 0}},
		{"binomial(2, 3, t)", 1, []float64{0, -3, -6, -3, 0}},
		{"choose(t, 2)", 0, []float64{0, -0.5, 0.5, 0}},
		{"poisson(floor(t), 1)", 2.5, []float64{0.5 / math.E, 0}},
		{"abs(t^2)", 0, []float64{0, 0, 1, 0}},
		{"abs(t)^3", 0, []float64{0, 0, 0}},
		{"max(0, 1 - cos(t))", 2 * math.Pi, []float64{0, 0, 0.5}},
		{"sin(2*pi*mod(t, 24)/24)", 48, []float64{0, math.Pi / 12, 0}},
		{"if(t < 1, t^2, 2*t - 1)", 1, []float64{1, 2}},
		{"if(t > 1, log(t - 1), 7)", 0, []float64{7, 0, 0}},
		{"sqrt(max(t - 5, 0))", 2, []float64{0, 0, 0}},
		{"(t > 5)*sqrt(t)", 0.5, []float64{0, 0}},
		{"1/(1 + exp(-1000*t))", -3, []float64{0, 0, 0}},
		{"exp(900*t)/(1 + exp(900*t))", 3, []float64{1, 0, 0}},
		{"exp(-exp(t))", 800, []float64{0, 0, 0}},
		{"1 - exp(-1e-20*t)", 1, []float64{1e-20, 1e-20}},
	} {
		got := make([]float64, len(c.want))
		require.NoError(t, compile(t, c.text).Taylor(got, c.at, len(got)-1), c.text)
		for k, want := range c.want {
			assert.InDelta(t, want, got[k], 1e-14*math.Abs(want)+1e-15*(1-math.Ceil(min(1, math.Abs(want)))), "%s, order %d", c.text, k)
		}
	}
}

func TestSaturatedFunctionsHaveEveryDerivative(t *testing.T) {
	for _, f := range []string{"tanh(%s)", "logistic(%s)", "logistic(-%s)", "erf(%s)", "exp(-%s)", "normal(%s, 0, 1)", "normal_cdf(%s, 0, 1)"} {
		text := fmt.Sprintf(f, "(t/0.06)^8")
		for _, at := range []float64{0.1, 0.135, 1, 1e4, 1e30} {
			assert.NoError(t, compile(t, text).Taylor(make([]float64, 65), at, 64), "%s at %g", text, at)
		}
	}
}

func TestNotSmooth(t *testing.T) {
	tenth := 0.1
	for _, c := range []struct {
		text, culprit string
		at            float64
		order         int
	}{
		{"1 + sqrt(t)", "sqrt(t)", 0, 1},
		{"2*abs(t)", "abs(t)", 0, 1},
		{"t^1.4", "t^1.4", 0, 2},
		{"abs(t)^3", "abs(t)", 0, 3},
		{"exp(2*log(t))", "log(t)", 0, 2},
		{"poisson(2, sqrt(t))", "sqrt(t)", 0, 1},
		{"sqrt(t^4)", "sqrt(t^4)", 0, 3},
		{"if(t^3 > 0, 1, 0)", "0 < t^3", 0, 1},
		{"if(t == 2, 1, 0)", "t == 2", 2, 1},
		{"min(t, 0.3)", "min(t, 0.3)", 3 * tenth, 1}, // a rounded ε × clock
		{"floor(t)", "floor(t)", -3, 1},
		{"ceil(t)", "ceil(t)", 3, 1},
		{"mod(t, 24)", "mod(t, 24)", 24, 1},
		{"if(t < 1, t^2, 2*t - 1)", "t < 1", 1, 2},
	} {
		p := compile(t, c.text)
		require.NoError(t, p.Taylor(make([]float64, 1), c.at, 0), c.text)
		err := p.Taylor(make([]float64, c.order+1), c.at, c.order)
		require.ErrorIs(t, err, chain.ErrNotSmooth, c.text)
		assert.ErrorContains(t, err, "m.yaml:3: "+c.culprit+" is not smooth at t = ")
	}
}

func TestUndefined(t *testing.T) {
	for text, want := range map[string]string{
		"1 + log(t - 3)":              "m.yaml:3: log(t - 3) is undefined at t = 1: it is given -2",
		"2/(t - 1)":                   "divides by 0",
		"min(1, sqrt(-t))":            "sqrt(-t) is undefined",
		"if(sqrt(-t) > 1, 1, 0)":      "sqrt(-t) is undefined",
		"if(t > 5, log(-t), t/0)":     "t/0 is undefined",
		"exp(1000*t)":                 "overflows",
		"poisson(1, -t)":              "mean is negative",
		"normal_cdf(1, 0, 0.5 - t)":   "standard deviation",
		"binomial(1, 2, 2*t)":         "between 0 and 1",
		"(-t)^0.5":                    "raises -1 to the power 0.5",
		"sum(k, 0, 2, 1/(t - k)) + t": "divides by 0",
	} {
		err := compile(t, text).Taylor(make([]float64, 3), 1, 2)
		assert.ErrorContains(t, err, want)
		assert.NotErrorIs(t, err, chain.ErrNotSmooth)
	}
}

func TestValueDoesNotAllocate(t *testing.T) {
	p, dst := compile(t, "max(2 + sin(t), poisson(3, t))"), make([]float64, 1)
	assert.Less(t, testing.AllocsPerRun(100, func() { _ = p.Taylor(dst, 1.5, 0) }), 1.0)
}

func TestReachSeesNarrowFeatures(t *testing.T) {
	const c = 2.145
	for _, text := range []string{
		"0.25*exp(-((t - 2.145)/0.005)^2)",
		"1/(1 + ((t - 2.145)/1e-6)^2)",
		"1e-6/(t*t - 4.29*t + 4.601026)",
		"tanh(((t - 2.145)/0.06)^8)",
		"if(abs(t - 2.145) < 1e-4, 1, 0)",
		"if(t*t - 4.29*t + 4.601025 < 1e-8, 1, 0)",
		"cos((t - 2.145)/100)^2000000",
		"normal(t, 2.145, 1e-5)",
		"logistic(1e4*(t - 2.144)) - logistic(1e4*(t - 2.146))",
		"atan(1e5*(t - 2.144)) - atan(1e5*(t - 2.146))",
		"1/cosh(1000*(t - 2.145))",
		"poisson(1000000, 1e6*abs(t)/2.145)*(t > 0)",
		"1e30*exp(-69 - ((t - 2.145)/0.005)^2)",
		"max(0, 1 - 1e3*abs(t - 2.145))",
	} {
		p := compile(t, text)
		peak, base := value(p, c), value(p, c+50)
		for _, way := range [][2]float64{{-100, 100}, {100, -100}, {0, 3}, {3, 0}} {
			ends, _ := walk(t, p, way[0], way[1], 400)
			var seen float64
			for i, end := range ends[1:] {
				for k := range 8 {
					x := ends[i] + (float64(k)+0.5)/8*(end-ends[i])
					seen = max(seen, (value(p, x)-base)/(peak-base))
				}
			}
			assert.Greater(t, seen, 0.7, "%s, %v", text, way)
		}
	}
}

func TestReachLocatesBreakpoints(t *testing.T) {
	for text, want := range map[string][]float64{
		"if(t > 0.035, 1, 0)":        {0.035},
		"t >= 8":                     {8},
		"t == 5":                     {5},
		"min(0.25, 2*max(t - 2, 0))": {2, 2.125},
		"mod(t + 1, 4)":              {3, 7},
		"floor(t/4 + 0.5) + ceil(t/9.5 + 1e-3)*0": {2, 6},
		"sqrt(abs(t - 5))":                        {5},
		"abs(t)^1.4":                              {0},
		"log(t - 1)":                              {1},
		"1/(t - 3)":                               {3},
		"max(sin(t/2), cos(t/2))":                 {math.Pi / 2, 5 * math.Pi / 2},
		"tan(t/3)":                                {3 * math.Pi / 2},
		"if(t < 4, t, abs(t - 2))":                {4},
		"(t > 4)*floor(t/3)":                      {4, 6},
		"max(0, t*t - 2*t + 1)":                   nil,
		"max(0, 1 + sin(t))":                      nil,
		"min(1, sin(t)^2 + cos(t)^2)":             nil,
		"max(t/10, 0.1*t)":                        nil,
		"sin(t) > sin(t) - 1e-9":                  nil,
		"ceil(3*(2 + sin(t))/(2 + sin(t)))":       nil,
		"floor(0.1*exp(t)/(exp(t)/30)*(t < 4))":   {4},
		"mod(3*exp(t), exp(t))":                   nil,
		"sin(t)^200":                              nil,
	} {
		p := compile(t, text)
		_, forward := walk(t, p, -0.7, 8.9, 500)
		_, backward := walk(t, p, 8.9, -0.7, 500)
		if !assert.Len(t, forward, len(want), text) || !assert.Len(t, backward, len(want), text) {
			continue
		}
		for i, x := range want {
			assert.InDelta(t, x, forward[i], 2e-15*x, text)
			assert.InDelta(t, x, backward[len(want)-1-i], 2e-15*x, text)
		}
	}
	assert.Equal(t, chain.Stretch{End: 2, Break: "the kink in max(t - 2, 0) (m.yaml:3)", Constant: true}, compile(t, "max(t - 2, 0)").Reach(0, 9))
	assert.NotEmpty(t, compile(t, "t >= 8").Reach(0, 8).Break, "a breakpoint at the far end")
}

func TestReachFindsTheNearestOfManyKinks(t *testing.T) {
	p := compile(t, "sum(k, 1, 40, min(k, 20.5 + 15*cos(t)))")
	var want []float64
	for k := 35.0; k > 5; k-- {
		want = append(want, math.Acos((k-20.5)/15))
	}
	_, forward := walk(t, p, 0, math.Pi, 100)
	_, backward := walk(t, p, math.Pi, 0, 100)
	slices.Reverse(backward)
	assert.InDeltaSlice(t, want, forward, 1e-14)
	assert.InDeltaSlice(t, want, backward, 1e-14)
	assert.Len(t, forward, len(want))
	assert.Len(t, backward, len(want))
}

func TestReachIsGenerous(t *testing.T) {
	for _, c := range []struct {
		text      string
		to        float64
		stretches int
	}{
		{"1 + 2*t", 1e300, 1},
		{"if(t < 3, 1, 2)", math.Inf(1), 2},
		{"exp(-t)", 1e300, 10},
		{"tanh(t - 1e6)", 1e300, 20},
		{"exp(-((t - 1e9)/0.01)^2)", 1e300, 25},
		{"11 + 1.5*sin(2*pi*t/24)", 240, 45},
		{"t^1.4", 1, 30},
		{"1/sqrt(t)", 1, 250},
		{"binomial(199, 200, 3*(1 + 0.01*sin(t))/(3 + 0.03*sin(t)))", 10, 100},
		{"1/(1 + t)", 1e12, 30},
		{"if(t < 0, sin(1e6*t), 1)", 1e300, 1},
	} {
		walk(t, compile(t, c.text), 0, c.to, c.stretches+1)
	}
}

// randomFormula draws from every function, with arguments often out of range.
// No argument settles on a singular point, where values are mostly roundoff.
func randomFormula(r *rand.Rand, depth int) string {
	if depth == 0 {
		if r.IntN(4) == 0 {
			return fmt.Sprintf("%.2f", 3*r.Float64())
		}
		return fmt.Sprintf("(%.2f*t + %.2f)", 2*r.NormFloat64(), r.NormFloat64())
	}
	shapes := []string{
		"(%s + %s)", "(%s - %s)", "(%s*%s)", "(%s/%s)", "min(%s, %s)", "max(%s, %s)", "abs(%s)^tanh(%s)", "if(%s < %s + 0.1, t, 1)",
		"mod(3*atan(%s), 1 + logistic(%s))", "normal(%s, 0, 0.1 + logistic(%s))", "poisson(1 + tanh(%s), 3*logistic(%s))",
		"exp(-%[1]s^2)", "log(%[1]s)", "sqrt(%[1]s)", "sin(5*tanh(%[1]s))", "cos(atan(%[1]s))", "tan(2*erf(%[1]s))",
		"asin(1.5*%[1]s)", "acos(1.5*%[1]s)", "sinh(atan(%[1]s))", "cosh(atan(%[1]s))", "floor(0.5 + 2*tanh(%[1]s))", "ceil(erf(%[1]s) - 0.3)",
		"(%[1]s)^3", "(%[1]s)^-2", "tanh(%[1]s)^12", "(%[1]s)^1.5", "gamma(2*atan(%[1]s))", "lgamma(2*atan(%[1]s))",
		"poisson(3, %[1]s)", "binomial(2, 9, %[1]s)", "normal_cdf(%[1]s, 1, 2)", "(1 - exp(atan(%[1]s)))",
	}
	return fmt.Sprintf(shapes[r.IntN(len(shapes))], randomFormula(r, depth-1), randomFormula(r, r.IntN(depth)))
}

func TestEncloseHoldsTheValues(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		text := randomFormula(r, 1+r.IntN(3))
		p := compile(t, text)
		lo, width := 3*r.NormFloat64(), math.Exp(2*r.NormFloat64()-1)
		hi := lo + width
		if r.IntN(10) == 0 {
			hi = math.Inf(1)
		}
		var bounds [1]chain.Interval
		p.Enclose(bounds[:], lo, hi)
		require.LessOrEqual(t, bounds[0].Lo, bounds[0].Hi, text)
		for k := range 33 {
			x := min(lo+width*float64(k)/32, hi)
			if y := value(p, x); y < bounds[0].Lo-1e-13*(1+math.Abs(y)) || y > bounds[0].Hi+1e-13*(1+math.Abs(y)) {
				t.Fatalf("%s is %v at %v, outside %v on [%v, %v]", text, y, x, bounds[0], lo, hi)
			}
		}
	}
}

// A polynomial of modest degree follows a function only if it has no jump, kink
// or narrow feature.
func TestStretchesAreSmooth(t *testing.T) {
	const degree = 48
	r := rand.New(rand.NewPCG(3, 4))
	for range 600 {
		text := randomFormula(r, 1+r.IntN(3))
		p := compile(t, text)
		from := math.Copysign(3, r.NormFloat64())
		t.Run(text, func(t *testing.T) {
			ends, _ := walk(t, p, from, -from, 5000)
			for i, b := range ends[1:] {
				a := ends[i]
				if math.Abs(b-a) < 1e-6 {
					continue // roundoff in t would show
				}
				var xs, ys, weights [degree]float64
				var size float64
				for j := range xs {
					angle := math.Pi * (float64(j) + 0.5) / degree
					xs[j], weights[j] = (a+b)/2+(b-a)/2*math.Cos(angle), math.Pow(-1, float64(j))*math.Sin(angle)
					ys[j] = value(p, xs[j])
					size = max(size, math.Abs(ys[j]))
				}
				for range 20 {
					x := a + (b-a)*r.Float64()
					var top, bottom float64
					for j := range xs {
						top, bottom = top+weights[j]*ys[j]/(x-xs[j]), bottom+weights[j]/(x-xs[j])
					}
					if y := value(p, x); size < 1e100 && math.Abs(y-top/bottom) > 1e-4*size+1e-9 {
						t.Fatalf("on (%v, %v) it is %v at %v, and its interpolant %v", a, b, y, x, top/bottom)
					}
				}
			}
		})
	}
}

func TestSeriesPredictsTheValues(t *testing.T) {
	const order = 16
	r := rand.New(rand.NewPCG(5, 6))
	checked := 0
	for range 2000 {
		text := randomFormula(r, 1+r.IntN(3))
		p, at := compile(t, text), r.NormFloat64()
		series := make([]float64, order+1)
		if p.Taylor(series, at, order) != nil {
			continue
		}
		h := min(p.Reach(at, at+1).End-at, at-p.Reach(at, at-1).End) / 16
		var sum float64
		for k := order; k >= 0; k-- {
			sum = sum*h + series[k]
		}
		require.InDelta(t, value(p, at+h), sum, 1e-9*(1+math.Abs(sum)), "%s at %v", text, at)
		checked++
	}
	assert.Greater(t, checked, 1000)
}

func TestStaircase(t *testing.T) {
	s := &driver.Staircase{Levels: [][]float64{{1}, {4}, {4}, {2}}, Names: []string{"a", "b", "c", "d"}}
	dst := make([]float64, 2)
	for theta, want := range map[float64]float64{-1: 1, 0.99: 1, math.Nextafter(1, 0): 4, 2.5: 4, 3: 2, 1e300: 2} {
		require.NoError(t, s.Taylor(dst, theta, 0))
		assert.Equal(t, want, dst[0], "at %v", theta)
	}
	require.ErrorIs(t, s.Taylor(dst, 1, 1), chain.ErrNotSmooth)
	require.NoError(t, s.Taylor(dst, 2, 1))
	assert.Equal(t, []float64{4, 0}, dst)

	_, breaks := walk(t, s, 0, 10, 5)
	assert.Equal(t, []float64{1, 3}, breaks)
	_, breaks = walk(t, s, 3, -1, 5)
	assert.Equal(t, []float64{1}, breaks)

	var bounds [1]chain.Interval
	s.Enclose(bounds[:], 1.5, math.Inf(1))
	assert.Equal(t, chain.Interval{Lo: 2, Hi: 4}, bounds[0])
}
