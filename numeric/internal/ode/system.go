package ode

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// A System describes the equations.
type System struct {
	// Chain gives the rates, the kind of time and the tangent.
	Chain *chain.Chain
	Alpha float64
	// Stopped, if not nil, marks the states in which the vectors are held at 0.
	Stopped []bool
	// Integrands are the columns c, by track. They are 0 on the stopped states.
	Integrands [2][]Curve

	Backward bool
	// Columns is the least number of backward vectors. The first have an
	// integrand each as their source, and the rest have none.
	Columns int
	// Span says that a backward vector matters only up to a constant, and only
	// roughly: see [Integrator.Drift].
	Span bool

	// Timeline covers all that varies.
	Timeline problem.Timeline
	// Calendar, if not nil, runs in the direction of the equation, and Events has an
	// element for each of the chain's.
	Calendar *problem.Calendar
	Events   []Event
	// Plan is called only if a factorization may pay.
	Plan  func() (*factor.Plan, error)
	Meter *work.Meter
}

// A Curve is a [chain.Curve] of which only values are needed.
type Curve struct {
	Const []float64
	Terms []chain.Term
	Width int
	// Drivers returns Width values, which hold until its next call.
	Drivers func(theta float64) ([]float64, error)
}

// CurveOf returns the values of a curve of a chain.
func CurveOf(c *chain.Curve) Curve {
	var values []float64
	return Curve{c.Const, c.Terms, c.Width(), func(theta float64) (_ []float64, err error) {
		values, err = c.Taylor(values, theta, 0)
		return values, err
	}}
}

// At sets dst to the curve at theta.
func (c *Curve) At(dst []float64, theta float64) error {
	var drivers []float64
	if c.Width > 0 {
		var err error
		if drivers, err = c.Drivers(theta); err != nil {
			return err
		}
	}
	copy(dst, c.Const)
	c.add(dst, drivers)
	return nil
}

// add adds the terms, for the given values of the drivers.
func (c *Curve) add(dst, drivers []float64) {
	for _, t := range c.Terms {
		dst[t.Index] += t.Weight * drivers[t.Driver]
	}
}

// A system is a System with its numbers at one time after another. There
// A = β L - leak.
type system struct {
	System
	shape
	discrete   bool
	beta, leak float64
	cost       costs

	sampler *chain.Sampler
	rates   [2]Curve
	cuts    []cut
	// blocking is nil until uniformization is used.
	blocking *blocking

	// These are by track, and stand at theta, which is NaN if they are not set.
	theta      float64
	off, kill  [2][]float64 // the entries that are not cut, and the rate into the stopped states
	integrands [2][][]float64

	factors factors
	scratch []float64
}

// A cut is an entry that leads into or out of a stopped state.
type cut struct{ from, entry int32 }

func newSystem(def System) *system {
	c := def.Chain
	s := &system{
		System: def, shape: shape{n: c.Len(), tracks: 1, columns: 1, integrals: len(def.Integrands[0])},
		discrete: c.Time == chain.Discrete, beta: 1, leak: def.Alpha, theta: math.NaN(),
		sampler: c.NewSampler(), scratch: vec.Make[float64](c.Len()),
	}
	if s.Backward {
		s.columns, s.integrals = max(s.Columns, s.integrals, 1), 0
	}
	if s.discrete {
		s.beta, s.leak = math.Exp(-s.Alpha), -math.Expm1(-s.Alpha)
	}
	s.rates[0] = Curve{c.Rates.Const, c.Rates.Terms, c.Rates.Width(), func(theta float64) ([]float64, error) {
		s.theta = math.NaN()
		return s.sampler.DriversAt(s.off[0], theta)
	}}
	if c.Tangent != nil {
		s.tracks, s.rates[1] = 2, CurveOf(&c.Tangent.Rates)
	}
	for t := range s.tracks {
		s.off[t], s.kill[t] = vec.Make[float64](len(c.Pattern.Col)), vec.Make[float64](s.n)
		for range s.Integrands[t] {
			s.integrands[t] = append(s.integrands[t], vec.Make[float64](s.n))
		}
	}
	for i, stopped := range s.Stopped {
		for e := c.Pattern.Start[i]; e < c.Pattern.Start[i+1]; e++ {
			if stopped || s.Stopped[c.Pattern.Col[e]] {
				s.cuts = append(s.cuts, cut{int32(i), e})
			}
		}
	}
	s.cost = costsOf(s)
	return s
}

// evaluate sets the numbers to those at theta.
func (s *system) evaluate(theta float64) error {
	if theta == s.theta {
		return nil
	}
	unset := math.IsNaN(s.theta)
	s.theta = math.NaN()
	s.Meter.Spend(s.cost.evaluate)
	for t := range s.tracks {
		if unset || s.rates[t].Width > 0 {
			if err := s.evaluateRates(t, theta); err != nil {
				return err
			}
		}
		for k, dst := range s.integrands[t] {
			if c := &s.Integrands[t][k]; unset || c.Width > 0 {
				if err := c.At(dst, theta); err != nil {
					return err
				}
			}
		}
	}
	s.theta = theta
	return nil
}

func (s *system) evaluateRates(track int, theta float64) (err error) {
	if track == 0 {
		err = s.sampler.RatesAt(s.off[0], theta)
	} else {
		err = s.rates[1].At(s.off[1], theta)
	}
	off, kill := s.off[track], s.kill[track]
	for _, c := range s.cuts {
		kill[c.from] = 0
	}
	for _, c := range s.cuts {
		if !s.Stopped[c.from] {
			kill[c.from] += off[c.entry]
		}
		off[c.entry] = 0
	}
	return err
}

func (s *system) stopped(i int32) bool { return s.Stopped != nil && s.Stopped[i] }

// mask clears the stopped states of each vector.
func (s *system) mask(x State) {
	for v := range s.vectors() {
		for i, stopped := range s.Stopped {
			if stopped {
				x.flat[v*s.n+i] = 0
			}
		}
	}
}

// fastest returns the largest rate of leaving a state, the discount included.
func (s *system) fastest() float64 {
	off, start := s.off[0], s.Chain.Pattern.Start
	var fastest float64
	for i, rate := range s.kill[0] {
		for _, a := range off[start[i]:start[i+1]] {
			rate += a
		}
		if rate > fastest {
			fastest = rate
		}
	}
	return fastest + s.leak
}
