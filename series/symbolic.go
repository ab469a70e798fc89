package series

import (
	"math/big"

	"github.com/slowchain/slowchain/operators"
	"github.com/slowchain/slowchain/operators/chain"
)

// This file reads the program with letters in place of matrices. What it
// yields can be multiplied out into words or listed as linear systems.

// Algebra returns the letters and identities in which the formula is written.
func (f Formula) Algebra() operators.Algebra {
	family := operators.Ergodic
	switch f.Measure {
	case Discounted:
		family = operators.Discounted
	case Hitting:
		family = operators.Hitting
	}
	return operators.Algebra{Family: family, Time: f.Time}
}

// An unknown is a cell of the law recurrence or of the value recurrence.
type unknown struct {
	law  bool
	k, m int
}

// A product is coef × row × letters × column. Either unknown may be nil.
type product struct {
	coef, letters operators.Sum
	row, column   *unknown
}

// A definition gives an unknown as a sum of products, to which the inverse is
// applied if solve is set.
type definition struct {
	unknown
	products []product
	solve    bool
}

// A symbolic is the program up to some order, with letters in place of matrices.
type symbolic struct {
	// cells[d] defines the unknowns of order d, each before it is used.
	cells [][]definition
	// terms[d] adds up to the coefficient of ε^d.
	terms [][]product
}

func (f Formula) interpret(order int) symbolic {
	r := symbolic{cells: make([][]definition, order+1)}
	if f.Measure == Transient || f.Measure == Cumulative {
		f.define(r.cells, true)
	}
	if f.Measure != Transient {
		f.define(r.cells, false)
	}
	for d := range r.cells {
		var products []product
		for _, pair := range f.Term(d) {
			p := f.attach(product{coef: polynomial(pair.Coef), letters: integer(1)}, pair.Row, true)
			products = append(products, f.attach(p, pair.Column, false))
		}
		r.terms = append(r.terms, products)
	}
	return r
}

// define appends the cells of one recurrence, with its shifts written out.
func (f Formula) define(cells [][]definition, law bool) {
	shifts := make(map[Register][]Part)
	for d := range cells {
		for _, step := range (Recurrence{f.Time, law}).Steps(d) {
			parts := substitute(step.Parts, shifts)
			if step.Dst.Kind != Cell {
				shifts[step.Dst] = parts
				continue
			}
			def := definition{unknown: unknown{law, step.Dst.K, step.Dst.M}, solve: step.Solve}
			for _, part := range parts {
				p := product{coef: integer(part.Coef), letters: integer(1)}
				def.products = append(def.products, f.attach(f.apply(p, part.Letter), part.Src, law))
				if f.paysTerminal(step, part) {
					def.products = append(def.products, p.times(operators.R, part.Letter).times(operators.Terminal, part.Src.M))
				}
			}
			cells[d] = append(cells[d], def)
		}
	}
}

// substitute replaces each shift by its parts, which apply no letter.
func substitute(parts []Part, shifts map[Register][]Part) []Part {
	var flat []Part
	for _, part := range parts {
		inner, ok := shifts[part.Src]
		if !ok {
			flat = append(flat, part)
		}
		for _, q := range inner {
			flat = append(flat, Part{Coef: part.Coef * q.Coef, Letter: part.Letter, Src: q.Src})
		}
	}
	return flat
}

// paysTerminal reports whether a part picks up a terminal reward that is not yet
// in c. On the target v[0,m] is that reward's Taylor coefficient. A step
// collects it one ε later than c has it, which shows in the cells with k > 0.
func (f Formula) paysTerminal(step Step, part Part) bool {
	return f.Measure == Hitting && f.Varying && f.Time == chain.Discrete && step.Dst.K > 0 && part.Src.K == 0
}

// attach multiplies p by a register, which is a row or else a column.
func (f Formula) attach(p product, r Register, row bool) product {
	switch {
	case r.Kind == Cell && row:
		p.row = &unknown{true, r.K, r.M}
	case r.Kind == Cell:
		p.column = &unknown{false, r.K, r.M}
	case r.Kind == Initial:
		p = p.times(operators.Initial, 0)
	case r.Kind == Stationary:
		p = p.times(operators.Stationary, 0)
	case f.Measure == Hitting: // c varies with the chain even if the reward does not
		p = p.times(operators.Source, r.M)
	case r.M == 0 || f.Varying:
		p = p.times(operators.Reward, r.M)
	default:
		p.coef = operators.Sum{}
	}
	return p
}

// apply multiplies p by the Taylor coefficient A_j.
func (f Formula) apply(p product, j int) product {
	if j == NoLetter {
		return p
	}
	if f.Measure == Discounted && f.Time == chain.Discrete {
		p.coef = p.coef.Mul(letter(operators.Beta))
	}
	return p.times(f.Algebra().Matrix(), j)
}

// times multiplies p by the j-th derivative of a symbol, over j!.
func (p product) times(s operators.Symbol, j int) product {
	factorial := new(big.Int).MulRange(1, int64(j))
	p.coef = p.coef.Mul(operators.Number(new(big.Rat).SetFrac(big.NewInt(1), factorial)))
	p.letters = p.letters.Mul(operators.Letter{Symbol: s, Order: uint8(j)}.Sum())
	return p
}

func letter(s operators.Symbol) operators.Sum { return operators.Letter{Symbol: s}.Sum() }

func integer(i int64) operators.Sum { return operators.Number(big.NewRat(i, 1)) }

// polynomial returns Σ coef[i] n^i.
func polynomial(coef []*big.Rat) operators.Sum {
	var sum operators.Sum
	for i := len(coef) - 1; i >= 0; i-- {
		sum = operators.Add(sum.Mul(letter(operators.Horizon)), operators.Number(coef[i]))
	}
	return sum
}
