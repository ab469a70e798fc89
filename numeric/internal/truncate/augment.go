package truncate

import (
	"slices"

	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/sparse"
)

// augmented returns a truncation in which the states beyond the cuts that have no
// move left lead to the lowest state. They would otherwise take all of a stationary
// law, as where an age rises at every step of a process with several stages.
func augmented(c *chain.Chain) *chain.Chain {
	states, start := c.Truncation(), c.Pattern.Start
	point := make([]float64, states.Dim())
	var stuck []int32 // the entries before which one is to be put
	pattern := &sparse.Pattern{Start: slices.Clone(start)}
	for i := 1; i < c.Len(); i++ {
		if start[i] == start[i+1] {
			if states.Point(point, i); states.Cuts().Beyond(point) {
				stuck = append(stuck, start[i])
			}
		}
		pattern.Start[i+1] += int32(len(stuck))
	}
	if stuck == nil || c.Events != nil { // which may be what moves them
		return c
	}
	pattern.Col = inserted(c.Pattern.Col, stuck, 0)
	widened := func(rates chain.Curve, rate float64) chain.Curve {
		rates.Const, rates.Terms = inserted(rates.Const, stuck, rate), slices.Clone(rates.Terms)
		for k, t := range rates.Terms {
			before, _ := slices.BinarySearch(stuck, t.Index+1)
			rates.Terms[k].Index += int32(before)
		}
		return rates
	}
	c = new(*c)
	if c.Pattern, c.Rates = pattern, widened(c.Rates, 1); c.Tangent != nil {
		c.Tangent = new(*c.Tangent)
		c.Tangent.Rates = widened(c.Tangent.Rates, 0)
	}
	return c
}

// inserted returns a copy of a slice with x put before each of some sorted indices.
func inserted[T any](s []T, at []int32, x T) []T {
	all, done := make([]T, 0, len(s)+len(at)), int32(0)
	for _, i := range at {
		all, done = append(append(all, s[done:i]...), x), i
	}
	return append(all, s[done:]...)
}
