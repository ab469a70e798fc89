// Package snapshot reads a sequence of transition matrices from CSV, xlsx,
// Matrix Market and .tra files. Whether they are stochastic is left to the caller.
package snapshot

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/operators/chain"
)

// Limits on a set of snapshots.
const (
	maxFiles   = 100_000
	maxEntries = 100_000_000 // over all files
	maxStates  = 50_000_000
	maxUnused  = 100_000 // states that only a header mentions
)

// Want is what the model already says about its states.
type Want struct {
	Len        int                // 0 if the files decide
	Names      []string           // of named states
	Label      func(i int) string // of states with variables, such as "a=3, b=0"
	Continuous bool
}

// A Set holds matrices over the same states.
type Set struct {
	Len      int
	Names    []string // as wanted, or else the first file's labels, if it has any
	Matrices []Matrix
	Warnings []string
}

// Entries counts those of all the matrices.
func (s *Set) Entries() (n int) {
	for _, m := range s.Matrices {
		n += len(m.Entries)
	}
	return n
}

// A Matrix has its non-zero entries, sorted by row and then by column.
type Matrix struct {
	File    string
	Entries []Entry
	// Diagonal is false for rates whose diagonal is left to follow from the rest.
	Diagonal bool
}

// An Entry counts rows and columns from 0, in the order of the model's states.
type Entry struct {
	Row, Col int32
	Line     int32
	Value    float64
}

// RowPos returns where row i starts, or the whole file if the row is empty.
func (m *Matrix) RowPos(i int) source.Pos {
	pos := source.Pos{File: m.File}
	if k, ok := slices.BinarySearchFunc(m.Entries, int32(i), func(e Entry, row int32) int { return cmp.Compare(e.Row, row) }); ok {
		pos.Line = int(m.Entries[k].Line)
	}
	return pos
}

// A reader reads one file after another. The first settles what Want leaves open.
type reader struct {
	Want
	origin   string         // what gave Len, for messages
	index    map[string]int // see stateOf
	file     string
	warnings []string
}

// Load reads the files, each of which may be a pattern. Each sheet of a
// workbook is a snapshot.
func Load(files []spec.Text, dir source.Dir, want Want) (*Set, error) {
	var set Set
	var errs source.Errors
	r, entries := reader{Want: want, origin: "the model"}, 0
	for _, file := range files {
		names, err := r.expand(file, dir)
		errs.Add(err)
		for _, name := range names {
			if errs.Full() {
				return nil, errs.Err()
			}
			data, err := dir.Read(name, source.MaxDataSize)
			if err != nil {
				errs.Addf(file.Pos, "%w", err)
				continue
			}
			matrices, err := r.parse(dir.Join(name), data)
			errs.Add(err)
			for _, m := range matrices {
				entries += len(m.Entries)
			}
			if set.Matrices = append(set.Matrices, matrices...); entries > maxEntries || len(set.Matrices) > maxFiles {
				return nil, file.Errorf("%w", chain.Limitf("the snapshots pass the limit of %d files or %d entries", maxFiles, maxEntries))
			}
		}
	}
	if len(errs) > 0 {
		return nil, errs.Err()
	}
	set.Len, set.Names, set.Warnings = r.Len, r.Names, r.warnings
	return &set, nil
}

// expand returns the files of a pattern in the order of time.
func (r *reader) expand(pattern spec.Text, dir source.Dir) ([]string, error) {
	files, err := dir.Glob(pattern.Value)
	if err != nil {
		return nil, pattern.Errorf("%w", err)
	}
	o := order(files)
	files = o.files()
	if a, b := calendarNames(files); a != "" && o.places == nil && o.unsure {
		return files, pattern.Errorf("the pattern would put %s and %s in alphabetical order, not the calendar's; list the files, or number them", a, b)
	}
	if o.unsure {
		r.warnings = append(r.warnings, pattern.Errorf("the names of the files do not settle their order, which is taken to be %s; "+
			"list the files, or number them", suggest.List(files)).Error())
	} else if i := o.gap(); i > 0 {
		r.warnings = append(r.warnings, pattern.Errorf("a file seems to be missing between %s and %s, so the later ones take effect early; "+
			"add it, or list the files if none is missing", files[i-1], files[i]).Error())
	}
	return files, nil
}

// prismExports says what PRISM writes beside a .tra file.
var prismExports = map[string]string{
	".sta": "the values of PRISM's variables in each state", ".lab": "labels of states",
	".srew": "rewards of states", ".trew": "rewards of transitions",
}

