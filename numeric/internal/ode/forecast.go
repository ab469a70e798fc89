package ode

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// Forecast returns the rough cost of going between two clock times, with a number
// of stops on the way. It takes the first few stretches for typical, and the
// fastest rate at their ends. It does not know how few states are likely.
func (it *Integrator) Forecast(from, to float64, stops int) float64 {
	const sampled = 4
	c, time := &it.cost, math.Abs(to-from)
	it.from = from
	it.head(from, to)
	var seen, breaks, rate float64
	constant := true
	for ; seen < sampled && it.Ahead(to) > 0; seen++ {
		it.enter()
		here := it.walk.here
		if here.broken {
			breaks++
		}
		if it.evaluate(it.thetaAfter(min(it.Ahead(here.end), 1e100)/2)) == nil {
			rate = max(rate, it.fastest())
		}
		constant, it.origin = constant && here.constant, here.end
	}
	if seen == 0 {
		return c.plainStep()
	}
	stretches := seen
	if it.Ahead(to) > 0 {
		stretches *= time / math.Abs(it.Clock()-from)
	}
	breaks *= stretches / seen
	steps := stretches + float64(stops)
	fixed := stretches*c.stretch + float64(stops)*c.product

	explicit := steps * (it.explicitCost(rate, time/steps) + c.evaluate)
	if it.discrete {
		explicit = time * c.plainStep()
	} else if !constant {
		explicit = 2 * (explicit + steps*nodes*c.evaluate)
	}
	// The BDF takes this many steps over a stretch, and each method this many more
	// to get from the shortest time scale to the longest.
	perStretch := problem.StretchSamples / min(4*it.bdfRadians(), 1)
	scales := min(math.Log1p(rate*time/steps), 40)
	implicit := func() float64 {
		if constant && !it.discrete {
			return (steps + scales) * (c.factor + c.krylovStep(typicalDimension))
		}
		return (stretches*perStretch + (1+breaks)*startupSteps*(1+scales/2)) * c.bdfStep()
	}
	if math.IsNaN(explicit) {
		explicit = math.Inf(1)
	}
	// A large chain is not analysed for a forecast, which then errs high.
	const large = 50_000
	if (it.n < large || it.cost.priced) && it.pays(explicit, func() bool { return implicit() < explicit }) {
		return fixed + implicit()
	}
	return fixed + explicit
}
