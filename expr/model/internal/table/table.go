// Package table turns rows of data into a function of one or two variables, with
// exact derivatives, bounds and knots.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// A Table is a function of one variable. It does not change once loaded.
//
// An argument within a few roundings of a knot counts as on it, so that
// 0.1 × 3 finds the row for 0.3.
type Table struct {
	name     string
	kind     spec.Interpolation
	orPeriod string   // offers a period as a remedy, unless the table can have none
	pieces   *pieces  // nil for a Fourier fit
	fit      *fourier // nil otherwise
}

// A point is a row of data.
type point struct {
	x, y float64
	line int
}

func compareX(a, b point) int { return cmp.Compare(a.x, b.x) }

func sortPoints(points []point) {
	if !slices.IsSortedFunc(points, compareX) {
		slices.SortFunc(points, func(a, b point) int { return cmp.Or(compareX(a, b), cmp.Compare(a.line, b.line)) })
	}
}

func (p point) sameX(q point) bool { return math.Abs(p.x-q.x) <= 4*rounding*math.Abs(p.x) }

// contradiction returns the first of sorted points that has the x of the one
// before and another y, or 0.
func contradiction(points []point) int {
	for i := 1; i < len(points); i++ {
		if points[i].sameX(points[i-1]) && points[i].y != points[i-1].y {
			return i
		}
	}
	return 0
}

const keepOneRow = "keep one row for each x"

func contradicts(file string, points []point, i int, remedy string) error {
	p, before := points[i], points[i-1]
	return source.Pos{File: file, Line: p.line}.Errorf("x = %g has the value %g here and %g on line %d; %s", p.x, p.y, before.y, before.line, remedy)
}

// build interpolates or fits the sorted points of a file. It leaves them unchanged.
func build(s spec.Table, file string, points []point, period float64) (*Table, error) {
	t := &Table{name: s.Name.Value, kind: s.Interpolate}
	if len(s.XColumns) < 2 {
		t.orPeriod = "a period or "
	}
	var err error
	if s.Interpolate == spec.Fourier {
		t.fit, err = fitFourier(points, period, s.Harmonics)
	} else if points, err = distinct(file, points, period); err == nil {
		t.pieces, err = interpolate(points, s.Interpolate, period, s.Hold)
	}
	if err == nil {
		return t, nil
	}
	if _, placed := errors.AsType[*source.Error](err); placed {
		return nil, err
	}
	return nil, s.Name.Errorf("the table %s: %w", t.name, err)
}

// distinct returns sorted points without those that repeat an earlier one, in the
// same period or the next. It refuses those that contradict it.
func distinct(file string, points []point, period float64) ([]point, error) {
	if i := contradiction(points); i > 0 {
		return nil, contradicts(file, points, i, keepOneRow)
	}
	kept := append(make([]point, 0, len(points)+1), points[0])
	for _, p := range points[1:] {
		first, last, pos := kept[0], kept[len(kept)-1], source.Pos{File: file, Line: p.line}
		over := p.x - first.x - period
		switch slack := rounding * max(math.Abs(p.x), math.Abs(first.x), period); {
		case p.sameX(last):
		case period == 0 || over < -slack:
			kept = append(kept, p)
		case over > slack:
			return nil, pos.Errorf("x runs from %g to %g, which is more than the period of %g; keep one period, or fit them all with interpolate: fourier",
				first.x, points[len(points)-1].x, period)
		case math.Abs(p.y-first.y) > 1e-12*max(math.Abs(first.y), math.Abs(last.y)):
			return nil, pos.Errorf("x = %g is x = %g one period later, but has the value %g and not %g; delete one of the two rows", p.x, first.x, p.y, first.y)
		}
	}
	return kept, nil
}

// At returns the value at x. A step's value holds from its knot on.
func (t *Table) At(x float64) (float64, error) {
	var value [1]float64
	_, err := t.Taylor(value[:], x, 1)
	return value[0], err
}

// Taylor sets dst[k] to f⁽ᵏ⁾(x)/k!, from the left if side is negative and from
// the right otherwise. It returns how many leading coefficients are the same
// from both sides. At an end of the range, both sides mean the inner one.
func (t *Table) Taylor(dst []float64, x float64, side int) (smooth int, err error) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("the table %s is read at %v", t.name, x)
	}
	if t.fit != nil {
		t.fit.taylor(dst, x)
		return len(dst), nil
	}
	p := t.pieces
	at := p.locate(x)
	if !p.covers(at) {
		return 0, fmt.Errorf(`the table %s is read at %.12g, outside its range %g to %g; add rows, or give it %s"extend: hold"`,
			t.name, x, p.knots[0], p.knots[p.last()], t.orPeriod)
	}
	if t.kind == spec.Exact && !at.onKnot && 0 <= at.piece && at.piece < p.last() {
		return 0, fmt.Errorf("the table %s has no row for %.12g; to read between rows, give it interpolate: step, linear or spline", t.name, x)
	}
	return p.taylor(dst, at, side), nil
}

// Bounds encloses the values that the table takes from lo to hi.
func (t *Table) Bounds(lo, hi float64) (least, most float64) {
	var s interval
	if t.fit != nil {
		s = t.fit.bounds(lo, hi)
	} else {
		s = t.pieces.bounds(lo, hi)
	}
	return s.lo, s.hi
}

// Next returns the nearest knot after x if dir is positive, and before x
// otherwise, or an infinity if there is none. The ends of the range are knots.
func (t *Table) Next(x float64, dir int) float64 {
	if dir <= 0 {
		dir = -1
	}
	if t.fit != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return math.Inf(dir)
	}
	return t.pieces.next(x, dir)
}

// Scale returns the distance in x over which the fastest wave of a Fourier fit
// turns by a radian. It is +Inf for a table that is polynomial between knots.
func (t *Table) Scale() float64 {
	if t.fit == nil {
		return math.Inf(1)
	}
	return t.fit.period / (2 * math.Pi * float64(len(t.fit.waves)))
}

// Piecewise reports whether the table is constant between its knots.
func (t *Table) Piecewise() bool { return t.kind == spec.Step }

// Period returns the table's period, or 0 if it has none.
func (t *Table) Period() float64 {
	if t.fit != nil {
		return t.fit.period
	}
	return t.pieces.period
}
