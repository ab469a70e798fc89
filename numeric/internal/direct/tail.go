package direct

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// A tail is what is earned after the last step of a sum. It is at most the mass
// that is left, times the integral over all later times of an enclosure of the
// reward, weighted by the share of the mass that can survive so long. That share
// falls by the discount, and by the time to stop (stopping.go).
//
// Where that integral is not finite, the tail is a guess from the near future,
// and the answer is not reliable.
type tail struct {
	bound   float64
	guessed bool
}

const (
	// guessMargin is the factor on whatever in a tail is not proved.
	guessMargin = 1e6
	// lastMargin takes its place where the integration cannot go on.
	lastMargin = 1e3
	// An integral over the future is complete when a piece adds a negligible share,
	// and the weight or the time is near the end of the range of a float64.
	negligible, leastWeight, latest = 1e-13, 1e-280, 1e100
	mostPieces                      = 200
)

// boundTails sets the tails for the integrator's time, and returns the ratio of
// the worst to its share of the tolerance. last says that it cannot go on.
func (t *total) boundTails(ctx context.Context, last bool) (excess float64) {
	f := newFuture(t.Problem, t.stopped, t.it.Meter, t.it.Clock(), last)
	at := t.it.Read(f.clock)
	// Missing mass is part of the error, but going on would not lower it.
	var masses, missing [2]float64
	tracks := tracksOf(t.Chain)
	for i := range tracks {
		x, bound := at.Elements(i, 0)
		masses[i], missing[i] = vec.AbsSum(x)+vec.Sum(bound), at.Missing(i, 0)
		if !t.Discrete() && at.Peak(i) > 0 { // 0 is an underflow, and no proof
			masses[i] = max(masses[i], leastWeight)
		}
	}
	f.mayGuess = masses[0]*f.margin <= t.Tol*at.Peak(0)
	f.observedTime = f.elapsed / math.Log(at.Peak(0)/masses[0])
	// The derivative of the law is still growing against the law, or may yet begin to.
	var slopeMass float64
	if len(tracks) > 1 && masses[0]+masses[1] > 0 {
		slopeMass = 4 * (masses[1] + masses[0]*max(at.Peak(1), f.slopeGrowth()))
	}
	for k := range t.Chain.Rewards {
		value, _ := at.Integral(0, k)
		if t.intervalsLeft {
			value = 0
		}
		allowed := [2]float64{tailShare * t.Goal(k, value)}
		wanted := allowed[0] / masses[0]
		if len(tracks) > 1 {
			allowed[1] = tailShare * t.Goal(k, at.IntegralPeak(1, k))
			wanted = min(wanted, allowed[1]/slopeMass/2)
		}
		worth := f.worth(ctx, &t.Chain.Rewards[k], wanted)
		t.tails[0][k] = worth.times(masses[0] + missing[0])
		excess = max(excess, ratio(worth.times(masses[0]).bound, allowed[0]))
		if len(tracks) > 1 {
			own := f.worth(ctx, &tracks[1].rewards[k], allowed[1]/masses[0]/8)
			t.tails[1][k] = worth.times(slopeMass + missing[1]).plus(own.times(4*masses[0] + missing[0]))
			excess = max(excess, ratio(worth.times(slopeMass).plus(own.times(4*masses[0])).bound, allowed[1]))
		}
	}
	return excess
}

func (t tail) times(mass float64) tail {
	if mass == 0 || t == (tail{}) {
		return tail{}
	}
	return tail{max(t.bound*mass, math.SmallestNonzeroFloat64), t.guessed}
}

func (t tail) plus(u tail) tail { return tail{t.bound + u.bound, t.guessed || u.guessed} }

func ratio(bound, allowed float64) float64 {
	if bound == 0 {
		return 0
	}
	if math.IsNaN(bound) {
		return math.Inf(1)
	}
	return bound / allowed
}

// A future is the time after a clock, and what is known of the chain in it.
type future struct {
	*problem.Problem
	stopped []bool
	meter   *work.Meter
	// left is the time to the horizon, and margin the factor on a guess.
	clock, elapsed, left, margin float64
	// mayGuess says that so little mass is left that the near future is some guide.
	mayGuess bool
	// observedTime is the one in which the mass has so far fallen by a factor e.
	observedTime float64

	stopping stopping
}

