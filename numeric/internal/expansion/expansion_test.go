package expansion

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

func anchor(t *testing.T, g *frozen.Generator, theta, unit float64) *Anchor {
	t.Helper()
	require.NoError(t, g.Factor(t.Context(), theta))
	a, err := NewAnchor(g, unit, Stencil{})
	require.NoError(t, err)
	return a
}

// With rates f and 1 - f, the chance of being on solves p' = f - p, so term k is
// (-ε)^k times the k-th derivative of f.
func TestLawOfASwitch(t *testing.T) {
	const eps, theta = 0.1, 0.7
	p := problemtest.Switch(t, chain.Continuous, eps, "0.5 + 0.3*sin(t)", "0.5 - 0.3*sin(t)")
	for _, unit := range []float64{1, 37} { // it only scales the registers
		x := anchor(t, frozen.NewFamily(p).Ergodic(), theta, unit).ExpandLaw()
		law := x.Law(0)
		require.NoError(t, law.Extend(t.Context(), 12))
		for k := 1; k <= 12; k++ {
			want := 0.3 * math.Pow(-eps, float64(k)) * math.Sin(theta+float64(k)*math.Pi/2)
			assert.InEpsilon(t, want, law.Terms[0][k][1], 1e-9, "term %d", k)
		}

		later := x.Law(2)
		require.NoError(t, later.Extend(t.Context(), 12))
		assert.InEpsilon(t, -0.3*eps*math.Cos(theta+2*eps), later.Regroup(12, []float64{0, 1})[1], 1e-12)
	}
}

// The discounted sum of e^θ has the terms ε^k / α^(k+1).
func TestValuesOfAGrowingReward(t *testing.T) {
	p := problemtest.Parse(t, "time: continuous\neps: 0.1\nstates: [only]\nmatrix: [[0]]\nrewards: {r: exp(t)}\ninitial: only")
	p.Alpha = 0.5
	x := anchor(t, frozen.NewFamily(p).Resolvent(), 0, 2).ExpandValues(0)
	require.NoError(t, x.Extend(t.Context(), 10))
	for k := range 11 {
		assert.InEpsilon(t, 2*math.Pow(0.2, float64(k)), x.Cell(k, 0)[0], 1e-13)
	}
	assert.EqualValues(t, 11*12/2, p.Work.Counter.Count(work.Solves))

	p.MaxMemory = 1
	assert.ErrorIs(t, x.Extend(t.Context(), 11), problem.ErrMemory)
}

func TestStencilsOnAQuadratic(t *testing.T) {
	p := problemtest.Switch(t, chain.Continuous, 0.5, "t^2", "1")
	slope := func(d Derivatives, backward bool) float64 {
		rates, dst := Taylor{Curve: &p.Chain.Rates, Theta: 3, Sigma: 1, Stencil: d.Stencil(p, 2, backward)}, make([]float64, 2)
		require.NoError(t, rates.Coefficient(dst, 1))
		return dst[0]
	}
	assert.InDelta(t, 6, slope(Derivatives{}, false), 1e-14)
	assert.InDelta(t, 6.5, slope(Derivatives{Differences: true}, false), 1e-14)
	assert.InDelta(t, 5, slope(Derivatives{Differences: true, Step: 2}, true), 1e-14)
	assert.InDelta(t, 6, slope(Derivatives{Differences: true, Fit: true}, true), 1e-14)
}
