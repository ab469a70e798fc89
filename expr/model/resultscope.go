package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/driver"
	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// resultFrames compile results, which look at a model and at its baseline.
type resultFrames struct {
	own    *compiler
	recipe recipe
	// baseline gives the parameters of the baseline. It is nil until one is used.
	baseline     *compiler
	baselineUsed bool
}

// A resultBuilder collects the arguments of one result. Each is a leaf that varies,
// as time does in the formulas of the chain.
type resultBuilder struct {
	*resultFrames
	arguments []argument
	leaves    []*graph.Node
	// change is that of the parameter to differentiate in.
	change *graph.Node

	named   map[argument]*graph.Node // the results of the file that have been lowered
	pending []string                 // and those that are being lowered
}

func (f *resultFrames) compile(formula spec.Pair) result {
	b := &resultBuilder{resultFrames: f, change: graph.NewTime("the parameter"), named: map[argument]*graph.Node{}}
	root := resultScope{b, false}.lower(formula.Value)
	if root == nil {
		return result{}
	}
	if len(b.arguments) == 0 {
		f.own.errs.Addf(formula.Value.Pos, "%s uses no reward and no state, so nothing in it is computed", formula.Name.Value)
	}
	return result{formula.Name.Value, b.arguments, driver.CompileFunction(root, append(b.leaves, b.change))}
}

// A resultScope gives the names in a result their meanings, in the model or in its baseline.
type resultScope struct {
	*resultBuilder
	inBaseline bool
}

func (s resultScope) lower(text spec.Text) *graph.Node {
	c := s.own
	return c.lowerWith(text, func() (*graph.Node, []error) { return c.trees.Lower(&c.Builder, s, text.Value) })
}

// Frame implements [syntax.Frames].
func (s resultScope) Frame(function string) syntax.Scope {
	if function != "baseline" {
		return nil
	}
	s.inBaseline, s.baselineUsed = true, true
	return s
}

// Value implements [syntax.Scope].
func (s resultScope) Value(name string) (*graph.Node, error) {
	c := s.own
	definition, isState := c.definitions[name], c.owner(name) != ""
	switch {
	case c.isReward(name):
		return s.expectation(name), nil
	case c.namedResult(name) != nil:
		return s.result(name)
	case definition != nil && isState:
		return nil, fmt.Errorf("%s names a state and also what is on line %d: for the state, add a reward of another name", name, definition.name.Line)
	case isState:
		return s.expectation(name), nil
	case definition != nil:
		return s.parameter(name)
	case name == "t" || name == "theta" || name == "θ":
		return nil, errors.New("a result cannot use time: put what depends on time in a reward")
	}
	return nil, nil
}

func (s resultScope) expectation(reward string) *graph.Node {
	a := argument{reward, s.inBaseline}
	if !slices.Contains(s.arguments, a) {
		s.arguments, s.leaves = append(s.arguments, a), append(s.leaves, graph.NewTime(reward))
	}
	return s.leaves[slices.Index(s.arguments, a)]
}

func (s resultScope) result(name string) (*graph.Node, error) {
	key := argument{name, s.inBaseline}
	n, done := s.named[key]
	if !done {
		if at := slices.Index(s.pending, name); at >= 0 {
			return nil, fmt.Errorf("the results are circular (%s → %s): give one of them a formula without the others", strings.Join(s.pending[at:], " → "), name)
		}
		if len(s.pending) == maxChain {
			return nil, fmt.Errorf("results rest on one another past the limit of %d: simplify them", maxChain)
		}
		s.pending = append(s.pending, name)
		n = s.lower(s.own.namedResult(name).Value)
		s.pending, s.named[key] = s.pending[:len(s.pending)-1], n
	}
	if n == nil {
		return nil, errReported
	}
	return n, nil
}

// parameter returns a constant, to first order in the change of the parameter.
func (s resultScope) parameter(name string) (*graph.Node, error) {
	c := s.own
	if s.inBaseline {
		if s.baseline == nil {
			s.baseline = newCompiler(c.ctx, s.recipe.baseline(), c.space, tables{})
		}
		c = s.baseline
	}
	n := c.resolve(c.definitions[name])
	if n != nil && n.Deps&^graph.On(parameterSlot) != 0 {
		return nil, fmt.Errorf("%s depends on the state or on time, and is no reward: add a reward for it, and use that", name)
	}
	value, ok := c.valueOf(n)
	var slope float64
	if ok {
		derivative, err := c.Derivative(n, parameterSlot, false)
		if ok = !c.errs.Add(err); ok {
			slope, ok = c.valueOf(derivative)
		}
	}
	switch b := &s.own.Builder; {
	case ok:
		return b.Add(b.Const(value), b.Mul(b.Const(slope), s.change)), nil
	case s.inBaseline:
		return nil, fmt.Errorf("in the baseline: %w", c.fault())
	}
	return nil, errReported
}

// Table implements [syntax.Scope].
func (s resultScope) Table(name string) (*graph.Symbol, error) {
	if s.own.findTable(name) < 0 {
		return nil, nil
	}
	return nil, fmt.Errorf("a result cannot read the table %s: name the value under parameters, or put it in a reward", name)
}

// Is implements [syntax.Scope].
func (s resultScope) Is(variable, label string) (*graph.Node, error) {
	if v, _ := s.own.labelled(variable); v == nil || s.own.isReward(variable) {
		return nil, nil
	}
	return nil, fmt.Errorf("a result cannot test the state: write %s alone for being in it, or add a reward for the condition", label)
}

// Names implements [syntax.Scope].
func (s resultScope) Names() []string {
	c := s.own
	names := append(c.rewardNames(), slices.Sorted(maps.Keys(c.definitions))...)
	for _, p := range c.file.Results {
		names = append(names, p.Name.Value)
	}
	for k := range c.space.Variables {
		names = append(names, c.space.Variables[k].Labels()...)
	}
	return append(names, "baseline")
}
