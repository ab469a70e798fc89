package frozen

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/sparse"
)

// An Edge is a transition whose rate is Weight times a driver.
type Edge struct {
	From, To, Entry int32
	Weight          float64
}

// Edges are the constant generators M_b in L(θ) = const + Σ f_b(θ) M_b.
type Edges struct {
	ByDriver [][]Edge
	// Norms[b] is the largest row sum of |M_b| off the diagonal.
	Norms []float64
	// Rows[b] is -1 if M_b has several rows, and otherwise the place of its row
	// among the RowCount such rows.
	Rows     []int32
	RowCount int
}

func newEdges(p *sparse.Pattern, rates *chain.Curve) *Edges {
	counts := make([]int, rates.Width())
	for _, t := range rates.Terms {
		counts[t.Driver]++
	}
	e := &Edges{ByDriver: make([][]Edge, len(counts)), Norms: make([]float64, len(counts)), Rows: make([]int32, len(counts))}
	all := vec.Make[Edge](len(rates.Terms))
	for b, count := range counts {
		e.ByDriver[b], all = all[:0:count], all[count:]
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
		e.ByDriver[t.Driver] = append(e.ByDriver[t.Driver], Edge{int32(row), p.Col[t.Index], t.Index, t.Weight})
	}
	sums, places := vec.Make[float64](p.Len()), map[int32]int32{}
	for b, list := range e.ByDriver {
		for _, g := range list {
			sums[g.From] += math.Abs(g.Weight)
		}
		e.Norms[b], e.Rows[b] = DrainMax(sums, list), -1
		if len(list) > 0 && !slices.ContainsFunc(list, func(g Edge) bool { return g.From != list[0].From }) {
			if _, ok := places[list[0].From]; !ok {
				places[list[0].From] = int32(len(places))
			}
			e.Rows[b] = places[list[0].From]
		}
	}
	e.RowCount = len(places)
	return e
}

// DrainMax returns the largest size of the sums in the rows that the edges
// leave, and clears them, at a cost that does not depend on the other rows.
func DrainMax(sums []float64, list []Edge) float64 {
	var largest float64
	for _, g := range list {
		if s := math.Abs(sums[g.From]); s > largest {
			largest = s
		}
		sums[g.From] = 0
	}
	return largest
}

// AddRow adds x M to dst, for the generator M that the edges make up.
func AddRow(dst []float64, list []Edge, x []float64) {
	for _, g := range list {
		flow := g.Weight * x[g.From]
		dst[g.From] -= flow
		dst[g.To] += flow
	}
}

// AddColumn adds M x to dst.
func AddColumn(dst []float64, list []Edge, x []float64) {
	for _, g := range list {
		dst[g.From] += g.Weight * (x[g.To] - x[g.From])
	}
}
