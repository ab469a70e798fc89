package numeric

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

const (
	// fewDigits is the relative error above which a value lacks digits.
	fewDigits = 1e-3
	// They are sought within digitsBudget, on a chain whose products cost at most
	// digitsProduct. On a larger one that is for the user to ask.
	digitsBudget, digitsProduct = 2e8, 1e5
	noAbsTol                    = 1e-300
)

// lacksDigits says that an error which meets the tolerance leaves few digits or none.
func lacksDigits(p *problem.Problem, value, err float64) bool {
	return err > max(fewDigits, p.Tol)*math.Abs(value)
}

// significant wraps a route whose absolute tolerances are the default ones. A reward
// that they leave without digits at every point is answered again without one.
func significant(route problem.Solver) problem.Solver {
	return problem.SolverFunc(func(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
		answers, err := route.Solve(ctx, p)
		if err != nil || p.ByState != problem.NoVector || work.CostsOf(p.Chain).Product > digitsProduct {
			return answers, err
		}
		var lacking []int
		again := *p
		again.AbsTol, again.Work = slices.Clone(p.AbsTol), p.Work.Silent()
		again.Work.Budget = digitsBudget
		for k := range p.AbsTol {
			if neverHasDigits(p, answers, k) {
				lacking, again.AbsTol[k] = append(lacking, k), noAbsTol
			}
		}
		if lacking == nil {
			return answers, nil
		}
		finer, err := route.Solve(ctx, &again)
		for i := 0; i < len(finer) && err == nil; i++ { // otherwise the first answers stand
			for _, k := range lacking {
				if a := finer[i][k]; !a.Doubtful() && a.Error < answers[i][k].Error {
					a.Missed, a.Doubts = false, answers[i][k].Doubts
					answers[i][k] = a
				}
			}
		}
		return answers, ctx.Err()
	})
}

// neverHasDigits says that a reward meets its tolerance at every point, and lacks
// digits wherever it is not exact.
func neverHasDigits(p *problem.Problem, answers [][]problem.Answer, reward int) (lacks bool) {
	for _, byReward := range answers {
		a := byReward[reward]
		if a.Missed || a.Doubtful() || a.Error > 0 && !lacksDigits(p, a.Value, a.Error) {
			return false
		}
		lacks = lacks || a.Error > 0
	}
	return lacks
}
