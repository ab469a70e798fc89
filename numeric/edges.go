package numeric

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/sparse"
)

// An edge is a transition whose rate is weight times a driver.
type edge struct {
	from, to, entry int32
	weight          float64
}

// edges are the constant generators M_b in L(θ) = const + Σ f_b(θ) M_b.
type edges struct {
	byDriver [][]edge
	// heaviest[b] is the largest row sum of |M_b| off the diagonal.
	heaviest []float64
	// rows[b] is -1 if M_b has several rows, and otherwise the place of its row
	// among the rowCount such rows.
	rows     []int32
	rowCount int
}

func newEdges(p *sparse.Pattern, rates *chain.Curve) *edges {
	counts := make([]int, rates.Width())
	for _, t := range rates.Terms {
		counts[t.Driver]++
	}
	e := &edges{byDriver: make([][]edge, len(counts)), heaviest: make([]float64, len(counts)), rows: make([]int32, len(counts))}
	all := vec.Make[edge](len(rates.Terms))
	for b, count := range counts {
		e.byDriver[b], all = all[:0:count], all[count:]
	}
	row := 0
	for _, t := range rates.Terms {
		// Terms usually come row by row.
		if t.Index >= p.Start[row+1] {
			row++
		}
		if t.Index < p.Start[row] || t.Index >= p.Start[row+1] {
			row = p.Row(int(t.Index))
		}
		e.byDriver[t.Driver] = append(e.byDriver[t.Driver], edge{int32(row), p.Col[t.Index], t.Index, t.Weight})
	}
	sums, places := vec.Make[float64](p.Len()), map[int32]int32{}
	for b, list := range e.byDriver {
		for _, g := range list {
			sums[g.from] += math.Abs(g.weight)
		}
		e.heaviest[b], e.rows[b] = drainMax(sums, list), -1
		if len(list) > 0 && !slices.ContainsFunc(list, func(g edge) bool { return g.from != list[0].from }) {
			if _, ok := places[list[0].from]; !ok {
				places[list[0].from] = int32(len(places))
			}
			e.rows[b] = places[list[0].from]
		}
	}
	e.rowCount = len(places)
	return e
}

// drainMax returns the largest size of the sums in the rows that the edges
// leave, and clears them, at a cost that does not depend on the other rows.
func drainMax(sums []float64, list []edge) float64 {
	var largest float64
	for _, g := range list {
		if s := math.Abs(sums[g.from]); s > largest {
			largest = s
		}
		sums[g.from] = 0
	}
	return largest
}

// addRow adds x M to dst, for the generator M that the edges make up.
func addRow(dst []float64, list []edge, x []float64) {
	for _, g := range list {
		flow := g.weight * x[g.from]
		dst[g.from] -= flow
		dst[g.to] += flow
	}
}

// addColumn adds M x to dst.
func addColumn(dst []float64, list []edge, x []float64) {
	for _, g := range list {
		dst[g.from] += g.weight * (x[g.to] - x[g.from])
	}
}
