package direct

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// addValues finds the value from every state, by the backward equation.
func (t *total) addValues(ctx context.Context, answers []Answer) error {
	p := t.WithoutTangent()
	all := &total{forward: newForward(newSystem(p, t.stopped, t.meter)), stop: t.Start + t.horizon}
	copy(all.scales, t.scales)
	all.tails = make([]float64, len(answers))
	if t.Alpha > 0 || t.stopped != nil {
		// The uniform law finds a time that is late enough for every start, if
		// each state's share of it is held to the tolerance.
		uniform := make([]float64, t.n)
		floats.AddConst(1/float64(t.n), uniform)
		p.Tol, p.AbsTol = p.Tol/float64(t.n), make([]float64, len(answers))
		floats.ScaleTo(p.AbsTol, 1/float64(t.n), t.AbsTol)
		if _, _, _, err := all.pass(ctx, uniform, nil, 1e-5); err != nil {
			return err
		}
	}
	best, err := tighten(t.Tol*sumShare, func(tol float64) ([]Answer, float64, float64, error) {
		return all.passBack(ctx, tol, t.Problem)
	})
	for k := range best {
		answers[k].ByState, answers[k].ByStateError = best[k].ByState, best[k].ByStateError
	}
	return err
}

// passBack marches the values from where the last pass stopped to the start.
func (t *total) passBack(ctx context.Context, tol float64, asked *problem.Problem) (answers []Answer, excess, floor float64, err error) {
	b := &backward{t.system, vec.MaxAbs}
	m := newMarch(t.system, b, t.n*b.vectors(), true)
	m.set(m.x, t.stop, t.Start)
	t.Begin()
	for m.ahead(t.Start) > 0 {
		if err = m.advance(ctx, t.Start, tol); err == nil {
			err = t.Check(ctx, (t.stop-m.clock())/(t.stop-t.Start))
		}
		if errors.Is(err, work.ErrTooLong) {
			err = errors.New("for the value from every state " + err.Error() + ": give a shorter horizon or a higher discount rate")
		}
		if err != nil {
			return nil, 0, 0, err
		}
	}
	x, bounds := m.read(t.Start)
	answers = make([]Answer, b.vectors())
	for k := range answers {
		v := b.column(x, k)
		if t.Target != nil {
			if err := t.evaluate(t.scratch, &t.Chain.Rewards[k].Terminal, t.Chain.Theta(t.Start)); err != nil {
				return nil, 0, 0, err
			}
		}
		for i, target := range t.Target {
			if target {
				v[i] = t.scratch[i]
			}
		}
		largest := vec.MaxAbs(v)
		rounding := m.rounding * largest
		bound := vec.MaxAbs(b.column(bounds, k)) + float64(t.n)*t.tails[k] + rounding
		answers[k] = Answer{ByState: v, ByStateError: bound}
		if e := excessOf(asked, k, Answer{Value: largest, Error: bound}); e > excess {
			excess, floor = e, e*rounding/bound
		}
	}
	return answers, excess, floor, nil
}
