package work

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/operators/chain"
)

// Limit is the most that one pass over time may cost: about an hour.
const Limit = 4e12

const (
	// The pace of a pass says little before it has had this cost and this many steps.
	judgedCost, judgedSteps = 1e9, 1 << 12
	reportEvery             = 1e7 // of cost, so a hundred reports a second
)

var (
	// ErrBudget says that the budget of an [Account] is spent.
	ErrBudget = chain.Limitf("the budget of work is spent")
	// ErrTooLong says that at its present pace a pass would cost more than [Limit].
	ErrTooLong = chain.Limitf("the direct method would pass its limit of work")
)

// A Meter adds up what one solver spends on one problem, over one or more
// passes. It is for one goroutine.
type Meter struct {
	account         Account
	spent, reported float64

	before float64 // spent before the present pass
	steps  int
	judged struct{ cost, done float64 } // where the pass stood when its pace was last judged
}

// Meter returns a meter with nothing spent, at the start of its first pass.
func (a Account) Meter() *Meter {
	m := &Meter{account: a}
	m.Begin()
	return m
}

// Spend adds a cost.
func (m *Meter) Spend(cost float64) { m.spent += cost }

// Do counts n operations of a kind, and spends the cost of each.
func (m *Meter) Do(op Operation, n int, each float64) {
	m.account.Counter.Add(op, n)
	m.spent += float64(n) * each
}

// Spent returns the cost so far.
func (m *Meter) Spent() float64 { return m.spent }

// SpentInPass returns the cost since [Meter.Begin].
func (m *Meter) SpentInPass() float64 { return m.spent - m.before }

// Begin starts a pass.
func (m *Meter) Begin() {
	m.before, m.steps = m.spent, 0
	m.judged.cost, m.judged.done = judgedCost/2, math.NaN()
}

// Check is told after each step what share of the pass is done. It returns
// [ErrBudget], [ErrTooLong] or the context's error if the pass is not to go on.
func (m *Meter) Check(ctx context.Context, done float64) error {
	if budget := m.account.Budget; budget > 0 && m.spent > budget {
		return ErrBudget
	}
	if m.spent-m.reported > reportEvery {
		m.reported = m.spent
		m.account.Progress.Report(done)
	}
	// The pace is judged each time the cost doubles. Steps that are still
	// growing show as a share that doubles too.
	cost := m.SpentInPass()
	if m.steps++; m.steps >= judgedSteps && cost >= 2*m.judged.cost {
		gained, spent := done-m.judged.done, cost-m.judged.cost
		if cost > Limit || (gained < 2*m.judged.done || gained == 0) && (1-done)*spent > Limit*gained {
			return ErrTooLong
		}
		m.judged.cost, m.judged.done = cost, done
	}
	return ctx.Err()
}
