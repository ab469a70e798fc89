package graph

import (
	"math"

	"github.com/slowchain/slowchain/operators/chain"
)

const (
	// MaxNodes limits the distinct nodes that one [Builder] makes.
	MaxNodes = 5_000_000
	// MaxSize limits the [Node.Size] of a formula that a user wrote.
	MaxSize = 1_000_000
)

// ErrTooManyNodes says that [MaxNodes] is passed.
var ErrTooManyNodes = chain.Limitf("the formulas pass the limit of 5000000 distinct operations at each time: " +
	"use fewer states, or write them as products of a function of the state and a function of time")

// A Builder makes nodes. It folds constants and makes each formula once. A
// constant that is not finite stays unfolded, so that it can be diagnosed. The
// zero Builder is ready for use, by one goroutine.
type Builder struct {
	Env
	// Place is given to the nodes made next.
	Place *chain.Position

	made  Set
	block []Node // allocated, and not yet used
}

// Len returns the number of nodes made.
func (b *Builder) Len() int { return len(b.made.nodes) }

// intern returns the one node with an identity (hash consing).
func (b *Builder) intern(id identity) *Node {
	if len(b.block) == 0 {
		b.block = make([]Node, min(b.Len()+32, 4096))
	}
	b.Work += 30 // a look-up takes as long as this many operations
	n := &b.block[0]
	*n = Node{identity: id, Place: b.Place}
	if n.annotate(); n.Deps == 0 && n.Op != Const {
		if x := b.Eval(n); Finite(x) {
			return b.Const(x)
		}
	}
	number, added := b.made.Number(n)
	if !added {
		return b.made.nodes[number]
	}
	if b.block = b.block[1:]; b.Len() > MaxNodes {
		b.fail(n.Errorf("%w", ErrTooManyNodes))
	}
	return n
}

// annotate sets the fields that follow from the identity.
func (n *Node) annotate() {
	var deps [3]Deps
	var size [3]int64
	for i, arg := range n.Args() {
		if arg != nil {
			deps[i], size[i] = arg.Deps, int64(arg.Size)
		}
	}
	switch {
	case n.Op == Time:
		deps[0] = OnTime | Smoothly
	case n.Op == Var:
		deps[0] = On(int(n.Slot))
	case n.Op == Sum:
		deps[2] &^= On(int(n.Slot))
	case n.Op == If && !n.A.Varies():
		size[1], size[2] = max(size[1], size[2]), 0
	}
	n.Deps = deps[0] | deps[1] | deps[2]
	if n.Op.Compares() || n.Op == Floor || n.Op == Ceil || n.Op == Lookup && n.Symbol.Table.Piecewise() {
		n.Deps &^= Smoothly
	}
	n.hash = n.digest()
	n.Size = int32(min(n.Op.cost()+size[0]+size[1]+size[2], math.MaxInt32))
}

// Const returns the constant x.
func (b *Builder) Const(x float64) *Node {
	if x == 0 {
		x = 0 // not -0
	}
	return b.intern(identity{Op: Const, Value: x})
}

// NewTime returns the time variable, which messages call by the name given.
func NewTime(name string) *Node { return newLeaf(identity{Op: Time, Symbol: &Symbol{Name: name}}) }

// NewVar returns the variable in a slot.
func NewVar(name string, slot int) *Node {
	return newLeaf(identity{Op: Var, Slot: uint8(slot), Symbol: &Symbol{Name: name}})
}

func newLeaf(id identity) *Node {
	n := &Node{identity: id}
	n.annotate()
	return n
}

// Unary returns op(x).
func (b *Builder) Unary(op Op, x *Node) *Node { return b.make(identity{Op: op, A: x}) }

// Binary returns op(x, y).
func (b *Builder) Binary(op Op, x, y *Node) *Node { return b.make(identity{Op: op, A: x, B: y}) }

// Add returns x + y.
func (b *Builder) Add(x, y *Node) *Node { return b.Binary(Add, x, y) }

// Sub returns x - y.
func (b *Builder) Sub(x, y *Node) *Node { return b.Binary(Sub, x, y) }

// Mul returns x y.
func (b *Builder) Mul(x, y *Node) *Node { return b.Binary(Mul, x, y) }

// Div returns x / y.
func (b *Builder) Div(x, y *Node) *Node { return b.Binary(Div, x, y) }

// Shift returns x + c.
func (b *Builder) Shift(x *Node, c float64) *Node { return b.Add(x, b.Const(c)) }

// Truth returns 1 where x is not 0, else 0.
func (b *Builder) Truth(x *Node) *Node {
	if x.isCondition() {
		return x
	}
	return b.Binary(NotEqual, x, b.Const(0))
}

func (n *Node) isCondition() bool {
	return n.Op.Compares() || n.Is(0) || n.Is(1) ||
		n.Op == If && n.Size < 1000 && n.B.isCondition() && n.C.isCondition()
}

// If returns yes where the condition is not 0, else no.
func (b *Builder) If(condition, yes, no *Node) *Node {
	return b.make(identity{Op: If, A: b.Truth(condition), B: yes, C: no})
}

// Binomial returns the probability of k successes in n trials.
func (b *Builder) Binomial(k, n, p *Node) *Node {
	return b.make(identity{Op: Binomial, A: k, B: n, C: p})
}

// Lookup returns the value of a table at x.
func (b *Builder) Lookup(table *Symbol, x *Node) *Node {
	n := b.make(identity{Op: Lookup, A: x, Symbol: table})
	if t := table.Tangent; t != nil {
		return b.Add(n, b.Mul(b.Shift(t.Variable, -t.At), b.Lookup(t.Slope, x)))
	}
	return n
}

// Sum returns the sum of term for the variable index from lo to hi. The bounds
// must not depend on time.
func (b *Builder) Sum(index, lo, hi, term *Node) *Node {
	return b.make(identity{Op: Sum, A: lo, B: hi, C: term, Slot: index.Slot, Symbol: index.Symbol})
}

// Total adds nodes in pairs, which keeps the formula shallow.
func (b *Builder) Total(terms []*Node) *Node {
	switch len(terms) {
	case 0:
		return b.Const(0)
	case 1:
		return terms[0]
	}
	half := len(terms) / 2
	return b.Add(b.Total(terms[:half]), b.Total(terms[half:]))
}

// Substitute replaces the given variables of n by their values in the Env.
func (b *Builder) Substitute(n *Node, vars Deps) *Node {
	if n == nil || n.Deps&vars == 0 {
		return n
	}
	if n.Deps&^vars == 0 {
		if x := b.Eval(n); Finite(x) || n.Op == Var || b.Err != nil {
			return b.Const(x)
		}
	}
	id := n.identity
	id.A = b.Substitute(n.A, vars)
	if n.Op == If && id.A.Op == Const {
		return b.Substitute(n.branch(truth(id.A.Value != 0)), vars)
	}
	id.B = b.Substitute(n.B, vars)
	if n.Op == Sum {
		vars &^= On(int(n.Slot))
	}
	id.C = b.Substitute(n.C, vars)
	b.Place = n.Place
	return b.make(id)
}

// Replace returns n with a formula in place of the variables, or the time, that leaves has.
func (b *Builder) Replace(n *Node, leaves Deps, with *Node) *Node {
	switch {
	case n == nil || n.Deps&leaves == 0:
		return n
	case n.Op == Var || n.Op == Time:
		return with
	}
	id := n.identity
	id.A, id.B, id.C = b.Replace(n.A, leaves, with), b.Replace(n.B, leaves, with), b.Replace(n.C, leaves, with)
	return b.make(id)
}
