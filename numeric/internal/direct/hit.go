package direct

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// HitLaws returns, for each horizon, an answer that has only the law of the state
// that is hit. That is the law on the target of the chain in which the target
// absorbs, so it takes one pass however many states the target has.
func HitLaws(ctx context.Context, asked *problem.Problem) ([]problem.Answer, error) {
	// The problem with no reward stops where the target cannot be reached.
	sum := asked.WithoutTangent()
	sum.Chain.Rewards, sum.Alpha, sum.ByState = nil, 0, problem.NoVector
	h := &hitLaw{Problem: sum, stopped: sum.Stopped()}
	lost := slices.Clone(h.stopped)
	for i, hit := range sum.Target {
		lost[i] = lost[i] && !hit
	}
	p := absorbing(sum)
	h.it = NewIntegrator(ctx, p, Equation{Stopped: lost})
	h.it.Tol = FirstTolerance(sum) // what has been absorbed forgets no error
	return tighten(&h.it.Tol, func() ([]problem.Answer, shortfall, error) { return h.pass(ctx) })
}

// absorbing returns the problem about the law of the chain that never leaves the target.
func absorbing(sum *problem.Problem) *problem.Problem {
	closed := func(c chain.Chain) *chain.Chain {
		c.Rates = problem.Zeroed(c.Rates, func(entry int) bool { return sum.Target[c.Pattern.Row(entry)] })
		return &c
	}
	p := *sum
	p.Chain, p.At, p.Horizons, p.Since, p.Target = closed(*sum.Chain), []float64{sum.Start}, nil, nil, nil
	p.Chain.Events = slices.Clone(p.Chain.Events)
	for i, e := range p.Chain.Events {
		p.Chain.Events[i].Step = closed(*e.Step)
	}
	return &p
}

type hitLaw struct {
	*problem.Problem
	stopped []bool // the target too
	it      *ode.Integrator
}

func (h *hitLaw) pass(ctx context.Context) (laws []problem.Answer, s shortfall, err error) {
	h.it.Start(initialState(h.it, h.Problem), h.Start, lastClock(h.Problem))
	for i, horizon := range h.Horizons {
		var before problem.Answer
		if h.Resumes(i) {
			before, err = h.lawAt(ctx, h.Start+h.Beginning(i), &s)
		}
		var law problem.Answer
		if err == nil {
			law, err = h.lawAt(ctx, h.Start+horizon, &s)
		}
		if err != nil {
			return nil, s, err
		}
		if before.ByState != nil {
			floats.Sub(law.ByState, before.ByState)
		}
		law.ByStateError += before.ByStateError
		laws = append(laws, law)
	}
	return laws, s, nil
}

// lawAt steps on to a clock time, or until so little can still be hit that it is
// left to the error.
func (h *hitLaw) lawAt(ctx context.Context, clock float64, s *shortfall) (problem.Answer, error) {
	it, last, first := h.it, min(clock, lastClock(h.Problem)), firstChunk(h.Problem, h.stopped)
	for goal := h.Start; it.Ahead(last) > 0 && h.alive() > tailShare*h.Tol; {
		if it.Ahead(goal) <= 0 { // as in a sum
			goal = min(it.Clock()+max(it.Clock()-h.Start, first), last)
		}
		if err := it.Step(ctx, goal); err != nil {
			return problem.Answer{}, err
		}
	}
	at := it.Read(min(clock, it.Clock()))
	x, bound := at.Vector(0, 0)
	law := problem.Answer{ByState: vec.Make[float64](len(x)), ByStateError: bound}
	for i, hit := range h.Target {
		if hit {
			law.ByState[i] = x[i]
		}
	}
	s.note(2*bound, at.Rounding(), (1-2*tailShare)*h.Tol) // an interval has two ends
	if it.Ahead(clock) > 0 {
		law.ByStateError += h.alive()
	}
	return law, nil
}

// alive returns the mass from which the target may still be hit.
func (h *hitLaw) alive() (mass float64) {
	for i, x := range h.it.Current().Vector(0, 0) {
		if !h.stopped[i] {
			mass += max(x, -x)
		}
	}
	return mass
}
