package ode

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// An expansion writes a curve over one step as a sum of terms, each a fixed
// matrix or column times a polynomial. With few drivers there is a term for each,
// whose matrix is built once for all steps. With many there is one for each power.
type expansion struct {
	fit
	system *system
	track  int
	matrix bool

	terms []*term // the first is constant
	// The constant term was last built for these values of the drivers or, if that
	// is nil, for theta.
	base    term
	drivers []float64
	theta   float64
	parts   decomposition

	byDriver, byPower []*term
	layouts           map[entries]*layout
	values            []float64 // scratch, by driver
}

// A term is a matrix or a column, times a polynomial.
type term struct {
	layout *layout   // nil for a column
	values []float64 // the coefficients of the matrix, or the blocked column
	// The products are with this matrix and these coefficients, which may be packed.
	diagonals *vec.Diagonals
	packed    []float64
	// out is the blocked rate of leaving each state, and spread by block the
	// largest sum of sizes in a row. largest is the largest size in a column.
	out, spread []float64
	largest     float64

	polynomial []float64
}

// variation bounds how far the polynomial moves, for complex s too.
func (t *term) variation() float64 { return vec.AbsSum(t.polynomial[1:]) }

// mostDrivers is the width of a curve up to which its terms may go by driver.
const mostDrivers = 12

// entries names a set of them: those that a driver moves, or one of these.
type entries int32

const (
	allEntries entries = -1 - iota
	constantEntries
	varyingEntries
)

func newExpansion(s *system, c *Curve, track int, matrix bool) *expansion {
	e := &expansion{fit: fit{curve: c}, system: s, track: track, matrix: matrix, theta: math.NaN()}
	e.base.polynomial = []float64{1}
	return e
}

// hold makes the curve constant, as it is at theta.
func (e *expansion) hold(theta float64) (err error) {
	e.terms = append(e.terms[:0], &e.base)
	e.degree, e.relative, e.absolute, e.clockRounding = 0, 0, 0, 0
	if theta == e.theta || e.curve.Width == 0 && e.base.values != nil {
		return nil
	}
	switch s := e.system; {
	case !e.matrix:
		if err = e.curve.At(s.scratch, theta); err == nil {
			e.build(&e.base, allEntries, s.scratch, nil)
		}
	case !e.combineAt(theta):
		if err = s.evaluate(theta); err == nil {
			e.build(&e.base, allEntries, s.off[e.track], s.kill[e.track])
		}
	}
	if err == nil {
		e.drivers, e.theta = nil, theta
	}
	return err
}

// assemble builds a term for some values of the drivers, with the constant part of
// the curve or without. It overwrites the system's numbers.
func (e *expansion) assemble(t *term, set entries, drivers []float64, constant bool) {
	scratch := e.system.scratch
	if e.matrix {
		scratch, e.system.theta = e.system.off[0], math.NaN()
	}
	if clear(scratch); constant {
		copy(scratch, e.curve.Const)
	}
	e.curve.add(scratch, drivers)
	e.build(t, set, scratch, nil)
}

// expand sets the terms from the fit.
func (e *expansion) expand() {
	e.terms = append(e.terms[:0], &e.base)
	c, set := e.curve, allEntries
	e.values = append(e.values[:0], e.power(0)...)
	if c.Width > min(mostDrivers, e.degree+2) {
		e.addPowers()
	} else if e.addDrivers(); c.Width > 0 && len(e.terms) > c.Width {
		set = constantEntries
	}
	e.setBase(set)
}

// setBase builds the constant term for the values, unless it stands so.
func (e *expansion) setBase(set entries) {
	if e.base.values != nil && (e.curve.Width == 0 || slices.Equal(e.values, e.drivers)) {
		return
	}
	e.assemble(&e.base, set, e.values, true)
	e.drivers, e.theta = append(e.drivers[:0], e.values...), math.NaN()
}

// addPowers adds a term for each power but the 0th.
func (e *expansion) addPowers() {
	for j := 1; j <= e.degree; j++ {
		if j > len(e.byPower) {
			e.byPower = append(e.byPower, &term{polynomial: append(make([]float64, j), 1)})
		}
		e.assemble(e.byPower[j-1], varyingEntries, e.power(j), false)
	}
	e.terms = append(e.terms, e.byPower[:e.degree]...)
}

// addDrivers adds a term for each driver that varies, and takes it out of the values.
func (e *expansion) addDrivers() {
	for d := range e.values {
		var polynomial [maxDegree + 1]float64
		for j := range e.degree + 1 {
			polynomial[j] = e.power(j)[d]
		}
		if vec.AbsSum(polynomial[1:]) > 0 {
			e.addDriver(d, polynomial[:e.degree+1])
		}
	}
}

func (e *expansion) addDriver(d int, polynomial []float64) {
	if e.byDriver == nil {
		e.byDriver = make([]*term, e.curve.Width)
	}
	if e.byDriver[d] == nil {
		unit := make([]float64, e.curve.Width)
		e.byDriver[d], unit[d] = new(term), 1
		e.assemble(e.byDriver[d], entries(d), unit, false)
	}
	t := e.byDriver[d]
	t.polynomial, e.terms, e.values[d] = append(t.polynomial[:0], polynomial...), append(e.terms, t), 0
}

