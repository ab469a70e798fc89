package driver

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
)

// Interval arithmetic overestimates a formula in which time occurs twice (the
// dependency problem). Near a tangency, as of t² - 2t + 1 with 0, or between two
// spellings of one function, it would never decide a sign. The Taylor form does:
//
//	f([m-r, m+r]) ⊂ f(m) + Σ f⁽ᵏ⁾(m)/k! [-r, r]ᵏ + remainder.
//
// The last two terms, enlarged, stand in for the remainder. That holds only if
// every subformula is smooth and resolved on the interval, which findObstacle
// goes on to check.

// formOrder is the order of the Taylor form.
const formOrder = 10

// expandAtMidpoint expands every cell at the middle of an interval of time, and
// finds the magnitude of the numbers that each was computed from.
func (s *enclosure) expandAtMidpoint(time interval) {
	s.middle, s.radius = time.lo/2+time.hi/2, time.width()/2
	e := &s.expansion
	s.expand(e, s.middle, formOrder, 1)
	s.magnitudes = resize(s.magnitudes, s.cells())
	for cell := range int32(s.cells()) {
		magnitude := math.Abs(e.of(cell)[0])
		if st := s.step(cell); st != nil {
			switch a, b := s.magnitudes[st.a], s.magnitudes[st.b]; st.op {
			case graph.Add, graph.Sub, graph.Neg, graph.Abs:
				magnitude = a + b
			case graph.Mul:
				magnitude = a * b
			case graph.Div:
				magnitude = a / math.Abs(e.of(st.b)[0])
			}
		}
		s.magnitudes[cell] = magnitude
	}
}

// tighten intersects y, which encloses the difference of two cells, with the
// Taylor form of that difference.
func (s *enclosure) tighten(y interval, a, b int32, roundoff float64) interval {
	x, z := s.expansion.of(a), s.expansion.of(b)
	series, power := between(x[0]-z[0]-roundoff, x[0]-z[0]+roundoff), 1.0
	for k := 1; k <= formOrder; k++ {
		power *= s.radius
		term := (x[k] - z[k]) * power
		switch {
		case k >= formOrder-1: // stands for the remainder too
			series = series.add(between(-16*term, 16*term))
		case k%2 == 1:
			series = series.add(between(-term, term))
		default:
			series = series.add(between(0, term))
		}
	}
	if y.empty() || y.isPoint() {
		return y
	}
	if both := y.within(series.lo, series.hi); !both.empty() {
		return both
	}
	return y
}

// difference encloses the difference of two cells. Where they graze each other, a
// crossing no deeper than roundoff is ignored, and noise reports that there is
// nothing but roundoff between them.
func (s *enclosure) difference(a, b int32) (gap interval, noise bool) {
	x, y := s.bounds[a], s.bounds[b]
	gap = x.sub(y)
	if x.isPoint() && x == y {
		return point(0), false // though infinite
	}
	if !s.taylorForm || s.uses(a)+s.uses(b) < 2 {
		return gap, false
	}
	gap = s.tighten(gap, a, b, 0)
	roundoff := 4 * graph.Roundoff * (s.magnitudes[a] + s.magnitudes[b])
	if slope := s.expansion.of(a)[1] - s.expansion.of(b)[1]; !(math.Abs(slope)*2*timeRoundoff(s.middle) < roundoff) {
		return gap, false
	}
	switch above, below := gap.lo >= -roundoff, gap.hi <= roundoff; {
	case above && below:
		return gap, true
	case above:
		gap.lo = max(gap.lo, roundoff)
	case below:
		gap.hi = min(gap.hi, -roundoff)
	}
	return gap, false
}

func (p *Program) uses(cell int32) uint8 {
	if st := p.step(cell); st != nil {
		return st.uses
	}
	return 0
}
