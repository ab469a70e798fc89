package expansion

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A Law is the series for the law at one time, read off an expansion that may
// be anchored at another: term d is Σ_m s^m p[d-m,m], where s is the offset.
type Law struct {
	Terms [][][]float64 // by track, then order
	Norms []float64     // by order, on the first track

	x      *Expansion
	offset float64 // in units of the anchor
}

// Law returns the series for the law some clock time after the anchor.
func (x *Expansion) Law(offset float64) *Law {
	return &Law{x: x, offset: offset / x.Unit, Terms: make([][][]float64, len(x.Tracks))}
}

// Extend makes the terms up to an order.
func (l *Law) Extend(ctx context.Context, order int) error {
	x := l.x
	for d := len(l.Norms); d <= order; d++ {
		if err := x.Extend(ctx, d); err != nil {
			return err
		}
		for i, t := range x.Tracks {
			v := t.Cell(d, 0)
			if l.offset != 0 {
				x.mix.Reset()
				for m, power := 0, 1.0; m <= d; m, power = m+1, power*l.offset {
					x.mix.Add(power, frozen.Vector{Hi: t.Cell(d-m, m)})
				}
				v = x.Pool.Get()
				x.mix.Sum(frozen.Vector{Hi: v})
			}
			l.Terms[i] = append(l.Terms[i], v)
		}
		l.Norms = append(l.Norms, vec.AbsSum(l.Terms[0][d]))
	}
	return nil
}

// Release gives back the vectors that are not the expansion's own.
func (l *Law) Release() {
	for _, vectors := range l.Terms {
		if l.offset != 0 {
			l.x.Pool.Put(vectors...)
		}
	}
}

// Regroup returns the terms of the expectation of a column by their power of ε
// alone, as an anchor at the law's own time would give them.
func (l *Law) Regroup(order int, column []float64) []float64 {
	terms := make([]float64, order+1)
	for k := range terms {
		for m := order - k; m >= 0; m-- {
			terms[k] = terms[k]*l.offset + vec.Dot(l.x.Cell(k, m), column)
		}
	}
	return terms
}
