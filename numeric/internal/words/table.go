// Package words evaluates sums of words, such as β² μ P G² P₁ G r, on a chain.
//
// The chain is factored once, and words that end alike share the work on their ending.
package words

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators"
)

// A Table is a sum of words taken apart into its distinct factors, each of them a
// row, some matrices and a column.
type Table struct {
	// Degree is that of the highest derivative.
	Degree int
	// HasOnes says that the column e occurs.
	HasOnes bool

	words   []operators.Word
	texts   []string
	factors [][]operators.Letter // reversed and sorted, so that neighbours end alike
	uses    [][]int              // by word, its factors
}

// Len returns the number of words.
func (t *Table) Len() int { return len(t.words) }

// NewTable takes a sum apart.
func NewTable(sum operators.Sum) *Table {
	t := &Table{words: sum.Words()}
	byWord := make([][][]operators.Letter, len(t.words))
	for i, w := range t.words {
		byWord[i], t.texts = w.Factors(), append(t.texts, w.String())
		for _, f := range byWord[i] {
			slices.Reverse(f)
			t.factors, t.HasOnes = append(t.factors, f), t.HasOnes || f[0].Symbol == operators.Ones
			for _, l := range f {
				t.Degree = max(t.Degree, int(l.Order))
			}
		}
	}
	slices.SortFunc(t.factors, compareLetters)
	t.factors = slices.CompactFunc(t.factors, slices.Equal)
	t.uses = make([][]int, len(t.words))
	for i, factors := range byWord {
		for _, f := range factors {
			at, _ := slices.BinarySearchFunc(t.factors, f, compareLetters)
			t.uses[i] = append(t.uses[i], at)
		}
	}
	return t
}

func compareLetters(a, b []operators.Letter) int {
	return slices.CompareFunc(a, b, func(x, y operators.Letter) int {
		return cmp.Or(int(x.Symbol)-int(y.Symbol), int(x.Order)-int(y.Order))
	})
}

// A Sum is the value of a sum of words for one reward.
type Sum struct {
	Value, Error float64 // the error comes from rounding alone
	Words        []Word  // the largest in size first
}

// A Word is the text of one, with its coefficient, and its value.
type Word struct {
	Text  string
	Value float64
}

// Evaluate returns the sum for each of the first few rewards of a problem with one point.
func (t *Table) Evaluate(ctx context.Context, p *problem.Problem, o Options, rewards int) ([]Sum, error) {
	r, err := newReader(ctx, p, o)
	if err != nil {
		return nil, err
	}
	n := p.Horizon()
	if !p.IsSum() {
		n = p.Focus() - p.Start
	}
	coefs, err := t.coefficients(ctx, p.Alpha, n)
	if err != nil {
		return nil, err
	}
	sums := make([]Sum, rewards)
	for i := range sums {
		factors, err := r.read(ctx, i, t.factors, p.Work.Progress.Nth(i, rewards))
		if err != nil {
			return nil, err
		}
		if sums[i], err = t.add(coefs, factors); err != nil {
			return nil, err
		}
	}
	return sums, nil
}

// coefficients works out those of the words exactly, since polynomials in n and
// β cancel, and then rounds them.
func (t *Table) coefficients(ctx context.Context, rate, n float64) ([]float64, error) {
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	alpha, beta, steps := exact(rate), exact(math.Exp(-rate)), exact(min(n, math.MaxFloat64))
	if rate < 1 { // it is 1 - β that has to keep its digits
		beta.Add(exact(1), exact(math.Expm1(-rate)))
	}
	coefs := make([]float64, len(t.words))
	for i, w := range t.words {
		c, ok := w.Coefficient(steps, beta, alpha)
		if !ok {
			return nil, problem.Questionf("the word %s divides by beta, which is 0 in a float64: lower alpha", t.texts[i])
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		coefs[i], _ = c.Float64()
	}
	return coefs, nil
}

// add multiplies the factors into words, and ranks and sums them.
func (t *Table) add(coefs []float64, factors []rounded) (Sum, error) {
	s := Sum{Words: make([]Word, len(t.words))}
	for i, value := range coefs {
		rounding := problem.Ulp * math.Abs(value)
		for _, at := range t.uses[i] {
			f := factors[at]
			value, rounding = value*f.value, rounding*(math.Abs(f.value)+f.rounding)+math.Abs(value)*f.rounding
		}
		s.Words[i] = Word{t.texts[i], value + 0} // never -0
		if s.Error += rounding; !problem.Finite(value + s.Error) {
			return s, problem.Questionf("the word %.80s overflows: use lower powers, or another unit of time", t.texts[i])
		}
	}
	slices.SortStableFunc(s.Words, func(a, b Word) int { return cmp.Compare(math.Abs(b.Value), math.Abs(a.Value)) })
	for _, w := range slices.Backward(s.Words) {
		s.Value += w.Value
	}
	if !problem.Finite(s.Value) {
		return s, problem.Questionf("the sum overflows: scale it down")
	}
	return s, nil
}
