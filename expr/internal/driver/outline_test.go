package driver_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/internal/driver"
	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
)

// staffing returns the drivers min(n, staff) for n from 1 to size.
func staffing(t testing.TB, size int, staff string) *driver.Program {
	t.Helper()
	b, scope, roots := new(graph.Builder), clock{graph.NewTime("t")}, make([]*graph.Node, size)
	for i := range roots {
		n, errs := syntax.Lower(b, scope, fmt.Sprintf("min(%d, %s)", i+1, staff))
		require.Empty(t, errs)
		roots[i] = n
	}
	return driver.Compile(roots, nil)
}

func TestManyStepsBreakOnlyWhereADriverJumps(t *testing.T) {
	p := staffing(t, 40, "10*floor(t)")
	_, breaks := walk(t, p, 0.5, 100, 100)
	assert.Equal(t, []float64{1, 2, 3, 4}, breaks)
	assert.True(t, p.Reach(1, 100).Constant)
	assert.False(t, staffing(t, 40, "10*t").Reach(1.01, 100).Constant)

	values := make([]float64, 40)
	for _, theta := range []float64{1.2, 1.7, 3.1, 1.2, 2} {
		require.NoError(t, p.Taylor(values, theta, 0))
		for i, x := range values {
			require.Equal(t, min(float64(i+1), 10*float64(int(theta))), x)
		}
	}
}

func BenchmarkReachInSteps(b *testing.B) {
	p, from := staffing(b, 4000, "ceil(100*mod(floor(4*t), 30))"), 0.0
	for b.Loop() {
		from = p.Reach(from, 1e9).End
	}
}
