package numeric

import (
	"context"
	"errors"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/asymptotic"
	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// auto meets the tolerance by the series where it can, and otherwise directly.
type auto struct{ series, direct problem.Solver }

func newAuto(series asymptotic.Solver) auto {
	series.Tentative = true
	return auto{series, direct.Solver{Bridge: true}}
}

const (
	// fewSteps is about the number of products with the matrix that a series takes.
	fewSteps = 48
	// unfactoredBudget is what stepping may cost where no factorization fits in memory.
	unfactoredBudget = 5e9
)

func (a auto) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	answers, account := make([][]problem.Answer, p.Points()), p.Work
	if !prefersDirect(ctx, p) {
		first := *p
		first.Work, account = p.Work.Part(0, 0.5), p.Work.Part(0.5, 1)
		// If the model is at fault, the direct method will say so too.
		if found, err := a.series.Solve(ctx, &first); err == nil {
			answers = found
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	open := problem.Pending(answers, problem.Settled)
	if len(open) == 0 {
		return answers, nil
	}
	rest := p.Only(open...)
	rest.Work = account
	var unfit error
	if steps(p) > fewSteps {
		if _, unfit = p.Plan(ctx); unfit != nil && account.Budget == 0 {
			rest.Work.Budget = unfactoredBudget
		}
	}
	found, err := a.direct.Solve(ctx, rest)
	if unfit != nil && errors.Is(err, work.ErrBudget) {
		return nil, unfit
	}
	if err != nil {
		return nil, err
	}
	for j, i := range open {
		for k, r := range answers[i] {
			if !r.Doubtful() && (!r.Missed || found[j][k].Missed && r.Error < found[j][k].Error) {
				found[j][k] = r
			}
		}
		answers[i] = found[j]
	}
	return answers, nil
}

// prefersDirect says that the series is not worth trying. It has no estimate of
// its own for snapshots, and a few steps cost less.
func prefersDirect(ctx context.Context, p *problem.Problem) bool {
	c, steps := p.Chain, steps(p)
	if c.Spacing != 0 || p.Horizon() == 0 || steps <= fewSteps {
		return true
	}
	plan, err := p.Plan(ctx)
	if err != nil {
		return true
	}
	factor, solve := plan.Cost()
	return steps*3*float64(len(c.Pattern.Col)+c.Len()) < factor+fewSteps*solve/2
}

// steps returns about how many steps the answer depends on: +Inf if that is not
// known, or if time is continuous.
func steps(p *problem.Problem) float64 {
	switch {
	case !p.Discrete():
		return math.Inf(1)
	case !p.IsSum():
		return p.Focus() - p.Start
	}
	return min(p.Horizon(), math.Log(10/min(p.Tol, 1))/p.Alpha)
}
