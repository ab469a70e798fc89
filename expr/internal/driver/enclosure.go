package driver

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
)

// An enclosure holds what is known of each cell over a stretch of time, and over a
// trial step that would extend it.
type enclosure struct {
	*Program
	bounds []interval // over the step
	hulls  []interval // over the stretch
	// pieces number the smooth piece that each cell is on, over the stretch
	// and over the step. They are NaN where any would do.
	pieces, trial []float64
	// gains say by how much, at least 1, a cell is magnified on its way to a
	// driver. They are 0 for a cell that has no effect over the step.
	gains []float64

	candidates []candidate // the last cell first
	subprogram []int32     // the cells that they are computed from, in order
	needed     []bool

	// The Taylor form, if it is in use: the series at the middle of the step.
	taylorForm     bool
	expansion      expansion
	magnitudes     []float64
	middle, radius float64
}

func (p *Program) getEnclosure() *enclosure {
	if s, ok := p.enclosures.Get().(*enclosure); ok {
		return s
	}
	n := p.cells()
	s := &enclosure{
		Program: p, bounds: make([]interval, n), hulls: make([]interval, n),
		pieces: make([]float64, n), trial: make([]float64, n), gains: make([]float64, n), needed: make([]bool, n),
	}
	for i, x := range p.constants {
		s.bounds[i] = point(x)
	}
	return s
}

// begin starts an empty stretch.
func (s *enclosure) begin() {
	for i := range s.hulls {
		s.hulls[i], s.pieces[i] = emptyInterval(), math.NaN()
	}
}

// accept adds the step last tried to the stretch.
func (s *enclosure) accept() {
	for i, y := range s.bounds {
		s.hulls[i] = s.hulls[i].union(y)
	}
	s.pieces, s.trial = s.trial, s.pieces
}

// An obstacle says why a trial step cannot be added to the stretch. The zero
// obstacle is none.
type obstacle struct {
	switching  *step // a formula that may change branch on it
	unresolved bool  // whether some formula would be unresolved

	// What follows says which faults may be mere overestimates.
	surelySwitching, surelyUnresolved, uncertain bool
}

// try examines a step. Unless it must decide whether a branch changes, it does
// not go to the expense for a step that is unresolved anyway.
func (s *enclosure) try(from, to float64, decide bool) obstacle {
	time := between(from, to)
	s.enclose(time, false)
	v := s.findObstacle()
	switch {
	case v.surelySwitching || !v.uncertain || !graph.Finite(time.width()):
	case v.surelyUnresolved && !decide:
		v.switching = nil
	default:
		s.enclose(time, true)
		v = s.findObstacle()
	}
	return v
}

// findObstacle goes back from the drivers through the cells that affect them, as in
// reverse-mode differentiation.
func (s *enclosure) findObstacle() (v obstacle) {
	clear(s.gains)
	s.candidates = s.candidates[:0]
	for _, root := range s.roots {
		s.gains[root] = 1
	}
	for i := len(s.steps) - 1; i >= 0; i-- {
		st, cell := &s.steps[i], int32(len(s.constants)+i)
		s.trial[cell] = math.NaN()
		if s.gains[cell] == 0 {
			continue
		}
		piece, before := s.piece(st), s.pieces[cell]
		s.propagateGain(st, s.gains[cell], piece)
		switch {
		case piece.empty():
			s.trial[cell] = before
			if s.taylorForm && st.uses > 1 && st.branches() {
				continue // nothing but roundoff
			}
		case piece.isPoint() && (piece.lo == before || math.IsNaN(before)):
			s.trial[cell] = piece.lo
		default:
			v.switching, s.candidates = st, append(s.candidates, candidate{cell: cell})
			v.uncertain, v.surelySwitching = v.uncertain || st.uses > 1, v.surelySwitching || st.uses == 1
			continue
		}
		// An overestimate costs little, except in the distance to a singular point.
		if !v.surelyUnresolved && !s.resolved(st, cell) {
			v.unresolved, v.surelyUnresolved = true, st.uses == 1 || !st.branches()
			v.uncertain = v.uncertain || !v.surelyUnresolved
		}
	}
	return v
}

// propagateGain hands a step's gain to those of its arguments that affect it.
func (s *enclosure) propagateGain(st *step, gain float64, piece interval) {
	a, b := s.bounds[st.a], s.bounds[st.b]
	gains := [3]float64{gain, gain, gain}
	// A piece found by the Taylor form rests on all the arguments.
	onePiece := piece.isPoint() && (!s.taylorForm || st.uses == 1)
	switch op := st.op; {
	case op == graph.If && a == point(0):
		gains[1] = 0
	case op == graph.If && !a.has(0):
		gains[2] = 0
	case op == graph.Mul || op == graph.Chain:
		switch {
		case a == point(0):
			gains[1] = 0
		case b == point(0):
			gains[0] = 0
		case !a.empty() && !b.empty():
			gains[0], gains[1] = gain*max(1, b.abs().hi), gain*max(1, a.abs().hi)
		}
	case op == graph.Div && !b.empty():
		gains[0] = gain / min(1, b.abs().lo)
	case onePiece && (op == graph.Min || op == graph.Max):
		if piece.lo < 0 == (op == graph.Min) {
			gains[1] = 0
		} else {
			gains[0] = 0
		}
	case onePiece && (op.Compares() || op == graph.Floor || op == graph.Ceil):
		return
	}
	for i, arg := range st.args() {
		s.gains[arg] = max(s.gains[arg], gains[i])
	}
}
