package chain

import (
	"context"
	"errors"
	"fmt"

	"github.com/slowchain/slowchain/expr/jet"
)

// Results ask for functions of the answers for several rewards, such as a
// variance or a cost-effectiveness ratio. A reward stands inside the
// expectation, and a [Function] outside it.
//
// A *Results can stand wherever a model can.
type Results struct {
	// Inputs has the rewards that the functions take. The answers for the first
	// Listed of them are reported as well, before those for the functions.
	Inputs *Chain
	Listed int
	// Baseline is a second chain, to which the same question is put. It is nil
	// unless a function takes one of its rewards.
	Baseline  *Chain
	Functions []Function
}

// Chain returns the chain of the inputs.
func (r *Results) Chain() *Chain {
	if r == nil {
		return nil
	}
	return r.Inputs
}

// Results returns r.
func (r *Results) Results(context.Context) (*Results, error) { return r, nil }

// Validate checks that the functions take only rewards that there are.
func (r *Results) Validate() error {
	if r.Inputs == nil || r.Listed < 0 || r.Listed > len(r.Inputs.Rewards) {
		return errors.New("the results list rewards that their inputs do not have")
	}
	for _, f := range r.Functions {
		if f.Jet == nil || len(f.Arguments) == 0 {
			return fmt.Errorf("the result %s needs a function, and at least one argument", f.Name)
		}
		for _, a := range f.Arguments {
			c := r.Inputs
			if a.Baseline {
				c = r.Baseline
			}
			if c == nil || a.Reward < 0 || a.Reward >= len(c.Rewards) {
				return fmt.Errorf("the result %s takes the reward number %d, which its chain does not have", f.Name, a.Reward)
			}
		}
	}
	return nil
}

// A Function is a number that is computed from the answers for some rewards.
// Its functions must be safe for concurrent use.
type Function struct {
	Name      string
	Arguments []Argument

	// Jet returns the function of its arguments, which are jets of one order.
	// The change in the parameter of the chain's [Tangent] is a jet with the
	// value 0; a function that does not use the parameter itself ignores it.
	Jet func(arguments []jet.Jet, change jet.Jet) jet.Jet

	// Enclose, if not nil, bounds the function over a box of arguments, and
	// reports whether it is sure to have no jump there. Without it the error
	// rests on a few samples, which can miss a narrow feature.
	Enclose func(box []Interval) (bounds Interval, continuous bool)
}

// An Argument is the answer for one reward of [Results.Inputs] or, if Baseline
// is set, of [Results.Baseline].
type Argument struct {
	Reward   int
	Baseline bool
}
