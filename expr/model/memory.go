package model

import "github.com/slowchain/slowchain/operators/memory"

// The bytes that the parts of a chain take.
const (
	indexBytes  = 4
	numberBytes = 8
	termBytes   = 16
	// An operation that depends on time has a node, and is compiled to a step of a
	// program. Both count the gaps that their growing lists leave in the heap.
	nodeBytes, stepBytes = 130, 200
	nameBytes            = 80 // of a state, with its place in a map
)

// fits reports whether the process may take more bytes. If not, the build is at an end.
func (w *workspace) fits(bytes int) bool {
	if w.Err == nil {
		if err := memory.Check(float64(bytes), "the model"); err != nil {
			w.Err = outside(w.file.Name).Errorf("%w: use fewer states%s", err, w.orReachable())
		}
	}
	return w.Err == nil
}

// vectorBytes returns the size of a vector.
func (w *workspace) vectorBytes(elements, terms int) int {
	if w.sloped {
		elements, terms = 2*elements, 2*terms
	}
	return elements*numberBytes + terms*termBytes
}

// A growth follows a list whose final size is not known.
type growth struct{ checked int }

// mayGrow reports whether a list that has come to a size can be copied to a larger place.
func (w *workspace) mayGrow(g *growth, bytes int) bool {
	if bytes <= g.checked+g.checked/8 {
		return true
	}
	g.checked = bytes
	return w.fits(2 * bytes)
}
