package numeric

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/work"
)

// referenceTol is the tolerance of an answer that a series is measured against.
const referenceTol = 1e-9

// crossCheck measures the error of a series against another answer, where the
// series' own estimate is in doubt or blunt, or there is none, as
// for finite differences. The estimate is cautious, so this clears many doubts.
// It leaves them standing if the other answer would cost too much.
func (q *question) crossCheck(ctx context.Context, times []float64, results [][]Result) error {
	differenced := q.opt.Derivatives != Exact
	_, fixed := q.order()
	budget, tol := 0.0, q.opt.Tol/10
	doubtful := false
	open, at := pending(times, results, func(results []Result) bool {
		var need float64
		for _, r := range results {
			if r.doubtful() {
				doubtful, need = true, checkBudget+checkSamples*driverCost*float64(q.chain.Rates.Width())
			} else if r.sharpening > 0 && fixed {
				need, tol = max(need, sharpenBudget), min(tol, r.sharpening)
			}
		}
		budget += need
		return need == 0
	})
	if len(open) == 0 {
		return nil
	}
	other := *q
	other.progress = progress{}
	other.opt.Method, other.opt.Order, other.opt.Derivatives = Auto, nil, Exact
	var reference [][]Result
	var err error
	if differenced {
		other.opt.Tol = min(q.opt.Tol, referenceTol)
		other.measure = anchoredAnywhere(q.measure)
		reference, err = other.auto(ctx, at, referenceBudget)
	} else {
		other.opt.Tol = tol
		reference, err = other.direct(ctx, at, true, budget)
	}
	// A fault that only the check meets cannot matter to reliable results.
	if err != nil && (ctx.Err() != nil || doubtful && !errors.Is(err, work.ErrBudget)) {
		return err
	}
	for j, i := range open {
		for k := range results[i] {
			r := &results[i][k]
			if err == nil && reference[j][k].Reliable {
				q.measureAgainst(r, k, reference[j][k])
			} else {
				q.leaveUnchecked(r)
			}
		}
	}
	return nil
}

// anchoredAnywhere frees a measure of its anchor.
func anchoredAnywhere(measure Measure) Measure {
	switch m := measure.(type) {
	case Transient:
		return Transient{At: m.At}
	case Cumulative:
		return Cumulative{Horizon: m.Horizon}
	}
	return measure
}

// measureAgainst sets a result's errors to its distances from a reference.
func (q *question) measureAgainst(r *Result, reward int, reference Result) {
	if s, t := r.Sensitivity, reference.Sensitivity; s != nil {
		if measured := distance(s.Value, t.Estimate); t.Reliable && (!s.Reliable || measured < s.Error) {
			s.Error, s.Reliable = measured, true
		}
	}
	if r.Reliable {
		r.Error = min(r.Error, distance(r.Value, reference.Estimate))
		return
	}
	r.Error = distance(r.Value, reference.Estimate)
	if q.opt.ByState {
		norm := math.Inf(1)
		if _, ok := q.measure.(Transient); ok {
			norm = 1
		}
		r.ByStateError = floats.Distance(r.ByState, reference.ByState, norm) + reference.ByStateError
	}
	goal := q.goal(reward, r.Value)
	if q.opt.Derivatives != Exact || cleared(r, goal) {
		r.Reliable, r.Warnings = true, []string{}
	}
	r.Missed = r.Missed && r.Error > goal
}

// distance bounds the error of a value by way of a reference.
func distance(value float64, reference Estimate) float64 {
	return knownMargin*math.Abs(value-reference.Value) + reference.Error + 2*ulp*math.Abs(value)
}

func (q *question) leaveUnchecked(r *Result) {
	const tooDear = " could not be checked against the direct method at a fair cost: "
	if s := r.Sensitivity; s != nil && r.Reliable && !s.Reliable {
		r.Warnings = append(r.Warnings, "the sensitivity"+tooDear+remedy)
	}
	if q.opt.Derivatives != Exact {
		r.Warnings = append(r.Warnings, "the finite differences"+tooDear+"use exact derivatives, or the direct method")
	}
}
