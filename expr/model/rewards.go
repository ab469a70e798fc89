package model

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A reward is earned in a state. What is running adds what its moves pay.
type reward struct {
	name           string
	state, running vector
	// events and eventSlopes are what each event pays, or nil.
	events, eventSlopes []chain.Curve
	// doubt is nil unless its formula may be meant as a result.
	doubt error
}

// rewardNames lists those under rewards, and then those that only moves earn.
func (c *compiler) rewardNames() (names []string) {
	for _, r := range c.file.Rewards {
		names = append(names, r.Name.Value)
	}
	for _, name := range c.earnings {
		if c.rewards[syntax.Canonical(name.Value)] == nil {
			names = append(names, name.Value)
		}
	}
	return names
}

// checkRewardNames finds those that are one name in formulas, and those under
// earn that look misspelt.
func checkRewardNames(c *compiler) {
	var declared []string
	for _, r := range c.file.Rewards {
		if last := c.rewards[syntax.Canonical(r.Name.Value)].name; last != r.Name {
			c.errs.Addf(last.Pos, "the rewards %s and %s are spellings of one name: rename one of them", r.Name.Value, last.Value)
		}
		declared = append(declared, r.Name.Value)
	}
	for _, name := range c.earnings[:min(len(c.earnings), 100)] { // each is compared with every reward
		if near := suggest.Nearest(name.Value, declared); near != "" && c.rewards[syntax.Canonical(name.Value)] == nil && !isSymbol(name.Value) {
			c.warnf(name.Pos, "the rule earns %s, which is not the reward %s: correct it, or add %[1]s: 0 to rewards", name.Value, near)
		}
	}
}

// isSymbol reports whether a name is a letter, perhaps with an index. Its case
// then tells it from another, as the assurance A from the annuity a.
func isSymbol(name string) bool { return utf8.RuneCountInString(name) <= 2 }

// rewardsFit reports whether the rewards of every state are within the limit.
func rewardsFit(c *compiler) bool {
	count := len(c.rewardNames())
	if count*c.space.Len() > maxTransitions {
		c.limitf(outside(c.file.Name), "%d rewards in %d states pass the limit of %d numbers: keep those that are needed", count, c.space.Len(), maxTransitions)
		return false
	}
	return true
}

// namedRewards returns those of the file, and the compiler's combinations of them.
func namedRewards(c *compiler, e *evaluator, earned []*vectorBuilder, events []*event) (named, combined []reward) {
	build := func(name string, n *graph.Node, pos source.Pos, earning int, earns bool) reward {
		state := e.tabulate(c.prepare(c.within(n, pos, 0), pos))
		r := reward{name: name, state: state.vector(&c.unit)}
		r.running = r.state
		if earns && earned != nil {
			all := earned[earning].clone()
			all.value.add(&state.value)
			all.slope.add(&state.slope)
			r.running = all.vector(&c.unit)
		}
		if earns {
			r.events, r.eventSlopes = paidByEvents(c.workspace, events, earning)
		}
		return r
	}
	for i, name := range c.rewardNames() {
		n, pos := c.Const(0), outside(c.file.Name)
		if i < len(c.file.Rewards) {
			n, pos = c.resolve(c.rewards[syntax.Canonical(name)]), c.file.Rewards[i].Pos
		}
		k, earns := c.earning[syntax.Canonical(name)]
		named = append(named, build(name, n, pos, k, earns))
	}
	for i, k := range c.combinations {
		r := build(k.text, k.state, outside("the reward"), len(c.earnings)+i, true)
		r.doubt = c.doubtLinearity(k.text)
		combined = append(combined, r)
	}
	return named, combined
}

// knownReward returns the reward that a name or a formula stands for, if the model has it.
func (m *Model) knownReward(text string) (reward, bool) {
	name := syntax.Canonical(strings.TrimSpace(text))
	for _, rewards := range [][]reward{m.named, m.combined, m.selected} {
		if i := slices.IndexFunc(rewards, func(r reward) bool { return syntax.Canonical(r.name) == name }); i >= 0 {
			return rewards[i], true
		}
	}
	return reward{}, false
}

// formulaReward returns the reward that a formula of the state and of time stands for.
func formulaReward(c *compiler, e *evaluator, text string) reward {
	text = strings.TrimSpace(text)
	v := e.tabulate(c.compile(spec.Text{Pos: outside("the reward"), Value: text})).vector(&c.unit)
	return reward{name: text, state: v, running: v, doubt: c.doubtLinearity(text)}
}

// isReward reports whether the file has a reward of a name, or moves earn one.
func (s *symbols) isReward(name string) bool {
	_, earned := s.earning[name]
	return earned || s.rewards[name] != nil
}
