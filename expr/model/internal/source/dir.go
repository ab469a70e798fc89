package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/operators/chain"
)

// MaxDataSize limits a table or a snapshot, in bytes.
const MaxDataSize = 1 << 30

// A Dir is the folder that a model's paths are relative to. The zero Dir is
// the working directory.
type Dir struct {
	FS   fs.FS // nil for the operating system's files
	Path string
}

// Join returns the path of the file that a model calls name. Either kind of
// slash separates folders, so that a model moves between systems.
func (d Dir) Join(name string) string {
	name = strings.ReplaceAll(name, `\`, "/")
	switch {
	case d.FS != nil:
		return path.Join(d.Path, name)
	case filepath.IsAbs(name) || d.Path == "" || d.Path == ".":
		return filepath.FromSlash(name)
	case strings.Contains(name, ".."):
		// Cleaning the path would go astray if the folder is a symbolic link.
		return d.Path + string(filepath.Separator) + filepath.FromSlash(name)
	}
	return filepath.Join(d.Path, name)
}

// Read returns the bytes of the file that a model calls name.
func (d Dir) Read(name string, limit int64) ([]byte, error) {
	full := d.Join(name)
	f, err := d.open(full)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w%s", full, fs.ErrNotExist, d.hint(name))
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder, not a file", full)
	case info.Size() > limit:
		return nil, TooLarge(full, limit)
	}
	if err := CheckMemory(full, int(info.Size())); err != nil {
		return nil, err
	}
	// A pipe has no size beforehand.
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := data.ReadFrom(io.LimitReader(f, limit+1)); err != nil {
		return nil, fmt.Errorf("%s: %w", full, err)
	}
	if int64(data.Len()) > limit {
		return nil, TooLarge(full, limit)
	}
	return data.Bytes(), nil
}

// TooLarge is the error for a file of more than limit bytes.
func TooLarge(name string, limit int64) error {
	return chain.Limitf("%s is larger than the limit of %d MiB", name, limit>>20)
}

func (d Dir) open(full string) (fs.File, error) {
	if d.FS != nil {
		return d.FS.Open(full)
	}
	return os.Open(full)
}

// list returns the names in the folder that a model calls name.
func (d Dir) list(name string) []string {
	var entries []fs.DirEntry
	if full := d.Join(name); d.FS != nil {
		entries, _ = fs.ReadDir(d.FS, full)
	} else {
		entries, _ = os.ReadDir(full)
	}
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.Name()
	}
	return names
}

func (d Dir) hint(name string) string {
	if strings.ContainsFunc(name, unicode.IsControl) {
		return `; a backslash within "..." starts an escape, so write the path with /`
	}
	name = strings.ReplaceAll(name, `\`, "/")
	return suggest.Hint(path.Base(name), d.list(path.Dir(name)))
}
