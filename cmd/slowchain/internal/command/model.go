package command

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/slowchain/slowchain/cases"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/expr/model"
)

// modelFlags say which model to load, and what to change in it.
type modelFlags struct {
	name             string
	rewards, results []string
	terminal, wrt    string
	initial          string
	set, baseline    map[string]string
	sweeps           []sweep
	takesResults     bool

	// These are set by read.
	source source
	family *model.Family
}

// A sweep is a parameter that takes several values.
type sweep struct {
	name   string
	values []float64
}

func (f *modelFlags) operand() cmdline.Operand {
	return cmdline.Operand{Name: "MODEL", Offer: cases.Names, Set: store(&f.name)}
}

// rewardFlags say what is summed.
func (f *modelFlags) rewardFlags() []cmdline.Flag {
	return []cmdline.Flag{
		{Name: "reward", Value: "NAME|FORMULA", Repeats: true, Group: questionGroup,
			Help: "what to measure; may be repeated (default: all the model's rewards)", Set: storeEach(&f.rewards, "reward")},
		{Name: "terminal", Value: "FORMULA", Group: questionGroup,
			Help: "collected on arrival (default: the reward in discrete time, 0 in continuous time)", Set: store(&f.terminal)},
	}
}

func (f *modelFlags) initialFlag() cmdline.Flag {
	return cmdline.Flag{Name: "initial", Value: "STATE", Group: questionGroup, Set: store(&f.initial),
		Help: "in place of the model's: a state, stationary, or periodic for the steady cycle"}
}

func (f *modelFlags) resultFlags() []cmdline.Flag {
	f.takesResults = true
	return []cmdline.Flag{{Name: "result", Value: "NAME|FORMULA", Repeats: true, Group: questionGroup, Set: storeEach(&f.results, "result"),
		Help: "a function of the expected rewards, as in 'square - mean^2'; may be repeated"}}
}

func (f *modelFlags) baselineFlag() cmdline.Flag {
	return cmdline.Flag{Name: "baseline", Value: "NAME=VALUE", Repeats: true, Group: variantGroup,
		Help: "in a result, baseline(x) is x with this parameter changed; may be repeated", Set: func(text string) error {
			_, value, err := assign(&f.baseline, text)
			if err == nil && isList(value) {
				return errors.New("there is one baseline: give each parameter one value, with its own --baseline")
			}
			return err
		}}
}

// storeEach collects the distinct values of a flag that takes a name or a formula.
func storeEach(dst *[]string, flag string) func(string) error {
	return func(text string) error {
		if _, rest, _ := strings.Cut(text, ","); strings.IndexFunc(rest, unicode.IsLetter) == 0 && !strings.ContainsAny(text, "( ") {
			return fmt.Errorf("give each %s its own --%[1]s", flag)
		}
		if !slices.Contains(*dst, text) {
			*dst = append(*dst, text)
		}
		return nil
	}
}

// setFlag is --set, with or without sweeps.
func (f *modelFlags) setFlag(sweeps bool) cmdline.Flag {
	help := "change a parameter; may be repeated"
	if sweeps {
		help += ". A list or FROM:TO:STEP sweeps over it"
	}
	return cmdline.Flag{Name: "set", Value: "NAME=VALUE", Repeats: true, Group: variantGroup, Help: help, Set: func(text string) error {
		name, value, err := assign(&f.set, text)
		switch {
		case err != nil || !isList(value):
			return err // a formula, which the model reads
		case strings.Contains(value, "="):
			return errors.New("give each parameter its own --set")
		case !sweeps:
			return errors.New("this command takes one value; the measures and report can sweep")
		}
		values, err := parseList(value)
		f.sweeps = append(f.sweeps, sweep{name, values})
		return err
	}}
}

// assign adds NAME=VALUE to a map.
func assign(dst *map[string]string, text string) (name, value string, err error) {
	name, value, _ = strings.Cut(text, "=")
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	if name == "" || value == "" {
		return "", "", errors.New("must be NAME=VALUE, as in servers=90")
	}
	if _, twice := (*dst)[name]; twice {
		return "", "", fmt.Errorf("%s is set twice", name)
	}
	if *dst == nil {
		*dst = make(map[string]string)
	}
	(*dst)[name] = value
	return name, value, nil
}

func (f *modelFlags) wrtFlag() cmdline.Flag {
	return cmdline.Flag{Name: "wrt", Value: "PARAMETER", Group: variantGroup, Help: "also give the derivative of the result in this parameter", Set: store(&f.wrt)}
}

func (f *modelFlags) read(con *console) (err error) {
	if f.source, err = readSource(con, f.name); err != nil {
		return err
	}
	f.family, err = f.source.parse(model.Options{Set: f.set, Initial: f.initial})
	return err
}

// build makes the model that has been read, at one point of a sweep.
func (f *modelFlags) build(ctx context.Context, point render.Settings) (*model.Model, error) {
	set := make(map[string]string, len(point))
	for _, s := range point {
		set[s.Name] = render.Number(s.Value)
	}
	m, err := f.family.Build(ctx, set)
	if err == nil && len(f.baseline) > 0 {
		m, err = m.WithBaseline(f.baseline)
	}
	if err == nil && len(f.rewards) > 0 {
		m, err = m.WithRewards(f.rewards...)
	}
	if err == nil && len(f.results) > 0 {
		m, err = m.WithResults(f.results...)
	}
	if err == nil && f.terminal != "" {
		m, err = m.WithTerminal(f.terminal)
	}
	if err == nil && f.wrt != "" {
		m, err = m.WithRespectToContext(ctx, f.wrt)
	}
	return m, err
}

// load reads and builds the model of a command that does not sweep.
func (f *modelFlags) load(ctx context.Context, con *console) (*model.Model, error) {
	if err := f.read(con); err != nil {
		return nil, err
	}
	m, err := f.build(ctx, nil)
	if err != nil {
		return nil, err
	}
	con.warn(f.warnings(m)...)
	return m, nil
}

// subject describes the model for a heading.
func (f *modelFlags) subject(m *model.Model) render.Subject {
	c := m.Chain()
	return render.Subject{Model: f.source.name, States: c.Len(), Time: c.Time.String()}
}

func stateNames(m *model.Model) []string {
	c := m.Chain()
	names := make([]string, c.Len())
	for i := range names {
		names[i] = c.States.Name(i)
	}
	return names
}
