package direct

import (
	"math"

	"github.com/slowchain/slowchain/operators/chain"
)

// A stretch is a chain.Stretch as a march meets it.
type stretch struct {
	from, to float64 // θ
	end      float64 // clock
	// widest is the longest step whose samples cannot miss a feature.
	widest float64
	// broken says that a breakpoint lies at the end.
	broken bool
}

// stretchFrom returns the stretch that begins at theta.
func (m *march) stretchFrom(theta float64) stretch {
	eps := m.Chain.Eps
	s := stretch{from: theta, to: m.Chain.Theta(m.end), end: m.end, widest: math.Inf(1)}
	if len(m.varying) == 0 || s.from == s.to {
		return s
	}
	m.Spend(m.cost.reach)
	found := chain.Reach(s.from, s.to, m.varying...)
	if found.End != s.to {
		s.to, s.end = found.End, found.End/eps
	}
	s.widest, s.broken = math.Abs(s.to-s.from)/eps/8, found.Break != ""
	return s
}

// final says that no step may go past the end of a stretch.
func (m *march) final(s stretch) bool { return s.broken || s.end == m.end }

// enter moves on to the stretch that lies ahead, and reports whether it has
// passed a breakpoint.
func (m *march) enter() (broken bool) {
	for m.ahead(m.here.end) <= 0 {
		broken = broken || m.here.broken
		if m.here.broken {
			m.smoothFrom = m.here.to
		}
		if m.beyond == nil {
			m.beyond = new(m.stretchFrom(m.here.to))
		}
		m.here, m.beyond = *m.beyond, nil
	}
	return broken
}

// limit shortens a step so that it neither crosses a breakpoint nor steps over
// a narrow feature. It keeps the present step if that will do as well.
func (m *march) limit(step float64) float64 {
	widest, room := m.here.widest, m.ahead(m.here.end)
	if step > room && !m.final(m.here) {
		if m.beyond == nil {
			m.beyond = new(m.stretchFrom(m.here.to))
		}
		room = max(room, min(m.beyond.widest, m.ahead(m.beyond.end)/2))
	}
	if step > widest {
		if step = widest; m.step <= widest && m.step*worthwhile > widest {
			step = m.step
		}
	}
	if step*(1+1e-9) >= room {
		return room
	}
	return step
}

// evaluate moves the system to the time at which the march has gone a distance.
func (m *march) evaluate(elapsed float64) error {
	clock := m.origin + m.direction*elapsed
	if m.discrete() {
		// The way back from a time is by the matrix that led to it.
		return m.moveToStep(clock + min(m.direction, 0))
	}
	// At a breakpoint, the value may be that of the other side.
	theta, s := m.Chain.Theta(clock), m.here
	inside := func(end, toward float64) float64 {
		nudge := min(max(32*ulp*math.Abs(end), 1e-250), math.Abs(toward-end)/2)
		return end + math.Copysign(nudge, toward-end)
	}
	if first := inside(m.smoothFrom, s.to); m.direction*(theta-first) < 0 {
		theta = first
	}
	// Toward a singular point the steps cannot shrink below the clock's rounding.
	last := inside(s.to, s.from)
	if s.to == 0 {
		last = 32 * ulp * s.from
	}
	if s.broken && m.direction*(theta-last) > 0 {
		theta = last
	}
	return m.moveTo(theta)
}
