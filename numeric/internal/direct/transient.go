package direct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A transient finds the expected rewards at some times, by the forward equation.
type transient struct {
	*problem.Problem
	it      *ode.Integrator
	rewards [][]ode.Curve // by track
	reward  []float64     // scratch

	// contractions are by time, and lookingCost is what the last one took.
	contractions []mixing.Contraction
	lookingCost  float64
	// weights stress the states that a small answer comes from, in the next pass.
	weights []float64
}

func solveTransient(ctx context.Context, p *problem.Problem, bridge bool) (answers [][]problem.Answer, err error) {
	t := &transient{
		Problem: p, it: NewIntegrator(ctx, p, Equation{}),
		reward: make([]float64, p.Chain.Len()), contractions: make([]mixing.Contraction, len(p.At)),
	}
	for _, track := range tracksOf(p.Chain) {
		curves := make([]ode.Curve, len(track.rewards))
		for k := range curves {
			curves[k] = ode.CurveOf(&track.rewards[k].Running)
		}
		t.rewards = append(t.rewards, curves)
	}
	if bridge {
		err = t.findBridges(ctx)
	}
	if err == nil {
		answers, err = tighten(&t.it.Tol, func() ([][]problem.Answer, shortfall, error) { return t.pass(ctx) })
	}
	for i := 0; i < len(answers) && p.ByState == problem.Values && err == nil; i++ {
		err = t.addValues(ctx, i, answers[i])
	}
	if errors.Is(err, work.ErrTooLong) {
		err = fmt.Errorf("on the way to time %g %w: ask for an earlier time or, if the chain forgets, use the auto method", p.Focus(), err)
	}
	return answers, err
}

// pass takes the law through all the times.
func (t *transient) pass(ctx context.Context) (answers [][]problem.Answer, s shortfall, err error) {
	it := t.it
	it.Tol.Weights, t.weights = t.weights, nil
	it.Start(initialState(it, t.Problem), t.Start, t.lastBeforeGap(0))
	var total, covered, from, forgotten float64
	for i, clock := range t.At {
		total += clock - t.origin(i)
	}
	it.Done = func() float64 { return (covered + it.Clock() - from) / total }
	for i, clock := range t.At {
		contraction := t.contractions[i]
		if from = t.origin(i); contraction.Complete {
			t.startBridge(ctx, from, clock-from, t.lastBeforeGap(i+1))
			forgotten = contraction.Bound(from)
		}
		for last := from; it.Ahead(clock) > 0 && err == nil; {
			// An error counts for as much as is left of it at the time asked for.
			// The step should end before twice the last one has passed.
			now := it.Clock()
			it.Tol.Lasting = contraction.Bound(3*now - 2*last)
			last, err = now, it.Step(ctx, clock)
		}
		covered += clock - from
		var byReward []problem.Answer
		if err == nil {
			byReward, err = t.read(it.Read(clock), clock, forgotten, &s)
		}
		if err != nil {
			return nil, s, err
		}
		answers = append(answers, byReward)
	}
	return answers, s, nil
}

// initialState returns the initial law and its derivative as a state.
func initialState(it *ode.Integrator, p *problem.Problem) ode.State {
	x := it.NewState()
	if copy(x.Vector(0, 0), p.Initial); p.Chain.Tangent != nil {
		copy(x.Vector(1, 0), p.InitialSlope)
	}
	return x
}

// read returns the answers at one time. forgotten is what a bridge has left of its start.
func (t *transient) read(at ode.Reading, clock, forgotten float64, s *shortfall) ([]problem.Answer, error) {
	answers := make([]problem.Answer, len(t.Chain.Rewards))
	law, _ := at.Elements(0, 0)
	mass, r := vec.Sum(law), t.reward
	// expect leaves in r the reward less its mean. The mass is made 1, so an error
	// in the law counts against that difference.
	expect := func(reward *ode.Curve) (e problem.Estimate, size float64, err error) {
		err = reward.At(r, t.Chain.Theta(clock))
		e.Value, size = vec.Dot(law, r)/mass, vec.AbsDot(law, r)
		floats.AddConst(-e.Value, r)
		if e.Error = at.DotError(0, 0, r) + at.Relative(0)*size; forgotten > 0 {
			e.Error += forgotten * vec.Span(r)
		}
		return e, size, err
	}
	for k := range answers {
		a := &answers[k]
		if a.Method = problem.Direct; forgotten > 0 {
			a.Method = problem.Bridge
		}
		e, size, err := expect(&t.rewards[0][k])
		if err != nil {
			return nil, err
		}
		goal := t.Goal(k, e.Value)
		a.Estimate = e
		if s.note(e.Error, at.Rounding()*size, sureGoal(t.Problem, k, e)); e.Error > goal {
			t.stress(r, max(goal/t.Tol, leastScale))
		}
		if len(t.rewards) > 1 {
			slope, bound := at.Dot(1, 0, r)
			bound += slopeMargin * forgotten * vec.Span(r) * at.Peak(1)
			if e, _, err = expect(&t.rewards[1][k]); err != nil {
				return nil, err
			}
			a.Slope = &problem.Estimate{Value: slope/mass + e.Value, Error: bound + e.Error}
		}
		if err := judge(t.Problem, k, a, size); err != nil {
			return nil, err
		}
	}
	if t.ByState == problem.Law {
		law, bound := at.Vector(0, 0)
		law, bound = normalized(law), bound+at.Missing(0, 0)+2*forgotten
		for k := range answers {
			answers[k].ByState, answers[k].ByStateError = law, bound
		}
		s.note(bound, at.Rounding(), t.Tol)
	}
	return answers, nil
}

// leastScale keeps a weight finite.
const leastScale = 1e-200

// stress raises the weights to a reward over the scale of its answer.
func (t *transient) stress(r []float64, scale float64) {
	if t.weights == nil {
		t.weights = slices.Repeat([]float64{1}, len(r))
	}
	for i, v := range r {
		t.weights[i] = max(t.weights[i], math.Abs(v)/scale)
	}
}

// normalized returns a copy of a law with no negative element, and the mass 1.
func normalized(x []float64) []float64 {
	law := make([]float64, len(x))
	for i, v := range x {
		law[i] = max(v, 0)
	}
	floats.Scale(1/vec.Sum(law), law)
	return law
}
