package snapshot

import (
	"slices"

	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// addAbsorbing completes a labelled grid in which some states have a column and
// no row, as default has in a matrix of credit ratings. Those states absorb. Any
// other grid is returned as it is.
func (r *reader) addAbsorbing(rows []sheet.Row) []sheet.Row {
	header, body := rows[0], rows[1:]
	if len(body) == 0 || len(header.Cells) < 2 || header.Cell(0).Numeric() {
		return rows
	}
	labels := labelsOf(header, 1)
	if widest(body) > len(header.Cells) { // R leaves out the corner
		if labels = labelsOf(header, 0); sheet.Fold(labels[0].text) != sheet.Fold(body[0].Cell(0).Text) {
			return rows
		}
	}
	lacksRow := map[string]bool{}
	for _, l := range labels {
		lacksRow[sheet.Fold(l.text)] = true
	}
	if len(lacksRow) != len(labels) || lacksRow[""] || len(labels) <= len(body) || !isText(header) && !allWhole(labels) {
		return rows
	}
	for _, row := range body {
		key := sheet.Fold(row.Cell(0).Text)
		if !lacksRow[key] {
			return rows
		}
		lacksRow[key] = false
	}
	completed, absorbing := slices.Clone(rows), []string{}
	for j, l := range labels {
		if !lacksRow[sheet.Fold(l.text)] {
			continue
		}
		if !slices.ContainsFunc(body, func(row sheet.Row) bool { return row.Cell(j+1).Text != "" }) {
			return rows // an empty column, more likely a stray heading than a state
		}
		cells := make([]sheet.Cell, j+2)
		if cells[0].Text, cells[j+1].Text = l.text, "1"; r.Continuous {
			cells[j+1].Text = "0"
		}
		// In the header's order, if the other rows are.
		completed = slices.Insert(completed, min(j+1, len(completed)), sheet.Row{Line: header.Line, Cells: cells, Width: len(labels) + 1})
		absorbing = append(absorbing, source.Clip(l.text))
	}
	r.warnf(header.Line, "the matrix has a column and no row for %s; such a state is taken to be absorbing, so add its row if it can be left", suggest.List(absorbing))
	return completed
}
