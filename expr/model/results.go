package model

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/driver"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/operators/chain"
)

var (
	// ErrNoBaseline is matched by the error or doubt for a result that uses
	// baseline(…) in a model that has none.
	ErrNoBaseline = errors.New("there is no baseline")
	// ErrMeantAsResult is matched by the error or doubt for a reward that seems
	// to be meant as a function of expectations, which is a result.
	ErrMeantAsResult = errors.New("a function of expectations is a result")
)

// WithResults returns the model with other results, each the name of one in the
// file or a formula. In a formula a reward, or the name of a state, stands for
// its expectation, and baseline(x) for x in the model of [Model.WithBaseline].
//
// Once rewards or results have been chosen, only the chosen ones are answered.
func (m *Model) WithResults(namesOrFormulas ...string) (*Model, error) {
	next := m.selection
	next.resultTexts = slices.Clone(namesOrFormulas)
	return m.choose(context.Background(), next)
}

// WithBaseline returns the model in whose results baseline(x) is x with some
// parameters set, and all else as it is here.
func (m *Model) WithBaseline(set map[string]string) (*Model, error) {
	for _, name := range slices.Sorted(maps.Keys(set)) {
		if names := settable(m.file); !slices.Contains(names, syntax.Canonical(name)) {
			return nil, fmt.Errorf("%s has no parameter %q for the baseline to set%s", m.file.Name, name, alternatives(name, names))
		}
	}
	next := m.selection
	next.baselineSet = maps.Clone(set)
	return m.choose(context.Background(), next)
}

// ResultNames lists the results that the file names.
func (m *Model) ResultNames() (names []string) {
	for _, p := range m.file.Results {
		names = append(names, p.Name.Value)
	}
	return names
}

// Results returns the model's results in numbers, or nil if it has none. Package
// numeric calls it. It builds the chain of the baseline, if that is used.
func (m *Model) Results(ctx context.Context) (*chain.Results, error) {
	if len(m.results) == 0 {
		return nil, nil
	}
	var rewards, ofBaseline []string
	for _, r := range m.selected {
		rewards = append(rewards, r.name)
	}
	results := &chain.Results{Listed: len(rewards)}
	for _, r := range m.results {
		if r.usesBaseline() && len(m.baselineSet) == 0 {
			return nil, fmt.Errorf("the result %s uses baseline(…), and %w", r.name, ErrNoBaseline)
		}
		f := r.function()
		for _, a := range r.arguments {
			list := &rewards
			if a.baseline {
				list = &ofBaseline
			}
			if !slices.Contains(*list, a.reward) {
				*list = append(*list, a.reward)
			}
			f.Arguments = append(f.Arguments, chain.Argument{Reward: slices.Index(*list, a.reward), Baseline: a.baseline})
		}
		results.Functions = append(results.Functions, f)
	}
	if len(rewards) == 0 {
		rewards = ofBaseline[:1] // a chain is not solved without one
	}

	inputs, err := m.choose(ctx, selection{rewardTexts: rewards, terminalText: m.terminalText})
	if err != nil {
		return nil, err
	}
	results.Inputs = inputs.chain
	if ofBaseline == nil {
		return results, nil
	}
	r := m.baseline()
	r.selection = selection{rewardTexts: ofBaseline, terminalText: m.terminalText}
	baseline, err := r.build(ctx, nil)
	if err != nil {
		return nil, fmt.Errorf("in the baseline: %w", err)
	}
	results.Baseline = baseline.chain
	return results, nil
}

// baseline returns the recipe of the baseline. A parameter that is set there does
// not move it.
func (r recipe) baseline() recipe {
	if _, held := setting(r.baselineSet, r.parameter); held {
		r.parameter = ""
	}
	return r.with(r.baselineSet)
}

// A result is a function of expected rewards.
type result struct {
	name      string
	arguments []argument
	// formula takes the arguments, and then the change in the parameter.
	formula *driver.Function
}

// An argument is the expectation of a reward, or of being in a state.
type argument struct {
	reward   string
	baseline bool
}

func (r *result) usesBaseline() bool {
	return slices.ContainsFunc(r.arguments, func(a argument) bool { return a.baseline })
}

// function returns the result as package numeric takes it, without its arguments.
func (r result) function() chain.Function {
	return chain.Function{
		Name: r.name,
		Jet: func(arguments []jet.Jet, change jet.Jet) jet.Jet {
			return r.formula.Jet(append(slices.Clip(arguments), change))
		},
		Enclose: func(box []chain.Interval) (chain.Interval, bool) {
			return r.formula.Enclose(append(slices.Clip(box), chain.Interval{}))
		},
	}
}

// chosenResults compiles the results that are asked for, and returns doubts about them.
func chosenResults(c *compiler, r recipe) (results []result, doubts []error) {
	frames := &resultFrames{own: c, recipe: r}
	for _, text := range r.resultTexts {
		formula := spec.Pair{Name: spec.Text{Value: strings.TrimSpace(text)}, Value: spec.Text{Pos: outside("the result"), Value: text}}
		if named := c.namedResult(syntax.Canonical(formula.Name.Value)); named != nil {
			formula = *named
		}
		results = append(results, frames.compile(formula))
	}
	if r.choosesAll() {
		var leftOut []string
		for _, formula := range r.file.Results {
			if result := frames.compile(formula); result.usesBaseline() && len(r.baselineSet) == 0 {
				leftOut = append(leftOut, result.name)
			} else {
				results = append(results, result)
			}
		}
		if leftOut != nil {
			doubts = append(doubts, fmt.Errorf("results that use baseline(…) are left out (%s), as %w", strings.Join(leftOut, ", "), ErrNoBaseline))
		}
	}
	if len(r.baselineSet) > 0 && !frames.baselineUsed {
		doubts = append(doubts, errors.New("the baseline has no effect, as no result uses baseline(…)"))
	}
	return results, doubts
}

// namedResult returns the result of the file that has a name, or nil.
func (u *unit) namedResult(name string) *spec.Pair {
	for i, p := range u.file.Results {
		if syntax.Canonical(p.Name.Value) == name {
			return &u.file.Results[i]
		}
	}
	return nil
}

// checkResultNames makes sure that the name of a result means nothing else.
func checkResultNames(c *compiler) {
	for i, p := range c.file.Results {
		name := syntax.Canonical(p.Name.Value)
		if c.isReward(name) || c.definitions[name] != nil || c.owner(name) != "" || c.namedResult(name) != &c.file.Results[i] {
			c.errs.Addf(p.Name.Pos, "the result %s has the name of a reward, a parameter, a state or another result: rename it", p.Name.Value)
		}
	}
}
