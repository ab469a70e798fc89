package chain

import "context"

// A Quadrature is the [States] of a chain whose states are quadrature nodes of a
// real variable, on panels that end where its formulas have jumps or kinks.
type Quadrature interface {
	States
	// Node returns the value of the variable in a state. It increases with i.
	Node(i int) float64
	// Split returns the chain on panels that also end at the edges of a target, and
	// at the breakpoints that the rewards have at the given θ. Either may be empty.
	// With keep, the present nodes are states of it too, which may never be entered.
	// If the panels stay as they are, so does the Pattern.
	Split(ctx context.Context, target string, thetas []float64, keep bool) (*Chain, error)
	// Jump returns a formula that jumps within a panel and bears on the reward of a
	// name, or "".
	Jump(reward string) string
}
