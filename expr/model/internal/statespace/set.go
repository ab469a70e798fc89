package statespace

import "slices"

// A Set holds distinct points in the order in which they were added, so that it
// is the queue of a breadth-first search as well as its visited set.
type Set struct {
	list  *List
	slots []int32 // a hash table of indices plus 1, open-addressed and at most half full
}

// NewSet returns an empty set of points within the ranges of the variables.
func NewSet(variables []Variable) *Set {
	return &Set{list: NewList(variables), slots: make([]int32, 64)}
}

// Len returns the number of points.
func (s *Set) Len() int { return s.list.Len() }

// Bytes returns the size of the points and of their index.
func (s *Set) Bytes() int { return s.list.Bytes() + 4*len(s.slots) }

// Point writes the i-th point that was added to point.
func (s *Set) Point(i int, point []float64) { s.list.Point(i, point) }

// Add adds a point, unless the set has it.
func (s *Set) Add(point []float64) {
	var buffer [4]uint64
	key := s.list.pack(buffer[:0], point)
	slot := s.probe(key)
	if *slot != 0 {
		return
	}
	s.list.words = append(s.list.words, key...)
	n := s.Len()
	if *slot = int32(n); 2*n > len(s.slots) {
		s.slots = make([]int32, 2*len(s.slots))
		for i := range n {
			*s.probe(s.list.key(i)) = int32(i + 1)
		}
	}
}

// probe returns the slot of a key, or the empty one where it belongs.
func (s *Set) probe(key []uint64) *int32 {
	var h uint64
	for _, word := range key {
		h = (h ^ word ^ word>>32) * 0x9e3779b97f4a7c15
		h = (h ^ h>>32) * 0x9e3779b97f4a7c15
	}
	for i := int(h >> 33); ; i++ {
		slot := &s.slots[i&(len(s.slots)-1)]
		if *slot == 0 || slices.Equal(s.list.key(int(*slot-1)), key) {
			return slot
		}
	}
}

// Sorted returns the points in order. The set cannot be used afterwards.
func (s *Set) Sorted() *List {
	s.slots = nil
	s.list.sort()
	return s.list
}
