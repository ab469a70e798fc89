package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// A table of two arguments is written as a formula in tables of one, so that its
// knots, bounds and derivatives follow from theirs.

// byColumn returns f(x, k), which is column k at x.
func byColumn(s spec.Table, name string, columns []*graph.Symbol) (*graph.Symbol, error) {
	points := make([]point, len(columns))
	for k := range points {
		points[k] = point{x: float64(k), y: float64(k)}
	}
	numbers, err := newIndexed(points, func(k float64) error {
		if whole, ok := graph.Whole(k); !ok || whole < 0 || whole >= float64(len(columns)) {
			return fmt.Errorf("the second argument of the table %s is %.12g, and counts its columns from 0 to %d; keep it among them with floor and min",
				s.Name.Value, k, len(columns)-1)
		}
		return nil
	})
	number := &graph.Symbol{Name: name + ".column", Table: numbers}
	return &graph.Symbol{Name: name, Pair: func(b *graph.Builder, x, k *graph.Node) *graph.Node {
		k = b.Lookup(number, k)
		var bisect func(lo, hi int) *graph.Node
		bisect = func(lo, hi int) *graph.Node {
			if hi-lo == 1 {
				return b.Lookup(columns[lo], x)
			}
			mid := (lo + hi) / 2
			return b.If(b.Binary(graph.Less, k, b.Const(float64(mid)-0.5)), bisect(lo, mid), bisect(mid, hi))
		}
		if len(columns) == 1 {
			return b.Add(bisect(0, 1), k) // k is 0 or undefined
		}
		return bisect(0, len(columns))
	}}, err
}

// byTwoKeys returns f(a, b) = cell(m·i(a) + j(b)), where i and j number the values
// of the two keys, and the second has m.
func (d *data) byTwoKeys(s spec.Table, name string) (*graph.Symbol, error) {
	var inner []float64
	for _, curve := range d.curves {
		for _, p := range curve {
			inner = append(inner, p.x)
		}
	}
	slices.Sort(inner)
	inner = slices.Compact(inner)
	var ranks [2]*graph.Symbol
	for k, values := range [2][]float64{d.outer, inner} {
		points := make([]point, len(values))
		for i, x := range values {
			points[i] = point{x: x, y: float64(i)}
		}
		t, err := build(s, d.file, points, 0)
		if err != nil {
			return nil, err
		}
		ranks[k] = &graph.Symbol{Table: t}
		t.name, ranks[k].Name = nameOfPart(s, name, s.XColumns[k])
	}
	cells, err := d.cells(s, inner)
	cell, m := &graph.Symbol{Name: name + ".row", Table: cells}, float64(len(inner))
	return &graph.Symbol{Name: name, Pair: func(b *graph.Builder, x, y *graph.Node) *graph.Node {
		return b.Lookup(cell, b.Add(b.Mul(b.Const(m), b.Lookup(ranks[0], x)), b.Lookup(ranks[1], y)))
	}}, err
}

// cells returns the values by m·i + j. Each curve has its own rows and range.
func (d *data) cells(s spec.Table, inner []float64) (indexed, error) {
	m := len(inner)
	var points []point
	for i, curve := range d.curves {
		points = append(points, point{x: float64(m * i), y: curve[0].y})
		for _, p := range curve {
			j, _ := slices.BinarySearch(inner, p.x)
			if x := float64(m*i + j); x > points[len(points)-1].x {
				points = append(points, point{x: x, y: p.y})
			}
		}
	}
	return newIndexed(points, func(k float64) error {
		if !(0 <= k && k < float64(m*len(d.curves))) {
			return fmt.Errorf("the table %s is read at %v", s.Name.Value, k)
		}
		i, x := int(k)/m, inner[int(k)%m]
		curve := d.curves[i]
		_, found := slices.BinarySearchFunc(curve, point{x: x}, compareX)
		if within := curve[0].x <= x && x <= curve[len(curve)-1].x; found || within && s.Interpolate == spec.Step || !within && s.Hold {
			return nil
		}
		return fmt.Errorf("the table %s has no row for %s = %.12g and %s = %.12g; add it to %s",
			s.Name.Value, s.XColumns[0].Value, d.outer[i], s.XColumns[1].Value, x, d.file)
	})
}

// nameOfPart returns what messages and formulas call one column of a table.
func nameOfPart(s spec.Table, name string, column spec.Text) (inMessages, inFormulas string) {
	return fmt.Sprintf("%s (column %q)", s.Name.Value, column.Value), name + "." + column.Value
}

// An indexed table has a value for some whole numbers. It steps halfway between
// them, so that none of them is a knot.
type indexed struct {
	*Table
	check func(k float64) error
}

func newIndexed(points []point, check func(float64) error) (indexed, error) {
	for i := range points {
		points[i].x -= 0.5
	}
	p, err := interpolate(points, spec.Step, 0, true)
	return indexed{&Table{kind: spec.Step, pieces: p}, check}, err
}

func (t indexed) At(k float64) (float64, error) {
	if err := t.check(k); err != nil {
		return math.NaN(), err
	}
	return t.Table.At(k)
}

func (t indexed) Taylor(dst []float64, k float64, side int) (smooth int, err error) {
	if err := t.check(k); err != nil {
		return 0, err
	}
	return t.Table.Taylor(dst, k, side)
}
