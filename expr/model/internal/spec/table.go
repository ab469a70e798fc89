package spec

import (
	"strconv"
	"time"

	"go.yaml.in/yaml/v3"
)

// maxHarmonics limits a Fourier fit.
const maxHarmonics = 200

func (r *reader) table(e entry) Table {
	what := "the table " + e.key.Value
	f := r.fields(e.value, what, "a map such as {file: calls.csv, x: hour, y: calls, interpolate: step}", tableKeys)
	t := Table{
		Name:        e.key,
		File:        r.text(f.node("file"), "file", "a file name"),
		Sheet:       r.text(f.node("sheet"), "sheet", "the name of a sheet"),
		Interpolate: Step + Interpolation(r.choice(f.node("interpolate"), "interpolate", "step", "linear", "spline", "fourier")),
		Period:      r.formula(f.node("period"), "period"),
		Origin:      r.text(f.node("origin"), "origin", "a date such as 2024-03-01"),
		Hold:        r.choice(f.node("extend"), "extend", "hold", "error") == 0,
	}
	if i := r.choice(f.node("decimal"), "decimal", "point", "comma"); i >= 0 {
		t.Decimal = ".,"[i]
	}
	if i := r.choice(f.node("unit"), "unit", "second", "minute", "hour", "day", "week"); i >= 0 {
		t.Unit = [...]time.Duration{time.Second, time.Minute, time.Hour, 24 * time.Hour, 7 * 24 * time.Hour}[i]
	}
	if f.has("origin") != f.has("unit") {
		r.fail(e.key.Pos, "%s needs both origin and unit to read dates, as in origin: 2024-03-01, unit: hour", what)
	}
	switch {
	case e.value.Kind != yaml.MappingNode:
	case f.has("file") && f.has("x") != f.has("y"):
		r.fail(e.key.Pos, "%s needs both x and y, to name its two columns", what)
	case f.has("file"):
		r.columns(&t, f)
	case !f.has("x") || !f.has("y") || f.node("x").Kind != yaml.SequenceNode && f.node("y").Kind != yaml.SequenceNode:
		r.fail(e.key.Pos, "%s needs a file, or lists for both x and y", what)
	default:
		r.inline(&t, f)
	}
	if n := f.node("harmonics"); n != nil {
		t.Harmonics, _ = strconv.Atoi(n.Value)
		if t.Harmonics < 1 || t.Harmonics > maxHarmonics {
			r.mismatch(n, "harmonics", "a whole number from 1 to the limit of "+strconv.Itoa(maxHarmonics))
		} else if t.Interpolate != Fourier {
			r.fail(f.pos("harmonics"), "harmonics goes with interpolate: fourier")
		}
	}
	if t.Interpolate == Fourier && !f.has("period") {
		r.fail(f.pos("interpolate"), "a Fourier fit needs a period, such as period: 24")
	}
	if t.Hold && f.has("period") {
		r.fail(f.pos("extend"), "a table either repeats (period) or holds its end values (extend); keep one")
	}
	return t
}

// columns reads the keys that choose the columns and rows of a file.
func (r *reader) columns(t *Table, f fields) {
	if !f.has("x") {
		if f.has("where") {
			r.fail(f.pos("where"), "with where, the table needs x and y, to name its columns")
		}
		return
	}
	const column = "the name of a column"
	t.XColumns, t.YColumns = r.oneOrMore(f.node("x"), "with a file, x", column), r.oneOrMore(f.node("y"), "with a file, y", column)
	t.ByColumn = f.node("y").Kind == yaml.SequenceNode
	for _, e := range r.entries(f.node("where"), "where", "a map from columns to values, such as {Year: 2020, Sex: Female}") {
		t.Where = append(t.Where, Pair{e.key, r.text(e.value, e.key.Value, "one value: a formula, or the text of a cell")})
	}
	switch keys := len(t.XColumns); {
	case keys > 2:
		r.fail(f.pos("x"), "with a file, x names one column or two, not %d; choose rows by the others with where", keys)
	case keys < 2:
	case t.ByColumn:
		r.fail(f.pos("y"), "a table has at most two arguments, so with two keys under x, y names one column")
	case t.Interpolate > Step:
		r.fail(f.pos("interpolate"), "a table with two keys is a look-up, or has interpolate: step; for a curve in one key, choose the other with where")
	case f.has("period"):
		r.fail(f.pos("period"), "a table with two keys has no period; call it with mod(…) in the key that repeats")
	}
}

func (r *reader) inline(t *Table, f fields) {
	t.X, t.Y = r.texts(f.node("x"), "x", "a number"), r.texts(f.node("y"), "y", "a number")
	if nx, ny := len(t.X), len(t.Y); nx != ny && nx > 0 && ny > 0 {
		r.fail(f.pos("y"), "x has %s and y has %d%s", count(nx, "value", "values"), ny, separatorHint(f.node("y").Content, nx))
	} else if y := f.node("y").Content; inPairs(y) {
		r.fail(f.pos("y"), "the commas of y are ambiguous%s, and if not, put a space after each comma", commaHint(y[0], y[1]))
	}
	for _, key := range []string{"sheet", "where", "decimal"} {
		if f.has(key) {
			r.fail(f.pos(key), "%s goes with file", key)
		}
	}
}

// inPairs reports whether a list reads [1,5, 2,25], as decimal commas would make it.
func inPairs(items []*yaml.Node) bool {
	for i := 1; i < len(items); i++ {
		if joined(items[i-1], items[i]) != (i%2 == 1) {
			return false
		}
	}
	return len(items) > 2 && len(items)%2 == 0
}
