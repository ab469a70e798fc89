package direct

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// Cost forecasts that of Solve, to within a factor of a few and mostly from above.
// It takes a few passes over the matrix, and asks for a plan only if Solve would.
//
// It does not know how fast the chain forgets or is stopped. So it is that of the
// whole way from the start, and +Inf for a varying chain that only a target ends.
// A caller who knows better can move the start or give a horizon.
func (Solver) Cost(ctx context.Context, p *problem.Problem) float64 {
	it := NewIntegrator(ctx, p, Equation{Meter: work.Account{}.Meter()})
	if !p.IsSum() {
		return it.Forecast(p.Start, p.Focus(), p.Points())
	}
	time := min(p.Horizon(), math.Log(1/(tailShare*min(p.Tol, 1)))/p.Alpha)
	if p.Discrete() {
		time = math.Ceil(time)
	}
	cost := it.Forecast(p.Start, p.Start+time, p.Points())
	if p.ByState == problem.Values {
		cost *= 2 + float64(len(p.Chain.Rewards))
	}
	return cost
}
