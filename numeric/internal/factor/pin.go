package factor

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// unlikely is how many times likelier than the pinned state another may be.
const unlikely = 256

// pinLikely factors with a likely state pinned, and leaves a multiple of π in
// g.pi. The first guess is nearly always good. If not, the computed π shows a
// better state; and if the guess was too bad even for that, a search does.
func (g *Ergodic) pinLikely(ctx context.Context, off []float64) error {
	err := g.pinOrBetter(ctx, off, g.guess(off))
	if err == nil && g.Residual() <= converged {
		return nil
	}
	if singular := (*SingularError)(nil); err != nil && !errors.As(err, &singular) {
		return err
	}
	state, err := g.search(ctx, off)
	if err != nil {
		return err
	}
	return g.pinOrBetter(ctx, off, state)
}

func (g *Ergodic) pinOrBetter(ctx context.Context, off []float64, state int) error {
	if err := g.pin(ctx, off, state); err != nil {
		return err
	}
	if top, ratio := largest(g.pi); ratio > unlikely && g.Residual() <= converged {
		return g.pin(ctx, off, top)
	}
	return nil
}

// pin factors with a state pinned, and leaves π/π[state] in g.pi.
func (g *Ergodic) pin(ctx context.Context, off []float64, state int) error {
	p := g.plan.pattern
	weight := 0x1p40 * max(1, vec.Sum(off[p.Start[state]:p.Start[state+1]]))
	clear(g.slack)
	g.slack[state] = weight
	if err := g.lu.Factor(ctx, off, g.slack); err != nil {
		return err
	}
	clear(g.pi)
	g.pi[state] = weight
	g.lu.SolveRow(g.pi)
	if k, iterative := g.lu.(*krylov); iterative && !k.rescued {
		for i, v := range g.pi {
			g.pi[i] = max(v, 0)
		}
		return ctx.Err()
	}
	// Where π has underflowed it might rise again. If so, the time to come back
	// from there overflows. Direct methods have no more need of the slack.
	times := g.slack
	if slices.Contains(g.pi, 0) {
		fillWith(times, 1)
		g.lu.Solve(times)
	}
	if sum := vec.Sum(g.pi) + vec.Sum(times); math.IsInf(sum, 1) || math.IsNaN(sum) {
		return &SingularError{state}
	}
	return nil
}

// guess returns a state that is probably likely, for much less than a factorization.
func (g *Ergodic) guess(off []float64) int {
	if t, ok := g.lu.(*tridiagonal); ok {
		return t.mode(off)
	}
	// A jump takes about 20 ns.
	jumps := min(g.plan.factor/200, 2*float64(len(g.pi))+1000)
	spent, best := g.pi, 0
	clear(spent)
	for state, holding := range Path(g.plan.pattern, off, 0, int(jumps)) {
		if spent[state] += holding; spent[state] > spent[best] {
			best = state
		}
	}
	return best
}

// search returns the state in which the chain, started everywhere, spends the
// most time before it is killed at a tiny rate. That system is never singular.
func (g *Ergodic) search(ctx context.Context, off []float64) (state int, err error) {
	if g.plan.iterative {
		fillWith(g.slack, 0x1p-50*maxNorm(off))
		b, err := occupancy(ctx, &network{g.plan.pattern, off, g.slack})
		state, _ = largest(b.w)
		return state, err
	}
	fillWith(g.slack, 0x1p-800)
	if err := g.lu.Factor(ctx, off, g.slack); err != nil {
		return 0, err
	}
	fillWith(g.pi, 1)
	g.lu.SolveRow(g.pi)
	state, _ = largest(g.pi)
	return state, nil
}
