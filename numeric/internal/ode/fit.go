package ode

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

const (
	// nodes is the number of samples in a step. They are Gauss's, so none is at an
	// end, and no gap is wider than the eighth of a stretch that misses no feature.
	nodes = 12
	// maxDegree leaves two coefficients to show what a polynomial misses.
	maxDegree = nodes - 3
	// plateau is the largest relative residual that is taken for a formula's own
	// rounding, if a shorter step does not lower it.
	plateau = 1e-9
)

// A quadrature holds the nodes in [0, 1], and two matrices by rows: from a sample
// to the Legendre coefficients, and from a Legendre polynomial to the powers.
type quadrature struct {
	at               [nodes]float64
	legendre, powers [nodes * nodes]float64
}

var gauss = sync.OnceValue(func() *quadrature {
	q := new(quadrature)
	var weights [nodes]float64
	quad.Legendre{}.FixedLocations(q.at[:], weights[:], 0, 1)
	for m, s := range q.at {
		before, p := 0.0, 1.0
		for j := range nodes {
			n := float64(j)
			q.legendre[m*nodes+j] = (2*n + 1) * weights[m] * p
			before, p = p, ((2*n+1)*(2*s-1)*p-n*before)/(n+1)
		}
	}
	for j := range nodes {
		c := float64(1 - 2*(j%2))
		for i := 0; i <= j; i++ {
			q.powers[j*nodes+i] = c
			c = -c * float64((j-i)*(j+i+1)) / float64((i+1)*(i+1))
		}
	}
	return q
})

// A fit holds polynomials in s, the share of a step that has passed, for the
// drivers of one curve. They are truncated Legendre series, so what they miss
// has no mean, and its effect is far smaller than its size.
type fit struct {
	curve  *Curve
	degree int
	// These have a row of drivers for each node, Legendre polynomial or power.
	samples, legendre, powers []float64

	// By driver: the sum of the sizes of its weights, its largest size, its residual
	// when last it was too large, and the rounding that has been found in it.
	weights, peaks, failed, noise []float64

	// The error is partly a share of a driver and partly a bound on the curve's own
	// error. clockRounding is the share that a shorter step would not lower.
	relative, absolute, clockRounding float64
}

// A fitGoal is the error allowed: as a share of each driver, or else in the curve.
type fitGoal struct{ relative, absolute float64 }

func newFit(c *Curve) fit {
	w := c.Width
	all := make([]float64, (3*nodes+4)*w)
	take := func(rows int) []float64 {
		part := all[: rows*w : rows*w]
		all = all[rows*w:]
		return part
	}
	f := fit{
		curve: c, samples: take(nodes), legendre: take(nodes), powers: take(nodes),
		weights: take(1), peaks: take(1), failed: take(1), noise: take(1),
	}
	for _, t := range c.Terms {
		f.weights[t.Driver] += math.Abs(t.Weight)
	}
	return f
}

// power returns the coefficients of s^j.
func (f *fit) power(j int) []float64 { return f.powers[j*f.curve.Width:][:f.curve.Width] }

// sample evaluates the drivers at the nodes, and finds their Legendre series.
func (f *fit) sample(thetas *[nodes]float64) error {
	w := f.curve.Width
	clear(f.legendre)
	for m, theta := range thetas {
		values, err := f.curve.Drivers(theta)
		if err != nil {
			return err
		}
		// Taking off the first sample leaves a constant driver exactly so.
		if m == 0 {
			copy(f.legendre, values)
		}
		for d, v := range values {
			f.samples[m*w+d] = v - f.legendre[d]
		}
	}
	vec.Update(nodes, w, nodes, gauss().legendre[:], nodes, f.samples, w, f.legendre, w)
	return nil
}

// truncate chooses the degree and sets the errors. It returns the ratio of the
// worst residual to its goal, which is above 1 if the step is too long. blur is
// the rounding of the clock as a share of the step, and again says that a longer
// step has just failed.
func (f *fit) truncate(goal fitGoal, blur float64, again bool) (excess float64) {
	w := f.curve.Width
	c := func(j, d int) float64 { return math.Abs(f.legendre[j*w+d]) }
	measure := func(d int) (size, noise float64) {
		size = c(0, d) + c(1, d) + c(2, d)
		return size, max(f.noise[d], 16*ulp*size+8*blur*(c(1, d)+3*c(2, d)))
	}
	f.degree = 0
	for d := range w {
		size, noise := measure(d)
		f.peaks[d] = max(f.peaks[d], size)
		residual, allowed := max(c(maxDegree+1, d), c(maxDegree+2, d)), max(goal.relative*size, noise)
		if residual > allowed {
			if again && residual > f.failed[d]/2 && residual < plateau*f.peaks[d] {
				f.noise[d] = 4 * residual
			}
			allowed, f.failed[d] = max(allowed, f.noise[d], goal.absolute/f.weights[d]), residual
		}
		if residual > 0 {
			excess = max(excess, residual/allowed)
		}
		for j := maxDegree; j > f.degree; j-- {
			if c(j, d) > allowed {
				f.degree = j
			}
		}
	}
	f.relative, f.absolute, f.clockRounding = 0, 0, 0
	for d := range w {
		size, noise := measure(d)
		switch residual := c(f.degree+1, d) + c(f.degree+2, d); {
		case residual == 0:
		case residual <= 2*goal.relative*size && noise <= goal.relative*size:
			f.relative = max(f.relative, residual/size)
		case residual <= 2*noise && noise < Coarsest*size && residual*f.weights[d] > goal.absolute:
			f.clockRounding = max(f.clockRounding, noise/size)
		default:
			f.absolute += residual * f.weights[d]
		}
	}
	clear(f.powers[:(f.degree+1)*w])
	vec.Update(f.degree+1, w, f.degree+1, gauss().powers[:], nodes, f.legendre, w, f.powers, w)
	return excess
}
