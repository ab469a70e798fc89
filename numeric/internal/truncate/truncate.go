// Package truncate answers a problem on a chain with infinitely many states, by
// solving it on a [chain.Truncation] whose cuts it widens until they do not matter.
//
// The truncated chain and the whole one can be coupled so that they agree until
// the first move beyond a cut. As in the finite state projection, the error is
// therefore at most
//
//	P(such a move comes in time) × (the change that it makes to the reward).
//
// The first factor is computed (exit.go). The second is unknown where a reward has
// no bound, so the change in the answer from one cut to the next is measured too,
// and extrapolated in proportion to the mass near the cut (estimate.go).
package truncate

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Solver wraps the routes for finite chains. Both must take a problem that has
// no initial law.
type Solver struct {
	// Route answers the problem on each truncation.
	Route problem.Solver
	// Check answers the questions about the cuts, by any method.
	Check problem.Solver
	// Terms says that Route is the series alone. The frozen chain must then have a
	// stationary law, and each term is held to the tolerance.
	Terms bool
}

// Solve hands a problem on a whole chain straight to the route.
func (s Solver) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	if p.Chain.Truncation() == nil {
		return s.Route.Solve(ctx, p)
	}
	answers, _, err := s.Fit(ctx, p)
	return answers, err
}

// Fit solves a problem on a truncation, and returns as well the same problem on
// the chain that it came to. The target of that holds the states beyond the cuts.
func (s Solver) Fit(ctx context.Context, p *problem.Problem) ([][]problem.Answer, *problem.Problem, error) {
	g := &growth{Solver: s, asked: p, thresholds: p.Chain.Truncation().Thresholds(p.TargetText)}
	return g.run(ctx)
}

func (g *growth) run(ctx context.Context) ([][]problem.Answer, *problem.Problem, error) {
	for cuts := g.firstCuts(); ; {
		r, err := g.solveOn(ctx, cuts)
		if err == nil && !r.fits {
			if err = g.diagnose(ctx); err == nil && !r.fits {
				cuts, err = g.nextCuts()
			}
		}
		switch {
		case errors.Is(err, chain.ErrLimit) && len(g.rounds) > 0:
			return g.giveUp(ctx, err)
		case err != nil:
			return nil, nil, err
		case r.fits:
			return g.report(r), r.box.stopped(), nil
		}
	}
}

// Stationary returns the truncation of a problem's chain that holds the stationary
// law at a time, but for the tolerance.
func (s Solver) Stationary(ctx context.Context, p *problem.Problem, clock float64) (*chain.Chain, error) {
	p = p.Blank(p.Tol).WithoutTangent()
	p.Start, p.At, p.Initial, p.Chain.Initial, p.Chain.Periodic = clock, []float64{clock}, nil, nil, false
	g := &growth{Solver: s, asked: p, thresholds: p.Chain.Truncation().Thresholds(""), stationary: true}
	_, p, err := g.run(ctx)
	if err != nil {
		return nil, err
	}
	return p.Chain, nil
}

// A growth is the sequence of truncations tried for one problem.
type growth struct {
	Solver
	asked      *problem.Problem
	thresholds [][]float64 // by cut
	// stationary says that only the stationary law at the start is asked about.
	stationary bool
	// listed is the first truncation, whose states get the values by state.
	listed *chain.Chain
	rounds []*round
}

// A round is what one truncation has shown.
type round struct {
	box      *box // nil once there are later rounds
	previous *round
	cuts     chain.Cuts
	states   int

	// start is the mass of the initial law near each cut.
	start []mass
	// answers is nil if the box was plainly too small to be worth solving on.
	answers [][]problem.Answer
	// near is the mass near each cut, by point. In a sum it is a time.
	near [][]mass
	// exit is the probability of having passed each cut on the way, where near does
	// not show that, or nil if it has not been found.
	exit []mass
	// sizes are those of the rewards.
	sizes []size

	// errors are those of the truncation, by point and reward.
	errors [][]triple
	// excess is, by cut, its part of an error over what is allowed, at the worst.
	excess []float64
	fits   bool
	doubts []problem.Doubt

	escape escape
}

// back returns the round that came some rounds before the last, or nil.
func (g *growth) back(rounds int) *round {
	if i := len(g.rounds) - 1 - rounds; i >= 0 {
		return g.rounds[i]
	}
	return nil
}

