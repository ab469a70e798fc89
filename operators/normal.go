package operators

import (
	"cmp"

	"github.com/slowchain/slowchain/operators/chain"
)

// Normal returns the normal form of s. Two sums of the algebra's letters have
// the same normal form if and only if they are equal for all chains, rewards
// and initial laws.
//
// With x the frozen matrix and y the inverse, which commute, the identities are
//
//	discrete     x y = y - I + Pi     (for a discounted reward, x is beta P)
//	continuous   x y = alpha y - I + Pi
//
// where alpha appears for a discounted reward only and Pi for the ergodic
// family only. In that family also Pi = e pi, mu e = pi e = 1, P1 e = 0, and
// pi and e are fixed by P, Z and D and annihilated by Q.
//
// By partial fractions a run of x and y is one combination of the powers x^k
// and y^k. In discrete time it is as well one of x^k, y and x y^k for k ≥ 2,
// which is shorter for the corrections and is how the paper writes them. That
// basis is used unless a small sum is shorter in plain powers.
//
// The error reports a sum whose normal form is too long to work out.
func (a Algebra) Normal(s Sum) (Sum, error) {
	limit := &budget{work: baseWork + 32*len(s.terms)}
	normal := a.reduce(s, a.Time == chain.Discrete, limit)
	if limit.err != nil {
		return Sum{}, limit.err
	}
	if a.Time == chain.Discrete && len(normal.terms) <= smallSum && normal.longest() <= smallWord {
		plain := a.reduce(normal, false, nil)
		if cmp.Or(plain.Len()-normal.Len(), plain.longest()-normal.longest()) < 0 {
			return plain, nil
		}
	}
	return normal, nil
}

// The most terms, and letters in each, for which both bases are tried.
const smallSum, smallWord = 100, 20

func (s Sum) longest() int {
	longest := 0
	for _, t := range s.terms {
		longest = max(longest, t.letters.len())
	}
	return longest
}

func (a Algebra) reduce(s Sum, compact bool, b *budget) Sum {
	r := reducer{
		Algebra: a, x: Letter{Symbol: a.Matrix()}, y: Letter{Symbol: a.Inverse()},
		compact: compact, runs: make(map[run]Sum), total: newAccumulator(len(s.terms), b), one: one(),
	}
	if a.Family == Ergodic {
		r.limit = Letter{Symbol: Ones}.Sum().Mul(Letter{Symbol: Stationary}.Sum())
	}
	for _, t := range s.terms {
		r.reduce(t)
	}
	return r.total.sum()
}

// A reducer rewrites words until no identity applies.
type reducer struct {
	Algebra
	x, y       Letter
	compact    bool // the basis has x y^k in place of y^k
	one, limit Sum  // limit is e pi, or 0 outside the ergodic family
	runs       map[run]Sum
	total      accumulator
}

// A run is x^xs y^ys.
type run struct{ xs, ys int }

func (r *reducer) reduce(t term) {
	if !r.total.budget.spend(t) {
		return
	}
	from, to, by := r.rewrite(t.letters)
	if from == to {
		r.total.add(t)
		return
	}
	before, after := t.letters.slice(0, from), t.letters.slice(to, t.letters.len())
	for _, u := range by.terms {
		r.reduce(t.times(u, before+u.letters+after))
	}
}

// rewrite finds the first letters that are not in normal form, and what to
// put in their place. If there are none, from equals to.
func (r *reducer) rewrite(s spelling) (from, to int, by Sum) {
	ergodic := func(i int, symbol Symbol) bool {
		return r.Family == Ergodic && 0 <= i && i < s.len() && s.at(i).Symbol == symbol
	}
	for ; from < s.len(); from = max(to, from+1) {
		var this run
		this, to = r.runAt(s, from)
		l := s.at(from)
		switch {
		case to > from && (ergodic(from-1, Stationary) || ergodic(to, Ones)):
			return from, to, r.eigenvalue(this)
		case to > from && (!r.inBasis(this) || s.slice(from, to) != r.spell(this)):
			return from, to, r.expand(this)
		case ergodic(from, Limit):
			return from, from + 1, r.limit
		case l.Symbol.isRow() && ergodic(from+1, Ones):
			return from, from + 2, r.one
		case l.Symbol == r.x.Symbol && l.Order > 0 && ergodic(from+1, Ones):
			return from, from + 2, Sum{}
		}
	}
	return 0, 0, Sum{}
}

// runAt returns the run that starts at from, and its end.
func (r *reducer) runAt(s spelling, from int) (this run, to int) {
	for to = from; to < s.len(); to++ {
		switch s.at(to) {
		case r.x:
			this.xs++
		case r.y:
			this.ys++
		default:
			return this, to
		}
	}
	return this, to
}

// eigenvalue is what a run multiplies e or pi by.
func (r *reducer) eigenvalue(this run) Sum {
	if r.Time == chain.Continuous && this.xs > 0 {
		return Sum{}
	}
	return r.one
}

func (r *reducer) inBasis(this run) bool {
	if r.compact && this.ys >= 2 {
		return this.xs == 1
	}
	return this.xs == 0 || this.ys == 0
}

// spell orders the letters of a run as the paper does: P G^2 but Z^2 P.
func (r *reducer) spell(this run) spelling {
	xs, ys := spell(r.x).repeat(this.xs), spell(r.y).repeat(this.ys)
	if r.Family == Ergodic {
		return ys + xs
	}
	return xs + ys
}

// expand writes a run in the basis.
func (r *reducer) expand(this run) Sum {
	sum, known := r.runs[this]
	if known {
		return sum
	}
	b := r.total.budget
	total := accumulator{budget: b}
	add := func(factor, s Sum) {
		for _, t := range multiply(factor, s, b).terms {
			total.add(t)
		}
	}
	switch {
	case !b.hold(0):
	case r.inBasis(this):
		add(r.one, monomial{letters: r.spell(this)}.sum())
	case this.xs == 0: // y = beta x y + I - Pi
		add(r.discount(1), r.expand(run{1, this.ys}))
		add(r.one, r.expand(run{0, this.ys - 1}))
		add(r.one.Neg(), r.limit)
	default:
		outer, inner := r.discount(-1), run{this.xs - 1, this.ys - 1}
		if r.Time == chain.Discrete {
			add(outer, r.expand(run{inner.xs, this.ys}))
		} else if r.Family == Discounted {
			add(Letter{Symbol: Alpha}.Sum(), r.expand(run{inner.xs, this.ys}))
		}
		add(outer.Neg(), r.expand(inner))
		add(r.eigenvalue(inner), r.limit)
	}
	r.runs[this] = total.sum()
	return r.runs[this]
}

// discount returns a power of the factor that goes with P in the inverse.
func (r *reducer) discount(power int32) Sum {
	var m monomial
	if r.Algebra == (Algebra{Discounted, chain.Discrete}) {
		m.powers[Beta-Horizon] = power
	}
	return m.sum()
}
