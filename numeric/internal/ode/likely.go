package ode

import (
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// An activeSet is the blocks of states that uniformization works on. Outside it
// the vectors are 0, and mass that leaves it is lost, as in a finite state
// projection. Only its exits can lose any: the states with a successor outside.
// The blocks that hold those are its edge.
type activeSet struct {
	blocks, edge []int32 // in order
	member       []bool
	// exits is a blocked vector. On the edge it is 1 at the exits, and otherwise 0.
	exits []float64

	// The links from block b are links[start[b]:start[b+1]].
	start []int32
	links []link
	spare []int32
}

// A link leads to a block, from the states whose bits are set in lanes.
type link struct {
	to    int32
	lanes uint8
}

// newActiveSet returns an empty one, for blocked vectors of a length.
func newActiveSet(length int) activeSet {
	return activeSet{member: make([]bool, length/vec.Lanes)}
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
			a.blocks = append(a.blocks, int32(b))
		}
	}
}

func (a *activeSet) linksFrom(b int32) []link { return a.links[a.start[b]:a.start[b+1]] }

// findLinks follows the transitions between the states that are not stopped.
func (a *activeSet) findLinks(s *system) {
	p := s.Chain.Pattern
	a.start, a.exits = make([]int32, len(a.member)+1), vec.Make[float64](s.blocking.length())
	linkTo := make([]int32, len(a.member)) // the latest, and 1 too high
	for i := range int32(s.n) {
		b := s.blocking.blockOf(i)
		for _, j := range p.Col[p.Start[i]:p.Start[i+1]] {
			to := s.blocking.blockOf(j)
			if to == b || s.stopped(i) || s.stopped(j) {
				continue
			}
			if linkTo[to] <= a.start[b] {
				a.links = append(a.links, link{to: to})
				linkTo[to] = int32(len(a.links))
			}
			a.links[linkTo[to]-1].lanes |= 1 << (s.blocking.index[i] % vec.Lanes)
		}
		a.start[b+1] = int32(len(a.links))
	}
}

// choose makes the set the blocks that are heavy, and returns those that have left it.
func (a *activeSet) choose(heavy func(b int32) bool) (left []int32) {
	a.spare = append(a.spare[:0], a.blocks...)
	for b := 1; b < len(a.member)-1; b++ {
		a.member[b] = heavy(int32(b))
	}
	a.list()
	a.setEdge(append(a.edge[:0], a.blocks...))
	return slices.DeleteFunc(a.spare, func(b int32) bool { return a.member[b] })
}

// setEdge finds the edge among some blocks, in their memory, and marks the exits.
func (a *activeSet) setEdge(blocks []int32) {
	a.edge = blocks[:0]
	for _, b := range blocks {
		var lanes uint8
		for _, l := range a.linksFrom(b) {
			if !a.member[l.to] {
				lanes |= l.lanes
			}
		}
		if lanes == 0 {
			continue
		}
		a.edge = append(a.edge, b)
		for i := range int32(vec.Lanes) {
			a.exits[b*vec.Lanes+i] = float64(lanes >> i & 1)
		}
	}
}

// grow adds the successors of the heavy blocks on the edge, and returns them.
func (a *activeSet) grow(heavy func(b int32) bool) (added []int32) {
	added = a.spare[:0]
	for _, b := range a.edge {
		if !heavy(b) {
			continue
		}
		for _, l := range a.linksFrom(b) {
			if !a.member[l.to] {
				a.member[l.to], added = true, append(added, l.to)
			}
		}
	}
	slices.Sort(added)
	a.blocks, a.spare = merge(a.blocks, added), added
	a.setEdge(merge(a.edge, added))
	return added
}

// merge inserts sorted blocks into a sorted list.
func merge(list, blocks []int32) []int32 {
	end := len(list)
	list = append(list, blocks...)
	for i, b := range slices.Backward(blocks) {
		at, _ := slices.BinarySearch(list[:end], b)
		copy(list[at+i+1:], list[at:end])
		list[at+i], end = b, at
	}
	return list
}
