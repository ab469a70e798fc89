package table

import (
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
	x, y   int // columns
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
	for _, sh := range sheets {
		if l, err := findColumns(s, sh); err == nil && len(l.body) > 0 {
			found = append(found, l)
		}
	}
	if len(found) == 0 && s.XColumn.Given() {
		return layout{}, s.File.Errorf("no sheet of %s has the columns %q and %q (the sheets are %s); name one with sheet to see its columns",
			s.File.Value, s.XColumn.Value, s.YColumn.Value, suggest.List(names))
	}
	if len(found) != 1 {
		return layout{}, s.File.Errorf("%s has the sheets %s; name one with sheet", s.File.Value, suggest.List(names))
	}
	return found[0], nil
}

func findColumns(s spec.Table, sh *sheet.Sheet) (layout, error) {
	x, errX := strconv.Atoi(s.XColumn.Value)
	y, errY := strconv.Atoi(s.YColumn.Value)
	switch {
	case errX == nil && errY == nil && x > 0 && y > 0:
		return byPosition(sh, x-1, y-1), nil
	case s.XColumn.Given():
		return byName(s, sh)
	}
	header, i := likelyHeader(sh), slices.IndexFunc(sh.Rows, isData)
	if i < 0 || len(sh.Rows[i].Filled()) != 2 {
		return layout{}, s.File.Errorf("%s does not have just two columns of numbers; name two with x and y (it has %s)", sh.File, suggest.List(header.Texts()))
	}
	last := len(sh.Rows[i].Cells) - 1
	return byPosition(sh, last-1, last), nil
}

// byPosition starts at the first row with a number in either column.
func byPosition(sh *sheet.Sheet, x, y int) layout {
	l := layout{Sheet: sh, x: x, y: y}
	for i, r := range sh.Rows {
		if !r.Comment && len(r.Cells) > 1 && (r.Cell(x).Numeric() || r.Cell(y).Numeric()) {
			l.body = sh.Rows[i:]
			break
		}
		if len(r.Cells) > max(x, y) && !r.Comment {
			l.header = r
		}
	}
	return l
}

// byName starts below the first row that has both names. Failing that, the
// names may start two rows.
func byName(s spec.Table, sh *sheet.Sheet) (layout, error) {
	for i, r := range sh.Rows {
		xs := matches(r, s.XColumn.Value)
		if len(xs) == 0 {
			continue
		}
		ys := matches(r, s.YColumn.Value)
		if len(ys) == 0 {
			continue
		}
		for _, found := range [][]int{xs, ys} {
			if len(found) > 1 {
				return layout{}, sh.Pos(r).Errorf("columns %d and %d are both called %q; rename one", found[0]+1, found[1]+1, r.Cells[found[0]].Text)
			}
		}
		l := layout{Sheet: sh, header: r, body: sh.Rows[i+1:], x: xs[0], y: ys[0]}
		if l.hasRowNames() {
			l.header.Cells = slices.Insert(r.Cells, 0, sheet.Cell{})
			l.header.Width, l.x, l.y = r.Width+1, l.x+1, l.y+1
		}
		return l, nil
	}
	if l, ok := across(s, sh); ok {
		return l, nil
	}
	header := likelyHeader(sh)
	var errs source.Errors
	for _, name := range []spec.Text{s.XColumn, s.YColumn} {
		switch {
		case len(header.Cells) == 0:
			return layout{}, name.Errorf("%s has no header with a column %q; add one, or give the columns by number, as x: 1, y: 2", sh.File, name.Value)
		case len(matches(header, name.Value)) == 0:
			errs.Addf(name.Pos, "%s has no column %q (it has %s)%s", sh.Pos(header), name.Value, suggest.List(header.Texts()), suggest.Hint(name.Value, header.Texts()))
		}
	}
	return layout{}, errs.Err()
}

// hasRowNames reports whether each row starts with a quoted name that has no
// cell in the header, as R's write.table leaves it.
func (l layout) hasRowNames() bool {
	return !slices.ContainsFunc(l.body, func(r sheet.Row) bool {
		return r.Width != l.header.Width+1 || !r.Cells[0].Quoted || r.Cell(l.y+1).Quoted || r.Cell(l.y+1).Text == ""
	})
}

// across turns a table that runs from left to right into two columns.
func across(s spec.Table, sh *sheet.Sheet) (layout, bool) {
	var rows [2]sheet.Row
	for k, name := range [...]string{s.XColumn.Value, s.YColumn.Value} {
		found := slices.DeleteFunc(slices.Clone(sh.Rows), func(r sheet.Row) bool {
			return r.Comment || sheet.Fold(r.Filled()[0].Text) != sheet.Fold(name)
		})
		if len(found) != 1 {
			return layout{}, false
		}
		rows[k] = found[0]
	}
	var turned []sheet.Row
	for j := range max(len(rows[0].Cells), len(rows[1].Cells)) {
		if cells := sheet.TrimRight([]sheet.Cell{rows[0].Cell(j), rows[1].Cell(j)}); len(cells) > 0 {
			turned = append(turned, sheet.Row{Line: rows[1].Line, Cells: cells, Width: 2})
		}
	}
	return layout{Sheet: sh, header: turned[0], body: turned[1:], y: 1}, len(turned[0].Cells) == 2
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
	return !r.Comment && (r.Numbers() > 1 || r.Numbers() == 1 && r.Filled()[0].IsDate())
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
