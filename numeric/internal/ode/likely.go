package ode

import (
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// An activeSet is the blocks of states that uniformization works on. Outside it
// the vectors are 0, and mass that leaves it is lost, as in a finite state
// projection. Only its edge can lose any: the blocks with a successor outside.
type activeSet struct {
	blocks, edge []int32
	member       []bool
	ordered      int // the blocks before this are in order

	// The successors of block b are next[start[b]:start[b+1]].
	start, next []int32
	spare       []int32
}

func newActiveSet(n int) activeSet {
	return activeSet{member: make([]bool, vec.BlockedLen(n)/vec.Lanes)}
}

// whole says that no state is left out.
func (a *activeSet) whole() bool { return len(a.blocks) == len(a.member)-2 }

// fill makes every block active.
func (a *activeSet) fill() {
	if a.edge = a.edge[:0]; a.whole() {
		return
	}
	for b := 1; b < len(a.member)-1; b++ {
		a.member[b] = true
	}
	a.list()
}

// list sets the blocks, in order, from the members.
func (a *activeSet) list() {
	a.blocks = a.blocks[:0]
	for b, member := range a.member {
		if member {
			a.add(int32(b))
		}
	}
	a.ordered = len(a.blocks)
}

// reorder lists the blocks anew once many have been added. Out of order they cost
// several times as much, in cache misses.
func (a *activeSet) reorder() {
	if len(a.blocks)-a.ordered > max(a.ordered/16, len(a.member)/256) {
		a.list()
		slices.Sort(a.edge)
	}
}

func (a *activeSet) add(b int32) { a.member[b], a.blocks = true, append(a.blocks, b) }

func (a *activeSet) successors(b int32) []int32 { return a.next[a.start[b]:a.start[b+1]] }

// link finds the successors.
func (a *activeSet) link(s *system) {
	p := s.Chain.Pattern
	a.start = make([]int32, len(a.member)+1)
	seenFrom := make([]int32, len(a.member))
	for i := range int32(s.n) {
		b := vec.BlockOf(i)
		for _, j := range p.Col[p.Start[i]:p.Start[i+1]] {
			if to := vec.BlockOf(j); to != b && seenFrom[to] != b && !s.stopped(i) && !s.stopped(j) {
				seenFrom[to], a.next = b, append(a.next, to)
			}
		}
		a.start[b+1] = int32(len(a.next))
	}
}

// choose makes the set the blocks that are heavy, and their successors. It
// returns the blocks that have left the set.
func (a *activeSet) choose(heavy func(b int32) bool) (left []int32) {
	a.spare = append(a.spare[:0], a.blocks...)
	clear(a.member)
	for b := int32(1); int(b) < len(a.member)-1; b++ {
		if heavy(b) {
			a.member[b] = true
			for _, to := range a.successors(b) {
				a.member[to] = true
			}
		}
	}
	a.list()
	a.edge = slices.DeleteFunc(append(a.edge[:0], a.blocks...), a.inner)
	return slices.DeleteFunc(a.spare, func(b int32) bool { return a.member[b] })
}

func (a *activeSet) inner(b int32) bool {
	for _, to := range a.successors(b) {
		if !a.member[to] {
			return false
		}
	}
	return true
}

// grow adds the successors of the heavy blocks on the edge, and returns them.
func (a *activeSet) grow(heavy func(b int32) bool) (added []int32) {
	before := len(a.blocks)
	for _, b := range a.edge {
		if !heavy(b) {
			continue
		}
		for _, to := range a.successors(b) {
			if !a.member[to] {
				a.add(to)
			}
		}
	}
	added = a.blocks[before:]
	a.edge = slices.DeleteFunc(append(a.edge, added...), a.inner)
	return added
}
