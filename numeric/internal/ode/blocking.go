package ode

import (
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/sparse"
)

// A blocking places the states in a blocked vector, and pads each long row of a
// lattice to whole blocks. Otherwise the block with the start of one row would hold
// the end of another, whose states are far less likely and often far faster.
type blocking struct {
	// size counts the states and the padding between them.
	size int
	// index is that of each state in a blocked vector.
	index []int32
	// Block b holds the states from first[b] up to first[b+1].
	first []int32
	// starts holds the first state of each run that has no padding, and then their number.
	starts []int32
}

// leastRow is the length from which padding adds under a fifth to a row.
const leastRow = 36

// newBlocking takes a row to end where no transition joins a state with the next.
func newBlocking(p *sparse.Pattern) *blocking {
	n := int32(p.Len())
	leads := func(i, j int32) bool { return slices.Contains(p.Col[p.Start[i]:p.Start[i+1]], j) }
	l := &blocking{index: vec.Make[int32](int(n)), starts: []int32{0}, first: []int32{0}}
	for i, row := int32(0), int32(0); i < n; i++ {
		if i > 0 && !leads(i, i-1) && !leads(i-1, i) {
			if padding := -l.size & (vec.Lanes - 1); padding > 0 && i-row >= leastRow {
				l.size, l.starts = l.size+padding, append(l.starts, i)
			}
			row = i
		}
		if l.size%vec.Lanes == 0 {
			l.first = append(l.first, i)
		}
		l.index[i] = int32(vec.Lanes + l.size)
		l.size++
	}
	l.starts, l.first = append(l.starts, n), append(l.first, n)
	return l
}

// length returns that of a blocked vector.
func (l *blocking) length() int { return vec.BlockedLen(l.size) }

// blockOf returns the block of a state.
func (l *blocking) blockOf(state int32) int32 { return l.index[state] / vec.Lanes }

// scatter copies a vector by state into a blocked one.
func (l *blocking) scatter(blocked, x []float64) {
	for r, end := range l.starts[1:] {
		copy(blocked[l.index[l.starts[r]]:], x[l.starts[r]:end])
	}
}

// gather copies a blocked vector into one by state.
func (l *blocking) gather(x, blocked []float64) {
	for r, end := range l.starts[1:] {
		copy(x[l.starts[r]:end], blocked[l.index[l.starts[r]]:])
	}
}
