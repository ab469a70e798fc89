package numeric

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A question is a measure resolved against a chain, for one ε.
type question struct {
	chain   *chain.Chain // its Eps is the one in force
	measure Measure
	opt     Options // with the defaults filled in

	alpha   float64
	horizon float64 // from the start; +Inf if there is none
	target  []bool  // nil without a target
	// stopped marks the target, and the states whose value is 0 or cannot
	// matter. Their rows are left out of the value equation.
	stopped []bool

	initial      []float64
	initialSlope []float64 // nil if zero
	absTol       []float64 // by reward
	lever        float64   // a large change in the tangent's parameter

	// bare says that only the values of a series are wanted, and no estimate.
	bare bool

	progress progress
	*structure
}

// structure is what questions about one chain share, each part made on demand.
type structure struct {
	posed      *problem.Problem
	plan       func() (*factor.Plan, error)
	edges      func() *edges
	slopeEdges func() *edges
	// classes are the closed classes when every entry is positive.
	classes func() [][]int32
	// atZero holds the values anchored at θ = 0, while more ε are to come.
	atZero *valuation
}

func newStructure(ctx context.Context, c *chain.Chain, maxMemory int64) *structure {
	posed := problem.New(c)
	posed.MaxMemory = maxMemory
	return &structure{
		posed:      posed,
		plan:       func() (*factor.Plan, error) { return posed.Plan(ctx) },
		edges:      sync.OnceValue(func() *edges { return newEdges(c.Pattern, &c.Rates) }),
		slopeEdges: sync.OnceValue(func() *edges { return newEdges(c.Pattern, &c.Tangent.Rates) }),
		classes:    sync.OnceValue(func() [][]int32 { return c.Pattern.ClosedClasses(nil) }),
	}
}

// newQuestion checks a question and resolves it for the first ε asked for.
func newQuestion(ctx context.Context, m Model, measure Measure, opt Options) (*question, error) {
	c, opt, err := prepare(m, opt)
	if err != nil {
		return nil, err
	}
	q := &question{chain: c, opt: opt, horizon: math.Inf(1), structure: newStructure(ctx, c, opt.MaxMemory)}
	q.progress = newProgress(opt.Progress)
	if err := q.resolve(measure); err != nil {
		return nil, err
	}
	if len(c.Rewards) == 0 {
		return nil, errors.New("the model has no rewards: add one under rewards, or ask for a formula")
	}
	return q.withEps(ctx, opt.Eps[0])
}

// resolve checks the measure's own fields and takes them in.
func (q *question) resolve(measure Measure) error {
	q.measure = measure
	switch m := measure.(type) {
	case Transient:
		return q.checkTimes(m.At)
	case Cumulative:
		q.horizon = m.Horizon
		return checkSpan(q.chain, "the horizon", m.Horizon)
	case Discounted:
		q.alpha = m.Alpha
		if m.Horizon != 0 {
			q.horizon = m.Horizon
		} else if m.Alpha == 0 {
			return errors.New("without a horizon the discount rate alpha must be above 0")
		}
		if m.Alpha == 0 {
			q.measure = Cumulative{Horizon: m.Horizon}
		}
		return errors.Join(checkRate(m.Alpha), checkSpan(q.chain, "the horizon", m.Horizon))
	case Hitting:
		q.alpha = m.Alpha
		if err := checkRate(m.Alpha); err != nil {
			return err
		}
		var err error
		if q.target, err = q.chain.States.Select(m.Target); err == nil && !slices.Contains(q.target, true) {
			err = fmt.Errorf("the target %q holds no state, so it cannot be reached: widen it", m.Target)
		}
		return err
	}
	return fmt.Errorf("the measure is a %T: use a Discounted, Hitting, Transient or Cumulative value", measure)
}

func (q *question) checkTimes(times []float64) error {
	if len(times) == 0 {
		return errors.New("a transient expectation needs at least one time")
	}
	for _, t := range times {
		if err := checkClock(q.chain, "the time", t); err != nil {
			return err
		}
		if t < q.opt.Start {
			return fmt.Errorf("the time %g is before the start, %g: ask for a later time or start earlier", t, q.opt.Start)
		}
	}
	return nil
}

