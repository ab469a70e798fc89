package render

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/numeric"
)

// A Subject is the model and the question that a document is about.
type Subject struct {
	Model   string `json:"model"`
	Measure string `json:"measure,omitempty"`
	States  int    `json:"states"`
	// Truncation is nil unless the model has open ranges. States are then the most in use.
	Truncation *numeric.Truncation `json:"truncation,omitempty"`
	// Time is "discrete" or "continuous".
	Time string `json:"time"`
	// Question words the measure with its flags, as in "discounted reward, alpha 0.1".
	Question string `json:"-"`
}

// Cover notes the states that a part of the document has used, which may be nil.
func (s *Subject) Cover(t *numeric.Truncation) {
	if s.Truncation = s.Truncation.Wider(t); t != nil {
		s.States, s.Truncation = s.Truncation.States, &numeric.Truncation{States: s.Truncation.States, Highest: s.Truncation.Highest}
	}
}

// Coverage ends a number of states with where the open ranges are cut.
func Coverage(t *numeric.Truncation) string {
	if t == nil {
		return ""
	}
	parts := make([]string, len(t.Highest))
	for k, h := range t.Highest {
		parts[k] = h.Variable + " up to " + Number(h.Value)
	}
	return " with " + strings.Join(parts, ", ")
}

// An Answer holds the results of one measure.
type Answer struct {
	Subject
	Results []Result `json:"results"`
	Vectors []Vector `json:"by_state,omitempty"`
	// Warnings are the model's own.
	Warnings []string `json:"warnings"`
	// Work is nil unless it was asked for.
	Work *numeric.Work `json:"work,omitempty"`
	// Summarized says that [Answer.Summary] is shown in place of the results.
	Summarized bool `json:"-"`
}

// A Result is the library's, with its place in the run.
type Result struct {
	Point
	// States is the size of its model, if the run has several.
	States int `json:"states,omitempty"`
	numeric.Result
}

// MarshalJSON writes null for the numbers of a result that has no value.
func (r Result) MarshalJSON() ([]byte, error) {
	type fields Result
	if !r.Undefined {
		return marshal(fields(r), "")
	}
	r.Sensitivity = nil
	return marshal(struct {
		fields
		Value *float64 `json:"value"`
		Error *float64 `json:"error"`
	}{fields: fields(r)}, "")
}

// WorkLine lists the operations behind an answer.
func WorkLine(w numeric.Work) string {
	return "work: " + join(Count(int(w.Products), "product"), Count(int(w.Solves), "solve"),
		Count(int(w.Factorizations), "factorization"), Count(int(w.Steps), "step"))
}

// NewAnswer returns an answer that has no results yet.
func NewAnswer(s Subject) *Answer { return &Answer{Subject: s, Warnings: []string{}} }

// Add appends a result. Its values by state belong in a [Vector].
func (a *Answer) Add(r Result) {
	fillArrays(&r.Result)
	r.ByState, r.ByStateError = nil, 0
	if a.Cover(r.Truncation); r.Truncation != nil {
		r.Truncation = new(*r.Truncation)
		r.Truncation.Chain = nil // which a long sweep cannot afford to keep
	}
	a.Results = append(a.Results, r)
}

func fillArrays(r *numeric.Result) {
	r.Terms, r.Warnings = orEmpty(r.Terms), orEmpty(r.Warnings)
	if r.Sensitivity != nil {
		r.Sensitivity.Terms = orEmpty(r.Sensitivity.Terms)
	}
}

// Single reports whether there is just one result for each reward.
func (a *Answer) Single() bool { return len(a.Results[0].Place) == 0 }

// ByReward groups the results.
func (a *Answer) ByReward() [][]Result {
	return groups(a.Results, func(r Result) string { return r.Reward })
}

// heading describes the model, with ε if it is not nil or 1, and the question.
func (s Subject) heading(sizes string, eps *float64) string {
	speed := ""
	if eps != nil && *eps != 1 {
		speed = "eps " + brief(*eps)
	}
	return Printable(strings.TrimSuffix(fmt.Sprintf("%s (%s): %s", s.Model, join(sizes+Coverage(s.Truncation), s.Time+" time", speed), s.Question), ": "))
}

// Heading describes the model and the question in one line.
func (a *Answer) Heading() string {
	eps, least, most := &a.Results[0].Eps, a.States, a.States
	for _, r := range a.Results {
		if r.Eps != a.Results[0].Eps {
			eps = nil
		}
		if r.States > 0 {
			least, most = min(least, r.States), max(most, r.States)
		}
	}
	sizes := Count(most, "state")
	if least < most {
		sizes = grouped(least) + " to " + sizes
	}
	return a.heading(sizes, eps)
}

// Text writes a single answer term by term, and a curve or a sweep row by row.
func (a *Answer) Text(b *bytes.Buffer) {
	b.WriteString(a.Heading() + "\n")
	switch {
	case len(a.Vectors) > 0:
		writeVectors(b, a.Vectors)
	case a.Single():
		for _, r := range a.Results {
			r.text(b)
		}
	default:
		b.WriteByte('\n')
		a.Rows().Text(b)
	}
}

