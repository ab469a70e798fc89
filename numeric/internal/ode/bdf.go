package ode

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// bdf is the backward differentiation formulas of orders 1 to 5, with a step
// that is changed now and then. They come from
//
//	step × x' = Σ_j c_j ∇^j x,
//
// where x' is the derivative or, in discrete time, x(t+1) - x(t). The formula of
// order k keeps k terms, so it is one implicit Euler step of length
// step / (c_1 + ... + c_k), and c_{k+1} ∇^{k+1} x is its local error. They keep
// their order on a stiff chain that changes slowly, where one-step methods lose theirs.
type bdf struct {
	*Integrator
	states history
	// order is 0 while no formula is in use.
	order, equalSteps int
	step              float64
	grown             float64 // the factor by which the step last changed
	noise             float64 // the local error that is only rounding

	guess, trial, residual []float64 // work space
}

// The factors on the step.
const (
	safety                  = 0.8
	leastFactor, mostFactor = 0.1, 5
	worthwhile              = 1.3 // a smaller gain does not pay for the change
)

// coefficients returns the c_j.
func (b *bdf) coefficients() (c coefs) {
	var s float64
	if b.discrete {
		s = 1 / b.step
	}
	product := 1.0
	for j := 1; j < len(c); j++ {
		c[j] = product / float64(j)
		product *= 1 + s/float64(j)
	}
	return c
}

// formula returns the combination of the history that the Euler step starts
// from, and what the length of that step is to be divided by.
func (b *bdf) formula() (start coefs, gamma float64) {
	c := b.coefficients()
	gamma = vec.Sum(c[:b.order+1])
	start[0] = 1
	for j := 1; j < b.order; j++ {
		start[j] = start[j-1] - c[j]/gamma
	}
	return start, gamma
}

// clearHistory makes the state the whole history.
func (b *bdf) clearHistory() {
	b.states[0] = b.x.flat
	b.states.reset(b.x.flat)
}

// begin takes up the formula of an order, once the states have their history.
func (b *bdf) begin(order int) {
	b.order, b.equalSteps, b.grown = order, 0, 1
	b.startCarrying()
	for i := range b.estimate.live() {
		e := &b.estimate.carried[i]
		e.reset(e.now())
	}
	if b.guess == nil {
		b.guess = b.NewState().flat
	}
}

// start begins in continuous time, with an explicit Euler step's worth of history.
func (b *bdf) start() error {
	if err := b.evaluate(b.thetaAfter(0)); err != nil {
		return err
	}
	b.clearHistory()
	// The rates may all be 0 just now, so the step is short on the clock and in θ too.
	unit, here := max(math.Abs(b.Clock()), min(1, 1/b.Chain.Eps)), b.walk.here
	b.step = min(math.Sqrt(b.Tol.loosened())/b.choice.speed, 1/b.fastest(), here.widest/16, b.Ahead(here.end)/128, unit/1000)
	b.noise = 16 * ulp * b.size(b.x.flat, b.x.flat)
	copy(b.next, b.x.flat)
	b.explicit(b.view(b.next), b.step, true)
	floats.SubTo(b.states[1], b.next, b.x.flat)
	b.begin(1)
	return nil
}

// stop leaves the formulas. The error that they would have damped is still in the state.
func (b *bdf) stop() {
	if b.order > 0 && b.estimate.carrying {
		vec.Scale(b.local, b.coefficients()[b.order+1]/errorMargin, b.states[b.order+1])
		clear(b.view(b.local).allIntegrals())
		b.align(b.local)
		vec.Axpy(1, b.local, b.estimate.carried[aligned].now())
	}
	b.order = 0
}

