package ode

import (
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A decomposition holds the constant part of the generator and the part of each driver,
// in one layout. The matrix of a constant stretch is then a combination of these, which
// needs no assembly. They are packed together once, which no single stretch would repay.
type decomposition struct {
	diagonals    *vec.Diagonals // nil until it is made
	packed, outs [][]float64
	stretches    int

	coefs, values []float64 // of the last combination
}

const (
	// A decomposition costs about as much as assembling this many stretches, for each
	// part, and is put off until that has been spent.
	stretchesForPart = 3
	// It may take the memory of partVectors vectors, or of leastParts numbers.
	partVectors, leastParts = 16, 1 << 18
)

// combineAt sets the constant term to the generator at theta, and reports whether it
// could. It does so only where nothing is subtracted, so that every rate keeps its digits.
func (e *expansion) combineAt(theta float64) bool {
	d, s := &e.parts, e.system
	if d.stretches++; e.track == 0 && d.stretches == stretchesForPart*(e.curve.Width+1) {
		e.decompose()
	}
	if d.diagonals == nil || e.base.layout != e.layout(allEntries) {
		return false
	}
	drivers, err := e.curve.Drivers(theta)
	if err != nil || slices.ContainsFunc(drivers, negative) {
		return false
	}
	d.coefs = append(append(d.coefs[:0], 1), drivers...)
	vec.Combine(d.values, d.coefs, d.packed)
	vec.Combine(e.base.out, d.coefs, d.outs)
	e.base.diagonals, e.base.packed = d.diagonals, d.values
	s.Meter.Spend(combinationCost * float64(len(d.coefs)*(len(d.values)+s.n)))
	return true
}

func negative(x float64) bool { return x < 0 }

// decompose makes the parts, unless they are too large or many, or have a negative entry.
func (e *expansion) decompose() {
	d, c, n, l := &e.parts, e.curve, e.system.n, e.layout(allEntries)
	if (c.Width+1)*(l.Len()+n) > max(partVectors*n, leastParts) || c.Width > mostDrivers {
		return
	}
	entries, unit := slices.Clone(c.Const), make([]float64, c.Width)
	var values, outs [][]float64
	for driver := -1; driver < c.Width; driver++ {
		if driver >= 0 {
			clear(entries)
			clear(unit)
			unit[driver] = 1
			c.add(entries, unit)
		}
		if slices.ContainsFunc(entries, negative) {
			return
		}
		var part term
		e.fill(&part, l, entries, nil)
		values, outs = append(values, part.values), append(outs, part.out)
	}
	d.diagonals, d.packed = l.Pack(values...)
	d.outs, d.values = outs, vec.Make[float64](d.diagonals.Len())
}
