package operators

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/slowchain/slowchain/operators/chain"
)

func normal(t *testing.T, a Algebra, text string) Sum {
	t.Helper()
	s, err := a.Normal(parse(t, a, text))
	require.NoError(t, err)
	return s
}

func TestNormal(t *testing.T) {
	for _, c := range []struct {
		algebra    Algebra
		text, want string
	}{
		{discounted, "mu (I - beta P) G r", "mu r"},
		{discounted, "beta mu (G^2 - G) P1 G r", "beta^2 mu P G^2 P1 G r"},
		{discounted, "mu G P r", "-beta^-1 mu r + beta^-1 mu G r"},
		{discounted, "mu G (I + beta P G) r", "mu G^2 r"},
		{discountedRate, "mu G Q r", "-mu r + alpha mu G r"},
		{hitting, "mu (I + H B) c", "mu H c"},
		{hitting, "mu B1 e", "mu B1 e"}, // the rows of B have no fixed sum
		{hittingRate, "mu H^2 B c", "-mu H c"},
		{ergodic, "mu (I - P + Pi) Z r", "mu r"},
		{ergodic, "mu Z Pi P P1 r", "pi P1 r"},
		{ergodic, "mu P1 Z^3 Pi r", "0"},
		{ergodic, "mu Z (P r - (pi r) e)", "-mu r + mu Z r"},
		{ergodic, "mu Z r pi P r - (pi r) (mu Z r)", "0"},
		{ergodic, "(mu Z e) (pi Z^2 r)^2", "(pi r) (pi r)"},
		{ergodicRate, "pi Q r + mu Q e + mu D Q r", "-mu r + pi r"},
	} {
		assert.Equal(t, c.want, normal(t, c.algebra, c.text).String(), c.text)
	}
}

func TestNormalHasALimit(t *testing.T) {
	_, err := discounted.Normal(parse(t, discounted, "mu (P^9 G^9 P1)^9 r"))
	assert.ErrorContains(t, err, "limit")
}

// TestNormalKeepsTheValue shows that the identities are true.
func TestNormalKeepsTheValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, a := range algebras {
		for range 100 {
			text := randomWord(rng, a, 7)
			if rng.IntN(3) == 0 {
				text += " " + randomWord(rng, a, 3)
			}
			w := newAssignment(rng, a)
			want := w.sum(parse(t, a, text))
			assert.InDelta(t, want, w.sum(normal(t, a, text)), 1e-9*(1+math.Abs(want)), text)
		}
	}
}

// TestNormalWordsAreIndependent shows that no identity is missing: over many
// random chains, the words left in normal forms have no linear relation.
func TestNormalWordsAreIndependent(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, a := range algebras {
		var words []Word
		seen := make(map[spelling]bool)
		for range 400 {
			text := randomWord(rng, a, 2)
			if rng.IntN(20) == 0 {
				text += " " + randomWord(rng, a, 0)
			}
			for _, w := range a.reduce(parse(t, a, text), a.Time == chain.Discrete, nil).Words() {
				if letters := w.terms[0].letters; !seen[letters] {
					seen[letters], words = true, append(words, w)
				}
			}
		}
		values := mat.NewDense(2*len(words), len(words), nil)
		for i := range 2 * len(words) {
			assignment := newAssignment(rng, a)
			for j, w := range words {
				values.Set(i, j, assignment.letters(w))
			}
		}
		assert.Less(t, mat.Cond(values, 2), 1e9, "%v, %d words", a, len(words))
	}
}

// TestNormalIgnoresIdentities inserts a product that equals I into a word.
func TestNormalIgnoresIdentities(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	ones := []string{"G (I - beta P)", "(alpha I - Q) G", "(I - B) H", "H (-B)", "Z (I - P + e pi)", "(Pi - Q) D"}
	for i, a := range algebras {
		for range 50 {
			text := randomWord(rng, a, 7)
			letters := strings.Fields(text)
			cut := 1 + rng.IntN(len(letters)-1)
			padded := fmt.Sprint(strings.Join(letters[:cut], " "), " ", ones[i], " ", strings.Join(letters[cut:], " "))
			assert.Equal(t, normal(t, a, text).String(), normal(t, a, padded).String(), padded)
		}
	}
}

