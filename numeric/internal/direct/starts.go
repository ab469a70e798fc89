package direct

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// SolveFromStarts answers problems that differ only in their starts, which
// increase, and whose sums end at the same time. It reads them all off one pass of
// the backward equation, which insurers know as Thiele's. started gives a problem
// its initial law.
func SolveFromStarts(ctx context.Context, problems []*problem.Problem, started func(*problem.Problem) (*problem.Problem, error)) ([][]problem.Answer, error) {
	first, last := problems[0], problems[len(problems)-1]
	stopped, meter := first.Stopped(), first.Work.Meter()
	stop, tails, err := lateEnough(ctx, last, stopped, meter)
	if err != nil {
		return nil, err
	}
	it := NewIntegrator(ctx, first, Equation{Backward: true, Stopped: stopped, Meter: meter})
	it.Tol.Scales = leastScales(first)
	return tighten(&it.Tol, func() (answers [][]problem.Answer, s shortfall, err error) {
		answers = make([][]problem.Answer, len(problems))
		it.Start(it.NewState(), stop, first.Start)
		for i, p := range slices.Backward(problems) {
			if p, err = started(p); err == nil {
				err = it.Run(ctx, p.Start)
			}
			if err == nil {
				answers[i], err = readStart(p, it.Read(p.Start), tails, stop, &s)
			}
			if err != nil {
				return nil, s, err
			}
		}
		return answers, s, nil
	})
}

// readStart returns the answers to a problem from the values at its start.
func readStart(p *problem.Problem, at ode.Reading, tails [2][]tail, stop float64, s *shortfall) ([]problem.Answer, error) {
	answers := make([]problem.Answer, len(p.Chain.Rewards))
	for k := range answers {
		a := &answers[k]
		v, bound, err := valuesAt(p, at, 0, k)
		if err != nil {
			return nil, err
		}
		// Rounding is relative to the largest value, since they may cancel on the way.
		rounding := at.Rounding() * vec.MaxAbs(v)
		a.Method, a.Value = problem.Direct, vec.Dot(p.Initial, v)
		a.Error = at.DotError(0, k, p.Initial) + at.Relative(0)*vec.MaxAbs(v) + tails[0][k].bound
		s.note(a.Error, rounding, p.Goal(k, a.Value))
		if p.ByState == problem.Values {
			a.ByState, a.ByStateError = v, bound+tails[0][k].bound
			s.note(a.ByStateError, rounding, p.Goal(k, vec.MaxAbs(v)))
		}
		if p.Chain.Tangent != nil {
			slopes, slopeBound, err := valuesAt(p, at, 1, k)
			if err != nil {
				return nil, err
			}
			a.Slope = &problem.Estimate{Value: vec.Dot(p.Initial, slopes), Error: slopeBound + tails[1][k].bound}
			if p.InitialSlope != nil {
				a.Slope.Value += vec.Dot(p.InitialSlope, v)
				a.Slope.Error += vec.AbsSum(p.InitialSlope) * (bound + tails[0][k].bound)
			}
		}
		if tails[0][k].guessed || tails[1][k].guessed {
			a.Doubts = []problem.Doubt{{Cause: problem.UnboundedTail, At: stop}}
		}
		if err := judge(p, k, a, vec.MaxAbs(v)); err != nil {
			return nil, err
		}
	}
	return answers, nil
}
