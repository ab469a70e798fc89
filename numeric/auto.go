package numeric

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/work"
)

// auto meets the tolerance by the series where it can, and otherwise directly,
// within a budget unless that is 0.
func (q *question) auto(ctx context.Context, times []float64, budget float64) ([][]Result, error) {
	results := make([][]Result, len(times))
	rest := *q
	if !q.prefersDirect(times) {
		first := *q
		first.progress, rest.progress = q.progress.part(0, 0.5), q.progress.part(0.5, 1)
		// If the model is at fault, the direct method will say so too.
		if found, err := first.series(ctx, times); err == nil {
			results = found
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	open, at := pending(times, results, settled)
	if len(open) == 0 {
		return results, nil
	}
	// Where no factorization fits in memory, stepping is allowed only if it is short.
	var unfit error
	if q.steps(times) > fewSteps {
		if _, unfit = q.plan(); unfit != nil && budget == 0 {
			budget = referenceBudget
		}
	}
	found, err := rest.direct(ctx, at, true, budget)
	if unfit != nil && errors.Is(err, work.ErrBudget) {
		return nil, unfit
	}
	if err != nil {
		return nil, err
	}
	for j, i := range open {
		for k, r := range results[i] {
			if settled(results[i][k:k+1]) || (!r.doubtful() && found[j][k].Missed && r.Error < found[j][k].Error) {
				found[j][k] = r
			}
		}
		results[i] = found[j]
	}
	return results, nil
}

// settled says that there are results, and that all can be trusted to meet the tolerance.
func settled(results []Result) bool {
	return results != nil && !slices.ContainsFunc(results, func(r Result) bool { return r.Missed || r.doubtful() })
}

// pending returns the indices and the times of the results that are not done.
func pending(times []float64, results [][]Result, done func([]Result) bool) (indices []int, at []float64) {
	for i, t := range times {
		if !done(results[i]) {
			indices, at = append(indices, i), append(at, t)
		}
	}
	return indices, at
}

// fewSteps is about the number of products with the matrix that a series takes.
const fewSteps = 48

// prefersDirect says that the series is not worth trying. It has no estimate of
// its own for snapshots, and a few steps cost less.
func (q *question) prefersDirect(times []float64) bool {
	if q.chain.Spacing != 0 || q.horizon == 0 {
		return true
	}
	steps := q.steps(times)
	if steps <= fewSteps {
		return true
	}
	plan, err := q.plan()
	if err != nil {
		return true
	}
	factor, solve := plan.Cost()
	return steps*3*float64(len(q.chain.Pattern.Col)+q.chain.Len()) < factor+fewSteps*solve/2
}

// steps returns about how many steps the answer depends on: +Inf if that is not
// known, or if time is continuous.
func (q *question) steps(times []float64) float64 {
	if !q.discrete() {
		return math.Inf(1)
	}
	if _, ok := q.measure.(Transient); ok {
		return times[len(times)-1] - q.opt.Start
	}
	return min(q.horizon, math.Log(10/min(q.opt.Tol, 1))/q.alpha)
}
