package model

import (
	"context"
	"errors"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Family is a model file that is to be built for many values of its
// parameters. It reads each file and parses each formula once, and keeps the
// transitions from one model to the next if only the rewards change. It is safe
// for concurrent use.
type Family struct {
	recipe recipe
	// misspelt lists the faults that leave the file fit to be searched for others.
	misspelt error
	initial  string // as in [Options]
	last     atomic.Pointer[Model]
}

// ParseFamily is [Parse], but stops short of building the model.
func ParseFamily(name string, text []byte, options Options) (*Family, error) {
	file, err := spec.Parse(name, text)
	if file == nil {
		return nil, err
	}
	dir := source.Dir{Path: filepath.Dir(name)}
	if options.Files != nil {
		dir = source.Dir{FS: options.Files, Path: path.Dir(name)}
	}
	return &Family{recipe: recipe{file: withInitial(file, options.Initial), text: text, data: &dataFiles{dir: dir}, set: maps.Clone(options.Set), trees: new(syntax.Trees)}, misspelt: err, initial: options.Initial}, nil
}

// Build returns the model with some parameters set. These win over [Options.Set].
func (f *Family) Build(ctx context.Context, set map[string]string) (*Model, error) {
	r := f.recipe.with(set)
	if last := f.last.Load(); last != nil && last.sharesTransitions(r.set) {
		return last.withOtherRewards(ctx, r.set)
	}
	f.last.Store(nil) // or two large chains would be held
	m, err := f.build(ctx, r)
	if len(set) > 0 {
		f.last.Store(m)
	}
	return m, err
}

func (f *Family) build(ctx context.Context, r recipe) (*Model, error) {
	m, err := r.build(ctx, f.misspelt)
	if err == nil || ctx.Err() != nil || errors.Is(err, chain.ErrLimit) {
		return m, err
	}
	// The allowances for formulas may have spoilt a file that is right as it stands.
	if r.file = withInitial(spec.ParseVerbatim(r.file.Name, r.text), f.initial); r.file != nil {
		r.data = &dataFiles{dir: r.data.dir}
		if m, other := r.build(ctx, nil); other == nil {
			return m, nil
		}
	}
	return nil, err
}

// resolved returns the names of the definitions that have been used so far.
func (s *symbols) resolved() (names []string) {
	for name, d := range s.definitions {
		if d.done {
			names = append(names, name)
		}
	}
	return names
}

// sharesTransitions reports whether other settings leave all but the rewards as
// they are. The nodes of a kernel follow its rewards.
func (m *Model) sharesTransitions(set map[string]string) bool {
	return !m.file.Kernel.Given() && !slices.ContainsFunc(m.shapedBy, func(name string) bool {
		mine, isSet := setting(m.set, name)
		other, alsoSet := setting(set, name)
		return mine != other || isSet != alsoSet
	})
}

// withOtherRewards returns the model under settings that it shares its transitions with.
func (m *Model) withOtherRewards(ctx context.Context, set map[string]string) (*Model, error) {
	next := *m
	next.set, next.tables, next.selected = set, tables{}, nil
	c := next.compiler(ctx)
	c.question = false
	c.checkNames()
	c.checkDefinitions()
	next.named, _ = namedRewards(c, newEvaluator(c.workspace), m.earned, m.events)
	if err := c.fault(); err != nil {
		return nil, err
	}
	return next.choose(ctx, next.selection)
}

// with returns the recipe with more settings, which win over its own.
func (r recipe) with(set map[string]string) recipe {
	merged := make(map[string]string, len(r.set)+len(set))
	for name, formula := range r.set {
		if _, replaced := setting(set, name); !replaced {
			merged[name] = formula
		}
	}
	maps.Copy(merged, set)
	r.set = merged
	return r
}

// setting returns the formula that some settings give to a name, in any spelling.
func setting(set map[string]string, name string) (formula string, ok bool) {
	for other, formula := range set {
		if syntax.Canonical(other) == syntax.Canonical(name) {
			return formula, true
		}
	}
	return "", false
}
