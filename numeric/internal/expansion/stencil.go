package expansion

import (
	"errors"
	"fmt"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// Derivatives say how the Taylor coefficients are found. The zero value means exactly.
type Derivatives struct {
	// Differences asks for one-sided finite differences, and Fit for the
	// polynomial through the same samples in their place.
	Differences, Fit bool
	// Step is the clock time between the samples. If 0 it is the paper's.
	Step float64
}

// A Stencil is the samples that finite differences take. The zero value has
// none, and stands for exact derivatives.
type Stencil struct {
	step    float64 // in θ, negative for backward differences
	samples int
	fit     bool
}

// Stencil returns the one for derivatives up to an order, looking forward or
// back from the anchor.
func (d Derivatives) Stencil(p *problem.Problem, order int, backward bool) Stencil {
	c := p.Chain
	if !d.Differences || c.Eps == 0 {
		return Stencil{}
	}
	step := c.Theta(d.Step)
	if step == 0 {
		step = c.Theta(1)
		if p.Alpha > 0 && p.Target == nil {
			step = c.Theta(max(1, math.Ceil(-1/math.Expm1(-p.Alpha))-1))
		}
		if c.Spacing != 0 { // samples within one snapshot would not differ
			step = c.Spacing * max(1, math.Round(step/c.Spacing))
		}
	}
	if backward {
		step = -step
	}
	return Stencil{step, order + 1, d.Fit}
}

// differences estimates Taylor coefficients from samples at theta + i × step.
// The k-th divided difference is Δ^k f / (step^k k!), the paper's estimate of
// the k-th coefficient. A fit multiplies out Newton's form of the polynomial.
// Coefficients that the samples cannot give stay 0.
func (s Stencil) differences(dst []float64, curve *chain.Curve, theta float64, degree int) error {
	width := curve.Width()
	table := make([]float64, s.samples*width) // by sample, then driver
	for i := range s.samples {
		if _, err := curve.Taylor(table[i*width:][:width], theta+float64(i)*s.step, 0); err != nil {
			if i > 0 {
				err = errors.Join(err, fmt.Errorf("the finite differences need the model %d steps from the anchor: shorten the step", i))
			}
			return err
		}
	}
	c := make([]float64, s.samples)
	for d := range width {
		for i := range c {
			c[i] = table[i*width+d]
		}
		for k := 1; k < len(c); k++ {
			for i := len(c) - 1; i >= k; i-- {
				c[i] = (c[i] - c[i-1]) / (float64(k) * s.step)
			}
		}
		for k := len(c) - 2; k >= 0 && s.fit; k-- {
			for i := k; i < len(c)-1; i++ {
				c[i] -= float64(k) * s.step * c[i+1]
			}
		}
		copy(dst[d*(degree+1):][:degree+1], c)
	}
	return nil
}
