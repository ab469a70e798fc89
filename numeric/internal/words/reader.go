package words

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators"
	"github.com/slowchain/slowchain/operators/chain"
)

// Options say how letters are read.
type Options struct {
	Derivatives expansion.Derivatives
	Degree      int  // of the highest derivative
	FromStart   bool // anchor an expectation at the start in place of its own time
}

// A reader gives letters their meaning at one anchor. It reads a word from its
// column back to its row.
type reader struct {
	*frozen.Generator
	letters *expansion.Letters
	// rewardTheta is where r is taken: the anchor, or the final time.
	rewardTheta float64

	running, terminal *expansion.Taylor // of the reward being read
	mix               frozen.Combination
	random            *rand.Rand // nil for the reading that counts
}

// A suffix is the column that the last letters of a word multiply out to:
// x, and a level that is held apart from it.
//
// Without a target the column is x + level × e. The inverses can make the
// constant larger than the rest by any factor, and the next derivative letter
// removes it, so adding it in would lose the digits that matter. With a target,
// the level is what the initial mass on the target collects.
type suffix struct {
	x     frozen.Vector
	level float64
}

// A rounded number comes with an estimate of its rounding error.
type rounded struct{ value, rounding float64 }

// newReader freezes the chain at the measure's anchor.
func newReader(ctx context.Context, p *problem.Problem, o Options) (*reader, error) {
	anchor, atEnd := p.Start, !p.IsSum() && !o.FromStart
	if atEnd {
		anchor = p.Focus() - p.Lag()
	}
	family := frozen.NewFamily(p)
	g := family.Resolvent()
	if p.Target == nil && p.Alpha == 0 {
		g = family.Ergodic()
	}
	if err := g.FactorAperiodic(ctx, p.Chain.Theta(anchor)); err != nil {
		return nil, err
	}
	if p.Target == nil {
		g.Beta = 1 // it is in the inverse by now, and the words write it beside P
	}
	rates := &expansion.Taylor{Curve: &p.Chain.Rates, Theta: g.Theta, Sigma: 1, Stencil: o.Derivatives.Stencil(p, o.Degree, atEnd)}
	return &reader{Generator: g, letters: expansion.NewLetters(g, rates), rewardTheta: p.Chain.Theta(p.Focus())}, rates.Need(0)
}

// perturbationMargin multiplies what the perturbation does to a value.
const perturbationMargin = 4

// read returns the value of each factor for a reward. Letters can magnify the
// rounding errors before them by any amount, so a second reading perturbs every
// column by that much and sees what comes of it.
func (r *reader) read(ctx context.Context, reward int, factors [][]operators.Letter, progress work.Progress) ([]rounded, error) {
	expand := func(c *chain.Curve) *expansion.Taylor {
		return &expansion.Taylor{Curve: c, Theta: r.rewardTheta, Sigma: 1, Stencil: r.letters.Taylor.Stencil}
	}
	r.running, r.terminal = expand(&r.Chain.Rewards[reward].Running), expand(&r.Chain.Rewards[reward].Terminal)
	r.random = nil
	values, err := r.multiply(ctx, factors, progress.Nth(0, 2))
	if err != nil {
		return nil, err
	}
	r.random = rand.New(rand.NewPCG(1, 1))
	perturbed, err := r.multiply(ctx, factors, progress.Nth(1, 2))
	for i, s := range perturbed {
		values[i].rounding += perturbationMargin * math.Abs(s.value-values[i].value)
	}
	return values, err
}

// multiply works the factors out. They are reversed and sorted, so a stack
// holds every ending that is still to be used again.
func (r *reader) multiply(ctx context.Context, factors [][]operators.Letter, progress work.Progress) ([]rounded, error) {
	values := make([]rounded, len(factors))
	var stack []suffix
	for i, letters := range factors {
		last, shared := len(letters)-1, 0
		for shared < min(len(stack), last) && letters[shared] == factors[i-1][shared] {
			shared++
		}
		for _, old := range stack[shared:] {
			r.Pool.Put(old.x.Hi, old.x.Lo)
		}
		stack = stack[:shared]
		if 16*int64(last)*int64(r.Chain.Len()) > r.MaxMemory {
			return nil, problem.Memoryf("a word this long would pass the limit on memory: shorten it, or raise the limit")
		}
		for _, l := range letters[shared:last] {
			var next suffix
			var err error
			if len(stack) == 0 {
				next, err = r.column(l)
			} else {
				next, err = r.matrix(l, stack[len(stack)-1])
			}
			if err = errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			r.perturb(next.x)
			stack = append(stack, next)
		}
		values[i] = r.row(letters[last], stack[last-1], last)
		progress.Report(float64(i+1) / float64(len(factors)))
	}
	return values, nil
}

// perturb adds noise to a column in the second reading, unless it has twice the precision.
func (r *reader) perturb(x frozen.Vector) {
	if r.random == nil || x.Lo != nil {
		return
	}
	noise := r.Roundoff()
	for i := range x.Hi {
		x.Hi[i] *= 1 + noise*(2*r.random.Float64()-1)
	}
}