// randomWord returns a row, at most the given number of matrices, and a column.
func randomWord(rng *rand.Rand, a Algebra, matrices int) string {
	pick := func(wanted shape) string {
		for alphabet := a.alphabet(); ; {
			l := Letter{Symbol: alphabet[rng.IntN(len(alphabet))]}
			if l.Symbol.varies() {
				l.Order = uint8(rng.IntN(2))
			}
			if l.Symbol.shape() == wanted {
				return l.String()
			}
		}
	}
	word := pick(Initial.shape())
	for range rng.IntN(matrices + 1) {
		word += " " + pick(P.shape())
	}
	return word + " " + pick(Reward.shape())
}

// An assignment gives the letters values from their definitions, on a random chain.
type assignment map[Letter]*mat.Dense

const worldSize, worldBeta, worldAlpha = 6, 0.75, 0.5

func newAssignment(rng *rand.Rand, a Algebra) assignment {
	const n = worldSize
	random := func(rows, columns int, sum float64) *mat.Dense {
		m := mat.NewDense(rows, columns, nil)
		m.Apply(func(int, int, float64) float64 { return math.Pow(rng.Float64(), 4) }, m)
		for i := range rows {
			if row := m.RowView(i).(*mat.VecDense); columns > 1 {
				row.ScaleVec(sum/mat.Sum(row), row)
			}
		}
		return m
	}
	combine := func(x float64, a *mat.Dense, y float64, b *mat.Dense) *mat.Dense {
		var m mat.Dense
		m.Apply(func(i, j int, v float64) float64 { return x*v + y*b.At(i, j) }, a)
		return &m
	}
	eye, ones := mat.NewDense(n, n, nil), mat.NewDense(n, 1, nil)
	for i := range n {
		eye.Set(i, i, 1)
		ones.Set(i, 0, 1)
	}
	x, slope, mu := random(n, n, 1), combine(1, random(n, n, 1), -1, random(n, n, 1)), random(1, n, 1)
	limit := mat.NewDense(n, n, nil)
	if a.Family == Ergodic {
		limit.Pow(x, 1<<12)
	}
	if a.Family == Hitting { // mass leaks into the target
		x.MulElem(x, random(n, n, 1))
		slope.MulElem(slope, random(n, n, 1))
		mu = random(1, n, rng.Float64())
	}
	diagonal, factor := 1.0, 1.0
	switch {
	case a.Time == chain.Continuous && a.Family == Discounted:
		x, diagonal = combine(1, x, -1, eye), worldAlpha
	case a.Time == chain.Continuous:
		x, diagonal = combine(1, x, -1, eye), 0
	case a.Family == Discounted:
		factor = worldBeta
	}
	var inverse mat.Dense
	if err := inverse.Inverse(combine(1, combine(diagonal, eye, -factor, x), 1, limit)); err != nil {
		panic(err)
	}
	w := assignment{
		{Initial, 0}: mu, {Stationary, 0}: mat.DenseCopyOf(limit.RowView(0).T()), {Limit, 0}: limit, {Ones, 0}: ones,
		{a.Matrix(), 0}: x, {a.Matrix(), 1}: slope, {a.Inverse(), 0}: &inverse,
	}
	for _, l := range []Letter{{Reward, 0}, {Reward, 1}, {Source, 0}, {Source, 1}} {
		w[l] = random(n, 1, 0)
	}
	return w
}

func (w assignment) letters(word Word) float64 {
	value := 1.0
	for _, letters := range word.Factors() {
		row := w[letters[0]]
		for _, l := range letters[1:] {
			var next mat.Dense
			next.Mul(row, w[l])
			row = &next
		}
		value *= row.At(0, 0)
	}
	return value
}

func (w assignment) sum(s Sum) float64 {
	var total float64
	for _, word := range s.Words() {
		exact, _ := word.Coefficient(new(big.Rat), new(big.Rat).SetFloat64(worldBeta), new(big.Rat).SetFloat64(worldAlpha))
		coef, _ := exact.Float64()
		total += coef * w.letters(word)
	}
	return total
}
