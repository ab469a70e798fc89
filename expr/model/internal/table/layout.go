package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// A layout says where in a sheet a table's numbers are.
type layout struct {
	*sheet.Sheet
	header sheet.Row // may be empty
	body   []sheet.Row
	// The columns that x, y and where name.
	keys, values, where []int
	isAligned           bool  // the body was read as columns of fixed width
	warning             error // of a first row that has two readings
}

// x returns the column of the only key, or of the second.
func (l layout) x() int { return l.keys[len(l.keys)-1] }

// value returns the first of a row's values that is not empty, if there is one.
func (l layout) value(r sheet.Row) sheet.Cell {
	for _, j := range l.values {
		if c := r.Cell(j); c.Text != "" {
			return c
		}
	}
	return sheet.Cell{}
}

// column names a column for a message.
func (l layout) column(i int) string {
	if name := l.header.Cell(i).Text; name != "" {
		return strconv.Quote(source.Clip(name))
	}
	return strconv.Itoa(i + 1)
}

// withColumns takes columns in the order of [columnNames].
func (l layout) withColumns(s spec.Table, columns []int) layout {
	nx, ny := max(len(s.XColumns), 1), max(len(s.YColumns), 1)
	l.keys, l.values, l.where = columns[:nx], columns[nx:nx+ny], columns[nx+ny:]
	return l
}

// columnNames lists those under x, y and where.
func columnNames(s spec.Table) []spec.Text {
	names := slices.Concat(s.XColumns, s.YColumns)
	for _, p := range s.Where {
		names = append(names, p.Name)
	}
	return names
}

// chooseSheet takes the sheet that is named, or else the only one that has the columns.
func chooseSheet(s spec.Table, sheets []*sheet.Sheet) (layout, error) {
	var names []string
	for _, sh := range sheets {
		if s.Sheet.Given() && strings.EqualFold(strings.TrimSpace(sh.Name), s.Sheet.Value) {
			return findColumns(s, sh)
		}
		names = append(names, sh.Name)
	}
	switch {
	case s.Sheet.Given() && sheets[0].Delimiter != 0:
		return layout{}, s.Sheet.Errorf("sheet goes with a workbook, and %s is a text file", s.File.Value)
	case s.Sheet.Given():
		return layout{}, s.Sheet.Errorf("%s has no data on a sheet called %q (it has %s)%s",
			s.File.Value, s.Sheet.Value, suggest.List(names), suggest.Hint(s.Sheet.Value, names))
	case len(sheets) == 1:
		return findColumns(s, sheets[0])
	}
	var found []layout
	var clash error
	for _, sh := range sheets {
		if l, err := findColumns(s, sh); err == nil && len(l.body) > 0 {
			found = append(found, l)
		} else if errors.Is(err, errSameName) && clash == nil {
			clash = err
		}
	}
	if len(found) == 0 && clash != nil {
		return layout{}, clash
	}
	if len(found) == 0 && s.XColumns != nil {
		var columns []string
		for _, name := range columnNames(s) {
			columns = append(columns, strconv.Quote(name.Value))
		}
		return layout{}, s.File.Errorf("no sheet of %s has the columns %s (the sheets are %s); name one with sheet to see its columns",
			s.File.Value, strings.Join(columns, " and "), suggest.List(names))
	}
	if len(found) != 1 {
		return layout{}, s.File.Errorf("%s has the sheets %s; name one with sheet", s.File.Value, suggest.List(names))
	}
	return found[0], nil
}

func findColumns(s spec.Table, sh *sheet.Sheet) (layout, error) {
	if s.XColumns == nil {
		header, i := likelyHeader(sh), slices.IndexFunc(sh.Rows, isData)
		if i < 0 || len(sh.Rows[i].Filled()) != 2 {
			return layout{}, s.File.Errorf("%s does not have just two columns of numbers; name two with x and y (it has %s)", sh.File, suggest.List(header.Texts()))
		}
		last := len(sh.Rows[i].Cells) - 1
		return byPosition(s, sh, []int{last - 1, last})
	}
	var columns []int
	for _, name := range slices.Concat(s.XColumns, s.YColumns) {
		n, err := strconv.Atoi(name.Value)
		if err != nil || n < 1 {
			return byName(s, sh)
		}
		columns = append(columns, n-1)
	}
	return byPosition(s, sh, columns)
}

