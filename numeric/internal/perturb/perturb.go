// Package perturb sums the series of a chain in discrete time whose steps are
// each a perturbation of the first: by a [Schedule], or by their raw [Differences].
package perturb

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/asymptotic"
	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A Perturbation says how far each step is from the frozen chain, as a power
// series: step k has the matrix Σ_j A_j(k) and earns Σ_j c_j(k).
type Perturbation interface {
	// perturb sets the coefficients of one curve's drivers for one step.
	perturb(p *problem.Problem, d *drift, step int) error
	// heldFrom returns a step from which nothing changes up to the last, or +Inf.
	heldFrom(ctx context.Context, last float64) float64
	// perturbed returns the problem whose answer the series approximates.
	perturbed(ctx context.Context, p *problem.Problem) (*problem.Problem, error)
}

// A drift holds the coefficients of a curve's drivers in the present step.
type drift struct {
	*expansion.Taylor
	order    int
	anchored expansion.Taylor // those at the start, in powers of θ/ε
}

// A Solver sums the series of a perturbation, and measures its error against the
// answer for the perturbed chain.
type Solver struct {
	Perturbation Perturbation
	// Order is that of the sum if Fixed. Otherwise the order is doubled until the
	// tolerance is met or the sums stop improving.
	Order       int
	Fixed       bool
	Derivatives expansion.Derivatives
	Reference   problem.Solver
}

const (
	maxOpenOrder = 30
	termsShare   = 0.8 // of the progress
)

// Solve takes a discounted or a hitting reward in discrete time, with one horizon.
func (s Solver) Solve(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	exact, err := s.Perturbation.perturbed(ctx, p)
	if err != nil {
		return nil, err
	}
	order := s.Order
	if !s.Fixed {
		order = summation.MinOrder
	}
	terms, err := s.terms(ctx, p, order, p.Work.Progress.Part(0, termsShare))
	if err != nil {
		return nil, err
	}
	exact.Tol, exact.Work = min(p.Tol/10, asymptotic.ReferenceTol), p.Work.Part(termsShare, 1)
	references, err := s.Reference.Solve(ctx, exact)
	if err != nil {
		return nil, err
	}
	answers := make([]problem.Answer, len(terms))
	for err == nil { // if a higher order fails, the lower one stands
		improving := false
		for i, reference := range references[0] {
			answers[i] = s.bestSum(p, i, terms[i], reference)
			improving = improving || answers[i].Missed && len(answers[i].Terms)-1 > order/2
		}
		if order *= 2; !improving || order > maxOpenOrder {
			break
		}
		terms, err = s.terms(ctx, p, order, work.Progress{})
	}
	return [][]problem.Answer{answers}, ctx.Err()
}

// bestSum returns the sum of the terms, with its distance from a reference. If
// the order is left open it stops at the tolerance, or else where it is closest.
func (s Solver) bestSum(p *problem.Problem, reward int, terms []float64, reference problem.Answer) problem.Answer {
	a := problem.Answer{Method: problem.Series, QuadratureError: reference.QuadratureError}
	if a.Reliable = reference.Reliable; !a.Reliable {
		a.Doubts = reference.Doubts
	}
	var sum float64
	for k, t := range terms {
		sum += t
		if e := summation.Distance(sum, reference.Estimate); s.Fixed || k == 0 || e < a.Error {
			a.Value, a.Error, a.Terms = sum, e, terms[:k+1]
		}
		if a.Missed = !s.Fixed && a.Error > p.Goal(reward, a.Value); !s.Fixed && !a.Missed {
			break
		}
	}
	return a
}
