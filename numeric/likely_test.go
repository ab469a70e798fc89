package numeric

import (
	"fmt"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slowchain/slowchain/operators/chain"
)

// largeWards has 250 × 250 states, of which a fifth are likely. Its numbers are
// independent and Poisson, with the means of [wardMean].
func largeWards(time, rate string, unit float64) string {
	return fmt.Sprintf(`
time: %s
eps: %[3]g*0.01
states: {a: 0..249, b: 0..249}
initial: {a: 249, b: 0}
rewards: {second: b}
transitions:
  - {when: a < 249, to: {a: a + 1}, %[2]s: %[3]g*60*(1 + 0.1*sin(theta))}
  - {when: a > 0 and b < 249, to: {a: a - 1, b: b + 1}, %[2]s: %[3]g*a}
  - {when: b > 0, to: {b: b - 1}, %[2]s: %[3]g*b}
`, time, rate, unit)
}

// wardMean returns that of the second ward. Each is a filter 1/(1 + iε) on the mean.
func wardMean(clock float64) float64 {
	return 60 * (1 + imag(cmplx.Rect(0.1, 0.01*clock)/complex(1, 0.01)/complex(1, 0.01)))
}

func TestSeriesOnTheLikelyStates(t *testing.T) {
	m := parseModel(t, largeWards("continuous", "rate", 1))
	for _, r := range solveAll(t, m, Transient{At: []float64{100, 140}}, Options{Method: Series, ByState: true}) {
		require.Len(t, r.ByState, 250*250)
		assert.Zero(t, slices.Max(r.ByState[200*250:]), "the unlikely states are left out")
		assert.True(t, r.Reliable && !r.Missed)
		assert.InDelta(t, wardMean(*r.At), r.Value, r.Error)

		second, want := make([]float64, 250), make([]float64, 250)
		for i, mass := range r.ByState {
			second[i%250] += mass
			want[i%250] = distuv.Poisson{Lambda: wardMean(*r.At)}.Prob(float64(i % 250))
		}
		assert.LessOrEqual(t, floats.Distance(want, second, 1), r.ByStateError)
	}
}

func TestTermsOnTheLikelyStatesAreThoseOfTheWholeChain(t *testing.T) {
	const unit = 0x1p-10
	m := parseModel(t, largeWards("discrete", "prob", unit)+"  - {prob: rest}")
	r := solveAll(t, m, Transient{At: []float64{100/unit + 1}}, Options{Order: new(4), ByState: true})[0]
	assert.Zero(t, slices.Max(r.ByState[200*250:]), "the unlikely states are left out")

	// A chain whose states have no coordinates is solved whole.
	whole := *m.Chain()
	whole.States = struct{ chain.States }{whole.States}
	want := solveAll(t, &whole, Transient{At: []float64{*r.At}}, Options{Order: new(4), ByState: true})[0]
	assert.Positive(t, slices.Max(want.ByState[200*250:]))
	assert.InEpsilonSlice(t, want.Terms, r.Terms, 1e-6)
}

func TestRareRewardKeepsItsStates(t *testing.T) {
	m, err := parseModel(t, largeWards("continuous", "rate", 1)).WithRewards("b > 150")
	require.NoError(t, err)
	r := solveAll(t, m, Transient{At: []float64{100}}, Options{Order: new(6), AbsTol: 1e-300})[0]
	var want float64
	for b := 151.0; b < 250; b++ {
		want += distuv.Poisson{Lambda: wardMean(100)}.Prob(b)
	}
	assert.InEpsilon(t, want, r.Value, 1e-6)
}
