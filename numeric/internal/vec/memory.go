package vec

import "unsafe"

// Touching fresh memory a small page at a time can take longer than the
// arithmetic that fills it, above all in a virtual machine. One huge page costs
// as much as a few dozen small ones, so they are asked for early.
const (
	hugePage  = 2 << 20
	worthHuge = 256 << 10 // bytes
)

// Make returns n zeros, on huge pages if they are many. See [Recover] for too many.
func Make[T any](n int) []T {
	size := int(unsafe.Sizeof(*new(T)))
	if n*size < worthHuge {
		return make([]T, n)
	}
	Reserve(int64(n) * int64(size))
	// A huge page has to be aligned, and is of use only if it is whole.
	padding := 0
	if n*size < 8*hugePage {
		padding = (hugePage+(-n*size&(hugePage-1)))/size + 2
	}
	x := make([]T, n+padding)
	start := unsafe.Pointer(unsafe.SliceData(x))
	askForHugePages(start, len(x)*size)
	skip := min(padding, (int(-uintptr(start)%hugePage)+size-1)/size)
	return x[skip:][:n:n]
}

// An Arena makes vectors that are to be let go of together, so that short ones
// too can share huge pages. The zero value is ready for one goroutine to use.
type Arena struct {
	free []float64
	made int // bytes
}

// Vector returns n zeros.
func (a *Arena) Vector(n int) []float64 {
	if a.made += 8 * n; a.made < worthHuge || 8*n >= 8*hugePage {
		return Make[float64](n)
	}
	// An odd number of cache lines keeps vectors out of each other's cache sets.
	room := (n+7)&^7 | 8
	if room > len(a.free) {
		a.free = Make[float64](max(hugePage/8, 4*room))
	}
	x := a.free[:n:n]
	a.free = a.free[room:]
	return x
}
