package factor

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// An Ergodic solves with Π - L, where L is a generator with one closed class,
// π is its stationary law and Π = eπ. The inverse is the fundamental matrix: Z
// in discrete time and D in continuous time.
//
// Π is dense and is never formed. One state is pinned by a large slack, which
// makes -L regular without changing the solutions of consistent systems, and
// projections supply the rest. Rounding errors grow like 1/π at the pinned
// state, so that state has to be a likely one.
//
// An Ergodic is for one goroutine at a time.
type Ergodic struct {
	plan      *Plan
	lu        LU
	pi, slack []float64
}

// NewErgodic returns storage for a factorization, which every Factor reuses.
func (p *Plan) NewErgodic() *Ergodic {
	all := carve(p.pattern.Len(), p.pattern.Len())
	return &Ergodic{plan: p, lu: p.allocate(), pi: all[0], slack: all[1]}
}

// Factor replaces the generator by the one with the given off-diagonal entries,
// which it may keep. They must have exactly one closed class. The error is a
// [*SingularError] if they have several as far as a float64 can tell.
func (g *Ergodic) Factor(ctx context.Context, off []float64) error {
	if err := g.pinLikely(ctx, off); err != nil {
		return err
	}
	vec.Scale(g.pi, 1/vec.Sum(g.pi), g.pi)
	return nil
}

// Pi returns the stationary law. The next Factor overwrites it.
func (g *Ergodic) Pi() []float64 { return g.pi }

// Solve sets x = (Π - L)⁻¹ x.
func (g *Ergodic) Solve(x []float64) {
	mean := vec.Dot(g.pi, x)
	floats.AddConst(-mean, x)
	g.lu.Solve(x)
	floats.AddConst(mean-vec.Dot(g.pi, x), x)
}

// SolveRow sets x = x (Π - L)⁻¹.
func (g *Ergodic) SolveRow(x []float64) {
	mass := vec.Sum(x)
	vec.Axpy(-mass, g.pi, x)
	g.lu.SolveRow(x)
	vec.Axpy(mass-vec.Sum(x), g.pi, x)
}

// SetScale makes [Ergodic.Residual] relative to this norm for the solutions that
// are smaller, so that an iterative method stops early on them. Their
// relative error is still at most 1/4. Factor resets the scale to 0.
func (g *Ergodic) SetScale(scale float64) {
	if k, iterative := g.lu.(*krylov); iterative {
		k.floor = scale
	}
}

// Residual is as for an [LU]. It covers π too.
func (g *Ergodic) Residual() float64 { return g.lu.Residual() }
