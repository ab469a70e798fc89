package table

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/interp"

	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

func tabulate(s spec.Table, period float64, xs, ys []float64) (*Table, error) {
	points := make([]point, len(xs))
	for i := range xs {
		points[i] = point{x: xs[i], y: ys[i]}
	}
	s.Name.Value = "f"
	sortPoints(points)
	return build(s, "f", points, period)
}

func must(t *testing.T, s spec.Table, period float64, xs, ys []float64) *Table {
	t.Helper()
	table, err := tabulate(s, period, xs, ys)
	require.NoError(t, err)
	return table
}

func taylor(t *testing.T, table *Table, x float64, side int) ([]float64, int) {
	t.Helper()
	c := []float64{9, 9, 9, 9, 9}
	smooth, err := table.Taylor(c, x, side)
	require.NoError(t, err)
	return c, smooth
}

func value(t *testing.T, table *Table, x float64) float64 {
	t.Helper()
	v, err := table.At(x)
	require.NoError(t, err)
	return v
}

func randomRows(rng *rand.Rand, n int) (xs, ys []float64) {
	x := rng.NormFloat64()
	for range n {
		x += 0.2 + rng.Float64()
		xs, ys = append(xs, x), append(ys, rng.NormFloat64())
	}
	return xs, ys
}

func TestSidesOfAKnot(t *testing.T) {
	xs, ys := []float64{0, 1, 3, 4}, []float64{2, 4, 4, 1}
	step, linear := spec.Table{Interpolate: spec.Step}, spec.Table{Interpolate: spec.Linear}
	held := spec.Table{Interpolate: spec.Linear, Hold: true}
	for _, c := range []struct {
		spec        spec.Table
		period, x   float64
		left, right [2]float64
		smooth      int
	}{
		{step, 0, 0.5, [2]float64{2}, [2]float64{2}, 5},
		{step, 0, 1, [2]float64{2}, [2]float64{4}, 0},
		{step, 0, 3, [2]float64{4}, [2]float64{4}, 5},
		{step, 0, 4, [2]float64{4}, [2]float64{1}, 0},
		{step, 6, -6, [2]float64{1}, [2]float64{2}, 0},
		{linear, 0, 0, [2]float64{2, 2}, [2]float64{2, 2}, 5},
		{linear, 0, 1, [2]float64{4, 2}, [2]float64{4, 0}, 1},
		{linear, 0, 4, [2]float64{1, -3}, [2]float64{1, -3}, 5},
		{linear, 6, 11, [2]float64{1.5, 0.5}, [2]float64{1.5, 0.5}, 5},
		{linear, 6, 12, [2]float64{2, 0.5}, [2]float64{2, 2}, 1},
		{held, 0, -1, [2]float64{2}, [2]float64{2}, 5},
		{held, 0, 0, [2]float64{2}, [2]float64{2, 2}, 1},
		{held, 0, 4, [2]float64{1, -3}, [2]float64{1}, 1},
		{held, 0, 1e300, [2]float64{1}, [2]float64{1}, 5},
	} {
		table := must(t, c.spec, c.period, xs, ys)
		for side, want := range map[int][2]float64{-1: c.left, 1: c.right} {
			got, smooth := taylor(t, table, c.x, side)
			assert.Equal(t, []float64{want[0], want[1], 0, 0, 0}, got, "%+v", c)
			assert.Equal(t, c.smooth, smooth, "%+v", c)
		}
	}
}

func TestRoundingDoesNotMissAKnot(t *testing.T) {
	var xs, ys []float64
	for i := range 10 {
		xs, ys = append(xs, float64(i)/10), append(ys, float64(i))
	}
	table := must(t, spec.Table{Interpolate: spec.Step}, 1, xs, ys)
	for _, start := range []int{-50, 1e9} {
		for clock := start; clock < start+100; clock++ {
			x := 0.1 * float64(clock)
			require.Equal(t, float64((clock+100)%10), value(t, table, x), x)
			require.InDelta(t, x+0.1, table.Next(x, 1), 1e-6)
			require.InDelta(t, x-0.1, table.Next(x, -1), 1e-6)
		}
	}
	assert.Equal(t, 2.0, value(t, table, 0.3-1e-13))
}

func TestRange(t *testing.T) {
	table := must(t, spec.Table{Interpolate: spec.Step}, 0, []float64{0, 0.3}, []float64{5, 6})
	assert.Equal(t, 6.0, value(t, table, math.Nextafter(0.3, 1)))
	assert.Equal(t, 5.0, value(t, table, -5e-17))
	for _, x := range []float64{-0.01, 0.31} {
		_, err := table.At(x)
		require.ErrorContains(t, err, "outside its range 0 to 0.3")
	}
	_, err := table.At(math.NaN())
	require.ErrorContains(t, err, "NaN")
	assert.Equal(t, []float64{0, 0.3, math.Inf(1), 0.3, math.Inf(-1)},
		[]float64{table.Next(-7, 1), table.Next(0, 1), table.Next(0.3, 1), table.Next(7, -1), table.Next(0, -1)})
}

func TestNothingIsAssumedBetweenRows(t *testing.T) {
	table := must(t, spec.Table{}, 0, []float64{0, 1}, []float64{5, 6})
	assert.Equal(t, 6.0, value(t, table, 1))
	_, err := table.At(0.5)
	assert.ErrorContains(t, err, "interpolate: step, linear or spline")
}

func TestSplineAgreesWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 4; n < 20; n++ {
		xs, ys := randomRows(rng, n)
		var want interp.NotAKnotCubic
		require.NoError(t, want.Fit(xs, ys))
		table := must(t, spec.Table{Interpolate: spec.Spline}, 0, xs, ys)
		for range 20 {
			x := xs[0] + rng.Float64()*(xs[n-1]-xs[0])
			c, _ := taylor(t, table, x, 1)
			require.InDeltaSlice(t, []float64{want.Predict(x), want.PredictDerivative(x)}, c[:2], 1e-11)
		}
	}
}

func TestSplineThroughThreePointsIsAParabola(t *testing.T) {
	c, _ := taylor(t, must(t, spec.Table{Interpolate: spec.Spline}, 0, []float64{0, 1, 4}, []float64{0, 1, 16}), 3, 1)
	assert.InDeltaSlice(t, []float64{9, 6, 1, 0, 0}, c, 1e-14)
}

func TestPeriodicSplineJoinsTwiceDifferentiably(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := 1; n < 12; n++ {
		xs, ys := randomRows(rng, n)
		period := xs[n-1] - xs[0] + 0.7
		table := must(t, spec.Table{Interpolate: spec.Spline}, period, xs, ys)
		for i, x := range xs {
			before, _ := taylor(t, table, x-1e-10, 1)
			after, smooth := taylor(t, table, x+3*period, 1)
			require.InDeltaSlice(t, before[:3], after[:3], 1e-6)
			require.Equal(t, ys[i], after[0])
			require.True(t, smooth == 3 || n == 1)
		}
	}
}

func TestFourierRecoversWavesFromSeveralPeriods(t *testing.T) {
	const omega = 2 * math.Pi / 24
	var xs, ys []float64
	for hour := range 72 {
		x := float64(hour)
		// The seventh harmonic is orthogonal to those fitted.
		xs, ys = append(xs, x), append(ys, 5+3*math.Sin(2*omega*x+1)+math.Cos(7*omega*x))
	}
	table := must(t, spec.Table{Interpolate: spec.Fourier}, 24, xs, ys)
	got, smooth := taylor(t, table, 100.5, 1)
	got[0] -= 5
	for k := range got {
		want := 3 * math.Pow(2*omega, float64(k)) * math.Sin(2*omega*100.5+1+float64(k)*math.Pi/2) / math.Gamma(float64(k+1))
		assert.InDelta(t, want, got[k], 1e-13)
	}
	assert.Equal(t, 5, smooth)
	assert.InDelta(t, 1/(3*omega), table.Scale(), 1e-15)
	assert.Equal(t, math.Inf(1), table.Next(0, 1))
}

func TestBoundsAreTight(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 400 {
		s := spec.Table{Interpolate: spec.Step + spec.Interpolation(trial%4), Hold: trial%8 < 3}
		xs, ys := randomRows(rng, 3+rng.IntN(12))
		period := xs[len(xs)-1] - xs[0] + 0.5
		if s.Hold {
			period = 0
		}
		table := must(t, s, period, xs, ys)
		lo, width := 5*rng.NormFloat64(), 12*math.Pow(rng.Float64(), 3)
		seen := interval{math.Inf(1), math.Inf(-1)}
		for k := range 2001 {
			v, _ := table.At(lo + width*float64(k)/2000)
			seen = seen.hull(interval{v, v})
		}
		least, most := table.Bounds(lo, lo+width)
		require.True(t, least <= seen.lo+1e-12 && seen.hi <= most+1e-12, "trial %d", trial)
		if s.Interpolate != spec.Fourier {
			require.InDeltaSlice(t, []float64{seen.lo, seen.hi}, []float64{least, most}, 0.01*width+1e-12, "trial %d", trial)
		}
		all, _ := table.Bounds(math.Inf(-1), math.Inf(1))
		require.LessOrEqual(t, all, least+1e-12)
	}
}

func TestRowsThatCannotMakeATable(t *testing.T) {
	step, fourier := spec.Table{Interpolate: spec.Step}, spec.Table{Interpolate: spec.Fourier, Harmonics: 2}
	for _, c := range []struct {
		spec   spec.Table
		xs, ys []float64
		want   string
	}{
		{step, []float64{1, 0, 1}, []float64{1, 2, 3}, "one row for each x"},
		{step, []float64{0, 25}, []float64{1, 2}, "more than the period"},
		{step, []float64{0, 24}, []float64{1, 2}, "one period later"},
		{fourier, []float64{0, 6, 12}, []float64{1, 2, 3}, "at least 5 rows"},
		{fourier, []float64{8, 9, 10, 11, 12}, []float64{1, 2, 3, 4, 5}, "gaps"},
		{spec.Table{Interpolate: spec.Linear}, []float64{0, 1}, []float64{-1e308, 1e308}, "too large"},
	} {
		_, err := tabulate(c.spec, 24, c.xs, c.ys)
		assert.ErrorContains(t, err, c.want)
	}
}

func BenchmarkTaylor(b *testing.B) {
	xs, ys := randomRows(rand.New(rand.NewPCG(4, 4)), 1000)
	table, err := tabulate(spec.Table{Interpolate: spec.Spline}, 2000, xs, ys)
	require.NoError(b, err)
	var c [8]float64
	b.ReportAllocs()
	for x := 0.0; b.Loop(); x += 0.37 {
		_, _ = table.Taylor(c[:], x, 1)
	}
}
