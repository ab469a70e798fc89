package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A march takes an equation through time, forward or backward.
type march struct {
	*system
	equation equation
	varying  []*chain.Curve

	// The clock is kept in two parts, so that short steps still count far from 0.
	origin, elapsed float64
	direction       float64 // 1 or -1
	end             float64 // the clock time that it never passes

	x []float64 // the state
	// Without carried errors, drift sums the sizes of the local ones.
	carried  []carried
	drift    float64
	rounding float64 // relative

	states history
	// order is 0 until a formula is in use, and steady counts the steps that
	// have been the same.
	order, steady int
	step          float64
	grown         float64 // the factor by which it last changed
	noise         float64 // the local error that is only rounding
	sampling      sampling

	here       stretch
	beyond     *stretch // the one after it, if that is known
	smoothFrom float64  // θ at the last breakpoint

	next, miss, guess, trial, residual []float64 // work space
}

// newMarch returns a march, which carries its errors if it is careful.
func newMarch(s *system, eq equation, size int, careful bool) *march {
	m := &march{system: s, equation: eq, varying: s.curves()}
	m.x, m.next, m.miss = make([]float64, size), make([]float64, size), make([]float64, size)
	if careful {
		m.guess = make([]float64, size)
		m.carried = []carried{signed: {history{make([]float64, size)}}, aligned: {history{make([]float64, size)}}}
	}
	m.states[0] = m.x
	return m
}

// set starts the march afresh from a state.
func (m *march) set(x []float64, from, end float64) {
	copy(m.x, x)
	for _, e := range m.carried {
		clear(e.now())
	}
	theta := m.Chain.Theta(from)
	m.origin, m.elapsed, m.direction, m.end = from, 0, math.Copysign(1, end-from), end
	m.here, m.beyond = stretch{from: theta, to: theta, end: from, broken: true}, nil
	m.order, m.drift, m.rounding, m.sampling = 0, 0, 4*ulp, sampling{exact: true}
}

func (m *march) clock() float64 { return m.origin + m.direction*m.elapsed }

// ahead returns how far a clock time lies in the direction of the march.
func (m *march) ahead(clock float64) float64 { return m.direction*(clock-m.origin) - m.elapsed }

// advance takes a step toward a clock time. If it goes past that, read can
// still give the state there.
func (m *march) advance(ctx context.Context, to, tol float64) error {
	if m.discrete() {
		return m.advanceDiscrete(ctx, to, tol)
	}
	if m.enter() {
		if err := m.restart(tol); err != nil {
			return err
		}
	}
	step := m.limit(m.adapt(tol))
	for faults := 0; ; {
		m.setStep(step)
		shortest := max(ulp*m.elapsed, 1e-280)
		excess, err := m.attempt(ctx, tol)
		if err != nil {
			// The fault may lie past what matters, and a shorter step places it better.
			if faults++; ctx.Err() != nil || faults > 8 || step <= max(shortest, 1e-5*math.Abs(m.clock()-m.Start)) {
				return err
			}
			step /= 4
			continue
		}
		if excess <= 1 || step <= shortest {
			break
		}
		if faults++; faults > 2 && m.order > 1 { // the history misleads
			m.order--
		}
		step *= gain(excess, m.order)
	}
	landing := step == m.ahead(m.here.end)
	err := m.accept(ctx)
	if landing {
		m.origin, m.elapsed = m.here.end, 0
	}
	return err
}

// restart begins a history, with an explicit Euler step's worth of it.
func (m *march) restart(tol float64) error {
	if err := m.evaluate(m.elapsed); err != nil {
		return err
	}
	m.priceSolves()
	m.states.reset(m.x)
	m.resetErrors()
	// The rates may all be 0 just now, so the step is short on the clock and in θ too.
	unit := max(math.Abs(m.clock()), min(1, 1/m.Chain.Eps))
	m.step = min(math.Sqrt(tol)/m.fastest(), m.here.widest/16, m.ahead(m.here.end)/128, unit/1000)
	m.order, m.steady, m.grown, m.noise = 1, 0, 1, 16*ulp*m.equation.size(m.x, m.x)
	copy(m.next, m.x)
	m.equation.explicit(m.next, m.step, true)
	floats.SubTo(m.states[1], m.next, m.x)
	return nil
}

// read returns the state at a clock time within the last step, and a bound on
// the error of each element that leaves out its relative rounding. They hold
// until the march goes on.
func (m *march) read(clock float64) (x, bound []float64) {
	x, bound = m.next, m.miss
	copy(x, m.x)
	m.bound(bound)
	if m.order == 0 {
		return x, bound
	}
	// A stiff chain damps the local error, which the polynomial still has.
	m.states.at(x, m.ahead(clock)/m.step, m.order)
	local, moved := 2*m.weights()[m.order+1], 0.0
	if !m.discrete() {
		moved = 2 * ulp * math.Abs(clock) / m.step
	}
	for i := range bound {
		bound[i] += local*(math.Abs(m.states[m.order+1][i])+math.Abs(m.states[m.order+2][i])) + moved*math.Abs(m.states[1][i])
	}
	return x, bound
}

// normalize subtracts a constant from the state and scales it, for an equation
// that this does not disturb.
func (m *march) normalize(shift, scale float64) {
	for i := range m.x {
		m.x[i] = (m.x[i] - shift) * scale
	}
	for i := range m.sampling.last {
		m.sampling.last[i] = (m.sampling.last[i] - shift) * scale
	}
	for _, d := range m.states[1:] {
		vec.Scale(d, scale, d)
	}
}
