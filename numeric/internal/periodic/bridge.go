package periodic

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A chain that forgets within a period or so needs no fixed point: the direct route
// bridges to any time from just before it.

// forgettingTimes is about how many mixing times the direct route integrates over,
// back and then forth, before it can let go of the start.
const forgettingTimes = 50

// ifSoonForgotten tries the next route within a budget, if that may well be enough.
// It returns nil unless that succeeds.
func (r *route) ifSoonForgotten(ctx context.Context, next problem.Solver, budget float64) [][]problem.Answer {
	p := r.flow.Problem
	if p.IsSum() && (p.Target == nil || Starts(p)) {
		return nil
	}
	trial, moved := remote(p, krylovPeriods) // a longer bridge would save nothing
	if Starts(trial) || TooLate(trial) {
		return nil
	}
	// A target may be hit before the model begins to repeat.
	late := p.Target != nil && r.spans[0].from > p.Start+r.spans[0].period
	if !late && (budget <= smallCost || !(r.forgettingCost(ctx, trial.At) < budget/2)) {
		return nil
	}
	sub := *trial
	sub.Work.Budget = min(cmp.Or(p.Work.Budget, work.Limit), budget)
	answers, err := next.Solve(ctx, &sub)
	if err != nil || len(problem.Pending(answers, problem.Settled)) > 0 || moved && answers[0][0].Method != problem.Bridge {
		return nil
	}
	return answers
}

// forgettingCost forecasts, from the averaged chain, the cost of bridges to some times
// or of following the chain until it has hit its target.
func (r *route) forgettingCost(ctx context.Context, times []float64) float64 {
	f, s, c := r.lawFlow, r.lawSpan, r.lawPrice
	if f == nil {
		f, s, c = r.flow, r.spans[len(r.spans)-1], r.prices[len(r.spans)-1]
	}
	window := forgettingTimes * mixingTime(ctx, f, s)
	followed := window
	for i := 1; i < len(times); i++ {
		followed += min(times[i]-times[i-1], window)
	}
	return followed / s.period * c.period
}

// remote returns a problem at times whose answers are the same if the chain
// forgets within some periods, and whether it differs. A periodic start gives
// way to any law long before, and very late times are brought nearer.
func remote(p *problem.Problem, within float64) (*problem.Problem, bool) {
	if p.IsSum() || p.ByState == problem.Values {
		return p, false
	}
	sub, moved := *p, false
	if y := lawCycle(p.Chain, p.Start); Starts(p) && y.Repeats() && math.IsInf(y.From, -1) {
		sub.Start -= min(within*y.Period, problem.MaxSteps/2)
		sub.Initial, moved = slices.Repeat([]float64{1 / float64(p.Chain.Len())}, p.Chain.Len()), true
	}
	if y := rewardCycle(p, p.At[0]); y.Repeats() && y.To >= p.Focus() {
		s := newSpan(y, max(y.From, p.Start), y.To)
		if first, _ := s.locate(p.At[0]); first > 2*within && s.phaseError(p.Focus()) == 0 {
			sub.At, moved = make([]float64, len(p.At)), true
			periods, before := within, first
			for i, clock := range p.At {
				k, local := s.locate(clock)
				periods, before = periods+min(k-before, 2), k
				sub.At[i] = s.from + periods*s.period + (local - s.anchor)
			}
		}
	}
	return &sub, moved
}
