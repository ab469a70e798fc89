package snapshot

import (
	"slices"

	"github.com/slowchain/slowchain/expr/model/internal/sheet"
)

// uncomment removes comments, but for a header that NumPy's savetxt wrote as one.
func (r *reader) uncomment(rows []sheet.Row) []sheet.Row {
	if first := slices.IndexFunc(rows, func(row sheet.Row) bool { return !row.Comment }); first > 0 && !isText(rows[first]) {
		last := &rows[first-1]
		extra := len(last.Cells) - r.Len
		last.Comment = !isText(*last) || extra != 0 && extra != 1 || !r.knows(labelsOf(*last, extra))
	}
	return slices.DeleteFunc(rows, func(row sheet.Row) bool { return row.Comment })
}

// trim removes the titles above a matrix and the notes below it. At most one row
// of text is left at the top.
func trim(rows []sheet.Row) []sheet.Row {
	rows = dropTitles(rows)
	for len(rows) > 0 && isNote(rows[len(rows)-1], rows[0]) || len(rows) == 1 && isText(rows[0]) {
		rows = rows[:len(rows)-1]
	}
	return rows
}

// crop removes totals, remarks and the empty columns to the left.
func (r *reader) crop(rows []sheet.Row) []sheet.Row {
	margin := len(rows[0].Cells)
	for _, row := range rows {
		margin = min(margin, len(row.Cells)-len(row.Filled()))
	}
	for i := range rows {
		rows[i].Cells, rows[i].Width = rows[i].Cells[margin:], rows[i].Width-margin
	}
	if rows = r.dropTotals(rows); isText(rows[0]) {
		r.dropRemarks(rows)
	}
	return rows
}

// isEntry reports whether a cell could be an entry of a matrix.
func isEntry(c sheet.Cell) bool { return c.Numeric() || c.Text != "" && isBlank(c) }

// isLost reports whether a cell may be an entry whose value the file lacks.
func isLost(c sheet.Cell) bool { return c.Lost() && !c.IsSummary() && !c.IsWording() }

func isText(row sheet.Row) bool {
	return !slices.ContainsFunc(row.Cells, isEntry) && !slices.ContainsFunc(row.Cells, isLost)
}

// isNote reports whether a row is no part of the matrix under header. An
// absorbing state's row of rates may have nothing but its label.
func isNote(row, header sheet.Row) bool {
	words := slices.DeleteFunc(row.Texts(), func(text string) bool { return text == "" || sheet.Cell{Text: text}.Missing() })
	return isText(row) && (len(words) != 1 || !slices.Contains(header.Texts(), words[0]))
}

func dropTitles(rows []sheet.Row) []sheet.Row {
	// A line such as "Year,2024" is a title if a header of text follows.
	if i := slices.IndexFunc(rows, func(row sheet.Row) bool { return row.Numbers() > 1 || isText(row) && len(row.Filled()) > 1 }); i > 0 && i+1 < len(rows) && isText(rows[i]) {
		rows = rows[i:]
	}
	for len(rows) > 1 && isText(rows[0]) && (len(rows[0].Filled()) == 1 || isNote(rows[1], rows[0])) {
		rows = rows[1:]
	}
	return rows
}

// dropTotals removes a last column and a last row that are labelled as totals.
func (r *reader) dropTotals(rows []sheet.Row) []sheet.Row {
	isTotal := func(c sheet.Cell) bool { return sheet.IsTotal(c.Text) && !r.isState(c.Text) }
	if last := len(rows) - 1; last > 1 && isTotal(rows[last].Cell(0)) {
		rows = rows[:last]
	}
	for top, header := range rows[:min(2, len(rows)-1)] { // a title may come first
		if last := len(header.Cells) - 1; last > 0 && isTotal(header.Cells[last]) {
			rows[top].Cells = header.Cells[:last]
			if widest(rows[top+1:]) == last+2 { // R leaves out the corner
				last++
			}
			for i := top + 1; i < len(rows); i++ {
				rows[i].Cells = rows[i].Cells[:min(last, len(rows[i].Cells))]
			}
			break
		}
	}
	return rows
}

// dropRemarks removes the columns of text under a header, but for the one that
// labels the rows, which it moves to the front.
func (r *reader) dropRemarks(rows []sheet.Row) {
	header, width := rows[0], widest(rows)
	named := map[string]bool{}
	for _, c := range header.Filled() {
		named[sheet.Fold(c.Text)] = true
	}
	hasRow := map[string]bool{}
	for _, row := range rows[1:] {
		hasRow[sheet.Fold(row.Cell(0).Text)] = row.Cell(0).Text != ""
	}
	entries, words, labels := make([]bool, width), make([]bool, width), make([]int, width)
	for _, row := range rows[1:] {
		for j, c := range row.Cells {
			switch {
			case entries[j] || c.Text == "":
			// Without a column of probabilities the rows would not add up, but rates have no such check.
			case isEntry(c) || c.Missing() || isLost(c) && (r.Continuous || hasRow[sheet.Fold(header.Cell(j).Text)]):
				entries[j], labels[j] = true, 0
			default:
				if words[j] = true; named[sheet.Fold(c.Text)] {
					labels[j]++
				}
			}
		}
	}
	front := slices.Index(labels, slices.Max(labels))
	kept := []int{front}
	for j := range width {
		index := j < front && header.Cell(j).Text == "" // the numbering that pandas and R add
		if j != front && !index && (entries[j] || !words[j] || r.isState(header.Cell(j).Text)) {
			kept = append(kept, j)
		}
	}
	if front == 0 && len(kept) == width {
		return
	}
	for i, row := range rows {
		var cells []sheet.Cell
		for _, j := range kept {
			cells = append(cells, row.Cell(j))
		}
		rows[i].Cells = sheet.TrimRight(cells)
	}
}
