package ode

import (
	"context"
	"errors"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A choice holds what the next method in continuous time is chosen by.
//
// The cost of uniformization is known beforehand, so it is the default. Another
// method is tried where it is expected to cost less, and dropped if it does not.
// A failure puts off the next trial, so that trials take a small share of the work.
type choice struct {
	// explicit says that the last step was by uniformization. Such a step gives the
	// cost of a term, and the relative speed of the state, which is +Inf if unknown.
	explicit        bool
	termCost, speed float64

	// krylovStep is the longest step that the Krylov method should manage.
	krylovStep float64
	// setbacks counts its steps in this stretch that had to be shortened. Each step of
	// uniformization takes off a little.
	setbacks float64

	// The BDF is not tried before the meter stands at bdfDue.
	bdfDue float64
	// The BDF began with the meter at begun, and is judged over windows of steps.
	begun  float64
	steps  int
	window struct{ spent, clock, step float64 }
}

const (
	// typicalDimension is assumed for the first step of the Krylov method.
	typicalDimension = 16
	// startupSteps is about how many the BDF takes to reach its order and step.
	startupSteps = 48
	// bdfAdvantage is the gain that the BDF has to promise, since its step is a
	// guess, and since it ends the work on the likely states.
	bdfAdvantage = 2
	// patience is how many times the cost of a trial, or of the analysis of the
	// pattern, is spent on uniformization before that is risked.
	patience = 4
	// mostSetbacks of the Krylov method give the others a turn. On a very stiff chain
	// its rounding can keep it to short steps.
	mostSetbacks = 8
)

// forget drops what belongs to one state.
func (c *choice) forget() {
	c.termCost, c.speed, c.krylovStep, c.setbacks = 0, math.Inf(1), math.Inf(1), 0
}

func (it *Integrator) stepContinuous(ctx context.Context, to float64) error {
	c := &it.choice
	if it.enter() || it.bdf.order > 0 && !it.bdfKeepsUp() {
		it.bdf.stop()
		c.speed, c.setbacks = math.Inf(1), 0
	}
	// A breakpoint is located only to within rounding, which in a periodic table is
	// that of the period. A sliver is not worth a step.
	const sliver = 1e-11
	if here := &it.walk.here; here.end != it.end && math.Abs(here.end-to) <= 32*ulp*math.Abs(to)+sliver*here.widest*problem.StretchSamples {
		here.end = to
	}
	if it.bdf.order == 0 {
		if done, err := it.stepKrylov(ctx, to); done || err != nil {
			c.explicit = c.explicit && !done
			return err
		}
		if !it.bdfPays(to) {
			return it.stepExplicit(ctx, to)
		}
		if err := it.bdf.start(); err != nil {
			return err
		}
		c.explicit, c.begun, c.steps = false, it.Meter.Spent(), 0
	}
	return it.bdf.advanceOnce(ctx)
}

func (it *Integrator) stepExplicit(ctx context.Context, to float64) error {
	c, u, before := &it.choice, it.uniformized(), it.Clock()
	err := u.step(ctx, to)
	if err != nil {
		return err
	}
	c.explicit, c.termCost = true, u.series.termCost()*float64(it.columns)
	c.setbacks = max(c.setbacks-1.0/patience, 0)
	c.krylovStep += math.Abs(it.Clock()-before) / patience
	// If only a factorization would do, it is the memory that is short.
	if math.IsInf(it.cost.factor, 1) && it.explicitCost(u.rate, it.Ahead(to)) > work.Limit {
		return errors.Join(ctx.Err(), it.priceSolves())
	}
	return nil
}

// explicitCost returns that of uniformization over a time.
func (it *Integrator) explicitCost(rate, h float64) float64 {
	each := it.cost.term
	if it.choice.explicit && it.choice.termCost > 0 {
		each = it.choice.termCost
	}
	if !it.Span && (it.estimate.carrying || !it.Tol.Likely) {
		each *= carryingCost
	}
	return each * seriesTerms(rate*h)
}

// pays reports whether a test of costs holds. It has the pattern analysed only if
// the test holds for the cheapest solves, and the stake is worth the analysis.
func (it *Integrator) pays(stake float64, test func() bool) bool {
	if !test() {
		return false
	}
	if it.cost.priced {
		return true
	}
	return stake+it.Meter.Spent() > patience*it.cost.analysis && it.priceSolves() == nil && test()
}

// stepKrylov takes a step if the rates are constant and it pays, and reports
// whether it did.
func (it *Integrator) stepKrylov(ctx context.Context, to float64) (bool, error) {
	if !it.walk.here.constant || it.choice.setbacks > mostSetbacks {
		return false, nil
	}
	c, k, limit, theta := &it.choice, &it.krylov, it.nearer(to), it.constantTheta()
	rateKnown := c.explicit && c.termCost > 0 && (it.uniformization.likely || it.uniformization.generators[0].theta == theta)
	// The entries are needed for the rate, or to compare with those of old factors.
	if !rateKnown || it.factors.step > 0 {
		if err := it.evaluate(theta); err != nil {
			return false, err
		}
	}
	var rate float64
	if rateKnown {
		rate = it.uniformization.rate
	} else {
		rate = it.fastest()
	}
	if k.dimension == 0 {
		k.dimension = typicalDimension
	}
	for first := true; ; first = false {
		h := evenly(min(it.Ahead(limit), c.krylovStep), it.Ahead(limit))
		explicit := it.explicitCost(rate, h)
		if !it.pays(explicit, func() bool {
			// Factors that last to the end of the stretch are paid for over all of it.
			steps := min(it.Ahead(it.walk.here.end)/h, max(math.Abs(it.Clock()-it.from)/h, 1), patience)
			if k.reusable(h) {
				steps = math.Inf(1)
			}
			return it.cost.krylovStep(k.dimension)+it.cost.factor/steps < explicit
		}) {
			return false, nil
		}
		if err := it.evaluate(theta); err != nil {
			return false, err
		}
		done, err := k.try(ctx, h, limit)
		if done && k.dimension <= mostDimension*3/4 {
			c.krylovStep = max(c.krylovStep, h*float64(mostDimension)/float64(k.dimension))
		}
		if done || err != nil {
			return done, err
		}
		if c.krylovStep = h / 3; first {
			c.setbacks++
		}
	}
}

// bdfPays says that the BDF is expected to cost less than uniformization. Its
// step is guessed from how fast the state and the drivers change.
func (it *Integrator) bdfPays(to float64) bool {
	c, here := &it.choice, it.walk.here
	if math.IsInf(c.speed, 1) || !c.explicit || it.Meter.Spent() < c.bdfDue {
		return false
	}
	radians, room := it.bdfRadians(), it.Ahead(it.end)
	if here.broken {
		room = it.Ahead(here.end)
	}
	step, rate := min(radians/(2*c.speed), here.widest*min(4*radians, 1), room), it.uniformization.rate
	return it.pays(it.explicitCost(rate, min(room, it.Ahead(to))), func() bool {
		return bdfAdvantage*(startupSteps+room/step)*it.cost.bdfStep() < it.explicitCost(rate, room)
	})
}

// bdfRadians returns the step of the BDF on a sine of frequency 1.
func (it *Integrator) bdfRadians() float64 {
	return math.Pow((maxOrder+1)*it.Tol.loosened(), 1.0/(maxOrder+1))
}

// bdfKeepsUp says that the BDF costs no more than uniformization would, or that
// its step is still growing.
func (it *Integrator) bdfKeepsUp() bool {
	c := &it.choice
	if c.steps++; c.steps%startupSteps != 0 {
		return true
	}
	last, spent := c.window, it.Meter.Spent()
	c.window.spent, c.window.clock, c.window.step = spent, it.Clock(), it.bdf.step
	if c.steps == startupSteps || it.bdf.step > 2*last.step ||
		spent-last.spent < bdfAdvantage*it.explicitCost(it.fastest(), math.Abs(it.Clock()-last.clock)) {
		return true
	}
	c.bdfDue = spent + patience*min(spent-c.begun, 2*(spent-last.spent))
	return false
}
