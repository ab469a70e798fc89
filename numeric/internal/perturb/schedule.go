package perturb

import (
	"cmp"
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Schedule gives a(k): step k, counted from 0, uses P(ε a(k)) and earns r(ε a(k)).
type Schedule func(step int) float64

// maxStep is the last step of a schedule. Each one has to be looked at.
const maxStep = 1 << 30

var errTooManySteps = chain.Limitf("the sum runs past the limit of 2^30 steps of a schedule: raise the discount rate, or give a horizon")

func (a Schedule) at(step int) (float64, error) {
	if step > maxStep {
		return 0, errTooManySteps
	}
	value := a(step)
	if !problem.Finite(value) {
		return 0, problem.Questionf("the schedule is %g at step %d: it must be a finite number at every step from 0", value, step)
	}
	return value, nil
}

// heldFrom looks back from the last step that matters for a change.
func (a Schedule) heldFrom(ctx context.Context, last float64) float64 {
	if last > maxStep {
		return math.Inf(1)
	}
	step := int(last)
	for held := a(step); step > 0 && a(step-1) == held; step-- {
		if step%(1<<16) == 0 && ctx.Err() != nil {
			break
		}
	}
	return float64(step)
}

// perturb expands the drivers at ε a(k) in ε: coefficient j gains a(k)^j.
func (a Schedule) perturb(_ *problem.Problem, d *drift, step int) error {
	value, err := a.at(step)
	if err = cmp.Or(err, d.anchored.Need(d.order)); err != nil {
		return err
	}
	for b := range d.Curve.Width() {
		power, coefs := 1.0, d.Of(b)
		for j, c := range d.anchored.Of(b)[:len(coefs)] {
			coefs[j], power = power*c, power*value
		}
	}
	return nil
}

func (a Schedule) perturbed(ctx context.Context, p *problem.Problem) (*problem.Problem, error) {
	return a.Follow(ctx, p)
}
