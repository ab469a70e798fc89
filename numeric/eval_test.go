package numeric

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/slowchain/slowchain/operators"
)

func evalOne(t testing.TB, m Model, measure Measure, words string, opt Options) Evaluation {
	t.Helper()
	all, err := Eval(t.Context(), m, measure, words, opt)
	require.NoError(t, err)
	return all[0]
}

// assertWordsGiveTerms holds the words of every order against the terms of the numeric series.
func assertWordsGiveTerms(t *testing.T, m Model, measure Measure, order int, opt Options) {
	t.Helper()
	formula, err := FormulaOf(m, measure)
	require.NoError(t, err)
	words, err := formula.Words(t.Context(), order)
	require.NoError(t, err)
	opt.Method, opt.Order = Series, &order
	r := seriesAlone(t, m, measure, opt)
	for k, want := range r.Terms {
		got := evalOne(t, m, measure, words[k].String(), opt).Value * math.Pow(r.Eps, float64(k))
		assert.InEpsilon(t, want, got, 1e-8, "%#v, %s derivatives, order %d", measure, opt.Derivatives, k)
	}
}

// The reward and the terminal reward vary, and some mass starts on the target.
func TestWordsGiveTheTerms(t *testing.T) {
	eachKindOfTime(t, 1, func(t *testing.T, g generator) {
		varying := parseModel(t, threeStates(g))
		constant, err := varying.WithRewards(`state == "a" ? 2 : 5`)
		require.NoError(t, err)
		paid, err := constant.WithTerminal("3 + sin(2*t + 1)")
		require.NoError(t, err)
		for _, m := range []Model{varying, constant, paid} {
			for _, measure := range []Measure{
				Discounted{Alpha: 0.4}, Hitting{Target: "c"}, Hitting{Target: "c", Alpha: 0.2},
				Transient{At: []float64{90}}, Transient{At: []float64{50}, FromStart: true}, Cumulative{Horizon: 45, FromStart: true},
			} {
				assertWordsGiveTerms(t, m, measure, 4, Options{Eps: []float64{0.01}, Start: 7})
				for _, kind := range []Derivatives{FD, Fit} {
					assertWordsGiveTerms(t, m, measure, 3, Options{Eps: []float64{0.01}, Derivatives: kind, FDStep: 3})
				}
			}
		}
	})
}

// In each of these the columns are constants but for a part far below rounding.
func TestWordsKeepTheirDigits(t *testing.T) {
	const queue = `time: continuous
eps: 1e-3
states: {n: 0..%d}
rewards: {r: 100 + n}
initial: {n: 0}
transitions:
  - {when: n < %[1]d, to: {n: n + 1}, rate: "%[2]g*(1 + sin(t + 1)/2)"}
  - {when: n > 0, to: {n: n - 1}, rate: %[3]g*n}
`
	fast := parseModel(t, fmt.Sprintf(queue, 30, 5e4, 1e4))
	assertWordsGiveTerms(t, fast, Transient{At: []float64{40}}, 6, Options{})
	assertWordsGiveTerms(t, fast, Discounted{Alpha: 1e-6}, 4, Options{Eps: []float64{1e-9}})
	safe := parseModel(t, fmt.Sprintf(queue, 4, 1e-5, 1.0))
	assertWordsGiveTerms(t, safe, Hitting{Target: "n == 4"}, 4, Options{Eps: []float64{1e-23}})
}

