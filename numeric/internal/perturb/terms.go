package perturb

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

const (
	restShare   = 1e-15 // of each term, that the steps not taken may add
	decayTimes  = 40    // about how many decay times that takes
	stepsSlack  = 100   // on the steps foreseen, before a term counts as infinite
	termsBudget = 3e11  // some minutes of work
)

// terms returns the terms of a perturbation by reward, then order. It carries the
// coefficients p_d of the discounted law forward, a step at a time:
//
//	term d += Σ_j p_{d-j} c_j(k),    p_d ← Σ_j p_{d-j} A_j(k).
//
// The recurrences of package series need A_j(k) = k^j A_j, or no change at all.
// They take over if the perturbation comes to rest.
func (s Solver) terms(ctx context.Context, p *problem.Problem, order int, progress work.Progress) ([][]float64, error) {
	w, err := s.newStepper(ctx, p, order)
	if err != nil {
		return nil, err
	}
	for step := 0; float64(step) < p.Horizon(); step++ {
		for _, d := range w.drifts {
			if err := s.Perturbation.perturb(p, d, step); err != nil {
				return nil, err
			}
		}
		if float64(step) == w.held {
			return w.terms, w.finish(ctx)
		}
		open := w.collect(step)
		switch {
		case open < 0:
			return w.terms, nil
		case !problem.Finite(floats.Sum(w.sizes)) || float64(step) > stepsSlack*w.steps:
			return nil, problem.Questionf("term %d is infinite, as the change outgrows the chance of getting that far: lower the order, or leave it out", open)
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case step%256 == 0:
			progress.Report(float64(step) / w.steps)
		}
		w.advance()
	}
	return w.terms, nil
}

// A stepper carries the coefficients of the law forward.
type stepper struct {
	*expansion.Anchor
	steps   float64                // foreseen
	held    float64                // the step from which nothing changes, or +Inf
	rewards []*expansion.Expansion // for their sources, and the values from that step
	drifts  []*drift

	law      [][]float64 // by order
	operands []expansion.Operand
	terms    [][]float64

	// By order: the norm of p_d, the largest c_j so far, and the most that the
	// steps so far could have added to a term.
	norms, largest, sizes []float64
}

func (s Solver) newStepper(ctx context.Context, p *problem.Problem, order int) (*stepper, error) {
	g, steps, err := freezeStart(ctx, p)
	if err != nil {
		return nil, err
	}
	orders, states := float64(order+1), float64(p.Chain.Len())
	held := math.Inf(1)
	if last := steps * (1 + orders/8); last < p.Horizon() { // high orders fade later
		if held = s.Perturbation.heldFrom(ctx, last); held > steps/2 {
			held = math.Inf(1)
		}
	}
	if cost := min(steps, held) * orders * (50 + 3*float64(len(g.Off)) + orders*states); cost > termsBudget {
		return nil, chain.Limitf("the terms would take about %.2g steps of the chain, past the limit on work: lower the order, or shorten the chain's memory", steps)
	}
	if 24*(orders+1)*states > float64(p.MaxMemory) {
		return nil, problem.Memoryf("order %d would pass the limit on memory: lower it, or raise the limit", order)
	}
	a, err := expansion.NewAnchor(g, 1, s.Derivatives.Stencil(p, order, false))
	if err != nil {
		return nil, err
	}
	w := &stepper{Anchor: a, steps: steps, held: held}
	w.norms, w.largest, w.sizes = make([]float64, order+1), make([]float64, order+1), make([]float64, order+1)
	curves := []*expansion.Taylor{a.Letters[0].Taylor}
	for i := range p.Chain.Rewards {
		x := a.ExpandValues(i)
		w.rewards, w.terms = append(w.rewards, x), append(w.terms, make([]float64, order+1))
		curves = append(curves, x.Tracks[0].Reward...)
	}
	for _, t := range curves {
		w.drifts = append(w.drifts, &drift{t, order, *t})
		t.Blank(order)
	}
	w.law = append(w.law, slices.Clone(p.Initial))
	for range order {
		w.law = append(w.law, make([]float64, p.Chain.Len()))
	}
	return w, nil
}

// freezeStart returns the chain of the first step, and for about how many steps
// it would go on earning. Only a target makes it worth factoring for that.
func freezeStart(ctx context.Context, p *problem.Problem) (*frozen.Generator, float64, error) {
	g := frozen.NewFamily(p).Resolvent()
	if p.Target == nil {
		return g, min(p.Horizon(), 1+decayTimes/p.Alpha), g.Evaluate(p.Chain.Theta(p.Start))
	}
	if err := g.Factor(ctx, p.Chain.Theta(p.Start)); err != nil {
		return nil, 0, err
	}
	m := mixing.Of(g)
	return g, 1 + m.Lag + decayTimes*m.Tau, nil
}

// collect adds what the present step earns. It returns the order of a term that
// later steps may still add to, or -1.
func (w *stepper) collect(step int) (open int) {
	source := w.Pool.Get()
	defer w.Pool.Put(source)
	for i, x := range w.rewards {
		for j := range w.law {
			clear(source)
			x.AddSource(source, x.Tracks[0], j)
			size := floats.Norm(source, math.Inf(1))
			w.largest[j] = max(w.largest[j], size)
			for d := j; d < len(w.law) && size != 0; d++ {
				w.terms[i][d] += vec.Dot(w.law[d-j], source)
			}
		}
	}
	open = -1
	for d, p := range w.law {
		w.norms[d] = floats.Norm(p, 1)
		var size float64
		for j, largest := range w.largest[:d+1] {
			size += w.norms[d-j] * largest
		}
		if w.sizes[d] += size; !problem.Finite(w.sizes[d]) {
			return d
		}
		// What decays like this has a tail of step/decayTimes times its last step.
		if w.norms[0] > restShare || size*(1+float64(step)/decayTimes) > restShare*w.sizes[d] {
			open = d
		}
	}
	return open
}

// finish adds all the steps from the present one, which are alike. Their values
// are the cells v[0,m] of the value recurrence.
func (w *stepper) finish(ctx context.Context) error {
	if !w.Factored() {
		if err := w.Factor(ctx, w.Theta); err != nil {
			return err
		}
	}
	for i, x := range w.rewards {
		x.Refined = true
		for d := range w.law {
			x.Perturb(d)
			for m := 0; m <= d; m++ {
				w.terms[i][d] += vec.Dot(w.law[d-m], x.Cell(0, m))
			}
			if !problem.Finite(w.terms[i][d]) {
				return summation.Overflow(d)
			}
		}
		x.Release()
	}
	return ctx.Err()
}

// advance takes one step. Mass on the target has been paid, and goes no further.
func (w *stepper) advance() {
	w.Count(work.Steps, 1)
	for _, p := range w.law {
		w.Mask(p)
	}
	for d := range slices.Backward(w.law) {
		w.operands = w.operands[:0]
		for j := 0; j <= d; j++ {
			w.operands = append(w.operands, expansion.Operand{Coef: 1, J: j, X: frozen.Vector{Hi: w.law[d-j]}})
		}
		next := w.Pool.Zero()
		w.Letters[0].Add(next, w.operands, true)
		w.Pool.Put(w.law[d])
		w.law[d] = next
	}
}
