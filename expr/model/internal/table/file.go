package table

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// readFile returns at least one point.
func readFile(s spec.Table, dir source.Dir, period float64, dates calendar) ([]point, error) {
	data, err := dir.Read(s.File.Value, source.MaxDataSize)
	if err != nil {
		return nil, s.File.Errorf("the table %s: %w", s.Name.Value, err)
	}
	sheets, err := sheet.Parse(dir.Join(s.File.Value), data)
	if err != nil {
		return nil, err
	}
	l, err := chooseSheet(s, sheets)
	if err != nil {
		return nil, err
	}
	return l.points(s, period, dates)
}

func (l layout) points(s spec.Table, period float64, dates calendar) ([]point, error) {
	rows := l.dataRows()
	if len(rows) == 0 {
		return nil, s.File.Errorf("%s has no rows of numbers in columns %s and %s", l.File, l.column(l.x), l.column(l.y))
	}
	mark := s.Decimal
	if mark == 0 {
		var err error
		if mark, err = l.DecimalMark(rows, []int{l.x, l.y}, `add "decimal: point" or "decimal: comma" to the table`); err != nil {
			return nil, err
		}
	}
	var errs source.Errors
	points := make([]point, len(rows))
	for i := 0; i < len(rows) && !errs.Full(); i++ {
		var err error
		points[i], err = l.point(rows[i], mark, s.Interpolate, dates)
		if errs.Add(err); errors.Is(err, errNoOrigin) {
			break
		}
	}
	if len(errs) == 0 {
		errs.Add(l.checkPercentages(rows, points))
		errs.Add(checkClock(s, rows[len(rows)-1].Cell(l.x), period))
		if period == 24 && !s.Origin.Given() && len(points) > 3 && !slices.ContainsFunc(points, func(p point) bool { return p.x > 1 }) {
			errs.Addf(s.Period.Pos, "the rows of %s end within the first of 24 hours, so they look like fractions of a day; "+
				"format them as times, or else repeat the first row at the end of the period", l.File)
		}
	}
	return points, errs.Err()
}

func (l layout) point(r sheet.Row, mark byte, kind spec.Interpolation, dates calendar) (point, error) {
	pos, cellX, cellY := l.Pos(r), r.Cell(l.x), r.Cell(l.y)
	x, okX := abscissa(cellX, mark)
	y, okY := cellY.Value(mark)
	isBand := false
	if dates.claims(cellX) {
		var err error
		if x, err = dates.elapsed(cellX); err != nil {
			return point{}, pos.Errorf("column %s: %w", l.column(l.x), err)
		}
		okX = true
	} else if !okX {
		x, isBand = band(cellX.Text, mark)
	}
	switch {
	case r.Comment:
		return point{}, pos.Errorf("the row starts with #, so it could be a comment or data; delete the row or the #")
	case l.overflows(r):
		return point{}, pos.Errorf("the row has %d cells and the header has %d; name every column, and quote any cell that has a %q in it",
			len(r.Cells), len(l.header.Cells), l.Delimiter)
	case isBand && kind != spec.Step && kind != spec.Exact:
		return point{}, pos.Errorf("column %s: %q is a band, which only interpolate: step can read; for a curve, give the middle of each band", l.column(l.x), cellX.Text)
	case !okX && !isBand:
		return point{}, pos.Errorf("column %s: %s", l.column(l.x), cellX.Fault(mark))
	case !okY:
		return point{}, pos.Errorf("column %s: %s", l.column(l.y), cellY.Fault(mark))
	}
	return point{x, y, pos}, nil
}

// overflows reports whether a row's cells may have slipped from under their
// header: a number was split at a comma or space, or the header lacks a cell.
func (l layout) overflows(r sheet.Row) bool {
	switch {
	case l.Delimiter == 0 || len(l.header.Cells) == 0:
		return false
	case l.Delimiter == ' ':
		return len(r.Cells) != len(l.header.Cells)
	}
	return len(r.Cells) > l.header.Width && (r.Cell(l.header.Width).Numeric() || r.Cell(l.y+1).Numeric())
}

// dataRows leaves out comments, repeats of the header, a row of units above
// the numbers, and totals and notes below them. Any other row has to be read.
func (l layout) dataRows() []sheet.Row {
	var rows []sheet.Row
	for _, r := range l.body {
		x, y := r.Cell(l.x), r.Cell(l.y)
		repeat := x.Text == l.header.Cell(l.x).Text && y.Text == l.header.Cell(l.y).Text
		units := len(rows) == 0 && r.Numbers() == 0 && !strings.ContainsAny(x.Text+y.Text, "0123456789")
		// In a first column of text, the # may be that of "#1".
		comment := r.Comment && (min(l.x, l.y) == 0 || !x.Numeric() || !y.Numeric())
		if !comment && x.Text+y.Text != "" && !repeat && !units {
			rows = append(rows, r)
		}
	}
	for len(rows) > 0 && l.isFooter(rows[len(rows)-1]) {
		rows = rows[:len(rows)-1]
	}
	return rows
}

func (l layout) isFooter(r sheet.Row) bool {
	x, y, first := r.Cell(l.x), r.Cell(l.y), r.Filled()[0]
	_, isBand := band(x.Text, '.')
	if x.Numeric() || x.IsDate() || isBand || first.Numeric() || '0' <= first.Text[0] && first.Text[0] <= '9' && len(r.Cells) > 1 {
		return false
	}
	return !y.Numeric() || sheet.IsTotal(first.Text) || slices.Contains([]string{"mean", "average"}, sheet.Fold(first.Text))
}

// abscissa reads an x, which may be a time of day.
func abscissa(c sheet.Cell, mark byte) (float64, bool) {
	if v, ok := c.Number(mark); ok {
		return v, true
	}
	return c.Hours()
}

// band returns the start of a band such as 55-64, 85+ or 08:00-09:00.
func band(text string, mark byte) (float64, bool) {
	read := func(text string) (float64, bool) { return abscissa(sheet.Cell{Text: strings.TrimSpace(text)}, mark) }
	text = strings.ToLower(text)
	for _, open := range [...]string{"+", "and over", "and older", "or over", "or older", "or more"} {
		if start, ok := strings.CutSuffix(text, open); ok {
			return read(start)
		}
	}
	for _, open := range [...]string{"≥", ">="} {
		if start, ok := strings.CutPrefix(text, open); ok {
			return read(start)
		}
	}
	start, end, _ := strings.Cut(strings.ReplaceAll(strings.ReplaceAll(text, "–", "-"), " to ", "-"), "-")
	lo, okLo := read(start)
	hi, okHi := read(end)
	return lo, okLo && okHi && (lo < hi || strings.Contains(end, ":")) // not 2024-01
}

// checkPercentages refuses a column in which a percent sign seems forgotten.
func (l layout) checkPercentages(rows []sheet.Row, points []point) error {
	isPercentage := func(r sheet.Row) bool { return strings.HasSuffix(r.Cell(l.y).Text, "%") }
	if i := slices.IndexFunc(rows, isPercentage); i >= 0 {
		for j, r := range rows {
			if !isPercentage(r) && math.Abs(points[j].y) > 1 {
				return l.Pos(r).Errorf("column %s: %q has no percent sign, but %q on line %d has one; write them alike",
					l.column(l.y), r.Cell(l.y).Text, rows[i].Cell(l.y).Text, rows[i].Line)
			}
		}
	}
	return nil
}

// column names a column for a message.
func (l layout) column(i int) string {
	if name := l.header.Cell(i).Text; name != "" {
		return strconv.Quote(source.Clip(name))
	}
	return strconv.Itoa(i + 1)
}
