package numeric

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A probe is the frozen value at a time within the memory of a value.
//
// The rates can be as smooth as a sine while the frozen value turns a corner, as
// where a queue becomes overloaded. Low orders hardly show that, and discounting
// hides it from the gauges, so the value is compared with its own Taylor
// polynomial at a few places.
type probe struct {
	sample
	values []float64
	// weight is the share of the memory that the probe stands for, with its decay.
	weight float64
}

const (
	// A relative change in the rates is worth a probe from leastStrain on, and
	// from dearStrain on even if a factorization is dear.
	leastStrain, dearStrain = 0.05, 0.5
	probeCount              = 3
)

// departure estimates what the frozen value's gap to its polynomial of an order
// adds to the error.
func (s *values) departure(ctx context.Context, order int) (doubt, error) {
	if s.probes == nil {
		if err := s.takeProbes(ctx); err != nil {
			return doubt{}, err
		}
	}
	x, gap := s.x, s.x.pool.get()
	defer x.pool.put(gap)
	var d doubt
	for _, p := range s.probes {
		x.mix.reset()
		x.mix.add(-1, vector{hi: p.values})
		for m, power := 0, 1.0; m <= order; m, power = m+1, power*(p.theta-x.theta)/x.sigma {
			x.mix.add(power, vector{hi: x.cell(0, m)})
		}
		x.mix.sum(vector{hi: gap})
		size := max(vec.MaxAbs(gap)-64*ulp*vec.MaxAbs(p.values), 0)
		d = d.plus(probeMargin*p.weight, doubt{size: size, cause: newRegime, clock: s.window.clock(p.elapsed)})
	}
	return d, nil
}

// takeProbes spreads them from where the decay is the square root of the
// tolerance to where it is the tolerance.
func (s *values) takeProbes(ctx context.Context) error {
	w := s.window
	s.probes = []probe{}
	factor, solve := w.plan.Cost()
	least := leastStrain
	if probeCount*(factor+solve) > gaugeBudget {
		least = dearStrain
	}
	depth := math.Log(min(s.q.opt.Tol, defaultTol))
	spacing := depth / 2 / (probeCount - 1)
	next := depth / 2
	for _, at := range w.samples[:min(w.trusted, len(w.samples)-1)] {
		if math.Log(at.decay) > next || next < depth+spacing/2 {
			continue
		}
		next += spacing
		if w.strained(at.drivers[0]) < least {
			continue
		}
		values, err := s.frozenValues(ctx, at.theta)
		if err != nil { // the window has its own word on a chain that cannot be solved
			return ctx.Err()
		}
		s.probes = append(s.probes, probe{at, values, -spacing * at.decay})
	}
	return nil
}

func (s *values) frozenValues(ctx context.Context, theta float64) ([]float64, error) {
	f := s.window.surveyor.spare
	if err := f.moveTo(ctx, theta); err != nil {
		return nil, err
	}
	values, part := s.x.pool.get(), s.x.pool.get()
	defer s.x.pool.put(part)
	clear(values)
	for i, curve := range s.q.curves(&s.q.chain.Rewards[s.reward]) {
		if err := curve.At(part, theta); err != nil {
			return nil, err
		}
		s.q.keepCollected(part, i)
		vec.Axpy(1, part, values)
	}
	f.solve(values)
	return values, nil
}
