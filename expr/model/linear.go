package model

import (
	"fmt"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// This file looks at how a formula that is asked for as a reward uses other
// rewards. Only a linear one has the expectation that its text suggests, and only
// a linear one can take in what moves earn.

// Slots for what stands in for a name while a formula is looked at. The variables
// of rules, whose slots these may be, have no value in a reward.
const (
	earnedSlot = graph.Slots - 1 - iota
	rewardSlot
	indicatorSlot
)

// A combination is a reward that is linear in rewards that moves earn:
// r + Σ cₖ eₖ, where r and the cₖ are functions of the state and of time.
type combination struct {
	text string
	// state is r, and coefficients are by the names of the earned rewards.
	state        *graph.Node
	coefficients map[string]*graph.Node
}

// standIns is the scope of a question, with a variable for what moves earn of each
// reward. If opaque, each other reward and each name of a state is a variable too.
type standIns struct {
	*compiler
	opaque    bool
	variables map[string]*graph.Node
}

// Value implements [syntax.Scope].
func (s standIns) Value(name string) (*graph.Node, error) {
	variable := func(slot int) *graph.Node {
		if s.variables[name] == nil {
			s.variables[name] = graph.NewVar(name, slot)
		}
		return s.variables[name]
	}
	_, earned := s.earning[name]
	switch {
	case s.shadowed(name):
	case s.opaque && s.isReward(name):
		return variable(rewardSlot), nil
	case s.opaque && s.owner(name) != "":
		return variable(indicatorSlot), nil
	case earned && s.rewards[name] == nil:
		return variable(earnedSlot), nil
	case earned:
		if state := s.resolve(s.rewards[name]); state != nil {
			return s.Add(state, variable(earnedSlot)), nil
		}
		return nil, errReported
	}
	return s.compiler.Value(name)
}

// lowerQuietly returns nil for a formula at fault, which is reported when it is compiled.
func (s standIns) lowerQuietly(text string) *graph.Node {
	defer func(question bool) { s.question = question }(s.question)
	s.question, s.Place = true, new(position(outside("the reward")))
	n, errs := s.trees.Lower(&s.Builder, s, text)
	if errs != nil {
		return nil
	}
	return n
}

// combinationOf returns the combination that a formula is, or nil if it uses nothing
// that moves earn or is no more than the name of a reward.
func (c *compiler) combinationOf(text string) *combination {
	if text = strings.TrimSpace(text); len(c.earnings) == 0 || c.isReward(syntax.Canonical(text)) {
		return nil
	}
	scope := standIns{c, false, map[string]*graph.Node{}}
	n := scope.lowerQuietly(text)
	if n == nil || len(scope.variables) == 0 {
		return nil
	}
	pos, earned := outside("the reward"), graph.On(earnedSlot)
	state, coefficients, ok := c.Linear(n, earned)
	if !ok {
		c.errs.Addf(pos, "%s is not linear in what moves earn, so it is no reward: %w", text, ErrMeantAsResult)
		state, coefficients = c.Const(0), nil
	}
	k := &combination{text, c.within(state, pos, 0), map[string]*graph.Node{}}
	for variable, coefficient := range coefficients {
		if c.within(coefficient, pos, 0) != nil {
			k.coefficients[variable.Symbol.Name] = coefficient
		}
	}
	return k
}

// declareCombinations makes those among some rewards into rewards that moves earn.
func (c *compiler) declareCombinations(texts []string) {
	for _, text := range texts {
		if k := c.combinationOf(text); k != nil {
			c.combinations = append(c.combinations, k)
		}
	}
}

// earnedBy returns what a move earns of the combination, given what it earns of the
// rewards of the file, or nil if that is nothing.
func (k *combination) earnedBy(c *compiler, earn []spec.Pair, locals graph.Deps) *formula {
	var terms []*graph.Node
	for _, p := range earn {
		if coefficient := k.coefficients[syntax.Canonical(p.Name.Value)]; coefficient != nil {
			if amount := c.within(c.lower(p.Value), p.Value.Pos, locals); amount != nil {
				terms = append(terms, c.Mul(coefficient, amount))
			}
		}
	}
	if terms == nil {
		return nil
	}
	return c.prepare(c.Total(terms), outside("the reward"))
}

// doubtLinearity returns a doubt about a formula whose expectation is not what the
// same formula gives of the expectations, or nil.
func (c *compiler) doubtLinearity(text string) error {
	n := standIns{c, true, map[string]*graph.Node{}}.lowerQuietly(text)
	if n == nil {
		return nil
	}
	if _, _, linear := c.Linear(n, graph.On(rewardSlot)); linear && !curvedIn(n, graph.On(indicatorSlot), map[*graph.Node]bool{}) {
		return nil
	}
	return fmt.Errorf("the reward %s is worked out in each state, before the expectation is taken; %w", strings.TrimSpace(text), ErrMeantAsResult)
}

// curvedIn reports whether n divides by some variables, or takes a power of them.
// A product of indicators, or a condition on them, is a usual reward.
func curvedIn(n *graph.Node, vars graph.Deps, seen map[*graph.Node]bool) bool {
	if n == nil || n.Deps&vars == 0 || seen[n] {
		return false
	}
	seen[n] = true
	return n.Op == graph.Div && n.B.Deps&vars != 0 || n.Op == graph.Pow && n.A.Deps&vars != 0 ||
		curvedIn(n.A, vars, seen) || curvedIn(n.B, vars, seen) || curvedIn(n.C, vars, seen)
}
