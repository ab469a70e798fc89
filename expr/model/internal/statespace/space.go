// Package statespace numbers the states of a model, and knows nothing of its
// formulas.
//
// A state is a point: a value for each variable. States are numbered in
// lexicographic order, so the last variable runs fastest. A list of named
// states is one variable with named values, and a real variable takes the
// values of its quadrature nodes.
package statespace

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/syntax"
)

// A Space is a set of states. It is not changed once made.
type Space struct {
	Variables []Variable
	// Named says that the states are the values of one variable, and are known
	// by the names of those alone.
	Named bool
	// Nodes and Weights are the quadrature rule of a real variable, or nil.
	Nodes, Weights []float64

	size    int
	strides []uint32 // if every combination is a state
	list    *List    // if only some are
}

// Empty returns the space that has the variables but no states, as yet or
// because of a fault.
func Empty(variables []Variable) *Space { return &Space{Variables: variables} }

// Grid returns the space of all combinations, of which there must be under 2³¹.
func Grid(variables []Variable) *Space {
	s := &Space{Variables: variables, size: 1, strides: make([]uint32, len(variables))}
	for k := range slices.Backward(variables) {
		s.strides[k] = uint32(s.size)
		s.size *= int(variables[k].Count())
	}
	return s
}

// OfNames returns the space of named states. If names is nil they are the
// numbers from 1 to size.
func OfNames(names []string, size int) *Space {
	for i := len(names); i < size; i++ {
		names = append(names, strconv.Itoa(i+1))
	}
	s := Grid([]Variable{Labelled("state", names)})
	s.Named = true
	return s
}

// Quadrature returns the space of a real variable, given nodes that increase.
func Quadrature(name string, nodes, weights []float64) *Space {
	return &Space{Variables: []Variable{{Name: name}}, Nodes: nodes, Weights: weights, size: len(nodes)}
}

// Subset returns the space that has the variables of s and the points of a list,
// which must be in order.
func (s *Space) Subset(points *List) *Space {
	return &Space{Variables: s.Variables, Named: s.Named, size: points.Len(), list: points}
}

// Len returns the number of states.
func (s *Space) Len() int { return s.size }

// Names returns the names that the states of a named space may have, or nil.
func (s *Space) Names() []string {
	if !s.Named {
		return nil
	}
	return s.Variables[0].labels
}

// HasName reports whether a name is among [Space.Names].
func (s *Space) HasName(name string) bool {
	if !s.Named {
		return false
	}
	_, ok := s.Variables[0].Value(name)
	return ok
}

// VariableNames lists the variables, of which a named space shows none.
func (s *Space) VariableNames() (names []string) {
	if s.Named {
		return nil
	}
	for k := range s.Variables {
		names = append(names, s.Variables[k].Name)
	}
	return names
}

// Variable returns the index of a name among [Space.VariableNames], or -1.
func (s *Space) Variable(name string) int {
	return slices.IndexFunc(s.VariableNames(), func(v string) bool { return syntax.Canonical(v) == syntax.Canonical(name) })
}

// Point writes the values of the variables in state i to point.
func (s *Space) Point(i int, point []float64) {
	switch {
	case s.list != nil:
		s.list.Point(i, point)
	case s.Nodes != nil:
		point[0] = s.Nodes[i]
	default:
		rest, last := uint32(i), len(s.strides)-1
		for k, stride := range s.strides[:last] {
			point[k] = s.Variables[k].First + float64(rest/stride)
			rest %= stride
		}
		point[last] = s.Variables[last].First + float64(rest)
	}
}

// Find returns the state at a point within the ranges of the variables, if
// there is one. The search is quickest if that state is close to near. If there
// is none it returns where the search ended.
func (s *Space) Find(point []float64, near int) (int, bool) {
	if s.list != nil {
		return s.list.search(point, near)
	}
	if s.Nodes != nil {
		return slices.BinarySearch(s.Nodes, point[0])
	}
	i := 0
	for k, stride := range s.strides {
		i += int(point[k]-s.Variables[k].First) * int(stride)
	}
	return i, s.size > 0
}

// Name returns the label of state i, such as "down" or "a=3, b=0".
func (s *Space) Name(i int) string {
	point := make([]float64, len(s.Variables))
	s.Point(i, point)
	return s.PointName(point)
}

// PointName returns the label that a state at the point has, or would have.
func (s *Space) PointName(point []float64) string {
	if s.Named {
		return s.label(0, point[0])
	}
	parts := make([]string, len(s.Variables))
	for k := range parts {
		parts[k] = s.Variables[k].Name + "=" + s.label(k, point[k])
	}
	return strings.Join(parts, ", ")
}

func (s *Space) label(variable int, x float64) string {
	if s.Nodes != nil {
		return strconv.FormatFloat(x, 'g', 8, 64)
	}
	return s.Variables[variable].Label(x)
}

// Marginal sums a law over all variables but one. It returns the values that
// this one has in some state, in increasing order, and the mass of each.
func (s *Space) Marginal(variable int, law []float64) (labels []string, masses []float64) {
	point, sums := make([]float64, len(s.Variables)), map[float64]float64{}
	for i, mass := range law {
		s.Point(i, point)
		sums[point[variable]] += mass
	}
	for _, x := range slices.Sorted(maps.Keys(sums)) {
		labels, masses = append(labels, s.label(variable, x)), append(masses, sums[x])
	}
	return labels, masses
}
