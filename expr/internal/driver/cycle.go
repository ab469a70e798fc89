package driver

import (
	"fmt"
	"math"
	"sync"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/operators/chain"
)

// The period is read from the structure of the formulas. Over an interval of
// time a cell may be arithmetic periodic,
//
//	f(θ + period) = f(θ) + slope × period,
//
// as θ, floor(θ/24) and sin θ are. Sums of such cells are so too, and a periodic
// function of one is periodic. The enclosure over the interval tells which cells
// are constant and which branches are taken. That holds less as the interval grows,
// and bisection finds where the property is lost.

// A recurrence is the slope and the period of a cell. An affine one has period 0.
type recurrence struct {
	slope, period float64
	// fault is the step at which the property is lost, or nil.
	fault *step
}

// A periodicTable is a [graph.Table] that may repeat. Its period is otherwise 0.
type periodicTable interface{ Period() float64 }

// A cycleCache keeps the cycles last found, since each route to an answer asks for the same few.
type cycleCache struct {
	sync.Mutex
	byTheta map[float64]chain.Cycle
}

const cachedCycles = 32

// Cycle implements [chain.Cyclic].
func (p *Program) Cycle(theta float64) chain.Cycle {
	c := &p.cycles
	c.Lock()
	defer c.Unlock()
	y, known := c.byTheta[theta]
	if !known {
		if c.byTheta == nil || len(c.byTheta) == cachedCycles {
			c.byTheta = make(map[float64]chain.Cycle)
		}
		y = p.findCycle(theta)
		c.byTheta[theta] = y
	}
	return y
}

func (p *Program) findCycle(theta float64) chain.Cycle {
	s := p.getEnclosure()
	defer p.enclosures.Put(s)
	cells := make([]recurrence, p.cells())
	holds := func(from, to float64) bool { return s.recur(cells, interval{from, to}).fault == nil }

	inside := theta + timeRoundoff(theta)
	y := chain.Cycle{To: math.Inf(1)}
	if !holds(inside, y.To) {
		near := inside + max(timeRoundoff(theta), shortestCycle)
		if r := s.recur(cells, interval{inside, near}); r.fault != nil {
			return chain.Cycle{Period: math.Inf(1), Cause: r.fault.aperiodic()}
		}
		if outline := p.outline(); outline != nil { // bisection would cost too much
			return outline.Cycle(theta)
		}
		last, lost := lastTrue(near, y.To, func(to float64) bool { return holds(inside, to) })
		y.To, y.Cause = last, s.recur(cells, interval{inside, lost}).fault.aperiodic()
	}
	y.From, _ = lastTrue(inside, math.Inf(-1), func(from float64) bool { return holds(from, y.To) })
	y.Period = s.recur(cells, interval{y.From, y.To}).period
	// The ends are left out, so each may be the breakpoint itself.
	if graph.Finite(y.From) {
		y.From = min(shorterDecimal(y.From, math.Nextafter(y.From, math.Inf(-1))), theta)
	}
	if graph.Finite(y.To) {
		y.To = shorterDecimal(y.To, math.Nextafter(y.To, math.Inf(1)))
	}
	return y
}

// shortestCycle is the least stretch of θ that is examined. Over a shorter one a
// smooth formula such as exp(θ) may be constant to within rounding.
const shortestCycle = 1e-9

// lastTrue returns the last number from one toward another for which a monotone
// condition holds, and the next one. The condition must hold for the first.
func lastTrue(from, toward float64, holds func(float64) bool) (last, next float64) {
	if holds(toward) {
		return toward, toward
	}
	// Halving the gap in the order of the floats takes at most 64 steps.
	flip := func(bits int64) int64 { return bits ^ bits>>63&math.MaxInt64 }
	float := func(rank int64) float64 { return math.Float64frombits(uint64(flip(rank))) }
	good, bad := flip(int64(math.Float64bits(from))), flip(int64(math.Float64bits(toward)))
	for {
		middle := good&bad + (good^bad)>>1
		switch {
		case middle == good || middle == bad:
			return float(good), float(bad)
		case holds(float(middle)):
			good = middle
		default:
			bad = middle
		}
	}
}

