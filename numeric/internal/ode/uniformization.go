package ode

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// uniformization sums the Taylor series of exp(Λt) x(t), where Λ is above the
// rate of leaving any state. With μ = Λh, and A = Σ_j A_j s^j over the step,
//
//	x(h) = Σ_k Poisson(k; μ) x_k,
//	x_{k+1} = x_k + Σ_j k!/(k-j)! μ^-j x_{k-j} A_j / Λ.
//
// For constant rates this is Jensen's method, in which nothing is subtracted. In
// general x_k is near x(k/Λ), so a step of any length is stable. It takes about
// μ + 6√μ products at most, and each further digit costs only a few more.
//
// This file chooses the step and Λ, recurrence.go makes the terms, and series.go sums.
type uniformization struct {
	*Integrator
	// These are the rates and the integrands, by track. all lists every one.
	generators [2]*expansion
	sources    [2][]*expansion
	all        []*expansion

	active activeSet
	series *series
	// likely says that this step is as [Tolerance.Likely] allows.
	likely bool
	// allowance is the share of the norm that this step may lose.
	allowance float64
	// rate is Λ, and smooth the longest step that the polynomials should manage.
	rate, smooth float64
	// drifts says that the terms have grown under the lower margin.
	drifts bool
	// These are scratch: a blocked vector, and by track the mass of each block.
	out    []float64
	masses [2][]float64
}

const (
	// leastMean is the least μ, which makes the Poisson tail a guide to the terms
	// even where the chain hardly moves. mostMean keeps the active set up to date.
	leastMean, mostMean = 1, 1024
	// rateMargin leaves every state some probability of staying. On the edge of an
	// active set the margin is larger, for the states that will join it during the step.
	rateMargin, edgeMargin = 1.02, 1.1
	// These are factors on the variation of the rates in Λ. With less than the first the
	// modes of a chain that drifts would grow from term to term, and with less than the
	// second those of any chain.
	driftMargin, diffusionMargin = 1.5, 0.75
	// fitShare is the share of the tolerance that is left to the polynomials, whose
	// errors are added up with no regard to what is forgotten. It holds under
	// [Tolerance.Local] too, where two passes may well share a fit and so hide its error.
	fitShare = 1e-3
	// truncationMargin is the factor on the norm of a local error, which is about exact.
	truncationMargin = 2
)

// fitEffect returns the relative error of a step of mean μ, for each unit of the
// relative residual of a fit. The residual is orthogonal to all that is smooth, so
// it acts only over about the last √μ jumps. The factor is from the calibration.
func fitEffect(mean float64) float64 { return (1 + math.Sqrt(mean)) / 8 }

// uniformized returns the integrator's method, which it makes when first needed.
func (it *Integrator) uniformized() *uniformization {
	if it.uniformization != nil {
		return it.uniformization
	}
	it.blocking = newBlocking(it.Chain.Pattern)
	length := it.blocking.length()
	u := &uniformization{Integrator: it, active: newActiveSet(length), smooth: math.Inf(1), out: vec.Make[float64](length)}
	for t := range it.tracks {
		u.generators[t] = newExpansion(it.system, &it.rates[t], t, true)
		for k := range it.Integrands[t] {
			u.sources[t] = append(u.sources[t], newExpansion(it.system, &it.Integrands[t][k], t, false))
		}
		u.all = append(append(u.all, u.generators[t]), u.sources[t]...)
	}
	u.series, it.uniformization = newSeries(u), u
	return u
}

// step takes one toward a clock time.
func (u *uniformization) step(ctx context.Context, to float64) error {
	limit, constant := u.nearer(to), u.walk.here.constant
	if u.likely = u.Tol.Likely && !u.estimate.carrying; !u.likely {
		u.startCarrying()
	}
	u.allowance = u.mass()
	u.chooseStates()
	h, leastRate := u.Ahead(limit), 0.0
	if !constant {
		h = min(h, u.smooth, mostMean/u.rate)
	}
	for tries, refit := 0, false; ; tries++ {
		h = evenly(h, u.Ahead(limit))
		factor, err := u.expand(h, refit)
		if err != nil {
			if constant || u.faultPlaced(h, tries) {
				return err
			}
			h /= 4
			continue
		}
		if refit = factor < 1 && h > max(u.shortest(), 64*ulp*math.Abs(u.Clock())); refit {
			// At a singular point the residual falls only like a low power of the step.
			h *= min(factor, 0.7) / float64(1+min(tries*tries, 16))
			u.smooth = h
			continue
		}
		longest := u.setRate(h, leastRate)
		if h > 1.5*longest {
			h = longest
			continue
		}
		if !constant && (factor < mostFactor || h >= u.smooth/2) {
			u.smooth = min(h*max(factor, 1), longest)
		}
		switch outcome, err := u.attempt(ctx, h); {
		case err != nil:
			return err
		case outcome == tooFast:
			leastRate = u.fastestIn(u.active.blocks) * min(edgeMargin+0.1*float64(tries), 2)
		case outcome == unstable && u.variationMargin() < driftMargin:
			u.drifts = true
		case outcome == unstable:
			h /= 2
			u.smooth = h
		default:
			u.advance(h, limit)
			return nil
		}
	}
}

