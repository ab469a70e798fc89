package render

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/numeric"
)

// A Diagnosis describes a model that is valid from one time to another.
type Diagnosis struct {
	Model       string   `json:"model"`
	Description string   `json:"description"`
	Time        string   `json:"time"`
	Eps         float64  `json:"eps"`
	From        float64  `json:"from"`
	To          float64  `json:"to"`
	Rewards     []string `json:"rewards"`
	Results     []string `json:"results,omitempty"`
	*numeric.Diagnosis
	Warnings []string `json:"warnings"`

	// Name labels a state.
	Name func(state int) string `json:"-"`
}

// Text writes one fact to a line.
func (d Diagnosis) Text(b *bytes.Buffer) {
	b.WriteString(Printable(strings.TrimSuffix(d.Model+": "+strings.TrimSpace(d.Description), ": ")) + "\n\n")
	fact := func(name, text string) {
		if text != "" {
			fmt.Fprintf(b, "%-14s%s\n", name, Printable(text))
		}
	}
	fact("time", d.Time+", eps "+brief(d.Eps))
	fact("size", Count(d.States, "state")+Coverage(d.Truncation)+", "+Count(d.Transitions, "transition"))
	frozen := ""
	if d.Events > 0 {
		frozen = ", without the events"
		fact("events", strconv.Itoa(d.Events))
		fact("classes", d.classes(d.ClassesWithEvents))
	}
	fact("rewards", strings.Join(d.Rewards, ", "))
	fact("results", strings.Join(d.Results, ", "))
	fact("valid", fmt.Sprintf("from time %s to %s: rows add up, no entry is negative, rewards are defined", Number(d.From), Number(d.To)))
	if len(d.Breaks) == 0 {
		fact("breaks", "no step or kink in that stretch")
	}
	name := "first breaks"
	for _, br := range d.Breaks {
		fact(name, "time "+brief(br.At)+": "+br.What)
		name = ""
	}
	fact("repeats", d.repeats())
	fmt.Fprintf(b, "\nFrozen at time %s%s:\n", Number(d.From), frozen)
	fact("classes", d.classes(d.Classes))
	if d.Period > 0 && d.Time == "discrete" {
		fact("period", strconv.Itoa(d.Period))
	}
	if d.Memory > 0 {
		fact("memory", "forgets by a factor e in a time of about "+significant(d.Memory, 2))
	}
	if d.Doeblin != nil {
		fact("Doeblin", fmt.Sprintf("holds, with mass %s in common after %s", significant(d.Doeblin.Mass, 2), Count(d.Doeblin.Steps, "step")))
	}
	fact("solver", d.Solver)
	fact("series", d.applies())
}

func (d Diagnosis) repeats() string {
	y := d.Cycle
	if y.Period == nil {
		return "no: " + y.Cause
	}
	text := "every " + brief(*y.Period)
	if *y.Period == 0 {
		text = "the transitions are constant"
	}
	if y.From != nil {
		text += " from time " + brief(*y.From)
	}
	if y.To != nil {
		text += " until time " + brief(*y.To) + ", as " + y.Cause
	}
	switch {
	case y.WithRewards == nil:
		text += "; the rewards do not repeat"
	case *y.WithRewards != *y.Period:
		text += "; with the rewards, every " + brief(*y.WithRewards)
	}
	return text
}

func (d Diagnosis) classes(closed [][]int) string {
	transient := d.States - len(slices.Concat(closed...))
	if len(closed) == 1 && transient == 0 {
		return "one: every state leads to every other"
	}
	classes := some(closed, func(class []int) string { return "{" + some(class, d.Name, "; ") + "}" }, ", ")
	return fmt.Sprintf("%s closed: %s; %s", grouped(len(closed)), classes, Count(transient, "transient state"))
}

func (d Diagnosis) applies() string {
	const rest = "discounted and hitting only, as the chain has %s; auto answers the others directly"
	switch {
	case d.Events > 0:
		return "only where no event falls within a sum or the chain's memory; auto answers the rest directly"
	case len(d.Classes) > 1:
		return fmt.Sprintf(rest, "several closed classes")
	case d.Drifts:
		return fmt.Sprintf(rest, "no stationary law within reach")
	case d.Period > 1:
		return fmt.Sprintf(rest, "a period")
	}
	return "defined for every measure"
}

// some lists the first few items.
func some[T any](items []T, text func(T) string, separator string) string {
	const few = 4
	var parts []string
	for _, item := range items[:min(len(items), few)] {
		parts = append(parts, text(item))
	}
	if len(items) > few {
		parts = append(parts, "and "+grouped(len(items)-few)+" more")
	}
	return strings.Join(parts, separator)
}
