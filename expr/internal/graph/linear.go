package graph

// Linear writes n as r + Σ cᵢ xᵢ, where the xᵢ are the variables in some slots, and r
// and the cᵢ are free of them. It reports whether n is written as such a function.
func (b *Builder) Linear(n *Node, vars Deps) (rest *Node, coefficients map[*Node]*Node, ok bool) {
	l := linearizer{b, vars, map[*Node]linearForm{}}
	form := l.form(n)
	if form == nil {
		return nil, nil, false
	}
	rest = l.coefficient(form, nil)
	delete(form, nil)
	return rest, form, true
}

// A linearForm holds the coefficient of each variable, and under nil the rest. It
// is nil for a formula that is not linear.
type linearForm map[*Node]*Node

type linearizer struct {
	*Builder
	vars Deps
	done map[*Node]linearForm
}

func (l linearizer) coefficient(f linearForm, variable *Node) *Node {
	if c := f[variable]; c != nil {
		return c
	}
	return l.Const(0)
}

func (l linearizer) form(n *Node) linearForm {
	f, done := l.done[n]
	if !done {
		f = l.distribute(n)
		l.done[n] = f
	}
	return f
}

func (l linearizer) distribute(n *Node) linearForm {
	free := func(x *Node) bool { return x.Deps&l.vars == 0 }
	switch {
	case free(n):
		return linearForm{nil: n}
	case n.Op == Var:
		return linearForm{n: l.Const(1)}
	case n.Op == Add, n.Op == Sub:
		return l.combine(n.A, n.B, func(x, y *Node) *Node { return l.Binary(n.Op, x, y) })
	case n.Op == If && free(n.A):
		return l.combine(n.B, n.C, func(x, y *Node) *Node { return l.If(n.A, x, y) })
	case n.Op == Neg:
		return l.apply(n.A, func(x *Node) *Node { return l.Unary(Neg, x) })
	case n.Op == Mul && free(n.A):
		return l.apply(n.B, func(x *Node) *Node { return l.Mul(n.A, x) })
	case (n.Op == Mul || n.Op == Div) && free(n.B):
		return l.apply(n.A, func(x *Node) *Node { return l.Binary(n.Op, x, n.B) })
	case n.Op == Sum && free(n.A) && free(n.B):
		return l.apply(n.C, func(x *Node) *Node {
			id := n.identity
			id.C = x
			return l.make(id)
		})
	}
	return nil
}

// apply applies a linear operation to each coefficient of a formula.
func (l linearizer) apply(n *Node, op func(*Node) *Node) linearForm {
	return l.combine(n, n, func(x, _ *Node) *Node { return op(x) })
}

// combine applies a linear operation to the coefficients of two formulas, in pairs.
func (l linearizer) combine(m, n *Node, op func(x, y *Node) *Node) linearForm {
	f, g := l.form(m), l.form(n)
	if f == nil || g == nil {
		return nil
	}
	combined := linearForm{}
	for _, form := range []linearForm{f, g} {
		for variable := range form {
			combined[variable] = op(l.coefficient(f, variable), l.coefficient(g, variable))
		}
	}
	return combined
}
