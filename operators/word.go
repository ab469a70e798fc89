package operators

import (
	"cmp"
	"math/big"
	"slices"
)

// A Word is a product of letters with its coefficient.
type Word struct {
	terms []term // all with the same letters, highest powers first
}

// Len returns the number of words in s.
func (s Sum) Len() int {
	seen := make(map[spelling]struct{}, len(s.terms))
	for _, t := range s.terms {
		seen[t.letters] = struct{}{}
	}
	return len(seen)
}

// Words returns the words of s in the order in which they are printed: those
// with fewer derivative letters first.
func (s Sum) Words() []Word {
	type keyed struct {
		term
		sortKey
	}
	sorted := make([]keyed, len(s.terms))
	for i, t := range s.terms {
		sorted[i] = keyed{t, t.letters.sortKey()}
	}
	slices.SortFunc(sorted, func(a, b keyed) int {
		if a.letters == b.letters {
			return slices.Compare(b.powers[:], a.powers[:])
		}
		return cmp.Or(
			cmp.Compare(a.derivatives, b.derivatives),
			cmp.Compare(a.skeleton, b.skeleton),
			cmp.Compare(len(a.letters), len(b.letters)),
			cmp.Compare(a.letters, b.letters))
	})
	var words []Word
	for i, k := range sorted {
		if i == 0 || k.letters != sorted[i-1].letters {
			words = append(words, Word{})
		}
		last := &words[len(words)-1]
		last.terms = append(last.terms, k.term)
	}
	return words
}

// A sortKey puts together the words that differ only in their frozen matrices.
type sortKey struct {
	derivatives int
	skeleton    spelling
}

func (s spelling) sortKey() sortKey {
	var r sortKey
	skeleton := make([]byte, 0, len(s))
	for i := range s.len() {
		l := s.at(i)
		if l.Order > 0 {
			r.derivatives++
		}
		if l.Order > 0 || l.Symbol.isRow() || l.Symbol.isColumn() {
			skeleton = append(skeleton, s.slice(i, i+1)...)
		}
	}
	r.skeleton = spelling(skeleton)
	return r
}

// Factors returns the letters of a word that is a number. Each factor is a
// row, any number of matrices and a column. Most words have one factor, and
// a bare coefficient has none.
func (w Word) Factors() [][]Letter {
	var factors [][]Letter
	for _, f := range w.terms[0].letters.factors() {
		letters := make([]Letter, f.len())
		for i := range letters {
			letters[i] = f.at(i)
		}
		factors = append(factors, letters)
	}
	return factors
}

// Coefficient returns the exact value of the word's coefficient. It reports
// false if that would divide by zero.
func (w Word) Coefficient(n, beta, alpha *big.Rat) (*big.Rat, bool) {
	total := new(big.Rat)
	for _, t := range w.terms {
		num, denom := new(big.Int).Set(t.coef.Num()), new(big.Int).Set(t.coef.Denom())
		for i, x := range [...]*big.Rat{n, beta, alpha} {
			up, down, power := x.Num(), x.Denom(), int64(t.powers[i])
			if power < 0 {
				up, down, power = down, up, -power
			}
			if power > 0 {
				num.Mul(num, new(big.Int).Exp(up, big.NewInt(power), nil))
				denom.Mul(denom, new(big.Int).Exp(down, big.NewInt(power), nil))
			}
		}
		if denom.Sign() == 0 {
			return nil, false
		}
		total.Add(total, new(big.Rat).SetFrac(num, denom))
	}
	return total, true
}
