package driver

import (
	"slices"

	"github.com/slowchain/slowchain/expr/internal/graph"
)

// With min(n, staff(t)) in each of many states and a table in steps, nearly all
// of a program is piecewise constant, and changes only where the table does. The
// outline of a program is the rest of it, which is enough to find the stretches.

// A stepKind says how a step depends on time.
type stepKind uint8

const (
	gradual   stepKind = iota
	quantizer          // piecewise constant, of a gradual argument: floor(t), t < 8
	follower           // a function of piecewise constant arguments
)

func kindOf(n *graph.Node) stepKind {
	if n.Deps&graph.Smoothly != 0 {
		return gradual
	}
	for _, arg := range n.Args() {
		if arg != nil && arg.Deps&graph.Smoothly != 0 {
			return quantizer
		}
	}
	return follower
}

// minFollowers is the number of drivers from which an outline saves more than it costs.
const minFollowers = 32

// compileOutline returns the program in which the drivers that are followers give
// way to their quantizers, or nil if they are few.
func (p *Program) compileOutline() *Program {
	needed, followers := make([]bool, p.cells()), 0
	for _, root := range p.roots {
		if needed[root] = true; p.step(root) != nil && p.step(root).kind == follower {
			followers++
		}
	}
	if followers < minFollowers {
		return nil
	}
	var roots []*graph.Node
	for i, st := range slices.Backward(p.steps) {
		switch {
		case !needed[len(p.constants)+i]:
		case st.kind == follower:
			needed[st.a], needed[st.b], needed[st.c] = true, true, true
		default:
			roots = append(roots, st.node)
		}
	}
	return Compile(roots, nil)
}

// compileSample returns a program of the quantizers among the drivers and a few of
// the followers, which shows most jumps at a small share of the cost.
func (p *Program) compileSample() *Program {
	var roots []*graph.Node
	for i, root := range p.roots {
		if st := p.step(root); st != nil && (st.kind == quantizer || st.kind == follower && i%(len(p.roots)/minFollowers) == 0) {
			roots = append(roots, st.node)
		}
	}
	return Compile(roots, nil)
}

// jumps reports whether a piecewise constant driver jumps at the end of a stretch.
func (p *Program) jumps(from, end float64) bool {
	values := p.getNumbers()
	defer p.numbers.Put(values)
	before := slices.Clone(p.valuesAt(*values, from/2+end/2))
	after := p.valuesAt(*values, end+sign(end-from)*timeRoundoff(end))
	return slices.ContainsFunc(p.roots, func(root int32) bool {
		st := p.step(root)
		return st != nil && st.kind != gradual && after[root] != before[root]
	})
}
