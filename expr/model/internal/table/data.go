package table

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// data are the numbers of a file.
type data struct {
	file string
	// curves has the points of each column of values or, with two keys, of each
	// value of the first. They are sorted by x.
	curves [][]point
	outer  []float64     // the values of the first of two keys, in increasing order
	ends   [2]sheet.Cell // x in the first row and in the last
}

// What a row takes as a point, and as a copy in a group that grows.
const pointBytes, groupedBytes = 24, 100

const decimalRemedy = `add "decimal: point" or "decimal: comma" to the table`

// A cellReader turns the rows of a layout into numbers.
type cellReader struct {
	layout
	kind  spec.Interpolation
	mark  byte
	dates calendar
}

func (l layout) read(s spec.Table, dates calendar) (*data, error) {
	c := cellReader{l, s.Interpolate, s.Decimal, dates}
	if c.mark == 0 {
		var err error
		if c.mark, err = l.DecimalMark(l.body, slices.Concat(l.keys, l.values), decimalRemedy); err != nil {
			return nil, err
		}
	}
	need := len(l.body) * len(l.values) * pointBytes
	if len(l.keys) == 2 {
		need += len(l.body) * groupedBytes
	}
	if err := source.CheckMemory(l.File, need); err != nil {
		return nil, err
	}
	d := &data{file: l.File, ends: [2]sheet.Cell{l.body[0].Cell(l.x()), l.body[len(l.body)-1].Cell(l.x())}}
	groups := [][]sheet.Row{l.body}
	if len(l.keys) == 2 {
		var err error
		if d.outer, groups, err = c.group(); err != nil {
			return nil, err
		}
	}
	var errs source.Errors
	for _, rows := range groups {
		for _, column := range l.values {
			points, err := c.curve(rows, column, s.ByColumn)
			if errs.Add(err) && (len(groups) > 1 || errors.Is(err, errNoOrigin)) {
				return nil, err
			}
			d.curves = append(d.curves, points)
		}
	}
	return d, errs.Err()
}

// group splits the rows by the first of two keys.
func (c cellReader) group() (outer []float64, groups [][]sheet.Row, err error) {
	byKey := map[float64][]sheet.Row{}
	for _, r := range c.body {
		x, err := c.key(r, c.keys[0])
		if err != nil {
			return nil, nil, cmp.Or(c.checkRow(r), err)
		}
		if byKey[x] == nil {
			outer = append(outer, x)
		}
		byKey[x] = append(byKey[x], r)
	}
	slices.Sort(outer)
	for _, x := range outer {
		groups = append(groups, byKey[x])
	}
	return outer, groups, nil
}

// curve returns the sorted points of a column of values. One of several, as in
// a select life table, may start later or end sooner than the others.
func (c cellReader) curve(rows []sheet.Row, column int, oneOfSeveral bool) ([]point, error) {
	for oneOfSeveral && len(rows) > 1 && rows[0].Cell(column).Text == "" {
		rows = rows[1:]
	}
	for oneOfSeveral && len(rows) > 1 && rows[len(rows)-1].Cell(column).Text == "" {
		rows = rows[:len(rows)-1]
	}
	var errs source.Errors
	points := make([]point, len(rows))
	for i := 0; i < len(rows) && !errs.Full(); i++ {
		var err error
		points[i], err = c.point(rows[i], column)
		if errs.Add(err); errors.Is(err, errNoOrigin) {
			break
		}
	}
	if len(errs) > 0 || errs.Add(c.checkPercentages(rows, column, points)) {
		return nil, errs.Err()
	}
	sortPoints(points)
	if i := contradiction(points); i > 0 && c.kind != spec.Fourier {
		return nil, c.explainRepeat(rows, points, i)
	}
	return points, nil
}

func (c cellReader) point(r sheet.Row, column int) (point, error) {
	x, err := c.key(r, c.x())
	if err = cmp.Or(c.checkRow(r), err); err != nil {
		return point{}, err
	}
	y, ok := r.Cell(column).Value(c.mark)
	if !ok {
		return point{}, c.Pos(r).Errorf("column %s: %s", c.column(column), r.Cell(column).Fault(c.mark))
	}
	return point{x, y, r.Line}, nil
}

