package statespace

import (
	"iter"
	"slices"
)

// A Set holds distinct points in the order in which they were added, so that it
// is the queue of a breadth-first search as well as its visited set.
type Set struct {
	list *List
	// slots is a hash table, open-addressed and at most half full.
	slots []slot
	// pending has the keys that are yet to be looked up. Each look-up misses the
	// cache, and in a batch the misses overlap.
	pending []uint64
}

// A slot has the hash of a key, and its index plus 1.
type slot struct{ hash, index uint32 }

const batch = 64

// NewSet returns an empty set of points within the ranges of the variables.
func NewSet(variables []Variable) *Set {
	return &Set{list: NewList(variables), slots: make([]slot, 4*batch)}
}

// Len returns the number of points.
func (s *Set) Len() int {
	s.flush()
	return s.list.Len()
}

// Bytes returns the size of the points and of their index.
func (s *Set) Bytes() int { return s.list.Bytes() + 8*len(s.slots) }

// Add adds a point, unless the set has it.
func (s *Set) Add(point []float64) {
	if s.pending = s.list.pack(s.pending, point); len(s.pending) == batch*s.list.width {
		s.flush()
	}
}

// All writes each point in turn to point, those that are added meanwhile too, and
// yields its index.
func (s *Set) All(point []float64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < s.list.Len() || i < s.Len(); i++ {
			if s.list.Point(i, point); !yield(i) {
				return
			}
		}
	}
}

func (s *Set) flush() {
	width := s.list.width
	count := len(s.pending) / width
	if 2*(s.list.Len()+count) > len(s.slots) {
		s.grow()
	}
	mask := uint32(len(s.slots) - 1)
	var hashes [batch]uint32
	var first [batch]slot
	for k := range count {
		hashes[k] = hash(s.pending[k*width:][:width])
	}
	for k := range count {
		first[k] = s.slots[hashes[k]&mask]
	}
	for k, h := range hashes[:count] {
		key, at := s.pending[k*width:][:width], h&mask
		found := first[k]
		if found.index == 0 { // an earlier key of the batch may have taken it
			found = s.slots[at]
		}
		for found.index != 0 && (found.hash != h || !slices.Equal(s.list.key(int(found.index-1)), key)) {
			at = (at + 1) & mask
			found = s.slots[at]
		}
		if found.index == 0 {
			s.list.words = append(s.list.words, key...)
			s.slots[at] = slot{h, uint32(s.list.Len())}
		}
	}
	s.pending = s.pending[:0]
}

func (s *Set) grow() {
	old := s.slots
	s.slots = make([]slot, 2*len(old))
	mask := uint32(len(s.slots) - 1)
	for _, full := range old {
		if full.index == 0 {
			continue
		}
		at := full.hash & mask
		for s.slots[at].index != 0 {
			at = (at + 1) & mask
		}
		s.slots[at] = full
	}
}

// hash mixes the words of a key by Fibonacci hashing.
func hash(key []uint64) uint32 {
	const golden = 0x9e3779b97f4a7c15
	var h uint64
	for _, word := range key {
		h = (h ^ word ^ word>>32) * golden
		h = (h ^ h>>32) * golden
	}
	return uint32(h >> 32)
}

// Sorted returns the points in order. The set cannot be used afterwards.
func (s *Set) Sorted() *List {
	s.flush()
	s.slots = nil
	s.list.sort()
	return s.list
}
