package direct

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A meter prices and counts the work on one problem.
type meter struct {
	*work.Meter
	plan func() (*factor.Plan, error)
	cost struct{ evaluate, product, factor, solve, history, reach float64 }
}

func newMeter(ctx context.Context, p *problem.Problem) *meter {
	m := &meter{Meter: p.Work.Meter(), plan: func() (*factor.Plan, error) { return p.Plan(ctx) }}
	costs := work.CostsOf(p.Chain)
	m.cost.evaluate, m.cost.product, m.cost.history, m.cost.reach = costs.Evaluate, costs.Product, 4, costs.Stretch
	return m
}

// priceSolves learns what a factorization costs. If none fits in memory, that
// is more than any number of explicit steps.
func (m *meter) priceSolves() {
	if m.cost.factor != 0 {
		return
	}
	plan, err := m.plan()
	if err != nil {
		m.cost.factor = work.Limit
		return
	}
	m.cost.factor, m.cost.solve = plan.Cost()
}
