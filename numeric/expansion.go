package numeric

import (
	"context"
	"fmt"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/series"
)

// An expansion runs a recurrence on vectors, an order at a time.
//
// Its register for x[k,m] holds ε^k σ^m x[k,m], where σ is how far θ moves in
// one unit of the chain's memory. Every cell then has the size of a term of
// order k + m, and none overflows, even with ε = 1e-23 and a memory of 1e20.
type expansion struct {
	*anchor
	recurrence series.Recurrence
	twice      bool // keep vectors to twice the precision
	order      int  // the cells with k + m < order are done

	// The second track, if there is one, holds the derivatives of the first in
	// a parameter.
	tracks []*track

	mix      mixture
	operands []operand
}

// A track is a set of registers, with the data that feed it.
type track struct {
	letters   *letters
	reward    []*taylor // running and terminal; none for laws
	registers map[series.Register]vector
}

// expand starts the expansion of the values of a reward, or of the law if
// reward is negative.
func (a *anchor) expand(reward int) *expansion {
	c := a.q.chain
	x := &expansion{anchor: a, recurrence: series.Recurrence{Time: c.Time, Law: reward < 0}}
	x.twice = !a.isErgodic && a.stiffness() > stiffEnough
	add := func(l *letters, rewards []chain.Reward) {
		t := &track{letters: l, registers: map[series.Register]vector{}}
		if reward >= 0 {
			for _, curve := range a.q.curves(&rewards[reward]) {
				t.reward = append(t.reward, a.taylor(curve))
			}
		}
		x.tracks = append(x.tracks, t)
	}
	add(a.letters, c.Rewards)
	if c.Tangent != nil {
		add(a.slopeLetters, c.Tangent.Rewards)
	}
	return x
}

// stiffEnough is the number of jumps within the chain's memory past which the
// differences of a value have lost too many digits in a float64.
const stiffEnough = 4e6

// cell returns x[k,m] on the first track.
func (x *expansion) cell(k, m int) []float64 { return x.tracks[0].cell(k, m) }

func (t *track) cell(k, m int) []float64 {
	return t.registers[series.Register{Kind: series.Cell, K: k, M: m}].hi
}

// extend computes the cells up to an order.
func (x *expansion) extend(ctx context.Context, order int) error {
	for ; x.order <= order; x.order++ {
		if err := x.prepare(x.order); err != nil {
			return err
		}
		for _, step := range x.recurrence.Steps(x.order) {
			if err := ctx.Err(); err != nil {
				return err
			}
			for _, t := range x.tracks {
				x.run(step, t)
			}
			x.retire(step)
		}
	}
	return nil
}

// prepare does all that can fail on the way to an order.
func (x *expansion) prepare(order int) error {
	if need := x.bytes(order); need > x.q.opt.MaxMemory {
		return fmt.Errorf("order %d of the series would take %.2g GB, past the limit of %.2g GB: lower the order or raise --max-memory",
			order, float64(need)/1e9, float64(x.q.opt.MaxMemory)/1e9)
	}
	for _, t := range x.tracks {
		if err := t.letters.taylor.need(order); err != nil {
			return err
		}
		for _, r := range t.reward {
			if err := r.need(order); err != nil {
				return err
			}
		}
	}
	return nil
}

// bytes estimates the memory that the factors and the cells take at an order.
func (x *expansion) bytes(order int) int64 {
	vectors := int64((order + 1) * (order + 2) / 2 * len(x.tracks))
	if x.q.discrete() {
		vectors *= 2
	}
	if x.twice {
		vectors *= 2
	}
	return x.plan.Bytes() + 8*vectors*int64(x.pool.length)
}

// run carries out one step on one track.
func (x *expansion) run(step series.Step, t *track) {
	dst := vector{hi: x.pool.get()}
	if x.twice {
		dst.lo = x.pool.get()
	}
	base := x.tracks[0]
	source, stationary := -1, false
	x.mix.reset()
	for _, p := range step.Parts {
		switch {
		case p.Src.Kind == series.Source:
			source = p.Src.M
		case p.Src.Kind == series.Stationary:
			if stationary = true; t == base {
				x.mix.add(1, vector{hi: x.ergodic.Pi()})
			}
		case p.Letter == series.NoLetter:
			x.mix.add(x.coef(p), t.registers[p.Src])
		}
	}
	x.mix.sum(dst)
	t.registers[step.Dst] = dst
	if !step.Solve && (!stationary || t == base) {
		return
	}

	base.letters.add(dst.hi, x.gather(step, t), x.recurrence.Law)
	if t != base {
		// The product rule: the letters vary with the parameter, and so does
		// the matrix that is solved with, by -A_0'.
		operands := append(x.gather(step, base), operand{1, 0, base.registers[step.Dst]})
		t.letters.add(dst.hi, operands, x.recurrence.Law)
	}
	if x.recurrence.Law {
		x.solveRow(dst.hi)
		return
	}
	x.mask(dst.hi)
	if source >= 0 {
		x.addSource(dst.hi, t, source)
	}
	if x.twice {
		x.solveTwice(dst)
	} else {
		x.solve(dst.hi)
	}
}

// gather returns the parts of a step that apply a letter, on one track.
func (x *expansion) gather(step series.Step, t *track) []operand {
	x.operands = x.operands[:0]
	for _, p := range step.Parts {
		if p.Letter != series.NoLetter {
			x.operands = append(x.operands, operand{x.coef(p), p.Letter, t.registers[p.Src]})
		}
	}
	return x.operands
}

// coef returns a part's coefficient between scaled registers: (ε/σ)^Eps times its own.
func (x *expansion) coef(p series.Part) float64 {
	c := float64(p.Coef)
	for range p.Eps {
		c /= x.unit
	}
	return c
}

// addSource adds the m-th Taylor coefficient of the running reward off the
// target, and of the terminal reward on it. The value on the target is then the
// terminal reward, and the recurrence carries it to the states that lead there.
func (x *expansion) addSource(dst []float64, t *track, m int) {
	values := x.pool.get()
	for part, r := range t.reward {
		if m > 0 && r.curve.Width() == 0 {
			continue
		}
		r.curve.Coefficient(values, r.coefs, r.degree, m)
		x.q.keepCollected(values, part)
		vec.Axpy(1, values, dst)
	}
	x.pool.put(values)
}

// retire frees a lead once the shifted cell that it belongs to is done.
func (x *expansion) retire(step series.Step) {
	if step.Dst.Kind != series.Shifted {
		return
	}
	lead := series.Register{Kind: series.Lead, K: step.Dst.K, M: step.Dst.M}
	for _, t := range x.tracks {
		x.pool.put(t.registers[lead].hi, t.registers[lead].lo)
		delete(t.registers, lead)
	}
}

// release gives the registers back for the next anchor to use.
func (x *expansion) release() {
	for _, t := range x.tracks {
		for _, v := range t.registers {
			x.pool.put(v.hi, v.lo)
		}
		clear(t.registers)
	}
	x.order = 0
}
