package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/operators/chain"
)

// The tail of a sum is what is earned after the last step. It is at most the
// mass that is left, times the least of two bounds from interval arithmetic:
//
//   - the discounted integral of the largest reward over the future;
//   - the largest reward, times the longest mean time to stop that any choice
//     of rates within their bounds allows.
//
// Both can be infinite although the sum is not, as when a rate toward the
// target touches 0 once a day. Only then is the tail estimated, from the chain
// as it stands, with a wide margin. A reward that ceases to be defined after the
// discount has removed it is taken to go on as it was.
const (
	frozenMargin = 1e6
	// lastMargin takes its place where the march cannot go on.
	lastMargin = 1e3
)

// boundTails sets the tails for the march's time, and returns the ratio of the
// worst to its share of the tolerance.
func (t *total) boundTails(ctx context.Context, m *march, last bool) (excess float64) {
	rewards := len(t.Chain.Rewards)
	f := &future{system: t.system, clock: m.clock(), elapsed: m.clock() - t.Start, margin: frozenMargin}
	if last {
		// The system may have been left at the fault.
		f.margin, f.sought = lastMargin, m.evaluate(max(m.elapsed-1, m.elapsed/2)) != nil
	}
	masses := columns(len(t.tracks), t.n)
	m.bound(m.miss)
	for i, mass := range masses {
		x, _ := t.block(m.x, i)
		e, _ := t.block(m.miss, i)
		for j := range mass {
			mass[j] = math.Abs(x[j]) + e[j]
		}
	}
	for i, track := range t.tracks {
		_, earned := t.block(m.x, i)
		for k := range rewards {
			j := i*rewards + k
			allowed := tailShare * t.Goal(k, earned[k])
			if i > 0 {
				allowed = tailShare * t.Goal(k, t.reached[j])
			}
			t.tails[j] = f.tail(ctx, masses[i], &t.Chain.Rewards[k], allowed)
			if i > 0 { // the derivative of the law is still growing against the law
				t.tails[j] = 4 * (t.tails[j] + f.tail(ctx, masses[0], &track.rewards[k], allowed))
				if law := floats.Sum(masses[0]); law > 0 && floats.Sum(masses[1]) < law*t.steepest {
					t.tails[j] += 4 * t.tails[k] * t.steepest
				}
			}
			if t.tails[j] != 0 {
				excess = max(excess, t.tails[j]/allowed)
			}
		}
	}
	if math.IsNaN(excess) {
		return math.Inf(1)
	}
	return excess
}

// A future is the time after a clock, and what is known of the chain in it.
type future struct {
	*system
	clock, elapsed, margin float64

	// longest and frozen are mean times to stop, by state: the most that the
	// rates allow, and as they stand. They are nil if there is none.
	longest, frozen []float64
	sought          bool
}

// tail bounds what a mass is still to earn of a reward. It takes no more
// trouble than is needed to get below allowed.
func (f *future) tail(ctx context.Context, mass []float64, r *chain.Reward, allowed float64) float64 {
	total := floats.Sum(mass)
	if total == 0 {
		return 0
	}
	running := f.integral(func(lo, hi float64) float64 { return f.largest(&r.Running, lo, hi, false) })
	var terminal float64
	if f.Target != nil {
		terminal = f.largest(&r.Terminal, f.clock, math.Inf(1), true)
	}
	if total*terminal > allowed/2 { // the target may cease to be reached
		terminal = min(terminal, f.integral(func(lo, hi float64) float64 {
			if arrival := f.arrival(lo, hi); arrival > 0 {
				return arrival * f.largest(&r.Terminal, lo, hi+1, true)
			}
			return 0
		}))
	}
	bound := total * (running + terminal)
	if bound <= allowed || f.stopped == nil || f.Alpha > 0 || finite(f.horizon) {
		return bound
	}
	now := f.largest(&r.Running, f.clock, f.clock+f.elapsed, false)
	if total*now*f.elapsed > 1e3*allowed {
		return bound
	}
	f.seek(ctx)
	if f.longest != nil {
		most := f.largest(&r.Running, f.clock, math.Inf(1), false)
		bound = min(bound, total*terminal+most*floats.Dot(mass, f.longest))
	}
	// While much mass is left, the chain as it stands is no guide: its rates may
	// be those of a singular start.
	if f.frozen == nil || total > f.Tol {
		return bound
	}
	estimate := max(now, f.largest(&r.Running, f.clock, f.clock+1e3*f.elapsed, false)/f.margin) *
		max(floats.Dot(mass, f.frozen), total*f.elapsed)
	if f.Target != nil {
		estimate += total * f.largest(&r.Terminal, f.clock, f.clock+f.elapsed+1, true)
	}
	if finite(bound) { // the worst case can be absurd, as for a long queue
		estimate *= f.margin
	}
	return min(bound, f.margin*estimate)
}

// integral bounds the discounted integral or sum over the future of a function
// with the given bounds.
func (f *future) integral(bound func(lo, hi float64) float64) float64 {
	const negligible, pieces = 1e-13, 100
	left := f.Start + f.horizon - f.clock
	if f.Alpha == 0 && !finite(left) && bound(1e100, 2e100) > 1e-100 {
		return math.Inf(1)
	}
	var sum, part, from float64
	for i := 0; i < pieces && from < left; i++ {
		width := max(from*(1+float64(i*i)/20), f.elapsed, 1e-50)
		if f.Alpha > 0 {
			width = (1 + float64(i)/10) / f.Alpha
		}
		if f.discrete() {
			width = math.Ceil(width)
		}
		to, discount := min(from+width, left), math.Exp(-f.Alpha*from)
		if i&(i-1) == 0 && (f.Alpha > 0 || finite(left)) { // try to close the sum
			rest := bound(f.clock+from, f.clock+left) * discount * min(left-from, 1/f.leak)
			if rest <= sum || i == 0 && rest <= 4*bound(f.clock, f.clock+to)*min(left, 1/f.leak) && finite(rest) {
				return sum + rest
			}
		}
		next := bound(f.clock+from, f.clock+to) * discount * (to - from)
		if !finite(next) { // a formula overflows, or a table ends
			if from > 1e30 && part <= negligible*sum {
				return sum
			}
			if !(discount*math.Exp(-f.Alpha*f.elapsed) < f.Tol/lastMargin) {
				return math.Inf(1)
			}
			if i == 0 {
				before := f.clock - min(width, f.elapsed)
				part = bound(before, before) * width
			}
			return sum + lastMargin*part
		}
		part, from = next, to
		sum += part
	}
	if from < left && part > negligible*sum {
		return math.Inf(1)
	}
	return sum
}

// enclose returns bounds on the elements of a curve between two clock times.
func (f *future) enclose(c *chain.Curve, from, to float64) (lo, hi []float64) {
	if c.Width() > 0 {
		f.Spend(f.cost.evaluate)
	}
	if f.Chain.Eps == 0 {
		return c.Enclose(0, 0)
	}
	return c.Enclose(f.Chain.Theta(from), f.Chain.Theta(to))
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
func (f *future) arrival(from, to float64) float64 {
	var sum float64
	for _, t := range f.tracks {
		lo, hi := f.enclose(t.rates, from, to)
		for _, c := range f.cuts {
			if !f.stopped[c.from] && f.Target[f.Chain.Pattern.Col[c.entry]] {
				sum += max(-lo[c.entry], hi[c.entry])
			}
		}
	}
	return sum
}
