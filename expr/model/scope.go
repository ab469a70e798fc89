package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// maxChain limits how many definitions can each rest on the next.
const maxChain = 1000

// errReported stands for a fault that is already on the list.
var errReported = errors.New("see the other errors")

// resolve returns what a definition stands for, or nil if it is at fault.
func (c *compiler) resolve(d *definition) *graph.Node {
	if d.done {
		return d.node
	}
	if at := slices.Index(c.pending, d); at >= 0 {
		var cycle []string
		for _, link := range append(slices.Clone(c.pending[at:]), d) {
			cycle = append(cycle, link.name.Value)
		}
		c.errs.Addf(d.name.Pos, "the definitions are circular (%s): give one of them a formula without the others", strings.Join(cycle, " → "))
		return nil
	}
	if len(c.pending) == maxChain {
		c.limitf(d.name.Pos, "definitions rest on one another past the limit of %d: simplify them", maxChain)
		return nil
	}
	c.pending = append(c.pending, d)
	d.node, d.done = d.lower(), true
	c.pending = c.pending[:len(c.pending)-1]
	return d.node
}

func (c *compiler) lowerParameter(name string, text spec.Text) *graph.Node {
	n := c.lower(text)
	if n == nil {
		return nil
	}
	if n.Deps&^graph.On(parameterSlot) != 0 {
		c.errs.Addf(text.Pos, "the parameter %s depends on time or on the state: move it under define", name)
		return nil
	}
	x := c.Eval(n)
	if !graph.Finite(x) {
		c.errs.Add(c.Diagnose(n, ""))
		return nil
	}
	if syntax.Canonical(name) == c.parameter {
		c.Vars[parameterSlot] = x
		return graph.NewVar(name, parameterSlot)
	}
	return n
}

// Value implements [syntax.Scope].
func (c *compiler) Value(name string) (*graph.Node, error) {
	var n *graph.Node
	_, earned := c.earning[name]
	if v, node := c.labelled(name); v != nil {
		return c.numeral(v, node)
	}
	switch {
	case c.definitions[name] != nil:
		n = c.resolve(c.definitions[name])
	case c.locals[name] != nil:
		n = c.locals[name]
	case name == "theta" && c.definitions["θ"] != nil, name == "θ" && c.definitions["theta"] != nil:
		return nil, fmt.Errorf("%s would be time here, but the model declares its other spelling: write that, or t for time", name)
	case name == "t" || name == "theta" || name == "θ":
		if c.time == nil {
			c.time = graph.NewTime(name)
		}
		n = c.time
	case syntax.IsConstant(name): // a reward called pi does not change the rates
		return nil, nil
	case earned:
		return nil, fmt.Errorf("transitions earn %s, so it has no value in a state: use it in a result, or in a reward that is asked for", name)
	case c.rewards[name] != nil:
		n = c.resolve(c.rewards[name])
	case c.question && c.owner(name) != "":
		return c.Is(syntax.Canonical(c.owner(name)), name)
	default:
		return nil, c.misused(name)
	}
	if n == nil {
		return nil, errReported
	}
	return n, nil
}

// shadowed reports whether a name means something before it means a reward or a state.
func (c *compiler) shadowed(name string) bool {
	v, _ := c.labelled(name)
	return v != nil || c.definitions[name] != nil || c.locals[name] != nil || name == "t" || name == "theta" || name == "θ" || syntax.IsConstant(name)
}

// misused returns the error for a name that the file has, but not as a value.
func (c *compiler) misused(name string) error {
	switch {
	case c.findTable(name) >= 0:
	case c.namedResult(name) != nil:
		return fmt.Errorf("%s has no value in a state: %w", name, ErrMeantAsResult)
	case c.space.HasName(name):
		return fmt.Errorf("%s is a state and not a number: write state == %[1]s for being in it, or declare a parameter", name)
	case c.owner(name) != "":
		return fmt.Errorf("%s is a value of %s and not a number: write %[2]s == %[1]s for having it, or declare a parameter", name, c.owner(name))
	case name == "eps" || name == "ε":
		return fmt.Errorf("%s is not a name in formulas: t is already eps × the clock", name)
	case name == "time" || name == "clock" || name == "cycle":
		return fmt.Errorf("unknown name %q: time is t, which is eps × the clock", name)
	}
	return nil
}

// Names implements [syntax.Scope].
func (c *compiler) Names() []string {
	names := slices.Concat(slices.Sorted(maps.Keys(c.definitions)), slices.Sorted(maps.Keys(c.locals)))
	for _, t := range c.file.Tables {
		names = append(names, t.Name.Value)
	}
	if c.space.Named {
		names = append(names, "state")
	}
	if c.question {
		names = append(names, c.rewardNames()...)
		for k := range c.space.Variables {
			names = append(names, c.space.Variables[k].Labels()...)
		}
	}
	return append(names, "t", "theta")
}
