package numeric

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/asymptotic"
	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/reduce"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// This file asks for sums against time: at several horizons, or from several starts.

// Horizons is a sum at each of several horizons, found in one pass.
type Horizons struct {
	// Of is a [Discounted], [Hitting] or [Cumulative] reward with no horizon of its own.
	Of Measure
	// Lengths count from the start, and may be 0.
	Lengths []float64
	// Intervals makes each sum run from the horizon before, along the same path and
	// discounted to the same start. The lengths must then increase.
	Intervals bool
}

// Starts is a measure from each of several clock times, which take the place of
// [Options.Start]. The initial law holds at each, and a sum is discounted to it.
// Sums that end at the same time, or never, take one backward pass together.
type Starts struct {
	Of Measure
	At []float64
	// Until, if not nil, is the clock time at which a sum with no horizon of its own ends.
	Until *float64
}

// Name returns that of the sum.
func (m Horizons) Name() string { return nameOf(m.Of) }

// Name returns that of the measure.
func (m Starts) Name() string { return nameOf(m.Of) }

func nameOf(measure Measure) string {
	if measure, err := valueOf(measure); err == nil {
		return measure.Name()
	}
	return ""
}

// poseEnded poses a sum that has no horizon of its own, and ends at those given.
func poseEnded(q *question, measure Measure, horizons []float64) error {
	measure, err := valueOf(measure)
	if err != nil {
		return err
	}
	var own float64
	switch m := measure.(type) {
	case Discounted:
		own, m.Horizon = m.Horizon, 1
		err = m.pose(q)
	case Hitting:
		own, err = m.Horizon, m.pose(q)
	case Cumulative:
		own, err = m.Horizon, m.pose(q)
	default:
		return problem.Questionf("only a discounted, hitting or cumulative reward has horizons or an end, and this is a %T", measure)
	}
	if own != 0 {
		return problem.Questionf("the sum has a horizon of its own besides: leave that out")
	}
	q.base.Horizons = slices.Compact(slices.Sorted(slices.Values(horizons)))
	return err
}

func (m Horizons) pose(q *question) error {
	p := q.base
	if len(m.Lengths) == 0 {
		return problem.Questionf("a sum needs at least one horizon")
	}
	for _, length := range m.Lengths {
		if err := checkSpan(p.Chain, "the horizon", length); err != nil {
			return err
		}
	}
	if err := poseEnded(q, m.Of, m.Lengths); err != nil {
		return err
	}
	if q.horizons = m.Lengths; !m.Intervals || len(m.Lengths) == 1 {
		return nil
	}
	if !slices.Equal(p.Horizons, m.Lengths) {
		return problem.Questionf("each interval runs from the horizon before, so the horizons must increase")
	}
	p.Since = append([]float64{-1}, m.Lengths[:len(m.Lengths)-1]...)
	return nil
}

func (m Starts) pose(q *question) error {
	p := q.base
	switch {
	case len(m.At) == 0:
		return problem.Questionf("there is no start: give at least one")
	case q.starts != nil || p.Start != 0:
		return problem.Questionf("the start is given twice: leave it out of the options, and give one list")
	}
	for _, start := range m.At {
		if err := checkClock(p.Chain, "the start", start); err != nil {
			return err
		}
	}
	// The times asked for are checked against the last start, and the first sets the tolerances.
	q.starts, q.until, p.Start = m.At, m.Until, slices.Max(m.At)
	defer func() { p.Start = slices.Min(m.At) }()
	if m.Until == nil {
		of, err := valueOf(m.Of)
		if err != nil {
			return err
		}
		return of.(poser).pose(q)
	}
	if err := checkClock(p.Chain, "the end", *m.Until); err != nil {
		return err
	}
	if *m.Until < p.Start {
		return problem.Questionf("the start %g is after the end, %g: start earlier or end later", p.Start, *m.Until)
	}
	return poseEnded(q, m.Of, []float64{*m.Until - slices.Min(m.At)})
}

