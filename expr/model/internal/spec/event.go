package spec

import (
	"go.yaml.in/yaml/v3"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// An Event is one item of events. It has either Every, perhaps with First, or At.
type Event struct {
	source.Pos
	Every, First Text
	At           []Text
	Moves        []Rule // with probabilities
}

// Rules returns those of the transitions, and then those of the events.
func (f *File) Rules() []Rule {
	all := f.Transitions[:len(f.Transitions):len(f.Transitions)]
	for _, e := range f.Events {
		all = append(all, e.Moves...)
	}
	return all
}

func (r *reader) event(n *yaml.Node) Event {
	if n.Kind == yaml.MappingNode && lookUp(n, "rate") != nil {
		r.fail(r.pos(n), "events happen at set times, and this is a rule with a rate; put it under transitions")
		return Event{}
	}
	f := r.fields(n, "an event", "a map such as {every: 24, moves: [...]}", eventKeys)
	e := Event{Pos: r.pos(n), Every: r.formula(f.node("every"), "every"), First: r.formula(f.node("first"), "first")}
	if f.has("at") {
		e.At = r.oneOrMore(f.node("at"), "at", "a time")
	}
	for _, move := range r.items(f.node("moves"), "moves", "a list of rules, such as [{from: worn, to: new}]") {
		e.Moves = append(e.Moves, r.rules(move, r.moveWeight)...)
	}
	switch {
	case n.Kind != yaml.MappingNode:
	case f.has("at") && f.has("every"):
		r.fail(f.pos("at"), "an event takes every or at, not both; write two events")
	case f.has("at") && f.has("first"):
		r.fail(f.pos("first"), "first goes with every; at lists all the times")
	case !f.has("at") && !f.has("every"):
		r.fail(e.Pos, "the event has no time; add every: 24, or at: [100, 250]")
	case !f.has("moves"):
		r.fail(e.Pos, "the event has no moves; note that each dash starts a new event")
	}
	return e
}

// moveWeight returns the probability of a move of an event.
func (r *reader) moveWeight(n *yaml.Node, f fields) Text {
	if f.has("rate") {
		r.fail(f.pos("rate"), "an event takes no time, so its moves have no rate; give prob, or put the rule under transitions")
	}
	if !f.has("prob") {
		return Text{r.pos(n), "1"}
	}
	return r.formula(f.node("prob"), "prob")
}
