package periodic

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// Starts says that a problem starts in the periodic law, which is yet to be found.
func Starts(p *problem.Problem) bool { return p.Initial == nil && p.Chain.Periodic }

// startSpan returns the span whose fixed point is the law at the start. Any period
// will do for a chain that never changes.
func startSpan(p *problem.Problem) (span, error) {
	const refusal = "the initial law is to be the periodic one, but "
	y := lawCycle(p.Chain, p.Start)
	if y.Period == 0 && math.IsInf(y.To, 1) {
		y.Period = 1
	}
	from := p.Start
	if y.From > from {
		from += y.Period
	}
	switch rates := p.Chain.Cycle(p.Start); {
	case y.Repeats() && from+2*y.Period <= y.To:
		return newSpan(y, from, y.To), nil
	case rates.Repeats() && !y.Repeats():
		return span{}, problem.Questionf(refusal+"it has no derivative in %s, which changes the period: compare the results at two values of it", p.Chain.Tangent.Parameter)
	case y.Repeats():
		return span{}, problem.Questionf(refusal+"the period of %.7g holds only until time %.7g, since %s: start where it holds for two periods, or give an initial state", y.Period, y.To, y.Cause)
	}
	return span{}, problem.Questionf(refusal+"the model has no period: %s; give an initial state, or stationary", y.Cause)
}

// lawProblem returns the problem of the law at the start.
func lawProblem(p *problem.Problem) *problem.Problem {
	sub := *p
	sub.At, sub.Horizons, sub.Since, sub.Alpha, sub.Target, sub.ByState = []float64{p.Start}, nil, nil, 0, nil, problem.NoVector
	return &sub
}

var errNoLaw = chain.Limitf("the periodic law was not found: from one period to the next the chain has several closed classes, or very nearly; give an initial state")

// lawShare is the part of the tolerance that a law gets when another route starts from it.
const lawShare = 1e-3

// WithInitial returns the problem with the periodic law as its initial one, if it is
// to start there, and the relative error of that law and of its derivative.
func WithInitial(ctx context.Context, p *problem.Problem) (*problem.Problem, float64, error) {
	if !Starts(p) {
		return p, 0, nil
	}
	s, err := startSpan(p)
	if err != nil {
		return nil, 0, err
	}
	f := newFlow(lawProblem(p), nil, func() {})
	price := priceOf(ctx, f, s, 0)
	for _, kind := range price.kinds() {
		law, relative, err := refineLaw(ctx, price.engine(kind, f, s), p.Tol*lawShare)
		if errors.Is(err, errStalled) {
			continue
		} else if err != nil {
			return nil, 0, err
		}
		sub := *p
		sub.Initial = slices.Clone(law[0])
		for i, mass := range sub.Initial {
			sub.Initial[i] = max(mass, 0)
		}
		if len(law) > 1 {
			sub.InitialSlope = law[1]
		}
		return &sub, relative, nil
	}
	return nil, 0, errNoLaw
}

// refineLaw is [job.solve] for the periodic law alone.
func refineLaw(ctx context.Context, e lawEngine, tol float64) (law [][]float64, relative float64, err error) {
	at := firstLevel(tol)
	law, err = e.fixedPoint(ctx, at)
	for relative = math.Inf(1); err == nil && relative > tol; {
		next, possible := at.next(1)
		if !possible {
			break
		}
		coarse := law
		law, err = e.fixedPoint(ctx, next)
		relative, at = at.tol, next
		for t := range law {
			if distance := floats.Distance(law[t], coarse[t], 1); distance > 0 {
				relative += differenceMargin * distance / max(vec.AbsSum(law[t]), vec.AbsSum(coarse[t]))
			}
		}
	}
	return law, relative, err
}

// fromLaw finds the periodic law, and leaves the rest to another route.
func fromLaw(ctx context.Context, next problem.Solver, p *problem.Problem) ([][]problem.Answer, error) {
	p, relative, err := WithInitial(ctx, p)
	if err == nil {
		err = p.CheckTarget()
	}
	if err != nil {
		return nil, err
	}
	answers, err := next.Solve(ctx, p)
	for _, byReward := range answers {
		for k := range byReward {
			a := &byReward[k]
			a.Error += relative * math.Abs(a.Value)
			if a.Slope != nil {
				a.Slope.Error += relative * (math.Abs(a.Slope.Value) + vec.AbsSum(p.InitialSlope)*math.Abs(a.Value))
			}
		}
	}
	return answers, err
}
