package numeric

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A perturbation says how far each step is from the frozen chain, as a power
// series: step k has the matrix Σ_j A_j(k) and earns Σ_j c_j(k).
type perturbation interface {
	// perturb sets the coefficients of one curve's drivers for one step.
	perturb(d *drift, step int) error
	// heldFrom returns a step from which nothing changes up to the last, or +Inf.
	heldFrom(ctx context.Context, last float64) float64
}

// A drift holds the coefficients of a curve's drivers in the present step.
type drift struct {
	*taylor
	anchored taylor // those at the start, in powers of θ/ε
}

const (
	walkShare  = 1e-15 // of each term, that the steps not taken may add
	walkDecay  = 40    // about how many decay times that takes
	walkSlack  = 100   // on the steps foreseen, before a term counts as infinite
	walkBudget = 3e11  // rough nanoseconds
)

// walk returns the terms of a perturbation by reward, then order. It carries the
// coefficients p_d of the discounted law forward, a step at a time:
//
//	term d += Σ_j p_{d-j} c_j(k),    p_d ← Σ_j p_{d-j} A_j(k).
//
// The recurrences of package series need A_j(k) = k^j A_j, or no change at all.
// They take over if the perturbation comes to rest.
func (q *question) walk(ctx context.Context, change perturbation, order int, p progress) ([][]float64, error) {
	w, err := q.newWalker(ctx, change, order)
	if err != nil {
		return nil, err
	}
	for step := 0; float64(step) < q.horizon; step++ {
		for _, d := range w.drifts {
			if err := change.perturb(d, step); err != nil {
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
		case !finite(floats.Sum(w.sizes)) || float64(step) > walkSlack*w.steps:
			return nil, fmt.Errorf("term %d is infinite, as the change outgrows the chance of getting that far: lower the order, or leave it out", open)
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case step%256 == 0:
			p.report(float64(step) / w.steps)
		}
		w.advance()
	}
	return w.terms, nil
}

// A walker is the state of a walk.
type walker struct {
	*anchor
	steps   float64      // foreseen
	held    float64      // the step from which nothing changes, or +Inf
	rewards []*expansion // for their sources, and the values from that step
	drifts  []*drift

	law      [][]float64 // by order
	operands []operand
	terms    [][]float64

	// By order: the norm of p_d, the largest c_j so far, and the most that the
	// steps so far could have added to a term.
	norms, largest, sizes []float64
}

func (q *question) newWalker(ctx context.Context, change perturbation, order int) (*walker, error) {
	f, steps, err := q.freezeStart(ctx)
	if err != nil {
		return nil, err
	}
	orders, states := float64(order+1), float64(q.chain.Len())
	held := math.Inf(1)
	if last := steps * (1 + orders/8); last < q.horizon { // high orders fade later
		if held = change.heldFrom(ctx, last); held > steps/2 {
			held = math.Inf(1)
		}
	}
	if cost := min(steps, held) * orders * (50 + 3*float64(len(f.off)) + orders*states); cost > walkBudget {
		return nil, fmt.Errorf("the terms would take about %.2g steps of the chain, past the limit on work: lower the order, or shorten the chain's memory", steps)
	}
	if 24*(orders+1)*states > float64(q.opt.MaxMemory) {
		return nil, fmt.Errorf("order %d would pass the limit on memory: lower it, or raise --max-memory", order)
	}
	a, err := newAnchor(q, f, 1, q.stencil(order, false))
	if err != nil {
		return nil, err
	}
	w := &walker{anchor: a, steps: steps, held: held}
	w.norms, w.largest, w.sizes = make([]float64, order+1), make([]float64, order+1), make([]float64, order+1)
	curves := []*taylor{a.letters.taylor}
	for i := range q.chain.Rewards {
		x := a.expand(i)
		w.rewards, w.terms = append(w.rewards, x), append(w.terms, make([]float64, order+1))
		curves = append(curves, x.tracks[0].reward...)
	}
	for _, t := range curves {
		w.drifts = append(w.drifts, &drift{t, *t})
		t.degree, t.coefs = order, make([]float64, t.curve.Width()*(order+1))
	}
	w.law = append(w.law, slices.Clone(q.initial))
	for range order {
		w.law = append(w.law, make([]float64, q.chain.Len()))
	}
	return w, nil
}

// freezeStart returns the chain of the first step, and for about how many steps
// it would go on earning. Only a target makes it worth factoring for that.
func (q *question) freezeStart(ctx context.Context) (*frozen, float64, error) {
	f := newFrozen(q, false)
	if q.target == nil {
		f.theta, f.off = q.theta(q.opt.Start), make([]float64, len(q.chain.Pattern.Col))
		return f, min(q.horizon, 1+walkDecay/q.alpha), q.chain.RatesAt(f.off, f.theta)
	}
	if err := f.moveTo(ctx, q.theta(q.opt.Start)); err != nil {
		return nil, 0, err
	}
	m, _ := f.recall()
	return f, 1 + m.lag + walkDecay*m.tau, nil
}

// collect adds what the present step earns. It returns the order of a term that
// later steps may still add to, or -1.
func (w *walker) collect(step int) (open int) {
	source := w.pool.get()
	defer w.pool.put(source)
	for i, x := range w.rewards {
		for j := range w.law {
			clear(source)
			x.addSource(source, x.tracks[0], j)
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
		if w.sizes[d] += size; !finite(w.sizes[d]) {
			return d
		}
		// What decays like this has a tail of step/walkDecay times its last step.
		if w.norms[0] > walkShare || size*(1+float64(step)/walkDecay) > walkShare*w.sizes[d] {
			open = d
		}
	}
	return open
}

// finish adds all the steps from the present one, which are alike. Their values
// are the cells v[0,m] of the value recurrence.
func (w *walker) finish(ctx context.Context) error {
	if w.lu == nil {
		if err := w.moveTo(ctx, w.theta); err != nil {
			return err
		}
	}
	for i, x := range w.rewards {
		x.twice = true
		for d := range w.law {
			x.run(x.recurrence.Steps(d)[0], x.tracks[0])
			for m := 0; m <= d; m++ {
				w.terms[i][d] += vec.Dot(w.law[d-m], x.cell(0, m))
			}
			if !finite(w.terms[i][d]) {
				return overflow(d)
			}
		}
		x.release()
	}
	return ctx.Err()
}

// advance takes one step. Mass on the target has been paid, and goes no further.
func (w *walker) advance() {
	for _, p := range w.law {
		w.mask(p)
	}
	for d := range slices.Backward(w.law) {
		w.operands = w.operands[:0]
		for j := 0; j <= d; j++ {
			w.operands = append(w.operands, operand{1, j, vector{hi: w.law[d-j]}})
		}
		next := w.pool.get()
		clear(next)
		w.letters.add(next, w.operands, true)
		w.pool.put(w.law[d])
		w.law[d] = next
	}
}
