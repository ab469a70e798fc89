package frozen

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A Vector is Hi, or Hi + Lo where twice the precision is needed.
//
// The letters act on differences between the values of neighbouring states. If
// a mean time to failure is 1e20 those are 1e14 times smaller than the values,
// and a float64 would keep two digits of them.
type Vector struct{ Hi, Lo []float64 }

// A Combination is a linear one of vectors, waiting to be summed.
type Combination struct {
	Coefs    []float64
	His, Los [][]float64
}

// Reset empties the combination.
func (c *Combination) Reset() { c.Coefs, c.His, c.Los = c.Coefs[:0], c.His[:0], c.Los[:0] }

// Add adds coef × x to the combination.
func (c *Combination) Add(coef float64, x Vector) {
	c.Coefs, c.His, c.Los = append(c.Coefs, coef), append(c.His, x.Hi), append(c.Los, x.Lo)
}

// Sum sets dst to the combination. If dst has a low part, it collects the rounding
// error of every product and sum.
func (c *Combination) Sum(dst Vector) {
	if dst.Lo == nil {
		vec.Combine(dst.Hi, c.Coefs, c.His)
		return
	}
	for i := range dst.Hi {
		var hi, lo float64
		for j, a := range c.Coefs {
			product := float64(a * c.His[j][i]) // the conversion forbids fusing
			sum := hi + product
			share := sum - hi
			lo += (hi - (sum - share)) + (product - share) + math.FMA(a, c.His[j][i], -product)
			if c.Los[j] != nil {
				lo += a * c.Los[j][i]
			}
			hi = sum
		}
		dst.Hi[i], dst.Lo[i] = hi, lo
	}
}

// A Pool hands out slices of one length, with arbitrary contents, and takes
// them back. It is for one goroutine.
type Pool struct {
	length int
	free   [][]float64
	arena  vec.Arena
}

// Get returns a slice.
func (p *Pool) Get() []float64 {
	last := len(p.free) - 1
	if last < 0 {
		return p.arena.Vector(p.length)
	}
	x := p.free[last]
	p.free = p.free[:last]
	return x
}

// Put takes slices back, and passes over nil ones.
func (p *Pool) Put(xs ...[]float64) {
	for _, x := range xs {
		if x != nil {
			p.free = append(p.free, x)
		}
	}
}

// Zero returns a slice of zeros.
func (p *Pool) Zero() []float64 {
	x := p.Get()
	clear(x)
	return x
}
