package direct

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// stopping holds what a future has found of the mean time to stop.
type stopping struct {
	longest float64 // 0 until it is sought
	// frozen is the chain with no discount at some rates, and time its longest mean time.
	frozen *frozen.Generator
	time   float64
}

// longestTime bounds the mean time to stop from any state, whatever the rates do
// within their enclosure over all later times. It is +Inf if they may cut the way,
// as when a rate toward the target touches 0 once a day.
func (f *future) longestTime(ctx context.Context) float64 {
	s := &f.stopping
	if s.longest != 0 {
		return s.longest
	}
	if s.longest = math.Inf(1); f.moved(0, f.left) { // an event may set it back
		return s.longest
	}
	lo, hi := f.enclose(&f.Chain.Rates, 0, f.left)
	switch time := f.frozenTime(ctx, f.typicalRates(lo, hi)); {
	case slices.Equal(lo, hi):
		s.longest = time
	case problem.Finite(time):
		f.meter.Spend(2 * mixing.Cost(s.frozen))
		s.longest = max(mixing.LongestStay(ctx, s.frozen, s.frozen.Twin(), lo, hi), time)
	}
	return s.longest
}

// typicalTime estimates the longest mean time to stop between two times from now,
// as that of the chain frozen in the middle of the enclosure of its rates. That is
// over the later half, so that rates which fall like 1/t are not overrated. Nor is the
// chain taken to stop faster than it has so far.
//
// The frozen chain knows nothing of events, which may hold the chain back or be its
// only way to stop. With those it goes by the past as well, unless that way closes.
func (f *future) typicalTime(ctx context.Context, from, to float64) float64 {
	time := f.frozenTime(ctx, f.typicalRates(f.enclose(&f.Chain.Rates, from/2+to/2, to)))
	switch {
	case !f.moved(from, f.left) && f.observedTime > time:
		return f.observedTime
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

// frozenTime returns the longest mean time to stop at constant rates. It may be +Inf.
func (f *future) frozenTime(ctx context.Context, rates []float64) float64 {
	s := &f.stopping
	if s.frozen == nil {
		undiscounted := *f.Problem
		undiscounted.Alpha = 0
		s.frozen = (&frozen.Family{Problem: &undiscounted, Stopped: f.stopped}).Resolvent()
	} else if slices.Equal(rates, s.frozen.Off) {
		return s.time
	}
	g := s.frozen
	copy(g.Rates(), rates)
	if s.time = math.Inf(1); !problem.Finite(vec.Sum(rates)) || g.Refactor(ctx) != nil {
		return s.time
	}
	factoring, solving := g.Cost()
	f.meter.Spend(factoring + solving)
	times := slices.Repeat([]float64{1}, f.Chain.Len())
	g.Mask(times)
	if g.Solve(times); problem.Finite(vec.Sum(times)) && g.Residual() < 0.5 {
		s.time = max(vec.MaxAbs(times)/(1-g.Residual()), leastWeight)
	}
	return s.time
}
