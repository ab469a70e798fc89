package periodic

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Solver is the periodic route. It takes a problem that starts in the periodic
// law, or in which skipping periods saves work, and passes on any other.
type Solver struct {
	Next direct.Solver
	// StartOnly says that no period is to be skipped.
	StartOnly bool
}

// Solve answers by the period where it can.
func (s Solver) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	if s.StartOnly && !Starts(p) {
		return s.Next.Solve(ctx, p)
	}
	r, err := newRoute(ctx, p, !s.StartOnly)
	if err != nil {
		return nil, err
	}
	for attempt := range 2 {
		j, cost := r.job(attempt)
		if j == nil {
			continue
		}
		if p.Since != nil {
			return problem.ByDifferences(ctx, p, false, s)
		}
		if attempt == 0 && !s.StartOnly {
			if answers := r.ifSoonForgotten(ctx, s.Next, cost); answers != nil {
				return answers, nil
			}
		}
		if budget := p.Work.Budget; budget > 0 && cost > budget {
			if Starts(p) {
				return nil, work.ErrBudget
			}
			break
		}
		if answers, err := j.solve(ctx); !errors.Is(err, errStalled) {
			return answers, err
		}
	}
	if Starts(p) {
		return fromLaw(ctx, s.Next, p)
	}
	if TooLate(p) {
		return nil, chain.Limitf("the chain has not been found to forget its start, and is too large to be followed over so many periods: ask for an earlier time")
	}
	return s.Next.Solve(ctx, p)
}

// Cost forecasts that of Solve, as [direct.Solver.Cost] does.
func (s Solver) Cost(ctx context.Context, p *problem.Problem) float64 {
	if r, err := newRoute(ctx, p, !s.StartOnly); err == nil {
		if j, cost := r.job(0); j != nil {
			return cost
		}
	}
	return s.Next.Cost(ctx, p)
}

// TooLate says that an expectation is asked for after so many periods that the
// clock is too coarse for any other route.
func TooLate(p *problem.Problem) bool {
	const periods = 1 << 36 // a float64 then has 16 bits left for the phase
	if p.IsSum() {
		return false
	}
	y := lawCycle(p.Chain, p.Focus())
	return y.Repeats() && !p.Discrete() && p.Focus() > periods*y.Period
}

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
	var skipped float64 // time
	for i, s := range r.spans {
		c := r.prices[i]
		var e engine = &steady{flow: f, span: s}
		if !r.isSteady(s) {
			k, exists := choose(c)
			if !exists || c.of[k] >= c.period*min(s.periods(), lifetime(f.Problem)/s.period) {
				continue
			}
			e, cost = c.engine(k, f, s), cost+c.of[k]
		}
		j.spans, j.engines, skipped = append(j.spans, s), append(j.engines, e), skipped+s.to-s.from
		costOfTime = c.period / s.period
	}
	// What is not skipped is integrated in every pass, and has to have an end.
	if endless := math.IsInf(end(f.Problem), 1); !novel || endless && !math.IsInf(skipped, 1) || j.law == nil && 2*skipped <= end(f.Problem)-f.Start && !endless {
		return nil, 0
	}
	if integrated := end(f.Problem) - f.Start - skipped; integrated > 0 {
		cost += passes * integrated * costOfTime
	}
	j.measureRewards()
	return j, cost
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
