package remainder

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
)

// smoothDegrees is the number of Taylor terms past the order that count as smooth.
const smoothDegrees = 6

// Remainder bounds the effect of replacing the drivers by their Taylor polynomials
// of a degree. By Duhamel's principle, for any cut c it is at most
//
//	∫_0^c decay(s) × (effect of the Taylor remainder at s) ds  +  2 rest(c),
//
// and the best cut within the trusted samples is taken.
func (w *Window) Remainder(ctx context.Context, order int) (summation.Remainder, error) {
	if d, ok := w.bounds[order]; ok {
		return d, nil
	}
	if w.bounds == nil {
		if err := w.fill(ctx); err != nil {
			return summation.Remainder{}, err
		}
		w.bounds = map[int]summation.Remainder{}
	}
	for _, in := range w.inputs {
		// If the further derivatives do not exist, the Taylor remainder is only larger.
		in.taylor.Want(order + smoothDegrees)
	}
	end := min(w.trusted, len(w.samples)-1)
	d := summation.Remainder{Size: math.Inf(1), Floor: 2 * w.samples[end].rest}
	var integral, worst float64
	cut, worstAt := 0, 0
	for i, s := range w.samples[:end+1] {
		// The sample before stands for the model up to this one.
		after := 2 * s.rest
		if i < end || w.trusted < len(w.samples) {
			after = 2 * w.samples[max(i-1, 0)].rest
		}
		if total := integral + after; total <= d.Size && (!w.undamped || i == end) {
			d.Size, cut = total, i
		}
		if i == end || integral > d.Size {
			break
		}
		part := s.width * w.effect(s, order)
		if integral += part; part > worst {
			worst, worstAt = part, i
		}
	}
	if w.undamped && w.trusted < len(w.samples) {
		d.Size = math.Inf(1)
	}

	d.Doubt.Cause = problem.HiddenChange
	lagging := (w.ending == problem.SuddenChange || w.ending == problem.SlowerMixing) && d.Floor >= d.Size/1000
	if lagging || cut == end && d.Floor >= d.Size/4 || !problem.Finite(d.Size) {
		d.Doubt.Cause, worstAt = w.ending, end
	}
	if last := len(w.samples) - 1; w.samples[last].elapsed >= w.length && w.anchor.mixing.Decay(w.length) >= min(d.Size/w.size, 1)/8 {
		d.Doubt.Cause, worstAt = problem.StartRemembered, last
	}
	d.Doubt.At = w.clock(w.samples[worstAt].elapsed)
	switch {
	case d.Doubt.Cause != problem.StartRemembered:
		far := w.clock(w.samples[min(max(cut, worstAt)+1, len(w.samples)-1)].elapsed)
		d.FindBreak = func() []problem.Break { return w.timeline().Breaks(w.origin, far, 1) }
	case w.direction > 0:
		d.Doubt.Cause = problem.ShortHorizon
	case w.event != nil:
		d.Doubt = problem.Doubt{Cause: problem.Breakpoint, At: w.event.At, Detail: w.event.What}
	}
	if w.fault != nil && w.faultClock < w.p.Start+w.p.Horizon() {
		d.Fault, d.FaultSize = w.fault, w.samples[len(w.samples)-1].rest
	}
	w.bounds[order] = d
	return d, nil
}

// effect returns what the Taylor remainder at a sample adds to the result in a unit of time.
//
// That has two parts. The next few Taylor terms are smooth, and act as they
// would near the anchor. What is left after them can be anything, such as a
// step or a pulse, and gets the bound that holds in every state.
func (w *Window) effect(s sample, order int) float64 {
	decay, rest := s.decay, s.rest
	if w.undamped {
		decay, rest = 1, w.size
	}
	var sum float64
	for i, in := range w.inputs {
		t, scale := in.taylor, decay
		if in.gain == 0 {
			scale = rest
		}
		if t.Sigma == 0 {
			continue
		}
		// The chain is in one state at a time, so the drivers that keep to one
		// row count only by the worst row.
		var narrow struct{ whole, rough, smooth float64 }
		if in.edges != nil {
			w.byRow = append(w.byRow[:0], make([]struct{ whole, rough float64 }, in.edges.RowCount)...)
		}
		for b, actual := range s.drivers[i] {
			whole, rough, smooth := taylorRemainder(t, b, s.theta, actual, order)
			if !problem.Finite(whole) {
				return math.Inf(1)
			}
			whole, rough, smooth = scale*in.far[b]*whole, scale*in.far[b]*rough, decay*in.near[b]*smooth
			if in.edges == nil || in.edges.Rows[b] < 0 {
				sum += min(whole, rough+smooth)
				continue
			}
			row := &w.byRow[in.edges.Rows[b]]
			row.whole, row.rough = row.whole+whole, row.rough+rough
			narrow.whole, narrow.rough, narrow.smooth = max(narrow.whole, row.whole), max(narrow.rough, row.rough), narrow.smooth+smooth
		}
		sum += min(narrow.whole, narrow.rough+narrow.smooth)
	}
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}

// taylorRemainder returns how far a driver's actual value is from its polynomial of an
// order: as a whole, and in its rough and its smooth part.
func taylorRemainder(t *expansion.Taylor, driver int, theta, actual float64, order int) (whole, rough, smooth float64) {
	x, coefs := (theta-t.Theta)/t.Sigma, t.Of(driver)
	var low, magnitude, slope float64
	power, previous := 1.0, 0.0
	for k, c := range coefs[:min(len(coefs), order+smoothDegrees+1)] {
		if k <= order {
			low += c * power
		} else {
			smooth += c * power
		}
		magnitude += math.Abs(c * power)
		slope += float64(k) * math.Abs(c*previous)
		power, previous = power*x, power
	}
	if !problem.Finite(magnitude) {
		return math.Inf(1), 0, 0
	}
	// A driver is known no better than its own rounding, and that of θ.
	noise := 8 * problem.Ulp * (magnitude + slope*math.Abs(theta/t.Sigma))
	return max(math.Abs(actual-low)-noise, 0), max(math.Abs(actual-low-smooth)-noise, 0), math.Abs(smooth)
}
