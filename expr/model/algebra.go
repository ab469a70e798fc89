package model

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
)

// An algebra does arithmetic on forms, without allocating.
type algebra struct {
	graph.Builder
	sloped bool   // whether duals carry a derivative
	terms  []term // the storage of the current state's forms
	sum    sum
}

// A form is a function of time: a constant plus terms. Its terms are not
// changed, and last until the evaluator enters another state.
type form struct {
	constant float64
	terms    []term
}

// A term is a multiple of a formula of time alone.
type term struct {
	weight float64
	factor *graph.Node
}

// A dual is a dual number: a form and its derivative in the parameter.
type dual struct{ value, slope form }

func (f *form) fixed() bool { return len(f.terms) == 0 }
func (f *form) zero() bool  { return f.constant == 0 && f.fixed() }

func (q *dual) zero() bool { return q.value.zero() && q.slope.zero() }

// A sum adds up forms. What cancels but for roundoff comes out as exactly 0.
type sum struct {
	constant, magnitude float64
	terms               []term
	magnitudes          []float64
	index               map[*graph.Node]int // of terms, once there are many
}

// cancels allows for the roundoff in the terms of a sum as well as in adding them.
func cancels(total, magnitude float64) bool {
	return math.Abs(total) <= 2*graph.Roundoff*min(magnitude, math.MaxFloat64)
}

func (s *sum) add(weight float64, f *form) {
	s.addTerm(weight*f.constant, nil)
	for _, t := range f.terms {
		s.addTerm(weight*t.weight, t.factor)
	}
}

func (s *sum) addTerm(weight float64, factor *graph.Node) {
	if factor == nil {
		s.constant += weight
		s.magnitude += math.Abs(weight)
		return
	}
	i := s.find(factor)
	s.terms[i].weight += weight
	s.magnitudes[i] += math.Abs(weight)
}

// find returns the index of a factor's term, which it adds if need be.
func (s *sum) find(factor *graph.Node) int {
	const few = 8
	for i, t := range s.terms[:min(len(s.terms), few)] {
		if t.factor == factor {
			return i
		}
	}
	if len(s.terms) >= few {
		if i, ok := s.index[factor]; ok {
			return i
		}
		if s.index == nil {
			s.index = map[*graph.Node]int{}
		}
		s.index[factor] = len(s.terms)
	}
	s.terms, s.magnitudes = append(s.terms, term{0, factor}), append(s.magnitudes, 0)
	return len(s.terms) - 1
}

// take returns the total of the running sum, and empties it.
func (a *algebra) take() form {
	s := &a.sum
	var f form
	if !cancels(s.constant, s.magnitude) {
		f.constant = s.constant
	}
	start := len(a.terms)
	for i, t := range s.terms {
		if !cancels(t.weight, s.magnitudes[i]) {
			a.terms = append(a.terms, t)
		}
	}
	f.terms = a.terms[start:]
	if len(s.index) > 0 {
		s.index = nil
	}
	s.constant, s.magnitude, s.terms, s.magnitudes = 0, 0, s.terms[:0], s.magnitudes[:0]
	return f
}

// combine returns x f + y g.
func (a *algebra) combine(x float64, f *form, y float64, g *form) form {
	a.sum.add(x, f)
	a.sum.add(y, g)
	return a.take()
}

// scale returns c q.
func (a *algebra) scale(c float64, q *dual) dual {
	return dual{a.combine(c, &q.value, 0, &form{}), a.combine(c, &q.slope, 0, &form{})}
}

// cancel looks inside the factors of f for terms that cancel, as they do in
// 1 - p(t) - (1 - p(t)). It returns f as it is if that gains nothing.
func (a *algebra) cancel(f form) form {
	if f.fixed() {
		return f
	}
	a.sum.addTerm(f.constant, nil)
	for _, t := range f.terms {
		a.Work += int64(t.factor.Size)
		graph.Expand(t.factor, t.weight, a.sum.addTerm)
	}
	if g := a.take(); g.fixed() || g.constant == 0 && f.constant != 0 {
		return g
	}
	return f
}

// node returns f as one formula.
func (a *algebra) node(f *form) *graph.Node {
	parts := make([]*graph.Node, len(f.terms))
	for i, t := range f.terms {
		parts[i] = a.Mul(a.Const(t.weight), t.factor)
	}
	return a.Shift(a.Total(parts), f.constant)
}

// single returns the form with one term.
func (a *algebra) single(weight float64, factor *graph.Node) form {
	a.sum.addTerm(weight, factor)
	return a.take()
}

// gather returns f with at most one term, so that its products stay short.
func (a *algebra) gather(f form) form {
	if len(f.terms) == 0 || len(f.terms) == 1 && f.constant == 0 {
		return f
	}
	return a.single(1, a.node(&f))
}

// addProduct adds weight f g to the running sum.
func (a *algebra) addProduct(weight float64, f, g *form) {
	if f.constant != 0 {
		a.sum.add(weight*f.constant, g)
	}
	for _, s := range f.terms {
		a.sum.addTerm(weight*s.weight*g.constant, s.factor)
		for _, t := range g.terms {
			a.sum.addTerm(weight*s.weight*t.weight, a.Mul(s.factor, t.factor))
		}
	}
}

// product returns p q.
func (a *algebra) product(p, q *dual) (r dual) {
	a.addProduct(1, &p.value, &q.value)
	r.value = a.take()
	a.addProduct(1, &p.slope, &q.value)
	a.addProduct(1, &p.value, &q.slope)
	r.slope = a.take()
	return r
}

// quotient returns p / q, for a q that is gathered.
func (a *algebra) quotient(p, q *dual) (r dual) {
	r.value = a.divide(&p.value, &q.value)
	if a.sloped {
		a.sum.add(1, &p.slope)
		a.addProduct(-1, &r.value, &q.slope)
		numerator := a.take()
		r.slope = a.divide(&numerator, &q.value)
	}
	return r
}

func (a *algebra) divide(f, by *form) form {
	if by.fixed() {
		a.sum.add(1/by.constant, f)
		return a.take()
	}
	divisor := by.terms[0]
	if f.constant != 0 {
		a.sum.addTerm(f.constant/divisor.weight, a.Div(a.Const(1), divisor.factor))
	}
	for _, t := range f.terms {
		a.sum.addTerm(t.weight/divisor.weight, a.Div(t.factor, divisor.factor))
	}
	return a.take()
}
