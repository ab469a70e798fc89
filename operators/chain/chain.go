// Package chain describes a Markov chain whose transition law changes with the
// slow variable θ = ε × clock, in numbers and without formulas. It is what
// package model produces and package numeric consumes. [FromFunc] makes one from
// a Go function of θ, and [FromDerivatives] from gonum matrices.
//
// Laws are row vectors and rewards are columns. At clock s the chain earns
// r(εs), and moves by Q(εs) or, in discrete time, by P(εs) to clock s + 1.
//
// A Chain and the slices in it are not changed once built, so any number of
// goroutines may share one.
package chain

import (
	"errors"
	"math"

	"github.com/slowchain/slowchain/operators/sparse"
)

// Time is the kind of time that a chain runs in.
type Time int

// The kinds of time.
const (
	Discrete Time = iota
	Continuous
)

func (t Time) String() string {
	if t == Continuous {
		return "continuous"
	}
	return "discrete"
}

// ErrNotSmooth is wrapped by the error for a derivative that does not exist.
var ErrNotSmooth = errors.New("not smooth")

// A Chain is P(θ) or Q(θ), with its rewards and its initial law.
type Chain struct {
	Time Time
	Eps  float64

	// Pattern holds every off-diagonal entry that is non-zero at some time.
	Pattern *sparse.Pattern
	// Rates has one element for each entry of Pattern: a probability in
	// discrete time, a rate in continuous time.
	Rates Curve
	// Surplus has one element for each row whose diagonal is stated as well
	// and whose sum varies: the row's sum, less what it should be. It must
	// stay within [RowTolerance] of zero. It is empty for most chains.
	Surplus Curve
	// Events move the chain at set times, in continuous time. Those of one time
	// apply in this order.
	Events []Event

	Rewards []Reward
	// Initial is the law at the start. If nil, it is the stationary law there.
	Initial []float64
	// Periodic makes a nil Initial the law that comes back after one period,
	// in place of the stationary one.
	Periodic bool
	States   States

	// Explain, if not nil, words the fault in a chain that [Chain.RatesAt] has
	// found invalid at theta. If it returns nil a general message is used.
	Explain func(theta float64) error
	// Spacing, if not 0, says that the chain is known only by snapshots this
	// far apart in θ, so that the series has to use finite differences.
	Spacing float64
	// Refine, if not nil, says that the states are quadrature nodes of a real
	// variable. It builds the same chain on the given number of nodes.
	Refine func(nodes int) (*Chain, error)
	// Leak, if not nil, returns a warning if the kernel behind the nodes loses
	// noticeable mass at theta, which refining does not show, and otherwise "".
	Leak func(theta float64) string
	// Tangent, if not nil, asks for the derivative of every result as well.
	Tangent *Tangent
}

// A Reward has one element for each state in both of its curves.
type Reward struct {
	Name string
	// Running is earned per step or per unit of time. It includes what the
	// transitions out of the state are expected to pay.
	Running Curve
	// Terminal is collected on arrival at a target.
	Terminal Curve
	// State, if not nil, is Running without what the transitions pay.
	State *Curve
	// Events is nil, or has for each of the chain's events what that is expected to
	// pay from each state. An empty curve pays nothing.
	Events []Curve
}

// A Tangent is the derivative of a chain's numbers in one of its parameters.
// Each field has the shape of the chain's field of the same name.
type Tangent struct {
	Parameter string
	Rates     Curve
	Events    []Curve // the derivative of each Step's Rates
	Rewards   []Reward
	Initial   []float64 // nil if zero, or if the initial law is the stationary one
}

// States names the states of a chain.
type States interface {
	// Name returns a label such as "down" or "a=3, b=0".
	Name(i int) string
	// Select marks the states that a text describes: names separated by
	// commas or, if the chain comes from a model, a condition.
	Select(text string) ([]bool, error)
}

// Len returns the number of states.
func (c *Chain) Len() int { return c.Pattern.Len() }

// Theta returns ε × clock. If ε is 1/m for a whole number m it is clock/m, so that
// with ε = 0.01 step 35 is at 0.35 as typed, and not a rounding past it.
func (c *Chain) Theta(clock float64) float64 {
	if m := math.Round(1 / c.Eps); m > 1 && m < 1e15 && 1/m == c.Eps {
		return clock / m
	}
	return c.Eps * clock
}

// Chain returns c, so that a Chain can stand wherever a model can.
func (c *Chain) Chain() *Chain { return c }
