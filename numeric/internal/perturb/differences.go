package perturb

import (
	"cmp"
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// Differences take the whole change in the drivers since the start as first order.
type Differences struct{}

func (Differences) heldFrom(context.Context, float64) float64 { return math.Inf(1) }

func (Differences) perturbed(_ context.Context, p *problem.Problem) (*problem.Problem, error) {
	return new(*p), nil
}

func (Differences) perturb(p *problem.Problem, d *drift, step int) error {
	now, err := d.Curve.Taylor(nil, p.Chain.Theta(p.Start+float64(step)), 0)
	if err = cmp.Or(err, d.anchored.Need(0)); err != nil {
		return err
	}
	for b, value := range now {
		first := d.anchored.Of(b)[0]
		copy(d.Of(b), []float64{first, value - first})
	}
	return nil
}
