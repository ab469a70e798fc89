package graph

import "math"

// Derivative returns the derivative of n in the variable in a slot. It is
// undefined wherever the variable sits on a kink or a jump, except at an
// instant of continuous time, which carries no weight. A variable that moves a
// jump in time is an error, since the derivative would be an impulse.
func (b *Builder) Derivative(n *Node, slot int, continuous bool) (*Node, error) {
	d := differentiator{Builder: b, in: On(slot), continuous: continuous, done: map[*Node]*Node{}}
	derivative := d.derivative(n)
	return derivative, d.err
}

// A differentiator applies the rules of differentiation, once to each distinct node.
type differentiator struct {
	*Builder
	in         Deps // a variable, or OnTime, for which ties are not checked
	continuous bool
	done       map[*Node]*Node
	err        error
}

func (d *differentiator) derivative(n *Node) *Node {
	if n == nil || n.Deps&d.in == 0 {
		return d.Const(0)
	}
	derivative, ok := d.done[n]
	if !ok {
		da, db, dc := d.derivative(n.A), d.derivative(n.B), d.derivative(n.C)
		d.Place = n.Place
		derivative = d.differentiate(n, da, db, dc)
		d.done[n] = derivative
	}
	return derivative
}

// differentiate returns the derivative of n, given those of its arguments.
func (d *differentiator) differentiate(n, da, db, dc *Node) *Node {
	a, b := n.A, n.B
	zero := d.Const(0)
	switch n.Op {
	case Var, Time:
		return d.Const(1)
	case Add, Sub:
		return d.Binary(n.Op, da, db)
	case Neg:
		return d.Unary(Neg, da)
	case Positive, Agree:
		return da
	case Mul, Chain:
		return d.Add(d.Binary(n.Op, da, b), d.Binary(n.Op, a, db))
	case Div:
		return d.Div(d.Sub(da, d.Mul(n, db)), b)
	case Pow:
		inBase := d.Binary(Chain, b, d.Binary(Pow, a, d.Shift(b, -1)))
		return d.Add(d.Binary(Chain, da, inBase), d.Mul(db, d.Binary(Chain, n, d.Unary(Log, a))))
	case If:
		return d.Add(d.If(a, db, dc), da) // da is 0, or undefined at a tie
	case Sum:
		if !da.Is(0) || !db.Is(0) {
			d.refuse(n, "it sets the range of")
		}
		id := n.identity
		id.C = dc
		return d.make(id)
	case Less, LessEq, Equal, NotEqual:
		return d.jump(n, a, b, d.Sub(da, db))
	case Floor, Ceil:
		return d.jump(n, a, n, da)
	case Mod:
		quotient := d.Div(a, b)
		whole := d.Unary(Floor, quotient)
		return d.Add(d.Sub(da, d.Mul(db, whole)), d.jump(n, quotient, whole, d.derivative(quotient)))
	case Min:
		return d.kink(a, b, da, db)
	case Max:
		return d.kink(b, a, da, db)
	case Abs:
		return d.kink(zero, a, da, d.Unary(Neg, da))
	case Lookup:
		if n.Symbol.Table.Piecewise() && a.Deps&Smoothly != 0 && !da.Is(0) {
			d.refuse(n, movesJump)
		}
		id := n.identity
		id.Value++
		id.Strict = d.in != OnTime && (!d.continuous || a.Deps&Smoothly == 0)
		return d.Binary(Chain, da, d.make(id))
	case Poisson:
		if da.Is(0) {
			return d.Mul(db, d.Sub(d.Binary(Poisson, d.Shift(a, -1), b), n))
		}
		return d.derivative(d.byGamma(n.identity))
	case Binomial, Choose:
		if n.Op == Binomial && da.Is(0) && db.Is(0) {
			fewer := d.Shift(b, -1)
			return d.Mul(d.Mul(dc, b), d.Sub(d.Binomial(d.Shift(a, -1), fewer, n.C), d.Binomial(a, fewer, n.C)))
		}
		return d.derivative(d.byGamma(n.identity))
	}
	return d.Binary(Chain, da, d.outer(n))
}

// outer returns f'(a) for the smooth function n = f(a).
func (d *differentiator) outer(n *Node) *Node {
	a, one := n.A, d.Const(1)
	square := func(x *Node) *Node { return d.Binary(Pow, x, d.Const(2)) }
	logisticDensity := func(x *Node) *Node { return d.Mul(d.Unary(Logistic, x), d.Unary(Logistic, d.Unary(Neg, x))) }
	polygamma := func(order float64) *Node { return d.make(identity{Op: Polygamma, A: a, Value: order}) }
	switch n.Op {
	case Exp, Expm1:
		return d.Unary(Exp, a)
	case Log:
		return d.Div(one, a)
	case Sqrt:
		return d.Div(d.Const(0.5), n)
	case Sin:
		return d.Unary(Cos, a)
	case Cos:
		return d.Unary(Neg, d.Unary(Sin, a))
	case Tan:
		return d.Add(one, square(n))
	case Asin:
		return d.Div(one, d.Unary(Sqrt, d.Sub(one, square(a))))
	case Acos:
		return d.Div(d.Const(-1), d.Unary(Sqrt, d.Sub(one, square(a))))
	case Atan:
		return d.Div(one, d.Add(one, square(a)))
	case Sinh:
		return d.Unary(Cosh, a)
	case Cosh:
		return d.Unary(Sinh, a)
	case Tanh:
		return d.Mul(d.Const(4), logisticDensity(d.Mul(d.Const(2), a)))
	case Logistic:
		return logisticDensity(a)
	case Erf:
		return d.Mul(d.Const(2/math.SqrtPi), d.Unary(Exp, d.Unary(Neg, square(a))))
	case Gauss:
		return d.Mul(d.Unary(Neg, a), n)
	case Phi:
		return d.Unary(Gauss, a)
	case Gamma:
		return d.Mul(n, polygamma(0))
	case Lgamma:
		return polygamma(0)
	case Polygamma:
		return polygamma(n.Value + 1)
	}
	panic("graph: no derivative for " + operations[n.Op].name)
}

// kink returns the derivative that is less where a < b, and more where a > b.
func (d *differentiator) kink(a, b, less, more *Node) *Node {
	tie := less
	if d.in != OnTime {
		tie = d.Binary(Agree, less, more)
		if gap := d.Sub(a, b); d.continuous && gap.Deps&Smoothly != 0 {
			inTime := differentiator{Builder: d.Builder, in: OnTime, done: map[*Node]*Node{}}
			tie = d.If(inTime.derivative(gap), less, tie)
		}
	}
	return d.If(d.Binary(Equal, a, b), tie, d.If(d.Binary(Less, a, b), less, more))
}

const movesJump = "it moves a jump in time, in"

// jump returns the derivative of n, which is constant but for a jump where a = b.
func (d *differentiator) jump(n, a, b, gapDerivative *Node) *Node {
	zero := d.Const(0)
	if d.in == OnTime || gapDerivative.Is(0) {
		return zero
	}
	if (a.Deps|b.Deps)&Smoothly != 0 {
		d.refuse(n, movesJump)
	}
	return d.If(d.Binary(Equal, a, b), d.Binary(Agree, zero, gapDerivative), zero)
}

func (d *differentiator) refuse(n *Node, why string) {
	if d.err == nil {
		d.err = n.Errorf("there is no derivative in the parameter: %s %v; compare the results at two values of it", why, n)
	}
}
