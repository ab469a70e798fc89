package numeric

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators"
	"github.com/slowchain/slowchain/operators/chain"
)

// A reader gives letters their meaning at one anchor. It reads a word from its
// column back to its row.
type reader struct {
	*frozen
	letters *letters
	// rewardTheta is where r is taken: the anchor, or the final time.
	rewardTheta float64

	running, terminal *taylor // of the reward being read
	mix               mixture
	shaker            *rand.Rand // nil for the reading that counts
}

// An endpiece is the column that the last letters of a word multiply out to:
// x, and a level that is held apart from it.
//
// Without a target the column is x + level × e. The inverses can make the
// constant larger than the rest by any factor, and the next derivative letter
// removes it, so adding it in would lose the digits that matter. With a target,
// the level is what the initial mass on the target collects.
type endpiece struct {
	x     vector
	level float64
}

// A rounded number comes with an estimate of its rounding error.
type rounded struct{ value, rounding float64 }

// newReader freezes the chain at the measure's anchor, for derivatives up to a
// degree. The clock is that of a transient expectation.
func (q *question) newReader(ctx context.Context, clock float64, degree int) (*reader, error) {
	if q.chain.Eps == 0 && q.opt.Derivatives != Exact {
		return nil, errors.New("finite differences need θ to move: give an eps above 0")
	}
	m, transient := q.measure.(Transient)
	_, cumulative := q.measure.(Cumulative)
	anchor, atEnd := q.opt.Start, transient && !m.FromStart
	if atEnd {
		anchor = clock - q.lag()
	}
	f := newFrozen(q, transient || cumulative)
	if err := f.anchorAt(ctx, q.theta(anchor)); err != nil {
		return nil, err
	}
	if q.target == nil {
		f.beta = 1 // it is in the inverse by now, and the words write it beside P
	}
	if q.opt.Order != nil {
		degree = max(degree, *q.opt.Order)
	}
	rates := &taylor{curve: &q.chain.Rates, theta: f.theta, sigma: 1, stencil: q.stencil(degree, atEnd)}
	r := &reader{frozen: f, letters: &letters{f: f, edges: q.edges(), taylor: rates, off: f.off}, rewardTheta: f.theta}
	if transient {
		r.rewardTheta = q.theta(clock)
	}
	return r, rates.need(0)
}

// shakeMargin multiplies what shaking does to a value.
const shakeMargin = 4

// read returns the value of each factor for a reward. Letters can magnify the
// rounding errors before them by any amount, so a second reading shakes every
// column by that much and sees what comes of it.
func (r *reader) read(ctx context.Context, reward int, factors [][]operators.Letter, p progress) ([]rounded, error) {
	expand := func(c *chain.Curve) *taylor {
		return &taylor{curve: c, theta: r.rewardTheta, sigma: 1, stencil: r.letters.taylor.stencil}
	}
	r.running, r.terminal = expand(&r.q.chain.Rewards[reward].Running), expand(&r.q.chain.Rewards[reward].Terminal)
	r.shaker = nil
	values, err := r.multiply(ctx, factors, p.nth(0, 2))
	if err != nil {
		return nil, err
	}
	r.shaker = rand.New(rand.NewPCG(1, 1))
	shaken, err := r.multiply(ctx, factors, p.nth(1, 2))
	for i, s := range shaken {
		values[i].rounding += shakeMargin * math.Abs(s.value-values[i].value)
	}
	return values, err
}

// multiply works the factors out. They are reversed and sorted, so a stack
// holds every ending that is still to be used again.
func (r *reader) multiply(ctx context.Context, factors [][]operators.Letter, p progress) ([]rounded, error) {
	values := make([]rounded, len(factors))
	var stack []endpiece
	for i, letters := range factors {
		last, shared := len(letters)-1, 0
		for shared < min(len(stack), last) && letters[shared] == factors[i-1][shared] {
			shared++
		}
		for _, old := range stack[shared:] {
			r.pool.put(old.x.hi, old.x.lo)
		}
		stack = stack[:shared]
		if 16*int64(last)*int64(r.pool.length) > r.q.opt.MaxMemory {
			return nil, errors.New("a word this long would pass the limit on memory: shorten it, or raise --max-memory")
		}
		for _, l := range letters[shared:last] {
			var next endpiece
			var err error
			if len(stack) == 0 {
				next, err = r.column(l)
			} else {
				next, err = r.matrix(l, stack[len(stack)-1])
			}
			if err = errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			r.shake(next.x)
			stack = append(stack, next)
		}
		values[i] = r.row(letters[last], stack[last-1], last)
		p.report(float64(i+1) / float64(len(factors)))
	}
	return values, nil
}

// noise is the relative error of one product or solve.
func (r *reader) noise() float64 { return r.residual() + ulp*(8+math.Sqrt(float64(r.pool.length))) }

