package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// weights returns the c_j in
//
//	step × x' = Σ_j c_j ∇^j x,
//
// where x' is the derivative or, in discrete time, x(t+1) - x(t). The formula of
// order k keeps k terms, so it is one implicit Euler step of length
// step / (c_1 + ... + c_k), and c_{k+1} ∇^{k+1} x is its local error.
func (m *march) weights() (c coefs) {
	var s float64
	if m.discrete() {
		s = 1 / m.step
	}
	product := 1.0
	for j := 1; j < len(c); j++ {
		c[j] = product / float64(j)
		product *= 1 + s/float64(j)
	}
	return c
}

// formula returns the combination of the history that the Euler step starts
// from, and what the length of that step is to be divided by.
func (m *march) formula() (start coefs, gamma float64) {
	c := m.weights()
	gamma = vec.Sum(c[:m.order+1])
	start[0] = 1
	for j := 1; j < m.order; j++ {
		start[j] = start[j-1] - c[j]/gamma
	}
	return start, gamma
}

// attempt sets next to the state one step on, and miss to its distance from the
// polynomial. It returns the local error over the tolerance.
func (m *march) attempt(ctx context.Context, tol float64) (float64, error) {
	if err := m.evaluate(m.elapsed + m.step); err != nil {
		return 0, err
	}
	start, gamma := m.formula()
	m.states.at(m.miss, 1, m.order)
	m.states.combine(m.next, &start, m.order)
	m.Spend(m.cost.evaluate + m.cost.history*float64(len(m.next)))
	if err := m.solveStep(ctx, m.next, m.miss, m.step/gamma, true, tol); err != nil {
		return 0, err
	}
	floats.SubTo(m.miss, m.next, m.miss)
	return m.excess(m.miss, m.next, m.order, tol), nil
}

// excess returns the local error that a difference shows for an order, over the
// tolerance or, if that is less, over what is only rounding.
func (m *march) excess(difference, x []float64, order int, tol float64) float64 {
	return m.weights()[order+1] * m.equation.size(difference, x) / max(tol, m.noise)
}

// accept takes over the attempted step.
func (m *march) accept(ctx context.Context) error {
	m.states.push(m.next, m.miss, m.order)
	m.elapsed += m.step
	m.steady++
	m.rounding += ulp*max(m.grown, 1)/2 + m.lu.Residual()
	local := m.miss
	weight := m.weights()[m.order+1]
	if m.steady <= m.order { // the history was extrapolated, with an error of its own
		weight *= min(max(m.grown, 1), 4)
	}
	vec.Scale(local, weight, local)
	if m.carried == nil {
		m.drift += m.equation.size(local, m.x)
		return nil
	}
	return m.carry(ctx, local)
}

// The factors on the step.
const (
	safety                  = 0.8
	leastFactor, mostFactor = 0.1, 5
	worthwhile              = 1.3 // a smaller gain does not pay for the change
)

// gain returns the factor on the step that should just meet the tolerance.
func gain(excess float64, order int) float64 {
	if math.IsNaN(excess) {
		return leastFactor
	}
	return min(max(safety*math.Pow(excess, -1/float64(order+1)), leastFactor), mostFactor)
}

// adapt chooses the order, and returns the step that suits it. The differences
// tell only once the step has been the same throughout the history.
func (m *march) adapt(tol float64) float64 {
	if m.steady <= m.order {
		return m.step
	}
	m.measureNoise()
	order, best := m.order, 0.0
	for k := max(m.order-1, 1); k <= min(m.order+1, maxOrder); k++ {
		// Noise in the last difference is no reason to change the order.
		if g := gain(m.excess(m.states[k+1], m.x, k, tol), k); g > best*1.001 || g >= best && k == m.order {
			order, best = k, g
		}
	}
	if m.steady, m.grown = m.order/2, 1; order != m.order {
		m.order, m.steady = order, 0
	}
	if best >= safety*1.1 && best < worthwhile {
		return m.step
	}
	return best * m.step
}

// setStep changes the step.
func (m *march) setStep(step float64) {
	if step == m.step {
		return
	}
	m.states.rescale(step/m.step, m.order)
	for i := range m.carried {
		m.carried[i].rescale(step/m.step, m.order)
	}
	m.step, m.steady, m.grown = step, 0, step/m.step
}

// measureNoise finds the size of local error that rounding alone can show, so
// that the step is not shortened in vain. Far from 0, the rounding of the clock
// moves the state by more than its own.
func (m *march) measureNoise() {
	own := (ulp*(2+math.Sqrt(float64(m.n))/8) + m.lu.Residual()) * m.equation.size(m.x, m.x)
	moved := m.equation.size(m.states[1], m.x) * ulp * min(math.Abs(m.clock())/m.step, m.jitter())
	m.noise = 16 * (own + moved)
}

// jitter returns the clock in units of the time in which the drivers change.
func (m *march) jitter() float64 {
	if m.still {
		return 0
	}
	return math.Abs(m.clock()) / m.here.widest
}

// solveStep takes an implicit Euler step of length h from x. Where a
// factorization is dear and the one in hand is near enough, it corrects the
// guess with that instead, to within a share of tol; 0 asks for a rough answer.
func (m *march) solveStep(ctx context.Context, x, guess []float64, h float64, sources bool, tol float64) error {
	vectors := float64(m.equation.vectors())
	iteration := vectors * (m.cost.solve + m.cost.product)
	if m.cost.factor > 5*iteration && m.nearly(h) {
		m.trial = append(m.trial[:0], guess...)
		for i, last := 0, 0.0; i < 4; i++ {
			m.Spend(iteration)
			// The residual is x + h f(trial) - trial.
			m.residual = append(m.residual[:0], m.trial...)
			m.equation.explicit(m.residual, h, sources)
			vec.Combine(m.residual, []float64{1, -2, 1}, [][]float64{m.residual, m.trial, x})
			m.equation.implicit(m.residual, m.heldStep, false)
			vec.Axpy(1, m.residual, m.trial)
			size := m.equation.size(m.residual, m.trial)
			if i > 0 && (tol == 0 || size < m.noise/4 || size < last/2 && size*size/(last-size) < tol/50) {
				copy(x, m.trial)
				return nil
			}
			last = size
		}
	}
	if err := m.factorStep(ctx, h); err != nil {
		return err
	}
	m.Spend(vectors * m.cost.solve)
	m.equation.implicit(x, h, sources)
	return nil
}
