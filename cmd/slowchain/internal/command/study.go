package command

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
)

// A study is one problem, solved for every scenario and at every point of a
// sweep. It is the work of the four measures and of report.
type study struct {
	problem
	scenarios scenarioFlags
	byState   byStateFlags
	schedule  scheduleFlags
	stats     bool
	console   *console

	// These are set by prepare.
	measure numeric.Measure
	given   cmdline.Given
	format  string
	points  []point

	work numeric.Work // of the answer
}

// flags are those that the measures and report have in common.
func (s *study) flags() []cmdline.Flag {
	return slices.Concat(s.problem.flags(), s.model.resultFlags(), []cmdline.Flag{s.model.setFlag(true)}, s.scenarios.flags(),
		[]cmdline.Flag{s.model.baselineFlag(), s.model.wrtFlag()}, s.method.flags(),
		[]cmdline.Flag{{Name: "stats", Group: methodGroup, Help: "count the products, solves, factorizations and steps that the answer took", Set: turnOn(&s.stats)}})
}

// prepare checks the flags and reads the files.
func (s *study) prepare(given cmdline.Given, out *output) (err error) {
	s.given, s.format = given, out.format
	s.measure, err = s.question.pose(given)
	err = cmp.Or(out.check(s.model.name), out.spare(s.scenarios.file, "the file of scenarios"), err, s.method.check(s.console, given),
		s.byState.check(given, out.format), s.schedule.check(given), s.scenarios.check(given, s.model.sweeps))
	if err != nil {
		return err
	}
	if err := s.model.read(s.console); err != nil {
		return err
	}
	s.points, err = s.scenarios.points(s.model.family, s.model.sweeps, s.resultsPerReward())
	return err
}

// resultsPerReward counts the results for one reward at one point.
func (s *study) resultsPerReward() int { return s.question.times() * max(len(s.method.Eps), 1) }

func (s *study) answer(ctx context.Context, given cmdline.Given) (*render.Answer, error) {
	batch := numeric.Batch[*model.Model]{Len: len(s.points), Model: s.build, Solver: s.schedule.solve}
	options := s.options(s.console)
	options.ByState = s.byState.wanted()
	var answer *render.Answer
	for solved, err := range batch.Solve(ctx, s.measure, options) {
		if err == nil && answer == nil {
			answer = render.NewAnswer(s.subject(given, solved.Model, s.schedule.notes()...))
			answer.Summarized = s.scenarios.summary
			s.method.checkStep(s.console, given, solved.Model)
		}
		p := s.points[solved.Index]
		if err == nil {
			err = s.add(answer, p, solved.Model, solved.Results)
		}
		if err != nil {
			return nil, p.blame(err)
		}
	}
	answer.Warnings = render.Distinct(answer.Warnings)
	if first := answer.Results[0]; !slices.ContainsFunc(answer.Results, func(r render.Result) bool { return !r.Undefined }) && len(answer.Vectors) == 0 {
		return nil, errors.New(strings.Join(first.Warnings, "\n"))
	}
	if s.stats {
		answer.Work = &s.work
		s.console.note = render.WorkLine(s.work)
	}
	s.console.warn(answer.AllWarnings()...)
	return answer, nil
}

// build makes the model of a point.
func (s *study) build(ctx context.Context, i int) (*model.Model, error) {
	m, err := s.model.build(ctx, s.points[i].Set)
	// A law comes with a result, and that needs a reward. The sum of one up to a
	// target may be infinite, which must not keep a law from being shown.
	switch bare := err == nil && len(m.Chain().Rewards) == 0 && len(s.model.results) == 0; {
	case err != nil || !s.byState.law():
	case s.question.measure == hitting && (bare || s.format != "json"):
		m, err = m.WithRewards("0")
	case bare:
		m, err = m.WithRewards("1")
	}
	if err != nil {
		return nil, err
	}
	if i == 0 {
		s.console.warn(s.model.warnings(m)...) // they may explain a failure to solve
	}
	return m, s.byState.checkSize(m.Chain().Len(), s.resultsPerReward(), len(s.points))
}

// add appends the results for one point to the answer.
func (s *study) add(answer *render.Answer, p point, m *model.Model, solved []numeric.Result) error {
	results := make([]render.Result, len(solved))
	for k := range solved {
		results[k] = render.Result{Point: s.place(p, &solved[k]), Result: solved[k]}
		results[k].Warnings = withRemedies(solved[k].Warnings, solved[k].Remedies)
		if p.Set != nil {
			results[k].States = m.Chain().Len()
			if t := solved[k].Truncation; t != nil {
				results[k].States = t.States
			}
		}
		answer.Add(results[k])
	}
	for ofOneEps := range slices.Chunk(solved, len(solved)/max(len(s.method.Eps), 1)) {
		s.work = s.work.Add(ofOneEps[0].Work)
	}
	vectors, err := s.byState.vectors(m, s.question.measure, results)
	answer.Vectors = append(answer.Vectors, vectors...)
	answer.Warnings = append(answer.Warnings, s.model.warnings(m)...)
	return err
}

// place says where in the run a result belongs.
func (s *study) place(p point, r *numeric.Result) render.Point {
	p.Place = slices.Clip(p.Place)
	if len(s.method.Eps) > 1 {
		p.Place = append(p.Place, render.Setting{Name: "eps", Value: r.Eps})
	}
	p.Place = append(p.Place, s.question.place(r)...)
	return p.Point
}