// advanceOnce takes a step in continuous time.
func (b *bdf) advanceOnce(ctx context.Context) error {
	step := b.limit(b.adapt())
	for faults := 0; ; {
		b.setStep(step)
		errorNorm, err := b.attempt(ctx)
		if faults++; err != nil {
			if ctx.Err() != nil || b.faultPlaced(step, faults) {
				return err
			}
			step /= 4
			continue
		}
		if errorNorm <= 1 || step <= b.shortest() {
			return b.accept(ctx)
		}
		if faults > 2 && b.order > 1 { // the history misleads
			b.order--
		}
		step *= stepFactor(errorNorm, b.order)
	}
}

// limit shortens a step so that it neither crosses a breakpoint nor steps over
// a narrow feature. It keeps the present step if that will do as well.
func (b *bdf) limit(step float64) float64 {
	here := b.walk.here
	room := b.Ahead(here.end)
	if step > room && !b.final(here) {
		beyond := b.stretchFrom(here.to)
		room = max(room, min(beyond.widest, b.Ahead(beyond.end)/2))
	}
	if step > here.widest {
		if step = here.widest; b.step <= step && b.step*worthwhile > step {
			step = b.step
		}
	}
	if step*(1+1e-9) >= room {
		return room
	}
	return step
}

// attempt sets next to the state one step on, and local to its distance from the
// polynomial. It returns the local error over the tolerance.
func (b *bdf) attempt(ctx context.Context) (float64, error) {
	if err := b.evaluate(b.thetaAfter(b.step)); err != nil {
		return 0, err
	}
	start, gamma := b.formula()
	b.states.at(b.local, 1, b.order)
	b.states.combine(b.next, &start, b.order)
	b.Meter.Spend(b.cost.history)
	if err := b.solveStep(ctx, b.next, b.local, b.step/gamma, true); err != nil {
		return 0, err
	}
	floats.SubTo(b.local, b.next, b.local)
	return b.errorNorm(b.local, b.next, b.order), nil
}

// errorNorm returns the local error that a difference shows for an order, over
// the tolerance or, if that is less, over what is only rounding.
func (b *bdf) errorNorm(difference, x []float64, order int) float64 {
	return b.coefficients()[order+1] * b.size(difference, x) / max(b.Tol.loosened(), b.noise)
}

// accept takes over the attempted step, and takes the errors across it by the same formula.
func (b *bdf) accept(ctx context.Context) error {
	b.states.push(b.next, b.local, b.order)
	if end := b.walk.here.end; b.step == b.Ahead(end) {
		b.advance(b.step, end)
	} else {
		b.elapsed += b.step
	}
	b.equalSteps++
	b.Meter.Do(work.Steps, 1, 0)
	b.estimate.rounding += ulp*max(b.grown, 1)/2 + b.factors.lu.Residual()
	weight := b.coefficients()[b.order+1]
	if b.equalSteps <= b.order { // the history was extrapolated, with an error of its own
		weight *= min(max(b.grown, 1), 4)
	}
	vec.Scale(b.local, weight, b.local)
	b.book(b.local)
	start, gamma := b.formula()
	for i := range b.estimate.live() {
		e := &b.estimate.carried[i]
		if i == aligned {
			b.align(b.local)
		}
		e.combine(b.next, &start, b.order)
		vec.Axpy(1/gamma, b.local, b.next)
		e.at(b.guess, 1, b.order)
		b.Meter.Spend(b.cost.history)
		if err := b.solveStep(ctx, b.next, b.guess, b.step/gamma, false); err != nil {
			return err
		}
		floats.SubTo(b.guess, b.next, b.guess)
		e.push(b.next, b.guess, b.order)
	}
	b.integrateMissing(b.step, b.largestIntegrand)
	b.noteStep(b.step)
	return nil
}

// stepFactor returns the factor on the step that should just meet the tolerance.
func stepFactor(errorNorm float64, order int) float64 {
	if math.IsNaN(errorNorm) {
		return leastFactor
	}
	return min(max(safety*math.Pow(errorNorm, -1/float64(order+1)), leastFactor), mostFactor)
}

