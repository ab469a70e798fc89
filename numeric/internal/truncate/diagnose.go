package truncate

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// Mass that stays near a cut as the cut moves out has one of four causes. The
// bulk of the law may lie further out, and then the growth goes on. The chain may
// explode, or drift away so that a law or a sum does not exist, which are errors.
// Or it may drift away without changing the answer, as for a probability of extinction.

const (
	// patience is the number of states that are tried before a chain is said to
	// drift away. A queue at a load of 0.9999 has shown its tail by then.
	patience = 1 << 17
	// shortPatience takes its place for an explosion, where each round follows the
	// chain through time at rates that grow faster than the cut.
	shortPatience = 1 << 12
)

// diagnose looks into a last round that does not fit. It may find that it does after all.
func (g *growth) diagnose(ctx context.Context) error {
	r := g.back(0)
	if r.box.lacksTarget() {
		if r.box.outside == nil || r.states >= patience && g.covers(r.cuts) {
			return problem.Questionf("the target %q holds no state that the chain reaches with %s up to %.0f: widen it",
				g.asked.TargetText, r.cuts[0].Variable, r.box.highest[0])
		}
		return nil
	}
	if err := g.checkExplosion(ctx); err != nil || len(g.rounds) < 3 || !g.covers(r.cuts) {
		return err
	}
	if err := g.acceptPlateau(ctx); err != nil || r.fits || r.states < patience {
		return err
	}
	return g.checkDrift()
}

// checkDrift returns an error if the mass beyond the cuts levels off. Where the bulk
// lies further out, it falls by more each time that a cut is doubled.
func (g *growth) checkDrift() error {
	p, r := g.asked, g.back(0)
	c := r.cuts[r.culprit()]
	switch endless := p.IsSum() && !problem.Finite(p.Horizon()); {
	case g.levelsOff(func(r *round, cut int) float64 { return r.start[cut].beyond }):
		law := "stationary"
		if p.Chain.Periodic {
			law = "periodic"
		}
		if r.answers != nil {
			return problem.Questionf("the expectation under the %s law seems to be infinite: the tail of %s still adds to it at %.0f; "+
				"ask for a reward that grows more slowly, or give %[2]s an upper end", law, c.Variable, c.Level)
		}
		return problem.Questionf("the chain has no %s law to start from: %s grows without bound, and its mass stays at the cut as far out as %.0f; "+
			"lower its load, give it an upper end, or start in a state", law, c.Variable, c.Level)
	case r.answers == nil || !endless && !g.Terms:
	case !g.levelsOff((*round).beyond):
	case !endless:
		return problem.Questionf("the series needs the frozen chain to have a stationary law, but %s grows without bound, and its mass stays at the cut as far out as %.0f: "+
			"use the auto method, without an order", c.Variable, c.Level)
	case p.Target != nil:
		return problem.Questionf("the sum up to the target seems to be infinite: %s may grow without bound, and the paths that pass %.0f still add to it; "+
			"give a horizon or a discount rate, or give %[1]s an upper end", c.Variable, c.Level)
	default:
		return problem.Questionf("the sum seems to be infinite: %s grows without bound faster than the discount, as far out as %.0f; "+
			"give a horizon or a higher discount rate", c.Variable, c.Level)
	}
	return nil
}

// levelsOff reports whether, over three rounds, a mass has fallen by ever less at
// every cut that is to blame, while the bound on the error has not fallen.
func (g *growth) levelsOff(beyond func(r *round, cut int) float64) bool {
	r, last, first := g.back(0), g.back(1), g.back(2)
	for k, blame := range r.blame() {
		if r.cuts[k].Axis == chain.Total && k != r.culprit() { // it only follows a variable
			continue
		}
		const noise = 1e-9
		now, before, earlier := beyond(r, k), beyond(last, k), beyond(first, k)
		grown := first.cuts[k] != last.cuts[k] && last.cuts[k] != r.cuts[k]
		if blame > 1 && !(grown && now > 0 && before-now <= max(earlier-before, 0)+noise*now) {
			return false
		}
	}
	if r.answers == nil || last.answers == nil {
		return r.tail(r.culprit()) >= leastFall*last.tail(r.culprit())
	}
	point := len(r.answers) - 1
	for k, a := range r.answers[point] {
		if r.errors[point][k][value] > g.allowed(a, k)[value] && g.bound(r, point, k)[value] >= leastFall*g.bound(last, point, k)[value] {
			return true
		}
	}
	return false
}

