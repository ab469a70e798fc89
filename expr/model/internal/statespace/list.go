package statespace

import (
	"math/bits"
	"slices"
)

// MaxVariables is the most variables that a space may have.
const MaxVariables = 24

// A List holds points, each packed into as few words as its ranges allow. The
// order of the words is the lexicographic order of the points.
type List struct {
	fields []field
	width  int // words to a point
	words  []uint64
}

// A field is the place of a variable in a packed point.
type field struct {
	first       float64
	mask        uint64
	word, shift uint8
}

// NewList returns an empty list of points within the ranges of the variables.
func NewList(variables []Variable) *List {
	l := &List{width: 1}
	free := 64
	for k := range variables {
		size := max(bits.Len64(uint64(variables[k].Count()-1)), 1)
		if size > free {
			l.width, free = l.width+1, 64
		}
		free -= size
		l.fields = append(l.fields, field{variables[k].First, 1<<size - 1, uint8(l.width - 1), uint8(free)})
	}
	return l
}

// Len returns the number of points.
func (l *List) Len() int { return len(l.words) / l.width }

// Bytes returns the size of the points.
func (l *List) Bytes() int { return 8 * len(l.words) }

// Append adds a point at the end.
func (l *List) Append(point []float64) { l.words = l.pack(l.words, point) }

// Point writes the i-th point to point.
func (l *List) Point(i int, point []float64) {
	key := l.key(i)
	for k, f := range l.fields {
		point[k] = f.first + float64(int64(key[f.word]>>(f.shift&63)&f.mask))
	}
}

func (l *List) key(i int) []uint64 { return l.words[i*l.width : (i+1)*l.width] }

// pack appends the words of a point to dst.
func (l *List) pack(dst []uint64, point []float64) []uint64 {
	var word uint64
	var at uint8
	for k, f := range l.fields {
		if f.word != at {
			dst, word, at = append(dst, word), 0, f.word
		}
		word |= uint64(int64(point[k]-f.first)) << (f.shift & 63)
	}
	return append(dst, word)
}

// search finds a point in a sorted list by exponential search from near. A rule
// takes neighbouring states to neighbouring states, so this costs a few steps
// where bisection would miss the cache twenty times.
func (l *List) search(point []float64, near int) (int, bool) {
	var buffer [4]uint64
	key, n := l.pack(buffer[:0], point), l.Len()
	before := func(i int) bool {
		if first := l.words[i*l.width]; first != key[0] || l.width == 1 {
			return first < key[0]
		}
		return slices.Compare(l.key(i), key) < 0
	}
	lo, hi := min(near, n), min(near, n) // those below lo are before the point, and those from hi on are not
	for step := 1; hi < n && before(hi); step *= 2 {
		lo, hi = hi+1, min(hi+step, n)
	}
	for step := 1; lo > 0 && !before(lo-1); step *= 2 {
		lo, hi = max(lo-step, 0), lo-1
	}
	for lo < hi {
		if middle := (lo + hi) / 2; before(middle) {
			lo = middle + 1
		} else {
			hi = middle
		}
	}
	return lo, lo < n && slices.Equal(l.key(lo), key)
}

// sort puts the points in order.
func (l *List) sort() {
	if l.width == 1 {
		slices.Sort(l.words)
		return
	}
	keys := slices.Collect(slices.Chunk(l.words, l.width))
	slices.SortFunc(keys, slices.Compare)
	l.words = slices.Concat(keys...)
}
