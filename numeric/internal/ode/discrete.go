package ode

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// In discrete time an integrator takes the chain's own steps, and samples the
// state at equal spacing. Once the samples lie on a polynomial it goes on in
// strides, by the BDF.
type sampling struct {
	steps    int // plain ones, since the last stride
	stepCost float64
	// spacing is the shortest stride that pays, or 0 until that is known.
	spacing, count int
	last           []float64 // the latest sample
}

const (
	burst = 8 // plain steps in one call, on all states
	// fewSteps are taken before strides are even considered.
	fewSteps = 512
	// strideMargin keeps strides from the end of a stretch: the formula looks one
	// step past it, and an integrand may look one more.
	strideMargin = 3
)

func (it *Integrator) stepDiscrete(ctx context.Context, to float64) error {
	s := &it.sampling
	if it.bdf.order > 0 {
		if done, err := it.stride(ctx); done || err != nil {
			return err
		}
		it.bdf.stop()
		s.steps, s.count = 0, 0
	}
	if s.spacing == 0 && s.steps >= fewSteps && it.Ahead(it.end) > fewSteps && it.pays(it.Ahead(to)*s.stepCost, func() bool {
		return startupSteps*it.cost.bdfStep() < it.Ahead(it.end)*s.stepCost
	}) {
		s.spacing, s.steps = burst*int(min(max(math.Ceil(it.cost.bdfStep()/s.stepCost/burst), 2), 1e6)), 0
	}
	if s.spacing == 0 {
		return it.plain(it.Ahead(to))
	}
	if s.steps%s.spacing == 0 && it.Ahead(it.end) > 16*float64(s.spacing) && it.sample() {
		return nil
	}
	return it.plain(min(float64(s.spacing-s.steps%s.spacing), it.Ahead(to)))
}

// sample adds the state to the history, and reports whether strides begin.
func (it *Integrator) sample() bool {
	const smooth = 0.02 // an error norm that leaves the first strides room to grow
	s, b, x := &it.sampling, &it.bdf, it.x.flat
	if s.count++; s.count == 1 {
		b.clearHistory()
		s.last = append(s.last[:0], x...)
		return false
	}
	b.states[0] = s.last
	b.states.at(it.local, 1, maxOrder)
	floats.SubTo(it.local, x, it.local)
	b.states.push(x, it.local, maxOrder)
	b.states[0], b.step = x, float64(s.spacing)
	b.noise = 16 * ulp * b.step * it.size(x, x)
	if s.count < maxOrder+3 || b.errorNorm(it.local, x, maxOrder) > smooth || it.evaluate(it.thetaAfter(0)) != nil {
		return false
	}

	// The samples may hide a period, which the very next step gives away.
	copy(it.next, x)
	it.explicit(it.view(it.next), 1, true)
	b.states.at(it.local, 1/b.step, maxOrder)
	floats.SubTo(it.local, it.next, it.local)
	if !(b.step*it.size(it.local, x) <= max(it.Tol.loosened()/4, b.noise)) {
		return false
	}
	if it.walk.here = it.stretchFrom(it.Chain.Theta(it.Clock())); it.walk.here.widest < 2*b.step {
		s.count = 0
		return false
	}
	b.begin(maxOrder)
	return true
}

// stride takes one, and reports false if plain steps have to take over.
func (it *Integrator) stride(ctx context.Context) (bool, error) {
	if it.enter() {
		return false, nil
	}
	b, here := &it.bdf, it.walk.here
	step := b.limit(b.adapt())
	if it.final(here) {
		step = min(step, it.Ahead(here.end)-strideMargin)
	}
	for step = math.Floor(step); step >= float64(it.sampling.spacing); {
		b.setStep(step)
		errorNorm, err := b.attempt(ctx)
		if err != nil { // plain steps will find the fault, if it matters
			errorNorm = math.NaN()
		}
		if errorNorm <= 1 {
			return true, b.accept(ctx)
		}
		step = math.Floor(step * stepFactor(errorNorm, b.order))
	}
	return false, ctx.Err()
}
