package chain

import (
	"fmt"
	"math"
	"slices"
)

// A Sampler does [Chain.RatesAt] at many times, without allocating and mostly
// without going through the rows. It serves one goroutine.
//
// The entries and the sums of the rows are linear in the drivers. So around
// valid values of the drivers lies a box in which all are valid.
type Sampler struct {
	chain   *Chain
	drivers []float64
	// The box holds the values within a share of those at its centre.
	centre []float64
	share  float64
	// A box that is left at once is not worth finding, so the next is put off.
	hits, wait, patience int

	spread, sums, surplus []float64 // scratch
}

// NewSampler returns a sampler of the chain.
func (c *Chain) NewSampler() *Sampler { return &Sampler{chain: c, wait: 1} }

// RatesAt is [Chain.RatesAt].
func (s *Sampler) RatesAt(dst []float64, theta float64) error {
	if err := s.sample(dst, theta, true); err != nil {
		return asModelError(s.chain.explain(err, theta))
	}
	return nil
}

// DriversAt returns the values of the drivers of the rates, which hold until the
// next call. It checks the entries as [Chain.RatesAt] does, but mostly without
// forming them, and may overwrite scratch, which has their length.
func (s *Sampler) DriversAt(scratch []float64, theta float64) ([]float64, error) {
	if err := s.sample(scratch, theta, false); err != nil {
		return nil, asModelError(s.chain.explain(err, theta))
	}
	return s.drivers, nil
}

// sample checks the entries at theta, and leaves them in dst if they are wanted.
func (s *Sampler) sample(dst []float64, theta float64, wanted bool) (err error) {
	c := s.chain
	if s.drivers, err = c.Rates.Taylor(s.drivers, theta, 0); err != nil {
		return err
	}
	valid := s.inBox()
	if wanted || !valid {
		c.Rates.Coefficient(dst, s.drivers, 0, 0)
	}
	if valid {
		s.hits++
		return s.checkSurplus(theta)
	}
	if s.wait--; s.wait < 0 {
		const worthwhile = 4
		if s.patience = 2*s.patience + 1; s.hits >= worthwhile {
			s.patience = 0
		}
		s.hits, s.wait = 0, s.patience
		s.findBox(dst)
	}
	if err := c.validate(dst); err != nil {
		return fmt.Errorf("at θ = %g, %w", theta, err)
	}
	return s.checkSurplus(theta)
}

func (s *Sampler) inBox() bool {
	for d, x := range s.centre {
		if math.Abs(s.drivers[d]-x) > s.share*math.Abs(x) {
			return false
		}
	}
	return s.share > 0
}

// findBox centres the box on the drivers, given the entries that they make. It
// is empty unless those are valid.
func (s *Sampler) findBox(off []float64) {
	c := s.chain
	s.spread = slices.Grow(s.spread[:0], len(off))[:len(off)]
	clear(s.spread)
	for _, t := range c.Rates.Terms {
		s.spread[t.Index] += math.Abs(t.Weight * s.drivers[t.Driver])
	}
	ceiling := math.MaxFloat64 / 4
	if c.Time == Discrete {
		ceiling = 1 + RowTolerance
	}
	share := 1.0
	limit := func(room, spread float64) {
		if !(share*spread <= room) {
			share = min(share, room/spread)
		}
	}
	for i := range c.Len() {
		var sum, spread float64
		for e := c.Pattern.Start[i]; e < c.Pattern.Start[i+1]; e++ {
			limit(off[e], s.spread[e])
			sum, spread = sum+off[e], spread+s.spread[e]
		}
		limit(ceiling-sum, spread)
	}
	// Stopping short of the faces leaves room for roundoff.
	s.centre, s.share = append(s.centre[:0], s.drivers...), share-1e-6
}

func (s *Sampler) checkSurplus(theta float64) (err error) {
	curve := &s.chain.Surplus
	if len(curve.Const) == 0 {
		return nil
	}
	if s.sums, err = curve.Taylor(s.sums, theta, 0); err != nil {
		return err
	}
	s.surplus = append(s.surplus[:0], curve.Const...)
	curve.Coefficient(s.surplus, s.sums, 0, 0)
	for _, x := range s.surplus {
		if math.Abs(x) > RowTolerance {
			return fmt.Errorf("at θ = %g, a row has the wrong sum: let one of its entries take the rest", theta)
		}
	}
	return nil
}
