package ode

import (
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// poisson holds the law of a Poisson variable N, as far as its mass is above a floor.
type poisson struct {
	mean, floor float64
	mass        []float64 // P(N = k)
	tail        []float64 // P(N ≥ k)
	overshoot   []float64 // E max(N - k, 0)
}

// set works outward from the mode, so nothing overflows, and sums the tails from
// their ends, so they keep their digits.
func (p *poisson) set(mean, floor float64) {
	if mean == p.mean && floor >= p.floor {
		return
	}
	p.mean, p.floor = mean, floor
	mode := int(mean)
	p.mass = slices.Grow(p.mass[:0], mode+1)[:mode+1]
	clear(p.mass)
	for k, w := mode, 1.0; k >= 0 && w > tiny; k-- {
		p.mass[k] = w
		w *= float64(k) / mean
	}
	for w := 1.0; w > floor; {
		w *= mean / float64(len(p.mass))
		p.mass = append(p.mass, w)
	}
	vec.Scale(p.mass, 1/vec.Sum(p.mass), p.mass)
	n := len(p.mass)
	p.tail, p.overshoot = slices.Grow(p.tail[:0], n)[:n], slices.Grow(p.overshoot[:0], n)[:n]
	var tail, overshoot float64
	for k := n - 1; k >= 0; k-- {
		overshoot += tail
		tail += p.mass[k]
		p.tail[k], p.overshoot[k] = tail, overshoot
	}
}
