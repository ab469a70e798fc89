package asymptotic

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/remainder"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A lawAnchor is an anchor with its expansion of the law.
type lawAnchor struct {
	*remainder.Anchor
	x        *expansion.Expansion
	clock    float64
	roundoff float64 // relative, of a law
	// scale is the norm to which the error of an iterative solve is relative, if
	// its solution is smaller.
	scale float64
}

// A column is a reward at one time, ready to be paired with the terms of a law.
type column struct {
	g              *frozen.Generator
	values, slopes []float64
	// distance is how far each value is from the mean under π.
	distance []float64
	scale    float64 // half the span
}

// newColumn evaluates a reward at a clock time.
func newColumn(g *frozen.Generator, reward int, clock float64) (column, error) {
	c, theta := column{g: g, values: g.Pool.Get(), distance: g.Pool.Get()}, g.Chain.Theta(clock)
	if err := g.Chain.Rewards[reward].Running.At(c.values, theta); err != nil {
		return c, err
	}
	c.scale = vec.Span(c.values) / 2
	mean := vec.Dot(g.Pi(), c.values)
	for i, v := range c.values {
		c.distance[i] = math.Abs(v - mean)
	}
	if g.Chain.Tangent == nil {
		return c, nil
	}
	c.slopes = g.Pool.Get()
	return c, g.Chain.Tangent.Rewards[reward].Running.At(c.slopes, theta)
}

func (c column) release() { c.g.Pool.Put(c.values, c.slopes, c.distance) }

// term returns term d of the column's expectation, for a law that has reached that order.
func (c column) term(law *expansion.Law, d int) summation.Term {
	p := law.Terms[0][d]
	t := summation.Term{Value: vec.Dot(p, c.values), Norm: law.Norms[d]}
	if c.slopes != nil {
		t.Slope = vec.Dot(law.Terms[1][d], c.values) + vec.Dot(p, c.slopes)
	}
	if c.g.Irreducible() {
		t.Size = vec.AbsDot(p, c.distance)
	} else { // mass may yet arrive where there is none
		t.Size = t.Norm * c.scale
	}
	return t
}

// An expectation is the sequence for a reward under a law.
type expectation struct {
	*remainder.Window
	anchor *lawAnchor
	law    *expansion.Law
	column column
	// clip asks for a law without the negative masses that a partial sum can have.
	clip bool
}

func (e *expectation) Term(ctx context.Context, k int) (summation.Term, error) {
	if err := e.law.Extend(ctx, k); err != nil {
		return summation.Term{}, err
	}
	return e.column.term(e.law, k), nil
}

func (e *expectation) Scale() float64 { return e.column.scale }

func (e *expectation) Roundoff(terms []summation.Term) (value, norm float64) {
	// Rounding θ is like moving the clock, whose effect term 1 measures.
	a := e.anchor
	drift := 8 * problem.Ulp * math.Abs(a.clock) / a.Unit
	noise := a.roundoff + a.Residual()
	for k, t := range terms {
		value += noise * (t.Size + math.Abs(t.Value))
		norm += noise * t.Norm
		if k > 0 {
			value += drift * t.Size
			norm += drift * t.Norm
		}
	}
	solves := float64(len(terms) * (len(terms) + 1) / 2)
	coarse := solves * a.Residual() * a.scale
	return value + (a.Residual()+coarse)*e.column.scale, norm + coarse
}

func (e *expectation) ByState(order int, _ float64) []float64 {
	sum := make([]float64, len(e.column.values))
	for k := order; k >= 0; k-- {
		vec.Axpy(1, e.law.Terms[0][k], sum)
	}
	if e.clip {
		for i, mass := range sum {
			sum[i] = max(mass, 0)
		}
	}
	return sum
}
