package factor

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// relativeError is the larger of the errors in the two norms that Residual speaks of.
func relativeError(direct, iterative solver, b []float64) float64 {
	wantColumn, wantRow := solveBoth(direct, b)
	column, row := solveBoth(iterative, b)
	return max(floats.Distance(wantColumn, column, math.Inf(1))/maxNorm(column), floats.Distance(wantRow, row, 1)/vec.AbsSum(row))
}

func TestKrylovIsWithinItsResidual(t *testing.T) {
	const rounding = 1e-12 // in the direct solution
	for name, s := range shapes() {
		t.Run(name, func(t *testing.T) {
			n, direct, iterative := s.Len(), sparsePlan(t, s), planKrylov(s.Pattern, nil)
			b := fill(n, rand.New(rand.NewPCG(1, 1)).NormFloat64)
			target := constant(n, 0)
			target[n/2] = 1
			for _, slack := range [][]float64{constant(n, 1e4), constant(n, 1e-2), target} {
				want, got := direct.storage(), iterative.storage()
				require.NoError(t, want.Factor(t.Context(), s.off, slack))
				require.NoError(t, got.Factor(t.Context(), s.off, slack))
				if err := relativeError(want, got, b); got.Residual() < 1 {
					assert.LessOrEqual(t, err, got.Residual()+rounding)
				}
				if slack[0] > 0 {
					assert.LessOrEqual(t, got.Residual(), krylovTolerance)
				}
			}
			want, got := direct.NewErgodic(), iterative.NewErgodic()
			require.NoError(t, want.Factor(t.Context(), s.off))
			require.NoError(t, got.Factor(t.Context(), s.off))
			assert.LessOrEqual(t, floats.Distance(want.Pi(), got.Pi(), 1), got.Residual()+rounding)
			assert.LessOrEqual(t, relativeError(want, got, b), got.Residual()+rounding)
			assert.LessOrEqual(t, got.Residual(), krylovTolerance)
		})
	}
}

// A small residual must not pass for a small error when halves barely communicate.
func TestKrylovOnNearlyReducibleChains(t *testing.T) {
	for _, coupling := range []float64{1e-4, 1e-8, 1e-12, 1e-16, 1e-30} {
		s := tandem(2, 30, 0.9, oneServer)
		for e, j := range s.Col {
			if s.Row(e)/450 != int(j)/450 {
				s.off[e] *= coupling
			}
		}
		want, got := sparsePlan(t, s).NewErgodic(), planKrylov(s.Pattern, nil).NewErgodic()
		require.NoError(t, want.Factor(t.Context(), s.off))
		require.NoError(t, got.Factor(t.Context(), s.off))
		if coupling >= 1e-4 {
			assert.Less(t, got.Residual(), 1e-7)
		}
		if got.Residual() < 1 {
			assert.LessOrEqual(t, floats.Distance(want.Pi(), got.Pi(), 1), got.Residual())
		}
		got = planKrylov(s.Pattern, sparsePlan(t, s)).NewErgodic()
		require.NoError(t, got.Factor(t.Context(), s.off))
		assert.LessOrEqual(t, floats.Distance(want.Pi(), got.Pi(), 1), got.Residual()+1e-14)
		assert.LessOrEqual(t, got.Residual(), acceptable)
	}
}

func TestKrylovFallsBackOnARareTarget(t *testing.T) {
	s := tandem(2, 30, 0.2, oneServer)
	direct, ones := sparsePlan(t, s), constant(s.Len(), 1)
	want, alone, guarded := direct.storage(), planKrylov(s.Pattern, nil).storage(), planKrylov(s.Pattern, direct).storage()
	for _, c := range []struct {
		length int // of the first queue at the target
		hard   bool
	}{{29, true}, {15, true}, {2, false}} {
		slack := constant(s.Len(), 0)
		slack[30*c.length] = 1
		for _, lu := range []LU{want, alone, guarded} {
			require.NoError(t, lu.Factor(t.Context(), s.off, slack))
		}
		solveBoth(alone, ones)
		assert.Equal(t, c.hard, alone.Residual() > acceptable, c.length)
		assert.LessOrEqual(t, relativeError(want, guarded, ones), guarded.Residual()+1e-14, c.length)
		assert.LessOrEqual(t, guarded.Residual(), acceptable, c.length)
		assert.Equal(t, c.hard, guarded.(*krylov).rescued, c.length)
	}
}

func TestKrylovRecoversFromAnUnlikelyPin(t *testing.T) {
	s := wards(2, 60)
	plan := planKrylov(s.Pattern, nil)
	plan.factor = 0 // no time for a walk, so the empty wards are pinned first
	g := plan.NewErgodic()
	require.NoError(t, g.Factor(t.Context(), s.off))
	assert.LessOrEqual(t, g.Residual(), krylovTolerance)
	assert.Greater(t, g.Pi()[slices.IndexFunc(g.slack, func(v float64) bool { return v > 0 })], 1e-4)
}

func TestKrylovOwnsUpToCancellation(t *testing.T) {
	s := wards(2, 30)
	ctx, cancel := context.WithCancel(t.Context())
	g := planKrylov(s.Pattern, nil).NewErgodic()
	require.NoError(t, g.Factor(ctx, s.off))
	cancel()
	g.Solve(fill(s.Len(), rand.New(rand.NewPCG(1, 1)).Float64))
	assert.GreaterOrEqual(t, g.Residual(), 1.0)
}

func TestKrylovStopsEarlyOnASmallSolution(t *testing.T) {
	s := wards(2, 60)
	want, got := sparsePlan(t, s).NewErgodic(), planKrylov(s.Pattern, nil).NewErgodic()
	require.NoError(t, want.Factor(t.Context(), s.off))
	require.NoError(t, got.Factor(t.Context(), s.off))
	b := fill(s.Len(), rand.New(rand.NewPCG(1, 1)).NormFloat64)
	column, _ := solveBoth(want, b)

	got.SetScale(1e5 * maxNorm(column))
	assert.Greater(t, relativeError(want, got, b), got.Residual())
	assert.LessOrEqual(t, relativeError(want, got, b), 1e5*got.Residual())
	got.SetScale(math.Inf(1))
	assert.LessOrEqual(t, relativeError(want, got, b), roughest)
}
