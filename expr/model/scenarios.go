package model

import (
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Scenario is a row of values for a model's parameters.
type Scenario struct {
	// Name is that of the row, or else its number, from 1.
	Name     string
	Position chain.Position
	// Parameters are the names of the columns. The scenarios of a file share them.
	Parameters []string
	Values     []float64
}

// Settings returns the values as [Family.Build] takes them.
func (s Scenario) Settings() map[string]string {
	set := make(map[string]string, len(s.Values))
	for k, name := range s.Parameters {
		set[name] = strconv.FormatFloat(s.Values[k], 'g', -1, 64)
	}
	return set
}

// ReadScenarios reads a CSV or xlsx file that has a row for each scenario and a
// column of numbers for each parameter. A column called name names the rows,
// unless the model has a parameter of that name.
func (f *Family) ReadScenarios(file string) ([]Scenario, error) {
	settable := settable(f.recipe.file)
	labels := slices.DeleteFunc([]string{"name", "Name", "NAME"}, func(name string) bool { return slices.Contains(settable, name) })
	header, rows, err := readRecords(file, labels...)
	if err != nil {
		return nil, err
	}
	var errs source.Errors
	var parameters []string
	label, pos := -1, source.Pos{File: file, Line: header.Line}
	for k, name := range header.Cells {
		_, isSet := setting(f.recipe.set, name)
		switch key := syntax.Canonical(name); {
		case label < 0 && slices.Contains(labels, name):
			label = k
			continue
		case !slices.Contains(settable, key):
			errs.Addf(pos, "the column %q is no parameter of %s%s", source.Clip(name), f.recipe.file.Name, alternatives(name, append(settable, "name")))
		case isSet || slices.ContainsFunc(parameters, func(other string) bool { return syntax.Canonical(other) == key }):
			errs.Addf(pos, "%s has a column here, and is set once more: keep one of the two", name)
		}
		parameters = append(parameters, name)
	}
	if len(parameters) == 0 || len(rows) == 0 {
		errs.Addf(pos, "there are no scenarios: give a header that names parameters, and a row of values for each scenario")
	}
	if len(errs) > 0 {
		return nil, errs.Err()
	}

	scenarios, lines := make([]Scenario, len(rows)), map[string]int{}
	for i := 0; i < len(rows) && !errs.Full(); i++ {
		pos.Line = rows[i].Line
		s := Scenario{Name: strconv.Itoa(i + 1), Position: position(pos), Parameters: parameters}
		for k, cell := range rows[i].Cells {
			if k == label {
				s.Name = strings.TrimSpace(cell)
			} else if x, ok := scenarioValue(cell); ok {
				s.Values = append(s.Values, x)
			} else {
				errs.Addf(pos, "column %q: %q is not a number", header.Cells[k], source.Clip(cell))
			}
		}
		switch line, taken := lines[s.Name]; {
		case s.Name == "":
			errs.Addf(pos, "the scenario has no name: name every row, or leave the column out")
		case taken:
			errs.Addf(pos, "the scenario %q is on line %d already: rename one of them", source.Clip(s.Name), line)
		case i == len(rows)-1 && sheet.IsTotal(s.Name) && !strings.EqualFold(s.Name, "all"): // as in none, some, all
			errs.Addf(pos, "the row %q may be a sum of the others: delete it, or rename the scenario", source.Clip(s.Name))
		}
		scenarios[i], lines[s.Name] = s, pos.Line
	}
	if len(errs) > 0 {
		return nil, errs.Err()
	}
	return scenarios, nil
}

// scenarioValue reads a number, or a truth value as R, pandas and spreadsheets write it.
func scenarioValue(cell string) (float64, bool) {
	switch strings.ToLower(cell) {
	case "true":
		return 1, true
	case "false":
		return 0, true
	}
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil && graph.Finite(x)
}
