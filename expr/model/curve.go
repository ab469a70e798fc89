package model

import (
	"slices"

	"github.com/slowchain/slowchain/expr/internal/driver"
	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
	"github.com/slowchain/slowchain/operators/chain"
)

// A vector is a curve and its derivative in the parameter, if there is one.
type vector struct{ value, slope chain.Curve }

// A curveBuilder writes a curve, element by element.
type curveBuilder struct {
	constants []float64
	terms     []chain.Term
	factors   graph.Set   // numbered as drivers
	last      *graph.Node // the factor last asked for
	driver    int32       // and its number
}

// A vectorBuilder writes a vector. Its slope is unused without a parameter.
type vectorBuilder struct {
	value, slope curveBuilder
	sloped       bool
}

// newVectorBuilder returns an empty builder with room for elements and terms.
func (e *evaluator) newVectorBuilder(elements, terms int) *vectorBuilder {
	d := &vectorBuilder{sloped: e.sloped}
	d.value.constants, d.value.terms = make([]float64, 0, elements), make([]chain.Term, 0, terms)
	if d.sloped {
		d.slope.constants = make([]float64, 0, elements)
	}
	return d
}

func (d *vectorBuilder) append(q *dual) {
	d.value.append(&q.value)
	if d.sloped {
		d.slope.append(&q.slope)
	}
}

func (d *curveBuilder) append(f *form) {
	for _, t := range f.terms {
		if t.factor != d.last {
			d.last = t.factor
			d.driver, _ = d.factors.Number(t.factor)
		}
		d.terms = append(d.terms, chain.Term{Index: int32(len(d.constants)), Driver: d.driver, Weight: t.weight})
	}
	d.constants = append(d.constants, f.constant)
}

func (d *vectorBuilder) clone() *vectorBuilder {
	c := &vectorBuilder{sloped: d.sloped}
	c.value.constants, c.slope.constants = make([]float64, len(d.value.constants)), make([]float64, len(d.slope.constants))
	c.value.add(&d.value)
	c.slope.add(&d.slope)
	return c
}

// add adds another curve of the same length.
func (d *curveBuilder) add(other *curveBuilder) {
	for i := range min(len(d.constants), len(other.constants)) {
		d.constants[i] += other.constants[i]
	}
	for _, t := range other.terms {
		t.Driver, _ = d.factors.Number(other.factors.Nodes()[t.Driver])
		d.terms = append(d.terms, t)
	}
}

// curve finishes the curve. The function describe words whom an element belongs to.
func (d *curveBuilder) curve(u *unit, describe func(element int) string) chain.Curve {
	if len(d.terms) == 0 {
		return chain.Curve{Const: d.constants}
	}
	terms := d.terms
	program := driver.Compile(d.factors.Nodes(), func(root int) string {
		first := slices.IndexFunc(terms, func(t chain.Term) bool { return int(t.Driver) == root })
		return describe(int(terms[first].Index))
	})
	if !u.file.Continuous {
		program.InSteps()
	}
	return chain.Curve{Const: d.constants, Terms: terms, Drivers: program}
}

// vector finishes a vector that has an element for each state.
func (d *vectorBuilder) vector(u *unit) vector {
	describe := inState(u.space)
	return vector{d.value.curve(u, describe), d.slope.curve(u, describe)}
}

// inState returns the function that ends a message about a state.
func inState(s *statespace.Space) func(int) string {
	return func(i int) string { return " in state " + s.Name(i) }
}

// tabulate evaluates a formula in every state.
func (e *evaluator) tabulate(f *formula) *vectorBuilder {
	if f == nil || !e.fits(e.vectorBytes(e.space.Len(), e.space.Len()*f.value.width())) {
		return new(vectorBuilder)
	}
	d := e.newVectorBuilder(e.space.Len(), e.space.Len()*f.value.width())
	for range e.states {
		var q dual
		e.evaluate(&q, f)
		d.append(&q)
	}
	return d
}

// width returns the most terms that the formula gives in one state.
func (p *separated) width() (terms int) {
	for _, product := range p.products {
		if product.Factor != nil {
			terms++
		}
	}
	return terms
}
