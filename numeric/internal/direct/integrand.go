package direct

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/sparse"
)

// An integrand is a column being put together from curves of the chain and their
// products. Each of its drivers is the product of two factors, and a factor is
// the number 1, which is factor 0, or a driver of one of those curves.
type integrand struct {
	p       *problem.Problem
	pattern *sparse.Pattern // of the moves
	stopped []bool
	shared  sharedDrivers

	constant []float64
	terms    []chain.Term
	drivers  [][2]int32
	numbers  map[[2]int32]int32 // of the drivers
	parts    []part
	factors  int32
}

// A part is a curve whose drivers are the factors from first on.
type part struct {
	curve *chain.Curve
	first int32
	// onArrival says that it is evaluated where a step ends.
	onArrival bool
}

// sharedDrivers hold the last values of the drivers of each part, so that all the
// integrands together evaluate them once.
type sharedDrivers map[part]*lastValues

type lastValues struct {
	theta  float64
	values []float64
}

// A summand is a weight times a factor.
type summand struct {
	weight float64
	factor int32
}

func newIntegrand(p *problem.Problem, pattern *sparse.Pattern, stopped []bool, shared sharedDrivers) *integrand {
	return &integrand{p: p, pattern: pattern, stopped: stopped, shared: shared, constant: make([]float64, p.Chain.Len()), factors: 1}
}

// use makes the drivers of a curve factors, and returns the first.
func (b *integrand) use(c *chain.Curve, onArrival bool) int32 {
	first := b.factors
	if c.Width() > 0 {
		b.parts, b.factors = append(b.parts, part{c, first, onArrival}), first+int32(c.Width())
	}
	return first
}

// add adds a product to the element of a state, unless that is stopped.
func (b *integrand) add(state int32, x, y summand) {
	weight, driver := x.weight*y.weight, [2]int32{x.factor, y.factor}
	if weight == 0 || b.stopped != nil && b.stopped[state] {
		return
	}
	if driver == [2]int32{} {
		b.constant[state] += weight
		return
	}
	number, known := b.numbers[driver]
	if !known {
		if b.numbers == nil {
			b.numbers = map[[2]int32]int32{}
		}
		number = int32(len(b.drivers))
		b.numbers[driver], b.drivers = number, append(b.drivers, driver)
	}
	b.terms = append(b.terms, chain.Term{Index: state, Driver: number, Weight: weight})
}

// each calls do for the summands of the elements of a curve.
func (b *integrand) each(c *chain.Curve, onArrival bool, do func(index int32, x summand)) {
	for i, a := range c.Const {
		do(int32(i), summand{a, 0})
	}
	first := b.use(c, onArrival)
	for _, t := range c.Terms {
		do(t.Index, summand{t.Weight, first + t.Driver})
	}
}

func (b *integrand) addConstant(a float64) {
	for i := range b.constant {
		b.add(int32(i), summand{a, 0}, summand{1, 0})
	}
}

func (b *integrand) addColumn(c *chain.Curve) {
	b.each(c, false, func(i int32, x summand) { b.add(i, x, summand{1, 0}) })
}

// addFlow adds the rates into some states, each times what is paid there, or
// times 1 if that is nil. In discrete time an arrival is discounted by a step.
func (b *integrand) addFlow(rates *chain.Curve, into []bool, paid *chain.Curve) {
	if into == nil {
		return
	}
	discount, pattern := 1.0, b.pattern
	if b.p.Discrete() {
		discount = math.Exp(-b.p.Alpha)
	}
	payments, unit := map[int32][]summand{}, []summand{{1, 0}}
	if paid != nil {
		b.each(paid, b.p.Discrete(), func(j int32, y summand) {
			if into[j] && y.weight != 0 {
				payments[j] = append(payments[j], y)
			}
		})
		if len(payments) == 0 {
			return
		}
	}
	b.each(rates, false, func(e int32, x summand) {
		j := pattern.Col[e]
		if !into[j] || x.weight == 0 {
			return
		}
		there := unit
		if x.weight *= discount; paid != nil {
			there = payments[j]
		}
		for _, y := range there {
			b.add(int32(pattern.Row(int(e))), x, y)
		}
	})
}

// curve returns the finished column.
func (b *integrand) curve() ode.Curve {
	c := b.p.Chain
	lasts := make([]*lastValues, len(b.parts))
	for i, part := range b.parts {
		if part.first = 0; b.shared[part] == nil {
			b.shared[part] = &lastValues{math.NaN(), make([]float64, part.curve.Width())}
		}
		lasts[i] = b.shared[part]
	}
	factors, values, one := make([][2]*float64, len(b.drivers)), make([]float64, len(b.drivers)), 1.0
	for d, pair := range b.drivers {
		factors[d] = [2]*float64{&one, &one}
		for i, part := range b.parts {
			for side, factor := range pair {
				if factor >= part.first && int(factor-part.first) < part.curve.Width() {
					factors[d][side] = &lasts[i].values[factor-part.first]
				}
			}
		}
	}
	parts := b.parts
	return ode.Curve{Const: b.constant, Terms: b.terms, Width: len(values), Drivers: func(theta float64) ([]float64, error) {
		for i, part := range parts {
			at, last := theta, lasts[i]
			if last.theta == theta {
				continue
			}
			if last.theta = math.NaN(); part.onArrival && c.Eps != 0 {
				at = c.Theta(math.Round(theta/c.Eps) + 1)
			}
			if err := part.curve.Drivers.Taylor(last.values, at, 0); err != nil {
				return nil, err
			}
			last.theta = theta
		}
		for d, pair := range factors {
			values[d] = *pair[0] * *pair[1]
		}
		return values, nil
	}}
}
