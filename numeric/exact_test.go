package numeric

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// This file has the references that share no code with the routes.

// A station is an infinite-server queue that starts empty. Its law is Poisson, with
// a mean that solves m' = arrivals - service × m.
type station struct {
	service float64
	// The arrivals are levels[k] (1 + swing sin ωt) in the k-th stretch of a given
	// length, and the last level holds for ever.
	levels               []float64
	length, swing, omega float64
}

func (s station) arrivals() string {
	level := fmt.Sprint(s.levels[len(s.levels)-1])
	for k := len(s.levels) - 2; k >= 0; k-- {
		level = fmt.Sprintf("if(t < %g, %g, %s)", float64(k+1)*s.length, s.levels[k], level)
	}
	return fmt.Sprintf("%s*(1 + %g*sin(%g*t))", level, s.swing, s.omega)
}

func (s station) mean(clock float64) (m float64) {
	for k, level := range s.levels {
		from, to := float64(k)*s.length, float64(k+1)*s.length
		if k == len(s.levels)-1 || to > clock {
			to = clock
		}
		if to <= from {
			break
		}
		// The product ωt is carried to twice the precision, for the sake of late times.
		wave := func(t float64) float64 {
			phase := s.omega * t
			return s.swing * imag(cmplx.Rect(1, phase)*complex(1, math.FMA(s.omega, t, -phase))/complex(s.service, s.omega))
		}
		decay := math.Exp(-s.service * (to - from))
		m = decay*m + level*(-math.Expm1(-s.service*(to-from))/s.service+wave(to)-decay*wave(from))
	}
	return m
}

// peak is above every mean, and capacity so far above that no result can tell.
func (s station) peak() float64 { return slices.Max(s.levels) * (1 + s.swing) / s.service }
func (s station) capacity() int { return int(s.peak() + 14*math.Sqrt(s.peak()) + 30) }

// station draws one with a given mean, number of levels and time scale.
func (g generator) station(mean float64, levels int, length, swing float64) station {
	s := station{service: g.logBetween(0.5, 2), length: length, swing: swing, omega: g.between(0.5, 3) / length}
	for range levels {
		s.levels = append(s.levels, s.service*mean*g.between(0.6, 1.2))
	}
	return s
}

// poisson asks about the number in some stations side by side, up to about a time.
// Its upper limits are open if so asked.
func (g generator) poisson(end float64, open bool, stations ...station) trial {
	var ranges, starts, names []string
	var rules string
	var peak float64
	for i, s := range stations {
		name, limit, when := fmt.Sprint("n", i), "", ""
		if !open {
			limit, when = fmt.Sprint(s.capacity()), fmt.Sprintf("when: %s < %d, ", name, s.capacity())
		}
		names, ranges, starts, peak = append(names, name), append(ranges, name+": 0.."+limit), append(starts, name+": 0"), peak+s.peak()
		rules += fmt.Sprintf("  - {%sto: {%s: %[2]s + 1}, rate: %q}\n  - {to: {%[2]s: %[2]s - 1}, rate: %[4]g*%[2]s}\n", when, name, s.arrivals(), s.service)
	}
	total, high := "("+strings.Join(names, " + ")+")", math.Ceil(peak*g.between(0.6, 1))
	reward, ofMean := total, func(m float64) float64 { return m }
	switch g.IntN(3) {
	case 0:
		reward, ofMean = total+"^2", func(m float64) float64 { return m + m*m }
	case 1:
		reward, ofMean = fmt.Sprint(total, " >= ", high), func(m float64) float64 { return poissonTail(high, m) }
	}
	expectation := func(clock float64) float64 {
		var m float64
		for _, s := range stations {
			m += s.mean(clock)
		}
		return ofMean(m)
	}
	t := trial{text: fmt.Sprintf("time: continuous\nstates: {%s}\ninitial: {%s}\nrewards: {r: %q}\ntransitions:\n%s",
		strings.Join(ranges, ", "), strings.Join(starts, ", "), reward, rules)}
	t.measure = at(end * g.between(0.5, 1))
	if length := stations[0].length; end < 100*length {
		t.measure = []Measure{t.measure, t.measure, Cumulative{Horizon: end}, Discounted{Alpha: 3 / end, Horizon: end}}[g.IntN(4)]
		t.exact = func(m Measure) float64 { return sumOf(expectation, m, length) }
	} else {
		t.exact = func(m Measure) float64 { return expectation(m.(Transient).At[0]) }
	}
	return t
}

// poissonTail returns the chance of k or more, summed without subtraction.
func poissonTail(k, mean float64) (sum float64) {
	term := math.Exp(-mean)
	for j := 0.0; j < k || term > 1e-20*sum; j++ {
		if j >= k {
			sum += term
		}
		term *= mean / (j + 1)
	}
	return sum
}

