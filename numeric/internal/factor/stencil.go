package factor

import (
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/sparse"
)

// A stencil holds I - A, for a matrix A with a unit diagonal, in strips of
// states that threads can work on apart. The strips depend on the size alone.
type stencil []strip

// A strip holds the links into the states from lo to hi: up from its own earlier
// states, down from its later ones, and across from other strips. Links go in
// the order of their sources, down in reverse, so that passing a vector to itself
// along up or down is a Gauss-Seidel sweep. Unlike rows of varying length, such
// a list leaves the processor no branch to mispredict.
type strip struct {
	index, lo, hi    int
	up, down, across []link
}

type link struct {
	from, to int32
	weight   float64
}

// newStencil links each row of p to its columns.
func newStencil(p *sparse.Pattern, weight func(from, to, entry int32) float64) stencil {
	// Two strips pay for a second thread. More are for more threads, and for the cache.
	const mostStrips, fewLinks, manyLinks = vec.MostParts, 1 << 14, 1 << 17
	n, count := p.Len(), 1
	for least := fewLinks; count < mostStrips && len(p.Col)/count >= least; least = manyLinks {
		count *= 2
	}
	width := int32(max(1, (n+count-1)/count))
	// list numbers the lists, three to a strip.
	list := func(from, to int32) int32 {
		s := to / width
		switch {
		case from < s*width || from >= (s+1)*width:
			return 3*s + 2
		case from > to:
			return 3*s + 1
		}
		return 3 * s
	}
	sizes := make([]int, 3*count)
	for from := range int32(n) {
		for _, to := range neighbours(p, from) {
			sizes[list(from, to)]++
		}
	}
	lists, all := make([][]link, len(sizes)), vec.Make[link](len(p.Col))
	for i, size := range sizes {
		lists[i], all = all[:0:size], all[size:]
	}
	for from := range int32(n) {
		for e := p.Start[from]; e < p.Start[from+1]; e++ {
			to := p.Col[e]
			i := list(from, to)
			lists[i] = append(lists[i], link{from, to, weight(from, to, e)})
		}
	}
	a := make(stencil, count)
	for s := range a {
		a[s] = strip{s, s * int(width), min((s+1)*int(width), n), lists[3*s], lists[3*s+1], lists[3*s+2]}
		slices.Reverse(a[s].down)
	}
	return a
}

// each calls do on every strip, in parallel.
func (a stencil) each(crew *vec.Crew, do func(s *strip)) {
	if len(a) == 1 {
		do(&a[0])
		return
	}
	crew.Do(len(a), func(i int) { do(&a[i]) })
}

// sum adds up a number from every strip, in their order.
func (a stencil) sum(crew *vec.Crew, of func(s *strip) float64) float64 {
	var parts [vec.MostParts]float64
	a.each(crew, func(s *strip) { parts[s.index] = of(s) })
	return vec.Sum(parts[:len(a)])
}

// of returns the strip's part of a vector.
func (s *strip) of(x []float64) []float64 { return x[s.lo:s.hi] }

// pass adds to dst what each link brings from src, one link after another.
func pass(dst []float64, links []link, src []float64) {
	for _, l := range links {
		dst[l.to] += l.weight * src[l.from]
	}
}

// takeBack is pass with the opposite sign.
func takeBack(dst []float64, links []link, src []float64) {
	for _, l := range links {
		dst[l.to] -= l.weight * src[l.from]
	}
}
