package numeric

import (
	"cmp"
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/quadrature"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Model is anything that yields a chain: a loaded model file, or a
// [chain.Chain] built from a Go function or from matrices.
type Model interface {
	Chain() *chain.Chain
}

// A Measure is a question about a chain: [Discounted], [Hitting], [Transient]
// or [Cumulative], one of those at several [Horizons] or from several [Starts],
// or a pointer to any of them. Times are on the clock, and whole numbers
// in discrete time.
type Measure interface {
	// Name returns the measure's name in lower case.
	Name() string
}

// Discounted is the expected reward, discounted by e^(-Alpha × elapsed time).
type Discounted struct {
	Alpha float64
	// Horizon, if not 0, stops the sum after steps 0 to Horizon-1, or the
	// integral at time Horizon, counted from the start.
	Horizon float64
	// HalfCycle is as for [Cumulative].
	HalfCycle bool
}

// Hitting is the expected reward until the chain first enters the target,
// plus the terminal reward collected there.
type Hitting struct {
	// Target describes states as [chain.States.Select] reads them.
	Target string
	// Alpha, if not 0, discounts both kinds of reward.
	Alpha float64
	// Horizon, if not 0, ends the sum as for [Discounted]. The terminal reward is
	// collected if the hit comes by then, or after at most that many steps.
	Horizon float64
	// HalfCycle is as for [Cumulative], with no running reward from the hit on. The
	// terminal reward is collected as without it.
	HalfCycle bool
	// Law makes [Result.ByState] the law of the state that is hit, which is never
	// discounted. It falls short of 1 by the probability of no hit.
	Law bool
}

// Transient is the expected reward at each of the clock times At.
type Transient struct {
	At []float64
	// FromStart anchors the series at the start in place of the end.
	FromStart bool
	// Values makes [Result.ByState] the expectation from each starting state.
	Values bool
}

// Cumulative is the expected reward summed over steps 0 to Horizon-1, or
// integrated from 0 to Horizon, counted from the start.
type Cumulative struct {
	Horizon float64
	// FromStart uses one series, anchored at the start, which is good for
	// short horizons only. Otherwise it is re-anchored along the horizon.
	FromStart bool
	// HalfCycle, in discrete time, sums the rewards of the states by the trapezoid
	// rule over steps 0 to Horizon. What transitions earn is summed as without it.
	HalfCycle bool
}

// Name returns "discounted".
func (Discounted) Name() string { return "discounted" }

// Name returns "hitting".
func (Hitting) Name() string { return "hitting" }

// Name returns "transient".
func (Transient) Name() string { return "transient" }

// Name returns "cumulative".
func (Cumulative) Name() string { return "cumulative" }

// A poser is a measure that can check its fields and put them into a question.
type poser interface {
	pose(q *question) error
}

// valueOf returns the measure that a value or a pointer stands for.
func valueOf(measure Measure) (Measure, error) {
	if v := reflect.ValueOf(measure); v.Kind() == reflect.Pointer && !v.IsNil() {
		measure, _ = v.Elem().Interface().(Measure)
	}
	switch measure.(type) {
	case Discounted, Hitting, Transient, Cumulative, Horizons, Starts:
		return measure, nil
	}
	return nil, problem.Questionf("the measure is a %T: use a Discounted, Hitting, Transient, Cumulative, Horizons or Starts value", measure)
}

func (m Discounted) pose(q *question) error {
	if m.Horizon == 0 && m.Alpha == 0 {
		return problem.Questionf("without a horizon the discount rate alpha must be above 0")
	}
	q.base.Alpha, q.base.Horizons = m.Alpha, []float64{cmp.Or(m.Horizon, math.Inf(1))}
	return errors.Join(checkRate(m.Alpha), checkSpan(q.base.Chain, "the horizon", m.Horizon), q.poseHalfCycle(m.HalfCycle))
}

func (m Hitting) pose(q *question) error {
	p := q.base
	if err := errors.Join(checkRate(m.Alpha), checkSpan(p.Chain, "the horizon", m.Horizon), q.poseHalfCycle(m.HalfCycle)); err != nil {
		return err
	}
	if m.Law {
		p.ByState = problem.Law
	}
	target, err := p.Chain.States.Select(m.Target)
	switch {
	case err != nil && quadrature.Holds(p.Chain, m.Target): // it lies between two nodes
		target = make([]bool, p.Chain.Len())
	case err != nil:
		return problem.Questionf("%w", err)
	case !slices.Contains(target, true) && p.Chain.Truncation() == nil:
		return problem.Questionf("the target %q holds no state, so it cannot be reached: widen it", m.Target)
	}
	p.Alpha, p.Horizons, p.Target, p.TargetText = m.Alpha, []float64{cmp.Or(m.Horizon, math.Inf(1))}, target, m.Target
	return nil
}

func (m Transient) pose(q *question) error {
	p := q.base
	if len(m.At) == 0 {
		return problem.Questionf("a transient expectation needs at least one time")
	}
	for _, t := range m.At {
		if err := checkClock(p.Chain, "the time", t); err != nil {
			return err
		}
		if t < p.Start {
			return problem.Questionf("the time %g is before the start, %g: ask for a later time or start earlier", t, p.Start)
		}
	}
	if m.Values {
		p.ByState = problem.Values
	}
	q.times, q.fromStart, p.At = m.At, m.FromStart, slices.Compact(slices.Sorted(slices.Values(m.At)))
	return nil
}

func (m Cumulative) pose(q *question) error {
	q.fromStart, q.base.Horizons = m.FromStart, []float64{m.Horizon}
	return errors.Join(checkSpan(q.base.Chain, "the horizon", m.Horizon), q.poseHalfCycle(m.HalfCycle))
}
