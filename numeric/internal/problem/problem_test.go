package problem_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

func pose(t *testing.T, text string) *problem.Problem {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(text), model.Options{})
	require.NoError(t, err)
	return problem.New(m.Chain())
}

// From a the chain goes to the goal or into a trap. Nothing leads to the island.
const forked = `
time: continuous
eps: 0.1
states: [a, goal, trap, island]
initial: a
transitions:
  - {from: a, to: goal, rate: "if(t < 1, 1, 2) + max(t - 3, 0)"}
  - {from: a, to: trap, rate: 1}
  - {from: island, to: a, rate: 1}
`

func hitting(t *testing.T, reward string) *problem.Problem {
	p := pose(t, forked+"rewards: {r: "+reward+"}")
	p.Horizons, p.Target, p.TargetText = []float64{math.Inf(1)}, []bool{false, true, false, false}, "goal"
	return p
}

func TestStoppedFollowsTheStartOfACopy(t *testing.T) {
	p := hitting(t, "[1, 1, 0, 1]")
	assert.Equal(t, []bool{false, true, true, true}, p.Stopped())
	sub := *p
	sub.Initial = []float64{0, 0, 0, 1}
	assert.Equal(t, []bool{false, true, true, false}, sub.Stopped())
}

func TestTargetThatMayBeMissed(t *testing.T) {
	assert.NoError(t, hitting(t, "[1, 1, 0, 1]").CheckTarget())
	assert.NoError(t, hitting(t, "[1, 1, exp(-t), 1]").CheckTarget())
	p := hitting(t, "[1, 1, 1, 1]")
	assert.ErrorIs(t, p.CheckTarget(), problem.ErrQuestion)
	assert.ErrorContains(t, p.CheckTarget(), "{trap}")
	p.Horizons = []float64{5}
	assert.NoError(t, p.CheckTarget())
}

func TestOnAnotherChain(t *testing.T) {
	p := hitting(t, "1")
	other := pose(t, "time: continuous\nstates: [goal, a]\ninitial: a\nmatrix: [[0, 0], [1, -1]]\nrewards: {r: 1}")
	sub, err := p.On(other.Chain)
	require.NoError(t, err)
	assert.Equal(t, []bool{true, false}, sub.Target)
	assert.Equal(t, []float64{0, 1}, sub.Initial)

	slower := *p.Chain
	slower.Eps /= 2
	sub, err = p.On(&slower)
	require.NoError(t, err)
	plan, err := p.Plan(t.Context())
	require.NoError(t, err)
	shared, _ := sub.Plan(t.Context())
	assert.Same(t, plan, shared)
}

func TestPlanPastTheLimit(t *testing.T) {
	p := hitting(t, "1")
	p.MaxMemory = 1
	_, err := p.Plan(t.Context())
	assert.ErrorIs(t, err, problem.ErrMemory)
	assert.ErrorIs(t, err, chain.ErrLimit)
	assert.NotErrorIs(t, err, problem.ErrQuestion)
}

func TestStretchesJoinUpInBothDirections(t *testing.T) {
	p := hitting(t, "1")
	timeline := p.Timeline(&p.Chain.Rates, &p.Chain.Rewards[0].Running)
	for _, way := range [][4]float64{{0, 10, 30, 50}, {50, 30, 10, 0}} {
		theta, end := p.Chain.Theta(way[0]), math.NaN()
		for s := range timeline.Stretches(way[0], way[3]) {
			assert.Equal(t, theta, s.From)
			theta, end = s.To, s.End
		}
		assert.Equal(t, way[3], end)
		breaks := timeline.Breaks(way[0], way[3], 5)
		require.Len(t, breaks, 2)
		assert.InDeltaSlice(t, way[1:3], []float64{breaks[0].At, breaks[1].At}, 1e-12)
	}
}
