package remainder

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/operators/chain"
)

// past returns the remainder of order 4 for the law of a switch at a time. Its
// rates are f and 1 - f, so that it forgets at rate 1.
func past(t *testing.T, f string, clock float64) summation.Remainder {
	t.Helper()
	p := problemtest.Switch(t, chain.Continuous, 1, f, "1 - ("+f+")")
	a, err := NewWorkspace(frozen.NewFamily(p).Ergodic(), 0).Anchor(t.Context(), clock, expansion.Stencil{})
	require.NoError(t, err)
	r, err := a.Past(clock).Remainder(t.Context(), 4)
	require.NoError(t, err)
	return r
}

func TestSmoothModelLeavesLittle(t *testing.T) {
	assert.Less(t, past(t, "0.5 + 0.3*sin(t/1000)", 1000).Size, 1e-13)
}

// A step of 0.1 at s before the anchor leaves 0.2 e^-s in the law.
func TestStepIsBoundedAndNamed(t *testing.T) {
	for _, s := range []float64{1, 5, 20} {
		r := past(t, "0.4 + 0.1*(t > 100)", 100+s)
		assert.Greater(t, r.Size, 0.2*math.Exp(-s))
		assert.Less(t, r.Size, 10*math.Exp(-s/1.2))
		require.NotNil(t, r.FindBreak)
		assert.InDelta(t, 100, r.FindBreak()[0].At, 1e-9)
	}
}

func TestNarrowPulseIsSeen(t *testing.T) {
	r := past(t, "0.4 + 0.01*exp(-((t - 97)/0.01)^2)", 100)
	assert.Greater(t, r.Size, 2*0.01*0.01*math.Sqrt(math.Pi)*math.Exp(-3))
	assert.Equal(t, problem.HiddenChange, r.Doubt.Cause)
	assert.InDelta(t, 97, r.Doubt.At, 0.1)
}

func TestEarlyTimeRemembersTheStart(t *testing.T) {
	r := past(t, "0.4", 3)
	assert.Equal(t, problem.StartRemembered, r.Doubt.Cause)
	assert.Greater(t, r.Floor, 2*0.6*math.Exp(-3))
}

func TestInvalidModelIsAFault(t *testing.T) {
	r := past(t, "0.4 - (t < 95)", 100)
	require.Error(t, r.Fault)
	assert.Greater(t, r.FaultSize, math.Exp(-5))
}

// Only a reward that is 0 for ever has no remainder.
func TestZeroNeedsAProof(t *testing.T) {
	future := func(reward string) float64 {
		p := problemtest.Parse(t, "time: continuous\nstates: [only]\nmatrix: [[0]]\ninitial: only\nrewards: {r: "+reward+"}")
		p.Alpha, p.Horizons = 1, []float64{math.Inf(1)}
		a, err := NewWorkspace(frozen.NewFamily(p).Resolvent(), 0).Anchor(t.Context(), 0, expansion.Stencil{})
		require.NoError(t, err)
		x := a.ExpandValues(0)
		require.NoError(t, x.Extend(t.Context(), 4))
		r, err := a.Future(p, x, 0, Span{Length: math.Inf(1)}).Remainder(t.Context(), 4)
		require.NoError(t, err)
		return r.Size
	}
	assert.Zero(t, future("t < -1"))
	assert.Greater(t, future("t > 100"), math.Exp(-100))
	assert.Positive(t, future("t > 1e9"))
	assert.Less(t, future("t > 1e9"), 1e-300)
}