func (r Result) text(b *bytes.Buffer) {
	if r.Undefined {
		fmt.Fprintf(b, "\n%s is %s\n", Printable(rewardName(r.Reward)), undefined)
		return
	}
	fmt.Fprintf(b, "\n%s = %s  (%s)\n", Printable(rewardName(r.Reward)), PlusMinus(r.Value, r.Error), join(r.route(), r.doubt()))
	if s := r.Sensitivity; s != nil {
		fmt.Fprintf(b, "derivative in %s = %s", s.Parameter, PlusMinus(s.Value, s.Error))
		if !s.Reliable {
			b.WriteString("  (" + unreliable + ")")
		}
		b.WriteByte('\n')
	}
	if len(r.Terms) > 0 {
		b.WriteByte('\n')
		r.TermTable().Text(b)
	}
}

// rewardName makes a formula fit to stand before an equals sign.
func rewardName(reward string) string {
	if isNumber(reward) || strings.ContainsAny(reward, "<=>") {
		return "reward (" + reward + ")"
	}
	return reward
}

// Name tells the result from the others of its run.
func (r Result) Name() string { return join(r.Reward, r.Place.String()) }

const (
	unreliable = "NOT RELIABLE"
	undefined  = "undefined"
)

// doubt is empty for a result that can be trusted and is as good as was asked.
func (r Result) doubt() string {
	switch {
	case !r.Reliable:
		return unreliable
	case r.Missed:
		return "TOLERANCE MISSED"
	}
	return ""
}

// route names the method, with the order if the value comes from the terms.
func (r Result) route() string {
	if r.Method == numeric.Series || r.Method == numeric.Pade {
		return fmt.Sprintf("%s, order %d", r.Method, r.Order)
	}
	return string(r.Method)
}

// Account says how the value was found, and what the frozen chain would give.
func (r Result) Account() string {
	if len(r.Terms) == 0 {
		return r.route()
	}
	return r.route() + "; frozen chain " + r.frozen()
}

func (r Result) frozen() string { return toPlace(r.Terms[0], max(r.place(), leading(r.Terms[0])-6)) }

// place is the power of ten down to which the terms are shown. Their sums are
// exact even when the series is far from the truth, so they keep five digits.
func (r Result) place() int { return min(lastPlace(r.Value, r.Error), leading(r.Terms[0])-4) }

// TermTable has a row for each order, with its term and the sum so far.
func (r Result) TermTable() Table {
	t := Table{Header: []string{"order", "term", "sum", ""}}
	text := func(x float64) string { return beside(x, r.place(), r.Terms[0]) }
	sum := r.Terms[0]
	t.add("0", text(sum), text(sum), "frozen chain")
	for k, term := range r.Terms[1:] {
		sum += term
		t.add(strconv.Itoa(k+1), signed(text(term)), text(sum), "")
	}
	return t
}

// Rows has a row for each result, with the frozen answer beside the corrected one.
func (a *Answer) Rows() Table {
	first := a.Results[0]
	slope := ""
	if first.Sensitivity != nil {
		slope = "d/d " + first.Sensitivity.Parameter
	}
	t := Table{Header: append(first.Place.names(), "reward", "frozen", "value", "error", slope, "error", "method", "")}
	for _, r := range a.Results {
		if r.Undefined {
			t.add(append(r.Place.values(), r.Reward, "", "", "", "", "", "", undefined)...)
			continue
		}
		var frozen, derivative, derivativeError string
		doubt := r.doubt()
		if len(r.Terms) > 0 {
			frozen = r.frozen()
		}
		if s := r.Sensitivity; s != nil {
			derivative, derivativeError = matched(s.Value, s.Error), bound(s.Error)
			if !s.Reliable && r.Reliable {
				doubt = join(doubt, "derivative "+unreliable)
			}
		}
		t.add(append(r.Place.values(), r.Reward, frozen, matched(r.Value, r.Error), bound(r.Error), derivative, derivativeError, r.route(), doubt)...)
	}
	return t.compact()
}

func (a *Answer) records() Table {
	if len(a.Vectors) > 0 {
		return vectorRecords(a.Vectors)
	}
	first, highest := a.Results[0], 0
	for _, r := range a.Results {
		highest = max(highest, len(r.Terms)-1)
	}
	columns := listed{first.Start, first.Horizon}.columns("eps", "at", "reward", "value", "error", "reliable", "missed", "method", "order", "warnings")
	if first.Sensitivity != nil {
		columns = append(columns, "sensitivity", "sensitivity_error", "sensitivity_reliable")
	}
	columns = append(columns, "frozen")
	for k := 1; k <= highest; k++ {
		columns = append(columns, "term_"+strconv.Itoa(k))
	}
	t := Table{Header: first.csvHeader(columns...)}
	for _, r := range a.Results {
		row := append(r.csvCells(), listed{r.Start, r.Horizon}.cells(Number(r.Eps), optional(r.At), r.Reward, numberIf(!r.Undefined, r.Value), numberIf(!r.Undefined, r.Error),
			strconv.FormatBool(r.Reliable), strconv.FormatBool(r.Missed), string(r.Method), strconv.Itoa(r.Order), strings.Join(r.Warnings, " | "))...)
		if s := r.Sensitivity; s != nil {
			row = append(row, numberIf(!r.Undefined, s.Value), numberIf(!r.Undefined, s.Error), strconv.FormatBool(s.Reliable))
		}
		for _, term := range r.Terms {
			row = append(row, Number(term))
		}
		t.add(append(row, make([]string, len(t.Header)-len(row))...)...)
	}
	return t
}
