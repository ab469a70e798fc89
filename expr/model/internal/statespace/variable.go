package statespace

import (
	"fmt"
	"strconv"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/suggest"
)

// A Variable takes the whole values from First to Last.
type Variable struct {
	Name        string
	First, Last float64
	// Open says that the model gives the variable no upper end. It has
	// [OpenValues] values.
	Open bool

	labels  []string
	numbers map[string]int // of the labels
}

// OpenValues is the number of values of an open variable that can be stored.
const OpenValues = 1 << 32

// Unbounded returns an open variable.
func Unbounded(name string, first float64) Variable {
	return Variable{Name: name, First: first, Last: first + OpenValues - 1, Open: true}
}

// Labelled returns a variable whose values 0, 1, … have the given names.
func Labelled(name string, labels []string) Variable {
	v := Variable{Name: name, Last: float64(len(labels) - 1), labels: labels, numbers: make(map[string]int, len(labels))}
	for k, label := range labels {
		v.numbers[label] = k
	}
	return v
}

// Count returns the number of values.
func (v *Variable) Count() float64 { return v.Last - v.First + 1 }

// Labels returns the names of the values, or nil if they are numbers.
func (v *Variable) Labels() []string { return v.labels }

// Value returns the value that has a name, if there is one.
func (v *Variable) Value(label string) (float64, bool) {
	k, ok := v.numbers[label]
	return float64(k), ok
}

// Label writes a value.
func (v *Variable) Label(x float64) string {
	if v.labels != nil {
		return v.labels[int(x)]
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Admits returns x without its roundoff, and whether it is a value of the
// variable.
func (v *Variable) Admits(x float64) (float64, bool) {
	x, whole := graph.Whole(x)
	return x, whole && v.First <= x && x <= v.Last
}

// Describe says which values the variable admits.
func (v *Variable) Describe() string {
	switch {
	case v.labels != nil:
		return fmt.Sprintf("%s is one of %s", v.Name, suggest.List(v.labels))
	case v.Open:
		return fmt.Sprintf("%s is a whole number from %.0f up, and is held to %.0f", v.Name, v.First, v.Last)
	}
	return fmt.Sprintf("%s is a whole number from %.0f to %.0f", v.Name, v.First, v.Last)
}

// Combinations returns the number of points that the variables span.
func Combinations(variables []Variable) float64 {
	points := 1.0
	for k := range variables {
		points *= variables[k].Count()
	}
	return points
}

// Points yields every combination of the variables, counted from 0 in the order
// of a [Space], by writing it to point.
func Points(variables []Variable, point []float64) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for k := range variables {
			point[k] = variables[k].First
		}
		for count := 0; yield(count); count++ {
			k := len(variables) - 1
			for ; k >= 0 && point[k] == variables[k].Last; k-- {
				point[k] = variables[k].First
			}
			if k < 0 {
				return
			}
			point[k]++
		}
	}
}
