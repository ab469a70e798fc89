// Package driver compiles formulas of time alone into [chain.Drivers].
//
// A program is a straight line of steps, one for each distinct subformula, and
// is read in three ways: on numbers, on Taylor series and on intervals. Nothing
// that happens in a branch that is not taken reaches the result.
package driver

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/special"
)

// A Program computes functions of time. It is safe for concurrent use.
type Program struct {
	// Cells hold first the constants, of which cell 0 is zero and stands for
	// a missing argument, and then the result of each step.
	constants []float64
	steps     []step
	roots     []int32
	usedBy    func(root int) string
	snaps     bool
	// These are compiled on demand: see outline.go.
	outline, sample func() *Program

	cycles cycleCache

	numbers, series, enclosures sync.Pool
}

type step struct {
	node    *graph.Node
	a, b, c int32
	op      graph.Op
	// uses counts, up to 2, how often time occurs in the formula. Interval
	// arithmetic overestimates only if it occurs more than once.
	uses uint8
	kind stepKind
	// quantizers has a bit for each one that the step is or follows. They share
	// bits if they are many.
	quantizers uint8
}

// Compile returns the program for formulas that have no variables. If usedBy is
// not nil it says where a formula is needed, as in " in state n=3", for errors.
func Compile(roots []*graph.Node, usedBy func(root int) string) *Program {
	p := &Program{constants: []float64{0}, steps: make([]step, 0, len(roots)), roots: make([]int32, len(roots)), usedBy: usedBy}
	// While compiling, constants are numbered downward from 0 and steps upward.
	var constants, steps graph.Set
	var env graph.Env
	var visit func(n *graph.Node) int32
	visit = func(n *graph.Node) int32 {
		if n == nil {
			return 0
		}
		if !n.Varies() {
			number, added := constants.Number(n)
			if added {
				p.constants = append(p.constants, env.Eval(n))
			}
			return -1 - number
		}
		number := steps.Find(n)
		if number < 0 {
			s := step{node: n, op: n.Op, kind: kindOf(n), a: visit(n.A), b: visit(n.B), c: visit(n.C)}
			number, _ = steps.Number(n)
			p.steps = append(p.steps, s)
		}
		return 1 + number
	}
	for i, n := range roots {
		p.roots[i] = visit(n)
	}
	p.assignCells()
	p.outline, p.sample = sync.OnceValue(p.compileOutline), sync.OnceValue(p.compileSample)
	return p
}

// assignCells turns the identifiers of Compile into cells, and counts uses.
func (p *Program) assignCells() {
	cell := func(id int32) int32 {
		if id <= 0 {
			return -id
		}
		return id - 1 + int32(len(p.constants))
	}
	for i, id := range p.roots {
		p.roots[i] = cell(id)
	}
	bit := uint8(1)
	for i := range p.steps {
		s := &p.steps[i]
		s.a, s.b, s.c = cell(s.a), cell(s.b), cell(s.c)
		if s.kind == quantizer {
			s.quantizers, bit = bit, bits.RotateLeft8(bit, 1)
		}
		for _, arg := range s.args() {
			if from := p.step(arg); from != nil && s.kind == follower {
				s.quantizers |= from.quantizers
			}
		}
		s.uses = min(max(p.uses(s.a)+p.uses(s.b)+p.uses(s.c), 1), 2)
	}
}

func (s *step) args() [3]int32 { return [3]int32{s.a, s.b, s.c} }

func (p *Program) cells() int { return len(p.constants) + len(p.steps) }

// step returns the step that fills a cell, or nil for a constant.
func (p *Program) step(cell int32) *step {
	if i := int(cell) - len(p.constants); i >= 0 {
		return &p.steps[i]
	}
	return nil
}

// Len returns the number of functions.
func (p *Program) Len() int { return len(p.roots) }

// Taylor implements [chain.Drivers].
func (p *Program) Taylor(dst []float64, theta float64, order int) error {
	values := p.getNumbers()
	defer p.numbers.Put(values)
	v := p.valuesAt(*values, theta)
	for d, root := range p.roots {
		if !graph.Finite(v[root]) {
			return p.undefined(d, theta)
		}
		dst[d*(order+1)] = v[root]
	}
	if order == 0 {
		return nil
	}
	return p.differentiate(dst, v, theta, order)
}

// getNumbers returns storage for the cells. They hold their values at some
// earlier time, or NaN.
func (p *Program) getNumbers() *[]float64 {
	if values, ok := p.numbers.Get().(*[]float64); ok {
		return values
	}
	length := p.cells()
	if p.snaps {
		length *= 2
	}
	values := slices.Repeat([]float64{math.NaN()}, length)
	copy(values, p.constants)
	return &values
}

// valuesAt brings the cells in such storage to a time, and returns them.
func (p *Program) valuesAt(storage []float64, theta float64) []float64 {
	v := storage[:p.cells()]
	if p.snaps {
		p.evaluateSnapped(v, storage[len(v):], theta)
	} else {
		p.evaluate(v, theta)
	}
	return v
}

// evaluate leaves the followers as they are unless one of their quantizers has changed.
func (p *Program) evaluate(v []float64, theta float64) {
	results := v[len(p.constants):]
	var jumped uint8
	for i := range p.steps {
		s := &p.steps[i]
		if s.kind == follower && s.quantizers&jumped == 0 {
			continue
		}
		var y float64
		switch s.op {
		case graph.Time:
			y = theta
		case graph.Add:
			y = v[s.a] + v[s.b]
		case graph.Sub:
			y = v[s.a] - v[s.b]
		case graph.Mul:
			y = v[s.a] * v[s.b]
		case graph.Div:
			y = special.Div(v[s.a], v[s.b])
		default:
			y = s.node.Apply(v[s.a], v[s.b], v[s.c])
		}
		if s.kind == quantizer && y != results[i] {
			jumped |= s.quantizers
		}
		results[i] = y
	}
}

func (p *Program) undefined(root int, theta float64) error {
	s := p.step(p.roots[root])
	if s == nil {
		return fmt.Errorf("a constant is undefined%s", p.when(root, theta))
	}
	env := graph.Env{Time: theta}
	return env.Diagnose(s.node, p.when(root, theta))
}

// when describes a time for a message, in the variable that the formulas use for it.
func (p *Program) when(root int, theta float64) string {
	var when string
	if len(p.steps) > 0 { // the first step can only be time itself
		when = fmt.Sprintf(" at %v = %.10g", p.steps[0].node, theta)
	}
	if p.usedBy != nil {
		when += p.usedBy(root)
	}
	return when
}

// minULP stands in for the spacing of floating-point numbers next to 0, so that
// there too a breakpoint is reached in a bounded number of steps.
const minULP = 1e-60

// ulp returns about the spacing of floating-point numbers at theta.
func ulp(theta float64) float64 {
	x := min(math.Abs(theta), math.MaxFloat64/2)
	return max(math.Nextafter(x, math.Inf(1))-x, minULP)
}

// timeRoundoff is how near a breakpoint must be to count as being at theta, which as
// a rounded product ε × clock may have missed it.
func timeRoundoff(theta float64) float64 { return 16 * ulp(theta) }
