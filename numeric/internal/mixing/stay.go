package mixing

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

const (
	stayRounds = 4 // of policy iteration, which seldom takes more than two
	// A drift of leastDrift is proof enough. Where the times are so long that
	// rounding hides the drift, a round that adds less than settled is.
	leastDrift, settled = 0.1, 1.1
)

// LongestStay bounds the mean time until a chain with a target is stopped or
// discounted, from any state, however its rates move between lo and hi. It may be
// +Inf. The search starts from the factored chain g, and overwrites spare.
//
// The method is policy iteration: each entry gets its upper bound if it leads to a
// longer time u. If then no choice of rates lets u fall more slowly than at some
// drift, u/drift is a bound.
func LongestStay(ctx context.Context, g, spare *frozen.Generator, lo, hi []float64) float64 {
	u := g.Pool.Get()
	defer g.Pool.Put(u)
	var longest float64
	for round := 0; round <= stayRounds; round++ {
		for i := range u {
			u[i] = 1
		}
		g.Mask(u)
		g.Solve(u)
		before := longest
		if longest = vec.MaxAbs(u); !problem.Finite(vec.Sum(u)) || g.Residual() > leastDrift {
			break
		}
		drift := slowestRates(spare, u, lo, hi)
		switch {
		case drift > leastDrift:
			return longest / drift
		case round > 1 && longest < settled*before:
			return settled * longest
		case !problem.Finite(vec.Sum(spare.Off)) || spare.Refactor(ctx) != nil:
			return math.Inf(1)
		}
		g = spare
	}
	return math.Inf(1)
}

// slowestRates gives g the rates under which u falls most slowly, and returns the
// least rate at which it does.
func slowestRates(g *frozen.Generator, u, lo, hi []float64) (drift float64) {
	p, off, leak := g.Chain.Pattern, g.Rates(), g.Leak()
	clear(off)
	drift = 1
	for i, stopped := range g.Stopped {
		if stopped {
			continue
		}
		var fall, flow float64
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			gap := u[i] - u[p.Col[e]]
			if off[e] = max(lo[e], 0); gap < 0 {
				off[e] = max(hi[e], 0)
			}
			fall, flow = fall+off[e]*gap, flow+off[e]*u[i]
		}
		drift = min(drift, leak*u[i]+g.Beta*(fall-8*problem.Ulp*flow))
	}
	return drift
}
