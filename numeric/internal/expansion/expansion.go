// Package expansion runs the recurrences of package series on vectors.
//
// The law and the values of a slowly changing chain have expansions
//
//	x(θ) ~ Σ_k ε^k Σ_m (θ - θ₀)^m x[k,m]
//
// about an anchor θ₀. Each coefficient x[k,m] takes one solve with the chain
// frozen there, and one product for each driver of the rates.
package expansion

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/series"
)

// An Expansion runs a recurrence on vectors, an order at a time.
//
// Its register for x[k,m] holds ε^k σ^m x[k,m], where σ is how far θ moves in
// one mixing time. Every cell then has the size of a term of order k + m, and
// none overflows, even with ε = 1e-23 and a mixing time of 1e20.
type Expansion struct {
	*Anchor
	// Tracks has the expansion itself and then, if the chain has a tangent, its
	// derivative in the parameter.
	Tracks []*Track
	// Refined says that the vectors are kept to twice the precision.
	Refined bool

	recurrence series.Recurrence
	next       int // the cells with k + m < next are done
	mix        frozen.Combination
	operands   []Operand
}

// A Track is a set of registers, with the data that feed it.
type Track struct {
	Reward []*Taylor // by part; none for a law

	letters   *Letters
	registers map[series.Register]frozen.Vector
}

// ExpandLaw starts the expansion of the law.
func (a *Anchor) ExpandLaw() *Expansion {
	x := &Expansion{Anchor: a, recurrence: series.Recurrence{Time: a.Chain.Time, Law: true}}
	for _, l := range a.Letters {
		x.Tracks = append(x.Tracks, &Track{letters: l, registers: map[series.Register]frozen.Vector{}})
	}
	return x
}

// ExpandValues starts the expansion of the values of a reward.
func (a *Anchor) ExpandValues(reward int) *Expansion {
	x := a.ExpandLaw()
	x.recurrence.Law, x.Refined = false, !a.IsErgodic && a.Stiffness() > stiffEnough
	for i, t := range x.Tracks {
		rewards := a.Chain.Rewards
		if i > 0 {
			rewards = a.Chain.Tangent.Rewards
		}
		for _, curve := range a.Collected(&rewards[reward]) {
			t.Reward = append(t.Reward, a.taylor(curve))
		}
	}
	return x
}

// Order returns the highest that has been computed.
func (x *Expansion) Order() int { return x.next - 1 }

// Perturb computes v[0,m] alone, after those for lower m. These cells are the
// perturbation series of the frozen values, for the coefficients as they stand.
func (x *Expansion) Perturb(m int) { x.run(x.recurrence.Steps(m)[0], x.Tracks[0]) }

// stiffEnough is the number of jumps within a mixing time past which the
// differences of a value have lost too many digits in a float64.
const stiffEnough = 4e6

// Cell returns x[k,m] on the first track.
func (x *Expansion) Cell(k, m int) []float64 { return x.Tracks[0].Cell(k, m) }

// Cell returns x[k,m].
func (t *Track) Cell(k, m int) []float64 {
	return t.registers[series.Register{Kind: series.Cell, K: k, M: m}].Hi
}

// Extend computes the cells up to an order.
func (x *Expansion) Extend(ctx context.Context, order int) error {
	for ; x.next <= order; x.next++ {
		if err := x.prepare(x.next); err != nil {
			return err
		}
		for _, step := range x.recurrence.Steps(x.next) {
			if err := ctx.Err(); err != nil {
				return err
			}
			for _, t := range x.Tracks {
				x.run(step, t)
			}
			x.retire(step)
		}
	}
	return nil
}

// prepare does all that can fail on the way to an order.
func (x *Expansion) prepare(order int) error {
	if need := x.bytes(order); need > x.MaxMemory {
		return problem.Memoryf("order %d of the series would take %.2g GB, past the limit of %.2g GB: lower the order or raise the limit",
			order, float64(need)/1e9, float64(x.MaxMemory)/1e9)
	}
	for _, t := range x.Tracks {
		if err := t.letters.Taylor.Need(order); err != nil {
			return err
		}
		for _, r := range t.Reward {
			if err := r.Need(order); err != nil {
				return err
			}
		}
	}
	return nil
}

