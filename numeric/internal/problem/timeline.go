package problem

import (
	"iter"
	"math"
	"slices"

	"github.com/slowchain/slowchain/operators/chain"
)

// A Timeline cuts time into the stretches on which some curves of a chain are
// smooth. Whatever must not cross a breakpoint learns of it here.
type Timeline struct {
	chain   *chain.Chain
	varying []*chain.Curve
}

// Timeline returns that of some curves of the problem's chain.
func (p *Problem) Timeline(curves ...*chain.Curve) Timeline {
	return Timeline{p.Chain, slices.DeleteFunc(slices.Clone(curves), func(c *chain.Curve) bool { return c.Width() == 0 })}
}

// Constant says that none of the curves varies.
func (t Timeline) Constant() bool { return len(t.varying) == 0 }

// A Stretch is a [chain.Stretch] with both its ends, forward or backward in time.
type Stretch struct {
	// From and To are in θ, where the next stretch begins without rounding.
	From, To float64
	End      float64 // To on the clock
	// Break names what is not smooth at the end, or is empty.
	Break string
	// Constant says that the curves are known not to vary inside it.
	Constant bool
	// Last says that the stretch ends at the time that it was heading for.
	Last bool
}

// StretchSamples is the number of samples that cannot miss a feature of a stretch.
const StretchSamples = 8

// Stretch returns the one that begins at theta and heads for a clock time.
func (t Timeline) Stretch(theta, toward float64) Stretch {
	s := Stretch{From: theta, To: t.chain.Theta(toward), End: toward, Last: true}
	if s.From == s.To {
		return s
	}
	found := chain.Reach(s.From, s.To, t.varying...)
	if s.Break, s.Constant = found.Break, found.Constant; found.End != s.To {
		s.To, s.End, s.Last = found.End, found.End/t.chain.Eps, false
	}
	return s
}

// Stretches yields them in turn, from one clock time to another.
func (t Timeline) Stretches(from, to float64) iter.Seq[Stretch] {
	return func(yield func(Stretch) bool) {
		s := t.Stretch(t.chain.Theta(from), to)
		for yield(s) && !s.Last {
			s = t.Stretch(s.To, to)
		}
	}
}

// Count returns about how many stretches lie between two clock times. It
// extrapolates from the first few.
func (t Timeline) Count(from, to float64) (n float64) {
	const sampled = 6
	for s := range t.Stretches(from, to) {
		if n++; n == sampled && !s.Last {
			return min(n*(to-from)/(s.End-from), MaxSteps)
		}
	}
	return n
}

// A Break is a step or a kink in a model.
type Break struct {
	At   float64 // clock time
	What string
}

// searchedStretches ends a search for breakpoints in a model that is smooth but
// swings for ever.
const searchedStretches = 4096

// Breaks returns at most the first n breakpoints on the way between two clock times.
func (t Timeline) Breaks(from, to float64, n int) []Break {
	var breaks []Break
	searched := 0
	for s := range t.Stretches(from, to) {
		if s.Break != "" {
			breaks = append(breaks, Break{s.End, s.Break})
		}
		if searched++; len(breaks) == n || searched == searchedStretches {
			break
		}
	}
	return breaks
}

// Inside returns a θ just inside one end of a stretch, on the way toward the
// other. At a breakpoint itself a driver may have the value of the other side.
func Inside(end, toward float64) float64 {
	nudge := min(max(32*Ulp*math.Abs(end), 1e-250), math.Abs(toward-end)/2)
	return end + math.Copysign(nudge, toward-end)
}
