package chain

// A Lattice is [States] that are points with whole coordinates, one for each
// variable, in lexicographic order. Not every point of the box need be a state.
type Lattice interface {
	States
	// Dim returns the number of variables, or 0 if the states are no such points.
	Dim() int
	// Point writes the coordinates of state i to dst. A named value is its index.
	Point(dst []float64, i int)
}
