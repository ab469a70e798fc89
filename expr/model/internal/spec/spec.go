// Package spec reads a model file, in YAML or JSON, into typed values.
//
// It checks the shape of the file and leaves its meaning to package model:
// every formula stays the text that was typed, with its place.
package spec

import (
	"time"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// Text is a scalar as it was typed: a name, a number or a formula.
// The zero Text stands for a key that was left out.
type Text struct {
	source.Pos
	Value string
}

// Given reports whether the key was there. Its Value is then not empty.
func (t Text) Given() bool { return t.Value != "" }

// A Pair is one entry of a map. The names within a map are distinct.
type Pair struct{ Name, Value Text }

// A File is a whole model file. Lists and maps keep the order of the file.
// Exactly one of Matrix, Transitions, Kernel and Snapshots is given, or none
// if there are Events.
type File struct {
	Name        string
	Description string
	Continuous  bool
	Eps         Text
	Parameters  []Pair
	Define      []Pair
	Tables      []Table

	States States
	Where  Text // only with States.Variables
	// Reachable keeps only the states that Transitions reach from the initial ones.
	// An open range implies it.
	Reachable bool

	Matrix      []Row // square
	Transitions []Rule
	Kernel      Text   // given if and only if States.Real is
	Snapshots   []Text // paths or patterns
	Normalize   bool
	Events      []Event // only in continuous time

	Rewards []Reward
	Results []Pair
	Initial Vector
}

// States is the state space. At most one of its forms is given, and none only
// with a matrix or snapshots.
type States struct {
	source.Pos
	Names     []Text // distinct
	Variables []Variable
	Real      *Interval
}

// A Range is an integer variable that runs from Lo to Hi inclusive.
type Range struct{ Name, Lo, Hi Text }

// A Variable of the state is a range, or else has named values.
type Variable struct {
	Range
	Labels []Text // distinct
}

// Open reports whether the variable is a range with no upper end.
func (v Variable) Open() bool { return v.Lo.Given() && !v.Hi.Given() }

// An Interval is a real state variable. Nodes may be left out.
type Interval struct{ Name, Lo, Hi, Nodes Text }

// A Row is a row of a matrix. An entry may be the word rest.
type Row struct {
	source.Pos
	Entries []Text
}

// A Rule is one item of transitions, or of the moves of an event.
type Rule struct {
	source.Pos
	From Text
	When Text
	For  []Range
	// To names the destination and Update sets variables. With neither, the
	// chain stays where it is.
	To     Text
	Update []Pair
	// Weight is prob in discrete time or an event, and otherwise rate. It is
	// always given, and may be the word rest.
	Weight Text
	Earn   []Pair
}

// A Vector gives a number for each state, in at most one of three forms.
type Vector struct {
	source.Pos
	Scalar Text
	List   []Text
	Map    []Pair // not nil, though empty, for {}
}

// Given reports whether the key was there.
func (v Vector) Given() bool { return v.Pos != source.Pos{} }

// A Reward is a named vector.
type Reward struct {
	Name Text
	Vector
}

// Interpolation is how a table is read between its rows.
type Interpolation int

// The kinds of interpolation.
const (
	Exact Interpolation = iota // not at all: it is defined only at its rows
	Step
	Linear
	Spline
	Fourier
)

// A Table is a function that is given by a file or by two lists.
type Table struct {
	Name Text

	File, Sheet Text
	// XColumns has one key or two. It and YColumns are nil if the file has just two columns.
	XColumns, YColumns []Text
	ByColumn           bool   // y is a list, whose columns a second argument counts
	Where              []Pair // columns, and the values that a row must have in them
	Decimal            byte   // '.' or ',', or 0 to tell from the file

	X, Y []Text // of equal length

	// If x holds dates, it counts Units from the Origin.
	Origin Text
	Unit   time.Duration

	Interpolate Interpolation
	Harmonics   int // for Fourier; 0 if left out
	Period      Text
	Hold        bool // extend: hold
}