// solveOn adds the round for some cuts.
func (g *growth) solveOn(ctx context.Context, cuts chain.Cuts) (*round, error) {
	p, err := g.widened(ctx, cuts)
	if err != nil {
		return nil, err
	}
	b := newBox(p, cuts)
	if g.listed == nil {
		g.listed = b.Chain
	}
	if b.ByState == problem.Values {
		b.list(g.listed)
	}
	r := &round{box: b, previous: g.back(0), cuts: cuts, states: b.Chain.Len()}
	if r.start, err = b.startMass(ctx, g.Check); err != nil {
		return nil, err
	}
	const crowded = 0.01 // of the initial law near a cut
	switch most := slices.MaxFunc(r.start, func(a, b mass) int { return cmp.Compare(a.band, b.band) }).band; {
	case g.stationary:
		r.fits = most <= b.Tol
	case most <= crowded && !b.lacksTarget():
		if err := g.answer(ctx, r); err != nil {
			return nil, err
		}
	}
	if last := g.back(0); last != nil {
		last.box = nil
	}
	g.rounds = append(g.rounds, r)
	return r, nil
}

// answer solves the problem in a round, and estimates the errors.
func (g *growth) answer(ctx context.Context, r *round) (err error) {
	if r.answers, r.near, err = r.box.solve(ctx, g.Route); err != nil {
		return err
	}
	r.sizes = r.box.sizes()
	if g.estimate(r); r.fits {
		return g.addExits(ctx, r)
	}
	return nil
}

// addExits completes the errors of a round, which may be the greater part of its cost.
func (g *growth) addExits(ctx context.Context, r *round) (err error) {
	if r.exit != nil || !r.box.hidesExits() {
		return nil
	}
	if r.exit, err = r.box.exitMass(ctx, g.Check, r.answers, g.allowedExit(r)); err == nil {
		g.estimate(r)
	}
	return err
}

// report returns the answers of a round, with the truncation in their errors.
func (g *growth) report(r *round) [][]problem.Answer {
	cut := problem.Truncation{States: r.states, Highest: r.box.highest}
	switch g.asked.ByState {
	case problem.Law:
		cut.Chain = r.box.Chain
	case problem.Values:
		cut.Chain = g.listed
	}
	for i, answers := range r.answers {
		for k := range answers {
			a, errs := &answers[k], r.errors[i][k]
			a.Truncation = new(cut)
			a.Truncation.Error = errs[value]
			met := a.Error <= g.asked.Goal(k, a.Value)
			a.Error += errs[value]
			a.ByStateError += errs[vector]
			if a.Slope != nil {
				a.Slope.Error += errs[slope]
			}
			// The route has aimed below the tolerance, and with a fixed order at none.
			within := a.Error <= g.asked.Goal(k, a.Value)
			a.Missed = !within && (a.Missed || met)
			if !r.fits && met && !within {
				a.Doubts = append(a.Doubts, problem.Doubt{Cause: problem.NarrowCut, Size: errs[value], Detail: r.cuts[r.culprit()].Variable})
			}
			if r.doubts != nil {
				a.Reliable, a.Doubts = false, append(a.Doubts, r.doubts...)
			}
		}
	}
	return r.answers
}

// giveUp ends a growth that has met a limit, with the last answers if their errors
// are known.
func (g *growth) giveUp(ctx context.Context, limit error) ([][]problem.Answer, *problem.Problem, error) {
	r := g.back(0)
	if g.roughlyKnown(r) && g.addExits(ctx, r) == nil && g.roughlyKnown(r) {
		return g.report(r), r.box.stopped(), nil
	}
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	c := r.cuts[r.culprit()]
	return nil, nil, chain.Limitf("%s has to be followed past %.0f, with more than %d states, and may grow without bound: "+
		"give it an upper end, or ask about a shorter time: %w", c.Variable, c.Level, r.states, limit)
}

// roughlyKnown reports whether the errors of a round are small enough to be believed.
func (g *growth) roughlyKnown(r *round) bool {
	const roughly = 0.01
	for i, answers := range r.answers {
		for k, a := range answers {
			if r.errors[i][k][value] > max(roughly*abs(a.Value), g.asked.AbsTol[k]) {
				return false
			}
		}
	}
	return r.answers != nil
}
