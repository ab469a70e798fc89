package model

import (
	"fmt"
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
)

// An evaluator evaluates formulas in one state after another, leaving time
// unknown unless it is asked about an instant.
type evaluator struct {
	*workspace
	instant bool
	state   int
	search  *search // nil once the states are known

	next     [statespace.MaxVariables]float64 // the destination of a move
	row      []*entry
	payments []dual // the storage of what the moves of the row earn

	firings []firing             // by the number of a rule
	idle    map[*graph.Node]bool // whether a factor is 0 at every time
}

func newEvaluator(w *workspace) *evaluator {
	return &evaluator{workspace: w, idle: map[*graph.Node]bool{}}
}

// faultSample is how many states are searched for other faults once there is one.
const faultSample = 10_000

// when words the instant, if there is one.
func (e *evaluator) when() string {
	if !e.instant || e.time == nil {
		return ""
	}
	return fmt.Sprintf(" at %v = %.10g", e.time, e.Time)
}

// where words the current state and instant.
func (e *evaluator) where() string { return " in state " + e.space.PointName(e.point()) + e.when() }

// states visits every state, until there are too many faults or too much work.
// Once the model is at fault it visits only a sample, in search of others.
func (e *evaluator) states(yield func(int) bool) {
	last := e.space.Len() - 1
	stride := last/faultSample + 1
	b := e.newBudget(e.space.Len())
	for i := 0; i <= last && e.affordable(&b, i); i++ {
		if len(e.errs) > 0 {
			i = min((i+stride-1)/stride*stride, last)
		}
		e.enter(i)
		if !yield(i) {
			return
		}
	}
}

func (e *evaluator) enter(i int) {
	e.clearRow()
	e.state, e.Vars[indexSlot] = i, float64(i)
	e.space.Point(i, e.point())
}

func (e *evaluator) clearRow() { e.row, e.terms, e.payments = e.row[:0], e.terms[:0], e.payments[:0] }

// number returns the value of a node that does not depend on time.
func (e *evaluator) number(n *graph.Node, pos source.Pos) (float64, bool) {
	x := e.Eval(n)
	if graph.Finite(x) {
		return x, true
	}
	e.undefined(n, pos)
	return 0, false
}

func (e *evaluator) undefined(n *graph.Node, pos source.Pos) {
	if e.first(pos, "undefined") {
		e.errs.Add(e.Diagnose(n, e.where()))
	}
}

// evaluate sets q to the value of a formula in the current state.
func (e *evaluator) evaluate(q *dual, f *formula) bool {
	if f == nil || !e.evaluateSeparated(&q.value, &f.value, f.pos) {
		return false
	}
	return f.slope.node == nil || e.evaluateSeparated(&q.slope, &f.slope, f.pos)
}

// evaluateSeparated sets the zero form f to the value of a separated formula.
func (e *evaluator) evaluateSeparated(f *form, p *separated, pos source.Pos) (ok bool) {
	if e.instant {
		f.constant, ok = e.number(p.node, pos)
		return ok
	}
	start := len(e.terms)
	for _, product := range p.products {
		weight := e.Eval(product.Weight)
		if size := math.Abs(weight); size < 1e-12 && (size == 0 || size <= graph.Roundoff*e.Magnitude(product.Weight)) {
			continue
		}
		culprit := product.Weight
		if graph.Finite(weight) {
			if culprit = e.add(f, weight, product.Factor); culprit == nil {
				continue
			}
		}
		// The fault may lie in a branch that only some times take.
		*f, e.terms = form{}, e.terms[:start]
		if p.node.Switches() {
			culprit = e.add(f, 1, p.node)
		}
		if culprit != nil {
			e.undefined(culprit, pos)
			return false
		}
		break
	}
	f.terms = e.terms[start:]
	return true
}

// add adds a product to the form being made. If the factor turns out to be
// undefined at every time, it returns that instead.
func (e *evaluator) add(f *form, weight float64, factor *graph.Node) (undefined *graph.Node) {
	if factor == nil {
		f.constant += weight
		return nil
	}
	if factor.Deps&graph.OnVars != 0 {
		factor = e.Substitute(factor, graph.OnVars)
	}
	if factor.Varies() {
		e.terms = append(e.terms, term{weight, factor})
		return nil
	}
	if f.constant += weight * e.Eval(factor); !graph.Finite(f.constant) {
		return factor
	}
	return nil
}
