package plot

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// A scale is an axis with its range, in logarithms to base 10 if it is a log axis.
type scale struct {
	Axis
	lo, hi float64
}

// newScale covers the values, leaving the given share of their range free at each end.
func newScale(a Axis, values []float64, margin float64) scale {
	s := scale{a, math.Inf(1), math.Inf(-1)}
	for _, v := range values {
		if v = s.transform(v); !math.IsNaN(v) {
			s.lo, s.hi = min(s.lo, v), max(s.hi, v)
		}
	}
	size := max(math.Abs(s.lo), math.Abs(s.hi))
	pad := margin * (s.hi - s.lo)
	switch {
	case s.lo > s.hi:
		return scale{a, 0, 1}
	case a.Log:
		pad = max(pad, (1.1-(s.hi-s.lo))/2) // at least one power of ten in view
	case len(a.Names) > 0 || a.Whole && s.lo == s.hi:
		pad = max(pad, 0.5)
	case size < 1e-290:
		pad = 1
	case s.hi-s.lo < 1e-9*size: // rounding noise is not a shape
		pad = 0.05 * size
	}
	return scale{a, s.lo - pad, s.hi + pad}
}

// transform returns NaN for a value that the axis cannot show.
func (s scale) transform(v float64) float64 {
	if s.Log {
		v = math.Log10(v)
	}
	if math.Abs(v) > 1e300 {
		return math.NaN()
	}
	return v
}

// place returns the coordinate of a value, held within the range.
func (s scale) place(v float64) float64 { return min(max(s.transform(v), s.lo), s.hi) }

// ticks returns round values in the range, in at most the given number of steps.
// [plot.DefaultTicks] gives about three on any axis, and knows no whole numbers or names.
func (s scale) ticks(steps int) []plot.Tick {
	if s.Log && s.hi-s.lo < 2.5 && 3*(s.hi-s.lo) <= float64(steps) {
		return s.ticksWithinDecades()
	}
	least := (s.hi - s.lo) / float64(max(steps, 2))
	if s.Log || s.Whole || len(s.Names) > 0 {
		least = max(least, 1)
	}
	power := math.Pow(10, math.Floor(math.Log10(least)))
	multiples := []float64{1, 2, 5, 10}
	step := power * multiples[slices.IndexFunc(multiples, func(m float64) bool { return m == 10 || m*power >= least })]

	var ticks []plot.Tick
	for k := math.Ceil(s.lo/step - 1e-9); k*step <= s.hi+1e-9*step; k++ {
		v := k*step + 0 // adding 0 turns -0 into 0
		ticks = append(ticks, plot.Tick{Value: v, Label: s.text(v, step)})
	}
	return ticks
}

func (s scale) ticksWithinDecades() (ticks []plot.Tick) {
	for power := int(math.Floor(s.lo)); float64(power) <= s.hi; power++ {
		for _, digit := range []int{1, 2, 5} {
			if v := float64(power) + math.Log10(float64(digit)); v >= s.lo-1e-9 && v <= s.hi+1e-9 {
				ticks = append(ticks, plot.Tick{Value: v, Label: timesPowerOfTen(digit, power)})
			}
		}
	}
	return ticks
}

func timesPowerOfTen(digit, power int) string {
	if power < -3 || power > 3 {
		return strconv.Itoa(digit) + "e" + strconv.Itoa(power)
	}
	return strconv.FormatFloat(float64(digit)*math.Pow10(power), 'f', max(-power, 0), 64)
}

func (s scale) text(v, step float64) string {
	size := max(math.Abs(s.lo), math.Abs(s.hi))
	switch {
	case len(s.Names) > 0:
		if i := int(v); i >= 0 && i < len(s.Names) {
			return s.Names[i]
		}
		return ""
	case s.Log:
		return timesPowerOfTen(1, int(v))
	case v == 0:
		return "0"
	case size < 1e-3 || size >= 1e7:
		return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'g', 12, 64))
	}
	return strconv.FormatFloat(v, 'f', max(0, int(math.Ceil(-math.Log10(step)-1e-9))), 64)
}
