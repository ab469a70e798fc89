package graph

import (
	"math"
	"slices"
)

// A Set numbers distinct nodes from 0. It does the work of a map from
// formulas to nodes in a fraction of the memory, which is what a model with a
// million functions of time runs short of. The zero Set is empty.
type Set struct {
	nodes   []*Node
	buckets []bucket // open-addressed, and at most half full
}

// A bucket keeps the hash, so that most look-ups need not fetch a node.
type bucket struct {
	hash  uint32
	count int32 // the node's number plus 1, or 0 if the bucket is empty
}

// Nodes lists the nodes by number.
func (s *Set) Nodes() []*Node { return s.nodes }

// Find returns the number of a node, or -1.
func (s *Set) Find(n *Node) int32 {
	if s.buckets == nil {
		return -1
	}
	return s.find(n).count - 1
}

// Number returns the number of a node, and whether it has just been added.
func (s *Set) Number(n *Node) (number int32, added bool) {
	if 2*len(s.nodes) >= len(s.buckets) {
		s.grow()
	}
	at := s.find(n)
	if added = at.count == 0; added {
		s.nodes = append(s.nodes, n)
		*at = bucket{n.hash, int32(len(s.nodes))}
	}
	return at.count - 1, added
}

// find returns the bucket of the node that is the same formula as n, or the
// empty one where it belongs.
func (s *Set) find(n *Node) *bucket {
	mask := uint32(len(s.buckets) - 1)
	for i := n.hash; ; i++ {
		at := &s.buckets[i&mask]
		if at.count == 0 || at.hash == n.hash && (s.nodes[at.count-1] == n || s.nodes[at.count-1].identity == n.identity) {
			return at
		}
	}
}

func (s *Set) grow() {
	old := s.buckets
	s.buckets = make([]bucket, max(2*len(old), 32))
	s.nodes = slices.Grow(s.nodes, len(s.buckets)/2-len(s.nodes))
	mask := uint32(len(s.buckets) - 1)
	for _, moved := range old {
		if moved.count == 0 {
			continue
		}
		i := moved.hash
		for s.buckets[i&mask].count != 0 {
			i++
		}
		s.buckets[i&mask] = moved
	}
}

// digest returns a hash of the formula.
func (id *identity) digest() uint32 {
	h := uint64(id.Op)<<8 | uint64(id.Slot)
	mix := func(x uint64) {
		h = (h ^ x) * 0x9e3779b97f4a7c15
		h ^= h >> 32
	}
	mix(0)
	mix(math.Float64bits(id.Value))
	for _, arg := range [...]*Node{id.A, id.B, id.C} {
		if arg != nil {
			mix(uint64(arg.hash))
		}
	}
	mix(0)
	return uint32(h)
}
