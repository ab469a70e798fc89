package chain

import (
	"fmt"
	"math"
)

// A Cycle says how some functions of time repeat: f(t + Period) = f(t) wherever
// both times lie between From and To, which may be infinite.
type Cycle struct {
	// Period is 0 if the functions are constant there, and +Inf if they have none.
	Period   float64
	From, To float64
	// Cause names the formula that has no period or, if there is one, the
	// formula that ends it at To.
	Cause string
}

// Cyclic is implemented by [Drivers] that know their period. Others have none.
type Cyclic interface {
	// Cycle returns the cycle, in θ, that holds from theta on.
	Cycle(theta float64) Cycle
}

// Repeats reports whether there is a period, and the functions are not constant.
func (y Cycle) Repeats() bool { return y.Period > 0 && finite(y.Period) }

// Cycle returns the cycle, on the clock, that the chain's transitions and events share with
// some of its other curves from a clock time on. In discrete time the period is a
// whole number of steps, and the cycle may begin one step later.
func (c *Chain) Cycle(clock float64, others ...*Curve) Cycle {
	y := Cycle{From: math.Inf(-1), To: math.Inf(1)}
	if c.Eps == 0 {
		return y
	}
	curves := append([]*Curve{&c.Rates, &c.Surplus}, others...)
	var margin float64
	for i := range c.Events {
		e := &c.Events[i]
		if y = y.join(e.cycle(c.Theta(clock))); !finite(y.Period) {
			return y
		}
		if e.Every > 0 { // the others happen outside the cycle
			curves, margin = append(curves, &e.Step.Rates, &e.Step.Surplus), max(margin, clearance*e.Every)
		}
	}
	for _, curve := range curves {
		if curve.Width() == 0 {
			continue
		}
		cyclic, ok := curve.Drivers.(Cyclic)
		if !ok {
			return noCycle("the chain is given in a form that has no period")
		}
		z := cyclic.Cycle(c.Theta(clock))
		if curve != &c.Rates { // an event on an end may belong to either side, or to neither
			z.From, z.To = z.From+margin, z.To-margin
		}
		if y = y.join(z); !finite(y.Period) {
			return y
		}
	}
	y.Period, y.From, y.To = y.Period/c.Eps, y.From/c.Eps, y.To/c.Eps
	if y.Period == 0 {
		return y
	}
	// A period that is a fraction but for rounding is taken to be that fraction.
	steps := CommonPeriod(y.Period, 1)
	switch {
	case c.Time == Continuous && finite(steps):
		y.Period = steps / math.Round(steps/y.Period)
	case c.Time == Discrete && finite(steps):
		// A step on or next to an end may belong to the other side.
		y.Period, y.From, y.To = steps, math.Floor(y.From+1.5), math.Floor(y.To-0.5)
	case c.Time == Discrete:
		return noCycle(fmt.Sprintf("no whole number of steps is a multiple of the period %.7g", y.Period))
	}
	return y
}

func noCycle(cause string) Cycle { return Cycle{Period: math.Inf(1), Cause: cause} }

// join returns the cycle that two have in common.
func (y Cycle) join(z Cycle) Cycle {
	if !finite(z.Period) {
		return z
	}
	period := CommonPeriod(y.Period, z.Period)
	if !finite(period) {
		return noCycle(fmt.Sprintf("the periods %.10g and %.10g have no common multiple", y.Period, z.Period))
	}
	if z.To < y.To {
		y.To, y.Cause = z.To, z.Cause
	}
	y.Period, y.From = period, max(y.From, z.From)
	return y
}

const (
	// periodRounding is the relative error of a ratio of two periods that were
	// each computed in a few operations.
	periodRounding = 8 * 0x1p-52
	// maxFraction bounds p × q for a ratio to count as p/q. Fewer than one
	// irrational number in 10,000 lies within rounding of such a fraction.
	maxFraction = 1e10
)

// CommonPeriod returns the least common multiple of two periods, as a whole
// multiple of b, or +Inf if their ratio is no fraction to within rounding.
// A period of 0, that of a constant, divides every other.
func CommonPeriod(a, b float64) float64 {
	if a == 0 || b == 0 || a == b {
		return max(a, b)
	}
	// The convergents p/q of the continued fraction of a/b.
	ratio := a / b
	p, q, pBefore, qBefore := math.Floor(ratio), 1.0, 1.0, 0.0
	for rest := ratio - p; p*q <= maxFraction; {
		if math.Abs(ratio*q-p) <= periodRounding*p && p > 0 {
			return p * b
		}
		whole := math.Floor(1 / rest)
		p, q, pBefore, qBefore, rest = whole*p+pBefore, whole*q+qBefore, p, q, 1/rest-whole
	}
	return math.Inf(1)
}
