package numeric

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// Solve answers a question about a model. Results are ordered by ε, then time,
// then reward.
//
// It returns an error for an invalid model or an ill-posed question. A result that
// misses the tolerance, or whose error cannot be trusted, is returned and says so.
func Solve(ctx context.Context, m Model, measure Measure, opt Options) ([]Result, error) {
	first, err := newQuestion(ctx, m, measure, opt)
	if err != nil {
		return nil, err
	}
	var results []Result
	for i, eps := range first.opt.Eps {
		q := new(*first)
		if i > 0 {
			if q, err = first.withEps(ctx, eps); err != nil {
				return nil, err
			}
		}
		q.progress = first.progress.nth(i, len(first.opt.Eps))
		times := q.times()
		byTime, err := q.answer(ctx, times)
		if err == nil && q.chain.Refine != nil {
			err = q.addQuadratureError(ctx, times, byTime)
		}
		if err != nil {
			return nil, err
		}
		results = append(results, q.arrange(times, byTime)...)
		q.progress.report(1)
	}
	return results, nil
}

// times returns the distinct times asked for, in order. A measure without times
// has one that stands for nothing.
func (q *question) times() []float64 {
	if m, ok := q.measure.(Transient); ok {
		return slices.Compact(slices.Sorted(slices.Values(m.At)))
	}
	return []float64{0}
}

// arrange finishes the results and puts them in the order asked for.
func (q *question) arrange(times []float64, byTime [][]Result) []Result {
	for _, results := range byTime {
		for i := range results {
			q.finish(&results[i])
		}
	}
	m, ok := q.measure.(Transient)
	if !ok {
		return byTime[0]
	}
	var results []Result
	for _, t := range m.At {
		i, _ := slices.BinarySearch(times, t)
		for _, r := range byTime[i] {
			r.At = new(t)
			results = append(results, r)
		}
	}
	return results
}

// answer returns the results by time, then reward.
func (q *question) answer(ctx context.Context, times []float64) ([][]Result, error) {
	switch q.opt.Method {
	case Direct:
		return q.direct(ctx, times, false, 0)
	case Auto:
		return q.auto(ctx, times, 0)
	}
	results, err := q.series(ctx, times)
	if err != nil || q.bare {
		return results, err
	}
	return results, q.crossCheck(ctx, times, results)
}

func (q *question) series(ctx context.Context, times []float64) ([][]Result, error) {
	var results []Result
	var err error
	switch m := q.measure.(type) {
	case Transient:
		return q.transientSeries(ctx, times, m.FromStart)
	case Cumulative:
		results, err = q.cumulativeSeries(ctx, m.FromStart)
	default:
		results, err = q.valueSeries(ctx)
	}
	return [][]Result{results}, err
}

func (q *question) newResult(reward int, method Method) Result {
	r := Result{Reward: q.chain.Rewards[reward].Name, Eps: q.chain.Eps, Method: method, Warnings: []string{}}
	r.Terms = []float64{}
	if t := q.chain.Tangent; t != nil {
		r.Sensitivity = &Sensitivity{Parameter: t.Parameter, Estimate: Estimate{Terms: []float64{}}}
	}
	return r
}

// finish keeps the promises of a Result: finite numbers, and a warning for
// whatever falls short.
func (q *question) finish(r *Result) {
	r.bound()
	if r.Sensitivity != nil {
		r.Sensitivity.bound()
	}
	if !finite(r.ByStateError) {
		r.Reliable, r.ByStateError = false, 2*max(vec.MaxAbs(r.ByState), 1)
	}
	switch {
	case len(r.Warnings) > 0:
	case !r.Reliable:
		r.Warnings = append(r.Warnings, "the error could not be estimated: "+remedy)
	case r.Missed && q.opt.Method == Series:
		r.Warnings = append(r.Warnings, "the series cannot meet the tolerance: use the auto method")
	case r.Missed:
		r.Warnings = append(r.Warnings, fmt.Sprintf("the error, %.2g, misses the tolerance: loosen it, or give an absolute one", r.Error))
	}
}

// bound replaces an infinite error by the size of the terms.
func (e *Estimate) bound() {
	if finite(e.Error) {
		return
	}
	e.Reliable, e.Error = false, math.Abs(e.Value)
	for _, t := range e.Terms {
		e.Error = max(e.Error, math.Abs(t))
	}
}
