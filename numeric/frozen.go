package numeric

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A frozen chain is the chain held still at one θ and factored. Its inverse is
// Z or D if it is ergodic, and otherwise the question's G or H. It keeps its
// storage when it moves, and is for one goroutine.
type frozen struct {
	q     *question
	theta float64
	off   []float64 // L off the diagonal
	beta  float64   // the factor on every letter: e^-α in discrete time, else 1
	pool  *pool

	isErgodic bool
	ergodic   *factor.Ergodic
	class     []int32 // the closed class

	// Otherwise the matrix is I - βP or αI - Q, with the rows of the stopped
	// states replaced by those of I.
	lu          factor.LU
	live, slack []float64
}

func newFrozen(q *question, ergodic bool) *frozen {
	f := &frozen{q: q, beta: 1, isErgodic: ergodic, pool: &pool{length: q.chain.Len()}}
	if !ergodic && q.discrete() {
		f.beta = math.Exp(-q.alpha)
	}
	return f
}

// spare returns a second frozen chain, for the same goroutine.
func (f *frozen) spare() *frozen {
	return &frozen{q: f.q, beta: f.beta, isErgodic: f.isErgodic, pool: f.pool}
}

// moveTo freezes the chain at theta.
func (f *frozen) moveTo(ctx context.Context, theta float64) error {
	if f.off == nil {
		f.off = f.pool.arena.Vector(len(f.q.chain.Pattern.Col))
	}
	f.theta = theta
	if err := f.q.chain.RatesAt(f.off, theta); err != nil {
		return err
	}
	var err error
	if f.isErgodic {
		err = f.factorErgodic(ctx)
	} else {
		err = f.factorResolvent(ctx)
	}
	if singular, ok := errors.AsType[*factor.SingularError](err); ok {
		return fmt.Errorf("at %s the chain leaves the class around %s too rarely for a float64: use the direct method",
			f.q.when(theta), f.q.chain.States.Name(singular.State))
	}
	return err
}

// closedClasses returns those of the entries that are non-zero now.
func (f *frozen) closedClasses() [][]int32 {
	if slices.Contains(f.off, 0) {
		return f.q.chain.Pattern.ClosedClasses(f.off)
	}
	return f.q.classes()
}

func (f *frozen) factorErgodic(ctx context.Context) error {
	classes := f.closedClasses()
	if len(classes) > 1 {
		return fmt.Errorf("at %s the chain has %d closed classes (%s), so no one stationary law: link them, or use the direct method from a given initial law",
			f.q.when(f.theta), len(classes), f.q.nameClasses(classes))
	}
	f.class = classes[0]
	if f.ergodic == nil {
		plan, err := f.q.plan()
		if err != nil {
			return err
		}
		f.ergodic = plan.NewErgodic()
	}
	return f.ergodic.Factor(ctx, f.off)
}

func (f *frozen) factorResolvent(ctx context.Context) error {
	q, p := f.q, f.q.chain.Pattern
	if f.lu == nil {
		plan, err := q.plan()
		if err != nil {
			return err
		}
		f.lu, f.live, f.slack = plan.New(), f.pool.arena.Vector(len(f.off)), f.pool.get()
	}
	leak := q.alpha
	if q.discrete() {
		leak = -math.Expm1(-q.alpha)
	}
	vec.Scale(f.live, f.beta, f.off)
	for i := range f.slack {
		f.slack[i] = leak
		if q.stopped != nil && q.stopped[i] {
			f.slack[i] = 1
			clear(f.live[p.Start[i]:p.Start[i+1]])
		}
	}
	if leak == 0 {
		if i := slices.Index(p.Reaching(f.live, q.stopped), false); i >= 0 {
			return fmt.Errorf("at %s the target cannot be reached from %s, so the frozen chain has no answer: use the auto or the direct method",
				q.when(f.theta), q.chain.States.Name(i))
		}
	}
	return f.lu.Factor(ctx, f.live, f.slack)
}

// holding returns the probability of staying in state i, in discrete time.
func (f *frozen) holding(i int) float64 {
	if stay := 1 - f.exit(i); stay > 64*ulp {
		return stay
	}
	return 0
}

// exit returns the rate or the probability of leaving state i.
func (f *frozen) exit(i int) float64 {
	start := f.q.chain.Pattern.Start
	var sum float64
	for _, a := range f.off[start[i]:start[i+1]] {
		sum += a
	}
	return sum
}

// period returns that of the closed class.
func (f *frozen) period() int {
	if !f.q.discrete() || slices.ContainsFunc(f.class, func(i int32) bool { return f.holding(int(i)) > 0 }) {
		return 1
	}
	return f.q.chain.Pattern.Period(f.off, f.class)
}

// anchorAt is moveTo for a chain that a series is to start from.
func (f *frozen) anchorAt(ctx context.Context, theta float64) error {
	if err := f.moveTo(ctx, theta); err != nil || !f.isErgodic {
		return err
	}
	if period := f.period(); period > 1 {
		return fmt.Errorf("at %s the chain has period %d, so its law never settles and the series does not apply: use the auto or the direct method",
			f.q.when(f.theta), period)
	}
	return nil
}

// solve applies the inverse to a column. Z and D are applied to x - Πx: only
// differences of their columns are ever used, and the constant would cost digits.
func (f *frozen) solve(x []float64) {
	if !f.isErgodic {
		f.lu.Solve(x)
		return
	}
	floats.AddConst(-vec.Dot(f.ergodic.Pi(), x), x)
	f.ergodic.Solve(x)
}

// solveRow applies Z or D to a row that sums to zero but for rounding.
func (f *frozen) solveRow(x []float64) {
	vec.Axpy(-vec.Sum(x), f.ergodic.Pi(), x)
	f.ergodic.SolveRow(x)
}

// solveTwice is solve to twice the precision, for G or H. The residual is
// formed from differences, which floating point gets exactly where they are small.
func (f *frozen) solveTwice(x vector) {
	copy(x.lo, x.hi)
	f.lu.Solve(x.hi)
	flow := f.pool.get()
	f.q.chain.Pattern.MulVec(flow, f.live, x.hi)
	for i, slack := range f.slack {
		x.lo[i] = math.FMA(-slack, x.hi[i], x.lo[i]) + flow[i]
	}
	f.pool.put(flow)
	f.lu.Solve(x.lo)
}

// residual is the relative error of the solves so far, if they are iterative.
func (f *frozen) residual() float64 {
	if f.isErgodic {
		return f.ergodic.Residual()
	}
	return f.lu.Residual()
}

// mask clears the stopped states of a column.
func (f *frozen) mask(x []float64) {
	for i, stopped := range f.q.stopped {
		if stopped {
			x[i] = 0
		}
	}
}

// nameClasses lists the first few states of the first few classes.
func (q *question) nameClasses(classes [][]int32) string {
	const most = 4
	list := func(n int, separator string, name func(int) string) string {
		names := make([]string, min(n, most))
		for i := range names {
			names[i] = name(i)
		}
		if n > most {
			names = append(names, "…")
		}
		return strings.Join(names, separator)
	}
	return list(len(classes), ", ", func(c int) string {
		return "{" + list(len(classes[c]), "; ", func(i int) string { return q.chain.States.Name(int(classes[c][i])) }) + "}"
	})
}
