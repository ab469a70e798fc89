package ode

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A Tolerance limits the errors of the steps. It may be changed between steps.
type Tolerance struct {
	// Step is for the local error, relative to the state: in the 1-norm for a row,
	// in the maximum norm for a column, and for each integral by itself.
	Step float64
	// Mass is for the errors that are known only in norm, over all steps together, as
	// a share of the norm of the vector. They count against every element, so a small
	// element needs a small Mass, which costs little. If 0 it is Step/100.
	Mass float64
	// Likely lets uniformization leave out the unlikely states and carry no error
	// along, all within Mass. That is several times as fast on a large chain, but
	// the error is then a plain sum that knows nothing of what the chain forgets.
	Likely bool
	// Local says that the caller estimates the global error by other means. An error
	// that is otherwise kept small because the estimate adds it up, though it fades or
	// cancels, then has to meet only Step. Mass still limits the mass that is left out.
	Local bool

	// Lasting, if not 0, is the share of an error made now that will still matter
	// when the state is read. The BDF loosens Step by as much.
	Lasting float64

	// Weights, if not nil, also hold Σ weight × |error| of a row within Step.
	Weights []float64
	// Floor, if not 0, also holds each element within Step of itself, down to this
	// share of the norm. It has no effect on a vector with negative elements.
	Floor float64
	// Scales, if not nil, give for each integrand a size of its integral below
	// which the error is no longer relative.
	Scales []float64
}

func (t *Tolerance) loosened() float64 {
	if t.Lasting == 0 {
		return t.Step
	}
	return max(t.Step, min(t.Step/t.Lasting, Coarsest))
}

// mass returns the share of Mass that the next step has. The shares fall with the
// number of steps so far, and add up to 1.
func (it *Integrator) mass() float64 {
	const typicalSteps = 32
	mass := it.Tol.Mass
	if mass == 0 {
		mass = it.Tol.Step / 100
	}
	return mass / (2 * typicalSteps) * math.Pow(1+float64(it.estimate.steps)/typicalSteps, -1.5)
}

const (
	// Coarsest is the loosest tolerance at which the errors are still estimated well.
	Coarsest = 1e-4
	// SlopeSlack loosens the tolerance of a derivative, which is a difference of
	// flows and so has more rounding error.
	SlopeSlack = 4
	// leastSlope is a relative derivative that need not be resolved, so that one
	// which grows from 0 like a power does not hold the step at 0.
	leastSlope = 1e-12
	// mostRelaxation limits how much less care is taken once most of a row is gone.
	// What is left may yet earn much.
	mostRelaxation = 1e3
)

// peaks are the sizes that the state has reached.
type peaks struct {
	vector    [2]float64 // the norm of the row, by track
	integrals []float64
}

// norm is the one in which the equation does not expand a vector.
func (s *system) norm(x []float64) float64 {
	switch {
	case s.Span:
		return vec.Span(x)
	case s.Backward:
		return vec.MaxAbs(x)
	}
	return vec.AbsSum(x)
}

// size measures a change to the state x, for comparing with a tolerance.
func (it *Integrator) size(change, x []float64) (size float64) {
	if it.Backward && math.IsNaN(vec.Sum(change)) { // the maximum norm would pass over it
		return math.NaN()
	}
	for c := range it.columns {
		size = max(size, it.columnSize(it.view(change).column(c), it.view(x).column(c)))
	}
	return size
}

func (it *Integrator) columnSize(change, x column) (size float64) {
	base := it.norm(x.vectors[0])
	for t, slack := range []float64{1, SlopeSlack}[:it.tracks] {
		d := it.norm(change.vectors[t])
		scale := base
		if t > 0 {
			scale = max(leastSlope*base, it.peaks.vector[1], it.norm(x.vectors[1]))
		} else if !it.Backward {
			scale = max(base, min(it.peaks.vector[0], base*min(Coarsest/it.Tol.Step, mostRelaxation)))
		}
		if it.Backward {
			scale = max(scale, it.leastScale(x.index))
		}
		if d != 0 {
			size = max(size, d/max(scale, d, tiny)/slack)
		}
		if it.Tol.Floor > 0 && d != 0 {
			size = max(size, it.elementSize(change.vectors[t], x.vectors[t], x.vectors[0], base, scale)/slack)
		}
		if w := it.Tol.Weights; w != nil && d != 0 {
			weighted := vec.AbsDot(change.vectors[t], w)
			if t > 0 {
				weighted *= base / max(scale, d) / slack
			}
			size = max(size, weighted)
		}
		for k := range it.integrals {
			j := t*it.integrals + k
			if d := math.Abs(change.integrals[j]); d != 0 {
				size = max(size, d/max(it.leastScale(k), it.peaks.integrals[j], math.Abs(x.integrals[j]), d)/slack)
			}
		}
	}
	return size
}

// elementSize is for [Tolerance.Floor]. An element of a track x, whose scale is
// that of the base vector times a ratio, is taken to be at least as many times the
// element of the base.
func (it *Integrator) elementSize(change, x, base []float64, baseNorm, scale float64) (size float64) {
	floor, ratio := max(it.Tol.Floor*baseNorm, tiny), max(scale/baseNorm, 1)
	if lo, _ := vec.Extremes(base); lo < -max(floor, it.Tol.Step*baseNorm) {
		return 0
	}
	for i, d := range change {
		if d := math.Abs(d); d > size*ratio*floor && d > size*math.Abs(x[i]) {
			size = max(size, d/max(math.Abs(x[i]), ratio*max(math.Abs(base[i]), floor), d))
		}
	}
	return size
}

// leastScale returns the size below which an integral of integrand k is held to
// an absolute error. There has to be one, for an integral that grows from 0 like a power.
func (it *Integrator) leastScale(k int) float64 {
	const least = 1e-60
	switch {
	case k >= len(it.Integrands[0]):
		return 0
	case k < len(it.Tol.Scales):
		return max(it.Tol.Scales[k], least)
	}
	return least
}

// notePeaks follows a change to the state.
func (it *Integrator) notePeaks() {
	for t := 0; t < it.tracks && !it.Backward; t++ {
		it.peaks.vector[t] = max(it.peaks.vector[t], vec.AbsSum(it.x.Vector(t, 0)))
	}
	for j, q := range it.x.allIntegrals() {
		it.peaks.integrals[j] = max(it.peaks.integrals[j], math.Abs(q))
	}
}
