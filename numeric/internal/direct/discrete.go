package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// In discrete time a march takes the chain's own steps, and samples the state
// at equal spacing. Once the samples lie on a polynomial it goes on in strides,
// by the formulas of continuous time.
type sampling struct {
	// exact says that there has been no stride, so that the error is still 0.
	exact bool
	steps int // plain ones, since the last stride
	// spacing is the shortest stride that pays, or 0 until that is known.
	spacing, count int
	last           []float64 // the latest sample
}

const (
	burst = 8 // plain steps in one advance
	// fewSteps are taken before strides are even considered.
	fewSteps = 512
	// margin keeps strides from the end of a stretch: the formula looks one step
	// past it, and a terminal reward one more.
	margin = 3
)

func (m *march) advanceDiscrete(ctx context.Context, to, tol float64) error {
	if m.order > 0 {
		if done, err := m.stride(ctx, tol); done || err != nil {
			return err
		}
		if m.carried != nil { // the error that the formula damps is still in the state
			e := m.carried[aligned].now()
			align(m.states[m.order+1], e)
			vec.Axpy(m.weights()[m.order+1]/errorMargin, m.states[m.order+1], e)
		}
		m.order, m.sampling.steps, m.sampling.count = 0, 0, 0
	}
	s := &m.sampling
	if s.spacing == 0 && s.steps >= fewSteps && m.ahead(m.end) > fewSteps {
		m.priceSolves()
		implicit := m.cost.evaluate + m.cost.factor + 3*float64(m.equation.vectors())*m.cost.solve + 3*m.cost.history*float64(len(m.x))
		s.spacing, s.steps = burst*int(min(max(math.Ceil(implicit/m.plainCost()/burst), 2), 1e6)), 0
	}
	if s.spacing > 0 && s.steps%s.spacing == 0 && m.ahead(m.end) > 16*float64(s.spacing) && m.sample(tol) {
		return nil
	}
	return m.plain(min(float64(burst-s.steps%burst), m.ahead(to)))
}

func (m *march) plainCost() float64 {
	return m.cost.evaluate + float64(m.equation.vectors())*m.cost.product
}

// plain takes steps of the chain itself.
func (m *march) plain(steps float64) error {
	for range int(steps) {
		if err := m.evaluate(m.elapsed); err != nil {
			return err
		}
		m.equation.explicit(m.x, 1, true)
		for i := 0; i < len(m.carried) && !m.sampling.exact; i++ {
			m.equation.explicit(m.carried[i].now(), 1, false)
		}
		m.elapsed++
		m.sampling.steps++
		m.rounding += ulp / 4
		m.Spend(m.plainCost())
	}
	m.equation.note(m.x, m.carried)
	return nil
}

// sample adds the state to the history, and reports whether strides begin.
func (m *march) sample(tol float64) bool {
	s := &m.sampling
	if s.count++; s.count == 1 {
		m.states.reset(m.x)
		s.last = append(s.last[:0], m.x...)
		return false
	}
	m.states[0] = s.last
	m.states.at(m.miss, 1, maxOrder)
	floats.SubTo(m.miss, m.x, m.miss)
	m.states.push(m.x, m.miss, maxOrder)
	m.states[0], m.step = m.x, float64(s.spacing)
	m.noise = 16 * ulp * m.step * m.equation.size(m.x, m.x)
	if s.count < maxOrder+3 || m.excess(m.miss, m.x, maxOrder, tol) > 0.02 || m.evaluate(m.elapsed) != nil {
		return false
	}

	// The samples may hide a period, which the very next step gives away.
	copy(m.next, m.x)
	m.equation.explicit(m.next, 1, true)
	m.states.at(m.miss, 1/m.step, maxOrder)
	floats.SubTo(m.miss, m.next, m.miss)
	if !(m.step*m.equation.size(m.miss, m.x) <= max(tol/4, m.noise)) {
		return false
	}
	m.here, m.beyond = m.stretchFrom(m.Chain.Theta(m.clock())), nil
	if m.here.widest < 2*m.step {
		s.count = 0
		return false
	}
	m.resetErrors()
	m.order, m.steady, m.grown, s.exact = maxOrder, 0, 1, false
	return true
}

// stride takes one, and reports false if plain steps have to take over.
func (m *march) stride(ctx context.Context, tol float64) (bool, error) {
	if m.enter() {
		return false, nil
	}
	step := m.limit(m.adapt(tol))
	if m.final(m.here) {
		step = min(step, m.ahead(m.here.end)-margin)
	}
	for step = math.Floor(step); step >= float64(m.sampling.spacing); {
		m.setStep(step)
		excess, err := m.attempt(ctx, tol)
		if err != nil { // plain steps will find the fault, if it matters
			excess = math.NaN()
		}
		if excess <= 1 {
			return true, m.accept(ctx)
		}
		step = math.Floor(step * gain(excess, m.order))
	}
	return false, ctx.Err()
}