// adapt chooses the order, and returns the step that suits it. The differences
// tell only once the step has been the same throughout the history.
func (b *bdf) adapt() float64 {
	if b.equalSteps <= b.order {
		return b.step
	}
	b.measureNoise()
	order, best := b.order, 0.0
	for k := max(b.order-1, 1); k <= min(b.order+1, maxOrder); k++ {
		// Noise in the last difference is no reason to change the order.
		if g := stepFactor(b.errorNorm(b.states[k+1], b.x.flat, k), k); g > best*1.001 || g >= best && k == b.order {
			order, best = k, g
		}
	}
	if b.equalSteps, b.grown = b.order/2, 1; order != b.order {
		b.order, b.equalSteps = order, 0
	}
	if best >= safety*1.1 && best < worthwhile {
		return b.step
	}
	return best * b.step
}

// setStep changes the step.
func (b *bdf) setStep(step float64) {
	if step == b.step {
		return
	}
	ratio := step / b.step
	b.states.rescale(ratio, b.order)
	// An error is not smooth enough for a high order to extend it.
	order := b.order
	if ratio > 1 {
		order = min(order, 2)
	}
	for i := range b.estimate.live() {
		e := &b.estimate.carried[i]
		e.rescale(ratio, order)
		for _, d := range e[order+1:] {
			clear(d)
		}
	}
	b.step, b.equalSteps, b.grown = step, 0, ratio
}

// measureNoise finds the size of local error that rounding alone can show, so
// that the step is not shortened in vain. Far from 0, the rounding of the clock
// moves the state by more than its own.
func (b *bdf) measureNoise() {
	x := b.x.flat
	noise := (ulp*(2+math.Sqrt(float64(b.n))/8) + b.factors.lu.Residual()) * b.size(x, x)
	if !b.factors.constant {
		noise += b.size(b.states[1], x) * ulp * math.Abs(b.Clock()) / max(b.step, b.walk.here.widest)
	}
	b.noise = 16 * noise
}

// solveStep takes an implicit Euler step of length h from x. Where a factorization
// costs much and the one in hand is near enough, it corrects the guess with that
// instead. An error, which has no sources, needs only a rough answer.
func (b *bdf) solveStep(ctx context.Context, x, guess []float64, h float64, sources bool) error {
	const mostIterations, toleranceShare = 4, 1.0 / 50
	if b.cost.reusesFactors() && b.nearlyFactored(h) {
		b.trial = append(b.trial[:0], guess...)
		for i, last := 0, 0.0; i < mostIterations; i++ {
			// The residual is x + h f(trial) - trial.
			b.residual = append(b.residual[:0], b.trial...)
			b.explicit(b.view(b.residual), h, sources)
			vec.Combine(b.residual, []float64{1, -2, 1}, [][]float64{b.residual, b.trial, x})
			b.implicit(b.view(b.residual), b.factors.step, false)
			vec.Axpy(1, b.residual, b.trial)
			size := b.size(b.residual, b.trial)
			if i > 0 && (!sources || size < b.noise/4 || size < last/2 && size*size/(last-size) < toleranceShare*b.Tol.loosened()) {
				copy(x, b.trial)
				return nil
			}
			last = size
		}
	}
	if err := b.factor(ctx, h); err != nil {
		return err
	}
	b.implicit(b.view(x), h, sources)
	return nil
}

// interpolate sets x to the state at a clock time within the last step, and adds
// to the bound the local error, which a stiff chain damps but the polynomial has.
func (b *bdf) interpolate(x, bound []float64, clock float64) {
	b.states.at(x, b.Ahead(clock)/b.step, b.order)
	local, moved := 2*b.coefficients()[b.order+1], 0.0
	if !b.discrete {
		moved = 2 * ulp * math.Abs(clock) / b.step
	}
	for i := range bound {
		bound[i] += local*(math.Abs(b.states[b.order+1][i])+math.Abs(b.states[b.order+2][i])) + moved*math.Abs(b.states[1][i])
	}
}
