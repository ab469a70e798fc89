package summation

import "math"

const (
	// tailMargin is on the extrapolated tail. It covers a series whose terms fall
	// steadily and then stall, as a more slowly falling part comes to the fore.
	tailMargin = 10
	maxRatio   = 0.9 // terms that fall more slowly count as diverging
	// A term counts as at least minShare of its size, since its parts can cancel
	// by chance. Below unreached, it counts in full: the change has not yet come
	// to the states of the reward.
	minShare, unreached = 0.03, 1e-9
)

// extrapolate estimates the sum of the terms after a[0], ..., a[n], and the ratio
// of the next ones. The sum is +Inf if they do not fall.
//
// The last few terms are no guide, since symmetry, a flat driver or chance can
// make any of them vanish. An asymptotic series obeys a bound a[k] ≤ C k! r^k,
// and the rule is to fit that bound from above: of all (C, r) that hold for the
// orders 1 to n, take the one that is least at the middle order. In the plane of
// k and log(a[k]/k!) that is the edge of the upper convex hull, the Newton
// polygon, that passes over n/2. It rests on one term of each half, so a term that
// vanishes has no say, and terms that begin in the later half count as growing.
// The bound is continued as a geometric series from order n + 1. Term 0 is left
// out, since a constant can be added to it at will.
func extrapolate(a []float64) (sum, ratio float64) {
	n := len(a) - 1
	logs := make([]float64, n+1) // of a[k]/k!
	factorial := 1.0
	for k := 1; k <= n; k++ {
		factorial *= float64(k)
		logs[k] = math.Log(a[k] / factorial)
	}
	slope, last := math.Inf(-1), 0 // of the edge, and the order at its later end
	for late := n/2 + 1; late <= n; late++ {
		if math.IsInf(logs[late], -1) {
			continue
		}
		least := math.Inf(1)
		for early := 1; early <= n/2; early++ {
			least = min(least, (logs[late]-logs[early])/float64(late-early))
		}
		if !(least <= slope) {
			slope, last = least, late
		}
	}
	if last == 0 { // the series has ended
		return 0, 0
	}
	if ratio = math.Exp(slope) * float64(n+1); !(ratio < maxRatio) {
		return math.Inf(1), ratio
	}
	bound := factorial * math.Exp(logs[last]+slope*float64(n-last))
	return tailMargin * bound * ratio / (1 - ratio), ratio
}

// tail estimates what all the terms after the given ones add to the value, and
// to the norm of the vector. A norm times scale bounds a value.
func tail(terms []Term, scale float64) (value, norm float64) {
	a := make([]float64, len(terms))
	over := func(magnitude func(Term) float64) (sum, ratio float64) {
		for k, t := range terms {
			a[k] = magnitude(t)
		}
		return extrapolate(a)
	}
	norm, _ = over(func(t Term) float64 { return t.Norm })
	if scale == 0 {
		return 0, norm
	}
	value, ratio := over(func(t Term) float64 { return t.Size })
	last, before := terms[len(terms)-1], terms[len(terms)-2]
	if ratio < maxRatio && math.Abs(last.Value)+math.Abs(before.Value) > unreached*(last.Size+before.Size) {
		// The more slowly the terms fall, the less their cancellation is believed.
		share := max(minShare, ratio)
		value, _ = over(func(t Term) float64 { return max(math.Abs(t.Value), share*t.Size) })
	}
	return min(value, scale*norm), norm
}