// byPosition starts at the first row that has, or should have, a number in one of
// the columns of x and y.
func byPosition(s spec.Table, sh *sheet.Sheet, columns []int) (layout, error) {
	l := layout{Sheet: sh}.withColumns(s, columns)
	for i, r := range sh.Rows {
		x, y := r.Cell(l.x()), l.value(r)
		if !r.Comment && len(r.Cells) > 1 && (x.Numeric() || y.Numeric() || (x.IsDatum() || x.Lost()) && y.Valueless()) {
			l.body = sh.Rows[i:]
			break
		}
		if len(r.Cells) > slices.Max(columns) && !r.Comment {
			l.header = r
		}
	}
	if len(l.header.Cells) == 0 && len(l.body) > 1 && numbersColumns(l.body[0]) {
		l = l.belowNumbering()
	}
	for _, p := range s.Where {
		n, err := strconv.Atoi(p.Name.Value)
		if err != nil || n < 1 {
			found, err := find(sh, l.header, []spec.Text{p.Name})
			if err != nil {
				return layout{}, err
			}
			n = found[0] + 1
		}
		l.where = append(l.where, n-1)
	}
	return l, nil
}

// numbersColumns reports whether a row is 0, 1, 2, ..., as pandas heads columns
// that have no names.
func numbersColumns(r sheet.Row) bool {
	for j, c := range r.Filled() {
		if c.Text != strconv.Itoa(j) {
			return false
		}
	}
	return true
}

// belowNumbering takes a first row 0, 1, ... for a header where it cannot be data.
// Otherwise it stays data, with a warning.
func (l layout) belowNumbering() layout {
	first, rest := l.body[0], l.body[1:]
	x := first.Cell(l.x())
	hasIndex := first.Cell(0).Text == "" && rest[0].Cell(0).Text != ""
	repeats := len(l.keys) == 1 && slices.ContainsFunc(rest, func(r sheet.Row) bool {
		v, ok := r.Cell(l.x()).Key('.')
		return ok && v == float64(l.x()) && l.value(r).Text != l.value(first).Text
	})
	if hasIndex || repeats || !rest[0].Cell(l.x()).Numeric() && rest[0].Cell(l.x()).IsDatum() {
		l.header, l.body = first, rest
	} else {
		l.warning = l.Pos(first).Errorf("the first row is read as data, with x = %s, but may be the header that pandas gives columns without names; "+
			"put a header of words in its place or above it", x.Text)
	}
	return l
}

// byName starts below the first row that has the names under x and y. Failing
// that, the names may start rows.
func byName(s spec.Table, sh *sheet.Sheet) (layout, error) {
	names := columnNames(s)
	for i, r := range sh.Rows {
		if slices.ContainsFunc(names[:len(names)-len(s.Where)], func(name spec.Text) bool { return len(matches(r, name.Value)) == 0 }) {
			continue
		}
		columns, err := find(sh, r, names)
		if err != nil {
			return layout{}, err
		}
		l := layout{Sheet: sh, header: r, body: sh.Rows[i+1:]}.withColumns(s, columns)
		if l.hasRowNames() {
			l.header.Cells = slices.Insert(r.Cells, 0, sheet.Cell{})
			l.header.Width++
			for k := range columns {
				columns[k]++
			}
		}
		return l, nil
	}
	if l, ok := across(s, sh); ok {
		return l, nil
	}
	_, err := find(sh, likelyHeader(sh), names)
	return layout{}, err
}

var errSameName = errors.New("rename one, or give the columns by number")

