package command

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/plot"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/expr/model"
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
// drawn along that horizon.
func (s *study) charts(ctx context.Context, answer *render.Answer) ([]plot.Chart, error) {
	if !answer.Sampled() {
		s.supplyTerms(ctx, answer)
	}
	charts, err := answer.Charts()
	if err != nil && answer.Single() && s.question.horizon() > 0 && s.schedule.formula == "" {
		return s.alongHorizon(ctx, answer.Subject)
	}
	return charts, err
}

// resultsOf returns the rewards of a model, and its functions of them if it has any.
func resultsOf(ctx context.Context, m *model.Model) (*chain.Results, error) {
	asked, err := m.Results(ctx)
	if asked == nil {
		asked = &chain.Results{Inputs: m.Chain(), Listed: len(m.Chain().Rewards)}
	}
	return asked, err
}

// alongHorizon draws the expectations of the rewards behind the results. Where a
// target or an event makes the sum more than theirs, it draws the sum so far.
func (s *study) alongHorizon(ctx context.Context, subject render.Subject) ([]plot.Chart, error) {
	m, err := s.build(ctx, 0)
	if err != nil {
		return nil, err
	}
	asked, err := resultsOf(ctx, m)
	if err != nil {
		return nil, err
	}
	start, last := s.question.start(), s.question.horizon()
	step, summed := last/plottedSteps, s.question.measure == hitting || m.Chain().Events != nil
	if m.Chain().Time == chain.Discrete {
		if step = math.Ceil(step); !summed {
			last--
		}
	}
	var lengths, times []float64
	for i := 0.0; i*step < last; i++ {
		lengths, times = append(lengths, i*step), append(times, start+i*step)
	}
	var measure numeric.Measure = numeric.Transient{At: append(times, start+last)}
	if summed {
		measure = numeric.Horizons{Of: s.question.plain(s.given, 0), Lengths: append(lengths, last)}
	} else {
		subject.Question = "expectation over time, undiscounted"
	}
	results, err := numeric.Solve(ctx, asked.Inputs, measure, numeric.Options{Tol: 1e-4, Eps: s.method.Eps, Start: start, MaxMemory: s.method.MaxMemory})
	if err != nil {
		return nil, err
	}
	curve := render.NewAnswer(subject)
	for _, r := range results {
		r.Terms = nil // some times have them and others not
		place := s.question.place(&r)
		if !summed {
			place = render.Settings{{Name: "time", Value: *r.At}}
		}
		curve.Add(render.Result{Result: r, Point: render.Point{Place: place}})
	}
	return curve.Charts()
}

// supplyTerms gives the results of the direct method the terms that are shown
// beside them. Where the series does not apply they stay without.
func (s *study) supplyTerms(ctx context.Context, answer *render.Answer) {
	if len(answer.Vectors) > 0 || s.question.againstTime() {
		return
	}
	order := 0
	if answer.Single() {
		order = plottedOrder
	}
	// The results that share a model and ε take one call.
	runs := len(s.points) * max(len(s.method.Eps), 1)
	for results := range slices.Chunk(answer.Results, len(answer.Results)/runs) {
		bare := make(map[string]*render.Result)
		var times []float64
		for i, r := range results {
			if !hasTerms(r) {
				bare[r.Name()] = &results[i]
			}
			if !hasTerms(r) && r.At != nil {
				times = append(times, *r.At)
			}
		}
		if len(bare) == 0 {
			continue
		}
		p := s.points[results[0].Index]
		m, err := s.build(ctx, p.Index)
		if err != nil || m.Chain().Events != nil { // the terms would be those of another model
			continue
		}
		series, _ := s.schedule.solve(ctx, m, atTimes(s.measure, slices.Compact(times)...), s.seriesOptions(order, results[0].Eps))
		for _, r := range series {
			if wanted := bare[render.Result{Point: s.place(p, &r), Result: r}.Name()]; wanted != nil {
				wanted.Terms = r.Terms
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
	return numeric.Options{Order: &order, Eps: []float64{eps}, Start: s.question.start(), Derivatives: o.Derivatives, FDStep: o.FDStep, MaxMemory: o.MaxMemory}
}
