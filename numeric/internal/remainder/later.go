package remainder

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// What is earned after a window has ended. The decay there is below rounding, but
// a reward can be large enough, or a chain come to move slowly enough, to make up
// for that. So all later time is covered by blocks, each of which adds at most
//
//	decay × (largest running reward × time spent in it + largest terminal reward),
//
// by interval arithmetic. The time, and the decay over the block, follow from the
// longest stay that the bounds on the rates allow.

const (
	maxBlocks = 512 // tried; they double in width as long as they add little
	// The stays of single blocks are sought only if the one for all time is more
	// than looseStay mixing times. Each takes a few factorizations.
	looseStay, maxStays = 1e3, 32
	// A block that adds less than this share of the values is not worth halving.
	negligibleShare = 1e-14
)

// A later is the state of the pass over the blocks.
type later struct {
	*Values
	p      *problem.Problem
	anchor *Anchor
	stay   float64 // the longest, over all time
	stays  int     // of single blocks, so far
}

// later bounds what is earned after the last sample. The bound is 0 only if no
// reward is left.
func (v *Values) later(ctx context.Context) summation.Remainder {
	w := &v.window
	last := w.samples[len(w.samples)-1]
	if w.fault != nil || last.elapsed >= w.length {
		return summation.Remainder{}
	}
	l := later{Values: v, p: w.p, anchor: w.anchor, stay: w.anchor.longestStay(ctx)}
	from, decay, narrowest := last.elapsed, last.decay, w.anchor.Unit
	bound := summation.Remainder{Doubt: problem.Doubt{Cause: problem.LateReward}}
	var worst float64
	add := func(part float64) {
		if bound.Size += part; part > worst {
			worst, bound.Doubt.At = part, w.clock(from)
		}
		bound.Floor = bound.Size
	}
	for width, blocks := max(from, narrowest), 0; blocks < maxBlocks && problem.Finite(bound.Size+width); blocks++ {
		little := max(bound.Size, negligibleShare*w.size)
		if rest := l.earned(from, w.length, l.stay); rest == 0 {
			return bound
		} else if decay == 0 || decay*rest <= little {
			add(max(decay*min(rest, math.MaxFloat64), math.SmallestNonzeroFloat64))
			return bound
		}
		to := min(from+width, w.length)
		stay := l.stayWithin(ctx, from, to)
		if math.IsInf(stay, 1) && l.stays == maxStays {
			break
		}
		part := decay * l.earned(from, to, stay)
		if width > narrowest && (part > little || stay > looseStay*narrowest && width > 16*narrowest) {
			width /= 2
			continue
		}
		// The model may end, as a table does, once nothing in it matters. A pole is no end.
		ends := !l.defined(to) && !l.defined(to+width/math.E)
		if !ends || problem.Finite(part) {
			add(part)
		}
		if ends || to == w.length {
			return bound
		}
		// By Markov's inequality, a share 1/e at most outlasts e mean stays.
		decay *= math.Exp(-max(l.p.Alpha*(to-from), math.Floor((to-from)/(math.E*stay))))
		from, width = to, 2*width
	}
	return summation.Remainder{Size: math.Inf(1), Floor: math.Inf(1), Doubt: problem.Doubt{Cause: problem.UnboundedTail, At: w.clock(last.elapsed)}}
}

// enclose bounds a curve between two elapsed times.
func (l *later) enclose(c *chain.Curve, from, to float64) (lo, hi []float64) {
	end := l.p.Forever()
	if problem.Finite(to) {
		end = l.p.Chain.Theta(l.window.clock(to))
	}
	return c.Enclose(l.p.Chain.Theta(l.window.clock(from)), end)
}

// earned bounds what a unit of mass earns between two elapsed times.
func (l *later) earned(from, to, stay float64) (sum float64) {
	sizes := l.x.Pool.Get()
	defer l.x.Pool.Put(sizes)
	for i, track := range l.x.Tracks {
		for part, r := range track.Reward {
			lo, hi := l.enclose(r.Curve, from, to)
			for j := range sizes {
				if sizes[j] = max(-lo[j], hi[j]); math.IsNaN(sizes[j]) {
					sizes[j] = math.Inf(1)
				}
			}
			l.x.KeepCollected(sizes, part)
			largest := vec.MaxAbs(sizes)
			if part == problem.Running && largest > 0 {
				largest *= min(to-from+l.p.Lag(), stay)
			}
			sum += l.anchor.trackScale(i) * largest
		}
	}
	return sum
}

// defined says that the model is a valid chain with rewards at an elapsed time.
func (l *later) defined(elapsed float64) bool {
	clock := l.window.clock(elapsed)
	if l.p.Discrete() {
		clock = math.Ceil(clock)
	}
	theta := l.p.Chain.Theta(clock)
	for i, in := range l.window.inputs {
		drivers, err := in.taylor.Curve.Taylor(nil, theta, 0)
		if err != nil || i == 0 && l.anchor.validate(theta, drivers) != nil {
			return false
		}
	}
	return true
}

// stayWithin returns the longest stay under the rates between two elapsed times.
func (l *later) stayWithin(ctx context.Context, from, to float64) float64 {
	a := l.anchor
	if l.stay <= looseStay*a.Unit || l.stays == maxStays {
		return l.stay
	}
	l.stays++
	lo, hi := l.enclose(&a.Chain.Rates, from, to)
	return min(l.stay, mixing.LongestStay(ctx, a.Generator, a.space.spare, lo, hi))
}

// longestStay bounds the mean time until the chain is stopped or discounted,
// from any state at any time after the anchor.
func (a *Anchor) longestStay(ctx context.Context) float64 {
	if a.stay == 0 {
		a.stay = 1 / a.Leak()
		if a.Target != nil && a.stay > looseStay*a.Unit {
			lo, hi := a.Chain.Rates.Enclose(a.Theta, a.Forever())
			a.stay = min(a.stay, mixing.LongestStay(ctx, a.Generator, a.space.spare, lo, hi))
		}
	}
	return a.stay
}
