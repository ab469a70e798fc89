package periodic

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A route holds the spans of a problem, with their prices.
type route struct {
	flow   *flow
	spans  []span
	prices []price

	lawFlow  *flow // nil unless the start is periodic
	lawSpan  span
	lawPrice price
}

// fewestPeriods is the shortest span that a search returns, unless the start is periodic.
const fewestPeriods = 8

func newRoute(ctx context.Context, p *problem.Problem, skips bool) (*route, error) {
	r, integrations, fewest := new(route), 0.0, float64(fewestPeriods)
	report := func() {
		integrations++
		p.Work.Progress.Report(integrations / (integrations + krylovPeriods/2))
	}
	anywhere := *p
	if Starts(p) {
		var err error
		if r.lawSpan, err = startSpan(p); err != nil {
			return nil, err
		}
		r.lawFlow, fewest = newFlow(lawProblem(p), nil, report), 1
		r.lawPrice = priceOf(ctx, r.lawFlow, r.lawSpan, 0)
		anywhere.Initial = r.lawFlow.uniform()
		if err := anywhere.CheckTarget(); err != nil {
			return nil, err
		}
	}
	if skips {
		r.spans = findSpans(p, fewest)
	}
	// A fault in the model that no formula of one period shows is left to the next route.
	if i := slices.IndexFunc(r.spans, func(s span) bool { return !definedAtEnd(p, s) }); i >= 0 {
		r.spans = r.spans[:i]
	}
	if len(r.spans) == 0 && r.lawFlow == nil {
		return r, nil
	}
	var stopped []bool
	if p.Target != nil {
		stopped = anywhere.Stopped()
	}
	r.flow = newFlow(p, stopped, report)
	for _, s := range r.spans {
		r.prices = append(r.prices, priceOf(ctx, r.flow, s, s.periods()))
	}
	return r, nil
}

// definedAtEnd says that the model has values late in a span. A table that has run
// out of rows has none, though it counts as constant.
func definedAtEnd(p *problem.Problem, s span) bool {
	const late = 1e9 // periods
	c := p.Chain
	curves, theta := append(problem.Recurring(c, p.IsSum()), &c.Rates), c.Theta(s.from+(min(s.periods(), late)-1)*s.period)
	for k := 0; k < len(c.Rewards) && p.IsSum(); k++ {
		curves = append(curves, p.Collected(&c.Rewards[k])...)
	}
	return !slices.ContainsFunc(curves, func(curve *chain.Curve) bool {
		_, err := curve.Taylor(nil, theta, 0)
		return err != nil
	})
}

// job returns the job that has each engine of its first or its second choice, and
// its cost. It is nil if there is no such job, or if it would save nothing.
func (r *route) job(attempt int) (j *job, cost float64) {
	f := r.flow
	if f == nil {
		return nil, 0
	}
	j = &job{flow: f}
	novel, costOfTime := attempt == 0, 0.0
	choose := func(c price) (k kind, exists bool) {
		kinds := c.kinds()
		if kinds == nil {
			return 0, false
		}
		novel = novel || attempt < len(kinds)
		return kinds[min(attempt, len(kinds)-1)], true
	}
	if r.lawFlow != nil {
		k, exists := choose(r.lawPrice)
		if !exists {
			return nil, 0
		}
		j.law, cost = r.lawPrice.engine(k, r.lawFlow, r.lawSpan), r.lawPrice.of[k]
		costOfTime = r.lawPrice.period / r.lawSpan.period
	}
	// What is not skipped is integrated in every pass.
	var skipped, integrated float64
	clock := f.Start
	for i, s := range r.spans {
		c := r.prices[i]
		var e engine = &steady{flow: f, span: s}
		if !r.isSteady(s) {
			k, exists := choose(c)
			if !exists || c.of[k] >= c.period/s.period*(min(s.to, f.Start+lifetime(f.Problem))-s.from) {
				continue
			}
			e, cost = c.engine(k, f, s), cost+c.of[k]
		}
		j.spans, j.engines, costOfTime = append(j.spans, s), append(j.engines, e), c.period/s.period
		skipped, integrated, clock = skipped+s.to-s.from, integrated+s.from-clock, s.to
	}
	if clock < end(f.Problem) {
		integrated += end(f.Problem) - clock
	}
	// Only the direct route can end a sum before its horizon.
	endsEarly := integrated > lifetime(f.Problem) || math.IsInf(integrated, 1) || f.Target != nil && j.spans == nil
	if !novel || endsEarly || j.law == nil && skipped <= integrated {
		return nil, 0
	}
	j.measureRewards()
	return j, cost + passes*integrated*costOfTime
}

// isSteady says that the law in a span is the periodic one of the start.
func (r *route) isSteady(s span) bool {
	f := r.flow
	return r.lawFlow != nil && r.lawSpan.from == f.Start && s.to <= r.lawSpan.to && f.Target == nil && f.ByState != problem.Values
}

// lifetime returns the time after which the discount leaves less than the tolerance.
func lifetime(p *problem.Problem) float64 { return math.Log(10/min(p.Tol, 1)) / p.Alpha }

// measureRewards finds the sizes of the rewards, and the span in which they repeat.
func (j *job) measureRewards() {
	c, first := j.Chain, j.Start
	if !j.IsSum() {
		first = j.At[0]
		if y := rewardCycle(j.Problem, j.Focus()); y.Repeats() && y.To >= j.Focus() {
			j.rewards = newSpan(y, max(y.From, j.Start), y.To)
		}
	}
	j.largest = make([][2]float64, len(c.Rewards))
	for k := range c.Rewards {
		for part, curve := range append(j.Collected(&c.Rewards[k]), j.Paid(&c.Rewards[k])...) {
			lo, hi := curve.Enclose(c.Theta(first), c.Theta(end(j.Problem)))
			if size := max(vec.MaxAbs(lo), vec.MaxAbs(hi)); problem.Finite(size) {
				part = min(part, problem.Terminal) // a payment is a lump too
				j.largest[k][part] = max(j.largest[k][part], size)
			}
		}
	}
}
