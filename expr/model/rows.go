package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/memory"
	"github.com/slowchain/slowchain/operators/sparse"
)

const maxTransitions = 200_000_000

// A rowSource is a matrix, rules, a kernel or a snapshot. It is not changed
// once made, so that a fault can be traced through it later.
type rowSource interface {
	// row adds the entries of the evaluator's state to its list. It reports
	// whether it could work them all out.
	row(e *evaluator) bool
	// layout describes the rows as a whole.
	layout() layout
	// pos returns the place of a row.
	pos(row int) source.Pos
}

type layout struct {
	kind           rowKind
	entries, terms int // room enough for the curve of rates
	earnings       int // the number of rewards that moves earn
}

// A rowKind says what a row's sum means.
type rowKind int

const (
	tabular rowKind = iota // all of the row is given, and has to add up
	ruled                  // as tabular in discrete time; rates need no diagonal
	ofEvent                // the moves of an event: what is left stays
	density                // the row is to be rescaled
)

// An entry is a probability or rate of moving from the current state.
type entry struct {
	dual
	to     int32
	rest   bool
	origin *origin
	// earned is what a move pays, for each of the origin's earnings.
	earned []dual
}

// An origin is the part of the file that an entry comes from.
type origin struct {
	pos      source.Pos
	earnings []int // the numbers of the rewards that it earns
}

// push adds an entry to the current row. It uses those of earlier rows again.
func (e *evaluator) push(to int, from *origin) *entry {
	n := len(e.row)
	if n == cap(e.row) {
		fresh := make([]entry, n+4)
		e.row = append(make([]*entry, 0, n+len(fresh)), e.row...)
		for k := range fresh {
			e.row = append(e.row, &fresh[k])
		}
	}
	e.row = e.row[:n+1]
	move := e.row[n]
	*move = entry{}
	move.to, move.origin = int32(to), from
	return move
}

// pop takes back the last entry.
func (e *evaluator) pop() { e.row = e.row[:len(e.row)-1] }

// transitions are the rows of a chain, put together.
type transitions struct {
	pattern *sparse.Pattern
	rates   vector
	surplus chain.Curve
	earned  []*vectorBuilder
	// mayLeak says that the mass of a kernel is right at time 0, but varies.
	mayLeak bool
}

// An assembler finishes one row after another.
type assembler struct {
	*evaluator
	layout
	rows rowSource
	// target is what a row sums to: 1, or 0 in continuous time.
	target float64
	// surplus holds what has to stay 0, and surplusRows whose it is.
	surplus      curveBuilder
	surplusRows  []int
	earned       []dual    // in the current state
	worst        rescaling // of a kernel
	sums         []rowSum  // under normalize
	columnsAddUp *bool     // once it is known
}

func newAssembler(e *evaluator, rows rowSource) *assembler {
	a := &assembler{evaluator: e, layout: rows.layout(), rows: rows}
	if !e.file.Continuous {
		a.target = 1
	}
	a.earned = make([]dual, a.earnings)
	return a
}

func (e *evaluator) assemble(rows rowSource) transitions {
	a, s := newAssembler(e, rows), e.space
	// Entries is only a bound, so the room for a question counts none.
	if !e.fits((s.Len()+a.entries)*indexBytes + e.vectorBytes(a.entries+a.earnings*s.Len(), a.terms) + int(memory.ToSolve(s.Len(), 0))) {
		return transitions{}
	}
	pattern := &sparse.Pattern{Start: make([]int32, 1, s.Len()+1), Col: make([]int32, 0, a.entries)}
	rates := e.newVectorBuilder(a.entries, a.terms)
	t := transitions{pattern: pattern}
	for range a.earnings {
		t.earned = append(t.earned, e.newVectorBuilder(s.Len(), 0))
	}
	for i := range e.states {
		for _, move := range a.finishRow() {
			if int(move.to) != i && !move.zero() {
				pattern.Col = append(pattern.Col, move.to)
				rates.append(&move.dual)
			}
		}
		pattern.Start = append(pattern.Start, int32(len(pattern.Col)))
		for k, d := range t.earned {
			d.append(&a.earned[k])
		}
	}
	if e.fault() != nil || !e.fits(e.Len()*stepBytes) {
		return transitions{}
	}
	if warning := a.rescalingWarning(); warning != "" {
		e.warnings = append(e.warnings, warning)
	} else {
		t.mayLeak = a.kind == density && len(rates.value.terms) > 0
	}
	state := inState(s)
	describe := func(entry int) string { return state(pattern.Row(entry)) }
	t.rates = vector{rates.value.curve(&e.unit, describe), rates.slope.curve(&e.unit, describe)}
	surplusRows := a.surplusRows
	t.surplus = a.surplus.curve(&e.unit, func(k int) string { return state(surplusRows[k]) })
	return t
}