// separate gives each driver a term, whose polynomial is a number for sampleAt to set.
func (e *expansion) separate() {
	e.terms, e.degree = append(e.terms[:0], &e.base), 0
	e.values = slices.Grow(e.values[:0], e.curve.Width)[:e.curve.Width]
	for d := range e.values {
		e.addDriver(d, []float64{0})
	}
	e.setBase(constantEntries)
}

func (e *expansion) sampleAt(theta float64) error {
	if e.curve.Width == 0 {
		return nil
	}
	e.system.Meter.Spend(fitCost(e.curve.Width) / nodes)
	values, err := e.curve.Drivers(theta)
	for d, v := range values {
		e.byDriver[d].polynomial[0] = v
	}
	return err
}

// largest bounds a column over the step.
func (e *expansion) largest() (bound float64) {
	for _, t := range e.terms {
		bound += t.largest * vec.AbsSum(t.polynomial)
	}
	return bound
}

// build sets the matrix or column of a term. kill may be nil.
func (e *expansion) build(t *term, set entries, values, kill []float64) {
	s := e.system
	s.Meter.Spend(assemblyCost * float64(len(values)))
	if !e.matrix {
		if t.values == nil {
			t.values = vec.Make[float64](s.blocking.length())
		}
		s.blocking.scatter(t.values, values)
		t.largest = vec.MaxAbs(values)
		return
	}
	l := e.layout(set)
	e.fill(t, l, values, kill)
	// Packing costs some tens of products from the cache, and about one from memory.
	const small, cached = 1 << 9, 1 << 20
	lasts := set != allEntries && set != varyingEntries || e.curve.Width == 0
	if t.diagonals, t.packed = l.Diagonals, t.values; l.Len() > cached || lasts && l.Len() > small {
		packed, values := l.Pack(t.values)
		t.diagonals, t.packed = packed, values[0]
	}
}

// fill sets the coefficients of a term from the entries of L.
func (e *expansion) fill(t *term, l *layout, values, kill []float64) {
	s := e.system
	if t.layout != l {
		t.layout, t.values = l, vec.Make[float64](l.Len()+1)
		t.out, t.spread = vec.Make[float64](s.blocking.length()), make([]float64, s.blocking.length()/vec.Lanes)
	}
	clear(t.spread)
	start := s.Chain.Pattern.Start
	for i, diagonal := range l.diagonal {
		if diagonal == l.nowhere() {
			continue
		}
		var out, spread float64
		if kill != nil {
			out = kill[i]
		}
		places := l.places[start[i]:start[i+1]]
		for k, a := range values[start[i]:][:len(places)] {
			t.values[places[k]] = a
			out, spread = out+a, spread+math.Abs(a)
		}
		t.values[diagonal], t.out[s.blocking.index[i]] = -out, out
		if b := s.blocking.blockOf(int32(i)); spread > t.spread[b] {
			t.spread[b] = spread
		}
	}
}

// A layout places a set of the entries of L, with their diagonal, in a matrix that
// multiplies as the equation does.
type layout struct {
	*vec.Diagonals
	places, diagonal []int32 // by entry and by state
}

// nowhere is the place of what is left out: a spare one past the coefficients.
func (l *layout) nowhere() int32 { return int32(l.Len()) }

func (e *expansion) layout(set entries) *layout {
	if e.layouts[set] == nil {
		if e.layouts == nil {
			e.layouts = map[entries]*layout{}
		}
		e.layouts[set] = newLayout(e.system, e.members(set))
	}
	return e.layouts[set]
}

// members marks the entries of a set.
func (e *expansion) members(set entries) []bool {
	in := make([]bool, len(e.curve.Const))
	for i, a := range e.curve.Const {
		in[i] = a != 0 && (set == allEntries || set == constantEntries)
	}
	for _, t := range e.curve.Terms {
		if set == allEntries || set == varyingEntries || set == entries(t.Driver) {
			in[t.Index] = true
		}
	}
	return in
}

func newLayout(s *system, in []bool) *layout {
	p := s.Chain.Pattern
	// each yields the entries that have a place, with -1 for the diagonal.
	each := func(yield func(from, to, entry int32)) {
		for i := range int32(s.n) {
			leaves := false
			for e := p.Start[i]; e < p.Start[i+1] && !s.stopped(i); e++ {
				if leaves = leaves || in[e]; in[e] && !s.stopped(p.Col[e]) {
					yield(i, p.Col[e], e)
				}
			}
			if leaves {
				yield(i, i, -1)
			}
		}
	}
	matrix, places := vec.NewDiagonals(s.blocking.size, func(yield func(row, column int32)) {
		each(func(from, to, _ int32) {
			if from, to = s.blocking.index[from]-vec.Lanes, s.blocking.index[to]-vec.Lanes; s.Backward {
				yield(from, to)
			} else {
				yield(to, from)
			}
		})
	})
	l := &layout{Diagonals: matrix}
	l.places, l.diagonal = slices.Repeat([]int32{l.nowhere()}, len(in)), slices.Repeat([]int32{l.nowhere()}, s.n)
	each(func(from, _, entry int32) {
		if entry < 0 {
			l.diagonal[from] = places[0]
		} else {
			l.places[entry] = places[0]
		}
		places = places[1:]
	})
	s.Meter.Spend(layoutCost * float64(len(in)))
	return l
}
