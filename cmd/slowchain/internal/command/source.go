package command

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/slowchain/slowchain/cases"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/expr/model"
)

const listHint = `; "slowchain cases" lists the cases`

// A source is the text of a model.
type source struct {
	name    string
	text    []byte
	bundled bool
}

// readSource finds a model. A file wins over a bundled case of the same name.
func readSource(con *console, name string) (source, error) {
	if name == standardStream {
		text, err := con.read()
		return source{name: "stdin", text: text}, err
	}
	info, err := os.Stat(name)
	if err == nil && !info.IsDir() {
		f, err := os.Open(name)
		if err != nil {
			return source{}, err
		}
		defer f.Close()
		text, err := readAll(f)
		return source{name: name, text: text}, err
	}
	switch {
	case slices.Contains(cases.Names(), name):
		text, err := cases.Source(name)
		return source{name, text, true}, err
	case err == nil:
		return source{}, fmt.Errorf("%s is a folder, not a model file", name)
	case errors.Is(err, fs.ErrNotExist):
		return source{}, fmt.Errorf("there is no file or bundled case %q%s", name, suggestModel(name))
	}
	return source{}, err
}

func suggestModel(name string) string {
	folder, _ := filepath.Split(name)
	var files []string
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // no folder, no suggestion
	for _, entry := range entries {
		if slices.Contains([]string{"yaml", "yml", "json"}, extension(entry.Name())) {
			files = append(files, folder+entry.Name())
		}
	}
	return cmp.Or(cmdline.Suggest(name, append(files, cases.Names()...)), listHint)
}

func (s source) parse(options model.Options) (*model.Family, error) {
	if s.bundled {
		return cases.LoadFamily(s.name, options)
	}
	return model.ParseFamily(s.name, s.text, options)
}
