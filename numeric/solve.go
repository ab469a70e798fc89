package numeric

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// Solve answers a question about a model. Results are ordered by ε, then start,
// then time or horizon, then reward. Those for the functions of a [ResultsModel] follow its rewards.
//
// It returns an error for an invalid model or an ill-posed question. A result that
// misses the tolerance, or whose error cannot be trusted, is returned and says so.
func Solve(ctx context.Context, m Model, measure Measure, opt Options) ([]Result, error) {
	ask := func(m Model, opt Options) (*question, error) { return newQuestion(m, measure, opt) }
	return solveModel(ctx, m, opt, ask, (*question).route)
}

// solve puts the question to a solver.
func (q *question) solve(ctx context.Context, s problem.Solver) ([]Result, error) {
	solve := func(p *problem.Problem) ([]Result, error) {
		if q.starts != nil {
			return q.solveFromStarts(ctx, p, s)
		}
		answers, err := s.Solve(ctx, p)
		if err != nil {
			return nil, err
		}
		return q.results(p, answers), nil
	}
	return eachEps(q, func(p *problem.Problem) ([]Result, error) { return problem.WithinMemory(p, solve) })
}

// solveModel answers for the rewards of a model and for its functions of them. It
// asks a question of each chain that this takes, and solves that by a route.
func solveModel(ctx context.Context, m Model, opt Options, ask func(Model, Options) (*question, error), route func(*question) problem.Solver) ([]Result, error) {
	asked, err := resultsOf(ctx, m)
	if err != nil {
		return nil, err
	}
	solve := func(m Model, opt Options) ([]Result, error) {
		q, err := ask(m, opt)
		if err != nil {
			return nil, err
		}
		return q.solve(ctx, route(q))
	}
	if asked == nil {
		return solve(m, opt)
	}
	q, err := ask(asked.Inputs, opt)
	if err != nil {
		return nil, err
	}
	r := refiner{functions: functions{asked, q}, opt: opt, solve: solve}
	results, err := r.answer(ctx, q.base.Work.Progress)
	if err != nil {
		return nil, err
	}
	q.base.Work.Progress.Report(1)
	return results, nil
}

const (
	// firstShare is the part of the tolerance that the arguments get at first. It
	// is enough for a product or a ratio of several, and for a mild cancellation.
	firstShare = 1.0 / 8
	// leastGain is by how much each refinement at least cuts the tolerance, since
	// the error of a derivative may be a few times its tolerance.
	leastGain = 1.0 / 4
	// refinements is enough for two steps without a guide, and one with.
	refinements = 3
)

// A refiner solves for the arguments of functions until those meet the tolerance.
type refiner struct {
	functions
	opt   Options // as they were given
	solve func(Model, Options) ([]Result, error)
	work  []Work // so far, for each run of results
}

func (r *refiner) answer(ctx context.Context, progress work.Progress) ([]Result, error) {
	tol := tolerances{r.q.opt.Tol, r.opt.AbsTol}
	if r.opt.Order == nil {
		tol.rel = min(max(tol.rel*firstShare, finestTol), tol.rel)
	}
	results, needed, err := r.pass(tol, progress.Part(0, 0.9))
	if err == nil {
		err = r.excuseListed(results)
	}
	if err != nil {
		return nil, err
	}
	run := r.Listed + len(r.Functions)
	for round, gained := 0, true; round < refinements && gained && needed.tighten(&tol); round++ {
		var finer []Result
		if finer, needed, err = r.pass(tol, progress.Part(0.9, 1).Nth(round, refinements)); err != nil {
			break // the results in hand say what they miss
		}
		gained = false
		for i := range results {
			if i%run >= r.Listed && improves(&finer[i], &results[i]) {
				results[i], gained = finer[i], true
			}
		}
	}
	for i := range results {
		results[i].Work = r.work[i/run]
	}
	return results, ctx.Err()
}

// solveChain solves for the rewards of one chain, and counts the work.
func (r *refiner) solveChain(c *chain.Chain, opt Options) ([]Result, error) {
	results, err := r.solve(c, opt)
	for k := range len(results) / len(c.Rewards) {
		if k == len(r.work) {
			r.work = append(r.work, Work{})
		}
		r.work[k] = r.work[k].Add(results[k*len(c.Rewards)].Work)
	}
	return results, err
}

// excuseListed replaces the listed rewards that missed the tolerance of the
// arguments, which is not the one that they were asked to meet.
func (r *refiner) excuseListed(results []Result) (err error) {
	var plain []Result
	run, opt := r.Listed+len(r.Functions), r.opt
	opt.Progress = nil
	for i := range results {
		if i%run >= r.Listed || !results[i].Missed {
			continue
		}
		if plain == nil {
			if plain, err = r.solveChain(r.Inputs, opt); err != nil {
				return err
			}
		}
		results[i] = plain[i/run*len(r.Inputs.Rewards)+i%run]
	}
	return nil
}

// tighten lowers the tolerances in use to those that are needed, and reports
// whether that changes them.
func (needed tolerances) tighten(inUse *tolerances) bool {
	if math.IsInf(needed.abs, 1) {
		return false
	}
	next := tolerances{min(max(min(needed.rel, inUse.rel*leastGain), finestTol), inUse.rel), min(max(needed.abs, 1e-300), cmp.Or(inUse.abs, math.Inf(1)))}
	changed := next != *inUse
	*inUse = next
	return changed
}

// improves reports whether a result from a finer solve is to replace the old one.
func improves(r, old *Result) bool {
	if !old.Reliable || !r.Reliable {
		return !old.Reliable && (old.Undefined || !r.Undefined)
	}
	s := r.Sensitivity
	return r.Error < old.Error || !r.Missed && s != nil && s.Reliable && s.Error < old.Sensitivity.Error
}

// pass solves for the arguments once. It returns the results, and the tolerances
// that the arguments need.
func (r *refiner) pass(tol tolerances, progress work.Progress) (results []Result, needed tolerances, err error) {
	opt := r.opt
	opt.Tol, opt.AbsTol = tol.rel, tol.abs
	chains := []*chain.Chain{r.Inputs}
	if r.Baseline != nil {
		chains = append(chains, r.Baseline)
	}
	var solved [2][]Result
	for i, c := range chains {
		if opt.Progress != nil {
			opt.Progress = progress.Nth(i, len(chains)).Report
		}
		if solved[i], err = r.solveChain(c, opt); err != nil && i > 0 {
			err = fmt.Errorf("in the baseline: %w", err)
		}
		if err != nil {
			return nil, needed, err
		}
	}
	results, needed = r.combine(solved[0], solved[1])
	return results, needed, nil
}
