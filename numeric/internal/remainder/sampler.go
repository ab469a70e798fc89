package remainder

import (
	"context"
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// Forgotten is the decay at which a window ends: below the rounding of a result.
const Forgotten = 1e-16

// A window has as many samples as sampleBudget values of drivers allow, within limits.
const minSamples, maxSamples, sampleBudget = 128, 4096, 1 << 24

// A sampler is the state of the pass that fills a window.
type sampler struct {
	*Window
	elapsed, decay float64
	estimate       *mixing.Estimate // the one that covers the last sample
	longest        mixing.Time      // so far
	estimated      int              // the estimates that it has paid for
}

// fill samples the window until the chain has forgotten, or the model ends.
func (w *Window) fill(ctx context.Context) error {
	for _, in := range w.inputs {
		if err := in.taylor.Need(0); err != nil {
			return err
		}
	}
	k := sampler{Window: w, decay: 1, estimate: w.anchor.mixing, longest: w.anchor.mixing.Time}
	w.trusted = -1
	timeline, width := w.timeline(), 1
	for _, in := range w.inputs {
		width += in.taylor.Curve.Width()
	}
	var nodes, weights [problem.StretchSamples]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], -1, 1)
	if nodes[0] > 0 {
		for i := range nodes {
			nodes[i] = -nodes[i]
		}
	}

	stop := problem.StartRemembered
	for w.fault == nil && k.elapsed < w.length && (k.decay > Forgotten || w.undamped) {
		if len(w.samples) >= min(max(sampleBudget/width, minSamples), maxSamples) || !problem.Finite(k.longest.Length()) {
			stop = problem.NotFollowed
			break
		}
		from, to := k.elapsed, k.panelEnd(timeline)
		for i := 0; i < problem.StretchSamples && w.fault == nil; i++ {
			at, share := from+(to-from)*(1+nodes[i])/2, (to-from)*weights[i]/2
			if w.p.Discrete() {
				if at = math.Floor(at); to-from <= problem.StretchSamples {
					at, share = from+float64(i), 1
				}
			}
			if at >= to && i > 0 {
				break
			}
			if err := k.visit(ctx, at, share); err != nil {
				return err
			}
		}
		k.elapsed = to
	}
	if w.fault != nil {
		stop = problem.NotFollowed
	} else if stop == problem.StartRemembered {
		k.decay = min(k.decay, k.longest.Decay(k.elapsed))
	}
	k.close(stop)
	return ctx.Err()
}

// panelEnd returns the end of the next panel: a few mixing times on, unless the
// drivers have a finer structure.
func (k *sampler) panelEnd(timeline problem.Timeline) float64 {
	step := max(4*k.longest.Tau, k.longest.Lag/2)
	if k.undamped {
		step = max(step, k.length/4)
	}
	to := min(k.elapsed+step, k.length)
	// A single step can differ from all around it, so a breakpoint on or near a
	// step has to fall in a panel whose every step is visited.
	if s := timeline.Stretch(k.p.Chain.Theta(k.clock(k.elapsed-k.p.Lag()/2)), k.clock(to)); !s.Last {
		to = min(to, k.direction*(s.End-k.origin)-k.p.Lag()/4)
	}
	if k.p.Discrete() {
		return min(max(math.Floor(to), k.elapsed+problem.StretchSamples), k.length)
	}
	// Rounding between θ and the clock must not hold the samples at a breakpoint.
	return min(max(to, k.elapsed+8*problem.Ulp*(math.Abs(k.origin)+k.elapsed)), k.length)
}

// visit takes one sample.
func (k *sampler) visit(ctx context.Context, elapsed, width float64) error {
	s := sample{elapsed: elapsed, width: width, theta: k.p.Chain.Theta(k.clock(elapsed)), drivers: make([][]float64, len(k.inputs))}
	size := k.size
	var fault error
	for i, in := range k.inputs {
		if s.drivers[i], fault = in.taylor.Curve.Taylor(nil, s.theta, 0); fault != nil {
			break
		}
		for b := 0; b < len(in.far) && in.gain > 0; b++ {
			size += in.gain * in.far[b] * math.Abs(s.drivers[i][b]-in.taylor.Of(b)[0])
		}
	}
	if fault == nil {
		fault = k.anchor.validate(s.theta, s.drivers[0])
	}
	if fault != nil {
		k.fault, k.faultClock = fault, k.clock(elapsed)
		return nil
	}
	if err := k.followMixing(ctx, s); err != nil {
		return err
	}
	k.decay = min(k.decay, k.longest.Decay(elapsed))
	s.decay, s.rest = k.decay, k.decay*size*k.growth()
	k.samples = append(k.samples, s)
	return nil
}

// growth is how much slower mixing has enlarged the values. A law stays a law.
func (k *sampler) growth() float64 {
	if k.direction < 0 || k.longest == k.anchor.mixing.Time {
		return 1
	}
	return k.longest.Length() / k.anchor.mixing.Length()
}

// close adds a last sample, of no width, for all that lies past the samples.
func (k *sampler) close(stop problem.Cause) {
	last := sample{elapsed: k.elapsed, decay: k.decay, rest: k.decay * k.size * k.growth()}
	if n := len(k.samples); n > 0 && k.samples[n-1].decay > 0 {
		last.rest = max(last.rest, k.samples[n-1].rest/k.samples[n-1].decay*k.decay)
	}
	if k.fault != nil {
		last.elapsed = math.Abs(k.faultClock - k.origin)
	}
	if stop == problem.NotFollowed && (k.undamped || math.IsNaN(last.rest)) {
		last.rest = math.Inf(1)
	}
	last.theta = k.p.Chain.Theta(k.clock(last.elapsed))
	k.samples = append(k.samples, last)
	k.distrust(stop)
	for i := len(k.samples) - 2; i >= 0; i-- {
		if !(k.samples[i].rest >= k.samples[i+1].rest) {
			k.samples[i].rest = k.samples[i+1].rest
		}
	}
}