// evenly shortens a step so that a few equal ones fill the room.
func evenly(h, room float64) float64 {
	if parts := math.Ceil(room / h * (1 - 1e-9)); parts < 16 {
		return room / max(parts, 1)
	}
	return h
}

// expand writes the system as polynomials over a step. It returns the factor by
// which the step could grow; if that is below 1 they are too far from the truth.
func (u *uniformization) expand(h float64, refit bool) (factor float64, err error) {
	if u.walk.here.constant {
		return mostFactor, u.hold()
	}
	var thetas [nodes]float64
	for m, s := range gauss().at {
		thetas[m] = u.thetaAfter(s * h)
	}
	var excess float64
	spare := maxDegree
	blur := ulp * max(math.Abs(u.Clock())/h, 1)
	for t := range u.tracks {
		for k := -1; k < len(u.sources[t]); k++ {
			goal := fitGoal{fitShare * u.Tol.Step / fitEffect(u.rate*h), u.allowance / h / 4}
			e := u.generators[t]
			if k >= 0 {
				e, goal.absolute = u.sources[t][k], fitShare*u.Tol.Step*u.integralScale(t, k)/h
			}
			if e.curve.Width == 0 {
				continue
			}
			if e.samples == nil {
				e.fit = newFit(e.curve)
			}
			u.Meter.Spend(fitCost(e.curve.Width))
			if err := e.sample(&thetas); err != nil {
				return 0, err
			}
			excess = max(excess, e.truncate(goal, blur, refit))
			spare = min(spare, maxDegree-e.degree)
		}
	}
	if math.IsNaN(excess) { // a driver is about to overflow
		excess = math.Inf(1)
	}
	factor = stepFactor(excess, maxDegree)
	if excess <= 1 { // a residual that is only rounding hides the room to grow
		factor = min(max(factor, math.Pow(worthwhile, float64(spare))), mostFactor)
	}
	if excess <= 1 || h <= max(u.shortest(), 64*ulp*math.Abs(u.Clock())) {
		for _, e := range u.all {
			e.expand()
		}
	}
	return factor, nil
}

func (u *uniformization) hold() error {
	theta := u.constantTheta()
	for _, e := range u.all {
		if err := e.hold(theta); err != nil {
			return err
		}
	}
	return nil
}

// integralScale returns the size of an integral so far, for each unit of mass.
func (u *uniformization) integralScale(track, k int) float64 {
	if u.Backward {
		return max(u.leastScale(k), vec.MaxAbs(u.x.Vector(track, k)))
	}
	return max(u.leastScale(k), u.peaks.integrals[track*u.integrals+k]) / max(vec.AbsSum(u.x.Vector(0, 0)), tiny)
}

// chooseStates sets the active set for a step, and books the mass outside it.
func (u *uniformization) chooseStates() {
	a := &u.active
	if !u.likely || u.Backward {
		a.fill()
		return
	}
	if a.start == nil {
		a.findLinks(u.system)
	}
	// This is about the mass at which a block on the edge makes the set grow, and
	// too little to matter if every block held it.
	blocks := float64(len(a.member))
	share := u.allowance / 4 / max(blocks, 100*math.Sqrt(blocks))
	var least [2]float64
	masses, scales := &u.masses, u.series.scalesOf(u.x.column(0))
	for t := range u.tracks {
		u.blocking.scatter(u.out, u.x.Vector(t, 0))
		least[t], masses[t] = share*scales[t], vec.BlockMasses(masses[t], u.out)
	}
	heavy := func(b int32) bool { return masses[0][b] > least[0] || u.tracks > 1 && masses[1][b] > least[1] }
	u.series.clearBlocks(a.choose(heavy))
	for t := range u.tracks {
		for b, mass := range masses[t] {
			if mass != 0 && !a.member[b] {
				u.estimate.missing[t] += mass
				x := u.x.Vector(t, 0)
				clear(x[u.blocking.first[b]:u.blocking.first[b+1]])
			}
		}
	}
	u.Meter.Spend(float64(u.tracks * u.n))
}

