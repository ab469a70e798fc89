package summation

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

const (
	// knownMargin is on a difference that was computed and not extrapolated.
	knownMargin = 1.25
	// MinOrder is the lowest whose tail can be judged without term 0.
	MinOrder = 4
)

// An estimate is a sum of a series and its error.
type estimate struct {
	order  int
	method problem.Method
	value  float64
	// slope is its derivative in a parameter, and slopeError the error of that.
	slope, slopeError float64

	truncation, remainder, roundoff float64

	known     float64 // the sum of the later terms that were computed
	normError float64 // of the whole vector, everything counted
	hidden    Remainder
}

func (v estimate) error() float64 { return v.truncation + v.remainder + v.roundoff }

// unjudged returns the estimate for a sum whose later terms are not known.
func (v estimate) unjudged() estimate {
	v.truncation, v.normError, v.slopeError = math.Inf(1), math.Inf(1), math.Inf(1)
	return v
}

// Explained says that an error which the terms do not show is still small
// enough to add to their truncation error without a warning.
func Explained(hidden, truncation, goal float64) bool {
	return problem.Finite(truncation) && hidden <= max(2*truncation, goal)
}

// judge weighs the partial sum to an order by the terms up to a later one.
func (s *summer) judge(ctx context.Context, order, last int) (estimate, error) {
	d, err := s.seq.Remainder(ctx, last)
	if err != nil {
		return estimate{}, err
	}
	v := estimate{order: order, method: problem.Series, value: s.partial(order), hidden: d}
	scale := s.seq.Scale()
	if d.Fault != nil && max(scale, problem.Ulp)*d.FaultSize > s.goal(v.value) {
		return v, d.Fault
	}
	if scale > 0 {
		v.remainder = scale * d.Size
	}
	terms := s.terms[:last+1]
	v.roundoff, v.normError = s.seq.Roundoff(terms[:order+1])
	if last < MinOrder {
		return v.unjudged(), nil
	}
	if s.ParameterScale > 0 {
		for _, t := range terms[:order+1] {
			v.slope += t.Slope
		}
		v.slopeError = s.slopeError(v, last)
	}
	var known, knownNorm float64
	for _, t := range terms[min(order+1, last):] { // with no later term, the last one stands in
		known += t.Value
		knownNorm += t.Norm
	}
	v.known = math.Abs(known)
	later, laterNorm := tail(terms, scale)
	v.truncation = knownMargin*v.known + later
	v.normError += knownMargin*knownNorm + laterNorm + d.Size
	return v, nil
}

// errorRatio returns the ratio of an error to the one that meets the tolerance.
func (s *summer) errorRatio(v estimate) float64 {
	var ratio float64
	if e := v.error(); e > 0 {
		ratio = e / s.goal(v.value)
	}
	if s.VectorTol > 0 && v.normError > 0 {
		ratio = max(ratio, v.normError/(s.VectorTol*s.terms[0].Norm))
	}
	if v.slopeError > 0 {
		ratio = max(ratio, v.slopeError/s.slopeGoal(v))
	}
	return ratio
}

// Distance bounds the error of a value by way of a reference.
func Distance(value float64, reference problem.Estimate) float64 {
	return knownMargin*math.Abs(value-reference.Value) + reference.Error + 2*problem.Ulp*math.Abs(value)
}
