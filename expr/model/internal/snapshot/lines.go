package snapshot

import (
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// lines steps through a file of fields separated by spaces.
type lines struct {
	source.Pos
	rest    string
	comment string // what starts one
	fields  []string
}

// next moves to the next line that has fields, and reports whether there is one.
func (l *lines) next() bool {
	l.fields = l.fields[:0]
	for len(l.fields) == 0 && l.rest != "" {
		var line string
		line, l.rest, _ = strings.Cut(l.rest, "\n")
		l.Line++
		for field := range strings.FieldsSeq(line) {
			if strings.HasPrefix(field, l.comment) {
				break
			}
			l.fields = append(l.fields, field)
		}
	}
	return len(l.fields) > 0
}

// entryBytes is the size of an [Entry].
const entryBytes = 24

// newEntries returns an empty list that has room for n.
func newEntries(file string, n int) ([]Entry, error) {
	if err := source.CheckMemory(file, n*entryBytes); err != nil {
		return nil, err
	}
	return make([]Entry, 0, n), nil
}

// room returns an empty list that has room for an entry on each line that is left.
func (l *lines) room() ([]Entry, error) { return newEntries(l.File, strings.Count(l.rest, "\n")+1) }

func (l *lines) text() string { return source.Clip(strings.Join(l.fields, " ")) }

// counts returns the fields as whole numbers, or nil if they are not.
func (l *lines) counts() []int {
	var counts []int
	for _, field := range l.fields {
		n, err := strconv.Atoi(field)
		if err != nil || n < 0 {
			return nil
		}
		counts = append(counts, n)
	}
	return counts
}

// entry reads an entry of a matrix whose n states are numbered from base.
func (l *lines) entry(row, col, value string, base, n int) (Entry, error) {
	var at [2]int32
	for k, field := range [...]string{row, col} {
		i, err := strconv.Atoi(field)
		if err != nil || i < base || i-base >= n {
			return Entry{}, l.Errorf("%q is not a state: this format numbers them from %d, so the last is %d", source.Clip(field), base, base+n-1)
		}
		at[k] = int32(i - base)
	}
	v, err := l.value(value)
	return Entry{at[0], at[1], int32(l.Line), v}, err
}

// value reads a number. These formats have no decimal comma and no grouping.
func (l *lines) value(field string) (float64, error) {
	if strings.Contains(field, ",") {
		return 0, l.Errorf("%q is not a number in this format; write it with a decimal point and no comma", source.Clip(field))
	}
	cell := sheet.Cell{Text: field}
	v, ok := cell.Value('.')
	if !ok {
		return 0, l.Errorf("%s", cell.Fault('.'))
	}
	return v, nil
}

// checkCount compares the entries that a file has with those that its header promised.
func checkCount(header source.Pos, promised, found int) error {
	if promised != found {
		return header.Errorf("the header calls for %d entries, but the file has %d; it may be cut short, or edited without the header", promised, found)
	}
	return nil
}