// setRate sets Λ, and returns the longest step that suits it.
func (u *uniformization) setRate(h, least float64) (longest float64) {
	fastest := u.fastestIn(u.active.blocks)
	u.rate = max(rateMargin*fastest, edgeMargin*u.fastestIn(u.active.edge), least)
	longest = mostMean / u.rate
	// The variation grows with the step. It should not make up most of Λ, unless
	// the step is so short that the tail of the series costs more.
	var variation float64
	for _, t := range u.generators[0].terms[1:] {
		var spread float64
		for _, b := range u.active.blocks {
			if t.spread[b] > spread {
				spread = t.spread[b]
			}
		}
		variation += u.variationMargin() * t.variation() * spread
	}
	const freeTerms = 8
	if over := variation / max(fastest/2, freeTerms/h); over > 0 {
		longest = min(longest, h/math.Sqrt(over))
	}
	return longest
}

// variationMargin risks growth only where no estimate relies on there being none.
func (u *uniformization) variationMargin() float64 {
	if u.Tol.Local && !u.drifts {
		return diffusionMargin
	}
	return driftMargin
}

// fastestIn returns the least Λ for some blocks.
func (u *uniformization) fastestIn(blocks []int32) (fastest float64) {
	terms := u.generators[0].terms
	var starts, variations [mostDrivers + 1]float64
	var outs [mostDrivers + 1][]float64
	for g, t := range terms {
		starts[g], variations[g], outs[g] = t.polynomial[0], u.variationMargin()*t.variation(), t.out
	}
	vec.CombineBlocks(u.out, starts[:len(terms)], outs[:], blocks)
	for _, b := range blocks {
		var spread float64
		for g, t := range terms {
			spread += variations[g] * t.spread[b]
		}
		for _, rate := range (*[vec.Lanes]float64)(u.out[b*vec.Lanes:]) {
			if rate+spread > fastest {
				fastest = rate + spread
			}
		}
	}
	return fastest + u.leak
}

// attempt sums the series for a step and, if that succeeds, takes the result.
func (u *uniformization) attempt(ctx context.Context, h float64) (outcome, error) {
	s, e := u.series, &u.estimate
	s.prepare(h)
	for c := range u.columns {
		if outcome, err := s.sum(ctx, u.x.column(c), u.view(u.next).column(c), u.view(u.local).column(c)); outcome != converged || err != nil {
			return outcome, err
		}
	}
	for _, carried := range e.live() {
		for c := range u.columns {
			s.carry(u.view(carried.now()).column(c))
		}
	}
	u.bookFits(h)
	copy(u.x.flat, u.next)
	if u.likely {
		for v := range u.vectors() {
			s.lost[v] += truncationMargin * u.norm(u.local[v*u.n:][:u.n])
		}
	}
	u.addLocal(u.local)
	e.rounding += s.rounding
	u.conclude(h, func(track, k int) float64 { return u.sources[track][k].largest() })
	u.Meter.Do(work.Steps, 1, 0)
	return converged, nil
}

// conclude books what a step of length h has lost, which it may have done at its
// start or at its end. largest bounds an integrand over the step.
func (u *uniformization) conclude(h float64, largest func(track, k int) float64) {
	s, e := u.series, &u.estimate
	e.steps++
	vec.Axpy(1, s.lost, e.missing)
	missing := e.missing[0]
	e.missing[0] += s.front
	u.integrateMissing(h, largest)
	e.missing[0] = missing
	u.noteStep(h)
	vec.Axpy(-math.Expm1(-u.Alpha*h), s.lost, e.missing)
}

// bookFits counts the errors of the polynomials.
func (u *uniformization) bookFits(h float64) {
	e, lost := &u.estimate, u.series.lost
	for _, f := range u.all {
		e.clockRounding = max(e.clockRounding, f.clockRounding)
		e.approximation += f.relative * fitEffect(u.rate*h)
	}
	for t := range u.tracks {
		for c := 0; c < u.columns && u.generators[t].absolute > 0; c++ {
			lost[t*u.columns+c] += 2 * h * u.generators[t].absolute * u.norm(u.x.Vector(0, c))
		}
		for k, f := range u.sources[t] {
			if u.Backward {
				lost[t*u.columns+k] += h * f.absolute
			} else if f.absolute > 0 {
				e.integrals[t*u.integrals+k] += h * f.absolute * u.norm(u.x.Vector(0, 0))
			}
		}
	}
}
