package driver

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/taylor"
	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Function is a formula of several arguments, to be read on series and on
// intervals. It is safe for concurrent use.
type Function struct {
	program   *Program
	arguments []*graph.Node
}

// CompileFunction returns the function of arguments that were each made by
// [graph.NewTime]: they are all that varies in it.
func CompileFunction(root *graph.Node, arguments []*graph.Node) *Function {
	return &Function{Compile([]*graph.Node{root}, nil), arguments}
}

// Jet composes the function with series of one order. A coefficient that does
// not exist is NaN.
func (f *Function) Jet(arguments []jet.Jet) jet.Jet {
	right, tied := f.compose(arguments, 1)
	if tied {
		left, _ := f.compose(arguments, -1)
		for k := 1; k < len(right); k++ {
			if left[k] != right[k] || left[0] != right[0] {
				taylor.Singular(right[k:], math.NaN())
				break
			}
		}
	}
	return jet.New(right[:arguments[0].Order()+1]...)
}

// compose returns the series on one side, and whether the side mattered.
func (f *Function) compose(arguments []jet.Jet, side float64) (series []float64, tied bool) {
	p, e := f.program, new(expansion)
	p.beginExpansion(e, max(arguments[0].Order(), 1), side)
	for i := range p.steps {
		s, cell := &p.steps[i], int32(len(p.constants)+i)
		if s.op != graph.Time {
			e.expandStep(s, cell)
			continue
		}
		dst, x := e.of(cell), arguments[slices.Index(f.arguments, s.node)]
		for k := range dst {
			dst[k] = x.Coefficient(k)
		}
		e.locallyConstant[cell] = !slices.ContainsFunc(dst[1:], func(c float64) bool { return c != 0 })
	}
	return e.of(p.roots[0]), e.tied
}

// Enclose bounds the function wherever it is defined in a box, by the natural
// interval extension with outward rounding. It also reports whether the
// function is sure to have no jump there.
func (f *Function) Enclose(box []chain.Interval) (bounds chain.Interval, continuous bool) {
	p := f.program
	s := p.getEnclosure()
	defer p.enclosures.Put(s)
	jumps := make([]bool, p.cells())
	for i := range p.steps {
		st, cell := &p.steps[i], len(p.constants)+i
		if st.op == graph.Time {
			x := box[slices.Index(f.arguments, st.node)]
			s.bounds[cell] = interval{x.Lo, x.Hi}
			continue
		}
		a, b, c, y := s.bounds[st.a], s.bounds[st.b], s.bounds[st.c], s.bound(st)
		jumps[cell] = jumps[st.a] || jumps[st.b] || jumps[st.c]
		switch {
		case st.op == graph.If && a == point(0):
			jumps[cell] = jumps[st.c]
		case st.op == graph.If && !a.has(0):
			jumps[cell] = jumps[st.b]
		case st.node.Deps&graph.Smoothly == 0: // it moves only in steps
			jumps[cell] = !y.isPoint()
		case st.op == graph.Mod && !quotient(a, b).isPoint():
			jumps[cell] = true
		case !a.isPoint() || !b.isPoint() || !c.isPoint():
			y = y.mul(interval{1 - graph.Roundoff, 1 + graph.Roundoff})
		}
		s.bounds[cell] = y
	}
	y := s.bounds[p.roots[0]]
	return chain.Interval{Lo: y.lo, Hi: y.hi}, !jumps[p.roots[0]]
}
