package model

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/operators/chain"
)

// sampleWork is enough work to forecast the rest from.
const sampleWork = graph.MaxWork / 100

// A budget follows what a long loop uses, so that one that would pass a limit
// is stopped early. It makes a forecast each time that the rounds have doubled.
type budget struct {
	rounds, done int // in all, and at the last forecast
	work, nodes  trend
}

// A trend is a total at the last forecast, and its growth per round until then.
type trend struct{ total, rate float64 }

// project notes a new total, some rounds on, and returns what it will come to
// in the rounds left. It distrusts a sudden rise in the rate, since one state
// may be costly, or make the nodes that later ones share. A growth below least is
// no guide.
func (t *trend) project(total, least float64, rounds, left int) float64 {
	growth := total - t.total
	rate := min(4*t.rate, growth/float64(rounds))
	if *t = (trend{total, growth / float64(rounds)}); growth < least {
		return total
	}
	return total + rate*float64(left)
}

func (w *workspace) newBudget(rounds int) budget {
	return budget{rounds: rounds, work: trend{total: float64(w.Work)}, nodes: trend{total: float64(w.Len())}}
}

// affordable reports whether a loop should go on after some rounds.
func (w *workspace) affordable(b *budget, done int) bool {
	if w.Err == nil && done > 2*b.done {
		w.forecast(b, done)
	}
	return w.proceed()
}

// proceed reports whether a loop of unknown length should go on.
func (w *workspace) proceed() bool {
	if w.Work >= w.nextPoll {
		w.poll()
	}
	return w.Err == nil && !w.errs.Full()
}

func (w *workspace) poll() {
	const interval = 1 << 20 // operations, a few milliseconds
	w.nextPoll = w.Work + interval
	if w.Err == nil {
		w.Err = w.ctx.Err()
	}
	if w.Err == nil && w.Work > graph.MaxWork {
		w.Err = w.tooMuchWork()
	}
}

func (w *workspace) tooMuchWork() error {
	return outside(w.file.Name).Errorf("%w", chain.Limitf("building the model would pass the limit of %d operations: "+
		"use fewer states, or shorter sums and ranges%s", int64(graph.MaxWork), w.orReachable()))
}

func (w *workspace) forecast(b *budget, done int) {
	rounds, left := max(done-b.done, 1), b.rounds-done
	if b.done = done; len(w.errs) > 0 {
		left = 0 // most of them will be skipped
	}
	work := b.work.project(float64(w.Work), sampleWork, rounds, left)
	nodes := b.nodes.project(float64(w.Len()), graph.MaxNodes/25, rounds, left)
	switch {
	case work > graph.MaxWork:
		w.Err = w.tooMuchWork()
	case w.space.Nodes != nil && w.grid.nodes == 0 && refinement*refinement*nodes > graph.MaxNodes:
		w.Err = w.file.Kernel.Errorf("%w", chain.Limitf("on %d times the nodes, as the error estimate needs, the kernel would pass the limit of %d "+
			"distinct operations at each time: use at most %.0f nodes", refinement, graph.MaxNodes,
			0.9*float64(w.space.Len())/refinement*math.Sqrt(graph.MaxNodes/nodes)))
	case nodes > graph.MaxNodes:
		w.Err = outside(w.file.Name).Errorf("%w", graph.ErrTooManyNodes)
	default: // for the rounds left if they can be forecast, and in any case until the next forecast
		w.fits(int(max(nodes-float64(w.Len()), b.nodes.rate*float64(min(left, done)))) * nodeBytes)
	}
}
