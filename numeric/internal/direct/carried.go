package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A carried error obeys the equation of the state, with the local errors as its
// source. A march carries two. One takes them as they are, and is the true error
// to leading order, but may vanish by luck. The other gives each the sign that
// makes it grow, which suits the bulk of the state and not every slow mode.
type carried struct{ history }

const (
	signed = iota
	aligned
	// errorMargin is on the larger of the two.
	errorMargin = 8
)

// rescale multiplies the step by a ratio. An error is not smooth enough for a
// high order to extend it.
func (c *carried) rescale(ratio float64, order int) {
	if ratio > 1 {
		order = min(order, 2)
	}
	c.history.rescale(ratio, order)
	for _, d := range c.history[order+1:] {
		clear(d)
	}
}

func (c *carried) now() []float64 { return c.history[0] }

// align gives a local error the sign that makes a carried one grow.
func align(local, carried []float64) {
	if vec.Dot(carried, local) < 0 {
		vec.Scale(local, -1, local)
	}
}

// carry takes the errors across the step that was just accepted, by the same formula.
func (m *march) carry(ctx context.Context, local []float64) error {
	m.equation.book(local, m.x)
	start, gamma := m.formula()
	for i := range m.carried {
		e := &m.carried[i]
		if i == aligned {
			m.equation.align(local, e.now())
		}
		e.combine(m.next, &start, m.order)
		vec.Axpy(1/gamma, local, m.next)
		e.at(m.guess, 1, m.order)
		if err := m.solveStep(ctx, m.next, m.guess, m.step/gamma, false, 0); err != nil {
			return err
		}
		floats.SubTo(m.guess, m.next, m.guess)
		e.push(m.next, m.guess, m.order)
	}
	m.equation.note(m.x, m.carried)
	return nil
}

// resetErrors drops their past.
func (m *march) resetErrors() {
	for i := range m.carried {
		m.carried[i].reset(m.carried[i].now())
	}
}

// bound sets dst to the carried bound on the error of each element of the state.
func (m *march) bound(dst []float64) {
	clear(dst)
	for _, e := range m.carried {
		copy(m.guess, e.now())
		m.equation.settle(m.guess, m.x)
		for i, v := range m.guess {
			dst[i] = max(dst[i], errorMargin*math.Abs(v))
		}
	}
}
