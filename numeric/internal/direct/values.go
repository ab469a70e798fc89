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

// addValues finds the value from every state, by the backward equation.
func (t *total) addValues(ctx context.Context, answers []problem.Answer) error {
	stop, tails, err := t.lateEnough(ctx)
	if err != nil {
		return err
	}
	p := t.WithoutTangent()
	it := NewIntegrator(ctx, p, Equation{Backward: true, Stopped: t.stopped, Meter: t.it.Meter})
	it.Tol.Scales = t.it.Tol.Scales
	best, err := tighten(&it.Tol, func() ([]problem.Answer, shortfall, error) { return passBack(ctx, p, it, stop, tails) })
	for k := range best {
		a := &answers[k]
		if a.ByState, a.ByStateError = best[k].ByState, best[k].ByStateError; tails[k].guessed && a.Reliable {
			a.Reliable, a.Doubts = false, []problem.Doubt{{Cause: problem.UnboundedTail, At: stop}}
		}
	}
	return err
}

// lateEnough returns a time after which no start earns more than the tails. The
// uniform law finds it, if each state's share of that is held to the tolerance.
func (t *total) lateEnough(ctx context.Context) (stop float64, tails []tail, err error) {
	if t.Alpha == 0 && t.stopped == nil {
		return t.Start + t.Horizon(), make([]tail, len(t.AbsTol)), nil
	}
	p, n := t.WithoutTangent(), float64(t.Chain.Len())
	p.Initial = slices.Repeat([]float64{1 / n}, t.Chain.Len())
	p.Tol, p.AbsTol = p.Tol/n, floats.ScaleTo(make([]float64, len(t.AbsTol)), 1/n, t.AbsTol)
	all := newTotal(ctx, p, t.stopped, t.it.Meter)
	all.it.Tol.Step, all.it.Tol.Likely = ode.Coarsest/10, false
	if _, _, err := all.pass(ctx); err != nil {
		return 0, nil, err
	}
	for k := range all.tails[0] {
		all.tails[0][k].bound *= n
	}
	return all.it.Clock(), all.tails[0], nil
}

// passBack takes the values from a late time, where they are 0, to the start.
func passBack(ctx context.Context, p *problem.Problem, it *ode.Integrator, stop float64, tails []tail) (answers []problem.Answer, s shortfall, err error) {
	it.Start(it.NewState(), stop, p.Start)
	if err = it.Run(ctx, p.Start); errors.Is(err, work.ErrTooLong) {
		err = fmt.Errorf("for the value from every state %w: give a shorter horizon or a higher discount rate", err)
	}
	if err != nil {
		return nil, s, err
	}
	at := it.Read(p.Start)
	answers = make([]problem.Answer, len(tails))
	for k := range answers {
		column, bound := at.Vector(0, k)
		v := make([]float64, len(column))
		if p.Target != nil {
			if err := p.Chain.Rewards[k].Terminal.At(v, p.Chain.Theta(p.Start)); err != nil {
				return nil, s, err
			}
		}
		for i := range v {
			if p.Target == nil || !p.Target[i] {
				v[i] = column[i]
			}
		}
		answers[k].ByState, answers[k].ByStateError = v, bound+tails[k].bound
		s.note(answers[k].ByStateError, at.Rounding()*vec.MaxAbs(column), p.Goal(k, vec.MaxAbs(v)))
	}
	return answers, s, nil
}
