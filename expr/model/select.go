package model

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// states implements [chain.Truncation].
type states struct{ model *Model }

func (s states) Name(i int) string { return s.model.space.Name(i) }

func (s states) Dim() int {
	if space := s.model.space; !space.Named && space.Nodes == nil {
		return len(space.Variables)
	}
	return 0
}

func (s states) Point(dst []float64, i int) { s.model.space.Point(i, dst) }

func (s states) Select(text string) ([]bool, error) {
	c := s.model.compiler(context.Background())
	c.parameter, c.sloped = "", false // the states are chosen at the parameter's value
	marks := mark(c, spec.Text{Pos: outside("the target"), Value: strings.TrimSpace(text)})
	if err := c.fault(); err != nil {
		return nil, err
	}
	return marks, nil
}

// mark marks the states that a list of names or a condition describes.
func mark(c *compiler, text spec.Text) []bool {
	marks := make([]bool, c.space.Len())
	parts := splitList(text.Value)
	if c.space.HasName(text.Value) {
		parts = []string{text.Value}
	}
	if c.space.Named && isList(c, parts) {
		for _, name := range parts {
			x, known := c.valueNamed(spec.Text{Pos: text.Pos, Value: name})
			if i, reached := c.space.Find([]float64{x}, 0); known && reached {
				marks[i] = true
			}
		}
		return someOf(c, marks, text)
	}
	given := text
	if condition := c.listed(parts); condition != "" {
		text.Value = condition
	}
	n := c.structural(text, "the condition", onState)
	if n == nil {
		return nil
	}
	e := newEvaluator(c.workspace)
	for i := range e.states {
		x, ok := e.number(n, text.Pos)
		if ok && x != 0 && x != 1 {
			c.errs.Addf(text.Pos, "%q is %g%s, so it is not a condition: compare it, as in %[1]s > 0", given.Value, x, e.where())
			return nil
		}
		marks[i] = x == 1
	}
	return someOf(c, marks, given)
}

func splitList(text string) []string {
	parts := strings.Split(text, ",")
	for i := range parts {
		parts[i] = strings.TrimSpace(parts[i])
	}
	return parts
}

// someOf returns marks, of which there must be one unless it may lie beyond the cuts.
func someOf(c *compiler, marks []bool, text spec.Text) []bool {
	switch {
	case slices.Contains(marks, true) || c.cuts != nil || c.fault() != nil:
	case c.file.Reachable:
		c.errs.Addf(text.Pos, "no state that the rules reach satisfies %q: check it against them and against initial", text.Value)
	default:
		c.errs.Addf(text.Pos, "no state satisfies %q: check it against the states of the model", text.Value)
	}
	return marks
}

// isList reports whether text cut at its commas is meant as names of states.
func isList(c *compiler, parts []string) bool {
	return !slices.ContainsFunc(parts, func(part string) bool {
		formula := strings.ContainsAny(part, "=<>!([≤≥≠&|") || c.definitions[part] != nil || c.rewards[part] != nil ||
			slices.ContainsFunc(strings.Fields(part), func(word string) bool { return word == "or" || word == "and" || word == "not" })
		return formula && !c.space.HasName(part)
	})
}

// listed returns the condition for states listed by their names, as "a=1, b=0"
// or "n=0, n=5", or by values that only one variable can have. Otherwise it returns "".
func (u *unit) listed(parts []string) string {
	s := u.space
	var condition strings.Builder
	var seen []string // the variables of the state being read
	for i, part := range parts {
		name, value, named := strings.Cut(part, "=")
		if name = strings.TrimSpace(name); !named {
			name, value = u.variableFor(part), part
		}
		k := s.Variable(name)
		if k < 0 {
			return ""
		}
		if _, isLabel := s.Variables[k].Value(strings.TrimSpace(value)); isLabel {
			value = strconv.Quote(strings.TrimSpace(value))
		} else if _, err := strconv.ParseFloat(strings.TrimSpace(value), 64); err != nil {
			return ""
		}
		if slices.Contains(seen, name) {
			condition.WriteString(" or ")
			seen = nil
		} else if i > 0 {
			condition.WriteString(" and ")
		}
		seen = append(seen, name)
		condition.WriteString(name + " == " + value)
	}
	return condition.String()
}

// variableFor returns the only variable that a bare value can be meant for, or "".
func (u *unit) variableFor(value string) string {
	if len(u.space.Variables) == 1 {
		return u.space.Variables[0].Name
	}
	if _, err := strconv.ParseFloat(value, 64); err == nil {
		return ""
	}
	return u.owner(value)
}
