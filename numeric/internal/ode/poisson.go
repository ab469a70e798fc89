package ode

import (
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// poisson holds the law of a Poisson variable N, as far as its mass is above a floor.
type poisson struct {
	mean, floor float64
	mass        []float64 // P(N = k)
	// tails[i][k] is the mean of the binomial coefficient C(N-k+i-1, i) where N ≥ k.
	// So tails[0][k] is P(N ≥ k), and tails[1][k] is E max(N - k, 0). The others are
	// set only from the mode on.
	tails [][]float64
}

// set works outward from the mode, so nothing overflows, and sums the tails from
// their ends, so they keep their digits. It sets at least so many tails.
func (p *poisson) set(mean, floor float64, tails int) {
	if mean == p.mean && floor >= p.floor && tails <= len(p.tails) {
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
	p.tails = slices.Grow(p.tails[:0], tails)[:tails]
	for i := range p.tails {
		tail, first := slices.Grow(p.tails[i][:0], n)[:n], 0
		if p.tails[i] = tail; i > 1 {
			first = mode
		}
		// tails[1][k] sums tails[0] past k, and each of the others the one before from k on.
		summed := p.mass
		if tail[n-1] = 0; i == 1 {
			summed = p.tails[0][1:]
		} else if i > 1 {
			summed = p.tails[i-1]
		}
		for k, sum := len(summed)-1, 0.0; k >= first; k-- {
			sum += summed[k]
			tail[k] = sum
		}
	}
}
