package factor

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/slowchain/slowchain/operators/sparse"
)

// A dissection orders an undirected graph by nested dissection: a separator
// goes last, after the two sides, and each side is ordered in the same way.
//
// Separators are level sets of the distance from a few far-flung landmarks.
// These distances stand in for coordinates. On a lattice of any shape their
// level sets are straight lines along its shortest cuts. They also remain
// separators in every subgraph, so one set of landmarks serves for several generations.
type dissection struct {
	graph *sparse.Pattern
	// order lists the states. A domain is a stretch of it, permuted in place.
	order []int32
	// blocks marks the positions at which a separator or an undivided domain starts.
	blocks []block
	// distance is unseen during a search, and placed for a state in a separator.
	// Since only separators surround a domain, searches need no other fence.
	distance [][landmarks]int32
	scratch  []int32 // each domain owns the same stretch as in order

	widest  int // the largest block worth going on with
	stopped atomic.Bool
	threads chan struct{}
	group   sync.WaitGroup
}

// A block is eliminated as one dense matrix, after the positions from domain on.
type block struct{ size, domain int32 }

const (
	landmarks = 4
	unseen    = -1
	placed    = math.MaxInt32
	// maxDepth ends the recursion on graphs that have only lopsided cuts.
	maxDepth = 96
	// largeDomain is the size past which a domain is worth a thread, or a look at the context.
	largeDomain = 1 << 12
	// leafSize is the largest domain that is left whole.
	leafSize = 10
	// A domain of at least landmarksMin states gets landmarks of its own once it is
	// landmarksAfter times smaller than the last one that did.
	landmarksMin, landmarksAfter = 64, 16
)

// dissect returns the ordering, or nil if a block has more than widest states
// or ctx is done.
func dissect(ctx context.Context, graph *sparse.Pattern, widest int) *dissection {
	n := graph.Len()
	d := &dissection{
		graph: graph, widest: widest, threads: make(chan struct{}, runtime.GOMAXPROCS(0)-1),
		order: make([]int32, 0, n), blocks: make([]block, n), distance: make([][landmarks]int32, n), scratch: make([]int32, n),
	}
	// Hubs, such as the target of a reset, would make every distance short.
	var hubs []int32
	limit := hubDegree(graph)
	for i := range int32(n) {
		if len(neighbours(graph, i)) > limit {
			hubs = append(hubs, i)
		} else {
			d.order = append(d.order, i)
		}
	}
	d.order = append(d.order, hubs...)
	d.place(0, n-len(hubs), n)
	d.divide(ctx, 0, n-len(hubs), math.MaxInt, 0)
	d.group.Wait()
	if d.stopped.Load() || ctx.Err() != nil {
		return nil
	}
	return d
}

// hubDegree returns the degree above which a state is a hub: well above the
// median, and rare enough for the hubs to be no worse than a separator.
func hubDegree(graph *sparse.Pattern) int {
	n := graph.Len()
	count := make([]int32, n)
	for i := range int32(n) {
		count[len(neighbours(graph, i))]++
	}
	above, median, limit := n, -1, 0
	for ; limit < n; limit++ {
		if above -= int(count[limit]); median < 0 && above <= n/2 {
			median = limit
		}
		if median >= 0 && limit >= 3*median+8 && float64(above) <= 8*math.Sqrt(float64(n)) {
			break
		}
	}
	return limit
}

// place makes a block of the positions from first to end, the last of a domain.
func (d *dissection) place(domain, first, end int) {
	if end-first > d.widest {
		d.stopped.Store(true)
	}
	if first < end {
		d.blocks[first] = block{size: int32(end - first), domain: int32(domain)}
	}
	for _, v := range d.order[first:end] {
		for l := range landmarks {
			d.distance[v][l] = placed
		}
	}
}

// divide orders the domain from lo to hi. Its distances are from the landmarks of a
// domain of the size measured.
func (d *dissection) divide(ctx context.Context, lo, hi, measured, depth int) {
	size := hi - lo
	if size <= leafSize || depth > maxDepth {
		d.place(lo, lo, hi)
		return
	}
	if size > largeDomain && (d.stopped.Load() || ctx.Err() != nil) {
		return
	}
	var best cut
	if measured != math.MaxInt && (size > measured/landmarksAfter || size < landmarksMin) {
		best = d.bestCut(lo, hi)
	}
	if !best.found() {
		if ends := d.components(lo, hi); len(ends) > 1 {
			for _, end := range ends {
				d.divide(ctx, lo, end, math.MaxInt, depth+1)
				lo = end
			}
			return
		}
		d.placeLandmarks(lo, hi)
		best, measured = d.bestCut(lo, hi), size
	}
	if !best.found() {
		d.place(lo, lo, hi)
		return
	}
	far, separator := d.split(lo, hi, best)
	d.place(lo, separator, hi)
	d.fork(ctx, lo, far, measured, depth+1)
	d.divide(ctx, far, separator, measured, depth+1)
}

