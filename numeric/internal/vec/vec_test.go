package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// integers are added and multiplied exactly, so every version must agree to the bit.
func integers(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(random.IntN(19) - 9)
	}
	return x
}

func uniform(random *rand.Rand, n int, scale float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = scale * random.Float64()
	}
	return x
}

// agree runs the chosen and the portable version on copies of x, between guards
// that neither may touch.
func agree(t *testing.T, x, want []float64, versions ...func(x []float64)) {
	t.Helper()
	guard := slices.Repeat([]float64{0.5}, 5)
	for i, version := range versions {
		padded := slices.Concat(guard, x, guard)
		version(padded[len(guard):][:len(x)])
		require.True(t, floats.EqualApprox(slices.Concat(guard, want, guard), padded, 1e-14), "version %d, length %d", i, len(x))
	}
}

func TestVectors(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := range 300 {
		x, y, z := integers(random, n), integers(random, n), integers(random, n)
		require.Equal(t, []float64{floats.Dot(x, y), floats.Dot(x, y)}, []float64{Dot(x, y), dotGo(x, y)})
		require.Equal(t, []float64{floats.Sum(x), floats.Sum(x)}, []float64{Sum(x), sumGo(x)})
		want := floats.AddScaledTo(make([]float64, n), y, 3, x)
		agree(t, y, want, func(y []float64) { Axpy(3, x, y) }, func(y []float64) { axpyGo(3, x, y) })
		floats.AddScaled(want, -2, z)
		coefs := []float64{3, -2, 1}
		agree(t, y, want,
			func(y []float64) { Combine(y, coefs, [][]float64{x, z, y}) },
			func(y []float64) { combineGo(y, coefs, [][]float64{x, z, y}) })
		agree(t, y, make([]float64, n), func(y []float64) { Combine(y, nil, nil) })
		agree(t, y, floats.ScaleTo(want, 3, x), func(y []float64) { Scale(y, 3, x) }, func(y []float64) { scaleGo(y, 3, x) })
		if n > 0 {
			want = append(floats.ScaleTo(want[1:], 3, x[1:]), x[n-1])
			agree(t, x, want, func(x []float64) { Scale(x, 3, x[1:]) }, func(x []float64) { scaleGo(x, 3, x[1:]) })
		}
	}
}

func TestNorms(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for n := 2; n < 70; n++ {
		x, y := integers(random, n), integers(random, n)
		want := floats.Norm(floats.MulTo(make([]float64, n), x, y), 1)
		require.Equal(t, []float64{want, want}, []float64{AbsDot(x, y), absDotGo(x, y)})
		require.Equal(t, []float64{floats.Norm(x, 1), floats.Norm(x, 1)}, []float64{AbsSum(x), absSumGo(x)})
		for at := range n {
			x := slices.Clone(x)
			x[(at+8)%n] = math.NaN()
			x[at], x[(at+1)%n] = -30, 20
			for _, version := range []func([]float64) (lo, hi float64){Extremes, extremesGo} {
				lo, hi := version(x)
				require.Equal(t, []float64{-30, 20}, []float64{lo, hi}, "length %d, at %d", n, at)
			}
			require.Equal(t, []float64{50, 30}, []float64{Span(x), MaxAbs(x)})
		}
	}
}

func TestUpdate(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 600 {
		m, n, k := 1+random.IntN(14), 1+random.IntN(40), 1+random.IntN(10)
		if trial%50 == 0 {
			n, k = n+400, k+260
		}
		lda, ldb, ldc := m+random.IntN(3), n+random.IntN(3), n+random.IntN(3)
		a, b, c := integers(random, k*lda), integers(random, k*ldb), integers(random, m*ldc)
		var product mat.Dense
		product.Mul(mat.NewDense(k, lda, a).Slice(0, k, 0, m).T(), mat.NewDense(k, ldb, b).Slice(0, k, 0, n))
		want := slices.Clone(c)
		for i := range m {
			floats.Add(want[i*ldc:][:n], product.RawRowView(i))
		}
		agree(t, c, want,
			func(c []float64) { Update(m, n, k, a, lda, b, ldb, c, ldc) },
			func(c []float64) { updateGo(m, n, k, a, lda, b, ldb, c, ldc) })
	}
}

