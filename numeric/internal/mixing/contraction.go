package mixing

import (
	"context"
	"math"
	"sort"

	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Contraction says how the chain forgets as it really varies, looking back from
// one time T.
//
// The column u(s) = E[u(X_T) | X_s] obeys the backward equation, and no change to
// the law at s moves E u(X_T) by more than the span of u(s). The column is a
// [Probe], so that it stands for every reward and for the law itself.
type Contraction struct {
	clocks, spans []float64 // back from T, where the span is 1
	// Complete says that the law at the earliest time reached does not matter.
	Complete bool
}

const (
	// probeMargin covers a column that has little of the slowest mode, and a
	// coarse integration.
	probeMargin  = 300
	probeTol     = 1e-3
	smallestSpan = 1e-200
	// chunkGrowth limits how far past the mixing time the last step can go.
	chunkGrowth = 1.25
)

// Earliest returns the time that was looked back to.
func (c Contraction) Earliest() float64 { return c.clocks[len(c.clocks)-1] }

// Bound returns the most that is left at T of a change to the law at a time.
func (c Contraction) Bound(clock float64) float64 {
	i := sort.Search(len(c.clocks), func(i int) bool { return c.clocks[i] < clock })
	if i == 0 {
		return 1
	}
	return min(probeMargin*c.spans[i-1], 1)
}

// LookBack integrates a probe back from a time, until the bound has fallen to
// depth or it reaches an earlier time. The integrator is a backward one under
// [ode.System.Span], and first is a time in which the chain forgets little.
func LookBack(ctx context.Context, it *ode.Integrator, from, to, first, depth float64) (c Contraction, err error) {
	depth = max(depth/probeMargin, smallestSpan)
	x := it.NewState()
	column := x.Vector(0, 0)
	Probe(column, make([]float64, len(column)), it.Chain, it.Chain.Theta(from))
	left := 1.0
	it.Tol = ode.Tolerance{Step: probeTol}
	it.Done = func() float64 { return max((from-it.Clock())/(from-to), math.Log(left)/math.Log(depth)) }
	it.Start(x, from, to)
	for scale := 1.0; ; {
		lo, hi := vec.Extremes(it.Current().Vector(0, 0))
		span, clock := hi-lo, it.Clock()
		left = max(scale*max(span, 4*problem.Ulp*math.Abs(lo))*math.Exp(it.Drift()), smallestSpan)
		if n := len(c.spans); n > 1 && left > c.spans[n-2]/2 { // the list need not be finer than this
			c.clocks, c.spans = c.clocks[:n-1], c.spans[:n-1]
		}
		c.clocks, c.spans = append(c.clocks, clock), append(c.spans, left)
		// The window has to be wide enough for the clock to tell its ends apart.
		least, arrived := 8*problem.Ulp*math.Abs(from), it.Ahead(to) <= 0
		if c.Complete = left <= depth && from-clock >= least/2; c.Complete || arrived || c.hopeless(from, to, depth) {
			return c, nil
		}
		// The differences have to stay above the rounding of the mean.
		switch {
		case span == 0: // what rounding has hidden is followed from any shape
			it.Start(x, clock, to)
			scale = left
		case span < probeTol:
			it.Normalize(lo, 1/span)
			scale *= span
		}
		goal := from - max(chunkGrowth*(from-clock), from-clock+max(first, least))
		if it.Chain.Time == chain.Discrete {
			goal = math.Floor(goal)
		}
		if err := it.Step(ctx, max(goal, to)); err != nil {
			return c, err
		}
	}
}

// hopeless says that the span has begun to fall, but so slowly that even at
// twice its latest rate it would not reach depth in time.
func (c Contraction) hopeless(from, to, depth float64) bool {
	const fallen, tried, margin = 0.1, 0.25, 2
	n := len(c.spans) - 1
	if n < 2 || c.spans[n] > fallen || from-c.clocks[n] < tried*(from-to) {
		return false
	}
	rate := math.Log(c.spans[n-2]/c.spans[n]) / (c.clocks[n-2] - c.clocks[n])
	return margin*rate*(c.clocks[n]-to) < math.Log(c.spans[n]/depth)
}
