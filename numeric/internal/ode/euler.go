package ode

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// The Euler steps of length h, with the numbers as they stand:
//
//	explicit   x ← x (I + hA)
//	implicit   x ← x (I - hA)⁻¹.
//
// The explicit one with h = 1 is the step of a discrete chain. The implicit one
// solves with an M-matrix, so it is stable however stiff the chain. Without
// sources the backward equation loses its c, as the equation of an error does.

func (s *system) explicit(x State, h float64, sources bool) {
	s.Meter.Do(work.Products, s.columns*(2*s.tracks-1), s.cost.product)
	if !s.Backward {
		s.integrate(x, h)
	}
	for c := range s.columns {
		if s.tracks > 1 {
			s.multiply(x.Vector(1, c), h)
			s.addTangent(x.Vector(1, c), x.Vector(0, c), h)
		}
		s.multiply(x.Vector(0, c), h)
	}
	if s.Backward && sources {
		s.addSources(x, h)
	}
}

// implicit follows factor(h).
func (s *system) implicit(x State, h float64, sources bool) {
	s.Meter.Do(work.Solves, s.vectors(), s.cost.solve)
	if s.Backward && sources {
		s.addSources(x, h)
	}
	for c := range s.columns {
		s.solve(x.Vector(0, c), h)
		if s.tracks > 1 {
			s.Meter.Do(work.Products, 1, s.cost.product)
			s.addTangent(x.Vector(1, c), x.Vector(0, c), h)
			s.solve(x.Vector(1, c), h)
		}
	}
	if !s.Backward {
		s.integrate(x, h)
	}
}

// integrate adds h x c to the integrals.
func (s *system) integrate(x State, h float64) {
	for t := range s.tracks {
		q := x.Integrals(t)
		for k := range q {
			q[k] += h * vec.Dot(x.Vector(t, 0), s.integrands[0][k])
			if t > 0 {
				q[k] += h * vec.Dot(x.Vector(0, 0), s.integrands[1][k])
			}
		}
	}
}

// addSources adds h c to the backward vectors.
func (s *system) addSources(x State, h float64) {
	for t := range s.tracks {
		for k, c := range s.integrands[t] {
			vec.Axpy(h, c, x.Vector(t, k))
		}
	}
}

// multiply multiplies one vector by I + hA.
func (s *system) multiply(x []float64, h float64) {
	p, off, kill, next := s.Chain.Pattern, s.off[0], s.kill[0], s.scratch
	gain, keep := h*s.beta, 1-h*s.leak
	if s.discrete && h == 1 {
		keep = s.beta
	}
	if s.Backward {
		p.MulVec(next, off, x)
		for i, v := range x {
			x[i] = keep*v + gain*(next[i]-kill[i]*v)
		}
		return
	}
	clear(next)
	for i, mass := range x {
		if math.Abs(mass) < tiny {
			continue
		}
		moving := gain * mass
		out := moving * kill[i]
		cols := p.Col[p.Start[i]:p.Start[i+1]]
		for e, a := range off[p.Start[i]:][:len(cols)] {
			flow := moving * a
			next[cols[e]] += flow
			out += flow
		}
		// A state that is left for certain keeps no rounding error.
		if stay := keep*mass - out; math.Abs(stay) > 4*ulp*math.Abs(out) {
			next[i] += stay
		}
	}
	copy(x, next)
}

// addTangent adds to dst the product of x with h times the derivative of A.
func (s *system) addTangent(dst, x []float64, h float64) {
	if s.Backward {
		s.Chain.Pattern.MulVec(s.scratch, s.off[1], x)
	} else {
		s.Chain.Pattern.VecMul(s.scratch, s.off[1], x)
	}
	for i, v := range x {
		dst[i] += h * s.beta * (s.scratch[i] - s.kill[1][i]*v)
	}
}

// solve multiplies one vector by (I - hA)⁻¹.
func (s *system) solve(x []float64, h float64) {
	vec.Scale(x, 1/(h*s.beta), x)
	if s.Backward {
		s.factors.lu.Solve(x)
	} else {
		s.factors.lu.SolveRow(x)
	}
}

// factors are those of I - hA = hβ (diag(slack) - L), where slack is
// (1/h + leak)/β plus the rate into the stopped states.
type factors struct {
	plan       *factor.Plan
	lu         factor.LU
	off, slack []float64
	step       float64 // h, or 0 if they hold nothing
	// constant says that the entries were the same for the last two steps.
	constant bool
}

// factor prepares the implicit step, unless the factors are for the same matrix.
func (s *system) factor(ctx context.Context, h float64) error {
	f := &s.factors
	if f.lu == nil {
		f.lu, f.off, f.slack = f.plan.New(), vec.Make[float64](len(s.off[0])), vec.Make[float64](s.n)
	}
	f.constant = slices.Equal(s.off[0], f.off)
	same, shift := f.constant && f.step != 0, (1/h+s.leak)/s.beta
	for i, rate := range s.kill[0] {
		if slack := rate + shift; slack != f.slack[i] {
			f.slack[i], same = slack, false
		}
	}
	if f.step = h; same {
		return nil
	}
	copy(f.off, s.off[0])
	err := f.lu.Factor(ctx, f.off, f.slack)
	// A short step needs no more than a few sweeps, whatever the plan.
	s.cost.factor, s.cost.solve = f.plan.CostOf(f.lu)
	s.Meter.Do(work.Factorizations, 1, s.cost.factor)
	if err != nil {
		f.step = 0
	}
	return err
}

// nearlyFactored says that the factors are near enough to those for an implicit
// step to iterate with, but are not the very same.
func (s *system) nearlyFactored(h float64) bool {
	const within = 0.3 // about the factor by which an iteration then cuts the error
	f := &s.factors
	if math.Abs(h-f.step) > within*h {
		return false
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= within*max(a, 0.1/h) }
	for i, rate := range s.kill[0] {
		if rate > 0 && !near(rate+1/h, f.slack[i]) {
			return false
		}
	}
	return slices.EqualFunc(s.off[0], f.off, near) && (h != f.step || !slices.Equal(s.off[0], f.off))
}
