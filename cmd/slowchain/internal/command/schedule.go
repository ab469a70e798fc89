package command

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/expr"
	"github.com/slowchain/slowchain/numeric"
)

// scheduleFlags choose one of the paper's other perturbations in place of P(εk).
type scheduleFlags struct {
	formula string
	raw     bool
}

func (f *scheduleFlags) flags() []cmdline.Flag {
	return []cmdline.Flag{
		{Name: "schedule", Value: "FORMULA", Group: seriesGroup, Set: store(&f.formula),
			Help: "a formula a(k): step k = 0, 1, ... uses P(eps × a(k)); discrete time only"},
		{Name: "raw-differences", Group: seriesGroup, Set: turnOn(&f.raw),
			Help: "the paper's approximation from the differences of the matrices themselves, with no derivatives (to order 1, or --order)"},
	}
}

func (f *scheduleFlags) check(given cmdline.Given) error {
	return given.Exclude("raw-differences", "it takes the matrices as they are", "method", "tol", "abs-tol", "derivatives", "fd-step", "schedule")
}

// notes are for a heading.
func (f *scheduleFlags) notes() []string {
	switch {
	case f.formula != "":
		return []string{"schedule " + f.formula}
	case f.raw:
		return []string{"from raw differences"}
	}
	return nil
}

// solve is numeric.Solve, or the variant of it that the flags ask for.
func (f *scheduleFlags) solve(ctx context.Context, m numeric.Model, measure numeric.Measure, options numeric.Options) ([]numeric.Result, error) {
	switch {
	case f.raw:
		return numeric.SolveDifferences(ctx, m, measure, options)
	case f.formula == "":
		return numeric.Solve(ctx, m, measure, options)
	}
	formula, err := expr.Compile(f.formula, "k")
	if err != nil {
		return nil, fmt.Errorf("--schedule: %w", err)
	}
	var undefined error // says more than the library can from a NaN
	a := func(step int) float64 {
		value, err := formula.Eval(float64(step))
		if err != nil {
			undefined = cmp.Or(undefined, fmt.Errorf("--schedule, at k = %d: %w", step, err))
			return math.NaN()
		}
		return value
	}
	results, err := numeric.SolveSchedule(ctx, m, measure, a, options)
	if err != nil {
		return nil, cmp.Or(undefined, err)
	}
	return results, nil
}
