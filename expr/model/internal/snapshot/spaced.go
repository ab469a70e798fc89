package snapshot

import (
	"slices"

	"github.com/slowchain/slowchain/expr/model/internal/sheet"
)

// spacedGrid reads a grid whose cells are separated by spaces, where a blank cell
// leaves no delimiter. If the cells line up in columns, their places decide.
func (r *reader) spacedGrid(s *sheet.Sheet, rows []sheet.Row) ([]Entry, error) {
	rows = trim(rows)
	for top := range min(2, len(rows)) { // the header may be out of line
		aligned, ok := sheet.Align(rows[top:])
		if !ok || top == 1 && !isText(rows[0]) {
			continue
		}
		trial := *r
		if entries, err := trial.grid(s, slices.Concat(rows[:top], aligned)); err == nil {
			*r = trial
			return entries, nil
		}
	}
	entries, err := r.grid(s, slices.Clone(rows))
	if err != nil {
		return nil, err
	}
	return entries, r.checkShortRows(rows)
}

// checkShortRows deals with a row that has fewer entries than there are states, and
// was read from the left. A wide gap in it shows that to be wrong.
func (r *reader) checkShortRows(rows []sheet.Row) error {
	const advice = "write 0 in the blank cells"
	var short []sheet.Row
	usualGap := 1
	for _, row := range rows {
		entries := len(slices.DeleteFunc(slices.Clone(row.Cells), func(c sheet.Cell) bool { return !isEntry(c) && !c.Missing() }))
		if entries >= r.Len {
			usualGap = max(usualGap, row.WidestGap())
		} else if !isText(row) {
			short = append(short, row)
		}
	}
	for _, row := range short {
		if row.WidestGap() > usualGap+2 { // room for a digit and another space
			return r.pos(row.Line).Errorf("the row has blank cells, and the columns do not line up well enough to tell which; %s", advice)
		}
	}
	if short != nil {
		r.warnf(short[0].Line, "the row has fewer than %d entries, and they are taken to be the first ones; %s", r.Len, advice)
	}
	return nil
}
