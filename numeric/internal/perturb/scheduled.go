package perturb

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/quadrature"
	"github.com/slowchain/slowchain/operators/chain"
)

// Follow returns the problem on the chain that follows a schedule, whose θ is the step.
func (a Schedule) Follow(ctx context.Context, p *problem.Problem) (*problem.Problem, error) {
	if p.Target == nil && min(p.Horizon(), -math.Log(p.Tol)/p.Alpha) > maxStep {
		return nil, errTooManySteps
	}
	p, err := frozen.WithInitial(ctx, p)
	if err != nil {
		return nil, err
	}
	c, clock := *p.Chain, timetable{Schedule: a, eps: p.Chain.Eps}
	follow := func(curve chain.Curve) chain.Curve {
		if curve.Width() > 0 {
			curve.Drivers = scheduledDrivers{clock, curve.Drivers}
		}
		return curve
	}
	c.Eps, c.Spacing, c.Initial = 1, 0, p.Initial
	c.Rates, c.Surplus, c.Rewards = follow(c.Rates), follow(c.Surplus), nil
	for _, r := range p.Chain.Rewards {
		c.Rewards = append(c.Rewards, chain.Reward{Name: r.Name, Running: follow(r.Running), Terminal: follow(r.Terminal)})
	}
	c.Explain = func(step float64) error {
		return clock.during(step, func(theta float64) error { return p.Chain.RatesAt(make([]float64, len(c.Pattern.Col)), theta) })
	}
	if c.Refine == nil {
		return p.On(&c)
	}
	// The same chain on other nodes has to follow the schedule too.
	followOther := func(other *chain.Chain, err error) (*chain.Chain, error) {
		if err != nil {
			return nil, err
		}
		sub, err := quadrature.On(p, other)
		if err == nil {
			sub, err = a.Follow(ctx, sub)
		}
		if err != nil {
			return nil, err
		}
		return sub.Chain, nil
	}
	c.Refine = func(nodes int) (*chain.Chain, error) { return followOther(p.Chain.Refine(nodes)) }
	if states, ok := c.States.(chain.Quadrature); ok {
		c.States = scheduledNodes{states, followOther}
	}
	return p.On(&c)
}

// scheduledNodes are the quadrature nodes of a chain that follows a schedule.
type scheduledNodes struct {
	chain.Quadrature
	follow func(*chain.Chain, error) (*chain.Chain, error)
}

func (s scheduledNodes) Split(ctx context.Context, target string, _ []float64, keep bool) (*chain.Chain, error) {
	return s.follow(s.Quadrature.Split(ctx, target, nil, keep))
}

// A timetable gives the θ of each step.
type timetable struct {
	Schedule
	eps float64
}

// during calls f with the θ of a step, and says which step it was if f fails.
func (t timetable) during(step float64, f func(theta float64) error) error {
	value, err := t.at(int(step))
	if err != nil {
		return err
	}
	if err := f(t.eps * value); err != nil {
		return fmt.Errorf("at step %d, where the schedule is %g: %w", int(step), value, err)
	}
	return nil
}

// scheduledDrivers are drivers as functions of the step. They hold their values
// through each step.
type scheduledDrivers struct {
	timetable
	chain.Drivers
}

func (d scheduledDrivers) Taylor(dst []float64, step float64, order int) error {
	if order > 0 {
		return fmt.Errorf("a schedule is %w", chain.ErrNotSmooth)
	}
	return d.during(step, func(theta float64) error { return d.Drivers.Taylor(dst, theta, 0) })
}

// scanSamples is how many steps of a schedule are looked at for its range, one
// after another at the start of a stretch and again spread over the rest.
const scanSamples = 512

// Enclose gives bounds that hold for every schedule, where those are finite.
// Otherwise, as for a reward that grows with θ, it samples the schedule.
func (d scheduledDrivers) Enclose(dst []chain.Interval, lo, hi float64) {
	d.Drivers.Enclose(dst, -math.MaxFloat64, math.Inf(1))
	if hi > problem.MaxSteps || !slices.ContainsFunc(dst, func(x chain.Interval) bool { return !problem.Finite(x.Hi - x.Lo) }) {
		return
	}
	var thetas []float64
	for i := range scanSamples + 1 {
		for _, step := range [...]float64{min(lo+float64(i), hi), lo + (hi-lo)*float64(i)/scanSamples} {
			if theta := d.eps * d.Schedule(int(step)); problem.Finite(theta) { // otherwise the step fails when it is taken
				thetas = append(thetas, theta)
			}
		}
	}
	if thetas != nil {
		d.Drivers.Enclose(dst, slices.Min(thetas), slices.Max(thetas))
	}
}

// Reach finds how long the schedule holds its value, so that the direct method
// can take strides. It looks about as far ahead as it has come, and never back.
func (d scheduledDrivers) Reach(from, to float64) chain.Stretch {
	const nearest, furthest, change = 1 << 10, 1 << 20, "a change in the schedule"
	if to < from {
		return chain.Stretch{End: max(math.Ceil(from)-1, to), Break: change}
	}
	end, held := min(to, math.Floor(from+min(max(from, nearest), furthest))), d.Schedule(int(from))
	for step := int(from) + 1; float64(step) <= end; step++ {
		if d.Schedule(step) != held {
			return chain.Stretch{End: float64(step), Break: change}
		}
	}
	return chain.Stretch{End: end}
}
