package direct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// tailShare is the share of the tolerance that is left to what comes after the
// last step.
const tailShare = 0.05

// solveSum returns the expected sum of each reward.
func solveSum(ctx context.Context, p *problem.Problem) ([]Answer, error) {
	t := &total{forward: newForward(newSystem(p, p.Stopped(), newMeter(ctx, p)))}
	for j := range t.scales {
		t.scales[j] = max(p.AbsTol[j%len(p.AbsTol)]/p.Tol, 1e-60)
	}
	answers, err := tighten(p.Tol*sumShare, func(tol float64) ([]Answer, float64, float64, error) {
		return t.pass(ctx, p.Initial, p.InitialSlope, tol)
	})
	if err == nil && p.ByState == problem.Values {
		err = t.addValues(ctx, answers)
	}
	return answers, err
}

type total struct {
	*forward
	// stop is where the last pass ended, and tails bounds what came after it.
	stop  float64
	tails []float64 // by track, then reward
}

// last returns the clock time that no march passes. Later than 1e100, a mass
// times a rate could underflow while the mass still matters.
func (t *total) last() float64 {
	if t.discrete() {
		return min(t.Start+t.horizon, 1<<53)
	}
	return min(t.Start+t.horizon, max(t.Start, 0)+1e100/max(t.Chain.Eps, 1))
}

// pass marches a law until the horizon, or until the rest does not matter.
func (t *total) pass(ctx context.Context, law, slope []float64, tol float64) (answers []Answer, excess, floor float64, err error) {
	x := t.start(law, slope)
	if err := t.collectAtStart(x, law, slope); err != nil {
		return nil, 0, 0, err
	}
	m := newMarch(t.system, t.forward, len(x), true)
	m.set(x, t.Start, t.last())
	if err := t.follow(ctx, m, tol); err != nil {
		return nil, 0, 0, err
	}
	t.stop = m.clock()
	answers = make([]Answer, len(t.Chain.Rewards))
	for k := range answers {
		a := &answers[k]
		_, earned := t.block(m.x, 0)
		rounding := m.rounding * max(t.reached[k], math.Abs(earned[k]))
		a.Value, a.Error = earned[k], errorMargin*t.errors[k]+t.tails[k]+rounding
		if j := len(answers) + k; len(t.tracks) > 1 {
			_, earned := t.block(m.x, 1)
			a.Slope, a.SlopeError = earned[k], errorMargin*t.errors[j]+t.tails[j]+slopeSlack*m.rounding*t.reached[j]
		}
		if e := excessOf(t.Problem, k, *a); e > excess {
			excess, floor = e, e*rounding/a.Error
		}
		t.scales[k] = max(t.Goal(k, a.Value)/t.Tol, t.scales[k])
	}
	return answers, excess, floor, nil
}

// collectAtStart pays the terminal reward to the mass that starts on the target.
func (t *total) collectAtStart(x, law, slope []float64) error {
	pay := func(earned, mass []float64, from *track) error {
		for k := range earned {
			if err := t.evaluate(t.scratch, &from.rewards[k].Terminal, t.Chain.Theta(t.Start)); err != nil {
				return err
			}
			for i, p := range mass {
				if t.Target[i] {
					earned[k] += p * t.scratch[i]
				}
			}
		}
		return nil
	}
	if t.Target == nil {
		return nil
	}
	_, earned := t.block(x, 0)
	if err := pay(earned, law, t.tracks[0]); err != nil || len(t.tracks) == 1 {
		return err
	}
	_, earned = t.block(x, 1)
	return errors.Join(pay(earned, slope, t.tracks[0]), pay(earned, law, t.tracks[1]))
}

// follow marches on until the tails are small enough.
func (t *total) follow(ctx context.Context, m *march, tol float64) error {
	t.tails = make([]float64, len(t.errors))
	t.Begin()
	fading := t.Alpha > 0 || t.stopped != nil
	initial := vec.AbsSum(m.x[:t.n])
	// A bound is dear, so it is sought only when the mass has fallen as far as
	// the last one asks, or the work has doubled.
	low, due := initial*t.Tol, t.Spent()+200*(t.cost.evaluate+t.cost.product)
	for m.ahead(t.Start+t.horizon) > 0 {
		fault := work.ErrTooLong
		mass := vec.AbsSum(m.x[:t.n]) + vec.AbsSum(m.carried[aligned].now()[:t.n])
		// Less care is needed as the mass falls, but the little that is left may yet earn much.
		t.unit = max(min(1, mass*min(max(coarsest/(t.Tol*sumShare), 1), 1e3)), tiny)
		if m.ahead(m.end) > 0 {
			if fault = m.advance(ctx, m.end, tol); fault == nil {
				fault = t.Check(ctx, max((m.clock()-t.Start)/t.horizon, math.Log(mass/initial)/math.Log(t.Tol*tailShare)))
			}
		}
		if !finite(vec.Sum(m.x)) {
			return unbounded(m)
		}
		if fading && ctx.Err() == nil && (fault != nil || mass <= low || t.Spent() >= due) {
			excess := t.boundTails(ctx, m, fault != nil)
			if excess <= 1 || fault != nil && excess*tailShare <= 0.5 {
				return nil
			}
			if t.Alpha > 0 && mass < 1e-250 { // it is about to be lost to underflow
				return unbounded(m)
			}
			low, due = mass/min(1.5*excess, 1e3), t.Spent()+t.SpentInPass()
		}
		if errors.Is(fault, work.ErrTooLong) {
			return t.unfinished(m)
		}
		if fault != nil {
			return fault
		}
	}
	clear(t.tails)
	return nil
}

func unbounded(m *march) error {
	return fmt.Errorf("the sum overflows at time %.6g: the reward grows about as fast as it is discounted, or faster, so give a horizon or a higher discount rate", m.clock())
}

// unfinished words the error for a march that was given up.
func (t *total) unfinished(m *march) error {
	if t.Target == nil || t.Alpha > 0 {
		return fmt.Errorf("at time %.6g the sum is far from complete, and %w: give a shorter horizon or a higher discount rate", m.clock(), work.ErrTooLong)
	}
	law := m.x[:t.n]
	var names []string
	for i, most := 0, floats.Max(law); i < t.n && len(names) < 4; i++ {
		if law[i] >= most/2 {
			names = append(names, t.Chain.States.Name(i))
		}
	}
	return fmt.Errorf("at time %.6g the chain has not reached the target with probability %.3g, and is mostly in %s; it may never do so, and %w: keep the rates toward the target from dying out, or give a discount rate",
		m.clock(), vec.Sum(law), strings.Join(names, "; "), work.ErrTooLong)
}
