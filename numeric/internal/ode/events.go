package ode

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// At an event with the matrix P, which pays the columns c, the state jumps:
//
//	forward    q ← q + x c,   x ← x P
//	backward   x ← c + P x.
//
// The state at a time is the one before its events, in the order of the clock. So
// going forward they come after that time is read, and going backward before.

// An Event is what one of the chain's events adds to a [System].
type Event struct {
	// Payments are its columns c, by track, one for each of the integrands.
	Payments [2][]Curve
}

// A jump holds the numbers of the events at one occurrence.
type jump struct {
	step     *chain.Chain
	off      [2][]float64   // by track
	payments [2][][]float64 // by track and integrand
	moved    [2][]float64   // scratch, by track
}

// crossEvents applies the events that the clock has come to on the way to a time,
// and heads for the next.
func (it *Integrator) crossEvents(ctx context.Context, to float64) error {
	// Times that agree but for rounding need no step between them.
	near, crossed := 32*ulp*math.Abs(it.Clock()), false
	for {
		o, due := it.Calendar.Next(to)
		if !due || it.Ahead(o.Clock) > near && it.Ahead(to) > 0 {
			break
		}
		if err := it.evaluateEvent(o.Event, o.Theta); err != nil {
			return err
		}
		it.applyEvent()
		it.Calendar.Pass()
		if crossed = true; ctx.Err() != nil {
			break
		}
	}
	if !crossed && it.Ahead(it.end) > 0 {
		return nil
	}
	end := it.last
	if o, ok := it.Calendar.Next(it.last); ok && it.Ahead(o.Clock) <= near {
		end = to // which is that event's time too, but for rounding
	} else if ok && it.Ahead(o.Clock) < it.Ahead(end) {
		end = o.Clock
	}
	it.bdf.stop()
	it.head(it.Clock(), end)
	return ctx.Err()
}

func (it *Integrator) evaluateEvent(event int, theta float64) error {
	j := &it.jump
	j.step = it.Chain.Events[event].Step
	entries := len(j.step.Pattern.Col)
	it.Meter.Spend(work.CostsOf(j.step).Evaluate + float64(it.n*it.tracks*len(it.Integrands[0])))
	for t := range it.tracks {
		if j.moved[t] == nil {
			j.moved[t] = make([]float64, it.n)
			for range it.Integrands[t] {
				j.payments[t] = append(j.payments[t], make([]float64, it.n))
			}
		}
		if cap(j.off[t]) < entries {
			j.off[t] = make([]float64, entries)
		}
		j.off[t] = j.off[t][:entries]
	}
	err := j.step.RatesAt(j.off[0], theta)
	if clear(j.off[1]); err == nil && it.tracks > 1 && event < len(it.Chain.Tangent.Events) {
		err = it.Chain.Tangent.Events[event].At(j.off[1], theta)
	}
	for t := range it.tracks {
		for k := 0; k < len(j.payments[t]) && err == nil; k++ {
			err = it.Events[event].Payments[t][k].At(j.payments[t][k], theta)
		}
	}
	return err
}

// applyEvent takes the state and its errors through the jump. That does not
// expand the norm, so what is missing in norm stays a bound.
func (it *Integrator) applyEvent() {
	j, e := &it.jump, &it.estimate
	it.bdf.stop()
	for k := range it.integrals {
		for t := range it.tracks {
			for order := 0; order <= t; order++ {
				c := j.payments[t-order][k]
				e.integrals[t*it.integrals+k] += it.missing(order, 0)*vec.MaxAbs(c) + (e.rounding+e.approximation)*vec.AbsDot(it.x.Vector(order, 0), c)
			}
		}
	}
	it.jumpState(it.x, true)
	for _, carried := range e.live() {
		it.jumpState(it.view(carried.now()), false)
	}
	e.rounding += 2 * ulp
	it.noteStep(0)
}

// jumpState applies the jump to a state, or without its sources to an error.
func (it *Integrator) jumpState(x State, sources bool) {
	j := &it.jump
	for column := range it.columns {
		for t := range it.tracks {
			clear(j.moved[t])
			for order := 0; order <= t; order++ {
				from := x.Vector(order, column)
				j.addProduct(j.moved[t], from, t-order, it.Backward)
				for k := range it.integrals {
					x.Integrals(t)[k] += vec.Dot(from, j.payments[t-order][k])
				}
			}
			if it.Backward && sources && column < len(j.payments[t]) {
				vec.Axpy(1, j.payments[t][column], j.moved[t])
			}
		}
		for t := range it.tracks {
			copy(x.Vector(t, column), j.moved[t])
		}
	}
	it.mask(x)
	it.Meter.Do(work.Products, it.vectors(), float64(it.vectors())*work.CostsOf(j.step).Product)
}

// addProduct adds x P to dst, or P x if backward, where P is the matrix of a track.
// What stays is a term of its own, so that a state which is emptied keeps no rounding.
func (j *jump) addProduct(dst, x []float64, track int, backward bool) {
	p, off := j.step.Pattern, j.off[track]
	for i := range x {
		stay := float64(1 - track)
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			if stay -= off[e]; backward {
				dst[i] += off[e] * x[p.Col[e]]
			} else {
				dst[p.Col[e]] += x[i] * off[e]
			}
		}
		if track > 0 || stay > ulp*float64(p.Start[i+1]-p.Start[i]) {
			dst[i] += stay * x[i]
		}
	}
}
