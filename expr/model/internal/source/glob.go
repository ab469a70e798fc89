package source

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
)

// Glob returns the names that match a pattern, in natural order. A name with
// no wildcard, or that of a file that exists, stands for itself.
func (d Dir) Glob(pattern string) ([]string, error) {
	pattern = strings.ReplaceAll(pattern, `\`, "/")
	wild := strings.IndexAny(pattern, "*?[")
	if wild < 0 || slices.Contains(d.list(path.Dir(pattern)), path.Base(pattern)) {
		return []string{pattern}, nil
	}
	root := pattern[:strings.LastIndexByte(pattern[:wild], '/')+1]
	found := []string{root}
	for part := range strings.SplitSeq(pattern[len(root):], "/") {
		var deeper []string
		for _, folder := range found {
			for _, name := range d.list(cmp.Or(folder, ".")) {
				ok, err := path.Match(part, name)
				if err != nil {
					return nil, fmt.Errorf("%s: %w", pattern, err)
				}
				// Hidden files, and those by which Office locks an open one.
				if ok && (name == part || !strings.HasPrefix(name, ".") && !strings.HasPrefix(name, "~$")) {
					deeper = append(deeper, folder+name+"/")
				}
			}
		}
		found = deeper
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("no file matches %s", d.Join(pattern))
	}
	for i, name := range found {
		found[i] = strings.TrimSuffix(name, "/")
	}
	slices.SortFunc(found, func(a, b string) int {
		return cmp.Or(CompareNaturally(strings.ToLower(a), strings.ToLower(b)), cmp.Compare(a, b))
	})
	return found, nil
}

// CompareNaturally compares runs of digits as numbers, so that p9 precedes p10.
func CompareNaturally(a, b string) int {
	const digits = "0123456789"
	for a != "" && b != "" {
		m, n := len(a)-len(strings.TrimLeft(a, digits)), len(b)-len(strings.TrimLeft(b, digits))
		if m == 0 || n == 0 {
			m, n = 1, 1
		}
		x, y := strings.TrimLeft(a[:m], "0"), strings.TrimLeft(b[:n], "0")
		if m == 1 && n == 1 {
			x, y = a[:1], b[:1]
		}
		if c := cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y)); c != 0 {
			return c
		}
		a, b = a[m:], b[n:]
	}
	return cmp.Compare(len(a), len(b))
}