func TestUpdateInPiecesIsIdentical(t *testing.T) {
	const n, k = 45, 150
	random := rand.New(rand.NewPCG(3, 3))
	a, b, c := uniform(random, k*n, 1), uniform(random, k*n, 1), uniform(random, n*n, 1)
	whole := slices.Clone(c)
	Update(n, n, k, a, n, b, n, whole, n)
	for cut := range n {
		pieces := slices.Clone(c)
		Update(cut, n, k, a, n, b, n, pieces, n)
		Update(n-cut, cut, k, a[cut:], n, b, n, pieces[cut*n:], n)
		Update(n-cut, n-cut, k, a[cut:], n, b[cut:], n, pieces[cut*n+cut:], n)
		require.Equal(t, whole, pieces)
	}
}

func TestSweeps(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for m := 1; m < 30; m++ {
		for k := range m + 1 {
			packed, x := uniform(random, Trapezoid(k, m), 1/float64(m)), uniform(random, m, 1)
			upper, rest := mat.NewTriDense(m, mat.Upper, nil), packed
			for i := range m {
				upper.SetTri(i, i, 1)
				for j := i + 1; j < m && i < k; j++ {
					upper.SetTri(i, j, -rest[0])
					rest = rest[1:]
				}
			}
			var row, column mat.VecDense
			require.NoError(t, row.SolveVec(upper.T(), mat.NewVecDense(m, x)))
			require.NoError(t, column.SolveVec(upper, mat.NewVecDense(m, x)))
			agree(t, x, row.RawVector().Data, func(x []float64) { Forward(x, packed, k) }, func(x []float64) { forwardGo(x, packed, k) })
			agree(t, x, column.RawVector().Data, func(x []float64) { Backward(x, packed, k) }, func(x []float64) { backwardGo(x, packed, k) })
		}
	}
}

func TestSubnormalsSurviveOutsideTheKernels(t *testing.T) {
	const n = 64
	x, zeros := slices.Repeat([]float64{5}, n), make([]float64, n*n)
	Update(1, n, n, zeros, n, zeros, n, x, n)
	Forward(x, zeros, n)
	Backward(x, zeros, n)
	require.Equal(t, uint64(5), math.Float64bits(x[0]*math.SmallestNonzeroFloat64))
}

func TestShortSlicesPanic(t *testing.T) {
	short, long := make([]float64, 3), make([]float64, 4)
	require.Panics(t, func() { Axpy(1, long, short) })
	require.Panics(t, func() { Combine(long, []float64{1}, [][]float64{short}) })
	require.Panics(t, func() { Update(2, 2, 2, long, 2, long, 2, short, 2) })
	require.Panics(t, func() { Forward(long, short, 2) })
	require.Panics(t, func() { Backward(short, long, 4) })
}

func BenchmarkUpdate(b *testing.B) {
	for _, size := range [][3]int{{1, 24, 4}, {24, 24, 8}, {100, 100, 25}, {16, 1000, 500}, {1000, 1000, 500}} {
		m, n, k := size[0], size[1], size[2]
		random := rand.New(rand.NewPCG(1, 1))
		x, y, c := uniform(random, k*n, 1), uniform(random, k*n, 1), uniform(random, m*n, 1)
		for name, version := range map[string]func(int, int, int, []float64, int, []float64, int, []float64, int){"chosen": Update, "portable": updateGo} {
			b.Run(fmt.Sprint(name, size), func(b *testing.B) {
				for b.Loop() {
					version(m, n, k, x, n, y, n, c, n)
				}
				b.ReportMetric(2*float64(m*n*k)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
			})
		}
	}
}

func BenchmarkSweeps(b *testing.B) {
	for _, size := range [][2]int{{3, 12}, {8, 24}, {100, 400}} {
		k, m := size[0], size[1]
		x, packed := make([]float64, m), uniform(rand.New(rand.NewPCG(1, 1)), Trapezoid(k, m), 1)
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			b.SetBytes(int64(16 * len(packed)))
			for b.Loop() {
				Forward(x, packed, k)
				Backward(x, packed, k)
			}
		})
	}
}
