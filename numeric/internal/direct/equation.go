package direct

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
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
	for t, track := range tracks {
		curves = append(curves, track.rates)
		for k := 0; k < len(track.rewards) && p.IsSum(); k++ {
			curves = append(curves, p.Collected(&track.rewards[k])...)
			b := newIntegrand(p, eq.Stopped)
			b.addColumn(&track.rewards[k].Running)
			for order := 0; order <= t && p.Target != nil; order++ {
				b.addFlow(tracks[order].rates, p.Target, &tracks[t-order].rewards[k].Terminal)
			}
			s.Integrands[t] = append(s.Integrands[t], b.curve())
		}
		if eq.Lost {
			b := newIntegrand(p, eq.Stopped)
			if t == 0 {
				b.addConstant(leak(p))
			}
			b.addFlow(track.rates, eq.Stopped, nil)
			s.Integrands[t] = append(s.Integrands[t], b.curve())
		}
	}
	s.Timeline = p.Timeline(curves...)
	return s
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