// fork divides a domain on another thread, if it is large and one is free.
func (d *dissection) fork(ctx context.Context, lo, hi, measured, depth int) {
	if hi-lo > largeDomain {
		select {
		case d.threads <- struct{}{}:
			d.group.Go(func() {
				d.divide(ctx, lo, hi, measured, depth)
				<-d.threads
			})
			return
		default:
		}
	}
	d.divide(ctx, lo, hi, measured, depth)
}

// forget prepares a domain for a search.
func (d *dissection) forget(lo, hi, landmark int) {
	for _, v := range d.order[lo:hi] {
		d.distance[v][landmark] = unseen
	}
}

// search appends the unseen states around root to queue, nearest first.
func (d *dissection) search(queue []int32, root int32, landmark int) []int32 {
	distance, start, col := d.distance, d.graph.Start, d.graph.Col
	landmark %= landmarks
	distance[root][landmark] = 0
	at := len(queue)
	for queue = append(queue, root); at < len(queue); at++ {
		v := queue[at]
		next := distance[v][landmark] + 1
		for _, w := range col[start[v]:start[v+1]] {
			if distance[w][landmark] == unseen {
				distance[w][landmark] = next
				queue = append(queue, w)
			}
		}
	}
	return queue
}

// components returns where each connected part of a domain ends, after bringing
// its states together. It leaves distances from some state as landmark 0.
func (d *dissection) components(lo, hi int) (ends []int) {
	d.forget(lo, hi, 0)
	queue := d.scratch[lo:lo:hi]
	for _, v := range d.order[lo:hi] {
		if d.distance[v][0] == unseen {
			queue = d.search(queue, v, 0)
			ends = append(ends, lo+len(queue))
		}
	}
	if len(ends) > 1 {
		copy(d.order[lo:hi], queue)
		for _, end := range ends {
			slices.Sort(d.order[lo:end])
			lo = end
		}
	}
	return ends
}

// placeLandmarks picks each landmark of a connected domain as far as possible from those before.
func (d *dissection) placeLandmarks(lo, hi int) {
	for landmark := range landmarks {
		var root, farthest int32
		var rootSum int64
		for _, v := range d.order[lo:hi] {
			nearest, sum := int32(placed), int64(0)
			for _, distance := range d.distance[v][:max(landmark, 1)] {
				nearest, sum = min(nearest, distance), sum+int64(distance)
			}
			if nearest > farthest || nearest == farthest && sum > rootSum {
				root, farthest, rootSum = v, nearest, sum
			}
		}
		d.forget(lo, hi, landmark)
		d.search(d.scratch[lo:lo:hi], root, landmark)
	}
}

// A cut is the set of states at one distance from a landmark.
type cut struct {
	landmark int
	level    int32
	merit    float64
}

func (c cut) found() bool { return c.merit > 0 }

// bestCut returns the level set that parts the most pairs of states for its size.
func (d *dissection) bestCut(lo, hi int) (best cut) {
	states := d.order[lo:hi]
	for landmark := range landmarks {
		least, most := int32(placed), int32(0)
		for _, v := range states {
			least, most = min(least, d.distance[v][landmark]), max(most, d.distance[v][landmark])
		}
		if int(most-least) >= len(states) {
			return cut{} // a level is empty, so the domain is in pieces
		}
		count := d.scratch[lo:][:most-least+1]
		clear(count)
		for _, v := range states {
			count[d.distance[v][landmark]-least]++
		}
		near := 0
		for level, size := range count {
			far := len(states) - near - int(size)
			if merit := float64(near) * float64(far) / (float64(size) + 0.01); merit > best.merit {
				best = cut{landmark, least + int32(level), merit}
			}
			near += int(size)
		}
	}
	return best
}

// split arranges a domain as the near side, the far side and the separator, and
// returns where the last two start. A state of the cut that touches only one
// side joins it.
func (d *dissection) split(lo, hi int, c cut) (far, separator int) {
	beyond, between := lo, hi // scratch takes the far side upward and the separator downward
	far = lo
	for _, v := range d.order[lo:hi] {
		level := &d.distance[v][c.landmark]
		if *level == c.level {
			var below, above bool
			for _, w := range neighbours(d.graph, v) {
				other := d.distance[w][c.landmark]
				below, above = below || other == c.level-1, above || other == c.level+1
			}
			if !above {
				*level--
			} else if !below {
				*level++
			}
		}
		switch {
		case *level < c.level:
			d.order[far] = v
			far++
		case *level > c.level:
			d.scratch[beyond] = v
			beyond++
		default:
			between--
			d.scratch[between] = v
		}
	}
	separator = far + copy(d.order[far:], d.scratch[lo:beyond])
	copy(d.order[separator:hi], d.scratch[between:hi])
	return far, separator
}
