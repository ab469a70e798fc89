package numeric

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/truncate"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Truncation says which states of a chain with open ranges were in use.
type Truncation struct {
	States int `json:"states"`
	// Highest has the largest value of each open variable in those states.
	Highest []Highest `json:"highest"`
	// Error is the part of a result's error that is due to the other states.
	Error float64 `json:"error,omitempty"`
	// Chain has the states that [Result.ByState] or [Diagnosis.Classes] refer to,
	// and is otherwise nil. Values are given from the lower states only.
	Chain *chain.Chain `json:"-"`
}

// Highest is the largest value of a variable.
type Highest struct {
	Variable string  `json:"variable"`
	Value    float64 `json:"value"`
}

// TruncationOf describes the states of a chain, or returns nil if it has no open range.
func TruncationOf(c *chain.Chain) *Truncation {
	if c.Truncation() == nil {
		return nil
	}
	t := newTruncation(c, &problem.Truncation{States: c.Len(), Highest: truncate.Highest(c)})
	t.Chain = c
	return t
}

// newTruncation words what a solver has found on a chain, which may be nil.
func newTruncation(c *chain.Chain, found *problem.Truncation) *Truncation {
	if found == nil {
		return nil
	}
	t := &Truncation{States: found.States, Error: found.Error, Chain: found.Chain}
	for k, cut := range c.Truncation().Cuts() {
		t.Highest = append(t.Highest, Highest{cut.Variable, found.Highest[k]})
	}
	return t
}

// Wider returns the truncation that has more states. Either may be nil.
func (t *Truncation) Wider(other *Truncation) *Truncation {
	if t == nil || other != nil && other.States > t.States {
		return other
	}
	return t
}

// extent returns the truncation without what belongs to one result.
func (t *Truncation) extent() *Truncation {
	if t == nil {
		return nil
	}
	return &Truncation{States: t.States, Highest: t.Highest}
}

// statesOf returns the chain that a result's values by state refer to, given the model's.
func (r *Result) statesOf(c *chain.Chain) *chain.Chain {
	if r.Truncation != nil {
		return r.Truncation.Chain
	}
	return c
}

// truncated wraps the route of the question, for a chain with open ranges.
func (q *question) truncated(route problem.Solver) truncate.Solver {
	return truncate.Solver{Route: route, Check: q.finiteReference(Auto), Terms: q.opt.Method == Series}
}

// onStationaryStates returns a problem with no measure on the states that the
// stationary law at a time needs. Where none is found, the chain stays as it is.
func onStationaryStates(ctx context.Context, p *problem.Problem, clock float64) (_ *problem.Problem, found bool, err error) {
	if p.Chain.Truncation() == nil {
		return p, true, nil
	}
	c, err := (&question{base: p}).truncated(nil).Stationary(ctx, p, clock)
	if err != nil {
		return p, false, ctx.Err()
	}
	p, err = p.On(c)
	return p, true, err
}

// onStatesOfSeries returns the problem on the states that its series needs, to an
// order and to nearly all digits.
func (q *question) onStatesOfSeries(ctx context.Context, p *problem.Problem, order int) (*problem.Problem, error) {
	if p.Chain.Truncation() == nil {
		return p, nil
	}
	series, fine := q.series(), *p
	series.Order, series.ValuesOnly, fine.Tol = &order, true, compareTol
	_, p, err := q.truncated(started(series)).Fit(ctx, &fine)
	return p, err
}
