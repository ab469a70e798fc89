package factor

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A relaxation puts off a costly factorization while the slack is so large that
// Gauss-Seidel sweeps reach full precision sooner. That is so for the short
// implicit steps of an ODE solver, and for heavy discounting.
//
// If no state moves with more than the probability ρ before it is killed, each
// sweep shrinks the error by at least the factor ρ.
type relaxation struct {
	plan *Plan
	lu   LU // made when first needed

	// sweeps is the most that a solve takes, or 0 while lu holds the matrix.
	sweeps     int
	ctx        context.Context
	off        []float64
	inv, b     []float64 // inv holds the reciprocals of the diagonal
	rho        float64
	leastSlack float64
	widest     float64 // the largest diagonal entry
	worst      float64
}

const (
	ulp = 0x1p-52
	// solvesPerStep is about how many solves an ODE solver gets from one factorization.
	solvesPerStep = 15
)

// sweepCost returns the rough time in nanoseconds of one pass over the matrix.
func (p *Plan) sweepCost() float64 { return float64(2*p.pattern.Len() + len(p.pattern.Col)) }

// stepCost returns the time of a solve with its share of a factorization.
func (p *Plan) stepCost() float64 { return p.solve + p.factor/solvesPerStep }

// worthRelaxing says that a factorization takes milliseconds, and that several
// sweeps would still be cheaper.
func (p *Plan) worthRelaxing() bool { return p.factor > 5e6 && p.stepCost() > 4*p.sweepCost() }

func newRelaxation(p *Plan) *relaxation {
	all := carve(p.pattern.Len(), p.pattern.Len())
	return &relaxation{plan: p, inv: all[0], b: all[1]}
}

func (r *relaxation) Factor(ctx context.Context, off, slack []float64) error {
	start := r.plan.pattern.Start
	r.ctx, r.off, r.worst = ctx, off, 0
	r.rho, r.leastSlack, r.widest = 0, math.Inf(1), 0
	for i, s := range slack {
		var out float64
		for _, rate := range off[start[i]:start[i+1]] {
			out += rate
		}
		r.inv[i] = 1 / (s + out)
		r.rho, r.leastSlack, r.widest = max(r.rho, out*r.inv[i]), min(r.leastSlack, s), max(r.widest, s+out)
	}
	const mostSweeps = 1e4
	if sweeps := 1 + math.Log(r.goal())/math.Log(r.rho); usable(r.leastSlack) && r.rho < 1 && sweeps < mostSweeps {
		if r.sweeps = int(sweeps) + 1; r.cost() < r.plan.stepCost() {
			return ctx.Err()
		}
	}
	if r.sweeps = 0; r.lu == nil {
		r.lu = r.plan.allocate()
	}
	return r.lu.Factor(ctx, off, slack)
}

// goal is the size of residual, beside that of b, that leaves an error of one ulp
// in the 1-norm: ‖x‖ ≥ ‖b‖/(2·widest), and the error is at most ‖r‖/leastSlack.
func (r *relaxation) goal() float64 { return ulp * r.leastSlack / (2 * r.widest) }

// cost returns the rough time of a solve in nanoseconds. It counts a quarter of
// the bound on the sweeps: about half are needed, and many states are passed over.
func (r *relaxation) cost() float64 { return float64(r.sweeps) / 4 * r.plan.sweepCost() }

// upAndDown returns the first state of a sweep and its direction, which alternates.
func (r *relaxation) upAndDown(sweep int) (first, step int) {
	if sweep%2 == 0 {
		return 0, 1
	}
	return len(r.b) - 1, -1
}

func (r *relaxation) Solve(x []float64) {
	if r.sweeps == 0 {
		r.lu.Solve(x)
		return
	}
	start, col, off, b, inv := r.plan.pattern.Start, r.plan.pattern.Col, r.off, r.b, r.inv
	copy(b, x)
	clear(x)
	left := 1.0 // bounds the relative error
	for sweep := 0; sweep < r.sweeps && left > ulp/(1-r.rho) && r.ctx.Err() == nil; sweep++ {
		var change float64
		for i, step := r.upAndDown(sweep); uint(i) < uint(len(b)); i += step {
			sum := b[i]
			for e, end := start[i], start[i+1]; e < end; e++ {
				sum += off[e] * x[col[e]]
			}
			sum *= inv[i]
			if d := math.Abs(sum - x[i]); d > change {
				change = d
			}
			x[i] = sum
		}
		left = r.rho * min(left, change/max(vec.MaxAbs(x), math.SmallestNonzeroFloat64)/(1-r.rho))
	}
	r.note(left)
}

// SolveRow pushes the residual on from state to state, and passes over the
// states that hold next to none. In a large chain those are most.
func (r *relaxation) SolveRow(x []float64) {
	if r.sweeps == 0 {
		r.lu.SolveRow(x)
		return
	}
	start, col, off, rest, inv := r.plan.pattern.Start, r.plan.pattern.Col, r.off, r.b, r.inv
	copy(rest, x)
	clear(x)
	left := vec.AbsSum(rest)
	goal := left * r.goal()
	trifle := goal / float64(2*len(rest))
	for sweep := 0; sweep < 2*r.sweeps && left > goal && r.ctx.Err() == nil; sweep++ {
		for i, step := r.upAndDown(sweep); uint(i) < uint(len(rest)); i += step {
			if math.Abs(rest[i]) <= trifle {
				continue
			}
			spent := rest[i] * inv[i]
			x[i], rest[i] = x[i]+spent, 0
			for e, end := start[i], start[i+1]; e < end; e++ {
				rest[col[e]] += spent * off[e]
			}
		}
		left = vec.AbsSum(rest)
	}
	if left != 0 {
		r.note(left / r.leastSlack / vec.AbsSum(x))
	}
}

// note records the bound of one solve, and the rounding that its sweeps add up.
func (r *relaxation) note(bound float64) {
	if math.IsNaN(bound) || r.ctx.Err() != nil {
		bound = math.Inf(1)
	}
	r.worst = max(r.worst, bound+4*ulp/(1-r.rho))
}

func (r *relaxation) Residual() float64 {
	if r.sweeps == 0 && r.lu != nil {
		return r.lu.Residual()
	}
	return r.worst
}
