package model

import (
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// startingPoint returns the initial value of a real variable, if one is given.
func (u *unit) startingPoint() spec.Text {
	given := u.file.Initial
	if len(given.Map) == 1 && u.space.Variable(given.Map[0].Name.Value) == 0 {
		return given.Map[0].Value
	}
	if !u.namesLaw(given.Scalar.Value) {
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
