package table

import (
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/model/internal/sheet"
)

// dataRows leaves out what cannot be data: comments, repeats of the header, a
// row of units above the numbers, and totals and notes below them.
func (l layout) dataRows() layout {
	first := true
	l.body = slices.DeleteFunc(l.body, func(r sheet.Row) bool {
		x, y := r.Cell(l.x()), l.value(r)
		repeat := x.Text == l.header.Cell(l.x()).Text && y.Text == l.header.Cell(l.values[0]).Text
		units := first && r.Numbers() == 0 && !strings.ContainsAny(x.Text+y.Text, "0123456789") && !x.Lost() && !y.Lost()
		// In a first column of text, the # may be that of "#1".
		comment := r.Comment && (min(slices.Min(l.keys), slices.Min(l.values)) == 0 || !x.Numeric() || !y.Numeric())
		skip := comment || x.Text == "" && y.Text == "" || repeat || units
		first = first && skip
		return skip
	})
	return l.withoutFooter().aligned()
}

func (l layout) withoutFooter() layout {
	for len(l.body) > 0 && l.isFooter(l.body[len(l.body)-1]) {
		l.body = l.body[:len(l.body)-1]
	}
	return l
}

func (l layout) isFooter(r sheet.Row) bool {
	x, y, first := r.Cell(l.x()), l.value(r), r.Filled()[0]
	isTotal := func(c sheet.Cell) bool {
		return sheet.IsTotal(c.Text) || slices.Contains([]string{"mean", "average"}, sheet.Fold(c.Text))
	}
	switch {
	case isTotal(r.Cell(l.keys[0])) && len(l.keys) == 2:
		return true
	case x.IsDatum():
		return false
	case isTotal(first), isTotal(x) && len(l.where) > 0:
		return true
	case x.Lost() && !x.IsWording() || x.Text == "" && y.Lost():
		return y.IsSummary() && (x.Text == "" || x.IsSummary())
	case first.Numeric(), '0' <= first.Text[0] && first.Text[0] <= '9' && len(r.Cells) > 1:
		return false
	}
	return !y.Numeric()
}

// aligned puts back the blank cells of columns that are lined up with spaces.
func (l layout) aligned() layout {
	if l.Delimiter != ' ' {
		return l
	}
	rows := l.body
	if len(l.header.Cells) > 0 {
		rows = slices.Concat([]sheet.Row{l.header}, l.body)
	}
	widest, ragged := 0, false
	for _, r := range rows {
		widest, ragged = max(widest, len(r.Cells)), ragged || len(r.Cells) != len(rows[0].Cells)
	}
	if !ragged || len(l.header.Cells) > 0 && len(l.header.Cells) != widest {
		return l
	}
	if rows, ok := sheet.Align(rows); ok && rows[0].Width == widest {
		l.body, l.isAligned = rows[len(rows)-len(l.body):], true
	}
	return l
}

// overflows reports whether a row's cells may have slipped from under their
// header: a number was split at a comma or space, or the header lacks a cell.
func (l layout) overflows(r sheet.Row) bool {
	switch {
	case l.Delimiter == 0 || len(l.header.Cells) == 0 || l.isAligned:
		return false
	case l.Delimiter == ' ':
		return len(r.Cells) != len(l.header.Cells)
	}
	return len(r.Cells) > l.header.Width && (r.Cell(l.header.Width).Numeric() || r.Cell(slices.Max(l.values)+1).Numeric())
}

// checkRow refuses a row whose cells cannot be trusted to be what they seem.
func (l layout) checkRow(r sheet.Row) error {
	switch {
	case r.Comment:
		return l.Pos(r).Errorf("the row starts with #, so it could be a comment or data; delete the row or the #")
	case l.overflows(r):
		return l.Pos(r).Errorf("the row has %d cells and the header has %d; name every column, and quote any cell that has a %q in it",
			len(r.Cells), len(l.header.Cells), l.Delimiter)
	}
	return nil
}
