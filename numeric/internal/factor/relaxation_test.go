package factor

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

func TestRelaxationIsWithinItsResidual(t *testing.T) {
	const rounding = 16 * ulp // in the direct solution
	for name, s := range shapes() {
		t.Run(name, func(t *testing.T) {
			n, direct := s.Len(), sparsePlan(t, s)
			costly := *direct
			costly.factor = 1e12
			want, got := direct.storage(), costly.New()
			random, point := rand.New(rand.NewPCG(1, 1)), constant(n, 0)
			point[n/2] = 1
			var fastest float64
			for i := range n {
				fastest = max(fastest, vec.AbsSum(s.off[s.Start[i]:s.Start[i+1]]))
			}
			for _, share := range []float64{1e6, 1e-9, 1, 0.05} {
				slack := fill(n, func() float64 { return share * fastest * (1 + random.Float64()) })
				require.NoError(t, want.Factor(t.Context(), s.off, slack))
				require.NoError(t, got.Factor(t.Context(), s.off, slack))
				for _, b := range [][]float64{fill(n, random.NormFloat64), point} {
					assert.LessOrEqual(t, relativeError(want, got, b), got.Residual()+rounding, share)
				}
				factor, _ := costly.CostOf(got)
				assert.Equal(t, share > 1e-9, factor < costly.factor, share)
				assert.Equal(t, share > 1e-9, got.Residual() > 0, share)
				assert.Less(t, got.Residual(), 1e-13, share)
			}
		})
	}
}

func TestRelaxationOfZeroAndAfterCancellation(t *testing.T) {
	s := wards(2, 60)
	ctx, cancel := context.WithCancel(t.Context())
	lu := planKrylov(s.Pattern, nil).New()
	require.NoError(t, lu.Factor(ctx, s.off, constant(s.Len(), 100)))
	assert.Nil(t, lu.(*relaxation).lu, "no factors are made")
	column, row := solveBoth(lu, constant(s.Len(), 0))
	assert.Zero(t, maxNorm(slices.Concat(column, row)))
	assert.Less(t, lu.Residual(), 1e-14)
	cancel()
	lu.SolveRow(constant(s.Len(), 1))
	assert.GreaterOrEqual(t, lu.Residual(), 1.0)
}