func newFuture(p *problem.Problem, stopped []bool, meter *work.Meter, clock float64, last bool) *future {
	f := &future{Problem: p, stopped: stopped, meter: meter, clock: clock, elapsed: clock - p.Start, margin: guessMargin}
	if f.left = p.Horizon() - f.elapsed; last {
		f.margin = lastMargin
	}
	return f
}

// near returns a time in which the mass should fall by a factor of about e.
func (f *future) near() float64 {
	near := min(f.elapsed, 1/f.Alpha, f.left)
	if f.observedTime > 0 {
		return min(near, f.observedTime)
	}
	return near
}

// slopeGrowth returns the derivative that a unit of mass could build up in that
// time, at the largest derivative of a rate that is still to come. If that grows
// without end, it is the one before the mass is long gone.
func (f *future) slopeGrowth() float64 {
	for _, to := range []float64{f.left, min(4*f.elapsed, f.left)} {
		lo, hi := f.enclose(&f.Chain.Tangent.Rates, 0, to)
		if problem.Finite(vec.AbsSum(lo) + vec.AbsSum(hi)) {
			return 2 * max(vec.MaxAbs(lo), vec.MaxAbs(hi)) * f.near()
		}
	}
	return 0
}

// worth returns the tail of a reward for a unit of mass. It takes no more trouble
// than is needed to get below wanted.
func (f *future) worth(ctx context.Context, r *chain.Reward, wanted float64) tail {
	bound := f.integral(r, func(_, _ float64) float64 { return 0 }, true)
	// soon is what could be earned before the mass falls again. No bound would be far below it.
	near := f.near()
	soon := f.piece(r, 0, near, 0)
	if bound <= wanted || soon > lastMargin*wanted {
		return tail{bound: bound}
	}
	if f.stopped != nil {
		if longest := f.longestTime(ctx); problem.Finite(longest) {
			// The chain goes on for a time u with at most the probability exp(1 - u/longest).
			bound = min(bound, math.E*f.integral(r, func(_, _ float64) float64 { return 1 / longest }, true))
		}
		if !problem.Finite(bound) && f.margin*soon <= wanted {
			bound = f.margin * f.integral(r, func(from, to float64) float64 { return 1 / f.typicalTime(ctx, from, to) }, false)
		}
	}
	if problem.Finite(bound) || !problem.Finite(soon) && f.margin == guessMargin {
		return tail{bound: bound}
	}
	if !problem.Finite(soon) { // the reward is taken to go on as it was
		soon = f.piece(r, -near, 0, 0)
	}
	if guess := f.margin * soon; guess <= wanted && f.mayGuess {
		return tail{guess, true}
	}
	return tail{bound: math.Inf(1)}
}

// integral bounds what a unit of mass earns of a reward, if besides the discount
// it falls at a rate that is given between two times from now. steady says that
// the rate is the same throughout.
func (f *future) integral(r *chain.Reward, rate func(from, to float64) float64, steady bool) float64 {
	var sum, part, size, from float64
	weight, decay := 1.0, f.Alpha+rate(0, min(f.elapsed, f.left))
	if steady && decay == 0 && f.left > 2*latest && f.largest(&r.Running, latest, 2*latest, false) > 1/latest {
		return math.Inf(1) // neither the mass nor the reward dies away
	}
	for i := 0; i < mostPieces && from < f.left; i++ {
		// The pieces grow, but so that the weight falls only by degrees.
		width := (1 + float64(i)/10) / decay
		if decay == 0 || !steady {
			width = min(width, max(from*(1+float64(i*i)/20), f.elapsed, 1e-50))
		}
		if f.Discrete() {
			width = math.Ceil(width)
		}
		to := min(from+width, f.left)
		decay = f.Alpha + rate(from, to)
		next := weight * f.piece(r, from, to, decay)
		if steady && i&(i-1) == 0 { // try to close the sum
			if rest := weight * f.piece(r, from, f.left, decay); rest <= sum || i == 0 && rest <= 4*next && problem.Finite(rest) {
				return sum + rest
			}
		}
		if !problem.Finite(next) {
			// A formula that only overflows has been large before. Others have a pole, or end.
			if i > 0 && part <= negligible*sum && (from > 1e30 || size > latest) {
				return sum
			}
			return math.Inf(1)
		}
		part, size, sum = next, next/weight, sum+next
		weight, from = weight*math.Exp(-decay*(to-from)), to
		if weight < leastWeight || from > latest {
			break
		}
	}
	if from >= f.left {
		return sum
	}
	if rest := f.piece(r, from, f.left, decay); steady && problem.Finite(rest) {
		return sum + max(weight, leastWeight)*rest
	}
	// Nothing closes the sum. Its pieces have to have died away, or not have begun
	// while a float64 could still hold the weight.
	if part > negligible*sum || sum == 0 && weight >= leastWeight {
		return math.Inf(1)
	}
	return max(sum, leastWeight)
}

