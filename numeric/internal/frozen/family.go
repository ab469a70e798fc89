// Package frozen holds a chain still at one θ, and factors it.
//
// Notation follows package problem. The inverse of a frozen chain is
//
//	Z or D = (Π - L)⁻¹                  if it is ergodic, and otherwise
//	G or H = (I - βP)⁻¹ or (αI - Q)⁻¹   with the rows of the stopped states replaced by those of I.
package frozen

import (
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// A Family is what the frozen chains of one problem share. It is safe for
// concurrent use.
type Family struct {
	*problem.Problem
	// Stopped marks the states whose rows are left out of the value equation.
	// It is nil without a target.
	Stopped []bool
	// Edges and SlopeEdges are those of the rates and of their tangent, each
	// made on demand.
	Edges, SlopeEdges func() *Edges
}

// NewFamily returns the family of a problem. One with a target needs its initial law.
func NewFamily(p *problem.Problem) *Family {
	c := p.Chain
	f := &Family{
		Problem:    p,
		Edges:      sync.OnceValue(func() *Edges { return newEdges(c.Pattern, &c.Rates) }),
		SlopeEdges: sync.OnceValue(func() *Edges { return newEdges(c.Pattern, &c.Tangent.Rates) }),
	}
	if p.Target != nil {
		f.Stopped = p.Stopped()
	}
	return f
}

// Ergodic returns storage for a frozen chain whose inverse is Z or D.
func (f *Family) Ergodic() *Generator {
	return &Generator{Family: f, Beta: 1, IsErgodic: true, Pool: &Pool{length: f.Chain.Len()}}
}

// Resolvent returns storage for a frozen chain whose inverse is G or H.
func (f *Family) Resolvent() *Generator {
	g := &Generator{Family: f, Beta: 1, Pool: &Pool{length: f.Chain.Len()}}
	if f.Discrete() {
		g.Beta = math.Exp(-f.Alpha)
	}
	return g
}

// Mask clears the stopped states of a vector.
func (f *Family) Mask(x []float64) {
	for i, stopped := range f.Stopped {
		if stopped {
			x[i] = 0
		}
	}
}

// KeepCollected clears a part of a reward in the states that do not collect it.
func (f *Family) KeepCollected(values []float64, part int) {
	for i, stopped := range f.Stopped {
		if part == problem.Running && stopped || part == problem.Terminal && !f.Target[i] {
			values[i] = 0
		}
	}
}

// WithInitial returns the problem with an initial law: its own, or if it has
// none the stationary law at the start.
func WithInitial(ctx context.Context, p *problem.Problem) (*problem.Problem, error) {
	if p.Initial != nil {
		return p, nil
	}
	c, sub := p.Chain, *p
	if c.Periodic {
		return nil, problem.Questionf("this question has no period to start from: give an initial state, or stationary")
	}
	g := (&Family{Problem: p}).Ergodic()
	if err := g.Factor(ctx, c.Theta(p.Start)); err != nil {
		return nil, fmt.Errorf("the initial law is to be the stationary one, but %w", err)
	}
	sub.Initial = g.Pi()
	if c.Tangent == nil {
		return &sub, nil
	}
	// From π L = 0, the derivative is π L' (Π - L)⁻¹.
	off := make([]float64, len(g.Off))
	if err := c.Tangent.Rates.At(off, g.Theta); err != nil {
		return nil, err
	}
	sub.InitialSlope = make([]float64, c.Len())
	c.Pattern.VecMul(sub.InitialSlope, off, sub.Initial)
	g.SolveRow(sub.InitialSlope)
	return &sub, nil
}