// key reads an x: a number, a time of day, a date, an age or a band.
func (c cellReader) key(r sheet.Row, column int) (float64, error) {
	cell := r.Cell(column)
	// Of two keys, one may hold dates and the other not.
	if c.dates.claims(cell) && !cell.Lost() && (len(c.keys) == 1 || c.body[0].Cell(column).Timestamp().IsDate() || !cell.IsDatum()) {
		x, err := c.dates.elapsed(cell.Timestamp())
		if err != nil {
			return 0, c.Pos(r).Errorf("column %s: %w", c.column(column), err)
		}
		return x, nil
	}
	if x, ok := cell.Key(c.mark); ok {
		return x, nil
	}
	if x, ok := cell.Age(c.mark); ok {
		return x, nil
	}
	switch x, isBand := cell.Band(c.mark); {
	case !isBand && len(c.keys) == 2 && cell.Text != "" && !strings.ContainsAny(cell.Text, "0123456789") && !cell.Valueless():
		return 0, c.Pos(r).Errorf("column %s: %q is text, and a key is a number; choose the rows by text with where", c.column(column), source.Clip(cell.Text))
	case !isBand:
		return 0, c.Pos(r).Errorf("column %s: %s", c.column(column), cell.Fault(c.mark))
	case c.kind != spec.Step && c.kind != spec.Exact:
		return 0, c.Pos(r).Errorf("column %s: %q is a band, which only interpolate: step can read; for a curve, give the middle of each band", c.column(column), cell.Text)
	default:
		return x, nil
	}
}

// checkPercentages refuses a column in which a percent sign seems forgotten.
func (l layout) checkPercentages(rows []sheet.Row, column int, points []point) error {
	isPercentage := func(r sheet.Row) bool { return strings.HasSuffix(r.Cell(column).Text, "%") }
	if i := slices.IndexFunc(rows, isPercentage); i >= 0 {
		for j, r := range rows {
			if !isPercentage(r) && math.Abs(points[j].y) > 1 {
				return l.Pos(r).Errorf("column %s: %q has no percent sign, but %q on line %d has one; write them alike",
					l.column(column), r.Cell(column).Text, rows[i].Cell(column).Text, rows[i].Line)
			}
		}
	}
	return nil
}

// symbol interpolates the data.
func (d *data) symbol(s spec.Table, name string, period float64) (*graph.Symbol, error) {
	if err := d.checkUnits(s, period); err != nil {
		return nil, err
	}
	points := 0
	for _, curve := range d.curves {
		points += len(curve)
	}
	if err := source.CheckMemory(d.file, points*interpolationBytes(s)); err != nil {
		return nil, err
	}
	if d.outer != nil {
		return d.byTwoKeys(s, name)
	}
	symbols := make([]*graph.Symbol, len(d.curves))
	for k, points := range d.curves {
		t, err := build(s, d.file, points, period)
		if err != nil {
			return nil, err
		}
		symbols[k] = &graph.Symbol{Name: name, Table: t}
		if s.ByColumn {
			t.name, symbols[k].Name = nameOfPart(s, name, s.YColumns[k])
		}
	}
	if s.ByColumn {
		return byColumn(s, name, symbols)
	}
	return symbols[0], nil
}

// interpolationBytes returns what [build] takes for each point.
func interpolationBytes(s spec.Table) int {
	const forPieces, forASpline, forTwoKeys = 112, 96, 80
	switch {
	case s.Interpolate == spec.Fourier:
		return 0
	case s.Interpolate == spec.Spline:
		return forPieces + forASpline
	case len(s.XColumns) == 2:
		return forPieces + forTwoKeys
	}
	return forPieces
}

// checkUnits refuses times of day that do not seem to be meant as hours.
func (d *data) checkUnits(s spec.Table, period float64) error {
	points := d.curves[0]
	switch first, last := d.ends[0], d.ends[1]; {
	case s.Origin.Given():
		return nil
	case period == 24 && len(points) > 3 && points[len(points)-1].x <= 1:
		return s.Period.Errorf("the rows of %s end within the first of 24 hours, so they look like fractions of a day; "+
			"format them as times, or else repeat the first row at the end of the period", d.file)
	case period != 24 && d.outer == nil && first.Day != last.Day && min(first.Day, last.Day) > 0:
		return s.File.Errorf("the times in %s hide their dates, which run from %s to %s; %w, with origin and unit", d.file, first.Timestamp().Text, last.Timestamp().Text, errNoOrigin)
	}
	return checkClock(s, d.ends[1], period)
}
