package vec

import (
	"math"
	"math/bits"
)

// Lanes is the number of elements in a block.
//
// A blocked vector holds its element i at index Lanes+i, between two blocks of
// padding, so its blocks are numbered from 1. The functions that take a list of
// blocks write only those, and do not check the list: it must lie within the
// vectors.
const Lanes = 8

// BlockedLen returns the length of a blocked vector of n elements.
func BlockedLen(n int) int { return (n+Lanes-1)/Lanes*Lanes + 2*Lanes }

// Diagonals is the pattern of a sparse matrix that multiplies blocked vectors.
// Each block of rows is stored as short pieces of diagonals, so that a product
// needs no gather: a move in a lattice of states shifts whole runs of them alike.
// A pattern with no such runs is stored by single entries.
type Diagonals struct {
	pieces
	coefs int
	// If single, start is by index and not by block, and the coefficients are in order.
	single bool
	length int
}

// The pieces of block b are start[b] to start[b+1], and piece p multiplies the
// elements from index source[p] on by the coefficients from at[p] on.
type pieces struct {
	start, source, at []int32
	// The pieces of block b go on through run[b] blocks, which have no others. The
	// assembly then needs few indices and branches.
	run []uint8
}

// wideBlocks is the shortest run that the assembly makes use of.
const wideBlocks = 4

// findRuns sets run from the rest.
func (m *pieces) findRuns() {
	m.run = make([]uint8, len(m.start))
	run := 1
	for b := len(m.start) - 3; b >= 0; b-- {
		count := m.start[b+1] - m.start[b]
		goOn := m.start[b+2]-m.start[b+1] == count
		for p := m.start[b]; p < m.start[b+1] && goOn; p++ {
			goOn = m.source[p+count] == m.source[p]+Lanes
		}
		if run++; !goOn {
			run = 1
		}
		m.run[b] = uint8(min(run, math.MaxUint8))
	}
}

// mostCoefficients returns the number above which single entries are stored. Padding
// costs nothing in a small matrix, and most in one that no cache holds.
func mostCoefficients(entries int) int {
	const small, cached = 1 << 16, 1 << 21
	return min(max(small, min(4*entries, cached), 2*entries), 1<<30)
}

// NewDiagonals returns the pattern with the given entries, as row and column,
// and the place of each among its coefficients. It runs through entries twice.
func NewDiagonals(n int, entries func(yield func(row, column int32))) (*Diagonals, []int32) {
	length := BlockedLen(n)
	rows := make([]int32, length+2)
	entries(func(row, _ int32) { rows[Lanes+row+2]++ })
	for i := range length + 1 {
		rows[i+1] += rows[i]
	}
	count := rows[length+1]
	Reserve(4 * (4*int64(count) + int64(length)))
	columns, places := make([]int32, count), make([]int32, 0, count)
	entries(func(row, column int32) {
		next := &rows[Lanes+row+1]
		columns[*next], places = Lanes+column, append(places, *next)
		*next++
	})

	m := &Diagonals{pieces: pieces{start: make([]int32, length/Lanes+1)}, length: length}
	moved := make([]int32, count)
	pieceAt := make([]int32, length) // by source, and 1 too high
	for i := range int32(length) {
		block, lane := i/Lanes, i%Lanes
		for e := rows[i]; e < rows[i+1]; e++ {
			source := columns[e] - lane
			if pieceAt[source] <= m.start[block] {
				m.source, m.at = append(m.source, source), append(m.at, int32(m.coefs))
				m.coefs += Lanes
				pieceAt[source] = int32(len(m.source))
			}
			moved[e] = (pieceAt[source]-1)*Lanes + lane
		}
		m.start[block+1] = int32(len(m.source))
		if m.Len() > mostCoefficients(int(count)) {
			return &Diagonals{pieces: pieces{start: rows[:length+1], source: columns}, coefs: len(columns), single: true, length: length}, places
		}
	}
	for e, place := range places {
		places[e] = moved[place]
	}
	m.findRuns()
	return m, places
}

// Len returns the number of coefficients.
func (m *Diagonals) Len() int { return m.coefs }

