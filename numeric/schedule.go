package numeric

import (
	"cmp"
	"context"

	"github.com/slowchain/slowchain/numeric/internal/perturb"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/quadrature"
)

// SolveSchedule is [Solve] for the chain whose step k, counted from 0, uses
// P(ε a(k)) and earns r(ε a(k)). It takes a [Discounted] or [Hitting] measure in
// discrete time. The terms are those of the paper's Theorems 1 and 2, to any
// order: a(k) = k is the usual chain, and a(k) = 1 a stationary perturbation.
//
// The terms are sums over the steps, up to the last at which the schedule
// changes. The auto method steps the chain itself, which costs less, and the
// error of the series is measured against the same stepping.
//
// The function a is called from one goroutine, and may be asked twice for a step.
func SolveSchedule(ctx context.Context, m Model, measure Measure, a func(step int) float64, opt Options) ([]Result, error) {
	switch {
	case a == nil:
		return nil, problem.Questionf("there is no schedule")
	case opt.Start != 0:
		return nil, problem.Questionf("a schedule counts its steps from 0: leave the start out, and shift the schedule")
	}
	ask := func(m Model, opt Options) (*question, error) { return newStepwise(m, measure, opt, "a schedule") }
	return solveModel(ctx, m, opt, ask, func(q *question) problem.Solver { return q.scheduled(a) })
}

// scheduled returns the route for a chain that follows a schedule.
func (q *question) scheduled(schedule perturb.Schedule) problem.Solver {
	stepping := q.finiteReference(Direct)
	if q.opt.Method == Series {
		return q.perturbed(schedule, stepping)
	}
	return q.truncated(started(problem.SolverFunc(func(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
		p, err := schedule.Follow(ctx, p)
		if err != nil {
			return nil, err
		}
		return stepping.Solve(ctx, p)
	})))
}

// SolveDifferences is [Solve] by the paper's approximation for a given sequence
// of matrices P_1, P_2, ..., which needs no derivatives:
//
//	μ G r + Σ_k β^k μ P_1^(k-1) (P_k - P_1) G r.
//
// It takes a [Discounted] or [Hitting] measure in discrete time. Term d has d
// of the raw differences P_k - P_1, counting those of a reward that varies. The
// order is 1 unless the options give another.
func SolveDifferences(ctx context.Context, m Model, measure Measure, opt Options) ([]Result, error) {
	if cmp.Or(opt.Method, Series) != Series || cmp.Or(opt.Derivatives, Exact) != Exact || opt.FDStep != 0 {
		return nil, problem.Questionf("the raw differences are a series without derivatives: leave out the method, the derivatives and their step")
	}
	opt.Order, opt.Derivatives = cmp.Or(opt.Order, new(1)), Exact
	ask := func(m Model, opt Options) (*question, error) {
		return newStepwise(m, measure, opt, "the raw differences")
	}
	return solveModel(ctx, m, opt, ask, func(q *question) problem.Solver { return q.perturbed(perturb.Differences{}, q.finiteReference(Auto)) })
}

// newStepwise checks a question that is to be answered one step at a time, by what is named.
func newStepwise(m Model, measure Measure, opt Options, what string) (*question, error) {
	q, err := newQuestion(m, measure, opt)
	if err == nil {
		_, err = plainOf(measure, "a sum by "+what)
	}
	if err != nil {
		return nil, err
	}
	_, discounted := q.measure.(Discounted)
	switch p := q.base; {
	case !discounted && p.Target == nil:
		return nil, problem.Questionf("only a discounted or a hitting reward can use %s", what)
	case !p.Discrete():
		return nil, problem.Questionf("only a chain in discrete time can use %s, and this one is in continuous time", what)
	case p.Chain.Tangent != nil || p.ByState != problem.NoVector:
		return nil, problem.Questionf("sensitivities and values by state cannot use %s: leave one or the other out", what)
	}
	return q, nil
}

// perturbed returns the route by the series of a perturbation.
func (q *question) perturbed(p perturb.Perturbation, reference problem.Solver) problem.Solver {
	s := perturb.Solver{Perturbation: p, Derivatives: q.opt.derivatives(), Reference: reference}
	s.Order, s.Fixed = q.series().FixedOrder()
	return q.truncated(quadrature.OnPanels(started(s)))
}
