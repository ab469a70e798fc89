// Package graph holds formulas after their names are resolved: as immutable
// nodes that share equal subformulas. It evaluates, specializes, separates and
// differentiates them.
//
// An undefined value is NaN, and spreads to whatever uses it. [Env.Diagnose]
// finds where it arose.
package graph

import "github.com/slowchain/slowchain/operators/chain"

// An Op is the operation of a node, on its arguments A, B and C.
type Op uint8

// The operations. A condition is 1 or 0.
const (
	Const Op = iota
	Time
	Var

	Add
	Sub
	Mul
	Div
	Pow
	Less
	LessEq
	Equal
	NotEqual
	Neg

	If
	Sum    // of C, for the variable Slot from A to B
	Lookup // the derivative of order Value of a table, at A
	Min
	Max
	Mod
	Poisson  // A changes only in steps
	Binomial // A and B change only in steps
	Choose   // A and B change only in steps

	Polygamma // of order Value
	Chain     // A × B, but 0 if A is 0, whatever B is
	Agree     // A if it equals B, else undefined: the slopes on two sides of a tie

	Abs
	Floor
	Ceil
	Positive // A if it is positive, else undefined
	Exp
	Expm1
	Log
	Sqrt
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Erf
	Logistic
	Gauss
	Phi
	Gamma
	Lgamma
	numOps
)

// Compares reports whether op is a comparison.
func (op Op) Compares() bool { return Less <= op && op <= NotEqual }

// cost is about how long op takes, in additions.
func (op Op) cost() int64 {
	switch {
	case op == Poisson || op == Binomial || op == Choose || op == Polygamma || op >= Gamma:
		return 20
	case op == Pow || op == Mod || op == Lookup || op >= Exp:
		return 5
	}
	return 1
}

// Deps is the set of things that a node depends on: one bit for each variable's
// slot, and two for time.
type Deps uint64

// Slots is the number of variables that can be told apart.
const Slots = 62

const (
	// OnTime marks any dependence on time.
	OnTime Deps = 1 << (Slots + iota)
	// Smoothly marks a dependence on time other than in steps.
	Smoothly
	// OnVars is every variable.
	OnVars = OnTime - 1
)

// On returns the dependence on the variable in a slot.
func On(slot int) Deps { return 1 << slot }

// A Table is a function of one variable that is smooth between knots.
type Table interface {
	At(x float64) (float64, error)
	// Taylor gives the series on the left of x if side < 0, else on the right,
	// and how many of its coefficients hold on both sides.
	Taylor(dst []float64, x float64, side int) (smooth int, err error)
	Bounds(lo, hi float64) (least, most float64)
	// Next returns the nearest knot beyond x in a direction, or an infinity.
	Next(x float64, dir int) float64
	// Scale is the width of the narrowest feature between knots.
	Scale() float64
	// Piecewise reports whether the table is constant between knots.
	Piecewise() bool
}

// A Symbol names a variable or a table.
type Symbol struct {
	Name string
	// Labels, if not nil, names the values 0, 1, … of a variable.
	Labels []string
	Table  Table
	// Tangent is nil unless the table's values depend on a variable.
	Tangent *Tangent
	// Pair stands in for Table in a table of two arguments. It writes the value as
	// a formula in tables of one.
	Pair func(b *Builder, x, y *Node) *Node
}

// A Tangent is the derivative of a table in a variable, at the value that the
// table was made for. It is a table too, as every kind is linear in its values.
type Tangent struct {
	Slope    *Symbol
	Variable *Node
	At       float64
}

// A Node is a formula. Two nodes of one [Builder] are the same formula if and
// only if they are the same pointer.
type Node struct {
	identity
	Deps Deps
	// Size is the cost of one evaluation, in operations, with sums counted once.
	Size int32
	hash uint32
	// Place is where the formula was first written.
	Place *chain.Position
}

type identity struct {
	A, B, C *Node
	Symbol  *Symbol
	Value   float64
	Slot    uint8
	Op      Op
	// Strict makes a table's derivative undefined where it has two values.
	Strict bool
}

// Is reports whether n is the constant x.
func (n *Node) Is(x float64) bool { return n.Op == Const && n.Value == x }

// Varies reports whether n depends on time.
func (n *Node) Varies() bool { return n.Deps&OnTime != 0 }

// Switches reports whether n holds a condition on time.
func (n *Node) Switches() bool {
	return n != nil && n.Varies() && (n.Op == If && n.A.Varies() || n.A.Switches() || n.B.Switches() || n.C.Switches())
}

// Args returns the arguments, followed by nils.
func (n *Node) Args() [3]*Node { return [3]*Node{n.A, n.B, n.C} }
