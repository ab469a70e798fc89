package asymptotic

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/restrict"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// The series on the likely states of a large chain.
//
// A law p on a subset fails the equations of the whole chain by the flow
// F = Σ |p_i| out_i that was held back. The chain forgets a misplaced mass within
// the time T in which it returns to the likely states and mixes there. So F T
// bounds the mass that is misplaced, and F T times the span of a reward its error.

const (
	// The restriction may take up this share of the tolerance. A sum of fixed
	// order is often far inside the tolerance, so there the share is smaller.
	openShare, fixedShare = 0.25, 1e-5
	// termTol is the relative error that it may cause in a term of fixed order.
	termTol = 1e-6
	// outflowMargin covers a true outflow above that of the fitted law.
	outflowMargin = 8
	// attempts is the number of subsets that are tried before the whole chain.
	attempts = 2
)

// An outflow is that of a subchain.
type outflow struct {
	rates      *chain.Curve
	returnTime float64
}

// escape returns F T for the first terms of a law.
func (j *job) escape(a *lawAnchor, law *expansion.Law, clock float64, terms int) ([]float64, error) {
	rates := a.Pool.Get()
	defer a.Pool.Put(rates)
	if err := j.outflow.rates.At(rates, a.Chain.Theta(clock-a.Lag())); err != nil {
		return nil, err
	}
	escape := make([]float64, terms)
	for k := range escape {
		escape[k] = vec.AbsDot(law.Terms[0][k], rates) * (j.outflow.returnTime + a.Mixing().Length())
	}
	return escape, nil
}

// onLikelyStates returns the answers, or nil if the whole chain has to be solved.
func (s Solver) onLikelyStates(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	if s.FromStart || s.ValuesOnly || s.Derivatives.Differences {
		return nil, nil
	}
	region := restrict.Find(p)
	if region == nil {
		return nil, nil
	}
	r := restriction{Solver: s, whole: p, region: region}
	mass, ok := r.allowance()
	// The start is forgotten only once the chain has come to the likely states.
	r.missed = mass / outflowMargin
	if !ok || !(region.Entry(r.missed) < p.At[0]) {
		return nil, nil
	}
	flow := mass / (outflowMargin * 2 * region.ReturnTime())
	for range attempts {
		sub := region.Below(region.Level(flow))
		if sub == nil {
			break
		}
		answers, excess := r.solve(ctx, sub)
		if err := ctx.Err(); err != nil || excess <= 1 {
			return answers, err
		}
		flow /= outflowMargin * excess
	}
	return nil, nil
}

// A restriction is the series at work on the likely states of a problem.
type restriction struct {
	Solver
	whole  *problem.Problem
	region *restrict.Region
	spans  []float64 // of the rewards, over the whole chain and all the times
	missed float64   // the probability of not having come to the likely states
}

func (r *restriction) share() float64 {
	if r.Order != nil {
		return fixedShare
	}
	return openShare
}

// allowance sets the spans, and guesses how much mass may be misplaced.
func (r *restriction) allowance() (mass float64, ok bool) {
	p, c := r.whole, r.whole.Chain
	mass, column := r.share()*p.Tol, vec.Make[float64](c.Len())
	for k := range c.Rewards {
		reward := &c.Rewards[k].Running
		if reward.At(column, c.Theta(p.Focus())) != nil {
			return 0, false
		}
		lo, hi := reward.Enclose(c.Theta(p.At[0]), c.Theta(p.Focus()))
		span := slices.Max(hi) - slices.Min(lo)
		if r.spans = append(r.spans, span); span != 0 {
			mass = min(mass, r.share()*p.Goal(k, r.region.Mean(column))/span)
		}
	}
	return mass, mass > 0
}

// solve sums the series on a subchain, and returns by what factor too much flows
// out of it. That is +Inf if the whole chain may do better for another reason.
func (r *restriction) solve(ctx context.Context, sub *restrict.Subchain) (answers [][]problem.Answer, excess float64) {
	p, err := r.whole.On(sub.Chain)
	if err != nil {
		return nil, math.Inf(1)
	}
	p.Start = r.region.Entry(r.missed)
	if r.Order == nil {
		p.Tol, p.AbsTol = (1-openShare)*p.Tol, slices.Clone(p.AbsTol)
		vec.Scale(p.AbsTol, 1-openShare, p.AbsTol)
	}
	j := &job{Solver: r.Solver, p: p, family: frozen.NewFamily(p), outflow: &outflow{&sub.Outflow, r.region.ReturnTime()}}
	sums, err := j.transient(ctx)
	if err != nil {
		return nil, math.Inf(1)
	}
	for _, byReward := range sums {
		for k := range byReward {
			sum := &byReward[k]
			switch e := r.widen(sum, k, sub); {
			case problem.Settled([]problem.Answer{sum.Answer}):
				excess = max(excess, e)
			case !r.Tentative:
				return nil, math.Inf(1)
			}
		}
		answers = append(answers, answersOf(byReward))
	}
	return answers, excess
}

// widen makes a sum on a subchain into one on the whole chain, and returns the
// ratio of the error that this adds to what is allowed.
func (r *restriction) widen(sum *summation.Result, reward int, sub *restrict.Subchain) (excess float64) {
	p, span := r.whole, r.spans[reward]
	mass := r.missed + vec.Sum(sum.Escape)
	if sum.ByState != nil {
		sum.ByState, sum.ByStateError = sub.Spread(sum.ByState, p.Chain.Len()), sum.ByStateError+2*mass
		excess = 2 * mass / (r.share() * p.Tol)
	}
	if span == 0 {
		return excess
	}
	excess = max(excess, mass*span/(r.share()*p.Goal(reward, sum.Value)))
	for k := 0; r.Order != nil && k < len(sum.Terms); k++ {
		size := sum.Error // stands in for the next term, in case this one vanishes
		if k+1 < len(sum.Terms) {
			size = math.Abs(sum.Terms[k+1])
		}
		if e := sum.Escape[k] * span; e > 0 {
			excess = max(excess, e/max(termTol*max(size, math.Abs(sum.Terms[k])), fixedShare*p.AbsTol[reward]))
		}
	}
	sum.Error += mass * span
	return excess
}
