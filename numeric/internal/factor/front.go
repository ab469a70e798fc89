package factor

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A front is a dense matrix on m states, of which the first k are to be
// eliminated. It holds rates, the negatives of the entries of M, so that
// elimination only adds. The slack is kept as column m, and the diagonal is
// never read.
type front struct {
	k, m int
	// rows holds the first k rows to the right of the diagonal, and cols the
	// first k columns below it, transposed. Both have the stride ld > m.
	rows, cols []float64
	ld         int
}

// panel is the number of pivots that are brought up to date together.
const panel = 16

// stride returns the stride for a front on m states: whole cache lines, and an
// odd number of them so that rows do not compete for the same cache sets.
func stride(m int) int { return (m+8)&^7 | 8 }

// add adds a rate from i to j, one of which is a pivot.
func (f *front) add(i, j int, rate float64) {
	if i < j {
		f.rows[i*f.ld+j] += rate
	} else {
		f.cols[j*f.ld+i] += rate
	}
}

// extendAdd adds a child's Schur complement, whose states have the given
// increasing indices here. What involves no pivot goes to the front's own, schur.
func (f *front) extendAdd(schur, child []float64, slots []int32) {
	k, r, size := f.k, f.m-f.k, len(slots)
	pivots, _ := slices.BinarySearch(slots, int32(k))
	for i, slot := range slots {
		from, at := child[i*(size+1):][:size+1], int(slot)
		left := min(i, pivots)
		for j, column := range slots[:left] {
			f.cols[int(column)*f.ld+at] += from[j]
		}
		// Shifting a row of schur by k lets the same indices serve for it.
		to, shift := f.rows, at*f.ld
		if i >= pivots {
			to, shift = schur, (at-k)*(r+1)-k
		}
		to[shift+f.m] += from[size]
		scatterAdd(to, shift, slots[left:], from[left:])
	}
}

func scatterAdd(to []float64, shift int, slots []int32, from []float64) {
	from = from[:len(slots)]
	for j, slot := range slots {
		to[shift+int(slot)] += from[j]
	}
}

// eliminate runs Crout's method on the pivots. It divides each row by its pivot
// and puts the reciprocals in inv. A [SingularError] counts states in the front.
func (f *front) eliminate(ctx context.Context, threads int, inv []float64) error {
	m, ld, rows, cols := f.m, f.ld, f.rows, f.cols
	for p := 0; p < f.k; p += panel {
		end := min(p+panel, f.k)
		if p > 0 {
			update(ctx, threads, end-p, m+1-p, p, cols[p:], rows[p:], ld, rows[p*ld+p:], ld)
			update(ctx, threads, end-p, m-p, p, rows[p:], cols[p:], ld, cols[p*ld+p:], ld)
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		for j := p; j < end; j++ {
			row, col, top := rows[j*ld+j+1:][:m-j], cols[j*ld+j+1:], p*ld+j
			vec.Update(1, m-j, j-p, cols[top:], ld, rows[top+1:], ld, row, ld)
			vec.Update(1, m-j-1, j-p, rows[top:], ld, cols[top+1:], ld, col, ld)
			pivot := vec.Sum(row)
			if !usable(pivot) {
				return &SingularError{j}
			}
			inv[j] = 1 / pivot
			vec.Scale(row, inv[j], row)
		}
	}
	return nil
}

// pack stores the factors of M = (I - L) D (I - U) as [vec.Forward] takes
// them, with L transposed. They may overwrite the front's own cols and rows.
func (f *front) pack(lower, upper, inv []float64) {
	at := 0
	for j := range f.k {
		from, to := j*f.ld+j+1, j*f.ld+f.m
		vec.Scale(lower[at:], inv[j], f.cols[from:to])
		at += copy(upper[at:], f.rows[from:to])
	}
}