// shake adds noise to a column in the second reading, unless it has twice the precision.
func (r *reader) shake(x vector) {
	if r.shaker == nil || x.lo != nil {
		return
	}
	noise := r.noise()
	for i := range x.hi {
		x.hi[i] *= 1 + noise*(2*r.shaker.Float64()-1)
	}
}

func (r *reader) zero() endpiece {
	x := r.pool.get()
	clear(x)
	return endpiece{x: vector{hi: x}}
}

// column returns e, or a derivative of r, g or c.
func (r *reader) column(l operators.Letter) (endpiece, error) {
	out, order := r.zero(), int(l.Order)
	var err error
	switch l.Symbol {
	case operators.Ones:
		if r.isErgodic {
			out.level = 1
			break
		}
		floats.AddConst(1, out.x.hi)
		r.mask(out.x.hi)
	case operators.Terminal:
		err = r.onTarget(out.x.hi, order)
		vec.Scale(out.x.hi, factorial(order), out.x.hi)
	default:
		if err = r.running.coefficient(out.x.hi, order); err == nil && l.Symbol == operators.Source {
			out.level, err = r.addArrivals(out.x.hi, order)
		}
		r.mask(out.x.hi)
		vec.Scale(out.x.hi, factorial(order), out.x.hi)
	}
	return out, err
}

// onTarget sets dst to a Taylor coefficient of the terminal reward g.
func (r *reader) onTarget(dst []float64, order int) error {
	err := r.terminal.coefficient(dst, order)
	for i, on := range r.q.target {
		if !on {
			dst[i] = 0
		}
	}
	return err
}

// addArrivals adds a Taylor coefficient of R g, which makes c of r. It returns
// what the initial mass on the target collects, which is in order 0 alone.
func (r *reader) addArrivals(dst []float64, order int) (atOnce float64, err error) {
	if err := r.letters.taylor.need(order); err != nil {
		return 0, err
	}
	g := r.pool.get()
	defer r.pool.put(g)
	for j := 0; j <= order; j++ {
		if err := r.onTarget(g, order-j); err != nil {
			return 0, err
		}
		r.letters.add(dst, []operand{{1, j, vector{hi: g}}}, false)
	}
	if order > 0 {
		return 0, nil
	}
	return vec.Dot(r.q.initial, g), nil
}

// matrix applies a matrix letter.
func (r *reader) matrix(l operators.Letter, in endpiece) (endpiece, error) {
	out := r.zero()
	switch l.Symbol {
	case operators.Limit:
		out.level = in.level + vec.Dot(r.ergodic.Pi(), in.x.hi)
	case operators.G, operators.H, operators.Z, operators.D:
		copy(out.x.hi, in.x.hi)
		out.level = in.level
		r.shake(out.x)
		r.invert(&out)
	default:
		order := int(l.Order)
		if err := r.letters.taylor.need(order); err != nil {
			return out, err
		}
		r.letters.add(out.x.hi, []operand{{factorial(order), order, in.x}}, false)
		if order == 0 && l.Symbol != operators.R {
			r.addDiagonal(&out, in)
		}
		r.mask(out.x.hi)
	}
	return out, nil
}

// addDiagonal makes the frozen matrix of the generator that out has had applied
// to it. On the target B is 0, or -I in continuous time, so that H is I there.
func (r *reader) addDiagonal(out *endpiece, in endpiece) {
	diagonal := r.beta
	switch discrete, hitting := r.q.discrete(), r.q.target != nil; {
	case hitting && !discrete:
		diagonal, out.level = -r.q.alpha, -in.level
	case !discrete:
		return
	case !hitting:
		out.level = in.level
	}
	r.mix.reset()
	r.mix.add(1, out.x)
	r.mix.add(diagonal, in.x)
	if in.x.lo != nil {
		out.x.lo = r.pool.get()
	}
	r.mix.sum(out.x)
}

// invert applies G, H, Z or D.
func (r *reader) invert(c *endpiece) {
	if r.isErgodic {
		c.level += vec.Dot(r.ergodic.Pi(), c.x.hi)
		r.solve(c.x.hi)
		return
	}
	c.x.lo = r.pool.get()
	r.solveTwice(c.x)
	if r.q.target != nil {
		return
	}
	mean := vec.Dot(r.q.initial, c.x.hi)
	c.level = c.level/r.slack[0] + mean
	floats.AddConst(-mean, c.x.hi)
	vec.Axpy(1, c.x.lo, c.x.hi)
	r.pool.put(c.x.lo)
	c.x.lo = nil
}

// row closes a word of so many other letters with mu or pi.
func (r *reader) row(l operators.Letter, c endpiece, letters int) rounded {
	law := r.q.initial
	if l.Symbol == operators.Stationary {
		law = r.ergodic.Pi()
	}
	value := c.level + vec.Dot(law, c.x.hi)
	return rounded{value, float64(letters) * r.noise() * (math.Abs(c.level) + vec.AbsDot(c.x.hi, law))}
}

func factorial(n int) float64 { return math.Gamma(float64(n + 1)) }
