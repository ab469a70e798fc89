package numeric

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// Solve answers a question about a model. Results are ordered by ε, then time,
// then reward.
//
// It returns an error for an invalid model or an ill-posed question. A result that
// misses the tolerance, or whose error cannot be trusted, is returned and says so.
func Solve(ctx context.Context, m Model, measure Measure, opt Options) ([]Result, error) {
	q, err := newQuestion(m, measure, opt)
	if err != nil {
		return nil, err
	}
	return q.solve(ctx, q.route())
}

// solve puts the question to a solver.
func (q *question) solve(ctx context.Context, s problem.Solver) ([]Result, error) {
	return eachEps(q, func(p *problem.Problem) ([]Result, error) {
		answers, err := s.Solve(ctx, p)
		if err != nil {
			return nil, err
		}
		return q.results(p, answers), nil
	})
}
