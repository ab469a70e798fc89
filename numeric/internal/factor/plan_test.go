package factor

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnalyzeChoosesByStructure(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for kind, s := range map[string]system{
		"tridiagonal": callCentre(500),
		"banded":      band(random, 1000, 3, 2, 1, 1),
		"dense":       band(random, 200, 200, 200, 1, 1),
		"sparse":      wards(2, 100),
		"Krylov":      tandem(8, 4, 0.5, oneServer),
	} {
		plan, err := Analyze(t.Context(), s.Pattern, 0)
		require.NoError(t, err)
		assert.Equal(t, kind, plan.Kind())
	}
}

func TestAnalyzeKeepsToTheMemoryLimit(t *testing.T) {
	s := wards(3, 25)
	free, err := Analyze(t.Context(), s.Pattern, 0)
	require.NoError(t, err)
	tight, err := Analyze(t.Context(), s.Pattern, free.Bytes()/2)
	require.NoError(t, err)
	assert.Equal(t, []string{"sparse", "Krylov"}, []string{free.Kind(), tight.Kind()})
	cramped, err := Analyze(t.Context(), s.Pattern, free.Bytes()+1)
	require.NoError(t, err)
	assert.Equal(t, "Krylov", cramped.Kind(), "the caller needs room too")
	_, err = Analyze(t.Context(), s.Pattern, 1e6)
	require.ErrorContains(t, err, "past the limit of 1 MB: raise the limit")
}

func TestKrylovHasARescueOnlyIfThatFits(t *testing.T) {
	s := tandem(8, 4, 0.5, oneServer)
	for limit, rescued := range map[int64]bool{1e9: false, 1e11: true} {
		plan, err := Analyze(t.Context(), s.Pattern, limit)
		require.NoError(t, err)
		assert.Equal(t, rescued, plan.storage().(*krylov).rescue != nil)
		assert.Equal(t, rescued, plan.Bytes() > 1e9)
	}
}

func TestBytesCoversTheStorage(t *testing.T) {
	for _, plan := range append(directPlans(t, callCentre(1000)), sparsePlan(t, wards(2, 150))) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		plan.storage()
		runtime.ReadMemStats(&after)
		assert.InEpsilon(t, plan.Bytes(), after.TotalAlloc-before.TotalAlloc, 0.25, plan.Kind())
	}
}

// Nested dissection of a planar mesh fills in c·n·log₂n entries of each factor;
// George's ordering of a square mesh has c = 31/8.
func TestDissectionNeedsNoCoordinates(t *testing.T) {
	const side = 150
	s := wards(2, side)
	for name, s := range map[string]system{
		"in order": s,
		"shuffled": s.shuffled(rand.New(rand.NewPCG(1, 1))),
		"reset":    s.withReset(),
		"flushed":  s.with(func(i int, move func(int, float64)) { move(i-i%side, 1) }),
	} {
		n := float64(s.Len())
		c := float64(sparsePlan(t, s).storage().(*multifrontal).fill) / (n * math.Log2(n))
		assert.Less(t, c, 31.0/8, name)
	}
}
