package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// A valueAt is what a formula comes to where some variable has the value at.
type valueAt struct {
	at    float64
	value *graph.Node
}

// lowerVector returns the formula for a number given in each state: as a
// formula, as a list, or as a map from states in which those missing are 0.
// In a law, one entry may take the rest.
func (c *compiler) lowerVector(given spec.Vector, what string, law bool) *graph.Node {
	if given.Scalar.Given() {
		return c.lower(given.Scalar)
	}
	var cases []valueAt
	var others []*graph.Node
	sound, rest := c.soundSpace(), math.NaN()
	add := func(at float64, text spec.Text) {
		if law && math.IsNaN(rest) && isRest(text) {
			rest = at
			return
		}
		n := c.lower(text)
		cases, others, sound = append(cases, valueAt{at, n}), append(others, n), sound && n != nil
	}
	for i, text := range given.List {
		add(float64(i), text)
	}
	seen := make(map[float64]bool, len(given.Map))
	for _, p := range given.Map {
		x, ok := c.valueNamed(p.Name)
		if ok && seen[x] {
			c.errs.Addf(p.Name.Pos, "%s gives the state %s twice: keep one", what, c.space.PointName([]float64{x}))
		}
		sound, seen[x] = sound && ok && !seen[x], seen[x] || ok
		add(x, p.Value)
	}
	if !c.soundSpace() {
		return nil
	}
	v := &c.space.Variables[0]
	key, first, end := c.stateVariable(0, v.Name), v.First, v.Last+1
	switch {
	case given.Map != nil || c.space.Named:
	case c.file.Reachable:
		c.errs.Addf(given.Pos, "%s is a list, but which states there are is found by search: give a formula of the variables", what)
		return nil
	default:
		key, first, end = c.index, 0, float64(c.space.Len())
	}
	if given.Map == nil && float64(len(given.List)) != end {
		c.errs.Addf(given.Pos, "%s has %d entries and there are %.0f states: give one for each, in their order", what, len(given.List), end)
		return nil
	}
	if !sound {
		return nil
	}
	if !math.IsNaN(rest) {
		cases = append(cases, valueAt{rest, c.Sub(c.Const(1), c.Total(others))})
	}
	slices.SortFunc(cases, func(a, b valueAt) int { return cmp.Compare(a.at, b.at) })
	return c.byCases(key, cases, first, end)
}

// byCases returns the formula that has the given values, which are sorted, and is
// 0 at the other values of key from first up to end. It searches by halves.
func (c *compiler) byCases(key *graph.Node, cases []valueAt, first, end float64) *graph.Node {
	switch {
	case len(cases) == 0:
		return c.Const(0)
	case end-first == 1:
		return cases[0].value
	case len(cases) == 1:
		return c.If(c.Binary(graph.Equal, key, c.Const(cases[0].at)), cases[0].value, c.Const(0))
	}
	half := len(cases) / 2
	middle := cases[half].at
	return c.If(c.Binary(graph.Less, key, c.Const(middle)),
		c.byCases(key, cases[:half], first, middle), c.byCases(key, cases[half:], middle, end))
}
