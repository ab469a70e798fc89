package direct

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// stopping holds what a future has found of the mean time to stop.
type stopping struct {
	lu      factor.LU
	longest float64 // 0 until it is sought
	// times are by state, for the rates off. They are nil if there are none.
	off, times []float64
}

// longestTime bounds the mean time to stop from any state, whatever the rates do
// within their enclosure over all later times. It is +Inf if they may cut the way,
// as when a rate toward the target touches 0 once a day.
//
// It is found by policy iteration, which gives each entry its upper bound if it
// leads to a longer time. The times w are a Lyapunov function: the bound is
// max w / drift if no choice of rates lets w fall more slowly than drift.
func (f *future) longestTime(ctx context.Context) float64 {
	const rounds, leastDrift = 6, 0.1
	s := &f.stopping
	if s.longest != 0 {
		return s.longest
	}
	if s.longest = math.Inf(1); f.moved(0, f.left) { // an event may set it back
		return s.longest
	}
	p := f.Chain.Pattern
	lo, hi := f.enclose(&f.Chain.Rates, 0, f.left)
	off := f.typicalRates(lo, hi)
	for range rounds {
		w := f.meanTimes(ctx, off)
		if w == nil {
			break
		}
		drift := 1.0
		for i, stopped := range f.stopped {
			var fall, flow float64
			for e := p.Start[i]; e < p.Start[i+1] && !stopped; e++ {
				gap := w[i] - w[p.Col[e]]
				if off[e] = max(lo[e], 0); gap < 0 {
					off[e] = hi[e]
				}
				fall, flow = fall+off[e]*gap, flow+off[e]*w[i]
			}
			if !stopped {
				drift = min(drift, fall-8*problem.Ulp*flow)
			}
		}
		// Where the rates are those that w is for, the drift is 1 but for rounding,
		// which hides it if the time is 1e15 jumps or more.
		if slices.Equal(off, s.off) {
			drift = 1 - s.lu.Residual()
		}
		if drift > leastDrift {
			s.longest = max(floats.Max(w)/drift, leastWeight)
			break
		}
	}
	return s.longest
}

// typicalTime estimates the longest mean time to stop between two times from now,
// as that of the chain frozen in the middle of the enclosure of its rates.
//
// The frozen chain knows nothing of events, which may hold the chain back or be its
// only way to stop. With those it goes by the past as well, unless that way closes.
func (f *future) typicalTime(ctx context.Context, from, to float64) float64 {
	time := math.Inf(1)
	if w := f.meanTimes(ctx, f.typicalRates(f.enclose(&f.Chain.Rates, from, to))); w != nil {
		time = floats.Max(w)
	}
	switch {
	case !f.moved(from, f.left):
		return time
	case !(f.observedTime > 0):
		return math.Inf(1)
	case problem.Finite(time):
		return max(time, f.observedTime)
	}
	later := *f.Problem
	if later.Start = f.clock + from; later.AlwaysLeadsTo(f.stopped) {
		return f.observedTime
	}
	return time
}

// typicalRates returns the middle of each enclosure. Where that is not finite it
// takes the rate as it was last, or the lower bound if that is more.
func (f *future) typicalRates(lo, hi []float64) []float64 {
	off := make([]float64, len(lo))
	if !problem.Finite(vec.Sum(hi)) && f.Chain.RatesAt(off, f.Chain.Theta(f.clock-f.elapsed/1024)) != nil {
		clear(off)
	}
	for e := range off {
		if problem.Finite(hi[e]) {
			off[e] = max(lo[e], 0)/2 + max(hi[e], 0)/2
		} else if lo[e] > off[e] {
			off[e] = lo[e]
		}
	}
	return off
}

// meanTimes returns the mean times to stop at constant rates, or nil.
func (f *future) meanTimes(ctx context.Context, rates []float64) []float64 {
	// The shift keeps the system regular if the target is out of reach.
	const shift = 1e-200
	s, p := &f.stopping, f.Chain.Pattern
	if slices.Equal(rates, s.off) {
		return s.times
	}
	s.off, s.times = slices.Clone(rates), nil
	plan, err := f.Plan(ctx)
	if err != nil || !problem.Finite(vec.Sum(rates)) {
		return nil
	}
	off, slack, w := slices.Clone(rates), make([]float64, p.Len()), make([]float64, p.Len())
	for i, stopped := range f.stopped {
		if slack[i], w[i] = shift, 1; stopped {
			slack[i], w[i] = 1, 0
			clear(off[p.Start[i]:p.Start[i+1]])
		}
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			if f.stopped[p.Col[e]] {
				slack[i], off[e] = slack[i]+off[e], 0
			}
		}
	}
	if s.lu == nil {
		s.lu = plan.New()
	}
	factoring, solving := plan.Cost()
	f.meter.Do(work.Factorizations, 1, factoring)
	f.meter.Do(work.Solves, 1, solving)
	if s.lu.Factor(ctx, off, slack) != nil {
		return nil
	}
	if s.lu.Solve(w); floats.Max(w) < 1e-10/shift && problem.Finite(vec.Sum(w)) && s.lu.Residual() < 0.1 {
		s.times = w
	}
	return s.times
}
