package perturb

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// growing earns e^θ in each step, and halves it by discounting.
func growing(t *testing.T) *problem.Problem {
	t.Helper()
	p := problemtest.Parse(t, "time: discrete\neps: 0.1\nstates: [only]\nmatrix: [[1]]\nrewards: {r: exp(t)}\ninitial: only")
	p.Alpha, p.Horizons = math.Ln2, []float64{math.Inf(1)}
	return p
}

func terms(t *testing.T, change Perturbation) []float64 {
	t.Helper()
	terms, err := Solver{Perturbation: change}.terms(t.Context(), growing(t), 2, work.Progress{})
	require.NoError(t, err)
	return terms[0]
}

// Term d of a schedule is Σ_k 2^-k (ε a(k))^d / d!.
func TestTermsOfSchedules(t *testing.T) {
	assert.InEpsilonSlice(t, []float64{2, 0.2, 0.03}, terms(t, Schedule(func(k int) float64 { return float64(k) })), 1e-13)
	assert.InEpsilonSlice(t, []float64{2, 0.1, 0.005}, terms(t, Schedule(func(k int) float64 { return float64(min(k, 1)) })), 1e-13)
}

func TestDifferencesOfARewardAreAllOfFirstOrder(t *testing.T) {
	assert.InDeltaSlice(t, []float64{2, 1/(1-math.Exp(0.1)/2) - 2, 0}, terms(t, Differences{}), 1e-13)
}

func TestScheduledChainEarnsAtItsOwnTheta(t *testing.T) {
	p, err := Schedule(func(k int) float64 { return float64(k * k) }).Follow(t.Context(), growing(t))
	require.NoError(t, err)
	reward := make([]float64, 1)
	require.NoError(t, p.Chain.Rewards[0].Running.At(reward, p.Chain.Theta(3)))
	assert.InEpsilon(t, math.Exp(0.9), reward[0], 1e-15)
}
