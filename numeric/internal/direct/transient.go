package direct

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// solveTransient returns the expected rewards at increasing clock times, by time and
// then reward. With bridge it skips the stretches that the chain forgets.
func solveTransient(ctx context.Context, p *problem.Problem, at []float64, bridge bool) ([][]Answer, error) {
	t := &transient{forward: newForward(newSystem(p, nil, newMeter(ctx, p))), at: at, fades: make([]fade, len(at))}
	var err error
	if bridge {
		err = t.findFades(ctx)
	}
	var answers [][]Answer
	if err == nil {
		answers, err = tighten(p.Tol*lawShare, func(tol float64) ([][]Answer, float64, float64, error) { return t.pass(ctx, tol) })
	}
	if errors.Is(err, work.ErrTooLong) {
		err = fmt.Errorf("on the way to time %g %w: ask for an earlier time or, if the chain forgets, use the auto method", at[len(at)-1], err)
	}
	return answers, err
}

type transient struct {
	*forward
	at    []float64
	fades []fade // by time
	// fadeWork is what finding the last fade took.
	fadeWork float64
}

// pass marches the law through all the times.
func (t *transient) pass(ctx context.Context, tol float64) (answers [][]Answer, excess, floor float64, err error) {
	initial := t.start(t.Initial, t.InitialSlope)
	m := newMarch(t.system, t.forward, len(initial), true)
	m.set(initial, t.Start, t.lastBeforeGap(0))
	weights := make([]float64, t.n)
	floats.AddConst(1, weights)
	var total, covered, forgotten float64
	for i := range t.at {
		total += t.at[i] - t.origin(i)
	}
	t.Begin()
	for i, clock := range t.at {
		from := t.origin(i)
		if t.fades[i].complete {
			if err := t.restartAt(ctx, m, from, clock-from, t.lastBeforeGap(i+1)); err != nil {
				return nil, 0, 0, err
			}
			forgotten = t.fades[i].bound(from)
		}
		for m.ahead(clock) > 0 {
			// An error counts for as much as is left of it at the time asked for.
			err := m.advance(ctx, clock, min(tol/t.fades[i].bound(m.clock()+m.step), coarsest))
			if err == nil {
				err = t.Check(ctx, (covered+m.clock()-from)/total)
			}
			if err != nil {
				return nil, 0, 0, err
			}
		}
		covered += clock - from
		x, bound := m.read(clock)
		at := reading{clock, x, bound, m.rounding, forgotten}
		byReward := make([]Answer, len(t.Chain.Rewards))
		for k := range byReward {
			var rounding float64
			if byReward[k], rounding, err = t.read(at, k, weights); err != nil {
				return nil, 0, 0, err
			}
			if e := excessOf(t.Problem, k, byReward[k]); e > excess {
				excess, floor = e, e*rounding/byReward[k].Error
			}
		}
		if t.ByState == problem.Law {
			excess = max(excess, t.readLaw(at, byReward)/t.Tol)
		}
		answers = append(answers, byReward)
	}
	t.weights = weights
	return answers, excess, floor, nil
}

// origin returns where the march to the i-th time begins.
func (t *transient) origin(i int) float64 {
	switch f := t.fades[i]; {
	case f.complete:
		return f.clocks[len(f.clocks)-1]
	case i > 0:
		return t.at[i-1]
	}
	return t.Start
}

// lastBeforeGap returns the last time that a march can go on to without a
// bridge, if it has reached those before the i-th.
func (t *transient) lastBeforeGap(i int) float64 {
	for i < len(t.at) && !t.fades[i].complete {
		i++
	}
	return t.at[max(i-1, 0)]
}

// restartAt sets the clock of a march whose past will be forgotten. Any law
// would do. One near the stationary law spares it a transient.
func (t *transient) restartAt(ctx context.Context, m *march, clock, window, end float64) error {
	m.set(t.start(t.Initial, nil), clock, end)
	t.priceSolves()
	if t.cost.factor > t.fadeWork/4 || t.moveTo(t.Chain.Theta(clock)) != nil {
		return nil
	}
	if err := t.factorStep(ctx, window); err != nil {
		return err
	}
	for range 8 {
		t.solveRow(m.x[:t.n], window)
	}
	return nil
}

// A reading is the state of a march at a time asked for.
type reading struct {
	clock    float64
	x, bound []float64
	// rounding is relative, and forgotten is what a bridge has left of its start.
	rounding, forgotten float64
}

// read returns the answer for a reward, and the part of its error that is
// rounding. It raises the weights of the states that the answer comes from, for
// the next pass.
func (t *transient) read(at reading, reward int, weights []float64) (Answer, float64, error) {
	r, theta := t.scratch, t.Chain.Theta(at.clock)
	if err := t.evaluate(r, &t.Chain.Rewards[reward].Running, theta); err != nil {
		return Answer{}, 0, err
	}
	law, _ := t.block(at.x, 0)
	lawBound, _ := t.block(at.bound, 0)
	// expect takes the mean out of r, since the mass is 1 but for rounding.
	expect := func() (value, bound, rounding float64) {
		value, rounding = vec.Dot(law, r)/vec.Sum(law), at.rounding*vec.AbsDot(law, r)
		floats.AddConst(-value, r)
		return value, vec.AbsDot(lawBound, r) + rounding + at.forgotten*vec.Span(r), rounding
	}
	a := Answer{Bridged: at.forgotten > 0}
	var rounding float64
	a.Value, a.Error, rounding = expect()
	if scale := t.Goal(reward, a.Value) / t.Tol; scale > 0 {
		for i, v := range r {
			weights[i] = max(weights[i], math.Abs(v)/scale)
		}
	}
	if len(t.tracks) == 1 {
		return a, rounding, nil
	}
	slope, _ := t.block(at.x, 1)
	slopeBound, _ := t.block(at.bound, 1)
	a.Slope = vec.Dot(slope, r) / vec.Sum(law)
	a.SlopeError = vec.AbsDot(slopeBound, r) + slopeSlack*at.rounding*vec.AbsDot(slope, r) + slopeMargin*at.forgotten*vec.Span(r)*t.steepest
	if err := t.evaluate(r, &t.Chain.Tangent.Rewards[reward].Running, theta); err != nil {
		return a, 0, err
	}
	value, bound, _ := expect()
	a.Slope, a.SlopeError = a.Slope+value, a.SlopeError+bound
	return a, rounding, nil
}

// readLaw gives the answers the law, and returns its error.
func (t *transient) readLaw(at reading, answers []Answer) float64 {
	law := make([]float64, t.n)
	for i := range law {
		law[i] = max(at.x[i], 0)
	}
	floats.Scale(1/vec.Sum(law), law)
	bound := vec.Sum(at.bound[:t.n]) + at.rounding + 2*at.forgotten
	for k := range answers {
		answers[k].ByState, answers[k].ByStateError = law, bound
	}
	return bound
}
