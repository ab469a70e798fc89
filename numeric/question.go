package numeric

import (
	"cmp"
	"math"
	"reflect"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/periodic"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// A question is a measure and options, checked against a chain. It gives a
// problem for each ε.
type question struct {
	// base lacks what depends on ε: the absolute tolerances and the account of work.
	base    *problem.Problem
	measure Measure // never a pointer
	opt     Options // with the defaults filled in

	// These lists are as they were asked for, or nil.
	times, horizons, starts []float64
	until                   *float64 // the clock time at which the sums from the starts end

	fromStart, halfCycle bool
}

// chainOf returns a model's chain.
func chainOf(m Model) (*chain.Chain, error) {
	if v := reflect.ValueOf(m); m != nil && (v.Kind() != reflect.Pointer || !v.IsNil()) {
		if c := m.Chain(); c != nil && c.Pattern != nil {
			return c, nil
		}
	}
	return nil, problem.Questionf("there is no model")
}

// newQuestion checks a question about a model.
func newQuestion(m Model, measure Measure, opt Options) (*question, error) {
	c, err := chainOf(m)
	if err != nil {
		return nil, err
	}
	return ask(problem.New(c), measure, opt)
}

// ask is newQuestion on the chain of a blank problem, whose analysis it shares.
func ask(blank *problem.Problem, measure Measure, opt Options) (*question, error) {
	q, err := askOfChain(blank, opt)
	if err != nil {
		return nil, err
	}
	if q.measure, err = valueOf(measure); err != nil {
		return nil, err
	}
	if err := q.measure.(poser).pose(q); err != nil {
		return nil, err
	}
	switch p := q.base; {
	case len(p.Chain.Rewards) == 0:
		return nil, problem.Questionf("the model has no rewards: add one under rewards, or ask for a formula")
	case p.ByState != problem.NoVector: // the measure has chosen
	case opt.ByState && p.IsSum():
		p.ByState = problem.Values
	case opt.ByState:
		p.ByState = problem.Law
	}
	return q, nil
}

// askOfChain returns a question that has its options and no measure yet.
func askOfChain(blank *problem.Problem, opt Options) (*question, error) {
	opt, err := opt.resolve(blank.Chain)
	p := *blank
	p.Start, p.Tol, p.MaxMemory = opt.Start, opt.Tol, opt.MaxMemory
	p.Work.Progress = work.NewProgress(opt.Progress)
	return &question{base: &p, opt: opt}, err
}

// eachEps returns what a function finds for the problem of each ε in turn.
func eachEps[T any](q *question, find func(*problem.Problem) ([]T, error)) ([]T, error) {
	var all []T
	for i := range q.opt.Eps {
		p, err := q.problem(i)
		if err != nil {
			return nil, err
		}
		found, err := find(p)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
		p.Work.Progress.Report(1)
	}
	return all, nil
}

// problem returns the one for the i-th ε.
func (q *question) problem(i int) (*problem.Problem, error) {
	p, c := *q.base, *q.base.Chain
	p.Chain, c.Eps = &c, q.opt.Eps[i]
	p.Work = p.Work.Nth(i, len(q.opt.Eps))
	p.Work.Counter = new(work.Counter)
	// The periodic route takes a time modulo the period before it is rounded.
	if err := checkResolution(&c, p.Focus()); err != nil && (q.opt.Method != Auto || !periodic.TooLate(&p)) {
		return nil, err
	}
	if c.Eps == 0 && c.Events != nil {
		return nil, errFrozenEvents
	}
	p.AbsTol = slices.Repeat([]float64{q.opt.AbsTol}, len(c.Rewards))
	for k := 0; k < len(c.Rewards) && q.opt.AbsTol == 0; k++ {
		scale, err := rewardScale(&p, k)
		if err != nil {
			return nil, err
		}
		p.AbsTol[k] = defaultAbsTol * scale
	}
	return &p, nil
}

// rewardScale returns the largest size of a reward at the time that matters most.
func rewardScale(p *problem.Problem, reward int) (float64, error) {
	values := make([]float64, p.Chain.Len())
	var largest, weight float64
	r := &p.Chain.Rewards[reward]
	collected := p.Collected(r)
	for i, curve := range slices.Concat(collected, p.Paid(r)) {
		if err := curve.At(values, p.Chain.Theta(p.Focus())); err != nil && i < len(collected) {
			return 0, err
		} else if err != nil { // an event has to be defined only at its times
			clear(values)
		}
		// With open ranges the largest is wherever the cut happens to be.
		if lowest := slices.IndexFunc(values, func(x float64) bool { return x != 0 }); lowest >= 0 && p.Chain.Truncation() != nil {
			return math.Abs(values[lowest]), nil
		}
		largest = max(largest, vec.MaxAbs(values))
		for _, t := range curve.Terms {
			weight = max(weight, math.Abs(t.Weight))
		}
	}
	if p.Chain.Truncation() != nil { // the reward may begin beyond the cut
		return min(cmp.Or(weight, 1), 1), nil
	}
	// A reward that is switched off just then still has a scale.
	return cmp.Or(largest, weight), nil
}

func checkRate(alpha float64) error { return checkSize("the discount rate alpha", alpha) }

func checkSize(what string, x float64) error {
	if !problem.Finite(x) || x < 0 {
		return problem.Questionf("%s is %g: it must be a finite number, 0 or above", what, x)
	}
	return nil
}

// checkSpan checks a length of clock time.
func checkSpan(c *chain.Chain, what string, t float64) error {
	return cmp.Or(checkSize(what, t), checkClock(c, what, t))
}

func checkClock(c *chain.Chain, what string, t float64) error {
	switch {
	case !problem.Finite(t):
		return problem.Questionf("%s is %g: it must be a finite number", what, t)
	case c.Time == chain.Continuous:
		return nil
	case t != math.Trunc(t):
		return problem.Questionf("%s is %g, but the chain moves in discrete steps: give a whole number", what, t)
	case math.Abs(t) > problem.MaxSteps:
		return problem.Questionf("%s is %g, past the limit of 2^53 steps", what, t)
	}
	return nil
}

// checkResolution refuses a time so late that the rates swing between one
// float64 and the next few, which shows as a run of the shortest stretches.
func checkResolution(c *chain.Chain, clock float64) error {
	theta := c.Theta(clock)
	if !problem.Finite(theta) {
		return problem.Questionf("eps times the time %g overflows: lower one of them", clock)
	}
	for i := range c.Events {
		if e := &c.Events[i]; e.Every > 0 && e.Every < 4*e.Slack(theta, 0) {
			return problem.Questionf("at time %g a float64 is too coarse to tell the times of %s apart: ask for an earlier time", clock, e.Name)
		}
	}
	if math.Abs(theta) < 1e9 {
		return nil
	}
	const run, shortest = 4, 0x1p11 * problem.Ulp
	for range run {
		end := chain.Reach(theta, theta*(1-2*shortest), &c.Rates).End
		if math.Abs(end-theta) > shortest*math.Abs(theta) {
			return nil
		}
		theta = end
	}
	return problem.Questionf("at time %g a float64 is too coarse to follow the rates: ask for an earlier time, such as the same hour of an earlier cycle", clock)
}
