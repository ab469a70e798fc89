package command

import (
	"cmp"
	"math"
	"slices"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/numeric"
)

// The measures.
const (
	discounted = "discounted"
	hitting    = "hitting"
	transient  = "transient"
	cumulative = "cumulative"
)

// measures are in the order of the constants of package series.
func measures() []string { return []string{discounted, hitting, transient, cumulative} }

// measuresOf names the measures that have a flag.
func measuresOf(flag string) []string {
	switch flag {
	case "alpha", "rate", "schedule", "raw-differences":
		return []string{discounted, hitting}
	case "horizon":
		return []string{discounted, cumulative}
	case "target", "terminal":
		return []string{hitting}
	case "at", "distribution", "marginal":
		return []string{transient}
	case "anchor":
		return []string{transient, cumulative}
	case "by-state":
		return []string{discounted, hitting, cumulative}
	}
	return measures()
}

// questionFlags pose the question: the measure, with its times and its discount.
type questionFlags struct {
	measure                     string
	alpha, rate, horizon, start float64
	target, anchor              string
	at                          []float64
}

func (f *questionFlags) operand() cmdline.Operand {
	return cmdline.Operand{Name: "MEASURE", Choices: measures(), Set: store(&f.measure)}
}

// flags are those of all the measures.
func (f *questionFlags) flags() []cmdline.Flag {
	anchor := f.anchorFlag("where the series is expanded (default: the end for transient; for cumulative, all along the horizon)")
	anchor.Group = seriesGroup
	return []cmdline.Flag{
		{Name: "at", Value: "TIMES", Group: questionGroup, Help: "clock times: T, a list T1,T2 or a range FROM:TO:STEP", Set: storeList(&f.at, anyNumber)},
		{Name: "target", Value: "NAMES|CONDITION", Group: questionGroup, Help: "the states to hit, as in down,broken or 'n >= 10'", Set: store(&f.target)},
		{Name: "alpha", Value: "A", Group: questionGroup, Help: "discount by exp(-A × time)", Set: storeNumber(&f.alpha, notNegative)},
		{Name: "rate", Value: "R", Group: questionGroup, Help: "discount by 1/(1+R) per unit of time, as in 0.06 or 6%", Set: storeNumber(&f.rate, notNegative)},
		{Name: "horizon", Value: "N", Group: questionGroup, Help: "count steps 0 to N-1, or time 0 to N, from the start", Set: storeNumber(&f.horizon, positive)},
		{Name: "start", Value: "CLOCK", Group: questionGroup, Help: "the time at which the initial law holds (default 0)", Set: storeNumber(&f.start, anyNumber)},
		anchor,
	}
}

func (f *questionFlags) anchorFlag(help string) cmdline.Flag {
	return cmdline.Flag{Name: "anchor", Choices: []string{"end", "start"}, Help: help, Set: store(&f.anchor)}
}

// has reports whether the measure has a use for a flag.
func (f *questionFlags) has(flag string) bool { return slices.Contains(measuresOf(flag), f.measure) }

// check refuses the flags that the measure has no use for.
func (f *questionFlags) check(given cmdline.Given) error {
	for _, flag := range given {
		// The series for a value has its anchor at the start, so it does no harm to say so.
		if !f.has(flag) && (flag != "anchor" || f.anchor != "start") {
			return cmdline.Usagef("--%s does not apply to %s", flag, f.measure)
		}
	}
	if f.anchor == "end" && f.measure == cumulative {
		return cmdline.Usagef("only transient can be anchored at the end")
	}
	return nil
}

// pose returns the question in the library's terms.
func (f *questionFlags) pose(given cmdline.Given) (numeric.Measure, error) {
	if err := cmp.Or(f.check(given), given.Exclude("alpha", "both give the discount", "rate")); err != nil {
		return nil, err
	}
	alpha := f.alpha + math.Log1p(f.rate)
	switch f.measure {
	case discounted:
		return numeric.Discounted{Alpha: alpha, Horizon: f.horizon}, given.Need(f.measure, "alpha", "rate")
	case hitting:
		return numeric.Hitting{Target: f.target, Alpha: alpha}, given.Need(f.measure, "target")
	case transient:
		return numeric.Transient{At: f.at, FromStart: f.anchor == "start"}, given.Need(f.measure, "at")
	}
	return numeric.Cumulative{Horizon: f.horizon, FromStart: f.anchor == "start"}, given.Need(f.measure, "horizon")
}

// times is the number of results for one reward and one ε.
func (f *questionFlags) times() int { return max(len(f.at), 1) }

// place returns what tells a result from the others for its reward and ε.
func (f *questionFlags) place(r *numeric.Result) render.Settings {
	if len(f.at) > 1 {
		return render.Settings{{Name: "time", Value: *r.At}}
	}
	return nil
}

// title names the measure in a heading.
func (f *questionFlags) title() string {
	switch {
	case f.measure == hitting:
		return "reward until " + f.target
	case f.measure != transient:
		return f.measure + " reward"
	case len(f.at) == 1:
		return "expectation at time " + render.Number(f.at[0])
	}
	return "expectation over time"
}

// details lists the numbers that were given, with the discount followed by its unit.
func (f *questionFlags) details(given cmdline.Given, unit string) (parts []string) {
	add := func(flag string, value float64, unit string) {
		if given.Has(flag) {
			parts = append(parts, flag+" "+render.Number(value)+unit)
		}
	}
	add("alpha", f.alpha, unit)
	add("rate", f.rate, unit)
	add("horizon", f.horizon, "")
	add("start", f.start, "")
	return parts
}
