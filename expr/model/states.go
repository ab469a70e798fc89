package model

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
)

const (
	maxStates = 50_000_000
	maxPoints = 500_000_000 // of a grid, before where
	maxValue  = 1e15        // whole numbers are exact well beyond it
)

// compileSpace gives the unit its space, unless that is left to the snapshots or
// is at fault. Under reachable, the space has as yet no states. It returns the
// condition where, or nil.
func compileSpace(c *compiler) (where *graph.Node) {
	given := c.file.States
	switch {
	case given.Names != nil:
		c.space = statespace.OfNames(values(given.Names), len(given.Names))
	case given.Variables != nil:
		return compileGrid(c)
	case given.Real != nil:
		c.space = compileNodes(c, given.Real)
	case c.file.Matrix != nil:
		c.space = statespace.OfNames(nil, len(c.file.Matrix))
	}
	return nil
}

func values(texts []spec.Text) []string {
	all := make([]string, len(texts))
	for i, text := range texts {
		all[i] = text.Value
	}
	return all
}

func compileGrid(c *compiler) (where *graph.Node) {
	given := c.file.States
	if len(given.Variables) > statespace.MaxVariables {
		c.limitf(given.Pos, "there are %d state variables, past the limit of %d", len(given.Variables), statespace.MaxVariables)
		return nil
	}
	variables, sound := make([]statespace.Variable, len(given.Variables)), true
	for k, v := range given.Variables {
		var ok bool
		variables[k], ok = compileVariable(c, v)
		sound = sound && ok
	}
	c.space = statespace.Empty(variables)
	limit := maxStates
	if c.file.Where.Given() {
		where, limit = c.structural(c.file.Where, "where", onState&^graph.On(indexSlot)), maxPoints
		sound = sound && where != nil
	}
	switch points := statespace.Combinations(variables); {
	case !sound:
	case c.file.Reachable:
		c.awaitsSearch = true
	case points > float64(limit):
		c.limitf(given.Pos, "the variables have %.6g combinations, past the limit of %d: narrow their ranges%s", points, limit, c.orReachable())
	case where == nil:
		c.space = statespace.Grid(variables)
	default:
		c.space = filter(c.workspace, where)
	}
	return where
}

// orReachable ends the message that refuses a model for its number of states.
func (u *unit) orReachable() string {
	if u.file.Transitions == nil || u.file.Reachable || u.file.States.Variables == nil {
		return ""
	}
	return ", or write reachable: true to keep only the states that the rules reach"
}

func compileVariable(c *compiler, given spec.Variable) (v statespace.Variable, ok bool) {
	name := given.Name.Value
	if given.Labels != nil {
		return statespace.Labelled(name, values(given.Labels)), true
	}
	lo, okLo := c.whole(given.Lo, "the range of "+name)
	if given.Open() {
		return statespace.Unbounded(name, lo), okLo && c.file.Reachable
	}
	hi, okHi := c.whole(given.Hi, "the range of "+name)
	if ok = okLo && okHi; ok && (hi < lo || max(-lo, hi) > maxValue) {
		c.errs.Addf(given.Name.Pos, "%s runs from %g to %g: put the lower end first, and keep both within the limit of 1e15", name, lo, hi)
		ok = false
	}
	return statespace.Variable{Name: name, First: lo, Last: hi}, ok
}

// filter returns the space of the combinations at which a condition holds.
func filter(w *workspace, where *graph.Node) *statespace.Space {
	variables, pos := w.space.Variables, w.file.Where.Pos
	tooMany := func() *statespace.Space {
		w.limitf(pos, "where keeps more than the limit of %d states: narrow the ranges%s", maxStates, w.orReachable())
		return w.space
	}
	points := statespace.Combinations(variables)
	if points > maxStates && share(w, where)*points > 1.1*maxStates {
		return tooMany()
	}
	kept, b, point := statespace.NewList(variables), w.newBudget(int(points)), w.point()
	var g growth
	for count := range statespace.Points(variables, point) {
		if !w.affordable(&b, count) || !w.mayGrow(&g, kept.Bytes()) {
			return w.space
		}
		switch x := w.Eval(where); {
		case math.IsNaN(x):
			w.errs.Add(w.Diagnose(where, " for "+w.space.PointName(point)))
			return w.space
		case x == 0:
		case kept.Len() == maxStates:
			return tooMany()
		default:
			kept.Append(point)
		}
	}
	if kept.Len() == 0 {
		w.errs.Addf(pos, "where holds in no state: it says which states to keep")
	}
	return w.space.Subset(kept)
}

// share estimates how much of the grid a condition holds on, from points that
// the golden ratio spreads over it.
func share(w *workspace, where *graph.Node) float64 {
	const samples = 50_000
	grid := statespace.Grid(w.space.Variables)
	var holds float64
	for k := range samples {
		_, spot := math.Modf(float64(k) * math.Phi)
		if grid.Point(int(spot*float64(grid.Len())), w.point()); w.Eval(where) != 0 {
			holds++
		}
		if w.Work > sampleWork { // too slow a condition is refused for that
			break
		}
	}
	return holds / samples
}

// point returns the slots that hold the values of the state variables.
func (w *workspace) point() []float64 {
	return w.Vars[firstStateSlot : firstStateSlot+len(w.space.Variables)]
}

// soundSpace reports whether the space is known and without fault, so that what
// refers to its states can be judged.
func (u *unit) soundSpace() bool { return u.space.Len() > 0 || u.awaitsSearch }
