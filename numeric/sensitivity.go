package numeric

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// setLever finds a change in the tangent's parameter that changes the chain by
// about its own size. A derivative times the lever is in the units of a value,
// so one window can watch the chain and its tangent together. Any lever gives a
// valid estimate, and this one a sharp one.
func (q *question) setLever() error {
	c := q.chain
	if c.Tangent == nil {
		return nil
	}
	pairs := [][2]*chain.Curve{{&c.Rates, &c.Tangent.Rates}}
	for k := range c.Rewards {
		slopes := q.curves(&c.Tangent.Rewards[k])
		for part, curve := range q.curves(&c.Rewards[k]) {
			pairs = append(pairs, [2]*chain.Curve{curve, slopes[part]})
		}
	}
	steepest := vec.AbsSum(q.initialSlope)
	for _, pair := range pairs {
		var sizes [2]float64
		for i, curve := range pair {
			values := make([]float64, len(curve.Const))
			if err := curve.At(values, q.theta(q.focus())); err != nil {
				return err
			}
			sizes[i] = vec.AbsSum(values)
		}
		if sizes[0] > 0 {
			steepest = max(steepest, sizes[1]/sizes[0])
		}
	}
	// A parameter that has next to no effect just now may have one later.
	if q.lever = 1 / steepest; q.lever > 1e9 {
		q.lever = 1
	}
	return nil
}

// slopeError estimates the error of the derivative of a partial sum, from the
// terms up to a later order and the verdict on the sum itself.
func (s *summation) slopeError(v verdict, last int) float64 {
	// Term k holds k+1 solves, so its derivative is about k+1 times as steep.
	steepness := 1 / s.q.lever
	for k, t := range s.terms[:last+1] {
		if t.slope != 0 {
			steepness = max(steepness, math.Abs(t.slope)/(t.size+math.Abs(t.value))/float64(k+1))
		}
	}
	if !finite(steepness) {
		return math.Inf(1)
	}
	slopes := make([]term, last+1)
	var known float64
	for k, t := range s.terms[:last+1] {
		gain := steepness * float64(k+1)
		slopes[k] = term{value: t.slope, size: gain * t.size, norm: steepMargin * gain * t.norm}
		if k > v.order || k == last {
			known += t.slope
		}
	}
	hidden := steepMargin * steepness * float64(last+1) * (v.unseen + v.roundoff)
	return knownMargin*math.Abs(known) + steepMargin*tail(slopes, s.seq.scale()) + hidden
}

// slopeGoal returns the error that meets the tolerance for a derivative. One
// that nearly vanishes is held to a share of the value's instead.
func (q *question) slopeGoal(reward int, value, slope float64) float64 {
	return max(q.opt.Tol*math.Abs(slope), q.goal(reward, value)/q.lever/10)
}
