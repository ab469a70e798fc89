package numeric

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// ulp is the distance from 1 to the next float64.
const ulp = 0x1p-52

// A vector is hi, or hi + lo where twice the precision is needed.
//
// The letters act on differences between the values of neighbouring states. If
// a mean time to failure is 1e20 those are 1e14 times smaller than the values,
// and a float64 would keep two digits of them.
type vector struct{ hi, lo []float64 }

// A mixture is a linear combination of vectors, waiting to be summed.
type mixture struct {
	coefs    []float64
	his, los [][]float64
}

func (m *mixture) reset() { m.coefs, m.his, m.los = m.coefs[:0], m.his[:0], m.los[:0] }

func (m *mixture) add(coef float64, x vector) {
	m.coefs, m.his, m.los = append(m.coefs, coef), append(m.his, x.hi), append(m.los, x.lo)
}

// sum sets dst to the mixture. If dst has a low part, it collects the rounding
// error of every product and sum.
func (m *mixture) sum(dst vector) {
	if dst.lo == nil {
		vec.Combine(dst.hi, m.coefs, m.his)
		return
	}
	for i := range dst.hi {
		var hi, lo float64
		for j, c := range m.coefs {
			product := float64(c * m.his[j][i]) // the conversion forbids fusing
			sum := hi + product
			share := sum - hi
			lo += (hi - (sum - share)) + (product - share) + math.FMA(c, m.his[j][i], -product)
			if m.los[j] != nil {
				lo += c * m.los[j][i]
			}
			hi = sum
		}
		dst.hi[i], dst.lo[i] = hi, lo
	}
}

// A pool hands out slices of one length, with arbitrary contents, and takes
// them back. It is for one goroutine.
type pool struct {
	length int
	free   [][]float64
	arena  vec.Arena
}

func (p *pool) get() []float64 {
	last := len(p.free) - 1
	if last < 0 {
		return p.arena.Vector(p.length)
	}
	x := p.free[last]
	p.free = p.free[:last]
	return x
}

func (p *pool) put(xs ...[]float64) {
	for _, x := range xs {
		if x != nil {
			p.free = append(p.free, x)
		}
	}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
