package model

import (
	"iter"
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
)

// A search finds the states that rules reach from the initial ones, breadth first.
type search struct {
	*evaluator
	condition *graph.Node // where, or nil
	found     *statespace.Set
	// restTo is where the rest of the current row leads, which is reached only
	// if something is left for it.
	restTo []float64
}

// reach gives the unit the states that can be reached, and each set of rules the
// capacity that its rows need.
func reach(w *workspace, where *graph.Node, from start, all ...*rules) {
	e := newEvaluator(w)
	s := &search{evaluator: e, condition: where, found: statespace.NewSet(w.space.Variables)}
	e.search, w.awaitsSearch = s, false
	if w.cuts == nil {
		if w.cuts = firstCuts(w.space.Variables, from.point); w.cuts != nil && from.weights != nil {
			s.coverWeights(from)
		}
	}
	s.seed(from)
	work := w.Work
	var g growth
	for i := range s.found.All(w.point()) {
		if i == maxStates {
			w.limitf(w.file.States.Pos, "the rules reach more than the limit of %d states: narrow the ranges", maxStates)
		}
		if !w.proceed() || !w.mayGrow(&g, s.found.Bytes()) || len(w.errs) > 0 && i > faultSample {
			break
		}
		for _, rs := range all {
			s.expand(rs)
		}
	}
	if w.fault() != nil {
		w.space = w.space.Subset(statespace.NewList(w.space.Variables))
		return
	}
	w.Work = work // the rows are evaluated again, and count then
	w.space = w.space.Subset(s.found.Sorted())
}

// seed adds the initial states or, if they are not stated, the lowest one.
func (s *search) seed(from start) {
	if from.point != nil {
		if s.add(from.point); s.found.Len() == 0 {
			from.leftOut(s.workspace)
		}
		return
	}
	if points := statespace.Combinations(s.box()); from.weights != nil && points > maxPoints {
		s.limitf(from.pos, "initial would be tried in %.6g combinations of the variables, past the limit of %d: start in one state", points, maxPoints)
		return
	}
	for range s.weigh(from.weights) {
		if s.found.Add(s.point()); from.weights == nil {
			break
		}
	}
	switch {
	case s.found.Len() > 0 || s.fault() != nil:
	case from.weights != nil:
		from.noMass(s.workspace, 0)
	default:
		s.errs.Addf(s.file.Where.Pos, "where holds in no state: it says which states to keep")
	}
}

// weigh visits the points within the cuts that where allows and that have weight,
// in order, and yields that. Without a formula every point has the weight 1.
func (s *search) weigh(weights *formula) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for range statespace.Points(s.box(), s.point()) {
			if s.Work++; !s.proceed() || len(s.errs) > 0 {
				return
			}
			var weight dual
			switch {
			case s.cuts.Beyond(s.point()) || !s.allows(s.point()):
			case weights == nil:
				weight.value.constant = 1
			case !s.evaluate(&weight, weights):
				return
			}
			if !weight.zero() && !yield(weight.value.constant) {
				return
			}
		}
	}
}

// expand adds the states that rules lead to from the current one.
func (s *search) expand(rs *rules) {
	s.clearRow()
	s.restTo = s.restTo[:0]
	if !rs.withinLimits(s.evaluator) || !rs.row(s.evaluator) {
		return
	}
	for _, move := range s.row {
		if rs.shape.terms += len(move.value.terms); move.to < 0 {
			rs.shape.entries++
		}
	}
	if len(s.restTo) > 0 {
		if excess := s.excess(s.row, 1); !excess.zero() {
			s.add(s.restTo)
		}
	}
}

// visit notes the destination of a move, and reports whether it is a state.
func (s *search) visit(move *entry, point []float64) bool {
	if move.to = -1; move.rest {
		s.restTo = append(s.restTo[:0], point...)
		return s.allows(point)
	}
	return s.add(point)
}

func (s *search) add(point []float64) bool {
	ok := s.allows(point)
	if ok {
		s.found.Add(point)
	}
	return ok
}

// allows reports whether where holds at a point.
func (s *search) allows(point []float64) bool {
	if s.condition == nil {
		return true
	}
	var current [statespace.MaxVariables]float64
	copy(current[:], s.point())
	copy(s.point(), point)
	x := s.Eval(s.condition)
	if math.IsNaN(x) && s.first(s.file.Where.Pos, "undefined") {
		s.errs.Add(s.Diagnose(s.condition, " for "+s.space.PointName(point)))
	}
	copy(s.point(), current[:])
	return x != 0 && !math.IsNaN(x)
}
