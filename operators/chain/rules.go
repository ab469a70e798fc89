package chain

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/jet"
)

// Rules describe a chain by what can happen in a state, which is a whole number
// from 0 up for each variable. There may be infinitely many states. The functions
// must be safe for concurrent use, and must neither change nor keep a state.
type Rules struct {
	Variables []string
	// Start is the initial state or, if Stationary or [Spec.Periodic] is set, any
	// state that the chain comes back to.
	Start      []int
	Stationary bool
	// Moves calls move with the rate or probability of each move from a state. It
	// must give the same destinations at every θ, if only with 0. What it leaves
	// of a row of probabilities stays.
	Moves   func(theta jet.Jet, state []int, move func(to []int, x jet.Jet))
	Rewards []StateReward
	Events  []StateEvent
	// Targets names the sets of states that a question can take as its target.
	Targets map[string]func(state []int) bool
}

// A StateReward is a [RewardSpec] by functions of the state. It has one of Value
// and Func.
type StateReward struct {
	Name     string
	Value    func(state []int) float64
	Func     func(theta jet.Jet, state []int) jet.Jet
	Terminal func(state []int) float64
}

// A StateEvent is an [EventSpec] by functions of the state.
type StateEvent struct {
	Times
	// Moves, if not nil, is as [Rules.Moves], with probabilities.
	Moves func(theta jet.Jet, state []int, move func(to []int, x jet.Jet))
	Earn  []StateReward
}

// A moveFunc is the type of [Rules.Moves].
type moveFunc = func(theta jet.Jet, state []int, move func(to []int, x jet.Jet))

// FromRules returns a [Truncation] of the chain that rules describe. The spec
// must have no Names, Rewards, Events or Initial.
func FromRules(rules Rules, spec Spec) (*Chain, error) {
	switch {
	case rules.Moves == nil:
		return nil, errors.New("Rules.Moves is nil")
	case len(rules.Variables) == 0 || len(rules.Start) != len(rules.Variables):
		return nil, fmt.Errorf("Rules.Start has %d elements for %d variables: give one for each, and at least one", len(rules.Start), len(rules.Variables))
	case slices.Min(rules.Start) < 0:
		return nil, errors.New("Rules.Start has a negative element: variables run from 0 up")
	case spec.Names != nil || spec.Rewards != nil || spec.Events != nil || spec.Initial != nil:
		return nil, errors.New("the states are not numbered: leave Names, Rewards, Events and Initial out of the Spec, and give them in the Rules")
	}
	rules.Variables, rules.Start = slices.Clone(rules.Variables), slices.Clone(rules.Start)
	rules.Rewards, rules.Events, rules.Targets = slices.Clone(rules.Rewards), slices.Clone(rules.Events), maps.Clone(rules.Targets)
	cuts := make(Cuts, len(rules.Variables))
	for k, name := range rules.Variables {
		cuts[k] = Cut{Variable: name, Axis: k}
	}
	cuts = FirstCuts(cuts, coordinates(nil, rules.Start))
	return (&ruledStates{rules: rules, spec: spec}).Widen(context.Background(), cuts)
}

// ruledStates is the [Truncation] of a chain made by [FromRules].
type ruledStates struct {
	rules  Rules
	spec   Spec
	cuts   Cuts
	states [][]int
	index  map[string]int // by stateKey
}

// maxRuledStates limits a chain in which every move is a driver of its own.
const maxRuledStates = 2_000_000

func (s *ruledStates) Widen(ctx context.Context, cuts Cuts) (*Chain, error) {
	wide := &ruledStates{rules: s.rules, spec: s.spec, cuts: slices.Clone(cuts), index: map[string]int{}}
	if err := wide.search(ctx); err != nil {
		return nil, err
	}
	c, err := fromFunc(len(wide.states), wide.matrix(s.rules.Moves), wide.numberedSpec(), wide)
	if err != nil {
		return nil, asModelError(err)
	}
	return c, nil
}

// search finds the states within the cuts, breadth first, and sorts them.
func (s *ruledStates) search(ctx context.Context) (err error) {
	add := func(state []int) {
		if key := stateKey(nil, state); s.index[string(key)] == 0 {
			s.index[string(key)], s.states = 1, append(s.states, slices.Clone(state))
		}
	}
	add(s.rules.Start)
	probes := probesOf(s.spec.Breaks)
	var from, to []float64
	for i := 0; i < len(s.states) && err == nil; i++ {
		state := s.states[i]
		from = coordinates(from[:0], state)
		for _, theta := range probes {
			s.allMoves(jet.Const(theta), state, func(next []int, x jet.Jet) {
				switch to = coordinates(to[:0], next); {
				case len(next) != len(state) || slices.Min(next) < 0 && x.Value() != 0:
					err = &ModelError{Err: fmt.Errorf("a move from %s leads to %v: give a value from 0 up to each variable", s.label(state), next)}
				case slices.Min(next) >= 0 && s.cuts.Allow(from, to):
					add(next)
				}
			})
		}
		if len(s.states) > maxRuledStates {
			return Limitf("the rules reach more than the limit of %d states for a Go function: write a model file", maxRuledStates)
		}
		err = cmp.Or(err, ctx.Err())
	}
	slices.SortFunc(s.states, slices.Compare)
	for i, state := range s.states {
		s.index[string(stateKey(nil, state))] = i
	}
	return err
}

