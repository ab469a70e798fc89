package model

import (
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
)

const (
	minNodes, defaultNodes, maxNodes = 2, 100, 2000
	// refinement is how many times as many nodes the error estimate uses.
	refinement = 2
)

// compileInterval returns the space of the Gauss-Legendre nodes of a real variable.
// A starting point becomes one more state, of weight 0: it can be left by the
// exact kernel, and is never entered.
func compileInterval(c *compiler, given *spec.Interval) *statespace.Space {
	c.space = statespace.Quadrature(given.Name.Value, nil, nil)
	lo, okLo := c.constant(given.Lo, "the interval")
	hi, okHi := c.constant(given.Hi, "the interval")
	nodes, ok := float64(defaultNodes), true
	if c.nodes != 0 {
		nodes = float64(c.nodes)
	} else if given.Nodes.Given() {
		nodes, ok = c.whole(given.Nodes, "the number of nodes")
	}
	switch {
	case !okLo || !okHi || !ok:
		return c.space
	case !(lo < hi) || !graph.Finite(hi-lo):
		c.errs.Addf(given.Lo.Pos, "the interval runs from %g to %g: put the lower end first", lo, hi)
		return c.space
	case c.nodes == 0 && (nodes < minNodes || nodes > maxNodes):
		c.errs.Addf(given.Name.Pos, "there are %g nodes: use from %d up to the limit of %d", nodes, minNodes, maxNodes)
		return c.space
	}
	points, weights := make([]float64, int(nodes)), make([]float64, int(nodes))
	quad.Legendre{}.FixedLocations(points, weights, lo, hi)
	if points[0] > points[1] {
		slices.Reverse(points)
		slices.Reverse(weights)
	}
	if text := c.startingPoint(); text.Given() {
		x, ok := c.constant(text, "the initial state")
		if ok && (x < lo || x > hi) {
			c.errs.Addf(text.Pos, "the initial state %g is outside the interval from %g to %g: widen it", x, lo, hi)
		}
		if i, found := slices.BinarySearch(points, x); !found {
			points, weights = slices.Insert(points, i, x), slices.Insert(weights, i, 0)
		}
	}
	return statespace.Quadrature(given.Name.Value, points, weights)
}

// startingPoint returns the initial value of a real variable, if one is given.
func (u *unit) startingPoint() spec.Text {
	given := u.file.Initial
	if len(given.Map) == 1 && u.space.Variable(given.Map[0].Name.Value) == 0 {
		return given.Map[0].Value
	}
	if given.Scalar.Value != stationary {
		return given.Scalar
	}
	return spec.Text{}
}

// nextState returns the name that a kernel has for the state entered.
func (u *unit) nextState() string {
	if u.file.States.Real != nil && u.file.States.Real.Name.Value == "y" {
		return "y_next"
	}
	return "y"
}

// A kernel gives the density of the next state.
type kernel struct {
	origin
	density *formula
	next    uint8 // the slot of the next state
	size    int
}

func compileKernel(c *compiler) rowSource {
	next := c.locals[c.nextState()]
	density := c.compileIn(c.file.Kernel, next.Deps)
	if density == nil {
		return nil
	}
	if density.value.node.Deps&next.Deps == 0 {
		c.warnf(density.pos, "the kernel does not use %v, the next state, so that is uniform on the interval", next)
	}
	return &kernel{origin{pos: density.pos}, density, next.Slot, c.space.Len()}
}

func (k *kernel) pos(int) source.Pos { return k.origin.pos }

func (k *kernel) layout() layout {
	return layout{kind: density, entries: k.size * k.size, terms: k.size * k.size * k.density.value.width()}
}

func (k *kernel) row(e *evaluator) bool {
	for j, weight := range e.space.Weights {
		if weight == 0 {
			continue
		}
		e.Vars[k.next] = e.space.Nodes[j]
		var q dual
		if !e.evaluate(&q, k.density) {
			return false
		}
		e.push(j, &k.origin).dual = e.scale(weight, &q)
	}
	return true
}
