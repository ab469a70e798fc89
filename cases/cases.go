// Package cases bundles ready-made models: queues, an inventory, reliability,
// health economics and insurance. They serve as examples to copy, and some
// have published results that the tests hold them to.
package cases

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/model"
)

const folder, extension = "models", ".yaml"

//go:embed models
var bundle embed.FS

//go:embed model.schema.json
var schema string

// Names returns the names of the bundled models, in alphabetical order.
func Names() []string {
	var names []string
	for _, file := range files() {
		if name, ok := strings.CutSuffix(file, extension); ok {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// Description returns a line about a model, or "" if there is no such model.
func Description(name string) string {
	text, _ := Source(name)
	first, _, _ := strings.Cut(string(text), "\n")
	if description, ok := strings.CutPrefix(first, "description: "); ok {
		return strings.TrimSpace(description)
	}
	return ""
}

// Source returns the text of a model, or of one of its [Files]. For any other
// name the error wraps [fs.ErrNotExist].
func Source(name string) ([]byte, error) {
	for _, file := range []string{name + extension, name} {
		if slices.Contains(files(), file) {
			return bundle.ReadFile(folder + "/" + file)
		}
	}
	return nil, missing(name)
}

// Files returns the names of the data files that a model reads. A copy of the
// model needs them beside it.
func Files(name string) []string {
	text, _ := Source(name)
	return slices.DeleteFunc(files(), func(file string) bool { return !strings.Contains(string(text), "file: "+file) })
}

// Load loads a model with its data files, so options.Files is not used.
// For an unknown name the error wraps [fs.ErrNotExist].
func Load(name string, options model.Options) (*model.Model, error) {
	family, err := LoadFamily(name, options)
	if err != nil {
		return nil, err
	}
	return family.Build(context.Background(), nil)
}

// LoadFamily is [Load] for a model that is to be built for many values of its parameters.
func LoadFamily(name string, options model.Options) (*model.Family, error) {
	text, err := Source(name)
	if err != nil || !slices.Contains(Names(), name) {
		return nil, missing(name)
	}
	options.Files, _ = fs.Sub(bundle, folder) // fails only on an invalid path
	return model.ParseFamily(name+extension, text, options)
}

// Schema returns the JSON Schema of model files, which gives an editor
// completion and a description of each key.
func Schema() []byte { return []byte(schema) }

func files() []string {
	entries, _ := bundle.ReadDir(folder) // it is embedded, so it is there
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.Name()
	}
	return names
}

func missing(name string) error {
	return fmt.Errorf("bundled case %q: %w; the cases are %s", name, fs.ErrNotExist, strings.Join(Names(), ", "))
}
