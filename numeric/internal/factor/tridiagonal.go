package factor

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/sparse"
)

// tridiagonal eliminates from both ends toward the middle state. The two
// recurrences are independent, so the processor overlaps their latencies.
type tridiagonal struct {
	exact
	pattern *sparse.Pattern
	rows    []triRow
	padded  []float64 // off with its gaps filled, if the pattern has any
}

// A triRow holds a row's reciprocal pivot, and its two rates times that.
type triRow struct{ down, up, inv float64 }

func planTridiagonal(p *sparse.Pattern) *Plan {
	n := p.Len()
	padding := 2 * (n - 1)
	if len(p.Col) == padding {
		padding = 0
	}
	return &Plan{
		pattern: p, kind: "tridiagonal",
		factor: 10 + 3.5*float64(n), solve: 10 + 2*float64(n), bytes: 8 * float64(3*n+padding),
		storage: func() LU {
			return &tridiagonal{pattern: p, rows: vec.Make[triRow](n), padded: vec.Make[float64](padding)}
		},
	}
}

// rates returns off in the layout of a full pattern: the rate from i up is at
// 2i and the rate from i down at 2i-1.
func (t *tridiagonal) rates(off []float64) []float64 {
	if len(t.padded) == 0 {
		return off
	}
	p := t.pattern
	for i := range t.rows {
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			t.padded[2*i+min(int(p.Col[e])-i, 0)] = off[e]
		}
	}
	return t.padded
}

// flush rounds to zero what is about to become subnormal. A decaying recurrence
// would otherwise stick at the least subnormal, and those are slow on many processors.
func flush(v float64) float64 {
	if math.Float64bits(v)&(0x7ff<<52) == 0 {
		return 0
	}
	return v
}

func (t *tridiagonal) Factor(_ context.Context, off, slack []float64) error {
	off = t.rates(off)
	rows := t.rows
	mid := len(rows) / 2
	// The last state eliminated at each end leaves for its slack with
	// probability lost, and is entered at the rate back. Each step waits for
	// lost, so that gets a division of its own.
	var lostLow, lostHigh, backLow, backHigh float64
	for i, j := 0, len(rows)-1; i < mid; i, j = i+1, j-1 {
		gained, up := backLow*lostLow, off[2*i]
		pivot := slack[i] + up + gained
		if !usable(pivot) {
			return &SingularError{i}
		}
		inv := 1 / pivot
		rows[i] = triRow{backLow * inv, up * inv, inv}
		lostLow, backLow = flush((slack[i]+gained)/pivot), off[2*i+1]
		if j == mid {
			break
		}
		gained, down := backHigh*lostHigh, off[2*j-1]
		pivot = slack[j] + down + gained
		if !usable(pivot) {
			return &SingularError{j}
		}
		inv = 1 / pivot
		rows[j] = triRow{down * inv, backHigh * inv, inv}
		lostHigh, backHigh = flush((slack[j]+gained)/pivot), off[2*j-2]
	}
	pivot := slack[mid] + backLow*lostLow + backHigh*lostHigh
	if !usable(pivot) {
		return &SingularError{mid}
	}
	inv := 1 / pivot
	rows[mid] = triRow{backLow * inv, backHigh * inv, inv}
	return nil
}

func (t *tridiagonal) Solve(x []float64) {
	rows := t.rows
	x = x[:len(rows)]
	mid := len(rows) / 2
	var low, high float64
	for i, j := 0, len(rows)-1; i < mid; i, j = i+1, j-1 {
		low = flush(x[i]*rows[i].inv + rows[i].down*low)
		x[i] = low
		if j > mid {
			high = flush(x[j]*rows[j].inv + rows[j].up*high)
			x[j] = high
		}
	}
	low = x[mid]*rows[mid].inv + rows[mid].down*low + rows[mid].up*high
	x[mid], high = low, low
	for i, j := mid-1, mid+1; i >= 0; i, j = i-1, j+1 {
		low = flush(x[i] + rows[i].up*low)
		x[i] = low
		if j < len(rows) {
			high = flush(x[j] + rows[j].down*high)
			x[j] = high
		}
	}
}

func (t *tridiagonal) SolveRow(x []float64) {
	rows := t.rows
	x = x[:len(rows)]
	mid := len(rows) / 2
	var low, high float64
	for i, j := 0, len(rows)-1; i < mid; i, j = i+1, j-1 {
		v := flush(x[i] + low)
		x[i], low = v, v*rows[i].up
		if j > mid {
			v = flush(x[j] + high)
			x[j], high = v, v*rows[j].down
		}
	}
	v := x[mid] + low + high
	x[mid], low, high = v*rows[mid].inv, v*rows[mid].down, v*rows[mid].up
	for i, j := mid-1, mid+1; i >= 0; i, j = i-1, j+1 {
		v = flush(x[i] + low)
		x[i], low = v*rows[i].inv, v*rows[i].down
		if j < len(rows) {
			v = flush(x[j] + high)
			x[j], high = v*rows[j].inv, v*rows[j].up
		}
	}
}

// mode returns the likeliest state of the stationary law, by detailed balance.
func (t *tridiagonal) mode(off []float64) int {
	const step = 0x1p-500
	off = t.rates(off)
	// π[i]/π[best] is ratio × step^depth.
	best, ratio, depth := 0, 1.0, 0
	for i := 1; i < len(t.rows); i++ {
		up, down := off[2*i-2], off[2*i-1]
		if up == 0 {
			break // the states from i on are transient
		}
		ratio *= up / down
		switch {
		case ratio < step:
			ratio, depth = ratio/step, depth+1
		case ratio <= 1:
		case depth == 0 || down == 0:
			best, ratio, depth = i, 1, 0
		default:
			ratio, depth = ratio*step, depth-1
		}
	}
	return best
}
