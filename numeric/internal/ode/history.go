package ode

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// maxOrder is the highest order of the formulas. Order 6 is barely stable.
const maxOrder = 5

// A history holds the backward differences ∇^j x of a state, at equal steps.
// Those up to the order make the polynomial
//
//	x(now + s × step) = Σ_j C(s+j-1, j) ∇^j x,
//
// and the next two estimate its error.
type history [maxOrder + 3][]float64

// coefs has one number for each difference.
type coefs [maxOrder + 3]float64

func (d *history) now() []float64 { return d[0] }

// reset makes x the whole history.
func (d *history) reset(x []float64) {
	for j := range d {
		if d[j] == nil {
			d[j] = vec.Make[float64](len(x))
		}
		if j > 0 {
			clear(d[j])
		}
	}
	copy(d[0], x)
}

// basis returns C(s+j-1, j) for each j.
func basis(s float64) (c coefs) {
	c[0] = 1
	for j := 1; j < len(c); j++ {
		c[j] = c[j-1] * (s + float64(j-1)) / float64(j)
	}
	return c
}

// combine sets dst to a combination of the differences up to an order.
func (d *history) combine(dst []float64, c *coefs, order int) {
	vec.Combine(dst, c[:order+1], d[:order+1])
}

// at sets dst to the polynomial's value s steps from now.
func (d *history) at(dst []float64, s float64, order int) {
	c := basis(s)
	d.combine(dst, &c, order)
}

// push adds the state x, which is miss away from the polynomial's value.
func (d *history) push(x, miss []float64, order int) {
	d[order+1], d[order+2] = d[order+2], d[order+1]
	copy(d[order+1], miss)
	floats.SubTo(d[order+2], miss, d[order+2])
	for j := order; j > 0; j-- {
		vec.Axpy(1, d[j+1], d[j])
	}
	copy(d[0], x)
}

// rescale multiplies the step by a ratio, by sampling the polynomial anew.
func (d *history) rescale(ratio float64, order int) {
	var samples [maxOrder + 1]coefs
	for i := range order + 1 {
		samples[i] = basis(-float64(i) * ratio)
	}
	for j := 1; j <= order; j++ {
		var c coefs
		for i, sign := 0, 1.0; i <= j; i, sign = i+1, -sign {
			vec.Axpy(sign*float64(combin.Binomial(j, i)), samples[i][:], c[:])
		}
		vec.Combine(d[j], c[j:order+1], d[j:order+1])
	}
}
