package ode

import "github.com/slowchain/slowchain/numeric/internal/vec"

// A shape says what a state consists of.
type shape struct {
	n       int // the length of a vector
	tracks  int // 2 with a tangent, and otherwise 1
	columns int // vectors in each track
	// integrals is their number in each track. The backward equation has none.
	integrals int
}

func (s shape) vectors() int { return s.tracks * s.columns }

func (s shape) length() int { return s.vectors()*s.n + s.tracks*s.integrals }

// A State holds the unknowns of the equations, or anything of their shape.
type State struct {
	shape shape
	flat  []float64 // the vectors, and then the integrals
}

// NewState returns a state of zeros.
func (s shape) NewState() State { return State{s, vec.Make[float64](s.length())} }

// view gives a flat slice the shape.
func (s shape) view(flat []float64) State { return State{s, flat} }

// Vector returns one of the vectors, for reading or writing. The forward
// equation has only column 0.
func (s State) Vector(track, column int) []float64 {
	return s.flat[(track*s.shape.columns+column)*s.shape.n:][:s.shape.n]
}

// Integrals returns those of a track, for reading or writing.
func (s State) Integrals(track int) []float64 {
	return s.allIntegrals()[track*s.shape.integrals:][:s.shape.integrals]
}

func (s State) allIntegrals() []float64 { return s.flat[s.shape.vectors()*s.shape.n:] }

// A column is a part of a state whose equations need no other part.
type column struct {
	index     int
	vectors   [2][]float64 // by track
	integrals []float64    // by track and then integrand
}

func (s State) column(index int) column {
	c := column{index: index, integrals: s.allIntegrals()}
	for track := range s.shape.tracks {
		c.vectors[track] = s.Vector(track, index)
	}
	return c
}
