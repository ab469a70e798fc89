// Package model loads a Markov chain from a model file: YAML in which rates,
// probabilities and rewards are formulas of the state and of time.
//
// Each formula is evaluated once for each state, as far as it can be without
// knowing the time. What is left is a [chain.Chain], which package numeric
// solves. A fault that does not depend on time is reported on loading, with its
// file and line. One that does is reported when that time is used. Either
// is a [*chain.ModelError], and matches [chain.ErrLimit] if the model is only too large.
//
// The file and its formulas are described in docs/model-file.md and
// docs/formulas.md.
package model

import (
	"context"
	"errors"
	"io/fs"

	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
	"github.com/slowchain/slowchain/operators/chain"
)

// Options adjust a model as it is loaded.
type Options struct {
	// Set gives new formulas to parameters or definitions, by name.
	Set map[string]string
	// Files, if not nil, stands in for the operating system's files. Tables
	// and snapshots are looked for in the folder of the model's name.
	Files fs.FS
	// Initial, if not empty, replaces the file's initial: a state such as "down"
	// or "a=3, b=0", "stationary" or "periodic".
	Initial string
}

// A Model is a loaded model file. It is never changed, and is safe for
// concurrent use.
type Model struct {
	recipe
	space  *statespace.Space
	cuts   chain.Cuts // of the open variables
	tables tables
	// shapedBy names the parameters and definitions that more than the rewards rest on.
	shapedBy []string
	earned   []*vectorBuilder // by moves, of each reward
	events   []*event
	named    []reward // the rewards of the file
	combined []reward // those of the selection that take in what moves earn
	selected []reward
	results  []result
	terminal *vector // nil for the default
	warnings []string
	doubts   []error // about the selection
	chain    *chain.Chain
}

// A recipe is all that it takes to build a model again.
type recipe struct {
	file  *spec.File
	text  []byte
	data  *dataFiles
	trees *syntax.Trees
	set   map[string]string

	selection
	parameter string     // to differentiate in
	grid      grid       // of a real variable
	widened   chain.Cuts // if not the first cuts; a model does not keep them
}

// A selection says what is to be measured.
type selection struct {
	rewardTexts, resultTexts []string
	terminalText             string
	baselineSet              map[string]string
}

// choosesAll reports whether it stands for all the rewards and results of the file.
func (s selection) choosesAll() bool { return len(s.rewardTexts)+len(s.resultTexts) == 0 }

// Load reads a model file.
func Load(name string, options Options) (*Model, error) {
	return LoadContext(context.Background(), name, options)
}

// LoadContext is [Load], and returns the context's error if that is done first.
func LoadContext(ctx context.Context, name string, options Options) (*Model, error) {
	text, err := source.Dir{FS: options.Files}.Read(name, spec.MaxSize)
	if err != nil {
		return nil, err
	}
	return ParseContext(ctx, name, text, options)
}

// Parse reads a model from its text. Errors refer to it by the name given.
func Parse(name string, text []byte, options Options) (*Model, error) {
	return ParseContext(context.Background(), name, text, options)
}

// ParseContext is [Parse], and returns the context's error if that is done first.
func ParseContext(ctx context.Context, name string, text []byte, options Options) (*Model, error) {
	family, err := ParseFamily(name, text, options)
	if err != nil {
		return nil, err
	}
	family.recipe.trees = nil // they would outlive their use
	return family.Build(ctx, nil)
}

// Chain returns the model in numbers. It must not be changed. With open ranges
// it is a small [chain.Truncation], which package numeric widens.
func (m *Model) Chain() *chain.Chain { return m.chain }

// Description returns the description in the file, if there is one.
func (m *Model) Description() string { return m.file.Description }

// Warnings lists what is allowed but may not be meant, such as a kernel that
// loses mass at the ends of its interval.
func (m *Model) Warnings() (warnings []string) {
	for _, doubt := range m.Doubts() {
		warnings = append(warnings, doubt.Error())
	}
	return warnings
}

// Doubts returns the warnings as errors, so that [errors.Is] can tell their kinds.
func (m *Model) Doubts() (doubts []error) {
	for _, warning := range m.warnings {
		doubts = append(doubts, errors.New(warning))
	}
	return append(doubts, m.doubts...)
}
