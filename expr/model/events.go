package model

import (
	"fmt"
	"slices"

	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/operators/chain"
)

// An event is one step of a discrete chain, which is taken at set times.
type event struct {
	pos   source.Pos
	times chain.Times
	rules *rules

	// These are set when it is assembled.
	moves   transitions
	explain func(theta float64) error
}

// asStep runs a stage as if time were discrete. Rules then give probabilities, and
// a formula that jumps at the time of an event has its value there despite rounding.
func (w *workspace) asStep(stage func()) {
	file, step := w.file, *w.file
	step.Continuous, w.file = false, &step
	stage()
	w.file = file
}

func compileEvents(c *compiler) (events []*event) {
	for _, given := range c.file.Events {
		v := &event{pos: given.Pos, times: compileTimes(c, given)}
		c.asStep(func() { v.rules = compileRules(c, given.Moves) })
		v.rules.shape.kind = ofEvent
		events = append(events, v)
	}
	return events
}

func compileTimes(c *compiler, given spec.Event) (t chain.Times) {
	const what = "the time of an event"
	sound := true
	value := func(text spec.Text) float64 {
		x, ok := c.constant(text, what)
		sound = sound && ok
		return x
	}
	if given.First.Given() {
		t.First = value(given.First)
	}
	if given.Every.Given() {
		if t.Every = value(given.Every); sound && t.Every <= 0 {
			c.errs.Addf(given.Every.Pos, "every is %g: make it positive", t.Every)
		}
		return t
	}
	for _, text := range given.At {
		t.At = append(t.At, value(text))
	}
	if slices.Sort(t.At); sound && t.Validate() != nil {
		c.errs.Addf(given.At[0].Pos, "at has the same time twice: list it once, or write a second event for it")
	}
	return t
}

func (v *event) assemble(e *evaluator) {
	e.asStep(func() {
		if v.rules.reserve(e) {
			v.moves, v.explain = e.assemble(v.rules), explainer(e.unit, v.rules)
		}
	})
}

// paidByEvents returns what each event pays of the reward with a number among those
// that moves earn, or nothing if none pays any.
func paidByEvents(w *workspace, events []*event, earning int) (value, slope []chain.Curve) {
	for i, v := range events {
		if v.moves.earned == nil || !slices.ContainsFunc(v.rules.all, func(r *rule) bool { return slices.Contains(r.earnings, earning) }) {
			continue
		}
		if value == nil {
			value, slope = make([]chain.Curve, len(events)), make([]chain.Curve, len(events))
		}
		w.asStep(func() {
			paid := v.moves.earned[earning].vector(&w.unit)
			value[i], slope[i] = paid.value, paid.slope
		})
	}
	return value, slope
}

// addEvents gives the chain the events of the model.
func (m *Model) addEvents() {
	c := m.chain
	for _, v := range m.events {
		step := &chain.Chain{
			Eps: c.Eps, States: states{m}, Explain: v.explain,
			Pattern: v.moves.pattern, Rates: v.moves.rates.value, Surplus: v.moves.surplus,
		}
		c.Events = append(c.Events, chain.Event{Name: fmt.Sprintf("the event at %v", v.pos), Times: v.times, Step: step})
		if c.Tangent != nil {
			c.Tangent.Events = append(c.Tangent.Events, v.moves.rates.slope)
		}
	}
}
