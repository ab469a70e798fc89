package model

import (
	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// rules give the rows of a chain by saying what can happen in a state.
type rules struct {
	all     []*rule
	general []*rule
	from    map[float64][]*rule // those that apply at one value of the only variable
	start   source.Pos
	shape   layout
	// restMoves says that a move takes the rest, and so repeats the terms of the others.
	restMoves bool
	// looped says that some rule has a for.
	looped bool
}

type rule struct {
	origin
	given  *spec.Rule
	number int // among all that the compiler has seen
	sound  bool
	// The condition is tested before the loops unless it uses their variables.
	before, inside *graph.Node
	loops          []loop
	updates        []update
	weight         *formula // nil for rest
	earn           []*formula
}

type loop struct {
	slot   uint8
	lo, hi *graph.Node
}

type update struct {
	variable int
	value    *graph.Node
	pos      source.Pos
}

func compileRules(c *compiler, given []spec.Rule) *rules {
	rs := &rules{from: map[float64][]*rule{}, start: outside(c.file.Name), shape: layout{kind: ruled, earnings: len(c.earnings) + len(c.combinations)}}
	if len(given) > 0 {
		rs.start = given[0].Pos
	}
	for k := range given {
		r := compileRule(c, &given[k])
		rs.all = append(rs.all, r)
		rs.restMoves = rs.restMoves || r.weight == nil && r.moves()
		rs.looped = rs.looped || r.loops != nil
		if !r.given.From.Given() {
			rs.general = append(rs.general, r)
		} else if x, ok := c.valueNamed(r.given.From); ok {
			rs.from[x] = append(rs.from[x], r)
		} else {
			// No row can be judged without knowing where the rule applies.
			r.sound, rs.general = false, append(rs.general, r)
		}
	}
	return rs
}

// warnOfUnused points out the rules whose condition or range is a mistake, given
// the evaluator that has assembled them.
func (rs *rules) warnOfUnused(e *evaluator) {
	used := map[source.Pos]bool{} // a rule from several states stands several times
	for _, r := range rs.all {
		used[r.given.Pos] = used[r.given.Pos] || e.firing(r).applied
	}
	for _, r := range rs.all {
		if pos := r.given.Pos; !used[pos] {
			used[pos] = true
			e.warnf(pos, "the rule applies in no state: check its when, and that each range of for has its lower end first")
		}
	}
}

func compileRule(c *compiler, given *spec.Rule) *rule {
	r := &rule{origin: origin{pos: given.Weight.Pos}, given: given, number: c.rules, sound: true}
	c.rules++
	var locals graph.Deps
	structure := func(text spec.Text, what string) *graph.Node {
		n := c.structural(text, what, onState|locals)
		r.sound = r.sound && n != nil
		return n
	}
	number := func(text spec.Text) *formula {
		f := c.compileIn(text, locals)
		r.sound = r.sound && f != nil
		return f
	}
	for _, l := range given.For {
		variable := c.locals[syntax.Canonical(l.Name.Value)]
		r.loops = append(r.loops, loop{variable.Slot, structure(l.Lo, "the range of for"), structure(l.Hi, "the range of for")})
		locals |= variable.Deps
	}
	if given.When.Given() {
		if r.before = structure(given.When, "when"); r.before != nil && r.before.Deps&locals != 0 {
			r.before, r.inside = nil, r.before
		}
	}
	r.compileUpdates(c, locals)
	switch {
	case !isRest(given.Weight):
		r.weight = number(given.Weight)
	case c.file.Continuous && (r.moves() || given.Earn != nil):
		c.errs.Addf(r.pos, "rates need not add up to anything, so there is no rest: give the rate")
		r.sound = false
	}
	for _, p := range given.Earn {
		r.earnings = append(r.earnings, c.earning[syntax.Canonical(p.Name.Value)])
		r.earn = append(r.earn, number(p.Value))
	}
	for i, k := range c.combinations {
		if f := k.earnedBy(c, given.Earn, locals); f != nil {
			r.earnings, r.earn = append(r.earnings, len(c.earnings)+i), append(r.earn, f)
		}
	}
	return r
}

func (r *rule) compileUpdates(c *compiler, locals graph.Deps) {
	to, updates := r.given.To, r.given.Update
	if to.Given() && len(c.space.VariableNames()) == 1 {
		updates = []spec.Pair{c.onlyVariable(to)}
	} else if to.Given() {
		x, ok := c.valueNamed(to)
		r.updates, r.sound = []update{{0, c.Const(x), to.Pos}}, r.sound && ok
	}
	for _, u := range updates {
		var value *graph.Node
		k, ok := c.variableNamed(u.Name)
		if ok {
			value = c.restrict(c.lowerValue(&c.space.Variables[k], u.Value), u.Value.Pos, "to", onState|locals)
		}
		r.updates, r.sound = append(r.updates, update{k, value, u.Value.Pos}), r.sound && value != nil
	}
}

func (r *rule) moves() bool { return len(r.updates) > 0 }
