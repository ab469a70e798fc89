package ode

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// An Integrator takes a state through time. It can be started any number of
// times, and keeps what it has learnt of the system. It serves one goroutine.
type Integrator struct {
	*system
	Tol Tolerance
	// Done, if not nil, tells the meter what share of the work is done. Otherwise
	// that is the share of the time.
	Done func() float64

	// The clock is kept in two parts, so that short steps still count far from 0.
	origin, elapsed float64
	direction       float64 // 1 or -1
	// It goes from one time to the last. No step passes the end, which is the last
	// time or the next event.
	from, end, last float64
	walk            walk

	x        State
	peaks    peaks
	estimate estimate
	// next and local are the result and the error of the step being tried.
	next, local []float64

	uniformization *uniformization // nil until it is used
	krylov         krylov
	bdf            bdf
	sampling       sampling
	choice         choice
	jump           jump
}

// New returns an integrator, which needs a tolerance and a start.
func New(def System) *Integrator {
	s := newSystem(def)
	it := &Integrator{system: s, direction: 1}
	if s.Backward {
		it.direction = -1
	}
	it.peaks.integrals = make([]float64, s.tracks*s.integrals)
	it.estimate = newEstimate(s.shape)
	it.krylov.Integrator, it.bdf.Integrator = it, it
	return it
}

// Start begins at a clock time with a copy of x, which has no error, and heads
// for a time that it will never pass.
func (it *Integrator) Start(x State, from, end float64) {
	it.bdf.order = 0
	if it.next == nil { // a forecast needs no vectors
		it.x, it.next, it.local = it.NewState(), it.NewState().flat, it.NewState().flat
	}
	copy(it.x.flat, x.flat)
	it.mask(it.x)
	it.estimate.reset()
	it.peaks.vector = [2]float64{}
	clear(it.peaks.integrals)
	it.notePeaks()
	it.from, it.origin, it.elapsed = from, from, 0
	if it.Extend(end); it.Calendar != nil {
		it.Calendar.Seek(from)
	}
	it.Meter.Begin()
}

// head sets the clock, and takes its time for a breakpoint.
func (it *Integrator) head(from, end float64) {
	it.origin, it.elapsed, it.end = from, 0, end
	it.walk.begin(it.Chain.Theta(from), from)
	it.sampling = sampling{}
	it.choice.forget()
}

// Extend goes on toward a new end, once the old one is reached.
func (it *Integrator) Extend(end float64) {
	it.bdf.stop()
	if it.last = end; it.Calendar != nil {
		end = it.Clock() // the next step looks for the next event
	}
	it.head(it.Clock(), end)
}

// ClearIntegrals sets them and their errors to 0, at the time that the steps have reached.
func (it *Integrator) ClearIntegrals() {
	it.bdf.stop()
	e := &it.estimate
	for _, carried := range e.live() {
		clear(it.view(carried.now()).allIntegrals())
	}
	for _, q := range [][]float64{it.x.allIntegrals(), it.peaks.integrals, e.integrals, e.noted[signed], e.noted[aligned]} {
		clear(q)
	}
	it.sampling = sampling{}
}

// Clock returns the time that the steps have reached.
func (it *Integrator) Clock() float64 { return it.origin + it.direction*it.elapsed }

// Ahead returns how far a clock time lies in the direction of the integration.
func (it *Integrator) Ahead(clock float64) float64 {
	return it.direction*(clock-it.origin) - it.elapsed
}

// advance moves the clock by a step, and without rounding onto the time that
// the step was made to reach.
func (it *Integrator) advance(h, limit float64) {
	if h >= it.Ahead(limit) {
		it.origin, it.elapsed = limit, 0
	} else {
		it.elapsed += h
	}
}

// Run steps until a clock time can be read.
func (it *Integrator) Run(ctx context.Context, to float64) error {
	for it.Ahead(to) > 0 || it.eventDue(to) {
		if err := it.Step(ctx, to); err != nil {
			return err
		}
	}
	return nil
}

// eventDue says that an event has to be applied before a clock time is read.
func (it *Integrator) eventDue(to float64) (due bool) {
	if it.Calendar != nil {
		_, due = it.Calendar.Next(to)
	}
	return due
}

// Step takes one step toward a clock time that lies ahead, after the events of the
// present time. If it goes past that, the time can still be read, but going
// backward only [Integrator.Run] applies the events there. After an error the state
// is as it was, or has taken the step.
func (it *Integrator) Step(ctx context.Context, to float64) error {
	if it.Calendar != nil {
		if err := it.crossEvents(ctx, to); err != nil || it.Ahead(to) <= 0 {
			return err
		}
		if it.Ahead(it.end) < it.Ahead(to) {
			to = it.end
		}
	}
	step := it.stepContinuous
	if it.discrete {
		step = it.stepDiscrete
	}
	if err := step(ctx, to); err != nil {
		return err
	}
	return it.check(ctx)
}

// check returns the error that ends the work, if any.
func (it *Integrator) check(ctx context.Context) error {
	if it.Done != nil {
		return it.Meter.Check(ctx, it.Done())
	}
	return it.Meter.Check(ctx, (it.Clock()-it.from)/(it.last-it.from))
}

// Current returns the state at [Integrator.Clock], which must not be changed.
func (it *Integrator) Current() State { return it.x }

// Drift returns the sum of the relative local errors, which is all that is
// known of the error under [System.Span].
func (it *Integrator) Drift() float64 { return it.estimate.drift }

// Normalize subtracts a constant from the state and scales it, which under
// [System.Span] changes nothing but the rounding.
func (it *Integrator) Normalize(shift, scale float64) {
	for _, x := range [][]float64{it.x.flat, it.sampling.last} {
		for i := range x {
			x[i] = (x[i] - shift) * scale
		}
	}
	for _, d := range it.bdf.states[1:] {
		vec.Scale(d, scale, d)
	}
}

// faultPlaced says that a step is short enough to blame a fault in the model
// on. A longer one may have met a fault that lies past all that matters.
func (it *Integrator) faultPlaced(h float64, tries int) bool {
	const mostTries, digits = 40, 1e-5
	return tries > mostTries || h <= max(it.shortest(), digits*math.Abs(it.Clock()-it.from))
}

// shortest returns the step below which the clock would not move.
func (it *Integrator) shortest() float64 { return max(ulp*it.elapsed, 1e-280) }
