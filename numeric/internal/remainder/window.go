package remainder

import (
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Window is the stretch of time that a result depends on: back from the time of
// a law, or forward from the start of a value. It is sampled on first use.
type Window struct {
	anchor *Anchor
	p      *problem.Problem // its ε may differ from the anchor's
	inputs []input          // the rates first

	origin    float64 // clock time
	direction float64 // 1 or -1
	length    float64 // how far the model goes in that direction
	// event is the one that ends a window of the past in place of the start, or nil.
	event *problem.Break
	size  float64 // of the values at the anchor; 1 for a law
	// undamped says that the whole length counts in full, as for a cumulative reward.
	undamped bool

	samples []sample
	// The series is known to follow the chain over the first trusted samples
	// only, for the reason in ending.
	trusted int
	ending  problem.Cause
	// fault is set if the samples end where the model is not a valid chain.
	fault      error
	faultClock float64

	bounds map[int]summation.Remainder      // by order
	byRow  []struct{ whole, rough float64 } // work space
}

// A sample stands for a short stretch of a window.
type sample struct {
	elapsed, width float64
	theta          float64
	drivers        [][]float64 // by input
	// decay is what is left at the origin of a disturbance here, and rest is
	// the most that the model from here on can add to the result.
	decay, rest float64
}

// Past returns the window of the law at a clock time.
func (a *Anchor) Past(clock float64) *Window {
	if a.lawInputs == nil {
		a.lawInputs = a.inputsOfLaw()
	}
	w := &Window{
		anchor: a, p: a.Problem, inputs: a.lawInputs,
		origin: clock - a.Lag(), direction: -1, length: clock - a.Start, size: 1,
	}
	// After an event the law may be any, as at the start.
	if last := a.LastMove(clock); clock-last.At <= w.length && problem.Finite(last.At) {
		w.length, w.event = clock-last.At, &last
	}
	return w
}

func (w *Window) clock(elapsed float64) float64 { return w.origin + w.direction*elapsed }

func (w *Window) timeline() problem.Timeline {
	curves := make([]*chain.Curve, len(w.inputs))
	for i, in := range w.inputs {
		curves[i] = in.taylor.Curve
	}
	return w.p.Timeline(curves...)
}
