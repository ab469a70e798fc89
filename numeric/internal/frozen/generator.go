package frozen

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A Generator is L at one θ, with its factors. It keeps its storage when it
// moves to another θ, and is for one goroutine.
type Generator struct {
	*Family
	Theta     float64
	Off       []float64 // L off the diagonal
	Beta      float64   // the factor on P in G or H: e^-α in discrete time, else 1
	IsErgodic bool
	Pool      *Pool

	plan *factor.Plan

	ergodic *factor.Ergodic
	class   []int32 // the closed class

	lu          factor.LU
	live, slack []float64 // the matrix of G or H, in the form of package factor
}

// Twin returns storage for a second frozen chain of the same kind, for the same goroutine.
func (g *Generator) Twin() *Generator {
	return &Generator{Family: g.Family, Beta: g.Beta, IsErgodic: g.IsErgodic, Pool: g.Pool}
}

// Evaluate sets the rates to those at theta, and leaves the factors out of date.
func (g *Generator) Evaluate(theta float64) error {
	g.Theta = theta
	return g.Chain.RatesAt(g.Rates(), theta)
}

// Rates returns Off, which it makes if there is none yet.
func (g *Generator) Rates() []float64 {
	if g.Off == nil {
		g.Off = g.Pool.arena.Vector(len(g.Chain.Pattern.Col))
	}
	return g.Off
}

// Factor freezes the chain at theta.
func (g *Generator) Factor(ctx context.Context, theta float64) error {
	if err := g.Evaluate(theta); err != nil {
		return err
	}
	return g.Refactor(ctx)
}

// Refactor factors the rates as they stand.
func (g *Generator) Refactor(ctx context.Context) (err error) {
	if g.IsErgodic {
		err = g.factorErgodic(ctx)
	} else {
		err = g.factorResolvent(ctx)
	}
	if singular, ok := errors.AsType[*factor.SingularError](err); ok {
		return problem.Questionf("at %s the chain leaves the class around %s too rarely for a float64: use the direct method",
			g.When(g.Theta), g.Chain.States.Name(singular.State))
	}
	return err
}

// FactorAperiodic is Factor for a chain that a series is to start from.
func (g *Generator) FactorAperiodic(ctx context.Context, theta float64) error {
	if err := g.Factor(ctx, theta); err != nil || !g.IsErgodic {
		return err
	}
	if period := g.Period(); period > 1 {
		return problem.Questionf("at %s the chain has period %d, so its law never settles and the series does not apply: use the auto or the direct method",
			g.When(theta), period)
	}
	return nil
}

// classRemedy says what would leave one closed class. The search for reachable states
// begins at the initial ones, or else at the lowest.
func (g *Generator) classRemedy(classes [][]int32) string {
	from := make([]bool, g.Chain.Len())
	from[0] = g.Chain.Initial == nil
	for i, mass := range g.Chain.Initial {
		from[i] = mass > 0
	}
	reached, count := g.Chain.Pattern.Reachable(nil, from), 0
	for _, class := range classes {
		if reached[class[0]] {
			count++
		}
	}
	if count > 1 || g.Chain.Events != nil {
		return "link them"
	}
	return "link them, keep the one that the start reaches (reachable: true, in a model with transitions)"
}

func (g *Generator) factorErgodic(ctx context.Context) (err error) {
	classes := g.ClosedClasses(g.Off)
	if len(classes) > 1 {
		return problem.Questionf("at %s the chain has %d closed classes (%s), so no one stationary law: %s, or use the direct method from a given initial law",
			g.When(g.Theta), len(classes), g.NameClasses(classes...), g.classRemedy(classes))
	}
	g.class = classes[0]
	if g.ergodic == nil {
		if g.plan, err = g.Plan(ctx); err != nil {
			return err
		}
		g.ergodic = g.plan.NewErgodic()
	}
	g.Count(work.Factorizations, 1)
	return g.ergodic.Factor(ctx, g.Off)
}

func (g *Generator) factorResolvent(ctx context.Context) (err error) {
	pattern := g.Chain.Pattern
	if g.lu == nil {
		if g.plan, err = g.Plan(ctx); err != nil {
			return err
		}
		g.lu, g.live, g.slack = g.plan.New(), g.Pool.arena.Vector(len(g.Off)), g.Pool.Get()
	}
	leak := g.Leak()
	vec.Scale(g.live, g.Beta, g.Off)
	for i := range g.slack {
		g.slack[i] = leak
		if g.Stopped != nil && g.Stopped[i] {
			g.slack[i] = 1
			clear(g.live[pattern.Start[i]:pattern.Start[i+1]])
		}
	}
	if leak == 0 {
		if i := slices.Index(pattern.Reaching(g.live, g.Stopped), false); i >= 0 {
			return problem.Questionf("at %s the target cannot be reached from %s, so the frozen chain has no answer: use the auto or the direct method",
				g.When(g.Theta), g.Chain.States.Name(i))
		}
	}
	g.Count(work.Factorizations, 1)
	return g.lu.Factor(ctx, g.live, g.slack)
}