func (r *reader) zero() suffix {
	return suffix{x: frozen.Vector{Hi: r.Pool.Zero()}}
}

// column returns e, or a derivative of r, g or c.
func (r *reader) column(l operators.Letter) (suffix, error) {
	out, order := r.zero(), int(l.Order)
	var err error
	switch l.Symbol {
	case operators.Ones:
		if r.IsErgodic {
			out.level = 1
			break
		}
		floats.AddConst(1, out.x.Hi)
		r.Mask(out.x.Hi)
	case operators.Terminal:
		err = r.onTarget(out.x.Hi, order)
		vec.Scale(out.x.Hi, factorial(order), out.x.Hi)
	default:
		if err = r.running.Coefficient(out.x.Hi, order); err == nil && l.Symbol == operators.Source {
			out.level, err = r.addArrivals(out.x.Hi, order)
		}
		r.Mask(out.x.Hi)
		vec.Scale(out.x.Hi, factorial(order), out.x.Hi)
	}
	return out, err
}

// onTarget sets dst to a Taylor coefficient of the terminal reward g.
func (r *reader) onTarget(dst []float64, order int) error {
	err := r.terminal.Coefficient(dst, order)
	for i, on := range r.Target {
		if !on {
			dst[i] = 0
		}
	}
	return err
}

// addArrivals adds a Taylor coefficient of R g, which makes c of r. It returns
// what the initial mass on the target collects, which is in order 0 alone.
func (r *reader) addArrivals(dst []float64, order int) (atOnce float64, err error) {
	if err := r.letters.Taylor.Need(order); err != nil {
		return 0, err
	}
	g := r.Pool.Get()
	defer r.Pool.Put(g)
	for j := 0; j <= order; j++ {
		if err := r.onTarget(g, order-j); err != nil {
			return 0, err
		}
		r.letters.Add(dst, []expansion.Operand{{Coef: 1, J: j, X: frozen.Vector{Hi: g}}}, false)
	}
	if order > 0 {
		return 0, nil
	}
	return vec.Dot(r.Initial, g), nil
}

// matrix applies a matrix letter.
func (r *reader) matrix(l operators.Letter, in suffix) (suffix, error) {
	out := r.zero()
	switch l.Symbol {
	case operators.Limit:
		out.level = in.level + vec.Dot(r.Pi(), in.x.Hi)
	case operators.G, operators.H, operators.Z, operators.D:
		copy(out.x.Hi, in.x.Hi)
		out.level = in.level
		r.perturb(out.x)
		r.invert(&out)
	default:
		order := int(l.Order)
		if err := r.letters.Taylor.Need(order); err != nil {
			return out, err
		}
		r.letters.Add(out.x.Hi, []expansion.Operand{{Coef: factorial(order), J: order, X: in.x}}, false)
		if order == 0 && l.Symbol != operators.R {
			r.addDiagonal(&out, in)
		}
		r.Mask(out.x.Hi)
	}
	return out, nil
}

// addDiagonal makes the frozen matrix of the generator that out has had applied
// to it. On the target B is 0, or -I in continuous time, so that H is I there.
func (r *reader) addDiagonal(out *suffix, in suffix) {
	diagonal := r.Beta
	switch discrete, hitting := r.Discrete(), r.Target != nil; {
	case hitting && !discrete:
		diagonal, out.level = -r.Alpha, -in.level
	case !discrete:
		return
	case !hitting:
		out.level = in.level
	}
	r.mix.Reset()
	r.mix.Add(1, out.x)
	r.mix.Add(diagonal, in.x)
	if in.x.Lo != nil {
		out.x.Lo = r.Pool.Get()
	}
	r.mix.Sum(out.x)
}

// invert applies G, H, Z or D.
func (r *reader) invert(c *suffix) {
	if r.IsErgodic {
		c.level += vec.Dot(r.Pi(), c.x.Hi)
		r.Solve(c.x.Hi)
		return
	}
	c.x.Lo = r.Pool.Get()
	r.SolveRefined(c.x)
	if r.Target != nil {
		return
	}
	mean := vec.Dot(r.Initial, c.x.Hi)
	c.level = c.level/r.Leak() + mean
	floats.AddConst(-mean, c.x.Hi)
	vec.Axpy(1, c.x.Lo, c.x.Hi)
	r.Pool.Put(c.x.Lo)
	c.x.Lo = nil
}

// row closes a word of so many other letters with mu or pi.
func (r *reader) row(l operators.Letter, c suffix, letters int) rounded {
	law := r.Initial
	if l.Symbol == operators.Stationary {
		law = r.Pi()
	}
	value := c.level + vec.Dot(law, c.x.Hi)
	return rounded{value, float64(letters) * r.Roundoff() * (math.Abs(c.level) + vec.AbsDot(c.x.Hi, law))}
}

func factorial(n int) float64 { return math.Gamma(float64(n + 1)) }
