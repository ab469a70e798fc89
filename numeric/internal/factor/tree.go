package factor

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/sparse"
)

// A tree is the symbolic part of a multifrontal factorization. Each node
// eliminates a block of states in a [front], and passes its parent the Schur
// complement on its border: the later states that its subtree touches.
type tree struct {
	order []int32 // the states in order of elimination
	nodes []node  // children before parents, each subtree in one stretch
	// slots gives, for each border state of each node, its index in the parent's front.
	slots []int32
	// entries says where each rate goes, node by node.
	entries []placement
	// fill is the number of entries in each of the two triangular factors.
	fill int
}

type node struct {
	first, k, border int32 // the pivots are order[first:first+k]
	// child is the last child and sibling the one before this; none is -1.
	parent, child, sibling int32
	entries                int32 // where the node's share of tree.entries ends
	slots, factor          int   // where its share of the slots and of each factor starts
}

// A placement takes a rate to an offset in a front's rows, which its cols follow.
type placement struct{ entry, offset uint32 }

func (n *node) size() int { return int(n.k + n.border) }

// frontSize is the storage for the rows and cols of the node's front.
func (n *node) frontSize() int { return 2 * int(n.k) * stride(n.size()) }

// schurSize is the storage for the Schur complement, with its column of slack.
func (n *node) schurSize() int { return int(n.border) * int(n.border+1) }

// cost returns the rough times in nanoseconds to factor and to solve on one thread.
func (n *node) cost() (factor, solve float64) {
	k, r := float64(n.k), float64(n.border)
	return 100 + k*(40+k+2*r) + r*r + 0.05*k*(k*k/3+k*r+r*r), 40 + k*(4+0.4*k+0.8*r) + r
}

// newTree does the symbolic factorization. It returns nil if a factor would
// have more than maxFill entries, or if ctx is done.
func newTree(ctx context.Context, p *sparse.Pattern, columns *transposed, d *dissection, maxFill float64) *tree {
	n, count := p.Len(), 0
	position := make([]int32, n)
	for at, v := range d.order {
		position[v] = int32(at)
		if d.blocks[at].size > 0 {
			count++
		}
	}
	t := &tree{order: d.order, nodes: make([]node, 0, count), slots: make([]int32, 0, 4*n), entries: make([]placement, 0, len(p.Col))}
	var (
		orphans []int32            // the nodes that have no parent yet
		seenBy  = make([]int32, n) // by position: 1 + the last node with it in its border
		index   = make([]int32, n) // by position: its index in the current front
	)
	for first := int32(0); int(first) < n; first += d.blocks[first].size {
		id, end := int32(len(t.nodes)), first+d.blocks[first].size
		nd := node{first: first, k: end - first, parent: -1, child: -1, sibling: -1, slots: len(t.slots), factor: t.fill}
		from := len(orphans)
		for from > 0 && t.nodes[orphans[from-1]].first >= d.blocks[first].domain {
			from--
		}
		children := orphans[from:]

		// Until a node has a parent, its slots hold the positions of its border.
		touch := func(at int32) {
			if at >= end && seenBy[at] != id+1 {
				seenBy[at] = id + 1
				t.slots = append(t.slots, at)
			}
		}
		for _, c := range children {
			for _, at := range t.slotsOf(&t.nodes[c]) {
				touch(at)
			}
		}
		for at := first; at < end; at++ {
			index[at] = at - first
			for _, w := range neighbours(d.graph, t.order[at]) {
				touch(position[w])
			}
		}
		border := t.slots[nd.slots:]
		slices.Sort(border)
		for i, at := range border {
			index[at] = nd.k + int32(i)
		}
		nd.border = int32(len(border))
		t.fill += vec.Trapezoid(int(nd.k), nd.size())
		if float64(t.fill) > maxFill || int64(nd.frontSize()) > math.MaxUint32 || id%256 == 0 && ctx.Err() != nil {
			return nil
		}

		for _, c := range children {
			child := &t.nodes[c]
			child.parent, child.sibling, nd.child = id, nd.child, c
			slots := t.slotsOf(child)
			for i, at := range slots {
				slots[i] = index[at]
			}
		}
		t.placeEntries(&nd, p, columns, position, index)
		t.nodes, orphans = append(t.nodes, nd), append(orphans[:from], id)
	}
	return t
}

// placeEntries gives a node the rates between each of its pivots and later states.
func (t *tree) placeEntries(nd *node, p *sparse.Pattern, columns *transposed, position, index []int32) {
	ld := uint32(stride(nd.size()))
	for i := range nd.k {
		at := nd.first + i
		v, row, col := t.order[at], uint32(i)*ld, uint32(nd.k+i)*ld
		for e := p.Start[v]; e < p.Start[v+1]; e++ {
			if other := position[p.Col[e]]; other > at {
				t.entries = append(t.entries, placement{uint32(e), row + uint32(index[other])})
			}
		}
		for e := columns.Start[v]; e < columns.Start[v+1]; e++ {
			if other := position[columns.Col[e]]; other > at {
				t.entries = append(t.entries, placement{uint32(columns.entry[e]), col + uint32(index[other])})
			}
		}
	}
	nd.entries = int32(len(t.entries))
}

func (t *tree) slotsOf(n *node) []int32 { return t.slots[n.slots:][:n.border] }

func (t *tree) pivotsOf(n *node) []int32 { return t.order[n.first:][:n.k] }

func (t *tree) entriesOf(id int32) []placement {
	if id == 0 {
		return t.entries[:t.nodes[0].entries]
	}
	return t.entries[t.nodes[id-1].entries:t.nodes[id].entries]
}
