package driver

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/internal/graph"
)

// A breakpoint is located by bisection, which takes some sixty evaluations. With
// min(n, staff(t)) in each of many states, few steps of the program take part
// in any one breakpoint, so the bisection evaluates only those: the subprogram.
// Its result is a guess, which two trial steps on the whole program then prove.

// A candidate is a cell that may change branch, and the piece that it starts on.
type candidate struct {
	cell  int32
	piece float64
}

// locate looks between two times for neighbouring ones, across which a candidate
// of the last trial changes branch. If it finds none it returns from twice.
func (s *enclosure) locate(from, to float64) (before, after float64) {
	s.taylorForm = false
	s.subprogram = s.subprogram[:0]
	for cell := len(s.constants); cell <= int(s.candidates[0].cell); cell++ {
		s.subprogram = append(s.subprogram, int32(cell))
	}
	s.prune()
	s.evaluateAt(from)
	for i, x := range s.candidates {
		s.candidates[i].piece = s.piece(s.step(x.cell)).lo
	}
	// The end may be all but infinitely far, and the breakpoint is mostly near.
	for near := max(1, math.Abs(from)); 16*near < math.Abs(to-from); near *= max(near, 16) {
		if trial := from + math.Copysign(near, to-from); s.switchedBy(trial) {
			to = trial
		}
	}
	if !s.switchedBy(to) {
		return from, from
	}
	for _, trial := range s.aroundKnot(from, to) {
		switch {
		case !((trial-from)*(to-trial) > 0):
		case s.switchedBy(trial):
			to = trial
		default:
			from = trial
		}
	}
	for math.Abs(to-from) >= 1.5*ulp(from) {
		middle := from/2 + to/2
		if middle == from || middle == to {
			break
		}
		if s.switchedBy(middle) {
			to = middle
		} else {
			from = middle
		}
	}
	return from, to
}

// aroundKnot returns times just before and after the first candidate meets a knot, if
// it is a table whose argument is linear. That spares most of the bisection.
func (s *enclosure) aroundKnot(from, to float64) []float64 {
	st := s.step(s.candidates[0].cell)
	if st.op != graph.Lookup {
		return nil
	}
	s.evaluateAt(from)
	first := s.bounds[st.a].lo
	s.evaluateAt(to)
	change := s.bounds[st.a].lo - first
	time := from + (st.node.Symbol.Table.Next(first, int(sign(change)))-first)/change*(to-from)
	margin := math.Copysign(0x1p-43*max(math.Abs(from), math.Abs(to)), to-from)
	return []float64{time - margin, time + margin}
}

// switchedBy reports whether some candidates have changed branch by a time,
// and if so drops the others.
func (s *enclosure) switchedBy(theta float64) bool {
	s.evaluateAt(theta)
	unchanged := func(x candidate) bool {
		piece := s.piece(s.step(x.cell))
		return piece.empty() || math.IsNaN(x.piece) || piece == point(x.piece)
	}
	if !slices.ContainsFunc(s.candidates, func(x candidate) bool { return !unchanged(x) }) {
		return false
	}
	all := len(s.candidates)
	if s.candidates = slices.DeleteFunc(s.candidates, unchanged); len(s.candidates) < all {
		s.prune()
	}
	return true
}

// evaluateAt computes the subprogram at one time.
func (s *enclosure) evaluateAt(theta float64) {
	for _, cell := range s.subprogram {
		s.bounds[cell] = s.over(s.step(cell), point(theta))
	}
}

// prune keeps in the subprogram only what the candidates are computed from.
func (s *enclosure) prune() {
	for _, cell := range s.subprogram {
		s.needed[cell] = false
	}
	for _, x := range s.candidates {
		s.needed[x.cell] = true
	}
	for _, cell := range slices.Backward(s.subprogram) {
		if s.needed[cell] {
			for _, arg := range s.step(cell).args() {
				s.needed[arg] = true
			}
		}
	}
	s.subprogram = slices.DeleteFunc(s.subprogram, func(cell int32) bool { return !s.needed[cell] })
}
