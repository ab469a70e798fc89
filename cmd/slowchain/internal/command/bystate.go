package command

import (
	"fmt"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
)

// The most values by state in a run: those that are listed, and those that are
// only held until they are summed to a marginal.
const (
	maxListed = 20_000_000
	maxHeld   = 250_000_000
)

// byStateFlags ask for a number for each state: a law, or the value from there.
type byStateFlags struct {
	values, distribution bool
	marginal             string
}

func (f *byStateFlags) flags() []cmdline.Flag {
	return []cmdline.Flag{
		{Name: "by-state", Group: outputGroup, Help: "print the value from every starting state", Set: turnOn(&f.values)},
		{Name: "distribution", Group: outputGroup, Help: "print the probability of every state: at the time, or of being the one that is hit", Set: turnOn(&f.distribution)},
		{Name: "marginal", Value: "VARIABLE", Group: outputGroup, Help: "print the law of one state variable", Set: store(&f.marginal)},
	}
}

func (f *byStateFlags) wanted() bool { return f.values || f.law() }
func (f *byStateFlags) law() bool    { return f.distribution || f.marginal != "" }

// check refuses what only JSON can hold beside the vectors.
func (f *byStateFlags) check(given cmdline.Given, format string) error {
	switch {
	case f.values && f.law():
		return cmdline.Usagef("--by-state gives values and --distribution or --marginal a law; ask for one at a time")
	case format == "json":
	case f.law() && given.Has("reward"):
		return cmdline.Usagef("a law takes the place of the rewards; leave out --reward, or get both with --format json")
	case f.law() && given.Has("result"):
		return cmdline.Usagef("a law takes the place of the results; leave out --result, or get both with --format json")
	case f.wanted() && given.Has("wrt"):
		return cmdline.Usagef("--wrt does not give derivatives state by state; get the two side by side with --format json")
	}
	return nil
}

// checkSize refuses too many values, given the vectors for each model and the
// number of models.
func (f *byStateFlags) checkSize(states, vectors, models int) error {
	limit := maxHeld
	if f.marginal == "" {
		vectors, limit = vectors*models, maxListed
	}
	if f.wanted() && states > limit/vectors {
		return fmt.Errorf("%s for each of %s pass the limit of %s; ask for fewer points",
			render.Count(states, "state"), render.Count(vectors, "point"), render.Count(limit, "value"))
	}
	return nil
}

// vectors returns those of one model's results.
func (f *byStateFlags) vectors(m *model.Model, measure string, results []render.Result) (vectors []render.Vector, err error) {
	if !f.wanted() {
		return nil, nil
	}
	var names []string
	for k, r := range results {
		if on := onStates(m, r.Truncation); k == 0 || on != m {
			if m = on; f.marginal == "" {
				names = stateNames(m)
			}
		}
		v := render.Vector{Point: r.Point, Eps: r.Eps, At: r.At, Horizon: r.Horizon, Start: r.Start, Reward: r.Reward, Hit: f.law() && measure == hitting,
			Variable: f.marginal, States: names, Values: r.ByState, Error: r.ByStateError, Reliable: r.Reliable}
		if f.law() {
			if r.Reward != results[0].Reward {
				continue // all the rewards share one law
			}
			v.Reward = ""
		}
		if f.marginal != "" {
			if v.States, v.Values, err = m.Marginal(f.marginal, r.ByState); err != nil {
				return nil, err
			}
		}
		vectors = append(vectors, v)
	}
	return vectors, nil
}

// onStates returns the model on the states that a vector refers to.
func onStates(m *model.Model, t *numeric.Truncation) *model.Model {
	if t == nil {
		return m
	}
	return m.On(t.Chain)
}
