package direct

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A system is the matrix A = β L - leak and the rewards, at one time after
// another. L loses the mass that enters a stopped state.
type system struct {
	*problem.Problem
	// horizon and stopped are those of a sum.
	horizon float64
	stopped []bool
	*meter
	n          int
	beta, leak float64

	// tracks are the chain's numbers and, with a tangent, their derivatives.
	tracks []*track
	cuts   []cut
	theta  float64 // where the tracks stand; NaN if nowhere
	clock  float64 // the same in discrete time

	lu   factor.LU
	held []float64 // the entries that lu holds
	// heldStep is the length of the implicit step that lu holds, or 0.
	heldStep float64
	still    bool // the entries were the same for the last two steps
	slack    []float64
	scratch  []float64
	drivers  []float64
	sampler  *chain.Sampler
}

// A track holds L, or its derivative, and what is earned in each state.
type track struct {
	rates   *chain.Curve
	rewards []chain.Reward

	off  []float64 // without the cuts
	kill []float64 // the rate into the stopped states
	// earned is by reward: the running one, and the terminal one times the
	// rate of arrival.
	earned, terminal [][]float64
}

// A cut is an entry that leads into or out of a stopped state.
type cut struct{ from, entry int32 }

// newSystem returns a system that collects the rewards if the problem is a sum.
func newSystem(p *problem.Problem, stopped []bool, m *meter) *system {
	c := p.Chain
	s := &system{Problem: p, meter: m, n: c.Len(), beta: 1, theta: math.NaN(), scratch: make([]float64, c.Len())}
	s.sampler = c.NewSampler()
	s.tracks = []*track{{rates: &c.Rates, rewards: c.Rewards}}
	if c.Tangent != nil {
		s.tracks = append(s.tracks, &track{rates: &c.Tangent.Rates, rewards: c.Tangent.Rewards})
	}
	s.horizon, s.stopped, s.leak = p.Horizon(), stopped, p.Alpha
	if s.discrete() {
		s.beta, s.leak = math.Exp(-s.Alpha), -math.Expm1(-s.Alpha)
	}
	for _, t := range s.tracks {
		t.off, t.kill = make([]float64, len(c.Pattern.Col)), make([]float64, s.n)
		if !p.IsSum() {
			t.rewards = nil
		}
		t.earned = columns(len(t.rewards), s.n)
		if s.Target != nil {
			t.terminal = columns(len(t.rewards), s.n)
		}
	}
	for i, stopped := range s.stopped {
		for e := c.Pattern.Start[i]; e < c.Pattern.Start[i+1]; e++ {
			if stopped || s.stopped[c.Pattern.Col[e]] {
				s.cuts = append(s.cuts, cut{int32(i), e})
			}
		}
	}
	return s
}

func columns(count, length int) [][]float64 {
	list := make([][]float64, count)
	for i := range list {
		list[i] = vec.Make[float64](length)
	}
	return list
}

func (s *system) discrete() bool { return s.Chain.Time == chain.Discrete }

// curves returns all that varies with time.
func (s *system) curves() []*chain.Curve {
	var curves []*chain.Curve
	for _, t := range s.tracks {
		curves = append(curves, t.rates)
		for k := range t.rewards {
			curves = append(curves, &t.rewards[k].Running)
			if s.Target != nil {
				curves = append(curves, &t.rewards[k].Terminal)
			}
		}
	}
	return slices.DeleteFunc(curves, func(c *chain.Curve) bool { return c.Width() == 0 })
}

// moveToStep evaluates the system for the step that leaves at a clock time.
func (s *system) moveToStep(clock float64) error {
	s.clock = clock
	return s.moveTo(s.Chain.Theta(clock))
}

// moveTo evaluates the system at theta.
func (s *system) moveTo(theta float64) error {
	if theta == s.theta {
		return nil
	}
	fresh := math.IsNaN(s.theta)
	// Constant rates stand, unless the arrivals need those that were cut out.
	renew := fresh || s.Chain.Rates.Width() > 0 || s.Target != nil
	s.theta = math.NaN()
	for i, t := range s.tracks {
		var err error
		switch {
		case i > 0:
			err = s.evaluate(t.off, t.rates, theta)
		case renew:
			err = s.sampler.RatesAt(t.off, theta)
		}
		if err == nil {
			err = s.evaluateRewards(t, theta, fresh)
		}
		if err != nil {
			return err
		}
	}
	if s.Target != nil {
		s.addArrivals()
	}
	for i, t := range s.tracks {
		if i > 0 || renew {
			s.cutOut(t.off, t.kill)
		}
	}
	s.theta = theta
	return nil
}

func (s *system) evaluate(dst []float64, c *chain.Curve, theta float64) (err error) {
	if s.drivers, err = c.Taylor(s.drivers, theta, 0); err == nil {
		c.Coefficient(dst, s.drivers, 0, 0)
	}
	return err
}

func (s *system) evaluateRewards(t *track, theta float64, fresh bool) error {
	// A step that leaves at one time arrives at the next.
	arrival := theta
	if s.discrete() {
		arrival = s.Chain.Theta(s.clock + 1)
	}
	for k := range t.rewards {
		r := &t.rewards[k]
		if fresh || r.Running.Width() > 0 || s.Target != nil {
			if err := s.evaluate(t.earned[k], &r.Running, theta); err != nil {
				return err
			}
			s.mask(t.earned[k])
		}
		if s.Target != nil && (fresh || r.Terminal.Width() > 0) {
			if err := s.evaluate(t.terminal[k], &r.Terminal, arrival); err != nil {
				return err
			}
		}
	}
	return nil
}

// addArrivals books each terminal reward at the states that lead to it.
func (s *system) addArrivals() {
	base := s.tracks[0]
	for _, c := range s.cuts {
		to := s.Chain.Pattern.Col[c.entry]
		if s.stopped[c.from] || !s.Target[to] {
			continue
		}
		for _, t := range s.tracks {
			for k, earned := range t.earned {
				earned[c.from] += s.beta * t.off[c.entry] * base.terminal[k][to]
				if t != base {
					earned[c.from] += s.beta * base.off[c.entry] * t.terminal[k][to]
				}
			}
		}
	}
}

// cutOut moves the rates into the stopped states from off to kill.
func (s *system) cutOut(off, kill []float64) {
	for _, c := range s.cuts {
		kill[c.from] = 0
	}
	for _, c := range s.cuts {
		if !s.stopped[c.from] {
			kill[c.from] += off[c.entry]
		}
		off[c.entry] = 0
	}
}

// mask clears the stopped states of a vector.
func (s *system) mask(x []float64) {
	for i, stopped := range s.stopped {
		if stopped {
			x[i] = 0
		}
	}
}

// fastest returns the largest rate of leaving a state, discounting included.
func (s *system) fastest() float64 {
	t, start := s.tracks[0], s.Chain.Pattern.Start
	var fastest float64
	for i, rate := range t.kill {
		for _, a := range t.off[start[i]:start[i+1]] {
			rate += a
		}
		if rate > fastest {
			fastest = rate
		}
	}
	return fastest + s.leak
}
