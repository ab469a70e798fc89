package graph

import "math"

// make returns the node, or a simpler or more accurate one that equals it.
func (b *Builder) make(id identity) *Node {
	if n := b.simplify(id); n != nil {
		return n
	}
	return b.intern(id)
}

func (b *Builder) simplify(id identity) *Node {
	x, y := id.A, id.B
	switch id.Op {
	case Add:
		switch {
		case x.Is(0):
			return y
		case y.Is(0):
			return x
		}
	case Sub:
		switch {
		case y.Is(0):
			return x
		case x.Is(0):
			return b.Unary(Neg, y)
		case x.Is(1) && y.Op == Exp:
			return b.Unary(Neg, b.Unary(Expm1, y.A))
		case y.Is(1) && x.Op == Exp:
			return b.Unary(Expm1, x.A)
		}
	case Mul, Chain:
		switch {
		case x.Is(0), y.Is(1):
			return x
		case y.Is(0), x.Is(1):
			return y
		case id.Op == Chain && x.Op == Const:
			return b.Mul(x, y)
		}
	case Div:
		if y.Is(1) || x.Is(0) && y.Deps != 0 {
			return x
		}
		if n := b.cancel(x, y); n != nil {
			return n
		}
		return b.sigmoid(x, y)
	case Mod:
		if ratio := b.cancel(x, y); ratio != nil {
			return b.Mul(y, b.Binary(Mod, ratio, b.Const(1)))
		}
	case Pow:
		switch {
		case y.Is(1):
			return x
		case y.Is(0):
			return b.Const(1)
		}
	case Neg:
		if x.Op == Neg {
			return x.A
		}
	case Min, Max, Agree:
		if x == y {
			return x
		}
	case If:
		if x.Is(0) {
			return id.C
		} else if x.Op == Const || y == id.C {
			return y
		}
	case Poisson:
		if x.Deps&Smoothly != 0 {
			return b.byGamma(id)
		}
	case Binomial, Choose:
		if (x.Deps|y.Deps)&Smoothly != 0 {
			return b.byGamma(id)
		}
	case Sum:
		return b.unroll(id)
	}
	return nil
}

// sigmoid writes x/(c + d e^u) with the logistic function, whose derivatives
// do not overflow. It returns nil for any other quotient.
func (b *Builder) sigmoid(x, y *Node) *Node {
	if y.Op != Add || !y.Varies() {
		return nil
	}
	c, growth, d := y.A, y.B, 1.0
	if c.Op != Const {
		c, growth = growth, c
	}
	if growth.Op == Mul && growth.A.Op == Const {
		d, growth = growth.A.Value, growth.B
	}
	if c.Op != Const || growth.Op != Exp || !(c.Value > 0 && d > 0) {
		return nil
	}
	u := b.Shift(growth.A, math.Log(d)-math.Log(c.Value))
	switch {
	case x == growth:
		return b.Div(b.Unary(Logistic, u), b.Const(d))
	case x.Op == Mul && x.B == growth:
		return b.Mul(x.A, b.sigmoid(growth, y))
	}
	return b.Mul(b.Div(x, c), b.Unary(Logistic, b.Unary(Neg, u)))
}

// byGamma writes Poisson, Binomial or Choose by the gamma function, for
// differentiating it in its counts.
func (b *Builder) byGamma(id identity) *Node {
	logFactorial := func(x *Node) *Node { return b.Unary(Lgamma, b.Shift(x, 1)) }
	logPower := func(x, p *Node) *Node { return b.Binary(Chain, p, b.Unary(Log, x)) }
	count := func(k *Node) *Node { return b.Binary(Max, k, b.Const(-1)) } // 1/(-1)! is 0
	k, n := id.A, id.B
	if id.Op == Poisson {
		return b.Unary(Exp, b.Sub(logPower(n, count(k)), b.Add(n, logFactorial(count(k)))))
	}
	if id.Op == Choose {
		n, k = k, n
		if k.Op == Const && k.Value == math.Trunc(k.Value) && 0 <= k.Value && k.Value <= 1000 {
			product := b.Const(1)
			for i := range int(k.Value) {
				product = b.Mul(product, b.Div(b.Sub(n, b.Const(float64(i))), b.Const(float64(i+1))))
			}
			return product
		}
	}
	k, others := count(k), count(b.Sub(n, k))
	log := b.Sub(logFactorial(n), b.Add(logFactorial(k), logFactorial(others)))
	if p := id.C; id.Op == Binomial {
		log = b.Add(log, b.Add(logPower(p, k), logPower(b.Sub(b.Const(1), p), others)))
	}
	return b.Unary(Exp, log)
}

// unroll writes out a sum that depends on time, once its range is known: always
// if nothing else is unknown, and otherwise if it is short enough to separate.
func (b *Builder) unroll(id identity) *Node {
	index := On(int(id.Slot))
	if !id.C.Varies() || id.A.Deps|id.B.Deps != 0 {
		return nil
	}
	_, count := Range(b.Eval(id.A), b.Eval(id.B))
	if math.IsNaN(count) {
		return b.Add(id.A, id.B) // undefined, for the same reason
	}
	if count > maxProducts && id.C.Deps&OnVars != index {
		return nil
	}
	sum := &Node{identity: id, Place: b.Place}
	if count*float64(id.C.Size) > MaxSize {
		b.fail(sum.limitf("written out in full the sum passes the limit of %d operations: shorten its range", MaxSize))
	}
	var terms []*Node
	b.each(sum, func() bool {
		terms = append(terms, b.Substitute(id.C, index))
		return true
	})
	return b.Total(terms)
}
