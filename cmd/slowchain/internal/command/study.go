package command

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
)

// A study is one problem, solved at every point of a sweep. It is the work of
// the four measures and of report.
type study struct {
	problem
	byState  byStateFlags
	schedule scheduleFlags
	console  *console

	// These are set by prepare.
	measure numeric.Measure
	points  []render.Settings // one empty element if nothing is swept
}

// flags are those that the measures and report have in common.
func (s *study) flags() []cmdline.Flag {
	return slices.Concat(s.problem.flags(), []cmdline.Flag{s.model.setFlag(true), s.model.wrtFlag()}, s.method.flags())
}

// prepare checks the flags and reads the files.
func (s *study) prepare(given cmdline.Given, out *output) (err error) {
	s.measure, err = s.question.pose(given)
	err = cmp.Or(out.check(s.model.name), err, s.method.check(s.console, given), s.byState.check(given, out.format), s.schedule.check(given))
	if err != nil {
		return err
	}
	if s.points, err = sweepPoints(s.model.sweeps, s.resultsPerReward()); err != nil {
		return err
	}
	return s.model.read(s.console)
}

// resultsPerReward counts the results for one reward at one point.
func (s *study) resultsPerReward() int { return s.question.times() * max(len(s.method.Eps), 1) }

// sweepPoints lists the combinations of the sweeps, of which the last varies fastest.
func sweepPoints(sweeps []sweep, resultsEach int) ([]render.Settings, error) {
	size := resultsEach
	for _, s := range sweeps {
		size = min(size, maxPoints+1) * len(s.values)
	}
	if size > maxPoints {
		return nil, fmt.Errorf("the times and sweeps together pass the limit of %s", render.Count(maxPoints, "point"))
	}
	points := []render.Settings{nil}
	for _, s := range sweeps {
		var longer []render.Settings
		for _, point := range points {
			for _, value := range s.values {
				longer = append(longer, append(slices.Clip(point), render.Setting{Name: s.name, Value: value}))
			}
		}
		points = longer
	}
	return points, nil
}

func (s *study) answer(ctx context.Context, given cmdline.Given) (*render.Answer, error) {
	var answer *render.Answer
	for i, point := range s.points {
		m, err := s.build(point)
		if err == nil {
			if answer == nil {
				answer = render.NewAnswer(s.subject(given, m, s.schedule.notes()...))
				s.method.checkStep(s.console, given, m)
			}
			s.console.warn(m.Warnings()...)
			err = s.solveAt(ctx, answer, i, m)
		}
		if err != nil && point != nil {
			err = fmt.Errorf("with %s: %w", point, err)
		}
		if err != nil {
			return nil, err
		}
	}
	s.console.warn(answer.AllWarnings()...)
	return answer, nil
}

func (s *study) build(point render.Settings) (*model.Model, error) {
	m, err := s.model.build(point)
	if err == nil && s.byState.law() && len(m.Chain().Rewards) == 0 {
		return m.WithRewards("1") // a law comes with a result, and that needs a reward
	}
	return m, err
}

// solveAt adds the results for one point of the sweep to the answer.
func (s *study) solveAt(ctx context.Context, answer *render.Answer, i int, m *model.Model) error {
	if err := s.byState.checkSize(m.Chain().Len(), s.resultsPerReward(), len(s.points)); err != nil {
		return err
	}
	options := s.options(s.console)
	options.ByState = s.byState.wanted()
	if whole := options.Progress; whole != nil {
		options.Progress = func(done float64) { whole((float64(i) + done) / float64(len(s.points))) }
	}
	solved, err := s.schedule.solve(ctx, m, s.measure, options)
	if err != nil {
		return err
	}
	results := make([]render.Result, len(solved))
	for k := range solved {
		results[k] = s.place(&solved[k], s.points[i], m)
		answer.Add(results[k])
	}
	vectors, err := s.byState.vectors(m, results)
	answer.Vectors = append(answer.Vectors, vectors...)
	answer.Warnings = render.Distinct(append(answer.Warnings, m.Warnings()...))
	return err
}

// place says where in the run a result belongs.
func (s *study) place(r *numeric.Result, point render.Settings, m *model.Model) render.Result {
	placed := render.Result{Result: *r, Set: point, Place: slices.Clip(point)}
	if point != nil {
		placed.States = m.Chain().Len()
	}
	if len(s.method.Eps) > 1 {
		placed.Place = append(placed.Place, render.Setting{Name: "eps", Value: r.Eps})
	}
	placed.Place = append(placed.Place, s.question.place(r)...)
	return placed
}
