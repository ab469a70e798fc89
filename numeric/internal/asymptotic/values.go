package asymptotic

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/remainder"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A valueAnchor is the anchor for the values at one time.
type valueAnchor struct {
	*remainder.Anchor
	clock      float64
	expansions map[int]*expansion.Expansion // by reward; nil if they are not to be kept
}

func (j *job) valueAnchor(ctx context.Context, g *frozen.Generator, clock float64) (*valueAnchor, error) {
	a, err := j.anchor(ctx, g, clock, false)
	return &valueAnchor{Anchor: a, clock: clock}, err
}

// values returns the sequence for a reward that is collected for a length of time.
func (a *valueAnchor) values(ctx context.Context, p *problem.Problem, reward int, length float64, undamped bool) (*values, error) {
	x := a.expansions[reward]
	if x == nil {
		x = a.ExpandValues(reward)
	}
	if a.expansions != nil {
		a.expansions[reward] = x
	}
	if err := x.Extend(ctx, 0); err != nil {
		return nil, err
	}
	s := &values{p: p, anchor: a, x: x, speed: 1}
	s.Values = a.Future(p, x, reward, remainder.Span{From: a.clock, Length: length, Undamped: undamped})
	if a.Chain.Eps != 0 {
		s.speed = p.Chain.Eps / a.Chain.Eps
	}
	return s, nil
}

// values is the sequence μ v[k,0].
type values struct {
	*remainder.Values
	p      *problem.Problem
	anchor *valueAnchor
	x      *expansion.Expansion
	speed  float64 // ε over that of the expansion
}

func (s *values) release() {
	s.Release()
	if s.anchor.expansions == nil {
		s.x.Release()
	}
}

func (s *values) Term(ctx context.Context, k int) (summation.Term, error) {
	if err := s.x.Extend(ctx, k); err != nil {
		return summation.Term{}, err
	}
	v, power := s.x.Cell(k, 0), math.Pow(s.speed, float64(k))
	t := summation.Term{Value: power * vec.Dot(s.p.Initial, v), Norm: power * vec.MaxAbs(v)}
	t.Size = t.Norm
	if len(s.x.Tracks) > 1 {
		t.Slope = power * vec.Dot(s.p.Initial, s.x.Tracks[1].Cell(k, 0))
	}
	if s.p.InitialSlope != nil {
		t.Slope += power * vec.Dot(s.p.InitialSlope, v)
	}
	return t, nil
}

func (s *values) Scale() float64 { return 1 }

func (s *values) Roundoff(terms []summation.Term) (value, norm float64) {
	x := s.x
	noise := x.Roundoff()
	// The corrections come from differences of values, and from θ as rounded.
	lost := 8 * problem.Ulp * math.Abs(s.anchor.clock) / x.Unit
	if !x.Refined {
		lost += 4 * problem.Ulp * x.Stiffness()
	}
	for k, t := range terms {
		norm += noise * t.Norm
		if k > 0 {
			norm += lost * t.Norm
		}
	}
	return norm, norm
}

// ByState sums the vectors. What value has beyond them is the same from every
// state: a part that is earned after the start is forgotten.
func (s *values) ByState(order int, value float64) []float64 {
	sum := make([]float64, len(s.p.Initial))
	for k := order; k >= 0; k-- {
		vec.Axpy(math.Pow(s.speed, float64(k)), s.x.Cell(k, 0), sum)
	}
	if problem.Finite(s.p.Horizon()) {
		floats.AddConst(value-vec.Dot(s.p.Initial, sum), sum)
	}
	return sum
}
