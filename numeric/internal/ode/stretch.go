package ode

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// A stretch is a [problem.Stretch] as an integrator needs it.
type stretch struct {
	from, to float64 // θ
	end      float64 // clock
	// widest is the longest step of one sample that cannot miss a feature.
	widest float64
	// broken says that a breakpoint lies at the end, and constant that nothing
	// varies before it.
	broken, constant bool
}

// A walk is the place of an integrator among the stretches.
type walk struct {
	here       stretch
	smoothFrom float64 // θ at the last breakpoint
	// known holds stretches by their first θ and the time headed for, since an
	// integrator is often started again over the same ground.
	known map[[2]float64]stretch
}

// mostKnown limits the memory of a walk to some megabytes.
const mostKnown = 1 << 15

func (w *walk) begin(theta, clock float64) {
	w.here = stretch{from: theta, to: theta, end: clock, broken: true}
}

// stretchFrom returns the stretch that begins at theta.
func (it *Integrator) stretchFrom(theta float64) stretch {
	if to := it.Chain.Theta(it.end); it.Timeline.Constant() || theta == to {
		return stretch{from: theta, to: to, end: it.end, widest: math.Inf(1), constant: true}
	}
	w, key := &it.walk, [2]float64{theta, it.end}
	if s, ok := w.known[key]; ok {
		return s
	}
	it.Meter.Spend(it.cost.stretch)
	found := it.Timeline.Stretch(theta, it.end)
	s := stretch{from: theta, to: found.To, end: found.End, broken: found.Break != "", constant: found.Constant}
	s.widest = math.Abs(s.to-s.from) / it.Chain.Eps / problem.StretchSamples
	if w.known == nil {
		w.known = map[[2]float64]stretch{}
	}
	if len(w.known) < mostKnown {
		w.known[key] = s
	}
	return s
}

// final says that no step may go past the end of a stretch.
func (it *Integrator) final(s stretch) bool { return s.broken || s.end == it.end }

// enter moves on to the stretch that lies ahead, and reports whether it has
// passed a breakpoint.
func (it *Integrator) enter() (broken bool) {
	w := &it.walk
	for it.Ahead(w.here.end) <= 0 {
		if w.here.broken {
			broken, w.smoothFrom = true, w.here.to
		}
		w.here = it.stretchFrom(w.here.to)
	}
	return broken
}

// nearer returns whichever comes first: a clock time or the end of the stretch.
func (it *Integrator) nearer(to float64) float64 {
	if end := it.walk.here.end; it.Ahead(end) < it.Ahead(to) {
		return end
	}
	return to
}

// thetaAfter returns where to evaluate the system a time h from now. At a
// breakpoint itself a value may be that of the other side, so it keeps off those.
func (it *Integrator) thetaAfter(h float64) float64 {
	clock, s := it.origin+it.direction*(it.elapsed+h), it.walk.here
	if it.discrete {
		// The way back from a time is by the matrix that led to it.
		return it.Chain.Theta(clock + min(it.direction, 0))
	}
	theta := it.Chain.Theta(clock)
	if first := problem.Inside(it.walk.smoothFrom, s.to); it.direction*(theta-first) < 0 {
		theta = first
	}
	// Toward a singular point the steps cannot shrink below the clock's rounding.
	last := problem.Inside(s.to, s.from)
	if s.to == 0 {
		last = 32 * ulp * s.from
	}
	if it.final(s) && it.direction*(theta-last) > 0 {
		theta = last
	}
	return theta
}

// constantTheta returns where to evaluate the system on a constant stretch.
func (it *Integrator) constantTheta() float64 {
	s := it.walk.here
	if it.Timeline.Constant() {
		return it.Chain.Theta(it.from)
	}
	// Near the start, so that a fault is reported there.
	const share = 0x1p-30
	return problem.Inside(s.from+min(math.Abs(s.to-s.from), max(math.Abs(s.from), 1))*share*it.direction, s.to)
}
