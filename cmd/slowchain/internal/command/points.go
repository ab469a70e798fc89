package command

import (
	"fmt"
	"slices"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/expr/model"
)

// scenarioFlags ask for a model at many sets of parameters, besides those of --set.
type scenarioFlags struct {
	file    string
	summary bool

	scenarios []model.Scenario // once they have been read
}

func (f *scenarioFlags) flags() []cmdline.Flag {
	return []cmdline.Flag{
		{Name: "scenarios", Value: "FILE", Group: variantGroup, Set: store(&f.file),
			Help: "a CSV or xlsx file with a row for each set of parameters, a column for each parameter, and optionally one called name"},
		{Name: "summary", Group: variantGroup, Set: turnOn(&f.summary),
			Help: "print the mean, standard deviation and quantiles over the scenarios, or else over the sweep"},
	}
}

func (f *scenarioFlags) check(given cmdline.Given, sweeps []sweep) error {
	if f.summary && f.file == "" && len(sweeps) == 0 {
		return cmdline.Usagef("--summary needs --scenarios, or a list in --set")
	}
	return given.Exclude("summary", "it has one row for each result, and none for each state", "by-state", "distribution", "marginal")
}

// A point is one scenario, with one value of each swept parameter.
type point struct {
	render.Point
	scenario *model.Scenario // nil without a file of them
}

// points lists the scenarios crossed with the sweeps, of which the last varies
// fastest. There is one empty point if there are neither.
func (f *scenarioFlags) points(family *model.Family, sweeps []sweep, resultsEach int) (points []point, err error) {
	if f.file != "" {
		if f.scenarios, err = family.ReadScenarios(f.file); err != nil {
			return nil, err
		}
	}
	size := resultsEach * max(len(f.scenarios), 1)
	for _, s := range sweeps {
		size = min(size, maxPoints+1) * len(s.values)
	}
	if size > maxPoints && f.file != "" {
		return nil, fmt.Errorf("the scenarios, times and sweeps together pass the limit of %s", render.Count(maxPoints, "point"))
	} else if size > maxPoints {
		return nil, fmt.Errorf("the times and sweeps together pass the limit of %s", render.Count(maxPoints, "point"))
	}

	points = make([]point, max(len(f.scenarios), 1))
	for i := range f.scenarios {
		s := &f.scenarios[i]
		points[i] = point{render.Point{Scenario: s.Name, Place: render.Settings{render.ScenarioSetting(i, s.Name)}}, s}
		for k, name := range s.Parameters {
			points[i].Set = append(points[i].Set, render.Setting{Name: name, Value: s.Values[k]})
		}
	}
	for _, s := range sweeps {
		var longer []point
		for _, p := range points {
			for _, value := range s.values {
				next, setting := p, render.Setting{Name: s.name, Value: value}
				next.Set, next.Place = append(slices.Clip(p.Set), setting), append(slices.Clip(p.Place), setting)
				longer = append(longer, next)
			}
		}
		points = longer
	}
	for i := range points {
		points[i].Index = i
	}
	return points, nil
}

// blame says at which point an error arose.
func (p point) blame(err error) error {
	if len(p.Place) > 0 {
		err = fmt.Errorf("with %s: %w", p.Place, err)
	}
	if p.scenario != nil {
		err = fmt.Errorf("%s: %w", p.scenario.Position, err)
	}
	return err
}