// solveFromStarts returns the results from each start in turn. Those that one
// backward pass does not settle are left to the solver.
func (q *question) solveFromStarts(ctx context.Context, p *problem.Problem, s problem.Solver) ([]Result, error) {
	starts := slices.Compact(slices.Sorted(slices.Values(q.starts)))
	problems := make([]*problem.Problem, len(starts))
	for i, start := range starts {
		if err := checkResolution(p.Chain, start); err != nil && p.IsSum() {
			return nil, err
		}
		sub := *p
		if sub.Start, problems[i] = start, &sub; q.until != nil {
			sub.Horizons = []float64{*q.until - start}
		}
	}
	answers, account := make([][]problem.Answer, len(starts)), p.Work
	if q.endsTogether(p) && len(starts) > 1 {
		if found, err := q.backwardPass(ctx, problems); err == nil { // otherwise the solver will meet the fault
			answers, account = found, account.Part(0.9, 1)
		}
	}
	byStart := make([][][]problem.Answer, len(starts))
	for i, sub := range problems {
		if byStart[i] = answers[i:][:1]; problem.Settled(answers[i]) {
			continue
		}
		var err error
		sub.Work = account.Nth(i, len(starts))
		if byStart[i], err = s.Solve(ctx, sub); err != nil {
			return nil, err
		}
	}
	var results []Result
	for _, start := range q.starts {
		i, _ := slices.BinarySearch(starts, start)
		for _, r := range q.results(problems[i], byStart[i]) {
			if len(q.starts) > 1 {
				r.Start = &start
			}
			results = append(results, r)
		}
	}
	return results, ctx.Err()
}

// endsTogether says that the values from all the starts solve one backward
// equation, on the model's own states.
func (q *question) endsTogether(p *problem.Problem) bool {
	c := p.Chain
	return p.IsSum() && (q.until != nil || math.IsInf(p.Horizon(), 1)) && p.ByState != problem.Law && !q.halfCycle &&
		q.opt.Method != Series && c.Truncation() == nil && c.Refine == nil && (p.Initial != nil || !c.Periodic)
}

// backwardPass answers the problems of all the starts by the direct method.
func (q *question) backwardPass(ctx context.Context, problems []*problem.Problem) ([][]problem.Answer, error) {
	// By its period a long sum costs about as much from one start as this many products.
	const periodicProducts = 1e5
	first := *problems[0]
	if err := first.CheckTarget(); err != nil {
		return nil, err
	}
	if first.Work = first.Work.Part(0, 0.9); q.opt.Method == Auto && first.Chain.Cycle(first.Start).Repeats() {
		first.Work.Budget = float64(len(problems)) * periodicProducts * work.CostsOf(first.Chain).Product
	}
	return direct.SolveFromStarts(ctx, append([]*problem.Problem{&first}, problems[1:]...),
		func(p *problem.Problem) (*problem.Problem, error) { return frozen.WithInitial(ctx, p) })
}

// reduced wraps a route for the questions that are reduced to plain ones.
func (q *question) reduced(route problem.Solver) problem.Solver {
	if q.halfCycle {
		_, fixed := q.series().FixedOrder()
		route = reduce.HalfCycle{Route: route, AtStart: startedOrPeriodic(newAuto(asymptotic.Solver{})), FixedOrder: fixed}
	}
	law := reduce.HitLaw{Route: reduce.Infinite(route)}
	if q.opt.Method != Series {
		law.Many = func(ctx context.Context, p *problem.Problem) ([]problem.Answer, error) {
			p, err := start(ctx, p)
			if err != nil {
				return nil, err
			}
			return direct.HitLaws(ctx, p)
		}
	}
	return law
}

// poseHalfCycle checks that a chain has cycles to halve.
func (q *question) poseHalfCycle(wanted bool) error {
	if q.halfCycle = wanted; wanted && q.base.Chain.Time != chain.Discrete {
		return problem.Questionf("a half-cycle correction brings a sum over steps nearer to an integral, and in continuous time the sum is the integral: leave it out")
	}
	return nil
}

// plainOf returns a measure for what takes only the four plain ones, which is named.
func plainOf(measure Measure, what string) (Measure, error) {
	measure, err := valueOf(measure)
	plain := true
	switch m := measure.(type) {
	case Horizons, Starts:
		return nil, problem.Questionf("%s takes one start and one horizon: ask for each by itself", what)
	case Discounted:
		plain = !m.HalfCycle
	case Cumulative:
		plain = !m.HalfCycle
	case Hitting:
		if plain = !m.HalfCycle; m.Horizon != 0 {
			return nil, problem.Questionf("%s rests on the series, which gives a hitting reward only without a horizon: leave that out", what)
		}
	}
	if !plain {
		return nil, problem.Questionf("%s is of the plain sum over the steps: leave out the half-cycle correction", what)
	}
	return measure, err
}