// Count counts n operations of a kind.
func (g *Generator) Count(op work.Operation, n int) { g.Work.Counter.Add(op, n) }

// Factored says that the generator has been factored at some θ.
func (g *Generator) Factored() bool { return g.plan != nil }

// Cost returns that of a factorization and of a solve, once there has been one.
func (g *Generator) Cost() (factor, solve float64) { return g.plan.Cost() }

// Bytes returns the size of the factors.
func (g *Generator) Bytes() int64 { return g.plan.Bytes() }

// Pi returns the stationary law of an ergodic chain.
func (g *Generator) Pi() []float64 { return g.ergodic.Pi() }

// Irreducible says that an ergodic chain has no transient states.
func (g *Generator) Irreducible() bool { return len(g.class) == g.Chain.Len() }

// Leak returns the rate at which discounting removes mass: α, or 1 - β.
func (g *Generator) Leak() float64 {
	if g.Discrete() {
		return -math.Expm1(-g.Alpha)
	}
	return g.Alpha
}

// Exit returns the rate or the probability of leaving state i.
func (g *Generator) Exit(i int) float64 {
	start := g.Chain.Pattern.Start
	var sum float64
	for _, a := range g.Off[start[i]:start[i+1]] {
		sum += a
	}
	return sum
}

// Holding returns the probability of staying in state i, in discrete time.
func (g *Generator) Holding(i int) float64 {
	if stay := 1 - g.Exit(i); stay > 64*problem.Ulp {
		return stay
	}
	return 0
}

// FastestArrival returns the highest discounted rate into the target.
func (g *Generator) FastestArrival() float64 {
	p := g.Chain.Pattern
	var fastest float64
	for i := range p.Len() {
		var rate float64
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			if g.Target[p.Col[e]] {
				rate += g.live[e]
			}
		}
		fastest = max(fastest, rate)
	}
	return fastest
}

// Period returns that of the closed class.
func (g *Generator) Period() int {
	if !g.Discrete() || slices.ContainsFunc(g.class, func(i int32) bool { return g.Holding(int(i)) > 0 }) {
		return 1
	}
	return g.Chain.Pattern.Period(g.Off, g.class)
}

// Solve applies the inverse to a column. Z and D are applied to x - Πx: only
// differences of their columns are ever used, and the constant would cost digits.
func (g *Generator) Solve(x []float64) {
	g.Count(work.Solves, 1)
	if !g.IsErgodic {
		g.lu.Solve(x)
		return
	}
	floats.AddConst(-vec.Dot(g.Pi(), x), x)
	g.ergodic.Solve(x)
}

// SolveRow applies Z or D to a row that sums to zero but for rounding.
func (g *Generator) SolveRow(x []float64) {
	g.Count(work.Solves, 1)
	vec.Axpy(-vec.Sum(x), g.Pi(), x)
	g.ergodic.SolveRow(x)
}

// SolveRefined applies G or H to x.Hi with one step of iterative refinement,
// and leaves the correction in x.Lo. The residual is formed from differences,
// which floating point gets exactly where they are small.
func (g *Generator) SolveRefined(x Vector) {
	copy(x.Lo, x.Hi)
	g.Solve(x.Hi)
	flow := g.Pool.Get()
	g.Count(work.Products, 1)
	g.Chain.Pattern.MulVec(flow, g.live, x.Hi)
	for i, slack := range g.slack {
		x.Lo[i] = math.FMA(-slack, x.Hi[i], x.Lo[i]) + flow[i]
	}
	g.Pool.Put(flow)
	g.Solve(x.Lo)
}

// Residual is the relative error of the solves so far, if they are iterative.
func (g *Generator) Residual() float64 {
	if g.IsErgodic {
		return g.ergodic.Residual()
	}
	return g.lu.Residual()
}

// SetScale is [factor.Ergodic.SetScale]. It does nothing to G or H.
func (g *Generator) SetScale(scale float64) {
	if g.IsErgodic {
		g.ergodic.SetScale(scale)
	}
}

// Roundoff estimates the relative error of one product or solve.
func (g *Generator) Roundoff() float64 {
	return g.Residual() + problem.Ulp*(8+math.Sqrt(float64(g.Chain.Len())))
}