// recur returns what the drivers have in common over an interval of time: a period,
// or a fault. It uses cells as storage.
func (s *enclosure) recur(cells []recurrence, time interval) (all recurrence) {
	s.enclose(time, false)
	for i := range s.steps {
		st, cell := &s.steps[i], len(s.constants)+i
		if cells[cell] = (recurrence{}); !s.bounds[cell].isPoint() {
			cells[cell] = s.recurrence(st, cells[st.a], cells[st.b], cells[st.c])
		}
	}
	for _, root := range s.roots {
		if all = s.step(root).function(all, cells[root]); all.fault != nil {
			break
		}
	}
	return all
}

// recurrence returns that of a step that is not constant, given those of its arguments.
func (s *enclosure) recurrence(st *step, a, b, c recurrence) recurrence {
	x, y := s.bounds[st.a], s.bounds[st.b]
	switch op := st.op; {
	case op == graph.Time:
		return recurrence{slope: 1}
	case op == graph.Add:
		return st.sum(a, b)
	case op == graph.Sub:
		return st.sum(a, b.times(-1))
	case op == graph.Neg:
		return a.times(-1)
	case (op == graph.Mul || op == graph.Chain) && x.isPoint():
		return b.times(x.lo)
	case (op == graph.Mul || op == graph.Chain) && y.isPoint():
		return a.times(y.lo)
	case op == graph.Div && y.isPoint():
		return a.times(1 / y.lo)

	case op == graph.If && x == point(0):
		return c
	case op == graph.If && !x.has(0):
		return b
	case op == graph.Min && x.hi <= y.lo, op == graph.Max && x.lo >= y.hi, op == graph.Abs && x.lo >= 0:
		return a
	case op == graph.Min && y.hi <= x.lo, op == graph.Max && y.lo >= x.hi:
		return b
	case op == graph.Abs && x.hi <= 0:
		return a.times(-1)
	case op == graph.If: // c, plus a periodic choice between b - c and 0
		return st.sum(st.function(a, st.sum(b, c.times(-1))), c)
	case op == graph.Min || op == graph.Max:
		return st.sum(st.function(st.sum(a, b.times(-1))), b)
	case op.Compares():
		return st.function(st.sum(a, b.times(-1)))

	case op == graph.Floor || op == graph.Ceil: // a, plus a function of a with period 1
		return st.sum(st.wrap(a, 1), a)
	case op == graph.Mod && y.isPoint():
		return st.wrap(a, y.lo)
	case op == graph.Sin || op == graph.Cos:
		return st.wrap(a, 2*math.Pi)
	case op == graph.Tan:
		return st.wrap(a, math.Pi)
	case op == graph.Pow && x == point(-1):
		return st.wrap(b, 2)
	case op == graph.Lookup:
		if table, ok := st.node.Symbol.Table.(periodicTable); ok && table.Period() > 0 {
			return st.wrap(a, table.Period())
		}
	}
	return st.function(a, b, c)
}

func (r recurrence) times(factor float64) recurrence {
	r.slope *= factor
	return r
}

// sum returns the recurrence of a + b. Slopes that differ by rounding cancel, as in
// θ - 7 floor(θ/7).
func (st *step) sum(a, b recurrence) recurrence {
	switch {
	case a.fault != nil:
		return a
	case b.fault != nil:
		return b
	}
	r := recurrence{slope: a.slope + b.slope, period: chain.CommonPeriod(a.period, b.period)}
	if math.Abs(r.slope) <= 2*graph.Roundoff*math.Abs(a.slope) {
		r.slope = 0
	}
	if !graph.Finite(r.period) || !graph.Finite(r.slope) {
		r.fault = st
	}
	return r
}

// function returns the recurrence of any function of its arguments.
func (st *step) function(arguments ...recurrence) (r recurrence) {
	for _, a := range arguments {
		if r = st.sum(r, a); r.fault == nil && a.slope != 0 {
			r.fault = st
		}
	}
	return r
}

// wrap returns the recurrence of a function of a that has a period of its own.
func (st *step) wrap(a recurrence, period float64) recurrence {
	if a.slope == 0 {
		return a
	}
	return st.sum(a, recurrence{slope: -a.slope, period: math.Abs(period / a.slope)})
}

// aperiodic words a fault.
func (st *step) aperiodic() string {
	if st.node.Place == nil {
		return fmt.Sprintf("%v does not repeat", st.node)
	}
	return fmt.Sprintf("%v (%s) does not repeat", st.node, *st.node.Place)
}
