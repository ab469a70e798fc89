package direct

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/sparse"
)

// An Equation says which Kolmogorov equation of a problem is wanted.
//
// A sum has an integrand for each reward: the running one, and the terminal one
// times the rate of arrival. Other problems have none.
type Equation struct {
	Backward bool
	// Stopped is nil, or includes the target: see [problem.Problem.Stopped].
	Stopped []bool
	// Columns is the least number of backward vectors.
	Columns int
	// Lost adds a last integrand, whose integral is the mass that has gone to the
	// stopped states or to the discount. It is summed without subtraction.
	Lost bool
	// Meter, if not nil, is shared with other work on the problem.
	Meter *work.Meter
}

// NewIntegrator returns one for an equation, with the [FirstTolerance].
func NewIntegrator(ctx context.Context, p *problem.Problem, eq Equation) *ode.Integrator {
	it := ode.New(systemOf(ctx, p, eq))
	it.Tol = FirstTolerance(p)
	return it
}

func systemOf(ctx context.Context, p *problem.Problem, eq Equation) ode.System {
	s := ode.System{
		Chain: p.Chain, Alpha: p.Alpha, Stopped: eq.Stopped, Backward: eq.Backward, Columns: eq.Columns,
		Plan: func() (*factor.Plan, error) { return p.Plan(ctx) }, Meter: eq.Meter,
	}
	if s.Meter == nil {
		s.Meter = p.Work.Meter()
	}
	tracks := tracksOf(p.Chain)
	var curves []*chain.Curve
	for _, track := range tracks {
		curves = append(curves, track.rates)
		for k := 0; k < len(track.rewards) && p.IsSum(); k++ {
			curves = append(curves, p.Collected(&track.rewards[k])...)
		}
	}
	s.Timeline = p.Timeline(curves...)
	s.Integrands = columnsOf(p, eq, p.Chain.Pattern, tracks, leak(p), func(r *chain.Reward) *chain.Curve { return &r.Running })
	if p.Chain.Events == nil || !p.IsSum() && !p.Moved() {
		return s
	}
	s.Calendar = p.Calendar(p.Start, eq.Backward)
	for i, e := range p.Chain.Events {
		if tracks[0].rates = &e.Step.Rates; len(tracks) > 1 {
			if tracks[1].rates = new(chain.Curve); i < len(p.Chain.Tangent.Events) {
				tracks[1].rates = &p.Chain.Tangent.Events[i]
			}
		}
		paid := func(r *chain.Reward) *chain.Curve { return r.PaidBy(i) }
		s.Events = append(s.Events, ode.Event{Payments: columnsOf(p, eq, e.Step.Pattern, tracks, 0, paid)})
	}
	return s
}

// columnsOf returns the integrands of the transitions, or the payments of an event,
// by track. earned picks their part of a reward, which may be nil.
func columnsOf(p *problem.Problem, eq Equation, pattern *sparse.Pattern, tracks []track, leak float64, earned func(*chain.Reward) *chain.Curve) (columns [2][]ode.Curve) {
	shared := sharedDrivers{}
	for t, track := range tracks {
		for k := 0; k < len(track.rewards) && p.IsSum(); k++ {
			b := newIntegrand(p, pattern, eq.Stopped, shared)
			if c := earned(&track.rewards[k]); c != nil {
				b.addColumn(c)
			}
			for order := 0; order <= t && p.Target != nil; order++ {
				b.addFlow(tracks[order].rates, p.Target, &tracks[t-order].rewards[k].Terminal)
			}
			columns[t] = append(columns[t], b.curve())
		}
		if eq.Lost {
			b := newIntegrand(p, pattern, eq.Stopped, shared)
			if t == 0 {
				b.addConstant(leak)
			}
			b.addFlow(track.rates, eq.Stopped, nil)
			columns[t] = append(columns[t], b.curve())
		}
	}
	return columns
}

// A track holds the numbers of a chain, or their derivatives.
type track struct {
	rates   *chain.Curve
	rewards []chain.Reward
}

func tracksOf(c *chain.Chain) []track {
	if c.Tangent == nil {
		return []track{{&c.Rates, c.Rewards}}
	}
	return []track{{&c.Rates, c.Rewards}, {&c.Tangent.Rates, c.Tangent.Rewards}}
}

// leak returns the share of the mass that the discount takes in a unit of time.
func leak(p *problem.Problem) float64 {
	if p.Discrete() {
		return -math.Expm1(-p.Alpha)
	}
	return p.Alpha
}
