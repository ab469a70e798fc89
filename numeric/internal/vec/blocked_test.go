package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func blocked(x []float64) []float64 {
	padded := make([]float64, BlockedLen(len(x)))
	copy(padded[Lanes:], x)
	return padded
}

// someBlocks returns most of them: the first half in order, and the rest in none.
func someBlocks(random *rand.Rand, n int) (blocks []int32) {
	for b := range int32(n+Lanes-1) / Lanes {
		if random.IntN(6) > 0 {
			blocks = append(blocks, b+1)
		}
	}
	rest := blocks[len(blocks)/2:]
	random.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	return blocks
}

// onBlocks returns x with the elements of y in some blocks.
func onBlocks(x, y []float64, blocks []int32) []float64 {
	x = slices.Clone(x)
	for _, b := range blocks {
		*block(x, Lanes*b) = *block(y, Lanes*b)
	}
	return x
}

func TestDiagonals(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{1, 2, 7, 8, 9, 64, 301, 20000} {
		for _, lattice := range []bool{true, false} {
			var entries [][2]int32
			for i := range n {
				for _, j := range []int{i - 17, i, i + 1} {
					if !lattice {
						j = random.IntN(n)
					}
					if e := [2]int32{int32(i), int32(j)}; j >= 0 && j < n && !slices.Contains(entries[max(len(entries)-2, 0):], e) {
						entries = append(entries, e)
					}
				}
			}
			if n != 301 { // the order of the entries is that of the pieces
				random.Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
			}
			m, places := NewDiagonals(n, func(yield func(row, column int32)) {
				for _, e := range entries {
					yield(e[0], e[1])
				}
			})
			assert.Equal(t, !lattice && n == 20000, m.single, "only a large matrix with no runs is stored by entries")
			if n == 301 {
				assert.Equal(t, lattice, slices.Max(m.run) >= wideBlocks)
			}

			x, base, coefs := blocked(integers(random, n)), blocked(integers(random, n)), make([]float64, m.Len())
			want := make([]float64, len(x))
			Scale(want, 3, base)
			for e, a := range integers(random, len(entries)) {
				coefs[places[e]] = a
				want[Lanes+entries[e][0]] -= 2 * a * x[Lanes+entries[e][1]]
			}
			blocks := someBlocks(random, n)
			versions := []func([]float64){func(dst []float64) { m.Product(dst, 3, dst, -2, coefs, x, blocks) }}
			if !m.single {
				versions = append(versions, func(dst []float64) { productGo(dst, 3, dst, -2, coefs, x, blocks, &m.pieces) })
			}
			agree(t, base, onBlocks(base, want, blocks), versions...)
		}
	}
}

// The assembly has a loop for each small number of diagonals, and one for the rest.
func TestBands(t *testing.T) {
	const n = 2500
	random := rand.New(rand.NewPCG(9, 10))
	for diagonals := 1; diagonals <= 10; diagonals++ {
		m, _ := NewDiagonals(n, func(yield func(row, column int32)) {
			for i := range int32(n) {
				for d := range int32(diagonals) {
					if j := i + 11*d - 30; j >= 0 && j < n {
						yield(i, j)
					}
				}
			}
		})
		x, base, coefs := blocked(integers(random, n)), blocked(integers(random, n)), integers(random, m.Len())
		all := make([]int32, BlockedLen(n)/Lanes-2)
		for i := range all {
			all[i] = int32(i + 1)
		}
		for _, blocks := range [][]int32{all, all[:100], someBlocks(random, n), nil} {
			want, got := make([]float64, len(x)), make([]float64, len(x))
			productGo(want, 3, base, -2, coefs, x, blocks, &m.pieces)
			m.Product(got, 3, base, -2, coefs, x, blocks)
			require.Equal(t, want, got, "%d diagonals", diagonals)
		}
	}
}

func TestPack(t *testing.T) {
	const n = 4000
	random := rand.New(rand.NewPCG(7, 8))
	m, places := NewDiagonals(n, func(yield func(row, column int32)) {
		for i := range int32(n - 3) {
			yield(i, i+3)
		}
	})
	x, blocks := blocked(integers(random, n)), someBlocks(random, n)
	for _, period := range []int{8, 24, 88, n} {
		coefs, rates := make([]float64, m.Len()), integers(random, period)
		for e, place := range places {
			coefs[place] = rates[e%period]
		}
		// Pieces that are equal in the first set are not so in the second.
		sets := [][]float64{slices.Repeat([]float64{2}, m.Len()), coefs}
		packed, values := m.Pack(sets...)
		for i, coefs := range sets {
			assert.Equal(t, period < n, len(values[i]) < n/10)
			want, got := make([]float64, len(x)), make([]float64, len(x))
			m.Product(want, 0, x, 1, coefs, x, blocks)
			packed.Product(got, 0, x, 1, values[i], x, blocks)
			assert.Equal(t, want, got)
		}
	}
}

func TestBlocks(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for n := 1; n < 300; n += 7 {
		x, y, blocks := blocked(integers(random, n)), blocked(integers(random, n)), someBlocks(random, n)
		want := slices.Clone(y)
		Axpy(-2, x, want)
		agree(t, y, onBlocks(y, want, blocks),
			func(y []float64) { CombineBlocks(y, []float64{-2, 1}, [][]float64{x, y}, blocks) },
			func(y []float64) { combineBlocksGo(y, []float64{-2, 1}, [][]float64{x, y}, blocks) })
		for _, twice := range []func(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32){CombineBlocksTwice, combineBlocksTwiceGo} {
			first, second := slices.Clone(x), slices.Clone(y)
			twice(first, []float64{-2, 1}, second, []float64{1, 0}, [][]float64{x, y}, blocks)
			require.Equal(t, [][]float64{onBlocks(x, want, blocks), onBlocks(y, x, blocks)}, [][]float64{first, second})
		}
		masses := BlockMasses(nil, x)
		require.Len(t, masses, len(x)/Lanes)
		for b, mass := range masses {
			require.Equal(t, AbsSum(x[b*Lanes:][:Lanes]), mass)
		}
		part := onBlocks(make([]float64, len(x)), x, blocks)
		require.Equal(t, []float64{AbsDot(part, y), AbsDot(part, y)}, []float64{AbsDotBlocks(x, y, blocks), absDotBlocksGo(x, y, blocks)})
		require.Equal(t, []float64{Dot(part, y), Dot(part, y)}, []float64{DotBlocks(x, y, blocks), dotBlocksGo(x, y, blocks)})
	}
}

func TestProductLeavesNoSubnormals(t *testing.T) {
	const n = 400
	m, _ := NewDiagonals(n, func(func(row, column int32)) {})
	x := blocked(slices.Repeat([]float64{math.Ldexp(1, -1020)}, n))
	var blocks []int32
	for b := range int32(n / Lanes) {
		blocks = append(blocks, b+1)
	}
	m.Product(x, 1e-3, x, 0, nil, x, blocks)
	assert.Zero(t, AbsSum(x))
}

func TestCrewDoesEachPartOnce(t *testing.T) {
	var crew Crew
	var counts [MostParts]int // not atomic: Do has to order the writes
	var want [MostParts]int
	for round := range 2000 {
		parts := 2 + round%(MostParts-1)
		crew.Do(parts, func(part int) {
			counts[part]++
		})
		for part := range parts {
			want[part]++
		}
		require.Equal(t, want, counts)
		if round%500 == 0 { // the workers end, and have to start again
			require.Eventually(t, func() bool { return !crew.running[1].Load() }, time.Minute, idling)
		}
	}
}
