package asymptotic

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

const (
	// ReferenceTol is the tolerance of an answer that stands in for the true one
	// where a series has no estimate of its own.
	ReferenceTol = 1e-9
	finestTol    = 1e-11 // the least that is asked of a reference
	// clearedShare is the share of the correction below which a measured error
	// shows that the series has done its job.
	clearedShare = 0.01
)

// The budgets of a reference, for each point.
const (
	doubtfulBudget = 5e7 // where the series is in doubt
	doubtfulValues = 400 // of all the drivers, on top of that
	bluntBudget    = 3e6 // where its estimate is only blunt
	// differencesBudget is for all the points, where there is no other estimate.
	differencesBudget = 5e9
)

// crossCheck measures the error of a series against the reference, where the
// series' own estimate is in doubt or blunt, or there is none, as for finite
// differences. The estimate is cautious, so this clears many doubts. It leaves
// them standing if the reference would cost too much.
func (j *job) crossCheck(ctx context.Context, sums [][]summation.Result) error {
	_, fixed := j.FixedOrder()
	budget, tol, doubtful := 0.0, j.p.Tol/10, false
	var points []int
	for i, byReward := range sums {
		var need float64
		for _, r := range byReward {
			if r.Doubtful() {
				doubtful, need = true, doubtfulBudget+doubtfulValues*work.DriverCost*float64(j.p.Chain.Rates.Width())
			} else if sharper := sharpeningTol(r); sharper > 0 && fixed {
				need, tol = max(need, bluntBudget), min(tol, sharper)
			}
		}
		if budget += need; need > 0 {
			points = append(points, i)
		}
	}
	if points == nil {
		return nil
	}
	if j.Derivatives.Differences {
		budget, tol = differencesBudget, min(j.p.Tol, ReferenceTol)
	}
	reference, err := j.reference(ctx, points, tol, budget)
	// A fault that only the check meets cannot matter to reliable results.
	if err != nil && (ctx.Err() != nil || doubtful && !errors.Is(err, work.ErrBudget)) {
		return err
	}
	for n, i := range points {
		for k := range sums[i] {
			if r := &sums[i][k]; err == nil && reference[n][k].Reliable {
				j.measure(r, k, reference[n][k])
			} else {
				j.leaveUnchecked(r)
			}
		}
	}
	return nil
}

// reference answers at some points within a budget. That is checked only after a step,
// so on a large chain it is not begun if the first would spend it.
func (j *job) reference(ctx context.Context, points []int, tol, budget float64) ([][]problem.Answer, error) {
	const firstStep = 16 // products, with the setting up
	if budget < firstStep*work.CostsOf(j.p.Chain).Product {
		return nil, work.ErrBudget
	}
	sub := j.p.Only(points...)
	sub.Tol, sub.Work = tol, j.p.Work.Silent()
	sub.Work.Budget = budget
	return j.Reference.Solve(ctx, sub)
}

// sharpeningTol returns the relative tolerance of a reference that would sharpen an
// estimate, most of which is caution beyond the known terms. Otherwise it is 0.
func sharpeningTol(r summation.Result) float64 {
	if r.Error <= max(4*r.Known, 30*finestTol*math.Abs(r.Value)) {
		return 0
	}
	return max(max(r.Known, r.Error/1000)/math.Abs(r.Value), finestTol)
}

// measure sets the errors of a sum to its distances from a reference.
func (j *job) measure(r *summation.Result, reward int, reference problem.Answer) {
	if s, t := r.Slope, reference.Slope; s != nil {
		if measured := summation.Distance(s.Value, *t); t.Reliable && (!s.Reliable || measured < s.Error) {
			s.Error, s.Reliable = measured, true
		}
	}
	if r.Reliable {
		r.Error = min(r.Error, summation.Distance(r.Value, reference.Estimate))
		return
	}
	r.Error = summation.Distance(r.Value, reference.Estimate)
	if r.ByState != nil {
		norm := math.Inf(1)
		if j.p.ByState == problem.Law {
			norm = 1
		}
		r.ByStateError = floats.Distance(r.ByState, reference.ByState, norm) + reference.ByStateError
	}
	// The doubt stands unless the terms account for the error, or it is a small
	// share of the correction.
	goal := j.p.Goal(reward, r.Value)
	if j.Derivatives.Differences || r.Error <= max(goal, clearedShare*math.Abs(r.Value-r.Terms[0])) || summation.Explained(r.Error, r.Truncation, goal) {
		r.Reliable, r.Doubts = true, nil
	}
	r.Missed = r.Missed && r.Error > goal
}

func (j *job) leaveUnchecked(r *summation.Result) {
	if r.Slope != nil && r.Reliable && !r.Slope.Reliable {
		r.Doubts = append(r.Doubts, problem.Doubt{Cause: problem.UncheckedSlope})
	}
	if j.Derivatives.Differences {
		r.Doubts = append(r.Doubts, problem.Doubt{Cause: problem.UncheckedStencil})
	}
}
