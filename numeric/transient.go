package numeric

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// batches is the number of parts that a curve is cut into for the cores to
// share. It is fixed so that the results do not depend on their number.
const batches = 8

// transientSeries sums the series at increasing times. For the auto method, a
// time where it does not apply gets no results in place of an error.
func (q *question) transientSeries(ctx context.Context, times []float64, fromStart bool) ([][]Result, error) {
	plan, err := q.plan()
	if err != nil {
		return nil, err
	}
	size := (len(times) + batches - 1) / batches
	if fromStart {
		size = len(times)
	}
	room := q.opt.MaxMemory / (3*plan.Bytes() + 1000*int64(q.chain.Len()))
	workers := make(chan *curve, int(max(1, min(int64(runtime.GOMAXPROCS(0)), room))))
	var done atomic.Int64
	for range cap(workers) {
		f := newFrozen(q, true)
		workers <- &curve{q: q, frozen: f, spare: f.spare(), done: &done, total: len(times)}
	}

	results := make([][]Result, len(times))
	faults := make([]error, batches)
	var group sync.WaitGroup
	for from := 0; from < len(times); from += size {
		to := min(from+size, len(times))
		c := <-workers
		group.Go(func() {
			c.surveyor = &surveyor{spare: c.spare}
			faults[from/size] = c.fill(ctx, times[from:to], results[from:to], fromStart)
			workers <- c
		})
	}
	group.Wait()
	return results, cmp.Or(faults...)
}

// A curve works through times, one anchor after another, on one goroutine.
type curve struct {
	q             *question
	frozen, spare *frozen
	surveyor      *surveyor

	done  *atomic.Int64
	total int
}

// A station is an anchor on a curve with its expansion of the law.
type station struct {
	*lookout
	x       *expansion
	clock   float64 // of the anchor
	watches []watch
	noise   float64
}

func newStation(l *lookout, clock float64) *station {
	return &station{lookout: l, x: l.expand(-1), clock: clock, watches: l.watchLaw(), noise: l.noise()}
}

// fill anchors at the middle time, serves its neighbours as far as the local
// polynomial meets the tolerance, and does the same on what is left each side.
func (c *curve) fill(ctx context.Context, times []float64, results [][]Result, fromStart bool) error {
	if len(times) == 0 {
		return nil
	}
	q, middle := c.q, len(times)/2
	clock := max(times[middle]-q.lag(), q.opt.Start)
	if fromStart {
		clock = q.opt.Start
	}
	order, fixed := q.order()
	lo, hi := middle, middle+1
	l, err := newLookout(ctx, c.frozen, c.surveyor, q.theta(clock), q.stencil(order, !fromStart))
	if err == nil {
		s := newStation(l, clock)
		results[middle], err = s.results(ctx, times[middle], maxAutoOrder)
		serve := func(i int) bool {
			if fromStart {
				results[i], err = s.results(ctx, times[i], maxAutoOrder)
				return err == nil
			}
			var fault error
			results[i], fault = s.results(ctx, times[i], max(maxFarOrder, s.x.order-1))
			return fault == nil && settled(results[i])
		}
		if err == nil && (fromStart || !fixed && q.chain.Tangent == nil && settled(results[middle])) {
			for lo > 0 && serve(lo-1) {
				lo--
			}
			for err == nil && hi < len(times) && serve(hi) {
				hi++
			}
		}
		s.x.release()
	}
	if err != nil && (q.opt.Method != Auto || fromStart || ctx.Err() != nil) {
		return err
	}
	if err != nil {
		results[middle] = nil
	}
	q.progress.report(float64(c.done.Add(int64(hi-lo))) / float64(c.total))
	if err := c.fill(ctx, times[:lo], results[:lo], false); err != nil {
		return err
	}
	return c.fill(ctx, times[hi:], results[hi:], false)
}

// observe returns the law at a clock time and the window on its past.
func (s *station) observe(clock float64) (*law, *window) {
	q := s.q
	origin := clock - q.lag()
	return newLaw(s.x, (origin-s.clock)/s.unit), &window{
		lookout: s.lookout, q: q, watches: s.watches,
		origin: origin, direction: -1, length: clock - q.opt.Start, size: 1,
	}
}

// results sums the series for every reward at a clock time.
func (s *station) results(ctx context.Context, clock float64, limit int) ([]Result, error) {
	q := s.q
	law, window := s.observe(clock)
	defer law.release()
	results := make([]Result, len(q.chain.Rewards))
	for i := range results {
		column, err := law.column(i, clock)
		if err != nil {
			return nil, err
		}
		sum := summation{q: q, reward: i, seq: &expectation{s, law, column, window}}
		if results[i], err = sum.result(ctx, s.anchor, limit); err != nil {
			return nil, err
		}
		if law.offset != 0 && !q.measure.(Transient).FromStart {
			results[i].Terms = law.regroup(results[i].Order, column)
		}
		column.release(s.pool)
	}
	return results, nil
}

// An expectation is the sequence for a reward under a law.
type expectation struct {
	station *station
	law     *law
	column  column
	window  *window
}

func (e *expectation) term(ctx context.Context, k int) (term, error) {
	return e.law.pair(ctx, k, e.column)
}

func (e *expectation) unseen(ctx context.Context, order int) (doubt, error) {
	return e.window.unseen(ctx, order)
}

func (e *expectation) scale() float64 { return e.column.scale }

func (e *expectation) roundoff(terms []term) (value, norm float64) {
	// Rounding θ is like moving the clock, whose effect term 1 measures.
	s := e.station
	drift := 8 * ulp * math.Abs(s.clock) / s.unit
	noise := s.noise + s.residual()
	for k, t := range terms {
		value += noise * (t.size + math.Abs(t.value))
		norm += noise * t.norm
		if k > 0 {
			value += drift * t.size
			norm += drift * t.norm
		}
	}
	return value + s.residual()*e.column.scale, norm
}

func (e *expectation) byState(order int, _ float64) []float64 {
	sum := make([]float64, len(e.column.values))
	for k := order; k >= 0; k-- {
		vec.Axpy(1, e.law.vectors[0][k], sum)
	}
	if _, fixed := e.station.q.order(); !fixed {
		for i, mass := range sum {
			sum[i] = max(mass, 0)
		}
	}
	return sum
}
