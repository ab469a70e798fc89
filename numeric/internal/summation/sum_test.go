package summation

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// scalar is a series of numbers, with a remainder that no order removes.
type scalar struct {
	term   func(k float64) float64
	hidden Remainder
}

func (s scalar) Term(_ context.Context, k int) (Term, error) {
	x := s.term(float64(k))
	return Term{Value: x, Size: math.Abs(x), Norm: math.Abs(x)}, nil
}
func (s scalar) Remainder(context.Context, int) (Remainder, error) { return s.hidden, nil }
func (scalar) Scale() float64                                      { return 1 }
func (scalar) Roundoff([]Term) (value, norm float64)               { return 1e-15, 1e-15 }
func (scalar) ByState(_ int, value float64) []float64              { return []float64{value} }

func sum(t *testing.T, s scalar, policy Policy) Result {
	t.Helper()
	r, err := Sum(t.Context(), s, policy)
	require.NoError(t, err)
	return r
}

// euler has the terms of ∫ e^-s/(1 + s/10) ds, which diverge.
func euler(k float64) float64 { return math.Gamma(k+1) * math.Pow(-0.1, k) }

// eulerSum is that integral, 10 e^10 E1(10), by its continued fraction.
func eulerSum() float64 {
	var fraction float64
	for k := 60.0; k > 0; k-- {
		fraction = k / (1 + k/(10+fraction))
	}
	return 10 / (10 + fraction)
}

func TestSumStopsAtTheTolerance(t *testing.T) {
	for _, tol := range []float64{1e-4, 1e-8, 1e-12} {
		r := sum(t, scalar{term: geometric}, Policy{Order: 30, Tol: tol})
		assert.True(t, r.Reliable && !r.Missed)
		assert.InDelta(t, 1/0.9, r.Value, r.Error)
		assert.LessOrEqual(t, float64(len(r.Terms)), 4-math.Log10(tol))
	}
}

func TestFixedOrderIsJudgedByTheNextTerms(t *testing.T) {
	r := sum(t, scalar{term: geometric}, Policy{Order: 2, Fixed: true, Lookahead: 3, Tol: 1e-6})
	assert.InDelta(t, 1.11, r.Value, 1e-15)
	assert.InEpsilon(t, knownMargin*(1/0.9-1.11), r.Error, 0.05)
	assert.True(t, r.Reliable && !r.Missed)
}

func TestDoubtsNameTheirCause(t *testing.T) {
	causes := func(r Result) (all []problem.Cause) {
		assert.False(t, r.Reliable)
		for _, d := range r.Doubts {
			all = append(all, d.Cause)
		}
		return all
	}
	fixed := Policy{Order: 12, Fixed: true, Lookahead: 2, Tol: 1e-6}
	assert.Equal(t, []problem.Cause{problem.Divergence}, causes(sum(t, scalar{term: euler}, fixed)))

	early := scalar{geometric, Remainder{Size: 0.1, Doubt: problem.Doubt{Cause: problem.StartRemembered}}}
	assert.Equal(t, []problem.Cause{problem.StartRemembered}, causes(sum(t, early, fixed)))
	early.hidden.FindBreak = func() []problem.Break { return []problem.Break{{At: 3, What: "a step"}} }
	assert.Equal(t, []problem.Cause{problem.Breakpoint}, causes(sum(t, early, fixed)))
	fixed.Tentative = true
	assert.Empty(t, causes(sum(t, early, fixed)))
}

func TestPadeSumsADivergentSeries(t *testing.T) {
	r := sum(t, scalar{term: euler}, Policy{Order: 30, Resum: true, Tol: 3e-3})
	assert.Equal(t, problem.Pade, r.Method)
	assert.InDelta(t, eulerSum(), r.Value, r.Error)

	sums := []float64{1}
	for k := 1.0; k <= 16; k++ {
		sums = append(sums, sums[len(sums)-1]+euler(k))
	}
	assert.InDelta(t, eulerSum(), wynn(sums), 1e-8)
}

func TestOverflowIsAnError(t *testing.T) {
	_, err := Sum(t.Context(), scalar{term: func(k float64) float64 { return math.Pow(1e200, k) }}, Policy{Order: 3, Fixed: true})
	assert.ErrorIs(t, err, problem.ErrQuestion)
}
