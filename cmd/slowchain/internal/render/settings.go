package render

import (
	"encoding/json"
	"slices"
	"strings"
)

// A Point says where in a run a result belongs.
type Point struct {
	// Scenario is its name, or else its number.
	Scenario string `json:"scenario,omitempty"`
	// Set holds the parameters of the scenario, and those that are swept.
	Set Settings `json:"set,omitempty"`
	// Place holds all that tells this result from the others for its reward: the
	// scenario, the swept parameters, and then ε and the time if there are several.
	Place Settings `json:"-"`
	// Index numbers the models of the run.
	Index int `json:"-"`
}

// A Setting is a value of something that a run varies: the scenario, a parameter,
// ε or time.
type Setting struct {
	Name  string
	Value float64
	// label, if not empty, is shown in place of the value.
	label string
}

// ScenarioSetting returns the setting for the i-th scenario.
func ScenarioSetting(i int, name string) Setting { return Setting{"scenario", float64(i), name} }

func (s Setting) text() string {
	if s.label != "" {
		return s.label
	}
	return Number(s.Value)
}

// Settings are an object in JSON.
type Settings []Setting

// MarshalJSON implements [json.Marshaler].
func (s Settings) MarshalJSON() ([]byte, error) {
	object := make(map[string]float64)
	for _, setting := range s {
		object[setting.Name] = setting.Value
	}
	return json.Marshal(object)
}

// String returns the settings as in "servers 90, time 36".
func (s Settings) String() string {
	var parts []string
	for _, setting := range s {
		parts = append(parts, setting.Name+" "+setting.text())
	}
	return strings.Join(parts, ", ")
}

func (s Settings) names() (names []string) {
	for _, setting := range s {
		names = append(names, setting.Name)
	}
	return names
}

func (s Settings) values() (values []string) {
	for _, setting := range s {
		values = append(values, setting.text())
	}
	return values
}

// csvHeader puts the scenario and the parameters before the other columns. A
// parameter that is named like one of those is told apart by "set_".
func (p Point) csvHeader(others ...string) []string {
	var first []string
	if p.Scenario != "" {
		first = []string{"scenario"}
	}
	names := p.Set.names()
	for i, name := range names {
		if slices.Contains(first, name) || slices.Contains(others, name) {
			names[i] = "set_" + name
		}
	}
	return slices.Concat(first, names, others)
}

// csvCells returns the cells under the first columns of csvHeader.
func (p Point) csvCells() []string {
	if p.Scenario == "" {
		return p.Set.values()
	}
	return append([]string{p.Scenario}, p.Set.values()...)
}

// A listed holds the start and the horizon of a result, each nil unless there are several.
type listed struct{ start, horizon *float64 }

// columns returns some names of columns, with those of the start and the horizon
// put after the first two, which are ε and the time.
func (l listed) columns(names ...string) []string {
	return l.insert(names, func(name string, _ float64) string { return name })
}

// cells is columns for their values.
func (l listed) cells(values ...string) []string {
	return l.insert(values, func(_ string, x float64) string { return Number(x) })
}

func (l listed) insert(row []string, text func(name string, x float64) string) []string {
	if l.horizon != nil {
		row = slices.Insert(row, 2, text("horizon", *l.horizon))
	}
	if l.start != nil {
		row = slices.Insert(row, 2, text("start", *l.start))
	}
	return row
}

// join joins the parts that are not empty with commas.
func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

func optional(x *float64) string {
	if x == nil {
		return ""
	}
	return Number(*x)
}

func numberIf(defined bool, x float64) string {
	if !defined {
		return ""
	}
	return Number(x)
}

// atTime returns " at time T" after a name, if there is a time.
func atTime(name string, at *float64) string {
	if at == nil {
		return name
	}
	return name + " at time " + Number(*at)
}
