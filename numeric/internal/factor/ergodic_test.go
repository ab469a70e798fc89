package factor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// checkErgodic tests the equations that define π and (Π - L)⁻¹.
func checkErgodic(t *testing.T, s system, plan *Plan) *Ergodic {
	t.Helper()
	n, g := s.Len(), plan.NewErgodic()
	require.NoError(t, g.Factor(t.Context(), s.off), plan.Kind())
	pi, none := g.Pi(), constant(n, 0)
	require.InDelta(t, 1, floats.Sum(pi), 1e-14, plan.Kind())
	require.GreaterOrEqual(t, slices.Min(pi), 0.0, plan.Kind())
	require.Less(t, s.backwardError(none, pi, none, true), 4e-15, plan.Kind())

	b := fill(n, rand.New(rand.NewPCG(1, 1)).NormFloat64)
	column, row := solveBoth(g, b)
	require.InDelta(t, floats.Dot(pi, b), floats.Dot(pi, column), 1e-14*maxNorm(column), plan.Kind())
	require.InDelta(t, floats.Sum(b), floats.Sum(row), 1e-14*vec.AbsSum(row), plan.Kind())
	centred := floats.AddScaledTo(make([]float64, n), b, -floats.Sum(b), pi)
	require.Less(t, s.backwardError(none, row, centred, true), 1e-12, plan.Kind())
	floats.AddConst(-floats.Dot(pi, b), b)
	require.Less(t, s.backwardError(none, column, b, false), 1e-12, plan.Kind())
	return g
}

func TestErgodicEquations(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for _, n := range []int{1, 2, 3, 4, 9, 40, 101} {
		for _, reach := range []int{1, 2, n} {
			s := band(random, n, reach, reach, 0.5, 3)
			for _, plan := range directPlans(t, s) {
				checkErgodic(t, s, plan)
			}
		}
	}
	for name, s := range shapes() {
		t.Run(name, func(t *testing.T) { checkErgodic(t, s, sparsePlan(t, s)) })
	}
}

func TestErgodicWithTransientStates(t *testing.T) {
	for _, class := range [][2]int{{0, 0}, {0, 5}, {12, 12}, {10, 20}, {29, 29}} {
		s := band(rand.New(rand.NewPCG(8, 8)), 30, 1, 1, 0, 1)
		for e, j := range s.Col {
			if i := s.Row(e); i == class[0] && int(j) < i || i == class[1] && int(j) > i {
				s.off[e] = 0
			}
		}
		for _, plan := range directPlans(t, s) {
			for i, p := range checkErgodic(t, s, plan).Pi() {
				assert.Equal(t, class[0] <= i && i <= class[1], p > 0, "%s, state %d", plan.Kind(), i)
			}
		}
	}
}

func TestErgodicWithAnAbsorbingCorner(t *testing.T) {
	s := tandem(2, 30, 0.9, oneServer)
	clear(s.off[:s.Start[1]])
	for _, plan := range append(directPlans(t, s), planKrylov(s.Pattern, nil)) {
		g := plan.NewErgodic()
		require.NoError(t, g.Factor(t.Context(), s.off), plan.Kind())
		assert.InDelta(t, 1, g.Pi()[0], g.Residual()+1e-15, plan.Kind())
		assert.LessOrEqual(t, g.Residual(), krylovTolerance, plan.Kind())
	}
}

func TestErgodicBeyondTheRangeOfFloats(t *testing.T) {
	const servers = 3000
	s := callCentre(servers)
	logPi := make([]float64, s.Len())
	for i := 1; i < s.Len(); i++ {
		logPi[i] = logPi[i-1] + math.Log(s.off[2*i-2]/s.off[2*i-1])
	}
	floats.AddConst(-floats.LogSumExp(logPi), logPi)
	require.Less(t, logPi[0], -2000.0)
	for _, plan := range []*Plan{planTridiagonal(s.Pattern), planBanded(s.Pattern, 1, 1), sparsePlan(t, s)} {
		g := checkErgodic(t, s, plan)
		for i, want := range logPi {
			if want > -600 {
				require.InDelta(t, want, math.Log(g.Pi()[i]), 1e-9, plan.Kind())
			}
		}
	}
}

// wells drifts away from the state ridge, to either end.
func wells(n, ridge int) system {
	return build(n, func(i int, move func(int, float64)) {
		up, down := 1e-3, 1.0
		if i >= ridge {
			up, down = down, up
		}
		move(i+1, up)
		move(i-1, down)
	})
}

func TestErgodicLeavesAShallowWell(t *testing.T) {
	s := wells(30, 10)
	for _, plan := range directPlans(t, s) {
		g := plan.NewErgodic()
		require.NoError(t, g.Factor(t.Context(), s.off))
		assert.InEpsilon(t, 0.999, g.Pi()[29], 1e-12, plan.Kind())
		assert.InEpsilon(t, 0.999e-30, g.Pi()[0], 1e-12, plan.Kind())
	}
}

func TestErgodicRefusesWellsItCannotWeigh(t *testing.T) {
	for _, ridge := range []int{120, 150, 180} {
		s := wells(300, ridge)
		for _, plan := range directPlans(t, s) {
			var singular *SingularError
			assert.ErrorAs(t, plan.NewErgodic().Factor(t.Context(), s.off), &singular, "%s, ridge %d", plan.Kind(), ridge)
		}
	}
}

// A path that looked at all of a hub's rates at every second jump would take quadratic time.
func TestPathCountsTheRatesOfAHub(t *testing.T) {
	const n = 1000
	s, visits := build(n, func(int, func(int, float64)) {}).withReset(), 0
	for state := range Path(s.Pattern, s.off, 0, 20*n/ratesPerJump) {
		if state == 0 {
			visits++
		}
	}
	assert.InDelta(t, 10, visits, 1, "visits to the hub in the second half")
}