// allMoves gives those of the transitions and of the events.
func (s *ruledStates) allMoves(theta jet.Jet, state []int, move func(to []int, x jet.Jet)) {
	s.rules.Moves(theta, state, move)
	for _, e := range s.rules.Events {
		if e.Moves != nil {
			e.Moves(theta, state, move)
		}
	}
}

// matrix returns the function that sets the moves that the cuts allow.
func (s *ruledStates) matrix(moves moveFunc) func(jet.Jet, Setter) error {
	return func(theta jet.Jet, set Setter) error { return s.setMoves(moves, theta, set) }
}

func (s *ruledStates) setMoves(moves moveFunc, theta jet.Jet, set Setter) (err error) {
	var key []byte
	var from, to []float64
	for i, state := range s.states {
		from = coordinates(from[:0], state)
		moves(theta, state, func(next []int, x jet.Jet) {
			key, to = stateKey(key[:0], next), coordinates(to[:0], next)
			switch j, known := s.index[string(key)]; {
			case len(next) == len(state) && !s.cuts.Allow(from, to), known && j == i:
			case known:
				set(i, j, x)
			case x.Value() != 0:
				err = fmt.Errorf("at θ = %g a move from %s leads to %v, which is no state: give the same moves at every θ, to values from 0 up",
					theta.Value(), s.label(state), next)
			}
		})
	}
	return err
}

// numberedSpec returns the spec with the rewards, the events and the start on the states found.
func (s *ruledStates) numberedSpec() Spec {
	tabulate := func(f func([]int) float64) []float64 {
		if f == nil {
			return nil
		}
		values := make([]float64, len(s.states))
		for i, state := range s.states {
			values[i] = f(state)
		}
		return values
	}
	number := func(rewards []StateReward) (all []RewardSpec) {
		for _, r := range rewards {
			numbered := RewardSpec{Name: r.Name, Values: tabulate(r.Value), Terminal: tabulate(r.Terminal)}
			if r.Func != nil {
				numbered.Func = func(theta jet.Jet, i int) jet.Jet { return r.Func(theta, s.states[i]) }
			}
			all = append(all, numbered)
		}
		return all
	}
	spec := s.spec
	spec.Rewards = number(s.rules.Rewards)
	for _, e := range s.rules.Events {
		numbered := EventSpec{Times: e.Times, Earn: number(e.Earn)}
		if e.Moves != nil {
			numbered.checked = s.matrix(e.Moves)
		}
		spec.Events = append(spec.Events, numbered)
	}
	if !s.rules.Stationary && !spec.Periodic {
		spec.Initial = make([]float64, len(s.states))
		spec.Initial[s.index[string(stateKey(nil, s.rules.Start))]] = 1
	}
	return spec
}

func (s *ruledStates) Cuts() Cuts                 { return s.cuts }
func (s *ruledStates) Dim() int                   { return len(s.rules.Variables) }
func (s *ruledStates) Point(dst []float64, i int) { coordinates(dst[:0], s.states[i]) }
func (s *ruledStates) Name(i int) string          { return s.label(s.states[i]) }

// Thresholds finds where the rewards and the target last turn on or off, along each
// axis from the start.
func (s *ruledStates) Thresholds(target string) [][]float64 {
	var tests []func([]int) bool
	if holds := s.rules.Targets[target]; holds != nil {
		tests = append(tests, holds)
	}
	for _, r := range s.rules.Rewards {
		tests = append(tests, func(state []int) bool {
			return r.Value != nil && r.Value(state) != 0 || r.Func != nil && r.Func(jet.Const(0), state).Value() != 0
		})
	}
	levels := make([][]float64, len(s.cuts))
	for k, c := range s.cuts.Variables() {
		for _, test := range tests {
			state := slices.Clone(s.rules.Start)
			if level, ok := c.LastChange(maxRuledStates, func(x float64) bool { state[k] = int(x); return test(state) }); ok {
				levels[k] = append(levels[k], level)
			}
		}
	}
	return levels
}

func (s *ruledStates) Select(text string) ([]bool, error) {
	holds := s.rules.Targets[text]
	if holds == nil {
		return nil, fmt.Errorf("Rules.Targets has no %q: add it, or choose from %q", text, slices.Sorted(maps.Keys(s.rules.Targets)))
	}
	marked := make([]bool, len(s.states))
	for i, state := range s.states {
		marked[i] = holds(state)
	}
	return marked, nil
}

func (s *ruledStates) label(state []int) string {
	parts := make([]string, len(state))
	for k, x := range state {
		parts[k] = s.rules.Variables[k] + "=" + strconv.Itoa(x)
	}
	return strings.Join(parts, ", ")
}

func stateKey(dst []byte, state []int) []byte {
	for _, x := range state {
		dst = binary.AppendVarint(dst, int64(x))
	}
	return dst
}

func coordinates(dst []float64, state []int) []float64 {
	for _, x := range state {
		dst = append(dst, float64(x))
	}
	return dst
}