// sumOf answers a measure from the expectation at each time. That is smooth but at
// the multiples of a length, after each of which the panels start small.
func sumOf(expectation func(float64) float64, measure Measure, length float64) (sum float64) {
	var alpha, horizon float64
	switch m := measure.(type) {
	case Transient:
		return expectation(m.At[0])
	case Cumulative:
		horizon = m.Horizon
	case Discounted:
		alpha, horizon = m.Alpha, m.Horizon
	}
	for k := 0.0; k*length < horizon; k++ {
		end := min((k+1)*length, horizon)
		for from, width := k*length, 0.01; from < end; from, width = from+width, min(1.5*width, length/40) {
			sum += quad.Fixed(func(t float64) float64 { return math.Exp(-alpha*t) * expectation(t) }, from, min(from+width, end), 16, nil, 0)
		}
	}
	return sum
}

// exactFamilies each call for another integrator or route.
func exactFamilies() []family {
	return []family{
		{name: "short steps", tolerancesOnly: true, draw: func(g generator) trial {
			s := g.station(g.logBetween(3, 300), 12, g.logBetween(0.05, 1), 0)
			return g.poisson(12*s.length, false, s)
		}},
		{name: "long steps", tolerancesOnly: true, draw: func(g generator) trial {
			s := g.station(g.logBetween(30, 400), 6, g.logBetween(3, 100), 0)
			return g.poisson(6*s.length, false, s)
		}},
		{name: "fast waves", tolerancesOnly: true, draw: func(g generator) trial {
			s := g.station(g.logBetween(3, 300), 2, g.logBetween(0.3, 3), g.between(0.1, 0.9))
			return g.poisson(5*s.length, false, s)
		}},
		{name: "slow waves", tolerancesOnly: true, draw: func(g generator) trial {
			s := g.station(g.logBetween(3, 100), 2, g.logBetween(30, 3000), g.between(0.1, 0.9))
			return g.poisson(3*s.length, false, s)
		}},
		{name: "two stations", tolerancesOnly: true, draw: func(g generator) trial {
			length := g.logBetween(0.2, 1)
			return g.poisson(4*length, false, g.station(g.between(3, 25), 4, length, 0), g.station(g.between(3, 25), 1, length, 0.5))
		}},
		{name: "open range", tolerancesOnly: true, draw: func(g generator) trial {
			s := g.station(g.logBetween(3, 200), 3, g.logBetween(0.3, 100), g.between(0, 0.5))
			return g.poisson(3*s.length, true, s)
		}},
		{name: "many cycles", tolerancesOnly: true, autoOnly: true, draw: func(g generator) trial {
			s := g.station(g.logBetween(2, 30), 1, g.logBetween(0.05, 1), g.between(0.1, 0.9))
			return g.poisson(g.logBetween(200, 1e5), false, s)
		}},
	}
}

// stepped answers for a chain in discrete time by taking its steps one by one. It
// returns false if they are too many.
func stepped(t *testing.T, c *chain.Chain, measure Measure, start float64) (truth Estimate, ok bool) {
	const mostSteps, negligible = 50_000, 1e-22
	alpha, horizon, target := 0.0, math.Inf(1), make([]bool, c.Len())
	_, transient := measure.(Transient)
	switch m := measure.(type) {
	case Transient:
		horizon = m.At[0] - start + 1
	case Cumulative:
		horizon = m.Horizon
	case Discounted:
		alpha, horizon = m.Alpha, cmp.Or(m.Horizon, horizon)
	case Hitting:
		var err error
		target, err = c.States.Select(m.Target)
		require.NoError(t, err)
		alpha = m.Alpha
	}
	law, next := slices.Clone(c.Initial), make([]float64, c.Len())
	off, running, terminal := make([]float64, len(c.Pattern.Col)), make([]float64, c.Len()), make([]float64, c.Len())
	var step, size float64
	for ; step < horizon && floats.Sum(law) > negligible; step++ {
		theta := c.Theta(start + step)
		if step == mostSteps || errors.Join(c.RatesAt(off, theta), c.Rewards[0].Running.At(running, theta), c.Rewards[0].Terminal.At(terminal, theta)) != nil {
			return truth, false
		}
		if transient {
			truth.Value, size = 0, 0
		}
		clear(next)
		for i, mass := range law {
			earned, stay := mass*running[i], 1.0
			if target[i] {
				earned, mass = mass*terminal[i], 0
			}
			truth.Value, size = truth.Value+earned, size+math.Abs(earned)
			for e := c.Pattern.Start[i]; e < c.Pattern.Start[i+1]; e++ {
				next[c.Pattern.Col[e]], stay = next[c.Pattern.Col[e]]+mass*off[e], stay-off[e]
			}
			next[i] += mass * stay
		}
		floats.ScaleTo(law, math.Exp(-alpha), next)
	}
	truth.Error = (16+step)*problem.Ulp*size + 1e4*negligible
	return truth, true
}
