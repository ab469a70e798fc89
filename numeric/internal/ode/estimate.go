package ode

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// The global error has three parts.
//
// A carried error obeys the equations of the state, with the local errors as its
// source, so it fades as the chain forgets. There are two. One takes the local
// errors as they are: it is the true error to leading order, but may vanish by
// luck. The other gives each the sign that makes it grow, which suits the bulk of
// the state and not every slow mode. The larger counts.
//
// What is known only in norm, such as the mass of the states left out, is added
// up. That is a bound, since the equations do not expand the norm.
//
// Rounding, and a small relative change of the rates, change each element by a
// share of itself.
type estimate struct {
	carried [2]history
	// carrying says that the carried errors may be other than 0.
	carrying bool

	missing []float64 // the error in norm, by vector
	steps   int       // that have added to it
	// integrals are the errors of those, and noted their carried errors as they last stood.
	integrals []float64
	noted     [2][]float64

	// These are relative. The rounding of the clock does not add up over the steps.
	rounding, clockRounding, approximation float64
	drift                                  float64
}

const (
	signed = iota
	aligned
)

const (
	// errorMargin is the factor on a carried error. See the calibration.
	errorMargin = 5
	// formulaRounding allows for that of the model's own formulas, such as 1 - 0.99.
	formulaRounding = 256 * ulp
	// An element is unresolved if its carried error is above this share of it.
	unresolvedShare = 0.1
	// lostSlope is the derivative that missing mass could have had, as a multiple
	// of that of the rest.
	lostSlope = 10
)

func newEstimate(s shape) estimate {
	size := s.tracks * s.integrals
	all := make([]float64, 3*size+s.vectors())
	return estimate{integrals: all[:size], noted: [2][]float64{all[size : 2*size], all[2*size : 3*size]}, missing: all[3*size:]}
}

func (e *estimate) reset() {
	for _, c := range e.live() {
		clear(c.now())
	}
	for _, x := range [][]float64{e.missing, e.integrals, e.noted[signed], e.noted[aligned]} {
		clear(x)
	}
	e.steps = 0
	e.carrying, e.rounding, e.clockRounding, e.approximation, e.drift = false, formulaRounding, 0, 0, 0
}

// live returns the carried errors, or none while they are 0.
func (e *estimate) live() []history {
	if !e.carrying {
		return nil
	}
	return e.carried[:]
}

// startCarrying makes room for the carried errors, if the system has any.
func (it *Integrator) startCarrying() {
	e := &it.estimate
	if e.carrying = !it.Span; e.carrying && e.carried[signed].now() == nil {
		e.carried[signed][0], e.carried[aligned][0] = it.NewState().flat, it.NewState().flat
	}
}

// book counts the local errors of the integrals, which need not be carried.
func (it *Integrator) book(local []float64) {
	if it.Span {
		it.estimate.drift += it.size(local, it.x.flat)
	}
	q := it.view(local).allIntegrals()
	for j, d := range q {
		it.estimate.integrals[j] += errorMargin * math.Abs(d)
	}
	clear(q)
}

// align turns each vector of a local error so that the aligned error grows.
func (it *Integrator) align(local []float64) {
	carried := it.estimate.carried[aligned].now()
	for v := range it.vectors() {
		if d := local[v*it.n:][:it.n]; vec.Dot(d, carried[v*it.n:]) < 0 {
			vec.Scale(d, -1, d)
		}
	}
}

// addLocal adds the error of a step to the carried ones, which have taken the step.
func (it *Integrator) addLocal(local []float64) {
	if it.book(local); it.estimate.carrying {
		vec.Axpy(1, local, it.estimate.carried[signed].now())
		it.align(local)
		vec.Axpy(1, local, it.estimate.carried[aligned].now())
	}
}

// noteStep ends a step of length h. It adds up every move in the error of an
// integral, so that none cancels another.
func (it *Integrator) noteStep(h float64) {
	it.notePeaks()
	e := &it.estimate
	for j := range e.integrals {
		var move float64
		for c, carried := range e.live() {
			q := it.view(carried.now()).allIntegrals()[j]
			move, e.noted[c][j] = max(move, math.Abs(q-e.noted[c][j])), q
		}
		e.integrals[j] += errorMargin * move
	}
	if it.Alpha > 0 {
		vec.Scale(e.missing, math.Exp(-it.Alpha*h), e.missing)
	}
}

// integrateMissing adds what the missing mass could give to the integrals in a
// time h, before noteStep. largest bounds an integrand over that time.
func (it *Integrator) integrateMissing(h float64, largest func(track, k int) float64) {
	e := &it.estimate
	if it.Backward || vec.Sum(e.missing) == 0 {
		return
	}
	if it.Alpha > 0 {
		h = min(h, 1/it.leak)
	}
	for k := range it.integrals {
		e.integrals[k] += h * e.missing[0] * largest(0, k)
		if it.tracks > 1 {
			e.integrals[it.integrals+k] += h * (it.missing(1, 0)*largest(0, k) + e.missing[0]*largest(1, k))
		}
	}
}

// largestIntegrand is for integrateMissing, with the numbers as they stand.
func (s *system) largestIntegrand(track, k int) float64 { return vec.MaxAbs(s.integrands[track][k]) }

// missing returns the error in norm of one vector.
func (it *Integrator) missing(track, column int) float64 {
	m := it.estimate.missing
	if track == 0 || m[column] == 0 {
		return m[track*it.columns+column]
	}
	base, slope := it.peaks.vector[0], it.peaks.vector[1]
	if it.Backward {
		base, slope = it.norm(it.x.Vector(0, column)), it.norm(it.x.Vector(1, column))
	}
	return m[it.columns+column] + lostSlope*m[column]*slope/max(base, tiny)
}

// unresolved looks for the front of a row x with the error e. A series of
// products reaches only so many states, and beyond those both x and e are 0. It
// returns the error in the states where x has no digit, which is more than the
// mass beyond them, and the largest of w in all these states. w may be nil.
func unresolved(x, e, w []float64) (mass, largest float64) {
	for i, v := range x {
		if d := math.Abs(e[i]); d >= unresolvedShare*math.Abs(v) {
			if mass += d; w != nil {
				largest = max(largest, math.Abs(w[i]))
			}
		}
	}
	return mass, largest
}
