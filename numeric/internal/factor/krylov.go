package factor

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/sparse"
)

// krylov solves by restarted [conjugate] directions, preconditioned by multigrid.
//
// Aggregation works well for a matrix that is dominant by columns as well as by
// rows. diag(w) M is one when w = eM⁻¹, the time spent in each state from a
// start in all of them; for a pinned generator w is close to a multiple of π.
// The hierarchy is built on that matrix, for a rough w.
//
// A small residual alone says little, since M may be nearly singular. Factor
// therefore also bounds M⁻¹e, the time left from each state. As M⁻¹ ≥ 0, that
// turns a residual into a bound on the error.
//
// If M is so nearly singular that no good bound can be had, as when a target is
// very rare, a direct method takes over until the next Factor, if one fits.
type krylov struct {
	pattern    *sparse.Pattern
	ctx        context.Context
	off, slack []float64

	top    *level
	crew   vec.Crew
	steps  *conjugate
	weight []float64
	// lifetime bounds ‖M⁻¹‖∞ from above.
	lifetime float64
	worst    float64
	floor    float64 // see [Ergodic.SetScale]
	b, r     []float64

	rescue  *Plan
	direct  LU
	rescued bool
}

const (
	// restart is the number of directions kept.
	restart     = 6
	maxRestarts = 300
	// krylovTolerance is the bound on the relative error that a solve aims for.
	krylovTolerance = 1e-9
	// roughest is the bound that it aims for however small the solution is.
	roughest = 0.25
	// acceptable is the bound past which a direct method is worth its time.
	acceptable = 1e-7
	// converged is a bound that the method reaches unless something is wrong.
	converged = 1e-5
)

// planKrylov returns the Krylov method, with a direct one to fall back on unless rescue is nil.
func planKrylov(p *sparse.Pattern, rescue *Plan) *Plan {
	n, entries := float64(p.Len()), float64(len(p.Col))
	solve := 45 * (13*n + 4*entries) // about 45 cycles
	plan := &Plan{
		pattern: p, kind: "Krylov", iterative: true, factor: 5 * solve, solve: solve,
		bytes: 8*n*float64(2*restart+30) + 110*entries,
		storage: func() LU {
			all := carve(p.Len(), p.Len())
			return &krylov{pattern: p, rescue: rescue, steps: newConjugate(p.Len(), restart), b: all[0], r: all[1]}
		},
	}
	if rescue != nil {
		plan.bytes += rescue.bytes
	}
	return plan
}

func (k *krylov) Factor(ctx context.Context, off, slack []float64) error {
	if slices.Min(slack) == 0 {
		for _, class := range k.pattern.ClosedClasses(off) {
			if !slices.ContainsFunc(class, func(i int32) bool { return slack[i] > 0 }) {
				return &SingularError{int(class[0])}
			}
		}
	}
	k.ctx, k.off, k.slack, k.worst, k.floor, k.rescued = ctx, off, slack, 0, 0, false
	if err := k.prepare(); err != nil {
		return k.fallBack(err)
	}
	// If M h ≥ (1 - δ) e, then M⁻¹e ≤ h/(1 - δ).
	h := make([]float64, len(slack))
	k.lifetime = math.Inf(1)
	fillWith(k.b, 1)
	if delta := k.iterate(columnSide, h, 0.2, maxNorm); delta < 1 {
		k.lifetime = maxNorm(h) / (1 - delta)
		return ctx.Err()
	}
	return k.fallBack(ctx.Err())
}

// fallBack factors directly. If there is no room for that it returns the cause.
func (k *krylov) fallBack(cause error) error {
	if k.rescue == nil || k.ctx.Err() != nil {
		return cause
	}
	if k.direct == nil {
		k.direct = k.rescue.allocate()
	}
	err := k.direct.Factor(k.ctx, k.off, k.slack)
	k.rescued = err == nil
	return err
}

// prepare finds the weights and builds the hierarchy.
func (k *krylov) prepare() error {
	k.top = nil // so that it can be collected meanwhile
	b, err := occupancy(k.ctx, &network{k.pattern, k.off, k.slack})
	if k.weight = b.w; err == nil {
		k.top, err = newLevel(k.ctx, b.flows(), &k.crew)
	}
	if singular := (*SingularError)(nil); errors.As(err, &singular) {
		singular.State, _ = largest(k.weight) // in place of a coarse state
	}
	return err
}

// iterate improves a solution x for the right-hand side k.b until measure, which
// is given the residual, is at most goal. It returns the last measure.
func (k *krylov) iterate(s side, x []float64, goal float64, measure func(r []float64) float64) float64 {
	root, least, stalled := k.top.root, math.Inf(1), 0
	for round := 0; ; round++ {
		k.residual(s, x)
		size := measure(k.r)
		if stalled++; size < 0.9*least {
			least, stalled = size, 0
		}
		// Convergence is not monotone, but near the end a stall means rounding.
		hopeless := stalled >= 12 || stalled >= 2 && size < converged || math.IsNaN(size)
		if size <= goal || hopeless || round == maxRestarts || k.ctx.Err() != nil {
			return size
		}
		for i := range k.r {
			if k.r[i] /= root[i]; s == columnSide {
				k.r[i] *= k.weight[i]
			}
		}
		for i, v := range k.steps.solve(k.ctx, k.top, s, k.r, 0.5*goal/size) {
			if s == rowSide {
				v *= k.weight[i]
			}
			x[i] += v / root[i]
		}
	}
}

// residual sets k.r to k.b less the product of M and x.
func (k *krylov) residual(s side, x []float64) {
	if s == rowSide {
		k.pattern.VecMul(k.r, k.off, x)
	} else {
		k.pattern.MulVec(k.r, k.off, x)
	}
	for i, b := range k.b {
		k.r[i] += b - k.slack[i]*x[i]
	}
}

func (k *krylov) Solve(x []float64) {
	if !k.solve(columnSide, x, maxNorm) {
		k.direct.Solve(x)
	}
}

func (k *krylov) SolveRow(x []float64) {
	if !k.solve(rowSide, x, vec.AbsSum) {
		k.direct.SolveRow(x)
	}
}

// solve returns false if it leaves x to the direct method.
func (k *krylov) solve(s side, x []float64, norm func([]float64) float64) bool {
	scale := norm(x)
	if k.rescued || scale == 0 {
		return !k.rescued
	}
	vec.Scale(k.b, 1/scale, x)
	clear(x)
	bound := k.iterate(s, x, krylovTolerance, func(r []float64) float64 {
		size := norm(x)
		size = min(max(size, k.floor/scale), size*roughest/krylovTolerance)
		return k.lifetime * norm(r) / size
	})
	if math.IsNaN(bound) || k.ctx.Err() != nil {
		bound = math.Inf(1)
	}
	if bound > acceptable && k.fallBack(nil) == nil && k.rescued {
		vec.Scale(x, scale, k.b)
		return false
	}
	vec.Scale(x, scale, x)
	k.worst = max(k.worst, bound)
	return true
}

func (k *krylov) Residual() float64 { return k.worst }
