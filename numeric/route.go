package numeric

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/asymptotic"
	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/periodic"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/quadrature"
)

// route returns the solver for the question. This is the one place where routes
// and their wrappers are composed.
func (q *question) route() problem.Solver {
	route := q.truncated(q.finiteRoute())
	if q.opt.Method == Auto && q.opt.AbsTol == 0 {
		return significant(route)
	}
	return route
}

// finiteReference returns the route of a method on finitely many states, without
// the options of the series.
func (q *question) finiteReference(method Method) problem.Solver {
	return (&question{base: q.base, opt: Options{Method: method, Derivatives: Exact}}).finiteRoute()
}

func (q *question) finiteRoute() problem.Solver {
	series := q.series()
	_, fixed := series.FixedOrder()
	return quadrature.Solver{
		Route: q.reduced(startedOrPeriodic(q.method(series))),
		Again: func(answers [][]problem.Answer) problem.Solver {
			return q.reduced(startedOrPeriodic(q.repeat(answers)))
		},
		FixedOrder: fixed,
	}
}

// method returns the route that the options ask for, on one finite chain with a
// given initial law or a periodic start.
func (q *question) method(series asymptotic.Solver) problem.Solver {
	switch q.opt.Method {
	case Direct:
		return periodic.Solver{StartOnly: true}
	case Auto:
		return newAuto(series)
	}
	switch {
	case series.ValuesOnly:
	case series.Derivatives.Differences:
		series.Reference = newAuto(asymptotic.Solver{})
	default:
		series.Reference = periodic.Solver{Next: direct.Solver{Bridge: true}, StartOnly: true}
	}
	return overPeriods(series)
}

// overPeriods returns the series route for a model that may be periodic.
func overPeriods(series asymptotic.Solver) problem.Solver {
	return periodic.Series{Next: series, FromStart: series.FromStart}
}

// skipping returns the direct route that skips the time which the chain forgets,
// and the periods in which it repeats.
func skipping() periodic.Solver { return periodic.Solver{Next: direct.Solver{Bridge: true}} }

// series returns the series route as the options set it, with no cross-check.
func (q *question) series() asymptotic.Solver {
	s := asymptotic.Solver{Order: q.opt.Order, Derivatives: q.opt.derivatives(), FromStart: q.fromStart}
	if len(q.opt.Eps) > 1 {
		s.Cache = new(asymptotic.Cache)
	}
	return s
}

func (opt Options) derivatives() expansion.Derivatives {
	return expansion.Derivatives{Differences: opt.Derivatives != Exact, Fit: opt.Derivatives == Fit, Step: opt.FDStep}
}

// repeat returns the cheapest route to the same answers on a slightly different chain.
func (q *question) repeat(answers [][]problem.Answer) problem.Solver {
	all, series := slices.Concat(answers...), q.series()
	if len(all) == 1 && all[0].Method == problem.Series {
		series.Order, series.ValuesOnly = new(len(all[0].Terms)-1), true
		return overPeriods(series)
	}
	if q.opt.Method == Auto && !slices.ContainsFunc(all, func(a problem.Answer) bool { return len(a.Terms) > 0 }) {
		return skipping() // the series would only fail again
	}
	_, series.ValuesOnly = series.FixedOrder()
	return q.method(series)
}

// started wraps a solver that needs the initial law, and a target that makes sense from it.
func started(next problem.Solver) problem.Solver {
	return problem.SolverFunc(func(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
		p, err := start(ctx, p)
		if err != nil {
			return nil, err
		}
		return next.Solve(ctx, p)
	})
}

// startedOrPeriodic is [started] for a solver that deals with a periodic start itself.
func startedOrPeriodic(next problem.Solver) problem.Solver {
	return problem.SolverFunc(func(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
		if periodic.Starts(p) {
			return next.Solve(ctx, p)
		}
		return started(next).Solve(ctx, p)
	})
}

func start(ctx context.Context, p *problem.Problem) (*problem.Problem, error) {
	p, _, err := periodic.WithInitial(ctx, p)
	if err == nil {
		p, err = frozen.WithInitial(ctx, p)
	}
	if err != nil {
		return nil, err
	}
	return p, p.CheckTarget()
}
