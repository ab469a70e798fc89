package chain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/slowchain/slowchain/expr/jet"
)

// A blackBox is the [Drivers] of a Go function. It knows the function by
// samples, and by the breaks, the scale and the period that the user declares.
type blackBox struct {
	width  int
	eval   func(dst []jet.Jet, theta jet.Jet) error
	name   func(driver int) string
	breaks []float64 // sorted, and from 0 to the period if there is one
	scale  float64
	period float64 // 0 if there is none
}

func (s *Spec) newBlackBox(width int, eval func([]jet.Jet, jet.Jet) error, name func(int) string) *blackBox {
	b := &blackBox{width, eval, name, slices.Clone(s.Breaks), cmp.Or(s.Scale, 1), s.Period}
	if b.period > 0 {
		for i, x := range b.breaks {
			b.breaks[i] = x - b.period*math.Floor(x/b.period)
		}
	}
	slices.Sort(b.breaks)
	return b
}

// checkPeriod compares a few samples with those one period later, to catch a
// period that is misstated.
func (b *blackBox) checkPeriod() error {
	if b.period == 0 {
		return nil
	}
	now, later := make([]float64, b.width), make([]float64, b.width)
	for _, share := range []float64{math.Phi - 1, 1 / math.E, 1 / (2 * math.Pi)} { // unlikely to be breaks
		theta := share * b.period
		if err := cmp.Or(b.Taylor(now, theta, 0), b.Taylor(later, theta+b.period, 0)); err != nil {
			return err
		}
		for d, x := range now {
			if math.Abs(x-later[d]) > RowTolerance*math.Abs(x)+0x1p-46 {
				return fmt.Errorf("%s is %g at θ = %g but %g one period later: correct Spec.Period", b.name(d), x, theta, later[d])
			}
		}
	}
	return nil
}

func (b *blackBox) Cycle(float64) Cycle {
	if b.period == 0 {
		return noCycle("a Go function has no period unless Spec.Period states it")
	}
	return Cycle{Period: b.period, From: math.Inf(-1), To: math.Inf(1)}
}

// nextBreak returns the first break past theta in a direction, or an infinity.
func (b *blackBox) nextBreak(theta float64, dir int) float64 {
	if b.period == 0 {
		return b.nextShifted(theta, dir, 0)
	}
	next := math.Inf(dir)
	for k := -1.0; k <= 1; k++ {
		if x := b.nextShifted(theta, dir, (math.Floor(theta/b.period)+k)*b.period); float64(dir)*(x-next) < 0 {
			next = x
		}
	}
	return next
}

// nextShifted is nextBreak among the breaks with a shift added.
func (b *blackBox) nextShifted(theta float64, dir int, shift float64) float64 {
	k := sort.Search(len(b.breaks), func(k int) bool { x := b.breaks[k] + shift; return x > theta || dir < 0 && x == theta })
	if dir < 0 {
		k--
	}
	if k < 0 || k == len(b.breaks) {
		return math.Inf(dir)
	}
	return b.breaks[k] + shift
}

// oneDriverEach returns the curve whose elements are the first n drivers.
func oneDriverEach(n int, d Drivers) Curve {
	c := Curve{Const: make([]float64, n), Terms: make([]Term, n), Drivers: d}
	for i := range c.Terms {
		c.Terms[i] = Term{Index: int32(i), Driver: int32(i), Weight: 1}
	}
	return c
}

func (b *blackBox) Len() int { return b.width }

func (b *blackBox) Taylor(dst []float64, theta float64, order int) error {
	if order > 0 && b.nextBreak(math.Nextafter(theta, math.Inf(-1)), 1) == theta {
		return fmt.Errorf("the function is %w at its declared break θ = %g", ErrNotSmooth, theta)
	}
	jets := make([]jet.Jet, b.width)
	if err := b.eval(jets, jet.Variable(theta, order)); err != nil {
		return err
	}
	for d, x := range jets {
		if !finite(x.Value()) {
			return fmt.Errorf("at θ = %g, %s is %g: keep it finite", theta, b.name(d), x.Value())
		}
		for k := range order + 1 {
			if !finite(x.Coefficient(k)) {
				return fmt.Errorf("%s is %w at θ = %g: it has no derivative of order %d", b.name(d), ErrNotSmooth, theta, k)
			}
			dst[d*(order+1)+k] = x.Coefficient(k)
		}
	}
	return nil
}

// Enclose samples every piece between the breaks. It gives infinite bounds
// where the function is undefined, or would need too many samples.
func (b *blackBox) Enclose(dst []Interval, lo, hi float64) {
	const most = 64 // in units of the scale
	fill := func(x Interval) {
		for d := range dst {
			dst[d] = x
		}
	}
	fill(Interval{math.Inf(1), math.Inf(-1)})
	if b.period > 0 && hi-lo > b.period {
		lo, hi = 0, b.period
	}
	known := (hi-lo)/b.scale <= most
	for from := lo; known; {
		to := b.Reach(from, hi).End
		known = b.widen(dst, from, to) == nil
		if from = to; from >= hi {
			break
		}
	}
	if !known {
		fill(Interval{math.Inf(-1), math.Inf(1)})
	}
}

// widen makes dst hold the samples of one stretch, and as much again as a
// smooth function can overshoot between them.
func (b *blackBox) widen(dst []Interval, from, to float64) error {
	const gaps = 8
	values := make([]float64, (gaps+1)*b.width)
	for k := range gaps + 1 {
		if err := b.Taylor(values[k*b.width:][:b.width], min(from+(to-from)*float64(k)/gaps, to), 0); err != nil {
			return err
		}
	}
	for d := range dst {
		var bend float64
		for k := d + b.width; k < gaps*b.width; k += b.width {
			bend = max(bend, math.Abs(values[k-b.width]-2*values[k]+values[k+b.width]))
		}
		for k := d; k < len(values); k += b.width {
			dst[d] = Interval{min(dst[d].Lo, values[k]-bend/2), max(dst[d].Hi, values[k]+bend/2)}
		}
	}
	return nil
}

func (b *blackBox) Reach(from, to float64) Stretch {
	end := to
	if math.Abs(to-from) > b.scale {
		if end = from + math.Copysign(b.scale, to-from); end == from {
			end = math.Nextafter(from, to)
		}
	}
	next := b.nextBreak(from, cmp.Compare(to, from))
	if from != to && finite(next) && math.Abs(next-from) <= math.Abs(end-from) {
		return Stretch{End: next, Break: "a declared break"}
	}
	return Stretch{End: end}
}
