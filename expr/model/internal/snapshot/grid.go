package snapshot

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// sheet reads a matrix that is laid out in cells, as a list or as a grid.
func (r *reader) sheet(s *sheet.Sheet) ([]Entry, error) {
	rows := r.uncomment(s.Rows)
	if i := slices.IndexFunc(rows, r.isListHeader); i >= 0 {
		return r.list(s, rows[i], rows[i+1:])
	}
	if s.Delimiter == ' ' {
		return r.spacedGrid(s, rows)
	}
	return r.grid(s, trim(rows))
}

// grid reads a square of cells, with or without labels.
func (r *reader) grid(s *sheet.Sheet, rows []sheet.Row) ([]Entry, error) {
	if len(rows) == 0 {
		return nil, r.pos(0).Errorf("found no rows of numbers")
	}
	rows = r.addAbsorbing(r.crop(rows))
	header, body, labelled, err := r.locate(rows)
	if err != nil {
		return nil, err
	}
	var rowLabels []label
	if labelled {
		rowLabels = firstCells(body)
		for i, row := range body {
			body[i].Cells = row.Cells[min(1, len(row.Cells)):]
		}
	}
	rowOrder, colOrder, err := r.orders(rowLabels, header)
	if err != nil {
		return nil, err
	}
	mark, err := s.DecimalMark(body, nil, sheet.DecimalRemedy)
	if err != nil {
		return nil, err
	}
	filled := 0
	for _, row := range body {
		for _, c := range row.Cells {
			if strings.Trim(c.Text, "0.,") != "" {
				filled++
			}
		}
	}
	entries, err := newEntries(r.file, filled)
	if err != nil {
		return nil, err
	}
	var errs source.Errors
	for i, row := range body {
		for j, c := range row.Cells {
			implied := r.Continuous && rowOrder[i] == colOrder[j] && c.Missing()
			switch v, ok := c.Value(mark); {
			case ok && v != 0:
				entries = append(entries, Entry{rowOrder[i], colOrder[j], int32(row.Line), v})
			case !ok && !isBlank(c) && !implied && !errs.Full():
				errs.Addf(s.Pos(row), "entry %d: %s", j+1, c.Fault(mark))
			}
		}
	}
	// Only the sums of rows would show that the matrix is transposed.
	if corner := sheet.Fold(rows[0].Cell(0).Text); r.Continuous && strings.HasPrefix(corner, "to") && strings.HasSuffix(corner, "from") &&
		!slices.ContainsFunc(entries, func(e Entry) bool { return e.Row == e.Col }) {
		errs.Addf(s.Pos(rows[0]), "the corner %q suggests that the columns are the states left; transpose the matrix if so, and call the corner from/to", rows[0].Cell(0).Text)
	}
	return entries, errs.Err()
}

// isBlank reports whether a cell is empty or has the dash that tables print for nothing.
func isBlank(c sheet.Cell) bool { return slices.Contains([]string{"", "-", "–", "—"}, c.Text) }

// locate finds the matrix at the foot of rows. It returns the labels of its
// columns if there are any, its rows, and whether each starts with a label.
func (r *reader) locate(rows []sheet.Row) (header []label, body []sheet.Row, labelled bool, err error) {
	top := 0 // the first row with numbers
	if isText(rows[0]) {
		top = 1
	}
	height, width, corner := len(rows)-top, widest(rows[top:]), rows[len(rows)-1].Cell(0)
	labelled = !corner.Numeric() && !isBlank(corner) && !corner.Lost()
	shown := width // the columns that a message counts
	if labelled {
		shown--
	}
	n := r.Len
	switch {
	case n > 0:
		labelled = labelled || width == n+1
	case isNumbered(rows[top:]) && (top == 0 || len(rows[0].Cells) < width):
		labelled, n = true, width-1
		if r.Continuous && isBlank(rows[top].Cell(0)) && rows[top].Cell(0).Text == rows[top+1].Cell(1).Text && !countsUp(labelsOf(rows[top], 1)) {
			r.warnf(rows[top].Line, "the first row and column are taken for labels, but could be symmetric rates; list the states in the model")
		}
	case top > 0: // a header of text, with a corner or without
		labelled, n = labelled || width == height+1, height
	case labelled || width == height+1:
		labelled, n = true, width-1
	default:
		n = width
	}
	columns := width
	if labelled {
		columns--
	}
	fits := n > 0 && columns <= n && (height == n || height == n+1)
	if above := len(rows) - n - 1; fits && above >= 0 {
		header, fits = r.header(rows[above], rows[above+1:])
	}
	// Without labels, only delimiters show that a last column is blank and not lost.
	if !fits || columns < n && header == nil && !labelled && (!r.Continuous || rows[top].Width < n) {
		return nil, nil, false, r.wrongSize(rows, top, shown)
	}
	if body = rows[len(rows)-n:]; labelled && header == nil && corner.Numeric() && !r.numbersAreLabels(body) {
		return nil, nil, false, r.wrongSize(rows, top, width)
	}
	return header, body, labelled, r.setLen(body[0].Line, n)
}