// withEps returns the same question for another ε.
func (q *question) withEps(ctx context.Context, eps float64) (*question, error) {
	c := *q.chain
	c.Eps = eps
	next := *q
	next.chain = &c
	if err := next.checkResolution(); err != nil {
		return nil, err
	}
	if err := next.setInitial(ctx); err != nil {
		return nil, err
	}
	if err := next.setStopped(); err != nil {
		return nil, err
	}
	if err := next.setLever(); err != nil {
		return nil, err
	}
	return &next, next.setAbsTol()
}

func (q *question) setInitial(ctx context.Context) error {
	c := q.chain
	q.initial, q.initialSlope = c.Initial, nil
	if c.Tangent != nil {
		q.initialSlope = c.Tangent.Initial
	}
	if c.Initial != nil {
		return nil
	}
	f := newFrozen(q, true)
	if err := f.moveTo(ctx, q.theta(q.opt.Start)); err != nil {
		return fmt.Errorf("the initial law is to be the stationary one, but %w", err)
	}
	q.initial = f.ergodic.Pi()
	if c.Tangent == nil {
		return nil
	}
	// From π L = 0, the derivative is π L' (Π - L)⁻¹.
	off := make([]float64, len(f.off))
	if err := c.Tangent.Rates.At(off, f.theta); err != nil {
		return err
	}
	q.initialSlope = make([]float64, c.Len())
	c.Pattern.VecMul(q.initialSlope, off, q.initial)
	f.solveRow(q.initialSlope)
	return nil
}

// focus returns the clock time that matters most: the last one asked for, or
// else the start.
func (q *question) focus() float64 {
	if m, ok := q.measure.(Transient); ok {
		return slices.Max(m.At)
	}
	return q.opt.Start
}

// setAbsTol scales the default by the largest reward.
func (q *question) setAbsTol() error {
	q.absTol = make([]float64, len(q.chain.Rewards))
	values := make([]float64, q.chain.Len())
	for i := range q.absTol {
		if q.absTol[i] = q.opt.AbsTol; q.opt.AbsTol > 0 {
			continue
		}
		var largest, weight float64
		for _, curve := range q.curves(&q.chain.Rewards[i]) {
			if err := curve.At(values, q.theta(q.focus())); err != nil {
				return err
			}
			largest = max(largest, vec.MaxAbs(values))
			weight = max(weight, floats.Max(append(heaviest(curve), 0)))
		}
		// A reward that is switched off just then still has a scale.
		q.absTol[i] = defaultAbsTol * cmp.Or(largest, weight)
	}
	return nil
}

// curves returns the parts of a reward that the measure collects.
func (q *question) curves(r *chain.Reward) []*chain.Curve {
	if q.target == nil {
		return []*chain.Curve{&r.Running}
	}
	return []*chain.Curve{&r.Running, &r.Terminal}
}

// keepCollected clears one of those parts in the states that do not collect it.
func (q *question) keepCollected(values []float64, part int) {
	for i, stopped := range q.stopped {
		if part == 0 && stopped || part == 1 && !q.target[i] {
			values[i] = 0
		}
	}
}

// goal returns the error that meets the tolerance for a value of a reward.
func (q *question) goal(reward int, value float64) float64 {
	return max(q.opt.Tol*math.Abs(value), q.absTol[reward])
}

func (q *question) theta(clock float64) float64 { return q.chain.Theta(clock) }

// forever returns the end of time in θ, which stands still if ε is 0.
func (q *question) forever() float64 {
	if q.chain.Eps == 0 {
		return 0
	}
	return math.Inf(1)
}

func (q *question) discrete() bool { return q.chain.Time == chain.Discrete }

// lag is how far the anchor of a law trails the clock: the law of X_n was made
// by the matrix of step n-1.
func (q *question) lag() float64 {
	if q.discrete() {
		return 1
	}
	return 0
}

// when words the time at θ for a message.
func (q *question) when(theta float64) string {
	if q.chain.Eps == 0 {
		return "θ = 0"
	}
	return fmt.Sprintf("time %.6g", theta/q.chain.Eps)
}
