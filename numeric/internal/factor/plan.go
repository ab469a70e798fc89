package factor

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/memory"
	"github.com/slowchain/slowchain/operators/sparse"
)

// A Plan is the method chosen for a pattern, with its symbolic analysis. It is
// never changed, so goroutines may share it.
type Plan struct {
	pattern   *sparse.Pattern
	kind      string
	iterative bool
	// factor and solve are in nanoseconds.
	factor, solve float64
	bytes         float64
	storage       func() LU
}

const (
	// typicalSolves is the number of solves for each factorization that is
	// assumed when methods are compared.
	typicalSolves = 30
	// A direct method is exact and cannot fail to converge, so the Krylov method
	// is chosen for speed only if it saves this factor and this many nanoseconds.
	krylovGain, krylovSaving = 2, 3e9
	// rescueWork is the most nanoseconds that a direct method may take to stand
	// in for a Krylov method that has failed.
	rescueWork = 600e9
	// spareVectors is the room that a plan leaves its caller, if any plan can.
	spareVectors = 48
)

// Analyze chooses the cheapest method for a pattern among those whose storage
// fits in maxMemory bytes. A maxMemory of 0 sets no limit.
func Analyze(ctx context.Context, p *sparse.Pattern, maxMemory int64) (*Plan, error) {
	limit := math.Inf(1)
	if maxMemory > 0 {
		limit = float64(maxMemory)
	}
	roomy := limit - 8*spareVectors*float64(p.Len())
	plans := candidates(ctx, p, limit)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	best := cmp.Or(cheapest(plans, roomy), cheapest(plans, limit))
	if best == nil {
		least := slices.MinFunc(plans, func(a, b *Plan) int { return cmp.Compare(a.bytes, b.bytes) })
		return nil, fmt.Errorf("the linear systems on %d states need about %s of memory, past the limit of %s: raise the limit",
			p.Len(), byteSize(least.bytes), byteSize(limit))
	}
	if best.iterative {
		plans = slices.DeleteFunc(plans, func(plan *Plan) bool { return plan.iterative || plan.work() > rescueWork })
		return planKrylov(p, cheapest(plans, roomy-best.bytes)), nil
	}
	return best, nil
}

// AnalysisCost returns the rough time of [Analyze] in nanoseconds.
func AnalysisCost(p *sparse.Pattern) float64 {
	if below, above := bandwidths(p); below <= 1 && above <= 1 {
		return float64(len(p.Col))
	}
	return orderingCost(p)
}

func orderingCost(p *sparse.Pattern) float64 { return 900*float64(p.Len()) + 40*float64(len(p.Col)) }

// candidates returns the plans that are worth comparing.
func candidates(ctx context.Context, p *sparse.Pattern, limit float64) []*Plan {
	below, above := bandwidths(p)
	if below <= 1 && above <= 1 {
		return []*Plan{planTridiagonal(p)}
	}
	plans := []*Plan{planBanded(p, below, above), planDense(p), planKrylov(p, nil)}
	toBeat := math.Inf(1)
	if best := cheapest(plans, limit); best != nil {
		if toBeat = best.work(); best.iterative {
			toBeat = max(toBeat, rescueWork)
		}
	}
	// Ordering takes time and memory, so it is tried only if it may pay.
	bytes := 100*float64(p.Len()) + 24*float64(len(p.Col))
	if toBeat > orderingCost(p) && limit > bytes && memory.Check(bytes, "ordering") == nil {
		if plan := planSparse(ctx, p, limit, toBeat); plan != nil {
			plans = append(plans, plan)
		}
	}
	return plans
}

// cheapest returns the plan with the least work among those that fit, or nil.
func cheapest(plans []*Plan, bytes float64) (best *Plan) {
	for _, plan := range plans {
		if plan.bytes <= bytes && (best == nil || plan.work() < best.work()) {
			best = plan
		}
	}
	return best
}

func byteSize(bytes float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB"}
	for ; bytes >= 999.5 && len(units) > 1; units = units[1:] {
		bytes /= 1000
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}

// work is what plans are compared by.
func (p *Plan) work() float64 {
	work := p.factor + typicalSolves*p.solve
	if p.iterative {
		return krylovGain*work + krylovSaving
	}
	return work
}

// Cost returns rough times in nanoseconds for one factorization and one solve.
// They come from counts of operations, so they are the same on every machine.
func (p *Plan) Cost() (factor, solve float64) { return p.factor, p.solve }

// CostOf is Cost for the matrix that one of the plan's LUs holds now, and those
// near it. With a large slack that may be far less.
func (p *Plan) CostOf(lu LU) (factor, solve float64) {
	if r, ok := lu.(*relaxation); ok && r.sweeps > 0 {
		return p.sweepCost(), r.cost()
	}
	return p.Cost()
}

// Bytes returns the most memory that one [LU] or [Ergodic] needs, but for two vectors.
func (p *Plan) Bytes() int64 { return int64(p.bytes) }

// Kind names the method: tridiagonal, banded, dense, sparse or Krylov.
func (p *Plan) Kind() string { return p.kind }

// New returns storage for a factorization, which every Factor reuses.
func (p *Plan) New() LU {
	if p.worthRelaxing() {
		return newRelaxation(p)
	}
	return p.allocate()
}

// allocate returns the storage of the plan's own method.
func (p *Plan) allocate() LU {
	vec.Reserve(p.Bytes())
	return p.storage()
}
