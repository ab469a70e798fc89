package driver

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/special"
)

// An interval encloses the values of a formula wherever it is defined. It is NaN at
// both ends if that is nowhere.
//
// Ends are not rounded outward. Rounding is monotone, so the operations that
// compute a value also bound it as computed, and a breakpoint can be located
// between two neighbouring floating-point numbers.
type interval struct{ lo, hi float64 }

func point(x float64) interval { return interval{x, x} }
func realLine() interval       { return interval{math.Inf(-1), math.Inf(1)} }
func emptyInterval() interval  { return point(math.NaN()) }

// between returns the interval with the given ends, or everything if one is unknown.
func between(x, y float64) interval {
	if math.IsNaN(x) || math.IsNaN(y) {
		return realLine()
	}
	return interval{min(x, y), max(x, y)}
}

func (s interval) empty() bool             { return math.IsNaN(s.lo) }
func (s interval) isPoint() bool           { return s.lo == s.hi }
func (s interval) whole() bool             { return s.isPoint() && s.lo == math.Trunc(s.lo) }
func (s interval) has(x float64) bool      { return s.lo <= x && x <= s.hi }
func (s interval) width() float64          { return s.hi - s.lo }
func (s interval) neg() interval           { return interval{-s.hi, -s.lo} }
func (s interval) add(t interval) interval { return between(s.lo+t.lo, s.hi+t.hi) }
func (s interval) sub(t interval) interval { return s.add(t.neg()) }
func (s interval) abs() interval           { return interval{max(s.lo, -s.hi, 0), max(-s.lo, s.hi)} }

func (s interval) union(t interval) interval {
	switch {
	case s.empty():
		return t
	case t.empty():
		return s
	}
	return interval{min(s.lo, t.lo), max(s.hi, t.hi)}
}

// within returns the part of s from lo to hi.
func (s interval) within(lo, hi float64) interval {
	if s.hi < lo || s.lo > hi {
		return emptyInterval()
	}
	return interval{max(s.lo, lo), min(s.hi, hi)}
}

// image returns the image of s under a monotone function.
func (s interval) image(f func(float64) float64) interval {
	if s.empty() {
		return s
	}
	y := f(s.lo)
	if math.Float64bits(s.lo) == math.Float64bits(s.hi) {
		return between(y, y)
	}
	return between(y, f(s.hi))
}

// imageAbout returns the image of s under a function that is monotone on each
// side of a turning point.
func (s interval) imageAbout(turn float64, f func(float64) float64) interval {
	if s.has(turn) {
		return s.image(f).union(point(f(turn)))
	}
	return s.image(f)
}

// corners bounds a function that is monotone in each argument.
func corners(s, t interval, f func(x, y float64) float64) interval {
	return between(f(s.lo, t.lo), f(s.hi, t.hi)).union(between(f(s.lo, t.hi), f(s.hi, t.lo)))
}

func (s interval) mul(t interval) interval {
	times := func(x, y float64) float64 { // an infinite end is never reached
		if x == 0 || y == 0 {
			return 0
		}
		return x * y
	}
	if s.lo >= 0 && t.lo >= 0 {
		return interval{times(s.lo, t.lo), times(s.hi, t.hi)}
	}
	return corners(s, t, times)
}

func (s interval) div(t interval) interval {
	switch {
	case s.lo >= 0 && t.lo > 0 && t.hi <= math.MaxFloat64:
		return interval{s.lo / t.hi, s.hi / t.lo}
	case t.lo < 0 && t.hi >= 0:
		return realLine()
	case t.lo < 0:
		return s.neg().div(t.abs())
	}
	return corners(s, t.abs(), func(x, y float64) float64 {
		if x == 0 || math.IsInf(y, 0) {
			return 0
		}
		return x / y
	})
}

func (s interval) pow(p interval) interval {
	switch {
	case p.whole():
		if math.Mod(p.lo, 2) == 0 {
			s = s.abs()
		} else if p.lo < 0 && s.lo < 0 && s.hi >= 0 {
			return realLine()
		}
	case s.lo < 0 && !p.isPoint():
		if math.Floor(p.hi) >= p.lo { // defined at a whole exponent
			return realLine()
		}
		fallthrough
	default:
		if s = s.within(0, math.Inf(1)); s.empty() {
			return s
		}
	}
	if p.isPoint() {
		return between(math.Pow(s.lo, p.lo), math.Pow(s.hi, p.lo))
	}
	return corners(s, p, math.Pow)
}

// sinusoid bounds sin or cos, given where it has a maximum.
func (s interval) sinusoid(peak float64, f func(float64) float64) interval {
	if !(s.width() < 2*math.Pi) {
		return interval{-1, 1}
	}
	y := s.image(f)
	if s.meets(peak, 2*math.Pi) {
		y.hi = 1
	}
	if s.meets(peak+math.Pi, 2*math.Pi) {
		y.lo = -1
	}
	return y
}

// meets reports whether s may hold x plus a multiple of the period.
func (s interval) meets(x, period float64) bool {
	margin := 0x1p-51 * s.abs().hi / period
	return math.Floor((s.hi-x)/period+margin) >= (s.lo-x)/period-margin
}

// quotient returns floor(a/b) as mod sees it.
func quotient(a, b interval) interval {
	if !b.isPoint() {
		return a.div(b).image(math.Floor)
	}
	return a.image(func(x float64) float64 { return math.Round((x - special.Mod(x, b.lo)) / b.lo) })
}

func (s interval) mod(t interval) interval {
	all := t.union(point(0))
	switch whole := quotient(s, t); {
	case !whole.isPoint():
		return all
	case t.isPoint():
		return between(special.Mod(s.lo, t.lo), special.Mod(s.hi, t.lo))
	default:
		roundoff := 0x1p-51 * s.abs().hi
		return s.sub(t.mul(whole)).add(interval{-roundoff, roundoff})
	}
}

// poles numbers the stretches between the poles of the gamma function.
func (s interval) poles() interval {
	return interval{min(math.Ceil(s.lo)-1, 0), min(math.Floor(s.hi), 0)}
}

// lgamma bounds log |Γ|, which is convex between its poles.
func (s interval) lgamma() interval {
	const argMin = 1.4616321449683623
	switch {
	case s.lo >= 0:
		return s.imageAbout(argMin, special.Lgamma)
	case !s.poles().isPoint():
		return realLine()
	}
	y := s.image(special.Lgamma)
	if slope := special.Polygamma(0, s.lo); slope < 0 && special.Polygamma(0, s.hi) > 0 {
		y.lo = special.Lgamma(s.lo) + slope*s.width()
	}
	return y
}

func (s interval) gamma() interval {
	if s.lo < 0 && !s.poles().isPoint() {
		return realLine()
	}
	return s.lgamma().image(math.Exp).mul(point(math.Copysign(1, math.Gamma(s.hi))))
}
