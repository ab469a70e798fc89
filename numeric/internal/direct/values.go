package direct

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// This file finds the answer from every state, by the backward equation. Each point
// takes a pass of its own.

// addValues gives the answers at one horizon their values by state.
func (t *total) addValues(ctx context.Context, point int, answers []problem.Answer) error {
	p := t.Only(point).WithoutTangent()
	stop, tails, err := lateEnough(ctx, p, t.stopped, t.it.Meter)
	if err != nil {
		return err
	}
	it := NewIntegrator(ctx, p, Equation{Backward: true, Stopped: t.stopped, Meter: t.it.Meter})
	it.Tol.Scales = t.it.Tol.Scales
	for k := range answers {
		if a := &answers[k]; tails[0][k].guessed && a.Reliable {
			a.Reliable, a.Doubts = false, []problem.Doubt{{Cause: problem.UnboundedTail, At: stop}}
		}
	}
	return passBack(ctx, p, it, it.NewState(), stop, tails[0], answers)
}

// addValues gives the answers at one time the expectations from each state.
func (t *transient) addValues(ctx context.Context, point int, answers []problem.Answer) error {
	if answers[0].Method == problem.Bridge { // which holds for any initial law
		for k := range answers {
			a := &answers[k]
			a.ByState, a.ByStateError = slices.Repeat([]float64{a.Value}, t.Chain.Len()), a.Error
		}
		return nil
	}
	p := t.Only(point).WithoutTangent()
	it := NewIntegrator(ctx, p, Equation{Backward: true, Columns: len(answers), Meter: t.it.Meter})
	end := it.NewState()
	for k := range answers {
		if err := t.rewards[0][k].At(end.Vector(0, k), p.Chain.Theta(p.Focus())); err != nil {
			return err
		}
	}
	return passBack(ctx, p, it, end, p.Focus(), make([]tail, len(answers)), answers)
}

// lateEnough returns a time after which no start earns more than the tails. The
// uniform law finds it, if each state's share of that is held to the tolerance.
func lateEnough(ctx context.Context, asked *problem.Problem, stopped []bool, meter *work.Meter) (stop float64, tails [2][]tail, err error) {
	if asked.Alpha == 0 && stopped == nil {
		return asked.Start + asked.Horizon(), noTails(asked), nil
	}
	p, n := new(*asked), float64(asked.Chain.Len())
	p.Initial, p.InitialSlope = slices.Repeat([]float64{1 / n}, p.Chain.Len()), nil
	p.Tol, p.AbsTol = p.Tol/n, floats.ScaleTo(make([]float64, len(p.AbsTol)), 1/n, p.AbsTol)
	all := newTotal(ctx, p, stopped, meter)
	all.it.Tol.Step, all.it.Tol.Likely = ode.Coarsest/10, false
	if _, _, err := all.pass(ctx); err != nil {
		return 0, tails, err
	}
	for _, ofTrack := range all.tails {
		for k := range ofTrack {
			ofTrack[k].bound *= n
		}
	}
	return all.it.Clock(), all.tails, nil
}

// passBack takes the values from those at a later time to the start, and gives
// them to the answers.
func passBack(ctx context.Context, p *problem.Problem, it *ode.Integrator, end ode.State, stop float64, tails []tail, answers []problem.Answer) error {
	best, err := tighten(&it.Tol, func() (found []problem.Answer, s shortfall, err error) {
		it.Start(end, stop, p.Start)
		if err := it.Run(ctx, p.Start); err != nil {
			return nil, s, err
		}
		at := it.Read(p.Start)
		for k := range answers {
			v, bound, err := valuesAt(p, at, 0, k)
			if err != nil {
				return nil, s, err
			}
			found = append(found, problem.Answer{ByState: v, ByStateError: bound + tails[k].bound})
			s.note(found[k].ByStateError, at.Rounding()*vec.MaxAbs(v), p.Goal(k, vec.MaxAbs(v)))
		}
		return found, s, nil
	})
	if errors.Is(err, work.ErrTooLong) && p.IsSum() {
		err = fmt.Errorf("for the value from every state %w: give a shorter horizon or a higher discount rate", err)
	}
	for k, found := range best {
		answers[k].ByState, answers[k].ByStateError = found.ByState, found.ByStateError
	}
	return err
}

// valuesAt returns the values of a reward at the start, or their derivatives, with
// the terminal reward on the target, and their largest error.
func valuesAt(p *problem.Problem, at ode.Reading, track, reward int) (v []float64, bound float64, err error) {
	column, bound := at.Vector(track, reward)
	v = make([]float64, len(column))
	if p.Target != nil {
		err = tracksOf(p.Chain)[track].rewards[reward].Terminal.At(v, p.Chain.Theta(p.Start))
	}
	for i := range v {
		if p.Target == nil || !p.Target[i] {
			v[i] = column[i]
		}
	}
	return v, bound, err
}