// Words that are in no term, against dense matrices.
func TestWordsAgainstMatrices(t *testing.T) {
	eachKindOfTime(t, 2, func(t *testing.T, g generator) {
		m := parseModel(t, threeStates(g))
		derived, err := Derive(t.Context(), m, Derivation{Order: 2}, Options{})
		require.NoError(t, err)
		reward := mat.NewDense(3, 1, []float64{1, 4, 4})
		mu, e := mat.NewDense(1, 3, m.Chain().Initial), mat.NewDense(3, 1, []float64{1, 1, 1})
		eye := mat.NewDiagDense(3, []float64{1, 1, 1})
		combine := func(a float64, x mat.Matrix, b float64, y mat.Matrix) *mat.Dense {
			var sum mat.Dense
			sum.Apply(func(i, j int, v float64) float64 { return a*v + b*y.At(i, j) }, x)
			return &sum
		}
		inverse := func(x mat.Matrix) *mat.Dense {
			var y mat.Dense
			require.NoError(t, y.Inverse(x))
			return &y
		}
		a, names, generator, resolvent := derived[0], "QD", mat.DenseCopyOf(derived[0]), combine(0.4, eye, -1, derived[0])
		if g.discrete {
			names, generator, resolvent = "PZ", combine(1, a, -1, eye), combine(1, eye, -math.Exp(-0.4), a)
		}
		var limit, pi, uniform mat.Dense
		uniform.Mul(e, mu)
		pi.Mul(mu, inverse(combine(1, &uniform, -1, generator)))
		limit.Mul(e, &pi)
		whole := map[string]mat.Matrix{
			"mu": mu, "pi": &pi, "X": a, "X1": derived[1], "X2": derived[2], "Pi": &limit, "r": reward, "e": e,
			"G": inverse(resolvent), "Y": inverse(combine(1, &limit, -1, generator)),
		}
		off := func(x mat.Matrix) mat.Matrix {
			rows, columns := x.Dims()
			return mat.DenseCopyOf(x).Slice(0, min(rows, 2), 0, min(columns, 2))
		}
		alive := map[string]mat.Matrix{
			"mu": off(mu), "B": off(a), "B2": off(derived[2]), "H": inverse(off(combine(0, eye, -1, generator))), "r": off(reward), "e": off(e),
		}
		for _, c := range []struct {
			measure Measure
			letters map[string]mat.Matrix
			words   []string
		}{
			{Discounted{Alpha: 0.4}, whole, []string{"mu r", "mu X X G r", "mu G G X2 X X1 G G X r"}},
			{Cumulative{Horizon: 9}, whole, []string{"mu Y X Y e", "mu Pi Y r", "pi X2 X Y X1 r", "mu X X Y Y r", "mu X Pi X1 Y r"}},
			{Hitting{Target: "c"}, alive, []string{"mu e", "mu H e", "mu B B r", "mu B2 B H H B e"}},
		} {
			for _, word := range c.words {
				var factors []mat.Matrix
				for l := range strings.FieldsSeq(word) {
					factors = append(factors, c.letters[l])
				}
				var want mat.Dense
				want.Product(factors...)
				word = strings.NewReplacer("X", names[:1], "Y", names[1:]).Replace(word)
				assert.InDelta(t, want.At(0, 0), evalOne(t, m, c.measure, word, Options{}).Value, 1e-12, word)
			}
		}
	})
}

const twoStates = `time: discrete
eps: 0.01
states: [up, down]
matrix: [[rest, 0.2 + sin(t)/10], [0.3, rest]]
rewards: {up: [1, 0], double: [2, 0]}
initial: up
`

func TestEvalRanksTheWords(t *testing.T) {
	m := parseModel(t, twoStates)
	all, err := Eval(t.Context(), m, Transient{At: []float64{1, 11}, FromStart: true},
		"1/4 + pi r - n (pi r)(mu P r)", Options{Eps: []float64{0.01, 0.02}})
	require.NoError(t, err)
	require.Len(t, all, 8)

	e := all[6]
	assert.Equal(t, []any{0.02, 11.0, "up"}, []any{e.Eps, *e.At, e.Reward})
	require.Len(t, e.Words, 3)
	for i, want := range []Contribution{{"-n (mu P r) (pi r)", -11 * 0.8 * 0.6}, {"pi r", 0.6}, {"1/4", 0.25}} {
		assert.Equal(t, want.Word, e.Words[i].Word)
		assert.InDelta(t, want.Value, e.Words[i].Value, 1e-14)
	}
	assert.InDelta(t, -4.43, e.Value, e.Error)
	assert.Less(t, e.Error, 1e-12)
	assert.Empty(t, e.Warnings)
}

func TestEvalKeepsOneMinusBeta(t *testing.T) {
	got := evalOne(t, parseModel(t, twoStates), Discounted{Alpha: 1e-12}, "(1 - beta)^3 mu G^3 r", Options{})
	assert.InDelta(t, 0.6, got.Value, 1e-10)
}

