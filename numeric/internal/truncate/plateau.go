package truncate

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// acceptPlateau lets a round fit although its mass stays at a cut, if the answers
// have stopped changing over three rounds and do not depend on what the chain does
// there. The error is then twice the changes, plus the distance to the other
// treatment of the cut: to stop there in place of turning back, or the reverse.
//
// Where only a target ends the sum, turning back is no test, as it makes the hit
// certain. The answers rise to the whole chain's, and the plateau is in doubt only if
// the paths that leave may return under later rates.
func (g *growth) acceptPlateau(ctx context.Context) error {
	const leastStates = 500 // where nothing else tests the plateau
	r, p := g.back(0), g.asked
	endless := p.Target != nil && p.Alpha == 0 && !problem.Finite(p.Horizon())
	cut := r.culprit()
	if g.back(1).answers == nil || g.back(2).answers == nil || r.answers == nil || p.ByState == problem.Law && !p.IsSum() || r.escape.timed ||
		r.tail(cut) < g.back(1).tail(cut)/2 || endless && r.states < leastStates {
		return nil
	}
	errs, ok := g.plateauErrors(nil)
	if ok && !endless {
		other, err := g.Check.Solve(ctx, r.box.otherTreatment())
		if err != nil {
			return err
		}
		errs, ok = g.plateauErrors(other)
	}
	if !ok {
		return nil
	}
	r.errors, r.fits = errs, true
	if endless && r.box.mayReturn(ctx, g.Check) {
		r.doubts = []problem.Doubt{{Cause: problem.MayReturn, Size: r.cuts[cut].Level, Detail: r.cuts[cut].Variable}}
	}
	return ctx.Err()
}

// mayReturn reports whether a path that has passed a cut may yet come to the target.
// It may if the rates do not repeat, or if within a few periods the hit is more
// likely when the chain turns back at the cuts than when it stops there.
func (b *box) mayReturn(ctx context.Context, check problem.Solver) bool {
	const periods = 3
	cycle := b.Chain.Cycle(b.Start)
	if unknown := !problem.Finite(cycle.Period) || problem.Finite(cycle.To); unknown || cycle.Period == 0 {
		return unknown
	}
	hit := chain.Reward{Running: chain.Curve{Const: make([]float64, b.Chain.Len())}, Terminal: chain.Curve{Const: make([]float64, b.Chain.Len())}}
	for i, in := range b.Target {
		if in {
			hit.Terminal.Const[i] = 1
		}
	}
	var found [2]problem.Answer
	for k, target := range [][]bool{b.Target, b.targetOrOutside()} {
		p := b.aside([]chain.Reward{hit}, 0).WithoutTangent()
		p.Tol, p.Target, p.Horizons = b.Tol/10, target, []float64{periods * cycle.Period}
		answers, err := check.Solve(ctx, p)
		if err != nil {
			return true
		}
		found[k] = answers[0][0]
	}
	return found[0].Value-found[1].Value > found[0].Error+found[1].Error+(1-routeShare)*b.Tol*found[1].Value
}

// plateauErrors returns the errors of the last round, and whether they all fit.
// The answers under the other treatment may be nil.
func (g *growth) plateauErrors(other [][]problem.Answer) (errs [][]triple, ok bool) {
	r, last, first := g.back(0), g.back(1), g.back(2)
	for i, answers := range r.answers {
		errs = append(errs, make([]triple, len(answers)))
		for k, a := range answers {
			recent, earlier := g.change(a, last.answers[i][k]), g.change(last.answers[i][k], first.answers[i][k])
			allowed, e := g.allowed(a, k), &errs[i][k]
			for part := range e {
				e[part] = 2 * (recent[part] + earlier[part])
			}
			if other != nil {
				e[value] += abs(a.Value - other[i][k].Value)
			}
			for _, m := range r.start {
				e[value] += 2 * g.weigh(r, m, i, k)[value]
			}
			// An answer that is nothing but small may be one that has yet to appear.
			if r.errors[i][k][value] > allowed[value] && r.sizes[k] != (size{}) && !(e[value] < g.asked.Tol*abs(a.Value)) {
				return nil, false
			}
			for part := range e {
				if e[part] > allowed[part] {
					return nil, false
				}
			}
		}
	}
	return errs, true
}

// otherTreatment returns the problem in which the chain turns back at the cuts if
// the sum has a target, and otherwise stays where it has passed one.
func (b *box) otherTreatment() *problem.Problem {
	p := with(b.Problem, len(b.Chain.Rewards), nil, 0).WithoutTangent()
	if p.ByState, p.Tol = problem.NoVector, p.Tol/10; p.Target != nil {
		return p
	}
	c := p.Chain
	c.Rates = problem.Zeroed(c.Rates, func(entry int) bool { return b.outside[c.Pattern.Row(entry)] })
	c.Surplus = chain.Curve{}
	return p
}
