package model

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
)

// A variable with named values holds the index of its label. That number never
// shows: formulas compare the variable with labels, and rules set it to one.

// stateVariable returns the node of the k-th state variable.
func (c *compiler) stateVariable(k int, name string) *graph.Node {
	if c.variables[k] == nil {
		c.variables[k] = graph.NewVar(name, firstStateSlot+k)
		if k < len(c.space.Variables) {
			c.variables[k].Symbol.Labels = c.space.Variables[k].Labels()
		}
	}
	return c.variables[k]
}

// labelled returns the variable with named values that a name stands for, and
// its node, or nil.
func (c *compiler) labelled(name string) (*statespace.Variable, *graph.Node) {
	k := slices.IndexFunc(c.space.Variables, func(v statespace.Variable) bool {
		return !c.space.Named && v.Labels() != nil && syntax.Canonical(v.Name) == name
	})
	if c.space.Named && name == "state" && c.definitions[name] == nil {
		k = 0
	}
	if k < 0 {
		return nil, nil
	}
	v := &c.space.Variables[k]
	return v, c.stateVariable(k, v.Name)
}

// labelOf returns the value of a label, which may be spelt as names are.
func labelOf(v *statespace.Variable, label string) (float64, bool) {
	if x, ok := v.Value(label); ok {
		return x, true
	}
	k := slices.IndexFunc(v.Labels(), func(other string) bool { return syntax.Canonical(other) == label })
	return float64(k), k >= 0
}

// owner returns the name of the one variable that has a label, or "".
func (u *unit) owner(label string) (name string) {
	for k := range u.space.Variables {
		if _, ok := u.space.Variables[k].Value(label); ok && name != "" {
			return ""
		} else if ok {
			name = u.space.Variables[k].Name
		}
	}
	return name
}

// Is implements [syntax.Scope].
func (c *compiler) Is(variable, label string) (*graph.Node, error) {
	v, node := c.labelled(variable)
	if v == nil {
		return nil, nil
	}
	if x, ok := labelOf(v, label); ok {
		return c.Binary(graph.Equal, node, c.Const(x)), nil
	}
	if other, otherNode := c.labelled(label); other != nil {
		return c.Binary(graph.Equal, node, c.translate(other, otherNode, v)), nil
	}
	if c.definitions[label] != nil {
		return nil, nil
	}
	return nil, c.unknownLabel(v, label)
}

// translate returns the value of the variable to that has the label which the
// variable from has, or -1 where there is none.
func (c *compiler) translate(from *statespace.Variable, node *graph.Node, to *statespace.Variable) *graph.Node {
	if slices.Equal(from.Labels(), to.Labels()) {
		return node
	}
	cases := make([]valueAt, len(from.Labels()))
	for k, label := range from.Labels() {
		x, ok := to.Value(label)
		if !ok {
			x = -1
		}
		cases[k] = valueAt{float64(k), c.Const(x)}
	}
	return c.byCases(node, cases, 0, from.Count())
}

func (u *unit) unknownLabel(v *statespace.Variable, label string) error {
	if u.space.Named {
		return fmt.Errorf("there is no state %q%s", label, alternatives(label, v.Labels()))
	}
	return fmt.Errorf("%s has no value %q%s", v.Name, label, alternatives(label, v.Labels()))
}

// numeral returns the label of a variable as a number, if all its labels are numbers.
func (c *compiler) numeral(v *statespace.Variable, node *graph.Node) (*graph.Node, error) {
	if n := c.numerals[node]; n != nil {
		return n, nil
	}
	cases := make([]valueAt, len(v.Labels()))
	for k, label := range v.Labels() {
		x, err := strconv.ParseFloat(label, 64)
		if err != nil || !graph.Finite(x) {
			return nil, fmt.Errorf("%s is a name and not a number: compare it, as in %[1]s == %q", v.Name, label)
		}
		cases[k] = valueAt{float64(k), c.Const(x)}
	}
	c.numerals[node] = c.byCases(node, cases, 0, v.Count())
	return c.numerals[node], nil
}

// lowerValue returns the node for the value that a text gives to a variable. For
// named values the text is a label, another such variable, or a choice among
// those by if.
func (c *compiler) lowerValue(v *statespace.Variable, text spec.Text) *graph.Node {
	if v.Labels() == nil {
		return c.lower(text)
	}
	if x, ok := v.Value(text.Value); ok {
		return c.Const(x)
	}
	return c.lowerWith(text, func() (*graph.Node, []error) {
		return c.trees.LowerChoice(&c.Builder, c, text.Value, func(label string) (*graph.Node, error) {
			if x, ok := labelOf(v, label); ok {
				return c.Const(x), nil
			}
			if other, node := c.labelled(label); other != nil {
				return c.translate(other, node, v), nil
			}
			if label == "" {
				return nil, fmt.Errorf("%s: give one of them, or choose with if(condition, one, another)", v.Describe())
			}
			return nil, c.unknownLabel(v, label)
		})
	})
}

// valueNamed returns the value of the only variable in a state, given the
// state's name or that value.
func (w *workspace) valueNamed(name spec.Text) (float64, bool) {
	if !w.soundSpace() {
		return 0, false
	}
	s := w.space
	v := &s.Variables[0]
	x, err := strconv.ParseFloat(name.Value, 64)
	ok := false
	switch {
	case len(s.Variables) == 1 && v.Labels() != nil:
		if x, ok = v.Value(name.Value); !ok {
			w.errs.Addf(name.Pos, "%w", w.unknownLabel(v, name.Value))
		}
	case len(s.Variables) == 1 && err == nil && s.Nodes == nil:
		if x, ok = v.Admits(x); !ok {
			w.errs.Addf(name.Pos, "there is no state %s: %s", name.Value, v.Describe())
		}
	default:
		w.errs.Addf(name.Pos, "%q is not a state: the states have variables, so give their values as in {%s: %s}, "+
			"or use them in a formula or under when", name.Value, v.Name, v.Label(0))
	}
	if ok && !w.file.Reachable {
		if _, ok = s.Find([]float64{x}, 0); !ok {
			w.errs.Addf(name.Pos, "there is no state %s: where leaves it out", name.Value)
		}
	}
	return x, ok
}

// variableNamed returns the index of a state variable.
func (w *workspace) variableNamed(name spec.Text) (int, bool) {
	k := w.space.Variable(name.Value)
	switch {
	case k >= 0 || !w.soundSpace():
	case w.space.Named:
		w.errs.Addf(name.Pos, "there is no variable %q: the states have names, so give one of them", name.Value)
	default:
		w.errs.Addf(name.Pos, "there is no state variable %q%s", name.Value, alternatives(name.Value, w.space.VariableNames()))
	}
	return k, k >= 0
}

// onlyVariable pairs a value with the one variable that it can be meant for.
func (u *unit) onlyVariable(value spec.Text) spec.Pair {
	return spec.Pair{Name: spec.Text{Pos: value.Pos, Value: u.space.Variables[0].Name}, Value: value}
}