func TestEvalWarnsOfCancellation(t *testing.T) {
	e := evalOne(t, parseModel(t, twoStates), Discounted{Alpha: 0.3}, "mu (G - I - beta P G) r + 1e-15", Options{})
	assert.InDelta(t, 1e-15, e.Value, e.Error)
	assert.True(t, slices.ContainsFunc(e.Warnings, func(w string) bool { return strings.Contains(w, "cancellation") }))
}

// The mean of an infinite-server queue is linear in the arrival rate, so a word
// with two derivative letters is 0, and all that is computed for it is rounding.
func TestEvalKnowsItsRounding(t *testing.T) {
	m := parseModel(t, `time: continuous
states: {n: 0..80}
transitions:
  - {when: n < 80, to: {n: n + 1}, rate: 9 + 4*sin(t)}
  - {when: n > 0, to: {n: n - 1}, rate: 1.7*n}
rewards: {busy: n}
initial: {n: 0}
`)
	for measure, words := range map[Measure][]string{
		Discounted{Alpha: 0.2}: {"mu G^3 Q1 G Q1 G r", "mu G^5 Q1 G Q1 G Q1 G Q1 G r", "mu G Q3 G^4 Q1 G^2 r"},
		Cumulative{Horizon: 9}: {"pi Q1 D Q1 D r", "pi Q1 D Q1 D Q1 D Q1 D^5 r", "mu D^2 Q3 D Q1 D r"},
	} {
		for _, word := range words {
			e := evalOne(t, m, measure, word, Options{})
			assert.LessOrEqual(t, math.Abs(e.Value), e.Error, word)
			assert.Less(t, e.Error, 1e-7, word)
		}
	}
}

// A state that pays nothing and never reaches the target still counts under e.
func TestEvalCountsStatesWithoutReward(t *testing.T) {
	m := parseModel(t, `time: discrete
states: [open, won, lost]
matrix: [[0.5, 0.2, 0.3], [0, 1, 0], [0, 0, 1]]
rewards: {won: [0, 1, 0]}
initial: open
`)
	assert.InDelta(t, 0.4, evalOne(t, m, Hitting{Target: "won"}, "mu H c", Options{}).Value, 1e-15)
	assert.InDelta(t, 0.8*math.Exp(-1), evalOne(t, m, Hitting{Target: "won", Alpha: 1}, "mu B e", Options{}).Value, 1e-15)
	_, err := Eval(t.Context(), m, Hitting{Target: "won"}, "mu H e", Options{})
	assert.ErrorContains(t, err, "lost")
}

func TestEvalRefusals(t *testing.T) {
	m, discounted := parseModel(t, twoStates), Discounted{Alpha: 0.3}
	for words, column := range map[string]int{"mu G r P1 G r": 6, "mu G Q1 r": 6, "mu Z r": 4, "G r": 1, "": 1} {
		_, err := Eval(t.Context(), m, discounted, words, Options{})
		var fault *operators.SyntaxError
		require.ErrorAs(t, err, &fault, words)
		assert.Equal(t, column, fault.Column, words)
	}
	kinked := parseModel(t, strings.Replace(twoStates, "sin(t)", "sqrt(t)", 1))
	assert.InDelta(t, 0.8, evalOne(t, kinked, discounted, "mu P r", Options{}).Value, 1e-15)
	for want, c := range map[string]struct {
		m       Model
		measure Measure
		words   string
		opt     Options
	}{
		"not smooth":       {kinked, discounted, "mu P1 r", Options{}},
		"infinite horizon": {m, Discounted{Alpha: 0.3, Horizon: 5}, "mu r", Options{}},
		"overflows":        {m, Discounted{Alpha: 1e-3}, "mu G^900 r", Options{}},
		"divides by beta":  {m, Discounted{Alpha: 900}, "mu r / beta", Options{}},
		"eps above 0":      {m, discounted, "mu P1 r", Options{Derivatives: FD, Eps: []float64{0}}},
		"limit on memory":  {m, Transient{At: make([]float64, 1e5)}, "pi r", Options{MaxMemory: 1e6}},
		"no model":         {nil, discounted, "mu r", Options{}},
		"use a Discounted": {m, nil, "mu r", Options{}},
	} {
		_, err := Eval(t.Context(), c.m, c.measure, c.words, c.opt)
		assert.ErrorContains(t, err, want)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Eval(ctx, m, discounted, "mu G r", Options{})
	assert.ErrorIs(t, err, context.Canceled)
}
