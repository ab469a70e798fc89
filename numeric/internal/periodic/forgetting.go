package periodic

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// The Krylov engine may put the periodic law in place of x Mᵏ only if every mode of
// the start has faded by then. The mixing time does not show that: it measures
// 1/|1 - λ|, and a mode that goes round has a far longer life, 1/(1 - |λ|).
//
// The iteration from the start had to remove each mode. Either the preconditioner did
// that, and then the averaged chain has the mode, or the subspace took it in, and then
// it is among the Ritz values. So the slower of those two rates counts.

// The margins are empirical. A chain may hardly forget at all for a few mixing
// times, as when a long queue drains.
const lagMargin, decayMargin = 3, 1.5

// The averaged chain may cost as much as checkPeriods of the true one, and leastBudget
// more. Its rates are constant, so it goes much further for that.
const checkPeriods, leastBudget = 256, 1e9

// forgets reports whether the start is forgotten after k periods.
func (e *krylov) forgets(ctx context.Context, k float64) (bool, error) {
	if k <= lagMargin || e.flow.Alpha*e.span.period > 1 { // then there are few periods to take
		return false, nil
	}
	if err := e.findPeriodic(ctx, e.law[0]); err != nil {
		return false, err
	}
	p := &e.periodic
	if e.decay == nil {
		ritz := -math.Log(p.space.contraction(quasiStationary(p.x, p.image)))
		start := e.law[0]
		if e.second != nil { // it is smoother, and the lag covers the period
			start = e.second
		}
		e.decay = new(min(ritz, p.space.averaged.decay(ctx, start, e.last, leastBudget+checkPeriods*e.price.period)))
	}
	return *e.decay*(k-lagMargin*p.space.mixing) > -decayMargin*math.Log(e.level.tol*min(e.level.floor, p.floor)), ctx.Err()
}

// decay returns the mean rate in each period at which the averaged chain settles from
// a law, or 0 if it has not done so within some periods and a budget.
func (a *averaged) decay(ctx context.Context, start []float64, periods, budget float64) (rate float64) {
	// It has settled if it moves by no more than still while the time grows by the ratio.
	const still, ratio = 1e-8, 1.3
	f := a.flow
	p := *lawProblem(f.Problem).WithoutTangent()
	p.Chain = &chain.Chain{Time: f.Chain.Time, Eps: 1, Pattern: f.Chain.Pattern, Rates: chain.Curve{Const: a.off}, States: f.Chain.States}
	p.Work.Budget = budget
	stops := []float64{a.period}
	for k := 1.0; k < min(periods, problem.MaxSteps/a.period/2); stops = append(stops, k*a.period) {
		k = math.Ceil(k * ratio)
	}
	before, settled := slices.Clone(start), errors.New("settled")
	_ = newFlow(&p, nil, func() {}).run(ctx, accuracy{tol: still / 4, floor: 1}, [][]float64{start}, 0, stops, func(i int, z row) error {
		if i > 0 && floats.Distance(z.x[0], before, 1) <= still {
			rate = -math.Log(still) / (stops[i-1] / a.period)
			return settled
		}
		copy(before, z.x[0])
		return nil
	})
	return rate
}

// contraction estimates the factor by which a row of mass 0 shrinks in each period,
// in the long run, from the Ritz values of I - A/shift.
func (s *subspace) contraction(op operator) float64 {
	m := s.orthonormal
	if m == 0 {
		return 0
	}
	h, images := mat.NewDense(m, m, nil), make([][]float64, m)
	for j := range m {
		images[j] = op.residual(s.directions[j:j+1], s.images[j])[0]
		floats.AddScaledTo(images[j], s.directions[j], 1/op.shift[0], images[j])
		for i, v := range s.directions[:m] {
			h.Set(i, j, vec.Dot(v, images[j]))
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(h, mat.EigenRight) {
		return 1
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	var slowest float64
	for k, value := range eigen.Values(nil) {
		if imag(value) < 0 || cmplx.Abs(value) <= slowest {
			continue
		}
		var size, defect float64
		for i := range s.flow.n {
			var v, image complex128
			for j := range m {
				v += vectors.At(j, k) * complex(s.directions[j][i], 0)
				image += vectors.At(j, k) * complex(images[j][i], 0)
			}
			size, defect = size+cmplx.Abs(v), defect+cmplx.Abs(image-value*v)
		}
		// A value with a small defect is an eigenvalue to within that. Any other may be
		// spurious: its vector is only known to keep the value less the defect.
		const resolved, longestStretch = 0.01, 3
		modulus, defect := cmplx.Abs(value), defect/size
		if defect <= resolved*cmplx.Abs(1-value) {
			modulus += defect
		} else {
			modulus = min(modulus, 1-(1-modulus+defect)/longestStretch)
		}
		slowest = max(slowest, modulus)
	}
	return min(slowest, 1)
}
