package model

import (
	"context"
	"errors"
	"maps"
	"path"
	"path/filepath"

	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Family is a model file that is to be built for many values of its
// parameters. It reads each file and parses each formula once. It is safe for
// concurrent use.
type Family struct {
	recipe recipe
	// misspelt lists the faults that leave the file fit to be searched for others.
	misspelt error
}

// ParseFamily is [Parse], but stops short of building the model.
func ParseFamily(name string, text []byte, options Options) (*Family, error) {
	file, err := spec.Parse(name, text)
	if err != nil {
		if verbatim := spec.ParseVerbatim(name, text); verbatim != nil {
			file, err = verbatim, nil
		}
	}
	if file == nil {
		return nil, err
	}
	dir := source.Dir{Path: filepath.Dir(name)}
	if options.Files != nil {
		dir = source.Dir{FS: options.Files, Path: path.Dir(name)}
	}
	return &Family{recipe: recipe{file: file, text: text, data: &dataFiles{dir: dir}, set: maps.Clone(options.Set), trees: new(syntax.Trees)}, misspelt: err}, nil
}

// Build returns the model with some parameters set. These win over [Options.Set].
func (f *Family) Build(ctx context.Context, set map[string]string) (*Model, error) {
	r := f.recipe.with(set)
	m, err := r.build(ctx, f.misspelt)
	if err == nil || ctx.Err() != nil || errors.Is(err, chain.ErrLimit) {
		return m, err
	}
	// The allowances for formulas may have spoilt a file that is right as it stands.
	if r.file = spec.ParseVerbatim(r.file.Name, r.text); r.file != nil {
		r.data = &dataFiles{dir: r.data.dir}
		if m, other := r.build(ctx, nil); other == nil {
			return m, nil
		}
	}
	return nil, err
}

// with returns the recipe with more settings, which win over its own.
func (r recipe) with(set map[string]string) recipe {
	merged := make(map[string]string, len(r.set)+len(set))
	for name, formula := range r.set {
		if !sets(set, name) {
			merged[name] = formula
		}
	}
	maps.Copy(merged, set)
	r.set = merged
	return r
}

// sets reports whether a name is among some settings, in any spelling.
func sets(set map[string]string, name string) bool {
	for other := range set {
		if syntax.Canonical(other) == syntax.Canonical(name) {
			return true
		}
	}
	return false
}
