package render

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/slowchain/slowchain/numeric"
)

// A Summary describes how the results of an answer vary over its scenarios or,
// if it has none, over its sweep.
type Summary struct {
	Subject
	Entries  []SummaryEntry `json:"summary"`
	Warnings []string       `json:"warnings"`
	Work     *numeric.Work  `json:"work,omitempty"`
	heading  string
}

// A SummaryEntry is for one reward at one place.
type SummaryEntry struct {
	// Set holds the swept parameters, if the summary is over scenarios.
	Set    Settings `json:"set,omitempty"`
	Reward string   `json:"reward"`
	// Derivative, if not empty, says that this is the derivative in that parameter.
	Derivative string   `json:"derivative,omitempty"`
	At         *float64 `json:"at,omitempty"`
	Horizon    *float64 `json:"horizon,omitempty"`
	Start      *float64 `json:"start,omitempty"`
	Eps        *float64 `json:"eps,omitempty"`
	numeric.Summary
	// Place is what is left of that of the results.
	Place Settings `json:"-"`
}

// MarshalJSON writes null for the figures of results that all have no value.
func (e SummaryEntry) MarshalJSON() ([]byte, error) {
	type fields SummaryEntry
	if e.Count > 0 {
		return marshal(fields(e), "")
	}
	return marshal(struct {
		fields
		Mean   *float64 `json:"mean"`
		SD     *float64 `json:"sd"`
		Lower  *float64 `json:"lower"`
		Median *float64 `json:"median"`
		Upper  *float64 `json:"upper"`
		Error  *float64 `json:"error"`
	}{fields: fields(e)}, "")
}

// Name is the reward, or its derivative.
func (e SummaryEntry) Name() string {
	if e.Derivative == "" {
		return e.Reward
	}
	return "derivative of " + e.Reward + " in " + e.Derivative
}

// samples groups the results that differ only in what a summary runs over.
func (a *Answer) samples() [][]Result {
	return groups(a.Results, func(r Result) string { return r.kept().String() + "\x00" + r.Reward })
}

// kept is the part of the place that a summary does not run over.
func (p Point) kept() Settings {
	if p.Scenario != "" {
		return p.Place[1:]
	}
	return p.Place[len(p.Set):]
}

// Summary leaves out the results that have no value, and is then not reliable.
func (a *Answer) Summary() Summary {
	s := Summary{Subject: a.Subject, Warnings: Distinct(a.AllWarnings()), Work: a.Work, heading: a.Heading()}
	for _, sample := range a.samples() {
		first := sample[0]
		entry := SummaryEntry{Reward: first.Reward, At: first.At, Horizon: first.Horizon, Start: first.Start, Place: first.kept()}
		if first.Scenario != "" {
			entry.Set = slices.DeleteFunc(slices.Clone(first.Set), func(s Setting) bool { return !slices.Contains(entry.Place, s) })
		}
		if !slices.ContainsFunc(sample, func(r Result) bool { return r.Eps != first.Eps }) {
			entry.Eps = &first.Eps
		}
		add := func(of func(Result) numeric.Estimate) {
			var estimates []numeric.Estimate
			for _, r := range sample {
				if !r.Undefined {
					estimates = append(estimates, of(r))
				}
			}
			entry.Summary = numeric.Summarize(estimates)
			entry.Reliable = entry.Reliable && entry.Count == len(sample)
			s.Entries = append(s.Entries, entry)
		}
		add(func(r Result) numeric.Estimate { return r.Estimate })
		if first.Sensitivity != nil {
			entry.Derivative = first.Sensitivity.Parameter
			add(func(r Result) numeric.Estimate { return r.Sensitivity.Estimate })
		}
	}
	return s
}

// Text implements [Document].
func (s Summary) Text(b *bytes.Buffer) {
	b.WriteString(s.heading + "\n\n")
	s.Rows().Text(b)
}

// Figure writes one of the entry's figures. More than six digits would be lost in
// the sampling error.
func (e SummaryEntry) Figure(x float64) string {
	if e.Count == 0 {
		return undefined
	}
	return toPlace(x, max(lastPlace(x, e.Error), leading(x)-5))
}

// Rows has a row for each entry.
func (s Summary) Rows() Table {
	t := Table{Header: append(s.Entries[0].Place.names(), "reward", "count", "mean", "sd", "2.5%", "50%", "97.5%", "error", "")}
	for _, e := range s.Entries {
		row := append(e.Place.values(), e.Name(), strconv.Itoa(e.Count))
		if e.Count == 0 {
			t.add(append(row, "", "", "", "", "", "", undefined)...)
			continue
		}
		for _, x := range []float64{e.Mean, e.SD, e.Lower, e.Median, e.Upper} {
			row = append(row, e.Figure(x))
		}
		t.add(append(row, bound(e.Error), doubt(e.Reliable))...)
	}
	return t.compact()
}

func (s Summary) records() Table {
	first := s.Entries[0]
	t := Table{Header: Point{Set: first.Set}.csvHeader(listed{first.Start, first.Horizon}.columns(
		"eps", "at", "reward", "derivative", "count", "mean", "sd", "lower", "median", "upper", "error", "reliable")...)}
	for _, e := range s.Entries {
		row := append(e.Set.values(), listed{e.Start, e.Horizon}.cells(optional(e.Eps), optional(e.At), e.Reward, e.Derivative, strconv.Itoa(e.Count))...)
		for _, x := range []float64{e.Mean, e.SD, e.Lower, e.Median, e.Upper, e.Error} {
			row = append(row, numberIf(e.Count > 0, x))
		}
		t.add(append(row, strconv.FormatBool(e.Reliable))...)
	}
	return t
}