// An escape describes how the chain leaves a box.
type escape struct {
	rate float64 // the largest of a move out of it
	// timed says that the probability of leaving in time, and the mean time until
	// that or the end, have been found.
	timed                   bool
	probability, time, slop float64
}

// checkExplosion returns an error if the time to leave the box converges as the box
// grows. That takes rates that grow faster than the variable, as Σ 1/rate must be finite.
func (g *growth) checkExplosion(ctx context.Context) error {
	const superlinear, shrinking = 1.05, 0.9
	r, last := g.back(0), g.back(1)
	b := r.box
	if b.Discrete() || r.answers == nil || b.outside == nil || b.length() == 0 {
		return nil
	}
	r.escape.rate = b.exitRate()
	k := r.culprit()
	if last == nil || last.answers == nil || last.cuts[k] == r.cuts[k] || r.tail(k) < last.tail(k)/2 ||
		r.escape.rate < last.escape.rate*math.Pow(r.cuts[k].Width()/last.cuts[k].Width(), superlinear) {
		return nil
	}
	if err := b.timeEscape(ctx, g.Check, &r.escape); err != nil || r.states < shortPatience || len(g.rounds) < 3 || !g.covers(r.cuts) {
		return err
	}
	now, before, earlier := r.escape, last.escape, g.back(2).escape
	if before.timed && earlier.timed && now.probability > 0 && now.probability >= leastFall*before.probability &&
		now.time-before.time <= shrinking*(before.time-earlier.time)+now.slop {
		return problem.Questionf("the chain seems to explode: %s grows without bound in a finite time, and takes hardly longer to pass %.0f than %.0f; "+
			"give it an upper end, or rates that grow more slowly", r.cuts[k].Variable, r.cuts[k].Level, last.cuts[k].Level)
	}
	return nil
}

// exitRate returns the largest rate from within the cuts to beyond them, at a few times.
func (b *box) exitRate() (largest float64) {
	const samples = 4
	pattern, rates := b.Chain.Pattern, make([]float64, len(b.Chain.Pattern.Col))
	from, to := b.span()
	for j := 0.0; j <= samples && (j == 0 || b.Chain.Rates.Width() > 0); j++ {
		if b.Chain.Rates.At(rates, b.Chain.Theta(from+(to-from)*j/samples)) != nil {
			continue
		}
		for e, next := range pattern.Col {
			if b.outside[next] && rates[e] > largest && !b.outside[pattern.Row(e)] {
				largest = rates[e]
			}
		}
	}
	return largest
}

// timeEscape finds the probability of leaving the box before the problem ends, and
// the mean time until either.
func (b *box) timeEscape(ctx context.Context, check problem.Solver, e *escape) error {
	n := b.Chain.Len()
	clock := chain.Reward{Name: "time", Running: chain.Curve{Const: slices.Repeat([]float64{1}, n)}, Terminal: chain.Curve{Const: make([]float64, n)}}
	p := b.aside(append(b.indicators(true), clock), b.Tol*b.Tol).WithoutTangent()
	p.Tol, p.Alpha, p.Target, p.Horizons = 1e-6, b.Alpha, b.targetOrOutside(), []float64{b.length()}
	answers, err := check.Solve(ctx, p)
	if errors.Is(err, problem.ErrQuestion) { // the time is infinite, or the cut is never passed
		return nil
	} else if err != nil {
		return err
	}
	time := answers[0][len(b.cuts)]
	e.timed, e.time, e.slop = true, time.Value, 4*time.Error
	for _, a := range answers[0][:len(b.cuts)] {
		e.probability += a.Value
	}
	return nil
}
