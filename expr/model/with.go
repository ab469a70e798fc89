package model

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/operators/chain"
)

// WithRewards returns the model with other rewards, each the name of one in the
// file or a formula. With none, and no results chosen, it has those of the file.
// The transitions are shared, unless a formula takes in what they earn, or has
// a breakpoint in a real variable, which then gets other nodes.
func (m *Model) WithRewards(namesOrFormulas ...string) (*Model, error) {
	next := m.selection
	next.rewardTexts = slices.Clone(namesOrFormulas)
	return m.choose(context.Background(), next)
}

// WithTerminal returns the model in which every reward collects the value of a
// formula on arrival at a target. The default is the reward of the state in
// discrete time, without what transitions earn, and 0 in continuous time.
func (m *Model) WithTerminal(formula string) (*Model, error) {
	if strings.TrimSpace(formula) == "" {
		return nil, errors.New("the terminal reward is empty: give a formula, such as 0")
	}
	next := m.selection
	next.terminalText = formula
	return m.choose(context.Background(), next)
}

// WithRespectTo returns the model whose chain also carries its exact derivative
// in a parameter. It refuses a parameter that shapes the states or the rules,
// sits on a kink, or moves a jump in time.
func (m *Model) WithRespectTo(parameter string) (*Model, error) {
	return m.WithRespectToContext(context.Background(), parameter)
}

// WithRespectToContext is [Model.WithRespectTo], which builds the model again,
// with a context that can cancel that.
func (m *Model) WithRespectToContext(ctx context.Context, parameter string) (*Model, error) {
	var names []string
	for _, p := range m.file.Parameters {
		names = append(names, syntax.Canonical(p.Name.Value))
	}
	r := m.recipe
	if r.parameter = syntax.Canonical(parameter); !slices.Contains(names, r.parameter) {
		return nil, fmt.Errorf("%s has no parameter %q%s", m.file.Name, parameter, alternatives(parameter, names))
	}
	return r.build(ctx, nil)
}

// alternatives ends a message about an unknown name.
func alternatives(name string, known []string) string {
	if hint := suggest.Hint(name, known); hint != "" || len(known) == 0 {
		return hint
	}
	return "; choose from " + suggest.List(known)
}

// compiler returns a compiler for questions about the model.
func (m *Model) compiler(ctx context.Context) *compiler {
	c := newCompiler(ctx, m.recipe, m.space, m.tables)
	c.question, c.cuts = true, m.cuts
	return c
}

// choose returns a copy of the model with another selection.
func (m *Model) choose(ctx context.Context, s selection) (*Model, error) {
	next := *m
	next.selection, next.selected = s, nil
	if next.grid.panels = next.findPanels(ctx); !slices.Equal(next.grid.cuts, m.grid.cuts) {
		return next.build(ctx, nil)
	}
	c := m.compiler(ctx)
	e := newEvaluator(c.workspace)
	if s.choosesAll() {
		next.selected = m.named
	}
	var doubts []error
	for _, text := range s.rewardTexts {
		r, known := m.knownReward(text)
		switch {
		case known:
		case slices.Contains(m.rewardTexts, text) || c.combinationOf(text) == nil:
			r = formulaReward(c, e, text)
		case c.fault() == nil:
			return next.build(ctx, nil) // the moves have to earn it
		}
		if next.selected = append(next.selected, r); r.doubt != nil {
			doubts = append(doubts, r.doubt)
		}
	}
	if s.terminalText != "" && (m.terminal == nil || s.terminalText != m.terminalText) {
		v := e.tabulate(c.compile(spec.Text{Pos: outside("the terminal reward"), Value: s.terminalText})).vector(&c.unit)
		next.terminal = &v
	}
	c.fits(m.space.Len() * numberBytes) // for a terminal reward of 0
	c.errs.Add(next.grid.refusal(next.selected))
	next.results, next.doubts = chosenResults(c, next.recipe)
	if err := c.fault(); err != nil && doubts != nil {
		return nil, errors.Join(append([]error{err}, doubts...)...)
	} else if err != nil {
		return nil, err
	}
	next.doubts = append(doubts, next.doubts...)
	next.chain = next.withSelected()
	return &next, nil
}

// withSelected returns a copy of the chain that has the selected rewards.
func (m *Model) withSelected() *chain.Chain {
	c := *m.chain
	c.States = states{m}
	terminal := m.terminal
	if terminal == nil && c.Time == chain.Continuous {
		zero := chain.Curve{Const: make([]float64, m.space.Len())}
		terminal = &vector{zero, zero}
	}
	var slopes []chain.Reward
	c.Rewards = nil
	for _, r := range m.selected {
		end := r.state
		if terminal != nil {
			end = *terminal
		}
		c.Rewards = append(c.Rewards, chain.Reward{Name: r.name, Running: r.running.value, Terminal: end.value, State: &r.state.value, Events: r.events})
		slopes = append(slopes, chain.Reward{Name: r.name, Running: r.running.slope, Terminal: end.slope, State: &r.state.slope, Events: r.eventSlopes})
	}
	if c.Tangent != nil {
		tangent := *c.Tangent
		tangent.Rewards, c.Tangent = slopes, &tangent
	}
	if m.file.Kernel.Given() {
		c.States, c.Refine = nodeStates{states{m}}, m.refine
	}
	return &c
}
