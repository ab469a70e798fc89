package periodic

import (
	"math"
	"strconv"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// A span is a stretch of the clock over which the model repeats.
type span struct {
	from, to, period float64
	// anchor is where the period that is integrated begins. It has the phase of
	// from, and lies nearer 0 if the model allows.
	anchor float64
}

func newSpan(y chain.Cycle, from, to float64) span {
	s := span{from: from, to: to, period: y.Period, anchor: from}
	if y.From < -y.Period && y.To > 2*y.Period && math.Abs(from) > y.Period {
		s.anchor = remainder(from, y.Period)
	}
	return s
}

// periods returns the number of whole periods in the span.
func (s span) periods() float64 { k, _ := s.locate(s.to); return k }

// exit returns the clock time at which the whole periods end.
func (s span) exit() float64 { return min(s.from+s.periods()*s.period, s.to) }

// locate returns the whole periods from the beginning to a clock time, and the
// time with the same phase in the period at the anchor.
func (s span) locate(clock float64) (k, local float64) {
	if math.IsInf(clock, 1) {
		return clock, s.anchor
	}
	phase := remainder(remainder(clock, s.period)-remainder(s.from, s.period), s.period)
	local = s.anchor + phase
	if clock != math.Trunc(clock) || s.period != math.Trunc(s.period) {
		// The time may be meant to fall on a jump or an event, and miss it by rounding.
		slack := 4 * problem.Ulp * s.period
		if clock != math.Trunc(clock) {
			slack += problem.Ulp * math.Abs(clock)
		}
		local = min(max(shortestDecimal(local, slack), s.anchor), s.anchor+s.period)
		if min(phase, s.period-phase) <= slack {
			local = s.anchor
		}
	}
	return math.Round((clock - s.from - (local - s.anchor)) / s.period), local
}

// phaseError returns how far the phase of a time is in doubt because the period
// is irrational, and known only to rounding.
func (s span) phaseError(clock float64) float64 {
	if problem.Finite(chain.CommonPeriod(s.period, 1)) || !problem.Finite(clock) {
		return 0
	}
	return min(4*problem.Ulp*math.Abs(clock-s.anchor), s.period/3)
}

// remainder returns x modulo a period. If that is a fraction, which a float64 does
// not hold, a whole multiple of it goes first, so that the rounding does not grow with x.
func remainder(x, period float64) float64 {
	if whole := chain.CommonPeriod(period, 1); problem.Finite(whole) {
		x = math.Mod(x, whole)
	}
	if x = math.Mod(x, period); x < 0 {
		x += period
	}
	return x
}

// shortestDecimal returns the number with the fewest digits within slack of x.
func shortestDecimal(x, slack float64) float64 {
	for digits := range 16 {
		if y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits, 64), 64); math.Abs(y-x) <= slack {
			return y
		}
	}
	return x
}

// lawCycle returns the cycle of all that the law depends on.
func lawCycle(c *chain.Chain, clock float64) chain.Cycle {
	curves := problem.Recurring(c, false)
	if c.Tangent != nil {
		curves = append(curves, &c.Tangent.Rates)
	}
	return c.Cycle(clock, curves...)
}

// rewardCycle returns the cycle of the law and the rewards together.
func rewardCycle(p *problem.Problem, clock float64) chain.Cycle {
	c := p.Chain
	curves := problem.Recurring(c, p.IsSum())
	for k := range c.Rewards {
		curves = append(curves, p.Collected(&c.Rewards[k])...)
	}
	if t := c.Tangent; t != nil {
		curves = append(curves, &t.Rates)
		for k := range t.Rewards {
			curves = append(curves, p.Collected(&t.Rewards[k])...)
		}
	}
	return c.Cycle(clock, curves...)
}

// clocks returns the clock times of a problem's points.
func clocks(p *problem.Problem) []float64 {
	if !p.IsSum() {
		return p.At
	}
	ends := make([]float64, len(p.Horizons))
	for i, horizon := range p.Horizons {
		ends[i] = p.Start + horizon
	}
	return ends
}

// end returns the clock time of a problem's last point.
func end(p *problem.Problem) float64 {
	if p.IsSum() {
		return p.Start + p.Horizon()
	}
	return p.Focus()
}

// maxSpans ends the search in a model that changes its pattern without end.
const maxSpans = 256

// findSpans returns, in order, the spans of at least some periods between the
// start and the end of a problem.
func findSpans(p *problem.Problem, periods float64) (spans []span) {
	var period float64
	for clock := p.Start; clock < end(p) && len(spans) < maxSpans; {
		s, found := nextSpan(p, clock, periods, period)
		if !found {
			break
		}
		spans, clock, period = append(spans, s), s.to, s.period
	}
	return spans
}

// nextSpan looks for a span at a clock time, and then at distances that grow
// geometrically, so it finds one that is a fair share of what remains. A model that
// stays constant to the end keeps the period that it had before.
func nextSpan(p *problem.Problem, clock, periods, before float64) (span, bool) {
	const farthest = 1e15
	last := end(p)
	distances := []float64{2 * p.Lag()} // a cycle of steps stops short of its breakpoint
	for _, share := range []float64{0x1p-30, 0x1p-15, 0x1p-6, 0x1p-3, 0x1p-1, 1} {
		if problem.Finite(last) && share < 0x1p-6 {
			continue
		}
		distances = append(distances, share*min(last-clock, farthest))
	}
	for _, distance := range distances {
		at := clock + distance
		if p.Discrete() {
			at = math.Floor(at)
		}
		y := lawCycle(p.Chain, at)
		if p.IsSum() && problem.Finite(y.Period) {
			y = rewardCycle(p, at)
		}
		if y.Period == 0 && y.To >= last {
			y.Period = before
		}
		if s := newSpan(y, max(clock, y.From), min(y.To, last)); y.Repeats() && s.to-s.from >= periods*s.period {
			return s, true
		}
		if y.From <= clock && y.To >= last {
			break
		}
	}
	return span{}, false
}
