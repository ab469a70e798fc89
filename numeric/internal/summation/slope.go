package summation

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// steepMargin is on the error of a derivative, beyond that of a value.
const steepMargin = 4

// slopeError estimates the error of the derivative of a partial sum, from the
// terms up to a later order and the estimate for the sum itself.
func (s *summer) slopeError(v estimate, last int) float64 {
	// Term k holds k+1 solves, so its derivative is about k+1 times as steep.
	steepness := 1 / s.ParameterScale
	for k, t := range s.terms[:last+1] {
		if t.Slope != 0 {
			steepness = max(steepness, math.Abs(t.Slope)/(t.Size+math.Abs(t.Value))/float64(k+1))
		}
	}
	if !problem.Finite(steepness) {
		return math.Inf(1)
	}
	slopes := make([]Term, last+1)
	var known float64
	for k, t := range s.terms[:last+1] {
		gain := steepness * float64(k+1)
		slopes[k] = Term{Value: t.Slope, Size: gain * t.Size, Norm: steepMargin * gain * t.Norm}
		if k > v.order || k == last {
			known += t.Slope
		}
	}
	hidden := steepMargin * steepness * float64(last+1) * (v.remainder + v.roundoff)
	later, _ := tail(slopes, s.seq.Scale())
	return knownMargin*math.Abs(known) + steepMargin*later + hidden
}

// slopeGoal returns the error that meets the tolerance for a derivative. One
// that nearly vanishes is held to a share of the value's instead.
func (s *summer) slopeGoal(v estimate) float64 {
	return max(s.Tol*math.Abs(v.slope), s.goal(v.value)/s.ParameterScale/10)
}
