// Package asymptotic is the series route: the expansion in ε of Zheng, Honnappa
// and Glynn (arXiv:1805.01662), to any order.
//
// Each measure has a file, which reads its terms off the expansions of the law
// and of the values, and hands them to package summation as a sequence.
package asymptotic

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/remainder"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A Solver is the series route. Its zero value raises the order until the
// tolerance is met, with exact derivatives.
type Solver struct {
	// Order, if not nil, asks for the plain sum to that order.
	Order       *int
	Derivatives expansion.Derivatives
	// FromStart anchors an expectation or a cumulative reward at the start alone.
	FromStart bool

	// Tentative says that another route stands by. The series is given up early,
	// no doubt is explained, and a time where it does not apply has nil answers.
	Tentative bool
	// ValuesOnly leaves out the error of a sum of fixed order.
	ValuesOnly bool
	// Reference, if not nil, is a route against which doubtful sums are measured.
	Reference problem.Solver
	// Cache, if not nil, carries an anchor from one ε to the next.
	Cache *Cache
}

const (
	paperOrder   = 2  // at which finite differences stop unless told otherwise
	maxOpenOrder = 30 // the highest order that is chosen unasked

	// A third term past the order asked for is computed within lookaheadBudget.
	lookaheadBudget = 2e5
	// Where a step of the recurrence costs less than padeWorth, the direct method
	// is as cheap as the terms for a Padé approximant, and surer.
	padeWorth = 5e3
)

// FixedOrder returns the order that the series is to have, if that is settled.
func (s Solver) FixedOrder() (order int, fixed bool) {
	if s.Order != nil {
		return *s.Order, true
	}
	return paperOrder, s.Derivatives.Differences
}

// Solve sums the series. The problem has its initial law.
func (s Solver) Solve(ctx context.Context, p *problem.Problem) (_ [][]problem.Answer, err error) {
	defer vec.Recover(&err) // the direct method may still have room
	_, fixed := s.FixedOrder()
	if p.Since != nil {
		return problem.ByDifferences(ctx, p, fixed, s)
	}
	if p.IsSum() && p.Points() > 1 {
		return problem.EachPoint(ctx, p, func(ctx context.Context, p *problem.Problem) ([]problem.Answer, error) {
			answers, err := s.Solve(ctx, p)
			if err != nil {
				return nil, err
			}
			return answers[0], nil
		})
	}
	event, hasEvent := eventInSum(p)
	if hasEvent && s.Tentative {
		return make([][]problem.Answer, 1), nil
	}
	if answers, err := s.onLikelyStates(ctx, p); answers != nil || err != nil {
		return answers, err
	}
	if !s.affordsWhole(ctx, p) {
		return make([][]problem.Answer, p.Points()), nil
	}
	scale, err := parameterScale(p)
	if err != nil {
		return nil, err
	}
	j := &job{Solver: s, family: frozen.NewFamily(p), p: p, parameterScale: scale}
	sums, err := j.sums(ctx)
	if err == nil && hasEvent {
		distrust(sums[0], event, fixed)
	}
	if err == nil && s.Reference != nil {
		err = j.crossCheck(ctx, sums)
	}
	if err != nil {
		return nil, err
	}
	answers := make([][]problem.Answer, len(sums))
	for i, byReward := range sums {
		answers[i] = answersOf(byReward)
	}
	return answers, nil
}

func answersOf(sums []summation.Result) (answers []problem.Answer) {
	for _, sum := range sums {
		answers = append(answers, sum.Answer)
	}
	return answers
}

// A job is a solver at work on one problem.
type job struct {
	Solver
	p              *problem.Problem
	family         *frozen.Family
	parameterScale float64
	outflow        *outflow // nil on a whole chain
}

// sums returns those of the series by point, then reward.
func (j *job) sums(ctx context.Context) ([][]summation.Result, error) {
	var sums []summation.Result
	var err error
	switch p := j.p; {
	case !p.IsSum() && p.ByState == problem.Values:
		err = problem.Questionf("the series has forgotten the start, so it gives no expectation by starting state: use the auto or the direct method")
	case !p.IsSum():
		return j.transient(ctx)
	case p.Target != nil && problem.Finite(p.Horizon()):
		err = problem.Questionf("the series gives a hitting reward only without a horizon: use the auto or the direct method")
	case p.Target == nil && p.Alpha == 0:
		sums, err = j.cumulative(ctx)
	default:
		sums, err = j.discounted(ctx)
	}
	return [][]summation.Result{sums}, err
}

// stencil returns the way to take derivatives for the order asked for.
func (j *job) stencil(backward bool) expansion.Stencil {
	order, _ := j.FixedOrder()
	return j.Derivatives.Stencil(j.p, order, backward)
}

// anchor freezes the chain in g at a clock time, for a series that shares nothing with another.
func (j *job) anchor(ctx context.Context, g *frozen.Generator, clock float64, backward bool) (*remainder.Anchor, error) {
	return remainder.NewWorkspace(g, j.parameterScale).Anchor(ctx, j.p.Chain.Theta(clock), j.stencil(backward))
}

// sum sums the series of a reward. maxOrder caps an order that is left open.
func (j *job) sum(ctx context.Context, seq summation.Sequence, reward int, a *remainder.Anchor, maxOrder int) (summation.Result, error) {
	policy := summation.Policy{Tentative: j.Tentative, Tol: j.p.Tol, AbsTol: j.p.AbsTol[reward], ParameterScale: j.parameterScale}
	if j.p.ByState != problem.NoVector {
		policy.VectorTol = j.p.Tol
	}
	switch policy.Order, policy.Fixed = j.FixedOrder(); {
	case !policy.Fixed:
		policy.Order, policy.Resum = maxOrder, !j.Tentative || a.StepCost() > padeWorth
	case j.Derivatives.Differences || j.ValuesOnly:
	case float64(policy.Order+4)*a.StepCost() <= lookaheadBudget:
		policy.Lookahead = 3
	default:
		policy.Lookahead = 2
	}
	return summation.Sum(ctx, seq, policy)
}
