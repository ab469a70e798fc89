package snapshot

import (
	"slices"
	"strings"
)

const banner = "%%matrixmarket"

func hasBanner(text string) bool {
	text = strings.TrimSpace(text)
	return strings.EqualFold(text[:min(len(text), len(banner))], banner)
}

// matrixMarket reads NIST's Matrix Market exchange format. Indices count from
// 1, an array runs down its columns, and a symmetric matrix stores one triangle.
func (r *reader) matrixMarket(text string) ([]Entry, error) {
	l := lines{Pos: r.pos(0), rest: text, comment: "\n"}
	if !l.next() || !hasBanner(text) || len(l.fields) != 5 {
		return nil, l.Errorf(`a Matrix Market file starts with a line such as "%%%%MatrixMarket matrix coordinate real general"`)
	}
	kind := strings.Fields(strings.ToLower(strings.Join(l.fields, " ")))
	for i, allowed := range [][]string{{"matrix"}, {"coordinate", "array"}, {"real", "double", "integer", "unsigned-integer", "pattern"}, {"general", "symmetric"}} {
		if !slices.Contains(allowed, kind[i+1]) {
			return nil, l.Errorf("a transition matrix cannot be stored as %q; that word has to be %s", kind[i+1], strings.Join(allowed, " or "))
		}
	}
	array, pattern, symmetric := kind[2] == "array", kind[3] == "pattern", kind[4] == "symmetric"

	l.comment = "%"
	l.next()
	size, header := l.counts(), l.Pos
	switch {
	case array && len(size) != 2:
		return nil, l.Errorf("expected the numbers of rows and columns, not %q", l.text())
	case !array && len(size) != 3:
		return nil, l.Errorf("expected the numbers of rows, columns and entries, not %q", l.text())
	case size[0] != size[1]:
		return nil, l.Errorf("the matrix has %d rows and %d columns, and must be square", size[0], size[1])
	}
	if err := r.setLen(l.Line, size[0]); err != nil {
		return nil, err
	}
	var entries []Entry
	var err error
	promised := r.Len * r.Len
	if array {
		entries, err = marketArray(&l, r.Len, symmetric)
		if symmetric {
			promised = (promised + r.Len) / 2
		}
	} else {
		entries, err = marketCoordinates(&l, r.Len, pattern)
		promised = size[2]
	}
	if err == nil {
		err = checkCount(header, promised, len(entries))
	}
	if err != nil || !symmetric {
		return entries, err
	}
	return r.mirror(entries)
}

func marketArray(l *lines, n int, symmetric bool) ([]Entry, error) {
	entries, err := l.room()
	if err != nil {
		return nil, err
	}
	var row, col int32
	for l.next() {
		// Values laid out like a matrix would be read as its transpose.
		if len(l.fields) != 1 {
			return nil, l.Errorf("an array has one value to a line, column after column, not %q", l.text())
		}
		v, err := l.value(l.fields[0])
		if err != nil {
			return nil, err
		}
		entries = append(entries, Entry{row, col, int32(l.Line), v})
		if row++; int(row) >= n {
			if row, col = 0, col+1; symmetric {
				row = col
			}
		}
	}
	return entries, nil
}

func marketCoordinates(l *lines, n int, pattern bool) ([]Entry, error) {
	entries, err := l.room()
	if err != nil {
		return nil, err
	}
	for l.next() {
		if pattern && len(l.fields) == 2 { // R writes a matrix of ones so
			l.fields = append(l.fields, "1")
		}
		if len(l.fields) != 3 {
			return nil, l.Errorf("expected a row, a column and a value, not %q", l.text())
		}
		e, err := l.entry(l.fields[0], l.fields[1], l.fields[2], 1, n)
		if err != nil {
			return nil, err
		}
		entries = append(entries, e)
	}
	return entries, nil
}

// mirror adds the triangle that a symmetric file leaves out.
func (r *reader) mirror(entries []Entry) ([]Entry, error) {
	both, err := newEntries(r.file, 2*len(entries))
	if err != nil {
		return nil, err
	}
	both = append(both, entries...)
	var lower, upper bool
	for _, e := range entries {
		if lower, upper = lower || e.Row > e.Col, upper || e.Row < e.Col; lower && upper {
			return nil, r.pos(int(e.Line)).Errorf(`the file is marked symmetric, but has entries on both sides of the diagonal; mark it "general"`)
		}
		if e.Row != e.Col {
			both = append(both, Entry{e.Col, e.Row, e.Line, e.Value})
		}
	}
	return both, nil
}
