package periodic

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A Series puts a question about a periodic model to the series route. The series
// of the law at one time is that of the periodic law already, so it needs no fixed
// point, and one period of a cumulative reward serves for all.
type Series struct {
	Next problem.Solver
	// Tentative says that a [Solver] stands by, and is to find the periodic law if that is needed.
	Tentative bool
	// FromStart says that the series is anchored at the start, which has to stay in place.
	FromStart bool
}

// Solve sums the series.
func (s Series) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	if Starts(p) {
		if _, err := startSpan(p); err != nil {
			return nil, err
		}
	}
	if !s.FromStart && p.IsSum() && p.Target == nil && p.Alpha == 0 && p.Since == nil && p.ByState == problem.NoVector {
		if y := rewardCycle(p, p.Start); y.Repeats() && y.From <= p.Start && y.To >= end(p) && p.Horizons[0] >= y.Period && (Starts(p) || p.Horizon() >= manyPeriods*y.Period) {
			return problem.EachPoint(ctx, p, s.cumulative(y.Period))
		}
	}
	if !s.FromStart {
		p, _ = remote(p, remotePeriods)
	}
	switch {
	case s.Tentative && (Starts(p) || TooLate(p)):
		return make([][]problem.Answer, p.Points()), nil
	case !Starts(p):
		return s.Next.Solve(ctx, p)
	}
	return fromLaw(ctx, s.Next, p)
}

// remotePeriods is a number of periods that costs the phase few digits, and that
// neither the series nor its cross-check could look back over.
const remotePeriods = 1 << 20

// manyPeriods is the horizon from which it pays to sum the series over one period only.
const manyPeriods = 8

// cumulative returns the way to one horizon: a head of one to two periods, in which
// the start is forgotten, and then whole periods that all earn the same.
func (s Series) cumulative(period float64) func(context.Context, *problem.Problem) ([]problem.Answer, error) {
	var cycle [][]problem.Answer
	return func(ctx context.Context, p *problem.Problem) ([]problem.Answer, error) {
		head, c := *p, *p.Chain
		k, local := span{period: period}.locate(p.Horizon())
		head.Horizons, head.Work = []float64{period + local}, p.Work.Part(0, 0.5)
		found, err := s.Next.Solve(ctx, &head)
		if err != nil || found[0] == nil || k == 1 || s.Tentative && !problem.Settled(found[0]) {
			return slices.Concat(found...), err
		}
		if cycle == nil {
			one := head
			one.Chain, c.Periodic, one.Initial, one.InitialSlope = &c, true, nil, nil
			one.Horizons, one.Work = []float64{period}, p.Work.Part(0.5, 1)
			if cycle, err = s.Next.Solve(ctx, &one); err != nil || cycle[0] == nil {
				return nil, err
			}
		}
		for i := range found[0] {
			a := &found[0][i]
			add(a, k-1, cycle[0][i])
			a.Missed = (a.Missed || cycle[0][i].Missed || s.Tentative) && a.Error > p.Goal(i, a.Value)
		}
		return found[0], nil
	}
}

// add adds a multiple of one answer to another.
func add(a *problem.Answer, times float64, b problem.Answer) {
	addEstimate := func(a *problem.Estimate, b problem.Estimate) {
		a.Value, a.Error, a.Reliable = a.Value+times*b.Value, a.Error+times*b.Error, a.Reliable && b.Reliable
		a.Terms = slices.Concat(a.Terms, make([]float64, max(len(b.Terms)-len(a.Terms), 0)))
		vec.Axpy(times, b.Terms, a.Terms)
	}
	addEstimate(&a.Estimate, b.Estimate)
	if a.Slope != nil {
		addEstimate(a.Slope, *b.Slope)
	}
	if a.Method == problem.Series {
		a.Method = b.Method
	}
	if a.Doubts == nil {
		a.Doubts = b.Doubts
	}
}