func (r *reader) parse(file string, data []byte) ([]Matrix, error) {
	r.file = file
	if sheet.IsWorkbook(data) {
		return r.workbook(data)
	}
	text, err := source.Decode(file, data)
	if err != nil {
		return nil, err
	}
	switch ext := strings.ToLower(path.Ext(file)); {
	case prismExports[ext] != "":
		return nil, r.pos(0).Errorf("a %s file holds %s, not a transition matrix; give the .tra file, and name states and rewards in the model", ext, prismExports[ext])
	case ext == ".mtx" || hasBanner(text):
		return r.finish(r.matrixMarket(text))
	case ext == ".tra":
		return r.finish(r.transitions(text))
	}
	s, err := sheet.ParseText(file, text)
	if err != nil {
		return nil, err
	}
	return r.finish(r.sheet(s))
}

// workbook reads a matrix from each sheet that has numbers.
func (r *reader) workbook(data []byte) (all []Matrix, err error) {
	sheets, err := sheet.Parse(r.file, data)
	if err != nil {
		return nil, err
	}
	sheets = slices.DeleteFunc(sheets, func(s *sheet.Sheet) bool { return !slices.ContainsFunc(s.Rows, hasEntries) })
	if len(sheets) == 0 {
		return nil, r.pos(0).Errorf("found no rows of numbers")
	}
	for _, s := range sheets {
		if r.file = s.File; s.Hidden {
			return nil, r.pos(0).Errorf("the sheet is hidden; show it if it is a snapshot, and delete it if not")
		}
		m, err := r.finish(r.sheet(s))
		if err != nil {
			return nil, err
		}
		all = append(all, m...)
	}
	return all, nil
}

// hasEntries reports whether a row may belong to a matrix, even to one whose
// formulas have errors or no values.
func hasEntries(row sheet.Row) bool {
	return slices.ContainsFunc(row.Cells, func(c sheet.Cell) bool {
		return c.Numeric() || strings.HasPrefix(c.Text, "=") || strings.HasPrefix(c.Text, "#")
	})
}

// finish sorts the entries of a file, and adds up those in one place.
func (r *reader) finish(entries []Entry, err error) ([]Matrix, error) {
	if err = cmp.Or(err, r.checkUnused(len(entries))); err != nil {
		return nil, err
	}
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Col, b.Col)) })
	m := Matrix{File: r.file, Entries: entries[:0], Diagonal: !r.Continuous}
	for _, e := range entries {
		if last := len(m.Entries) - 1; last >= 0 && m.Entries[last].Row == e.Row && m.Entries[last].Col == e.Col {
			m.Entries[last].Value += e.Value
		} else {
			m.Entries = append(m.Entries, e)
		}
	}
	m.Entries = slices.DeleteFunc(m.Entries, func(e Entry) bool { return e.Value == 0 })
	for _, e := range m.Entries {
		if e.Value-e.Value != 0 {
			return nil, r.pos(int(e.Line)).Errorf("the entry is too large")
		}
		m.Diagonal = m.Diagonal || e.Row == e.Col
	}
	return []Matrix{m}, nil
}

// checkUnused keeps one wrong number in a file from making millions of states.
func (r *reader) checkUnused(entries int) error {
	if r.origin == r.file && r.Len > 2*entries+maxUnused {
		return r.pos(0).Errorf("the file has %d states but only %d entries; check the numbers in it, or give the states in the model", r.Len, entries)
	}
	return nil
}

func (r *reader) pos(line int) source.Pos { return source.Pos{File: r.file, Line: line} }

// warnf warns of a line, unless an earlier file had the same warning.
func (r *reader) warnf(line int, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if !slices.ContainsFunc(r.warnings, func(w string) bool { return strings.HasSuffix(w, text) }) {
		r.warnings = append(r.warnings, r.pos(line).String()+": "+text)
	}
}

// setLen takes note that the file, at the given line, has n states.
func (r *reader) setLen(line, n int) error {
	switch {
	case n < 1 || n > maxStates:
		return r.pos(line).Errorf("the matrix has %d states; it needs at least 1, and the limit is %d", n, maxStates)
	case r.Len == 0:
		r.Len, r.origin = n, r.file
	case n != r.Len:
		return r.pos(line).Errorf("the matrix has %d states, but %s has %d", n, r.origin, r.Len)
	}
	return nil
}