// Pack returns the same matrices, one for each set of coefficients, with the pieces
// that are equal in all of them stored once. If that saves little it returns its
// arguments. Rates repeat from one run of states to the next, and the products with a
// large matrix wait for its coefficients.
func (m *Diagonals) Pack(sets ...[]float64) (*Diagonals, [][]float64) {
	if m.single {
		return m, sets
	}
	packed := *m
	packed.at, packed.coefs = make([]int32, len(m.at)), 0
	values := make([][]float64, len(sets))
	// The last piece with each hash is remembered, 1 too high.
	width := min(bits.Len(uint(len(m.at))), 16)
	recent := make([]int32, 1<<width)
	for p, at := range m.at {
		var hash uint64
		for _, coefs := range sets {
			for _, a := range block(coefs, at) {
				hash = (hash>>29 ^ hash ^ math.Float64bits(a)) * 0x9e3779b97f4a7c15
			}
		}
		last := &recent[hash>>(64-width)]
		known := *last > 0
		for i, coefs := range sets {
			known = known && *block(values[i], *last-1) == *block(coefs, at)
		}
		if !known {
			if packed.coefs > m.coefs/2 {
				return m, sets
			}
			for i, coefs := range sets {
				values[i] = append(values[i], block(coefs, at)[:]...)
			}
			*last, packed.coefs = int32(packed.coefs)+1, packed.coefs+Lanes
		}
		packed.at[p] = *last - 1
	}
	return &packed, values
}

// Cost returns the rough time in nanoseconds of a product, for each block.
func (m *Diagonals) Cost() float64 {
	each := 0.7
	if m.single {
		each = 1.2
	}
	return 1 + each*float64(len(m.source))/float64(m.length/Lanes-2)
}

// Product sets dst = keep·base + gain·M x on some blocks, where M has the given
// coefficients. dst may be base.
func (m *Diagonals) Product(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks []int32) {
	dst, base, x, coefs = dst[:m.length], base[:m.length], x[:m.length], coefs[:m.Len()]
	if !m.single {
		product(dst, keep, base, gain, coefs, x, blocks, &m.pieces)
		return
	}
	for _, b := range blocks {
		for i := Lanes * b; i < Lanes*(b+1); i++ {
			var sum float64
			source := m.source[m.start[i]:m.start[i+1]]
			for e, a := range coefs[m.start[i]:][:len(source)] {
				sum += a * x[source[e]]
			}
			dst[i] = normal(keep*base[i] + gain*sum)
		}
	}
}

// CombineBlocks is [Combine] on some blocks. There must be a coefficient.
func CombineBlocks(dst, coefs []float64, xs [][]float64, blocks []int32) {
	_ = xs[len(coefs)-1]
	combineBlocks(dst, coefs, xs, blocks)
}

// CombineBlocksTwice is [CombineBlocks] for two sets of as many coefficients, in one
// pass over the xs. Neither dst may be one of those.
func CombineBlocksTwice(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32) {
	_ = xs[len(coefs)-1]
	combineBlocksTwice(dst, coefs, dst2, coefs2[:len(coefs)], xs, blocks)
}

// AbsDotBlocks is [AbsDot] on some blocks.
func AbsDotBlocks(x, y []float64, blocks []int32) float64 {
	return absDotBlocks(x, y[:len(x)], blocks)
}

// BlockMasses returns the [AbsSum] of each block, in the memory of dst.
func BlockMasses(dst, x []float64) []float64 {
	for dst = dst[:0]; len(x) >= Lanes; x = x[Lanes:] {
		b := block(x, 0)
		dst = append(dst, (math.Abs(b[0])+math.Abs(b[1]))+(math.Abs(b[2])+math.Abs(b[3]))+
			((math.Abs(b[4])+math.Abs(b[5]))+(math.Abs(b[6])+math.Abs(b[7]))))
	}
	return dst
}

// DotBlocks is [Dot] on some blocks.
func DotBlocks(x, y []float64, blocks []int32) float64 { return dotBlocks(x, y[:len(x)], blocks) }
