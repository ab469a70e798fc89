package asymptotic

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/remainder"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

const (
	// batches is the number of parts that a curve is cut into for the cores to
	// share. It is fixed so that the results do not depend on their number.
	batches = 8
	// maxNeighbourOrder is the highest that is computed for the sake of a time
	// other than the anchor's.
	maxNeighbourOrder = 16
	// failureShare is the part of its budget that a tentative series may lose to
	// anchors that fail.
	failureShare = 0.25
	// At a tolerance of unitScaleTol, a correction needs as many decimal places as
	// an iterative method gives the stationary law, and no more. That saves it most
	// of its work, but not on a curve, which magnifies the errors of the corrections.
	unitScaleTol = 1e-7
)

// transient sums the series of the expectations at the problem's times.
func (j *job) transient(ctx context.Context) ([][]summation.Result, error) {
	p, times := j.p, j.p.At
	plan, err := p.Plan(ctx)
	if err != nil {
		return nil, err
	}
	size := (len(times) + batches - 1) / batches
	if j.FromStart {
		size = len(times)
	}
	room := p.MaxMemory / (3*plan.Bytes() + 1000*int64(p.Chain.Len()))
	workers := make(chan *curve, int(max(1, min(int64(runtime.GOMAXPROCS(0)), room))))
	var done atomic.Int64
	for range cap(workers) {
		workers <- &curve{job: j, space: remainder.NewWorkspace(j.family.Ergodic(), j.parameterScale), done: &done}
	}

	failures := math.Inf(1)
	if j.Tentative && p.Work.Budget > 0 {
		factoring, solving := plan.Cost()
		failures = failureShare * p.Work.Budget / batches / forecast(p, 1, factoring, solving).Anchor
	}
	sums := make([][]summation.Result, len(times))
	faults := make([]error, batches)
	var group sync.WaitGroup
	for from := 0; from < len(times); from += size {
		to := min(from+size, len(times))
		c := <-workers
		group.Go(func() {
			defer func() { workers <- c }()
			defer vec.Recover(&faults[from/size])
			c.space.Reset()
			c.failures = failures
			faults[from/size] = c.fill(ctx, times[from:to], sums[from:to])
		})
	}
	group.Wait()
	return sums, cmp.Or(faults...)
}

// A curve works through times, one anchor after another, on one goroutine.
type curve struct {
	*job
	space *remainder.Workspace
	done  *atomic.Int64 // times, by all curves
	// failures is how many more anchors may fail before the batch is given up.
	failures float64
}

// fill anchors at the middle time, serves its neighbours as far as the local
// polynomial meets the tolerance, and does the same on what is left each side.
func (c *curve) fill(ctx context.Context, times []float64, sums [][]summation.Result) error {
	if len(times) == 0 || c.failures < 0 {
		return nil
	}
	lo, hi, err := c.serve(ctx, times, sums)
	if err != nil {
		if !c.Tentative || c.FromStart || ctx.Err() != nil {
			return err
		}
		sums[lo] = nil
	}
	if !settled(sums[lo]) {
		c.failures--
	}
	c.p.Work.Progress.Report(float64(c.done.Add(int64(hi-lo))) / float64(c.p.Points()))
	if err := c.fill(ctx, times[:lo], sums[:lo]); err != nil {
		return err
	}
	return c.fill(ctx, times[hi:], sums[hi:])
}

// serve makes one anchor, and returns the range of the times that it has served.
func (c *curve) serve(ctx context.Context, times []float64, sums [][]summation.Result) (lo, hi int, err error) {
	p, middle := c.p, len(times)/2
	lo, hi = middle, middle+1
	clock := max(times[middle]-p.Lag(), p.Start)
	if c.FromStart {
		clock = p.Start
	}
	anchor, err := c.space.Anchor(ctx, p.Chain.Theta(clock), c.stencil(!c.FromStart))
	if err != nil {
		return lo, hi, err
	}
	a := &lawAnchor{Anchor: anchor, x: anchor.ExpandLaw(), clock: clock, roundoff: anchor.LawRoundoff()}
	defer a.x.Release()
	_, fixed := c.FixedOrder()
	if !fixed && !c.FromStart && p.Points() == 1 && p.Chain.Tangent == nil {
		a.scale = p.Tol / unitScaleTol
		a.SetScale(a.scale)
	}
	sums[middle], err = c.expectations(ctx, a, times[middle], maxOpenOrder)
	if err != nil || !c.FromStart && (fixed || p.Chain.Tangent != nil || !settled(sums[middle])) {
		return lo, hi, err
	}
	serves := func(i int) bool {
		if c.FromStart {
			sums[i], err = c.expectations(ctx, a, times[i], maxOpenOrder)
			return err == nil
		}
		var fault error // it will be met again from the time's own anchor, if it is real
		sums[i], fault = c.expectations(ctx, a, times[i], max(maxNeighbourOrder, a.x.Order()))
		return fault == nil && settled(sums[i])
	}
	for lo > 0 && serves(lo-1) {
		lo--
	}
	for err == nil && hi < len(times) && serves(hi) {
		hi++
	}
	return lo, hi, err
}

func settled(sums []summation.Result) bool { return problem.Settled(answersOf(sums)) }

// expectations sums the series for every reward at a clock time.
func (j *job) expectations(ctx context.Context, a *lawAnchor, clock float64, maxOrder int) ([]summation.Result, error) {
	offset := clock - j.p.Lag() - a.clock
	law, window := a.x.Law(offset), a.Past(clock)
	defer law.Release()
	_, fixed := j.FixedOrder()
	sums := make([]summation.Result, len(j.p.Chain.Rewards))
	for i := range sums {
		column, err := newColumn(a.Generator, i, clock)
		if err != nil {
			return nil, err
		}
		if sums[i], err = j.sum(ctx, &expectation{window, a, law, column, !fixed}, i, a.Anchor, maxOrder); err != nil {
			return nil, err
		}
		if offset != 0 && !j.FromStart {
			sums[i].Terms = law.Regroup(len(sums[i].Terms)-1, column.values)
		}
		column.release()
		if j.outflow != nil {
			if sums[i].Escape, err = j.escape(a, law, clock, len(sums[i].Terms)); err != nil {
				return nil, err
			}
		}
	}
	return sums, nil
}
