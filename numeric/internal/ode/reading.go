package ode

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A Reading is the state at one time with its errors, which are estimates from
// above. It holds until the integrator is next used.
type Reading struct {
	it       *Integrator
	x, bound State // bound is the carried error of each element
}

// Read returns the state at a clock time that the last step has reached or passed.
func (it *Integrator) Read(clock float64) Reading {
	r := Reading{it, it.x, it.view(it.local)}
	clear(it.local)
	it.noteBreakpoint(clock)
	for _, e := range it.estimate.live() {
		for i, v := range e.now() {
			it.local[i] = max(it.local[i], errorMargin*math.Abs(v))
		}
	}
	copy(r.bound.allIntegrals(), it.estimate.integrals)
	if it.bdf.order > 0 {
		r.x = it.view(it.next)
		it.bdf.interpolate(it.next, it.local, clock)
	}
	return r
}

// noteBreakpoint counts the rounding of the last one, which shifts the state in time.
// The state moves at most at the rate Λ, and by now it has slowed down.
func (it *Integrator) noteBreakpoint(clock float64) {
	const located = 16 * ulp
	theta := it.walk.smoothFrom
	if it.discrete || it.Timeline.Constant() || it.Ahead(it.from) == 0 || theta == it.Chain.Theta(it.from) {
		return
	}
	speed := 2 * it.Chain.Eps / math.Abs(it.Chain.Theta(clock)-theta)
	if it.choice.explicit {
		speed = min(speed, it.uniformization.rate)
	}
	if problem.Finite(speed) {
		it.estimate.clockRounding = max(it.estimate.clockRounding, min(located*math.Abs(clock)*speed, 1))
	}
}

// Rounding returns the relative error that no tolerance would lower.
func (r Reading) Rounding() float64 { return r.it.estimate.rounding + r.it.estimate.clockRounding }

// Relative returns the error of each element as a share of itself, rounding included.
func (r Reading) Relative(track int) float64 {
	return (r.Rounding() + r.it.estimate.approximation) * []float64{1, SlopeSlack}[track]
}

// Missing returns the part of the error of a vector that is known only in norm.
func (r Reading) Missing(track, column int) float64 { return r.it.missing(track, column) }

// Peak returns the largest norm that the row of a track has had.
func (r Reading) Peak(track int) float64 { return r.it.peaks.vector[track] }

// Elements returns a vector and the error of each element, but for what is
// relative or missing.
func (r Reading) Elements(track, column int) (x, bound []float64) {
	return r.x.Vector(track, column), r.bound.Vector(track, column)
}

// Vector returns a vector and its whole error: in the 1-norm for a row, and in
// the maximum norm for a column.
func (r Reading) Vector(track, column int) (x []float64, bound float64) {
	x, e := r.Elements(track, column)
	return x, r.it.norm(e) + r.Missing(track, column) + r.Relative(track)*r.it.norm(x)
}

// Integral returns the integral of integrand k, and its error.
func (r Reading) Integral(track, k int) (value, bound float64) {
	return r.x.Integrals(track)[k], r.bound.Integrals(track)[k] + r.Relative(track)*r.IntegralPeak(track, k)
}

// IntegralPeak returns the largest size that an integral has had.
func (r Reading) IntegralPeak(track, k int) float64 {
	return r.it.peaks.integrals[track*r.it.integrals+k]
}

// Dot returns the product of a vector with w, and its error.
func (r Reading) Dot(track, column int, w []float64) (value, bound float64) {
	x := r.x.Vector(track, column)
	return vec.Dot(x, w), r.DotError(track, column, w) + r.Relative(track)*vec.AbsDot(x, w)
}

// DotError returns the error of [Reading.Dot], but for what is relative.
func (r Reading) DotError(track, column int, w []float64) (bound float64) {
	x, e := r.Elements(track, column)
	if missing := r.Missing(track, column); missing > 0 && r.it.Backward {
		bound = missing * vec.AbsSum(w)
	} else if missing > 0 {
		bound = missing * vec.MaxAbs(w)
	}
	if !r.it.estimate.carrying {
		return bound
	}
	// One element of an error may vanish by luck, and w often picks just one.
	const leastShare = 0.25
	if r.it.Backward {
		bound += leastShare * vec.AbsDot(x, w) * vec.MaxAbs(e) / max(vec.MaxAbs(x), tiny)
	}
	if r.it.choice.explicit {
		mass, largest := unresolved(x, e, w)
		if r.it.Backward {
			largest *= float64(len(w))
		}
		bound += mass * largest
	}
	return bound + vec.AbsDot(e, w)
}
