package quadrature_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
	"github.com/slowchain/slowchain/operators/chain"
)

// Under this kernel the states after the start are independent standard normals.
const white, origin = "normal(y, 0, 1)", "0"

var unit = distuv.UnitNormal

func load(t *testing.T, kernel, initial, reward string) *model.Model {
	t.Helper()
	m, err := model.Parse("m", []byte("time: discrete\neps: 0.1\nparameters: {c: 0.7}\nstates: {x: {interval: [-9, 9], nodes: 60}}\n"+
		"kernel: "+kernel+"\ninitial: "+initial), model.Options{})
	require.NoError(t, err)
	m, err = m.WithRewards(reward)
	require.NoError(t, err)
	m, err = m.WithTerminal("0")
	require.NoError(t, err)
	return m
}

func solve(t *testing.T, m *model.Model, measure numeric.Measure, opt numeric.Options) numeric.Result {
	t.Helper()
	results, err := numeric.Solve(t.Context(), m, measure, opt)
	require.NoError(t, err)
	return results[0]
}

func assertSharp(t *testing.T, want float64, r numeric.Result, name string) {
	t.Helper()
	assert.True(t, r.Reliable && !r.Missed, "%s: %v", name, r.Warnings)
	assert.InDelta(t, want, r.Value, r.Error+1e-11*math.Abs(want), name)
	assert.Less(t, r.Error, 1e-6*math.Abs(want), name)
}

func between(a, b float64) float64 { return unit.CDF(b) - unit.CDF(a) }

var third = numeric.Transient{At: []float64{3}}

func TestRewardsWithEdges(t *testing.T) {
	for reward, want := range map[string]float64{
		"0.41 < x < 0.42":           between(0.41, 0.42),
		"x^2 > 2":                   2 * unit.Survival(math.Sqrt2),
		"max(x - c, 0)":             unit.Prob(0.7) - 0.7*unit.Survival(0.7),
		"abs(x)":                    math.Sqrt(2 / math.Pi),
		"floor(x)":                  -0.5,
		"sum(k, 1, 2, x > k)":       unit.Survival(1) + unit.Survival(2),
		"not (x > 1 and t > 0.1)":   unit.CDF(1),
		"t < x < t + 0.01":          between(0.3, 0.31),
		"normal(x, 0.5, 0.001)":     distuv.Normal{Sigma: math.Hypot(1, 0.001)}.Prob(0.5),
		"normal_cdf(x, 0.5, 0.001)": distuv.Normal{Sigma: math.Hypot(1, 0.001)}.Survival(0.5),
	} {
		assertSharp(t, want, solve(t, load(t, white, origin, reward), third, numeric.Options{}), reward)
	}
}

func TestEdgesOfTheKernelAndTheStart(t *testing.T) {
	first := numeric.Transient{At: []float64{1}}
	assertSharp(t, 1.015/2, solve(t, load(t, "normal(y, x/2, 1)", "{distribution: 1.01 < x < 1.02}", "x"), first, numeric.Options{}), "start")
	assertSharp(t, 1.25, solve(t, load(t, "(0.5 < y < 2)/1.5", origin, "x"), third, numeric.Options{}), "next state")
	second := numeric.Transient{At: []float64{2}}
	assertSharp(t, unit.Survival(0.7), solve(t, load(t, "normal(y, x > c, 1)", origin, "x"), second, numeric.Options{}), "state")
}

func TestTargets(t *testing.T) {
	m := load(t, white, origin, "1")
	for target, chance := range map[string]float64{"x > 2.1": unit.Survival(2.1), "1.001 < x < 1.002": between(1.001, 1.002)} {
		hitting := numeric.Hitting{Target: target}
		assertSharp(t, 1/chance, solve(t, m, hitting, numeric.Options{}), target)

		values := solve(t, m, hitting, numeric.Options{ByState: true}).ByState
		require.Len(t, values, m.Chain().Len())
		for i, got := range values {
			if x := m.Chain().States.(chain.Quadrature).Node(i); x > 2.1 && target == "x > 2.1" {
				assert.Zero(t, got)
			} else {
				assert.InEpsilon(t, 1/chance, got, 1e-6)
			}
		}
	}
	_, err := numeric.Solve(t.Context(), m, numeric.Hitting{Target: "x > 10"}, numeric.Options{})
	assert.ErrorContains(t, err, "no state satisfies")
}

func TestALawStaysOnTheModelsNodes(t *testing.T) {
	m := load(t, white, origin, "x > t")
	law := solve(t, m, third, numeric.Options{ByState: true}).ByState
	assert.Len(t, law, m.Chain().Len())
	assert.InDelta(t, 1, floats.Sum(law), 1e-12)
}

func TestAScheduleIsFollowedOnTheSplitNodes(t *testing.T) {
	m := load(t, "normal(y, t, 1)", origin, "1")
	r, err := numeric.SolveSchedule(t.Context(), m, numeric.Hitting{Target: "x > 2.1"}, func(int) float64 { return 5 }, numeric.Options{Method: numeric.Direct})
	require.NoError(t, err)
	assertSharp(t, 1/unit.Survival(2.1-0.5), r[0], "")
}

func TestJumpsThatCannotBeSplitAtAreNotTrusted(t *testing.T) {
	for reward, measure := range map[string]numeric.Measure{"t < x < t + 1e-6": numeric.Discounted{Alpha: 1}, "floor(1000*x)": third} {
		r := solve(t, load(t, white, origin, reward), measure, numeric.Options{})
		assert.False(t, r.Reliable, reward)
		assert.Regexp(t, "the nodes may miss them", r.Warnings)
	}
}

// X' = aX + U has an edge that moves with the state, and converges erratically.
func TestTheErrorCoversAMovingEdge(t *testing.T) {
	for _, a := range []float64{0.21, 0.34, 0.47, 0.5, 0.63} {
		m := load(t, fmt.Sprintf("(abs(y - %g*x) < 2)/4", a), origin, "x^2")
		r := solve(t, m, third, numeric.Options{})
		assert.True(t, r.Missed)
		assert.InDelta(t, 4./3*(1+a*a+a*a*a*a), r.Value, r.Error)
	}
}

func TestDerivatives(t *testing.T) {
	m, err := load(t, white, origin, "max(x - c, 0)").WithRespectTo("c")
	require.NoError(t, err)
	assert.InEpsilon(t, -unit.Survival(0.7), solve(t, m, third, numeric.Options{}).Sensitivity.Value, 1e-9)

	_, err = numeric.Solve(t.Context(), m, numeric.Hitting{Target: "x > c"}, numeric.Options{})
	require.ErrorContains(t, err, "no derivative in c, because it moves the jump")
	_, err = m.WithRewards("x > c")
	assert.ErrorContains(t, err, "no derivative in c, because it moves the jump")
}

func TestTheResearchToolsSplitToo(t *testing.T) {
	m, hitting, want := load(t, white, origin, "1"), numeric.Hitting{Target: "x > 2"}, 1/unit.Survival(2)
	results, err := numeric.SolveDifferences(t.Context(), m, hitting, numeric.Options{})
	require.NoError(t, err)
	assert.InEpsilon(t, want, results[0].Value, 1e-9)

	results, err = numeric.SolveSchedule(t.Context(), m, hitting, func(int) float64 { return 1 }, numeric.Options{Order: new(1)})
	require.NoError(t, err)
	assert.InEpsilon(t, want, results[0].Value, 1e-9)
}
