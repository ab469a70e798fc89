package factor

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// conjugate is the method of semi-conjugate directions: flexible conjugate
// gradients for a matrix A that is not symmetric but has zᵀAz > 0. It keeps the
// residual orthogonal to the directions. Minimizing the residual instead would
// stall, for a coarse correction makes it larger while making the error smaller.
type conjugate struct {
	// A z[j] = az[j] + Σ taken[j][i]·az[i] over i < j, and az[j] ⊥ z[i].
	z, az, taken [][]float64
	energy       []float64 // z[j]·az[j]
	coefs        []float64
}

func newConjugate(n, steps int) *conjugate {
	all := carve(slices.Repeat([]int{n}, 2*steps)...)
	c := &conjugate{z: all[:steps], az: all[steps:], energy: make([]float64, steps), coefs: make([]float64, steps)}
	for j := range steps {
		c.taken = append(c.taken, make([]float64, j))
	}
	return c
}

// solve takes steps until it runs out of room or the residual has fallen by the
// factor gain. It overwrites b, and the next call overwrites its result.
func (c *conjugate) solve(ctx context.Context, l *level, s side, b []float64, gain float64) []float64 {
	left := l.dot(b, b)
	goal, steps := left*gain*gain, 0
	for ; steps < len(c.z) && left > goal && ctx.Err() == nil; steps++ {
		z, az, taken := c.z[steps], c.az[steps], c.taken[steps]
		l.cycle(s, z, az, b)
		for i := range taken {
			taken[i] = l.dot(c.z[i], az) / c.energy[i]
			l.axpy(-taken[i], c.az[i], az)
		}
		if c.energy[steps] = l.dot(z, az); !usable(math.Abs(c.energy[steps])) {
			break
		}
		c.coefs[steps] = l.dot(z, b) / c.energy[steps]
		if steps+1 < len(c.z) {
			l.axpy(-c.coefs[steps], az, b)
			left = l.dot(b, b)
		}
	}
	for j := steps - 1; j > 0; j-- {
		vec.Axpy(-c.coefs[j], c.taken[j], c.coefs)
	}
	vec.Combine(c.z[0], c.coefs[:steps], c.z)
	return c.z[0]
}