// finishRow returns the row of the current state, with one entry for each
// destination in increasing order, or nil if it is at fault.
func (a *assembler) finishRow() []*entry {
	clear(a.earned)
	if !a.rows.row(a.evaluator) || !a.balance() {
		return nil
	}
	if len(a.earned) > 0 {
		a.earn()
	}
	row := a.merge()
	for _, move := range row {
		if move.value.constant < 0 && !a.checkSign(move) {
			return nil
		}
	}
	return row
}

// total returns the sum of entries, less a constant.
func (e *evaluator) total(row []*entry, less float64) (q dual) {
	e.sum.addTerm(-less, nil)
	for _, move := range row {
		e.sum.add(1, &move.value)
	}
	q.value = e.take()
	if e.sloped {
		for _, move := range row {
			e.sum.add(1, &move.slope)
		}
		q.slope = e.take()
	}
	return q
}

// earn finds what the current state expects its moves to pay.
func (a *assembler) earn() {
	for _, move := range a.row {
		for j, k := range move.origin.earnings {
			paid, sofar := a.product(&move.dual, &move.earned[j]), &a.earned[k]
			*sofar = dual{a.combine(1, &sofar.value, 1, &paid.value), a.combine(1, &sofar.slope, 1, &paid.slope)}
		}
	}
}

// merge sorts the current row and adds up the entries that have one destination.
func (a *assembler) merge() []*entry {
	const short = 12
	row, repeats := a.row, false
	if len(row) > short {
		slices.SortStableFunc(row, func(x, y *entry) int { return cmp.Compare(x.to, y.to) })
	}
	for k := 1; k < len(row); k++ {
		j := k
		for ; j > 0 && row[j].to < row[j-1].to; j-- {
			row[j], row[j-1] = row[j-1], row[j]
		}
		repeats = repeats || j > 0 && row[j].to == row[j-1].to
	}
	if !repeats {
		return row
	}
	merged := 0
	for rest := row; len(rest) > 0; merged++ {
		same := 1
		for same < len(rest) && rest[same].to == rest[0].to {
			same++
		}
		// The least is the one to describe, should the sum be negative.
		least := *slices.MinFunc(rest[:same], func(x, y *entry) int { return cmp.Compare(x.value.constant, y.value.constant) })
		if same > 1 {
			least.dual = a.total(rest[:same], 0)
		}
		*row[merged], rest = least, rest[same:]
	}
	return row[:merged]
}

// requireZero notes a function of time that has to stay 0.
func (a *assembler) requireZero(f form) {
	a.surplus.append(&f)
	a.surplusRows = append(a.surplusRows, a.state)
}

// requireNonNegative notes a function of time that must not turn negative, though it is
// no entry of the matrix.
func (a *assembler) requireNonNegative(f *form) {
	only := a.gather(*f).terms[0]
	a.requireZero(a.single(math.Abs(only.weight), a.Binary(graph.Min, a.Const(0), a.Mul(a.Const(math.Copysign(1, only.weight)), only.factor))))
}
