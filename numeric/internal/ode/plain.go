package ode

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// The plain steps of a discrete chain are x ← x (I + A).

// longBurst is the most steps that are taken on one active set.
const longBurst = 128

// plain takes some, and at least one.
func (it *Integrator) plain(most float64) error {
	if it.blocked() {
		if u, steps := it.uniformized(), int(min(most, longBurst)); u.plain(steps) {
			it.endBurst(steps)
			it.sampling.stepCost = u.series.termCost() * float64(it.columns)
			return nil
		}
	}
	it.sampling.stepCost = it.cost.plainStep()
	steps := int(min(most, burst))
	for i := range steps {
		if err := it.evaluate(it.thetaAfter(float64(i))); err != nil {
			it.noteStep(float64(i))
			it.endBurst(i)
			return err
		}
		it.explicit(it.x, 1, true)
		for _, e := range it.estimate.live() {
			it.explicit(it.view(e.now()), 1, false)
		}
		it.integrateMissing(1, it.largestIntegrand)
	}
	it.noteStep(float64(steps))
	it.endBurst(steps)
	return nil
}

func (it *Integrator) endBurst(steps int) {
	it.elapsed += float64(steps)
	it.sampling.steps += steps
	it.estimate.rounding += float64(steps) * ulp / 4
	it.Meter.Do(work.Steps, steps, 0)
}

// blocked says that the steps can go by the [recurrence], with a matrix for each
// driver. That forms no entries, but finds what stays in a state by subtraction,
// so it is accurate only in norm.
func (it *Integrator) blocked() bool {
	const room = 16 // for the rounding within Mass
	rounding := ulp * (longBurst + math.Abs(it.Clock()-it.from))
	if !it.Span && (!it.Tol.Likely || it.estimate.carrying || it.Tol.Mass < room*rounding) {
		return false
	}
	for t := range it.tracks {
		if it.rates[t].Width > mostDrivers {
			return false
		}
		for k := range it.Integrands[t] {
			if it.Integrands[t][k].Width > mostDrivers {
				return false
			}
		}
	}
	return true
}

// plain takes steps on the likely states. If the model has a fault there it takes
// none, and reports false.
func (u *uniformization) plain(steps int) bool {
	s := u.series
	u.likely, u.allowance = true, u.mass()
	u.chooseStates()
	for _, e := range u.all {
		e.separate()
	}
	s.plan(u.beta, u.beta, 1, 1, 0)
	clear(s.lost)
	s.front = 0
	var largest [2][]float64 // bounds the integrands
	for t := range u.tracks {
		largest[t] = make([]float64, len(u.sources[t]))
	}
	for c := range u.columns {
		x := u.x.column(c)
		s.load(x)
		scales := s.scalesOf(x)
		for k := range steps {
			for _, e := range u.all {
				if e.sampleAt(u.thetaAfter(float64(k))) != nil {
					return false
				}
			}
			for t, bounds := range largest {
				for j := range bounds {
					bounds[j] = max(bounds[j], u.sources[t][j].largest())
				}
			}
			if edge := s.advance(k, 0, s.sourceOf(x)); edge != [2]float64{} {
				s.guardEdge(edge, scales, 1, float64(steps))
			}
		}
		next := u.view(u.next).column(c)
		for t := range u.tracks {
			u.blocking.gather(next.vectors[t], s.term(t, steps))
		}
		vec.Combine(next.integrals, []float64{1, 1}, [][]float64{x.integrals, s.q[0]})
		rounding := float64(steps) * ulp
		s.lose(c, rounding*scales[0], rounding*scales[1])
	}
	copy(u.x.flat, u.next)
	u.conclude(float64(steps), func(track, k int) float64 { return largest[track][k] })
	return true
}
