package command

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/plot"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/numeric"
	"github.com/slowchain/slowchain/operators/chain"
)

// This file computes what a picture shows besides the answer.

const (
	// smallStates is the size up to which work that was not asked for is not felt.
	smallStates = 5000
	// plottedOrder is how far the terms are drawn when the answer did not need them.
	plottedOrder = 6
	// plottedSteps is the most steps in which a curve crosses a horizon.
	plottedSteps = 100
)

func hasTerms(r render.Result) bool { return len(r.Terms) > 0 }

// charts draws an answer. A sum up to a horizon that has no terms to show is
// drawn by what it sums.
func (s *study) charts(ctx context.Context, answer *render.Answer) ([]plot.Chart, error) {
	s.supplyTerms(ctx, answer)
	charts, err := answer.Charts()
	if err != nil && answer.Single() && s.question.horizon > 0 && s.schedule.formula == "" {
		return s.alongHorizon(ctx, answer.Subject)
	}
	return charts, err
}

func (s *study) alongHorizon(ctx context.Context, subject render.Subject) ([]plot.Chart, error) {
	m, err := s.build(s.points[0])
	if err != nil {
		return nil, err
	}
	step, last := s.question.horizon/plottedSteps, s.question.horizon
	if m.Chain().Time == chain.Discrete {
		step, last = math.Ceil(step), last-1
	}
	var times []float64
	for i := 0.0; i*step < last; i++ {
		times = append(times, s.question.start+i*step)
	}
	options := numeric.Options{Tol: 1e-4, Eps: s.method.Eps, Start: s.question.start, MaxMemory: s.method.MaxMemory}
	results, err := numeric.Solve(ctx, m, numeric.Transient{At: append(times, s.question.start+last)}, options)
	if err != nil {
		return nil, err
	}
	subject.Question = "expectation over time, undiscounted"
	curve := render.NewAnswer(subject)
	for _, r := range results {
		r.Terms = nil // some times have them and others not
		curve.Add(render.Result{Result: r, Place: render.Settings{{Name: "time", Value: *r.At}}})
	}
	return curve.Charts()
}

// supplyTerms gives the results of the direct method the terms that are shown
// beside them. Where the series does not apply they stay without.
func (s *study) supplyTerms(ctx context.Context, answer *render.Answer) {
	if len(answer.Vectors) > 0 {
		return
	}
	order := 0
	if answer.Single() {
		order = plottedOrder
	}
	// A run of results that share a model and ε takes one call, and has every reward at each time.
	runs := len(s.points) * max(len(s.method.Eps), 1)
	for results := range slices.Chunk(answer.Results, len(answer.Results)/runs) {
		bare := func(r render.Result) bool { return !hasTerms(r) }
		if !slices.ContainsFunc(results, bare) {
			continue
		}
		m, err := s.build(results[0].Set)
		if err != nil {
			continue
		}
		var wanted []*render.Result
		var times []float64
		for rewards := range slices.Chunk(results, len(m.Chain().Rewards)) {
			if slices.ContainsFunc(rewards, bare) {
				for i := range rewards {
					wanted = append(wanted, &rewards[i])
				}
				if rewards[0].At != nil {
					times = append(times, *rewards[0].At)
				}
			}
		}
		series, _ := s.schedule.solve(ctx, m, atTimes(s.measure, times...), s.seriesOptions(order, results[0].Eps))
		for i, r := range series {
			if bare(*wanted[i]) {
				wanted[i].Terms = r.Terms
			}
		}
	}
}

// atTimes returns the question for other times, if it has any.
func atTimes(question numeric.Measure, times ...float64) numeric.Measure {
	if q, ok := question.(numeric.Transient); ok {
		q.At = times
		return q
	}
	return question
}

// seriesOptions asks for the plain series, on the terms of the main question.
func (s *study) seriesOptions(order int, eps float64) numeric.Options {
	o := s.method
	return numeric.Options{Order: &order, Eps: []float64{eps}, Start: s.question.start, Derivatives: o.Derivatives, FDStep: o.FDStep, MaxMemory: o.MaxMemory}
}
