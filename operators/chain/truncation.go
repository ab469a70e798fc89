package chain

import (
	"context"
	"math"
	"slices"
	"strings"
)

// A Truncation is the [States] of a chain that stands for one with infinitely
// many. The chain has the states that the start reaches by the moves that its
// [Cuts] allow. A move that they do not allow stays where it is.
//
// Package numeric widens the cuts until they make no difference that matters.
type Truncation interface {
	Lattice
	// Cuts returns a cut for each variable that has no upper end, and perhaps for
	// their [Total], or nil if the chain is whole. They must not be changed.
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
	Axis         int     // among the coordinates of the [Lattice], or [Total]
	First, Level float64 // the variable's lowest value, and its highest within the cut
}

// Total is the axis of a cut in the sum of the other cuts' variables. It comes
// last. With d variables it leaves as few as 1/d! of the states of their box.
const Total = -1

// Width returns the number of values within the cut.
func (c Cut) Width() float64 { return c.Level - c.First + 1 }

// LastChange returns the value of the variable from which a test keeps the outcome
// that it has a span above the lowest value, if it ever has the other. It halves the
// span and then bisects, so it can miss a change that is undone.
func (c Cut) LastChange(span float64, test func(value float64) bool) (level float64, ok bool) {
	final := test(c.First + span)
	for hi := span; hi >= 1; hi = math.Floor(hi / 2) {
		if lo := math.Floor(hi / 2); test(c.First+lo) != final {
			for hi-lo > 1 {
				if middle := math.Floor((lo + hi) / 2); test(c.First+middle) == final {
					hi = middle
				} else {
					lo = middle
				}
			}
			return c.First + hi, true
		}
	}
	return 0, false
}

// Cuts bound a region of states. The first state that a path reaches outside it
// is kept, so up to that time the chain is exact.
type Cuts []Cut

// FirstCuts returns the cuts to begin with, given one for each open variable. They
// lie around a start, if that is not nil.
func FirstCuts(variables []Cut, start []float64) Cuts {
	const mostValues, mostStates = 32, 1024 // so that the first chain costs nothing
	const leastForTotal = 3                 // variables; with two it saves less than its rounds cost
	width := min(mostValues, max(math.Floor(math.Pow(mostStates+1, 1/float64(len(variables)))), 2))
	cuts, total := Cuts(slices.Clone(variables)), Cut{Axis: Total}
	for k, c := range cuts {
		cuts[k].Level, total.First = c.First+width-1, total.First+c.First
		total.Variable = strings.TrimPrefix(total.Variable+" + "+c.Variable, " + ")
	}
	if total.Level = total.First + 2*(width-1); len(cuts) >= leastForTotal {
		cuts = append(cuts, total)
	}
	for k, c := range variables {
		if start != nil && start[c.Axis] > c.First {
			cuts.Cover(k, start[c.Axis])
		}
	}
	return cuts
}

// Variables returns the cuts without that of the total.
func (cuts Cuts) Variables() Cuts {
	if last := len(cuts) - 1; last >= 0 && cuts[last].Axis == Total {
		return cuts[:last]
	}
	return cuts
}

// Cover raises the cut of a variable, if need be, until a value lies well within
// it. The cut of the total rises by as much.
func (cuts Cuts) Cover(k int, value float64) {
	const margin = 4 // values, besides a quarter of the width
	rise := max(math.Ceil(value+(value-cuts[k].First)/4)+margin-cuts[k].Level, 0)
	cuts[k].Level += rise
	if total := len(cuts.Variables()); total < len(cuts) && total != k {
		cuts[total].Level += rise
	}
}

// Volume returns at most how many combinations of values lie within the cuts.
func (cuts Cuts) Volume() float64 {
	box, simplex, variables := 1.0, 1.0, cuts.Variables()
	for k, c := range variables {
		box, simplex = box*c.Width(), simplex*(cuts[len(cuts)-1].Width()+float64(k))/float64(k+1)
	}
	if len(variables) < len(cuts) {
		return min(box, simplex)
	}
	return box
}

// Value returns that of the k-th cut's variable at a point.
func (cuts Cuts) Value(k int, point []float64) (x float64) {
	if axis := cuts[k].Axis; axis != Total {
		return point[axis]
	}
	for j := range k {
		x += point[cuts[j].Axis]
	}
	return x
}

// Beyond reports whether a point lies outside the region.
func (cuts Cuts) Beyond(point []float64) bool {
	for k := range cuts {
		if cuts.Value(k, point) > cuts[k].Level {
			return true
		}
	}
	return false
}

// Allow reports whether a move is kept: every move from within the region is, and
// so is one from outside that raises no variable to a value beyond its cut.
func (cuts Cuts) Allow(from, to []float64) bool {
	for k := range cuts {
		if x := cuts.Value(k, to); x > cuts[k].Level && x > cuts.Value(k, from) {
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
