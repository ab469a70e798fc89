package numeric

import (
	"cmp"
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/asymptotic"
	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/periodic"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/restrict"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// auto meets the tolerance by the series where that works and costs less, and
// otherwise directly. Both make use of a period where the model has one.
type auto struct{ series asymptotic.Solver }

func newAuto(series asymptotic.Solver) auto {
	series.Tentative = true
	return auto{series}
}

const (
	// fewSteps is about the number of products with the matrix that a series takes.
	fewSteps = 48
	// A series needs no forecast of the direct method's cost if its own is below
	// cheapSeries, or below that of the fewProducts that any integration takes.
	cheapSeries, fewProducts = 1e5, 128
	// A series that is not promising may cost this share of the direct method.
	longShotShare = 0.02
	// If the first anchors of a curve would cost more than pilotShare of following the
	// chain along it, the series has to work at the last time before it gets the others.
	pilotAnchors, pilotShare = 8, 0.2
)

func (a auto) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	// The series has no estimate of its own for snapshots.
	if p.Chain.Spacing != 0 || p.Horizon() == 0 || isShort(p) {
		return follow(ctx, p)
	}
	t, first := &attempt{auto: a, asked: p}, *p
	first.Work = p.Work.Part(0, 0.5)
	var series problem.Solver = t
	if seriesMayUsePeriod(p) {
		series = periodic.Series{Next: t, Tentative: true, FromStart: a.series.FromStart}
	}
	answers, err := series.Solve(ctx, &first)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil { // if the model is at fault, the direct method will say so too
		answers = make([][]problem.Answer, p.Points())
	}
	open := problem.Pending(answers, problem.Settled)
	if len(open) == 0 {
		return answers, nil
	}
	rest := p.Only(open...)
	if t.tried {
		rest.Work = p.Work.Part(0.5, 1)
	}
	found, err := follow(ctx, rest)
	if err != nil {
		return nil, err
	}
	for j, i := range open {
		for k, r := range answers[i] {
			if d := found[j][k]; !r.Doubtful() && (d.Doubtful() && !r.Missed || d.Missed && r.Error < d.Error) {
				found[j][k] = r
			}
		}
		answers[i] = found[j]
	}
	return answers, nil
}

// An attempt is the series, for as long as it is expected to cost less than its rival.
type attempt struct {
	auto
	asked *problem.Problem // of the direct route; the series may get a shorter one
	tried bool
}

// Solve leaves nil the answers that it does not find.
func (t *attempt) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	none, share := make([][]problem.Answer, p.Points()), 1.0
	if !asymptotic.Promising(p) {
		share = longShotShare
	}
	limit := share * max(cheapSeries, fewProducts*work.CostsOf(p.Chain).Product)
	cost := t.series.Cost(ctx, p, limit)
	if cost.Total > limit || restrict.Applies(p) { // that forecast may be far too low
		limit = min(share*followingCost(ctx, t.asked, cost.Total/share), math.MaxFloat64)
		if cost = t.series.Cost(ctx, p, limit); cost.Total > limit {
			return none, nil
		}
	}
	t.tried = true
	sub := *p
	sub.Work.Budget = max(limit, 2*cost.Total)
	if p.IsSum() || p.Points() == 1 {
		return t.series.Solve(ctx, &sub)
	}
	// The direct method may skip what comes before the curve, but not the curve itself.
	along := *p
	along.Start = p.At[0]
	alongCost := followingCost(ctx, &along, cost.Total)
	if share < 1 || pilotAnchors*cost.Anchor > pilotShare*alongCost {
		last := sub.Only(p.Points() - 1)
		last.Work = last.Work.Silent()
		if found, err := t.series.Solve(ctx, last); err != nil || !problem.Settled(found[0]) {
			return none, err
		}
	}
	sub.Work.Budget = max(min(limit, alongCost), 2*cost.Total)
	return t.series.Solve(ctx, &sub)
}

// searchWorth returns the cost past which it pays to seek the periods of a model.
// That takes some thousands of evaluations of its formulas.
func searchWorth(p *problem.Problem) float64 { return 16e3 * work.CostsOf(p.Chain).Evaluate }

// needsPeriod says that the period is to be sought whatever the forecasts say. They
// do not count events.
func needsPeriod(p *problem.Problem) bool { return periodic.Starts(p) || p.Chain.Events != nil }

// follow answers by the direct method or by the period. It seeks that only once
// the direct method is expected to cost more than the search, or has done so.
func follow(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	plain := direct.Solver{Bridge: true}
	switch {
	case needsPeriod(p):
	case isShort(p) || plain.Cost(ctx, p) <= searchWorth(p):
		return plain.Solve(ctx, p)
	case p.Target != nil: // no forecast knows how soon it is hit
		first := *p
		first.Work.Budget = min(cmp.Or(p.Work.Budget, math.Inf(1)), searchWorth(p))
		if answers, err := plain.Solve(ctx, &first); err == nil && problem.Pending(answers, problem.Settled) == nil {
			return answers, nil
		}
	}
	return skipping().Solve(ctx, p)
}

// followingCost forecasts the cost of follow, for a choice on which a cost is at stake.
func followingCost(ctx context.Context, p *problem.Problem, stake float64) float64 {
	if !needsPeriod(p) {
		if cost := (direct.Solver{}).Cost(ctx, p); min(cost, stake) <= searchWorth(p) {
			return cost
		}
	}
	return skipping().Cost(ctx, p)
}

// seriesMayUsePeriod says that there may be so many periods that the series gains
// by them: a few for a cumulative reward, and for an expectation enough to cost the
// phase its digits.
func seriesMayUsePeriod(p *problem.Problem) bool {
	const some, veryMany = 16, 1e6
	c := p.Chain
	if needsPeriod(p) || p.Target != nil || p.Alpha > 0 {
		return needsPeriod(p)
	}
	curves := []*chain.Curve{&c.Rates}
	for k := range c.Rewards {
		curves = append(curves, &c.Rewards[k].Running)
	}
	if p.IsSum() {
		return p.Timeline(curves...).Count(p.Start, p.Start+p.Horizon()) >= some
	}
	return p.Timeline(curves...).Count(p.Start, p.Focus()) >= veryMany
}

// isShort says that a chain in discrete time takes so few steps that they cost less
// than a series, or than the forecasts.
func isShort(p *problem.Problem) bool {
	n, costs := steps(p), work.CostsOf(p.Chain)
	return n <= fewSteps || n*(costs.Product+costs.Evaluate) <= cheapSeries
}

// steps returns about how many steps the answer depends on: +Inf if that is not
// known, or if time is continuous.
func steps(p *problem.Problem) float64 {
	switch {
	case !p.Discrete() || periodic.Starts(p):
		return math.Inf(1)
	case !p.IsSum():
		return p.Focus() - p.Start
	}
	return min(p.Horizon(), math.Log(10/min(p.Tol, 1))/p.Alpha)
}
