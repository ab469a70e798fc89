package chain

import (
	"context"
	"math"
)

// A Truncation is the [States] of a chain that stands for one with infinitely
// many. The chain has the states that the start reaches by the moves that its
// [Cuts] allow. A move that they do not allow stays where it is.
//
// Package numeric widens the cuts until they make no difference that matters.
type Truncation interface {
	Lattice
	// Cuts returns a cut for each variable that has no upper end, or nil if the
	// chain is whole. They must not be changed.
	Cuts() Cuts
	// Widen builds the same chain, with the same rewards, at other levels of the cuts.
	Widen(ctx context.Context, cuts Cuts) (*Chain, error)
	// Thresholds lists, for each cut, the levels of its variable at which the
	// moves, the rewards or a target are known to change their form, to within 1. The target
	// may be empty.
	Thresholds(target string) [][]float64
}

// A Cut is where a variable with no upper end is cut off.
type Cut struct {
	Variable     string
	Axis         int     // among the coordinates of the [Lattice]
	First, Level float64 // the variable's lowest value, and its highest within the cut
}

// Width returns the number of values within the cut.
func (c Cut) Width() float64 { return c.Level - c.First + 1 }

// Cover raises the cut, if need be, until a value lies well within it.
func (c *Cut) Cover(value float64) {
	const margin = 4 // values, besides a quarter of the width
	c.Level = max(c.Level, math.Ceil(value+(value-c.First)/4)+margin)
}

// Cuts bound a box of states. The first state that a path reaches outside the
// box is kept, so up to that time the chain is exact.
type Cuts []Cut

// Reset puts the cuts at the levels to begin with, around a start, if that is not nil.
func (cuts Cuts) Reset(start []float64) {
	const mostValues, mostStates = 32, 1024 // so that the first chain costs nothing
	width := min(mostValues, math.Floor(math.Pow(mostStates+1, 1/float64(len(cuts)))))
	for k := range cuts {
		c := &cuts[k]
		if c.Level = c.First + width - 1; start != nil && start[c.Axis] > c.First {
			c.Cover(start[c.Axis])
		}
	}
}

// Volume returns the number of combinations of the values within the cuts.
func (cuts Cuts) Volume() float64 {
	volume := 1.0
	for _, c := range cuts {
		volume *= c.Width()
	}
	return volume
}

// Beyond reports whether a point lies outside the box.
func (cuts Cuts) Beyond(point []float64) bool {
	for k := range cuts {
		if point[cuts[k].Axis] > cuts[k].Level {
			return true
		}
	}
	return false
}

// Allow reports whether a move is kept: every move from within the box is, and
// so is one from outside that raises no variable to a value beyond its cut.
func (cuts Cuts) Allow(from, to []float64) bool {
	for k := range cuts {
		if c := &cuts[k]; to[c.Axis] > c.Level && to[c.Axis] > from[c.Axis] {
			return !cuts.Beyond(from)
		}
	}
	return true
}

// Truncation returns the chain's states if it stands for a chain with infinitely
// many, and otherwise nil.
func (c *Chain) Truncation() Truncation {
	if t, ok := c.States.(Truncation); ok && len(t.Cuts()) > 0 {
		return t
	}
	return nil
}
