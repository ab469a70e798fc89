package snapshot

import (
	"slices"

	"github.com/slowchain/slowchain/expr/model/internal/sheet"
)

// blankWidth is the least room that a blank cell leaves: that of a digit and a space.
const blankWidth = 2

// spacedGrid reads a grid whose cells are separated by spaces, where a blank cell
// leaves no delimiter. If some seem to be blank, and the rest line up in columns,
// their places decide.
func (r *reader) spacedGrid(s *sheet.Sheet, rows []sheet.Row) ([]Entry, error) {
	rows = trim(rows)
	plain := *r
	entries, err := plain.grid(s, slices.Clone(rows))
	var short []sheet.Row
	if err == nil {
		short = shortRows(rows, plain.Len)
	}
	if err != nil || short != nil || hasGaps(rows[1:]) {
		for top := range min(2, len(rows)) { // the header may be out of line
			if entries, ok := r.alignedGrid(s, rows[:top], rows[top:]); ok {
				return entries, nil
			}
		}
	}
	if *r = plain; err != nil || short == nil {
		return entries, err
	}
	return entries, r.checkShortRows(rows, short)
}

// alignedGrid reads rows by the places of their cells. It changes r only if it succeeds.
func (r *reader) alignedGrid(s *sheet.Sheet, header, rows []sheet.Row) ([]Entry, bool) {
	aligned, ok := sheet.Align(rows)
	if !ok || len(header) > 0 && !isText(header[0]) {
		return nil, false
	}
	columns := aligned[0].Width
	if label := aligned[len(aligned)-1].Cell(0); label.Text != "" && !isEntry(label) {
		columns--
	}
	trial := *r
	entries, err := trial.grid(s, slices.Concat(header, aligned))
	// A column that is blank throughout leaves no trace.
	if err != nil || columns < trial.Len || slices.Contains(trial.Names, "") {
		return nil, false
	}
	*r = trial
	return entries, true
}

// hasGaps reports whether rows line up in columns, of which some have blanks.
func hasGaps(rows []sheet.Row) bool {
	aligned, _ := sheet.Align(rows)
	hasRoom := func(row sheet.Row) bool { return row.Cells[0].Column >= blankWidth || row.WidestGap() > blankWidth }
	return slices.ContainsFunc(rows, hasRoom) && slices.ContainsFunc(aligned, func(row sheet.Row) bool { return slices.Contains(row.Texts(), "") })
}

// shortRows returns those of the last n rows that have some entries, but fewer than n.
func shortRows(rows []sheet.Row, n int) (short []sheet.Row) {
	for _, row := range rows[max(len(rows)-n, 0):] {
		entries := 0
		for _, c := range row.Cells {
			if isEntry(c) || c.Missing() {
				entries++
			}
		}
		if 0 < entries && entries < n {
			short = append(short, row)
		}
	}
	return short
}

// checkShortRows warns of rows that were filled from the left, and refuses one in
// which a wide gap shows that to be wrong.
func (r *reader) checkShortRows(rows, short []sheet.Row) error {
	const advice = "write 0 in the blank cells"
	usualGap := 1
	for _, row := range rows {
		if !isText(row) && !slices.ContainsFunc(short, func(s sheet.Row) bool { return s.Line == row.Line }) {
			usualGap = max(usualGap, row.WidestGap())
		}
	}
	for _, row := range short {
		if row.WidestGap() > usualGap+blankWidth {
			return r.pos(row.Line).Errorf("the row has blank cells, and the columns do not line up well enough to tell which; %s", advice)
		}
	}
	r.warnf(short[0].Line, "the row has fewer than %d entries, and they are taken to be the first ones; %s", r.Len, advice)
	return nil
}
