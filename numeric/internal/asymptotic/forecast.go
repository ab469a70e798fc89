package asymptotic

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/restrict"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// The costs are fitted to timings, as those of package work are.
const (
	// typicalSteps is the number of solves at an anchor: those of order 7, and those
	// for its mixing time.
	typicalSteps = 42
	// A window and a sum cost this much, and this much more for each driver and reward.
	windowCost, driverWindowCost, sumCost = 3e4, 4e3, 1e4
	// An integral takes three panels on each stretch, and two runs.
	nodesPerStretch, nodeCost = 6 * problem.StretchSamples, 2e3
	// cores is how many the anchors of a curve are assumed to have.
	cores = 2
)

// A Forecast is what the series would cost on a problem if it worked.
type Forecast struct {
	Total  float64
	Anchor float64 // of one, with one window
}

// Cost forecasts that of a series of open order. If that is above limit even with
// the cheapest solves, it does not have the pattern analysed to learn more.
func (s Solver) Cost(ctx context.Context, p *problem.Problem, limit float64) Forecast {
	if restrict.Applies(p) { // the whole chain may never be factored
		return leastCost(p, s.anchors(p))
	}
	return s.wholeCost(ctx, p, limit)
}

// affordsWhole says that a series with a budget may go on to the whole of a large
// chain that has no likely states. In more than two variables the analysis alone can
// take several times its forecast, so it is risked only for a small share of the budget.
func (s Solver) affordsWhole(ctx context.Context, p *problem.Problem) bool {
	const riskedShare = 0.1
	if !s.Tentative || p.Work.Budget == 0 || !restrict.Applies(p) {
		return true
	}
	if states, ok := p.Chain.States.(chain.Lattice); ok && states.Dim() <= 2 {
		return true
	}
	risked := riskedShare * p.Work.Budget
	return leastCost(p, s.anchors(p)).Total+factor.AnalysisCost(p.Chain.Pattern) <= risked && s.wholeCost(ctx, p, risked).Total <= p.Work.Budget
}

func leastCost(p *problem.Problem, anchors float64) Forecast {
	product := work.CostsOf(p.Chain).Product
	return forecast(p, anchors, product, product/2)
}

func (s Solver) wholeCost(ctx context.Context, p *problem.Problem, limit float64) Forecast {
	anchors := s.anchors(p)
	least := leastCost(p, anchors)
	if least.Total += factor.AnalysisCost(p.Chain.Pattern); least.Total > limit {
		return least
	}
	plan, err := p.Plan(ctx)
	if err != nil {
		return Forecast{math.Inf(1), math.Inf(1)}
	}
	factoring, solving := plan.Cost()
	return forecast(p, anchors, factoring, solving)
}

// anchors returns about how many the series makes.
func (s Solver) anchors(p *problem.Problem) float64 {
	points, timeline := float64(p.Points()), p.Timeline(&p.Chain.Rates)
	switch {
	case s.FromStart || !p.IsSum() && points == 1:
		return 1
	case !p.IsSum():
		return min(points, max(batches, timeline.Count(p.At[0], p.Focus())))
	case isCumulative(p): // each horizon is summed by itself
		return nodesPerStretch * (points/2 + 0.5) * timeline.Count(p.Start, p.Start+p.Horizon())
	case math.Exp(-p.Alpha*p.Horizon()) > p.Tol:
		return 3 * points
	}
	return points
}

func isCumulative(p *problem.Problem) bool { return p.IsSum() && p.Target == nil && p.Alpha == 0 }

func forecast(p *problem.Problem, anchors, factoring, solving float64) Forecast {
	c := p.Chain
	rewards, steps := float64(len(c.Rewards)), float64(typicalSteps)
	if c.Tangent != nil {
		steps *= 2
	}
	expansion := steps * (solving + 3*float64(len(c.Pattern.Col)))
	window := windowCost + driverWindowCost*float64(c.Rates.Width())
	switch {
	case isCumulative(p):
		node := factoring + expansion/2 + nodeCost*rewards
		return Forecast{anchors*node + rewards*(expansion+window), node}
	case p.IsSum():
		anchor := factoring + rewards*(expansion/2+window+sumCost)
		return Forecast{anchors * anchor, anchor}
	}
	point := window + rewards*(sumCost+4*float64(c.Len()))
	total := anchors*(factoring+expansion) + float64(p.Points())*point
	return Forecast{total / min(anchors, cores), factoring + expansion + point}
}

// Six digits take some 14 relaxation times to forget a start or a breakpoint, and
// a model that turns within a few makes the terms diverge before that.
const quietTimes, mostTurns = 10, 3

// Promising says that nothing that can be seen without a factorization speaks
// against the series, at the time that matters most.
func Promising(p *problem.Problem) bool {
	c, clock := p.Chain, p.Focus()
	var toward float64
	switch {
	case p.Target != nil:
		return true
	case p.Alpha > 0:
		toward = clock + quietTimes/p.Alpha
	default:
		length := quietTimes * mixing.AtLeast(c, c.Theta(clock))
		if toward = clock - length; p.IsSum() {
			toward = clock + length
		}
		if !problem.Finite(length) || !p.IsSum() && toward < p.Start || len(p.ClosedClasses(nil)) > 1 {
			return false
		}
	}
	turns := 0
	for s := range p.Timeline(&c.Rates).Stretches(clock, toward) {
		if turns++; s.Break != "" || turns > mostTurns {
			return false
		}
	}
	return true
}
