package model

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/driver"
	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/operators/chain"
)

// A firing is what an evaluator remembers of a rule.
type firing struct {
	applied bool
	to      int // the last destination, near which the next is looked for
}

func (e *evaluator) firing(r *rule) *firing {
	for len(e.firings) <= r.number {
		e.firings = append(e.firings, firing{})
	}
	return &e.firings[r.number]
}

func (rs *rules) layout() layout     { return rs.shape }
func (rs *rules) pos(int) source.Pos { return rs.start }

func (rs *rules) row(e *evaluator) bool {
	sound := true
	for _, r := range rs.general {
		sound = r.apply(e) && sound
	}
	if len(rs.from) > 0 {
		for _, r := range rs.from[e.Vars[firstStateSlot]] {
			sound = r.apply(e) && sound
		}
	}
	return sound
}

// apply adds the rule's moves to the current row, and reports whether it could.
func (r *rule) apply(e *evaluator) bool {
	if !r.sound {
		return false
	}
	if r.before != nil {
		if holds, ok := e.number(r.before, r.given.When.Pos); holds == 0 {
			return ok
		}
	}
	return r.loop(e, r.loops)
}

func (r *rule) loop(e *evaluator, loops []loop) bool {
	if len(loops) == 0 {
		return r.fire(e)
	}
	lo, okLo := e.number(loops[0].lo, r.given.Pos)
	hi, okHi := e.number(loops[0].hi, r.given.Pos)
	if !okLo || !okHi {
		return false
	}
	first, length := graph.Range(lo, hi)
	b := e.newBudget(int(length))
	for k := 0.0; k < length; k++ {
		e.Vars[loops[0].slot] = first + k
		e.Work += roundWork
		if !r.loop(e, loops[1:]) || !e.affordable(&b, int(k)+1) {
			return false
		}
	}
	return true
}

// fire adds one move. One that never happens may lead anywhere, so that a
// departure at rate n × μ needs no condition.
func (r *rule) fire(e *evaluator) bool {
	if r.inside != nil {
		if holds, ok := e.number(r.inside, r.given.When.Pos); holds == 0 {
			return ok
		}
	}
	e.firing(r).applied = true
	move := e.push(e.state, &r.origin)
	if move.rest = r.weight == nil; !move.rest {
		if !e.evaluate(&move.dual, r.weight) {
			return false
		}
		if move.zero() {
			e.pop()
			return true
		}
	}
	start := len(e.payments)
	for _, f := range r.earn {
		e.payments = append(e.payments, dual{})
		if !e.evaluate(&e.payments[len(e.payments)-1], f) {
			return false
		}
	}
	move.earned = e.payments[start:]
	return r.setDestination(e, move)
}

// setDestination gives a move its destination.
func (r *rule) setDestination(e *evaluator, move *entry) bool {
	if len(r.updates) == 0 {
		return true
	}
	point := e.next[:len(e.space.Variables)]
	copy(point, e.Vars[firstStateSlot:])
	for _, u := range r.updates {
		v := &e.space.Variables[u.variable]
		x, ok := e.number(u.value, u.pos)
		if !ok {
			return false
		}
		if point[u.variable], ok = v.Admits(x); !ok {
			return e.dropIfIdle(move) || e.outOfRange(u, x)
		}
	}
	if e.cuts != nil && !e.cuts.Allow(e.point(), point) {
		if e.file.Continuous { // where a move that stays is none
			e.pop()
		}
		return true
	}
	if e.search != nil {
		return e.search.visit(move, point) || e.dropIfIdle(move) || e.leftOut(r, point)
	}
	last := &e.firings[r.number].to
	var found bool
	if *last, found = e.space.Find(point, *last); found {
		move.to = int32(*last)
	}
	// The search has passed over only the moves that never happen.
	return found || e.dropIfIdle(move) || e.file.Reachable || e.leftOut(r, point)
}

// outOfRange reports an update to a value that its variable does not have.
func (e *evaluator) outOfRange(u update, x float64) bool {
	switch v := &e.space.Variables[u.variable]; {
	case !e.first(u.pos, "range"):
	case v.Labels() != nil:
		e.errs.Addf(u.pos, "the rule gives %s a value that it does not have%s: %s", v.Name, e.where(), v.Describe())
	default:
		e.errs.Addf(u.pos, "the rule sets %s to %.10g%s, but %s: add a when, or bound it with min, max or floor", v.Name, x, e.where(), v.Describe())
	}
	return false
}

// leftOut reports a move to a point that is no state.
func (e *evaluator) leftOut(r *rule, point []float64) bool {
	if e.first(r.given.Pos, "where") {
		e.errs.Addf(r.given.Pos, "the rule leads to %s%s, but where leaves that out: add a when", e.space.PointName(point), e.where())
	}
	return false
}

// dropIfIdle takes back the last move if it varies only in form, and is 0 at
// every time from 0 on, as min(n, staff(t)) is for n = 0.
func (e *evaluator) dropIfIdle(move *entry) bool {
	if move.rest || move.value.constant != 0 || move.value.fixed() {
		return false
	}
	for _, t := range move.value.terms {
		idle, known := e.idle[t.factor]
		if !known {
			var bounds [1]chain.Interval
			driver.Compile([]*graph.Node{t.factor}, nil).Enclose(bounds[:], 0, math.Inf(1))
			idle = bounds[0] == chain.Interval{}
			e.idle[t.factor] = idle
		}
		if !idle {
			return false
		}
	}
	e.pop()
	return true
}