// find returns the column that has each of the names.
func find(sh *sheet.Sheet, header sheet.Row, names []spec.Text) (columns []int, err error) {
	var errs source.Errors
	for _, name := range names {
		switch found := matches(header, name.Value); {
		case len(header.Cells) == 0:
			return nil, name.Errorf("%s has no header with a column %q; add one, or give the columns by number, as x: 1, y: 2", sh.File, name.Value)
		case len(found) == 0:
			errs.Addf(name.Pos, "%s has no column %q (it has %s)%s", sh.Pos(header), name.Value, suggest.List(header.Texts()), suggest.Hint(name.Value, header.Texts()))
		default:
			columns = append(columns, found[0])
		}
	}
	for k := 0; k < len(names) && len(errs) == 0; k++ {
		if found := matches(header, names[k].Value); len(found) > 1 {
			example := ""
			if len(names) == 2 {
				example = fmt.Sprintf(", as in x: %d, y: %d", columns[0]+1, columns[1]+1)
			}
			errs.Addf(sh.Pos(header), "columns %d and %d are both called %q; %w%s", found[0]+1, found[1]+1, header.Cells[found[0]].Text, errSameName, example)
		}
	}
	return columns, errs.Err()
}

// hasRowNames reports whether each row starts with a quoted name that has no
// cell in the header, as R's write.table leaves it.
func (l layout) hasRowNames() bool {
	return !slices.ContainsFunc(l.body, func(r sheet.Row) bool {
		y := r.Cell(l.values[0] + 1)
		return r.Width != l.header.Width+1 || !r.Cells[0].Quoted || y.Quoted || y.Text == ""
	})
}

// across turns a table that runs from left to right into columns.
func across(s spec.Table, sh *sheet.Sheet) (layout, bool) {
	var rows []sheet.Row
	var columns []int
	width := 0
	for k, name := range columnNames(s) {
		folded := sheet.Fold(name.Value)
		starts := func(r sheet.Row) bool { return !r.Comment && sheet.Fold(r.Filled()[0].Text) == folded }
		i := slices.IndexFunc(sh.Rows, starts)
		if i < 0 || slices.ContainsFunc(sh.Rows[i+1:], starts) {
			return layout{}, false
		}
		rows, columns, width = append(rows, sh.Rows[i]), append(columns, k), max(width, len(sh.Rows[i].Cells))
	}
	l := layout{Sheet: sh}.withColumns(s, columns)
	if sh.Delimiter == ' ' {
		if aligned, ok := sheet.Align(rows); ok && aligned[0].Width == width {
			rows = aligned
		}
	}
	for j := range width {
		cells := make([]sheet.Cell, len(rows))
		for k, r := range rows {
			cells[k] = r.Cell(j)
		}
		if cells = sheet.TrimRight(cells); len(cells) > 0 {
			l.body = append(l.body, sheet.Row{Line: rows[l.values[0]].Line, Cells: cells, Width: len(rows)})
		}
	}
	l.header, l.body, l.isAligned = l.body[0], l.body[1:], true
	return l, len(l.header.Cells) == len(rows)
}

// matches returns the columns that have just this name, or failing that,
// nearly. In a header of words, a number counts the columns.
func matches(r sheet.Row, name string) []int {
	if n, err := strconv.Atoi(name); err == nil && 0 < n && n <= len(r.Cells) && r.Numbers() == 0 {
		return []int{n - 1}
	}
	var exact, loose []int
	folded := sheet.Fold(name)
	for i, c := range r.Cells {
		if c.Text == name {
			exact = append(exact, i)
		} else if text := sheet.Fold(c.Text); text == folded || i == 0 && r.Comment && "#"+text == folded {
			loose = append(loose, i)
		}
	}
	if exact != nil {
		return exact
	}
	return loose
}

func isData(r sheet.Row) bool {
	return !r.Comment && (r.Numbers() > 1 || r.Numbers() == 1 && !r.Filled()[0].Numeric() && r.Filled()[0].IsDatum() ||
		len(r.Filled()) == 2 && r.Filled()[0].Numeric() && r.Filled()[1].Lost())
}

// likelyHeader returns the row to quote when the columns are not found: the
// last of the widest rows above the data.
func likelyHeader(sh *sheet.Sheet) sheet.Row {
	var header sheet.Row
	for _, r := range sh.Rows {
		if !r.Comment && r.Numbers() > 0 && (len(header.Cells) > 1 || r.Numbers() == len(r.Cells)) && len(r.Cells) <= max(len(header.Cells), r.Numbers()) {
			break
		}
		if len(r.Cells) >= len(header.Cells) {
			header = r
		}
	}
	return header
}
