package direct

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// factor prepares solves with diag(shift + kill) - L, for the given entries of
// L. It keeps the factors that it has if they are for the same matrix.
func (s *system) factor(ctx context.Context, off, kill []float64, shift float64) error {
	if s.lu == nil {
		plan, err := s.plan()
		if err != nil {
			return err
		}
		s.lu, s.held, s.slack = plan.New(), make([]float64, len(off)), make([]float64, s.n)
	}
	s.still = slices.Equal(off, s.held)
	same := s.still
	for i, rate := range kill {
		if slack := rate + shift; slack != s.slack[i] {
			s.slack[i], same = slack, false
		}
	}
	if same {
		return nil
	}
	copy(s.held, off)
	s.heldStep = 0
	err := s.lu.Factor(ctx, s.held, s.slack)
	// A short step needs no more than a few sweeps, whatever the plan.
	plan, _ := s.plan()
	s.cost.factor, s.cost.solve = plan.CostOf(s.lu)
	s.Spend(s.cost.factor)
	if err != nil {
		s.slack[0] = math.NaN()
	}
	return err
}

// factorStep prepares the implicit step: I - hA = hβ (diag((1/h + leak)/β + kill) - L).
func (s *system) factorStep(ctx context.Context, h float64) error {
	t := s.tracks[0]
	err := s.factor(ctx, t.off, t.kill, (1/h+s.leak)/s.beta)
	if err == nil {
		s.heldStep = h
	}
	return err
}

// nearly says that the factors in hand are near enough to those for an implicit
// step to iterate with, but are not the very same.
func (s *system) nearly(h float64) bool {
	const within = 0.3
	if math.Abs(h-s.heldStep) > within*h {
		return false
	}
	t := s.tracks[0]
	near := func(a, b float64) bool { return math.Abs(a-b) <= within*max(a, 0.1/h) }
	for i, rate := range t.kill {
		if rate > 0 && !near(rate+1/h, s.slack[i]) {
			return false
		}
	}
	return slices.EqualFunc(t.off, s.held, near) && (h != s.heldStep || !slices.Equal(t.off, s.held))
}

// solveRow sets x = x (I - hA)⁻¹, after factorStep.
func (s *system) solveRow(x []float64, h float64) {
	vec.Scale(x, 1/(h*s.beta), x)
	s.lu.SolveRow(x)
}

// solve sets x = (I - hA)⁻¹ x, after factorStep.
func (s *system) solve(x []float64, h float64) {
	vec.Scale(x, 1/(h*s.beta), x)
	s.lu.Solve(x)
}

// keep returns the diagonal of I + hA if no state were ever left.
func (s *system) keep(h float64) float64 {
	if s.discrete() && h == 1 {
		return s.beta
	}
	return 1 - h*s.leak
}

// stepRow sets x = x (I + hA).
func (s *system) stepRow(x []float64, h float64) {
	p, t, next := s.Chain.Pattern, s.tracks[0], s.scratch
	gain, keep := h*s.beta, s.keep(h)
	clear(next)
	for i, mass := range x {
		if math.Abs(mass) < tiny {
			continue
		}
		moving := gain * mass
		out := moving * t.kill[i]
		cols := p.Col[p.Start[i]:p.Start[i+1]]
		for e, a := range t.off[p.Start[i]:][:len(cols)] {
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

// tiny is a mass below which products would soon be subnormal, and slow.
const tiny = 0x1p-960

// step sets x = (I + hA) x.
func (s *system) step(x []float64, h float64) {
	t := s.tracks[0]
	s.Chain.Pattern.MulVec(s.scratch, t.off, x)
	gain, keep := h*s.beta, s.keep(h)
	for i, v := range x {
		x[i] = keep*v + gain*(s.scratch[i]-t.kill[i]*v)
	}
}

// addSlope adds h x A' to dst, where A' is the derivative of A in the parameter.
func (s *system) addSlope(dst, x []float64, h float64) {
	t := s.tracks[1]
	s.Chain.Pattern.VecMul(s.scratch, t.off, x)
	for i, mass := range x {
		dst[i] += h * s.beta * (s.scratch[i] - t.kill[i]*mass)
	}
}
