package numeric

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// direct answers by stepping or integrating. With bridge it may skip what the
// chain forgets. A budget that is not 0 may end it with work.ErrBudget.
func (q *question) direct(ctx context.Context, times []float64, bridge bool, budget float64) ([][]Result, error) {
	p := *q.posed
	p.Chain, p.Start, p.Initial, p.InitialSlope = q.chain, q.opt.Start, q.initial, q.initialSlope
	p.Tol, p.AbsTol, p.Work = q.opt.Tol, q.absTol, work.Account{Budget: budget, Progress: work.NewProgress(q.progress.report)}
	vector := problem.Law
	if _, ok := q.measure.(Transient); ok {
		p.At = times
	} else {
		p.Horizons, p.Alpha, p.Target, vector = []float64{q.horizon}, q.alpha, q.target, problem.Values
	}
	if q.opt.ByState {
		p.ByState = vector
	}
	answers, err := direct.Solver{Bridge: bridge}.Solve(ctx, &p)
	if err != nil {
		return nil, err
	}
	results := make([][]Result, len(answers))
	for i, byReward := range answers {
		for k, a := range byReward {
			r := q.newResult(k, Method(a.Method))
			r.Value, r.Error, r.Reliable, r.Missed = a.Value, a.Error, a.Reliable, a.Missed
			r.ByState, r.ByStateError = a.ByState, a.ByStateError
			if s := r.Sensitivity; s != nil {
				s.Value, s.Error, s.Reliable = a.Slope.Value, a.Slope.Error, a.Slope.Reliable
			}
			results[i] = append(results[i], r)
		}
	}
	return results, nil
}
