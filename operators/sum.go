package operators

import "math/big"

// A Sum adds words. Their coefficients are polynomials in n, beta, alpha and
// the reciprocals of the last two, over the rationals.
type Sum struct {
	terms []term // with distinct monomials and non-zero coefficients
}

// A term is a rational multiple of a monomial. Its coef is never changed.
type term struct {
	monomial
	coef *big.Rat
}

type monomial struct {
	letters spelling // gathered
	powers  powers
}

// powers are the exponents of n, beta and alpha.
type powers [symbols - Horizon]int32

// Number returns x as a sum.
func Number(x *big.Rat) Sum {
	if x.Sign() == 0 {
		return Sum{}
	}
	return Sum{[]term{{coef: new(big.Rat).Set(x)}}}
}

// Sum returns the sum whose one word is the letter.
func (l Letter) Sum() Sum {
	var m monomial
	switch {
	case l.Symbol.isScalar():
		m.powers[l.Symbol-Horizon] = 1
	case l.Symbol != identity:
		m.letters = spell(l)
	}
	return m.sum()
}

var unit = big.NewRat(1, 1)

func (m monomial) sum() Sum { return Sum{[]term{{m, unit}}} }

func one() Sum { return monomial{}.sum() }

// Add returns the sum of its arguments.
func Add(sums ...Sum) Sum {
	size := 0
	for _, s := range sums {
		size += len(s.terms)
	}
	total := newAccumulator(size, nil)
	for _, s := range sums {
		for _, t := range s.terms {
			total.add(t)
		}
	}
	return total.sum()
}

// Neg returns -s.
func (s Sum) Neg() Sum { return Number(big.NewRat(-1, 1)).Mul(s) }

// Mul returns the product of s and t, multiplied out. It applies no identities,
// and leaves it to the caller that the shapes of the factors agree.
func (s Sum) Mul(t Sum) Sum { return multiply(s, t, nil) }

// multiply returns s t, or a part of it if the budget runs out.
func multiply(s, t Sum, b *budget) Sum {
	total := accumulator{terms: make([]term, 0, max(len(s.terms), len(t.terms))), budget: b}
	// A single factor keeps distinct monomials distinct.
	distinct := len(s.terms) == 1 || len(t.terms) == 1
	for _, x := range s.terms {
		for _, y := range t.terms {
			product := x.times(y, x.letters+y.letters)
			switch {
			case !b.spend(product):
				return Sum{}
			case distinct:
				total.terms = append(total.terms, product)
			default:
				total.add(product)
			}
		}
	}
	return total.sum()
}

// times returns the given letters with the scalar factors of both t and u.
func (t term) times(u term, letters spelling) term {
	t.letters = letters.gather()
	for i, power := range u.powers {
		t.powers[i] += power
	}
	switch {
	case isOne(t.coef):
		t.coef = u.coef
	case isOne(u.coef):
	case t.coef.IsInt() && u.coef.IsInt(): // Rat.Mul would look for common factors
		product := new(big.Rat)
		product.Num().Mul(t.coef.Num(), u.coef.Num())
		t.coef = product
	default:
		t.coef = new(big.Rat).Mul(t.coef, u.coef)
	}
	return t
}

func isOne(x *big.Rat) bool { return x.IsInt() && x.Num().IsInt64() && x.Num().Int64() == 1 }

// An accumulator collects like terms.
type accumulator struct {
	terms  []term
	index  map[monomial]int
	budget *budget // nil for no limit
}

func newAccumulator(size int, b *budget) accumulator {
	return accumulator{make([]term, 0, size), make(map[monomial]int, size), b}
}

func (c *accumulator) add(t term) {
	i, seen := c.index[t.monomial]
	if seen {
		if c.budget.spend(c.terms[i]) {
			c.terms[i].coef = new(big.Rat).Add(c.terms[i].coef, t.coef)
		}
		return
	}
	if c.index == nil {
		c.index = make(map[monomial]int)
	}
	if c.budget.hold(len(c.terms) + 1) {
		c.index[t.monomial] = len(c.terms)
		c.terms = append(c.terms, t)
	}
}

// sum returns the total, and ends the use of the accumulator.
func (c *accumulator) sum() Sum {
	kept := c.terms[:0]
	for _, t := range c.terms {
		if t.coef.Sign() != 0 {
			kept = append(kept, t)
		}
	}
	return Sum{kept}
}
