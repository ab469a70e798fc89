package model

import (
	"maps"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
)

// The slots of a model's variables.
const (
	parameterSlot  = syntax.FirstSlot + iota                  // the parameter to differentiate in
	indexSlot                                                 // the number of the state
	firstStateSlot                                            // the state variables
	firstLocalSlot = firstStateSlot + statespace.MaxVariables // those of for, or a kernel's next state

	onLocals = graph.OnVars &^ (1<<firstLocalSlot - 1)
	onState  = (1<<firstLocalSlot - 1) &^ graph.Deps(1<<indexSlot-1)
)

// A definition is a name that stands for a formula, which is lowered when it
// is first needed.
type definition struct {
	name  spec.Text
	lower func() *graph.Node
	node  *graph.Node
	done  bool
}

// symbols are the names that a file declares, in their canonical spelling.
type symbols struct {
	definitions, rewards map[string]*definition
	locals               map[string]*graph.Node // the variables of for, or a kernel's next state
	set                  map[string]string      // the formulas that replace those of the file

	earnings []spec.Text    // the rewards that moves earn, as first named
	earning  map[string]int // indices into them
	// combinations of those are earned as well, and numbered after them.
	combinations []*combination
}

// declare gives the names of the file their meanings.
func (c *compiler) declare(set map[string]string) {
	c.set = set
	c.definitions, c.rewards, c.locals = map[string]*definition{}, map[string]*definition{}, map[string]*graph.Node{}
	add := func(to map[string]*definition, name spec.Text, lower func() *graph.Node) {
		to[syntax.Canonical(name.Value)] = &definition{name: name, lower: lower}
	}
	for _, p := range c.file.Parameters {
		add(c.definitions, p.Name, func() *graph.Node { return c.lowerParameter(p.Name.Value, c.formulaOf(p)) })
	}
	for _, p := range c.file.Define {
		if base, _, call := strings.Cut(p.Name.Value, "("); call { // a fault, which need not recur at each use
			c.tables[syntax.Canonical(strings.TrimSpace(base))] = nil
		}
		add(c.definitions, p.Name, func() *graph.Node { return c.lower(c.formulaOf(p)) })
	}
	for i, name := range c.stateVariables() {
		add(c.definitions, name, func() *graph.Node { return c.stateVariable(min(i, statespace.MaxVariables-1), name.Value) })
	}
	for _, r := range c.file.Rewards {
		add(c.rewards, r.Name, func() *graph.Node { return c.lowerVector(r.Vector, "the reward "+r.Name.Value, false) })
	}
	c.earning = map[string]int{}
	for _, rule := range c.file.Rules() {
		for _, p := range rule.Earn {
			key := syntax.Canonical(p.Name.Value)
			if _, seen := c.earning[key]; !seen {
				c.earning[key], c.earnings = len(c.earnings), append(c.earnings, p.Name)
			}
		}
	}
	for _, name := range c.localVariables() {
		if key := syntax.Canonical(name.Value); c.locals[key] == nil {
			c.locals[key] = graph.NewVar(key, min(firstLocalSlot+len(c.locals), graph.Slots-1))
		}
	}
}

func (u *unit) stateVariables() (names []spec.Text) {
	for _, v := range u.file.States.Variables {
		names = append(names, v.Name)
	}
	if v := u.file.States.Real; v != nil {
		names = append(names, v.Name)
	}
	return names
}

func (u *unit) localVariables() (names []spec.Text) {
	for _, rule := range u.file.Rules() {
		for _, r := range rule.For {
			names = append(names, r.Name)
		}
	}
	if u.file.Kernel.Given() {
		names = append(names, spec.Text{Pos: u.file.Kernel.Pos, Value: u.nextState()})
	}
	return names
}

// formulaOf returns the formula of a parameter or definition, as it may have been set.
func (s *symbols) formulaOf(p spec.Pair) spec.Text {
	for _, name := range slices.Sorted(maps.Keys(s.set)) {
		if syntax.Canonical(name) == syntax.Canonical(p.Name.Value) {
			return spec.Text{Pos: outside("the setting of " + name), Value: s.set[name]}
		}
	}
	return p.Value
}

// settable returns the names of the parameters and definitions.
func settable(file *spec.File) (names []string) {
	for _, p := range slices.Concat(file.Parameters, file.Define) {
		names = append(names, syntax.Canonical(p.Name.Value))
	}
	return names
}

// checkNames makes sure that formulas can refer to every name, and to one thing by it.
func (c *compiler) checkNames() {
	settable := settable(c.file)
	var names []spec.Text
	for _, p := range slices.Concat(c.file.Parameters, c.file.Define) {
		names = append(names, p.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(c.set)) {
		if !slices.Contains(settable, syntax.Canonical(name)) {
			hint := alternatives(name, settable)
			if name == "eps" {
				hint = "; eps is the speed of change, which has an option of its own"
			}
			c.errs.Addf(outside(c.file.Name), "there is no parameter %q to set%s", name, hint)
		}
	}
	names = append(names, c.stateVariables()...)
	for _, t := range c.file.Tables {
		names = append(names, t.Name)
	}
	first := map[string]spec.Text{}
	for i, name := range append(names, c.localVariables()...) {
		key := syntax.Canonical(name.Value)
		other, taken := first[key]
		switch {
		case strings.HasSuffix(key, ")") && strings.Contains(key, "("):
			base, _, _ := strings.Cut(name.Value, "(")
			c.errs.Addf(name.Pos, "%s takes no arguments: write %[1]s alone, here and where it is used; a definition may use t and the state as it is", base)
		case !syntax.IsName(key) || key == "rest":
			c.errs.Addf(name.Pos, "%q cannot be a name in formulas: begin with a letter, go on with letters, digits and _, and avoid and, or, not and rest", name.Value)
		case taken:
			c.errs.Addf(name.Pos, "%s is already declared on line %d: rename one of them", name.Value, other.Line)
		case i < len(names): // rules may share a variable
			first[key] = name
		}
	}
	if limit := graph.Slots - firstLocalSlot; len(c.locals) > limit {
		c.limitf(outside(c.file.Name), "the rules have more than the limit of %d different names under for: use the same names in each rule", limit)
	}
}

// checkDefinitions finds the faults of those that nothing uses.
func (c *compiler) checkDefinitions() {
	for _, p := range slices.Concat(c.file.Parameters, c.file.Define) {
		c.resolve(c.definitions[syntax.Canonical(p.Name.Value)])
	}
	for _, t := range c.file.Tables {
		_, _ = c.Table(syntax.Canonical(t.Name.Value)) // faults are on the list
	}
}