// bytes estimates the memory that the factors and the cells take at an order.
func (x *Expansion) bytes(order int) int64 {
	vectors := int64((order + 1) * (order + 2) / 2 * len(x.Tracks))
	if x.Discrete() {
		vectors *= 2
	}
	if x.Refined {
		vectors *= 2
	}
	return x.Bytes() + 8*vectors*int64(x.Chain.Len())
}

// run carries out one step on one track.
func (x *Expansion) run(step series.Step, t *Track) {
	dst := frozen.Vector{Hi: x.Pool.Get()}
	if x.Refined {
		dst.Lo = x.Pool.Get()
	}
	base := x.Tracks[0]
	source, stationary := -1, false
	x.mix.Reset()
	for _, p := range step.Parts {
		switch {
		case p.Src.Kind == series.Source:
			source = p.Src.M
		case p.Src.Kind == series.Stationary:
			if stationary = true; t == base {
				x.mix.Add(1, frozen.Vector{Hi: x.Pi()})
			}
		case p.Letter == series.NoLetter:
			x.mix.Add(x.coef(p), t.registers[p.Src])
		}
	}
	x.mix.Sum(dst)
	t.registers[step.Dst] = dst
	if !step.Solve && (!stationary || t == base) {
		return
	}

	base.letters.Add(dst.Hi, x.gather(step, t), x.recurrence.Law)
	if t != base {
		// The product rule: the letters vary with the parameter, and so does
		// the matrix that is solved with, by -A_0'.
		operands := append(x.gather(step, base), Operand{1, 0, base.registers[step.Dst]})
		t.letters.Add(dst.Hi, operands, x.recurrence.Law)
	}
	if x.recurrence.Law {
		x.SolveRow(dst.Hi)
		return
	}
	x.Mask(dst.Hi)
	if source >= 0 {
		x.AddSource(dst.Hi, t, source)
	}
	if x.Refined {
		x.SolveRefined(dst)
	} else {
		x.Solve(dst.Hi)
	}
}

// gather returns the parts of a step that apply a letter, on one track.
func (x *Expansion) gather(step series.Step, t *Track) []Operand {
	x.operands = x.operands[:0]
	for _, p := range step.Parts {
		if p.Letter != series.NoLetter {
			x.operands = append(x.operands, Operand{x.coef(p), p.Letter, t.registers[p.Src]})
		}
	}
	return x.operands
}

// coef returns a part's coefficient between scaled registers: (ε/σ)^Eps times its own.
func (x *Expansion) coef(p series.Part) float64 {
	c := float64(p.Coef)
	for range p.Eps {
		c /= x.Unit
	}
	return c
}

// AddSource adds the m-th Taylor coefficient of the running reward off the
// target, and of the terminal reward on it. The value on the target is then the
// terminal reward, and the recurrence carries it to the states that lead there.
func (x *Expansion) AddSource(dst []float64, t *Track, m int) {
	values := x.Pool.Get()
	for part, r := range t.Reward {
		if m > 0 && r.Curve.Width() == 0 {
			continue
		}
		r.Fetched(values, m)
		x.KeepCollected(values, part)
		vec.Axpy(1, values, dst)
	}
	x.Pool.Put(values)
}

// retire frees a lead once the shifted cell that it belongs to is done.
func (x *Expansion) retire(step series.Step) {
	if step.Dst.Kind != series.Shifted {
		return
	}
	lead := series.Register{Kind: series.Lead, K: step.Dst.K, M: step.Dst.M}
	for _, t := range x.Tracks {
		x.Pool.Put(t.registers[lead].Hi, t.registers[lead].Lo)
		delete(t.registers, lead)
	}
}

// Release gives the registers back for the next anchor to use.
func (x *Expansion) Release() {
	for _, t := range x.Tracks {
		for _, v := range t.registers {
			x.Pool.Put(v.Hi, v.Lo)
		}
		clear(t.registers)
	}
	x.next = 0
}