// piece bounds what a unit of mass that decays at a rate earns of a reward,
// between two times from now.
func (f *future) piece(r *chain.Reward, from, to, decay float64) (bound float64) {
	if f.Discrete() {
		decay = -math.Expm1(-decay)
	}
	time := min(to-from, 1/decay)
	if running := f.largest(&r.Running, from, to, false); running > 0 {
		bound = running * time
	}
	for i := range r.Events {
		if c := r.PaidBy(i); c != nil {
			bound += f.paid(i, c, from, to, decay)
		}
	}
	if f.Target == nil {
		return bound
	}
	if terminal := f.largest(&r.Terminal, from, to+f.Lag(), true); terminal > 0 {
		if arrival := f.arrival(from, to); arrival > 0 { // the target may cease to be reached
			bound += terminal * min(1, arrival*time)
		}
	}
	return bound
}

// paid bounds what an event pays to a unit of mass that decays at a rate, between
// two times from now.
func (f *future) paid(event int, c *chain.Curve, from, to, decay float64) float64 {
	e := &f.Chain.Events[event]
	count := f.Count(event, f.clock+from, f.clock+to)
	if count == 0 {
		return 0
	}
	if e.Every > 0 {
		count = min(count, -1/math.Expm1(-decay*e.Every/f.Chain.Eps))
	}
	// An occurrence that counts may lie a rounding before the first time.
	early := 2 * e.Slack(f.Chain.Theta(f.clock+from), f.Chain.Theta(f.Start)) / f.Chain.Eps
	if largest := f.largest(c, from-early, to, false); largest > 0 {
		return count * largest
	}
	return 0
}

// moved says that an event may move the chain between two times from now.
func (f *future) moved(from, to float64) bool {
	for i := range f.Chain.Events {
		if f.Chain.Events[i].Moves() && f.Count(i, f.clock+from, f.clock+to) > 0 {
			return true
		}
	}
	return false
}

// enclose returns bounds on the elements of a curve between two times from now.
func (f *future) enclose(c *chain.Curve, from, to float64) (lo, hi []float64) {
	f.meter.Spend(float64(len(c.Const) + 4*len(c.Terms) + 10*work.DriverCost*c.Width()))
	if f.Chain.Eps == 0 {
		return c.Enclose(0, 0)
	}
	return c.Enclose(f.Chain.Theta(f.clock+from), f.Chain.Theta(f.clock+to))
}

// largest bounds the size of a reward, on the target or where the chain goes on.
func (f *future) largest(c *chain.Curve, from, to float64, onTarget bool) float64 {
	lo, hi := f.enclose(c, from, to)
	var largest float64
	for i := range lo {
		if onTarget && f.Target[i] || !onTarget && (f.stopped == nil || !f.stopped[i]) {
			largest = max(largest, -lo[i], hi[i])
		}
	}
	if math.IsNaN(largest) {
		return math.Inf(1)
	}
	return largest
}

// arrival bounds the rate into the target, and the size of its derivative.
func (f *future) arrival(from, to float64) (sum float64) {
	if f.moved(from, to) {
		return math.Inf(1)
	}
	p := f.Chain.Pattern
	for _, t := range tracksOf(f.Chain) {
		lo, hi := f.enclose(t.rates, from, to)
		for i, stopped := range f.stopped {
			for e := p.Start[i]; e < p.Start[i+1] && !stopped; e++ {
				if f.Target[p.Col[e]] {
					sum += max(-lo[e], hi[e])
				}
			}
		}
	}
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}
