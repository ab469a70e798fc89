package direct

import "github.com/slowchain/slowchain/numeric/internal/vec"

// backward is the equation of the values, -v' = c + A v. Its state has a column
// for each reward or, in a system without rewards, one column of any kind.
type backward struct {
	*system
	// measure is the norm of a column.
	measure func([]float64) float64
}

func (b *backward) vectors() int { return max(len(b.tracks[0].rewards), 1) }

func (b *backward) column(x []float64, k int) []float64 { return x[k*b.n:][:b.n] }

func (b *backward) earn(x []float64, h float64) {
	for k, c := range b.tracks[0].earned {
		vec.Axpy(h, c, b.column(x, k))
	}
}

func (b *backward) explicit(x []float64, h float64, sources bool) {
	for k := range b.vectors() {
		b.step(b.column(x, k), h)
	}
	if sources {
		b.earn(x, h)
	}
}

func (b *backward) implicit(x []float64, h float64, sources bool) {
	if sources {
		b.earn(x, h)
	}
	for k := range b.vectors() {
		b.solve(b.column(x, k), h)
	}
}

func (b *backward) size(change, x []float64) float64 {
	var size float64
	for k := range b.vectors() {
		if d := b.measure(b.column(change, k)); d != 0 {
			size = max(size, d/max(b.measure(b.column(x, k)), d))
		}
	}
	return size
}

func (b *backward) align(local, carried []float64) {
	for k := range b.vectors() {
		align(b.column(local, k), b.column(carried, k))
	}
}

func (*backward) settle(_, _ []float64) {}

func (*backward) book(_, _ []float64) {}

func (*backward) note([]float64, []carried) {}