// numbersAreLabels reports whether the numbers that start n rows of n+1 cells are
// labels, and not entries of a matrix that has lost a row.
func (r *reader) numbersAreLabels(rows []sheet.Row) bool {
	labels := firstCells(rows)
	increasing, diagonalWith, diagonalWithout := true, true, true
	var missWith, missWithout float64 // how far the sums of the rows are from 1 or 100
	miss := func(sum float64) float64 { return min(math.Abs(sum-1), math.Abs(sum/100-1)) }
	for i, row := range rows {
		increasing = increasing && (i == 0 || roughly(row.Cell(0)) > roughly(rows[i-1].Cell(0)))
		diagonalWith = diagonalWith && roughly(row.Cell(i)) <= 0
		diagonalWithout = diagonalWithout && roughly(row.Cell(i+1)) <= 0
		var sum float64
		for _, c := range row.Cells[min(1, len(row.Cells)):] {
			sum += roughly(c)
		}
		missWith, missWithout = missWith+miss(sum+roughly(row.Cell(0))), missWithout+miss(sum)
	}
	switch {
	case r.knows(labels):
		return true
	case r.Continuous: // the diagonal of rates is not positive
		return diagonalWithout && (increasing || numbersStates(labels) || !diagonalWith) || !diagonalWith && countsUp(labels)
	}
	const rounding = 0.01
	n := float64(len(rows))
	return missWithout <= missWith && (missWithout <= rounding*n || increasing) || missWith > rounding*n && numbersStates(labels)
}

// roughly returns the number in a cell before the decimal mark is known, or 0.
func roughly(c sheet.Cell) float64 {
	for _, mark := range []byte(".,") {
		if v, ok := c.Value(mark); ok {
			return v
		}
	}
	return 0
}

// isNumbered reports whether rows have the same numbers for labels along the
// top and down the side, as pandas and pivot tables write them.
func isNumbered(rows []sheet.Row) bool {
	corner, top, side := rows[0].Cell(0), labelsOf(rows[0], 1), firstCells(rows[1:])
	if corner.Numeric() || len(rows) < 2 {
		return false
	}
	// Symmetric rates have the same top and side too, and a corner like the rest of their diagonal.
	if corner.Text != rows[1].Cell(1).Text && sameTexts(side, top) {
		return true
	}
	return len(side) > 1 && numbersStates(side) && sameNumbers(side, top)
}

func firstCells(rows []sheet.Row) (labels []label) {
	for _, row := range rows {
		labels = append(labels, label{row.Cell(0).Text, row.Line})
	}
	return labels
}

// sameTexts reports whether two sides have the same labels, which are distinct.
func sameTexts(a, b []label) bool {
	seen := map[string]bool{"": true}
	return slices.EqualFunc(a, b, func(x, y label) bool {
		fresh := !seen[x.text]
		seen[x.text] = true
		return fresh && x.text == y.text
	})
}

// header reads the row above a matrix. A title has no labels.
func (r *reader) header(row sheet.Row, body []sheet.Row) (labels []label, ok bool) {
	n := len(body)
	extra := len(row.Cells) - n
	if extra != 0 && extra != 1 {
		isLabel := func(text string) bool { return r.isState(text) || text != "" && text == body[0].Cell(0).Text }
		return nil, isText(row) && !slices.ContainsFunc(row.Texts(), isLabel)
	}
	// A row of numbers is a header only if they name the states.
	labels = labelsOf(row, extra)
	return labels, row.Numbers() < n || r.knows(labels) || numbersStates(labels) || extra == 1 && sameTexts(labels, firstCells(body))
}

func widest(rows []sheet.Row) (width int) {
	for _, row := range rows {
		width = max(width, len(row.Cells))
	}
	return width
}

// wrongSize explains a matrix that starts at rows[top] and has the wrong shape.
func (r *reader) wrongSize(rows []sheet.Row, top, columns int) error {
	first, height, hint := rows[top], len(rows)-top, ""
	if columns > height && len(first.Cells) > 1 && !slices.ContainsFunc(first.Cells[1:], func(c sheet.Cell) bool { return !isWhole(c.Text) }) {
		hint = "; if commas are also decimal marks, separate the entries by semicolons"
	}
	if top > 0 && !first.Cell(0).Numeric() {
		hasRow := map[string]bool{"": true}
		for _, row := range rows[1:] {
			hasRow[sheet.Fold(row.Cell(0).Text)] = true
		}
		for _, l := range labelsOf(rows[0], 1) {
			if !hasRow[sheet.Fold(l.text)] {
				hint = "; " + strconv.Quote(source.Clip(l.text)) + " has a column but no row"
				break
			}
		}
	}
	switch {
	case top > 0 && height == columns && (r.Len == 0 || r.Len == height):
		return r.pos(rows[0].Line).Errorf("the header has %d cells, and the matrix has %d columns%s", len(rows[0].Cells), columns, hint)
	case r.Len == 0:
		return r.pos(first.Line).Errorf("the matrix is %d by %d, and must be square%s", height, columns, hint)
	}
	return r.pos(first.Line).Errorf("the matrix is %d by %d, but %s has %d states%s", height, columns, r.origin, r.Len, hint)
}
