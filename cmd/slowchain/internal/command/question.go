package command

import (
	"cmp"
	"errors"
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
	case "horizon", "intervals", "until", "half-cycle":
		return []string{discounted, hitting, cumulative}
	case "target", "terminal":
		return []string{hitting}
	case "at":
		return []string{transient}
	case "distribution", "marginal":
		return []string{hitting, transient}
	case "anchor":
		return []string{transient, cumulative}
	}
	return measures()
}

// questionFlags pose the question: the measure, with its times and its discount.
type questionFlags struct {
	measure              string
	alpha, rate, until   float64
	target, anchor       string
	at, horizons, starts []float64
	intervals, halfCycle bool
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
		{Name: "horizon", Value: "N", Group: questionGroup, Help: "count steps 0 to N-1, or time 0 to N, from the start; a list or a range gives a sum for each", Set: f.setHorizons},
		{Name: "intervals", Group: questionGroup, Help: "with several horizons: count each sum from the horizon before", Set: turnOn(&f.intervals)},
		{Name: "half-cycle", Group: questionGroup, Help: "in discrete time: the trapezoid rule over steps 0 to N, for the rewards of states", Set: turnOn(&f.halfCycle)},
		{Name: "start", Value: "CLOCK", Group: questionGroup, Help: "the time at which the initial law holds (default 0); a list or a range gives the value from each", Set: storeList(&f.starts, anyNumber)},
		{Name: "until", Value: "CLOCK", Group: questionGroup, Help: "end the sum at this clock time, whatever the start, in place of --horizon", Set: storeNumber(&f.until, anyNumber)},
		anchor,
	}
}

// setHorizons takes 0 only in a list, where it begins a curve.
func (f *questionFlags) setHorizons(text string) error {
	if err := storeList(&f.horizons, notNegative)(text); err != nil || len(f.horizons) > 1 {
		return err
	}
	return positive(f.horizons[0])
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
	err := cmp.Or(f.check(given), given.Exclude("alpha", "both give the discount", "rate"), given.Exclude("until", "both say where the sum ends", "horizon"))
	if err == nil && f.intervals && len(f.horizons) < 2 {
		err = cmdline.Usagef("--intervals needs several horizons, as in --horizon 1:24:1")
	}
	if err != nil {
		return nil, err
	}
	if given.Has("until") && len(f.starts) <= 1 && f.until > f.start() {
		f.horizons = []float64{f.until - f.start()}
	}
	measure := f.plain(given, f.horizon())
	if len(f.horizons) > 1 {
		measure = numeric.Horizons{Of: measure, Lengths: f.horizons, Intervals: f.intervals}
	}
	switch {
	case given.Has("until") && f.horizons == nil && len(f.starts) <= 1: // an empty sum, or a fault that the library words
		measure = numeric.Starts{Of: measure, At: []float64{f.start()}, Until: &f.until}
		f.starts = nil
	case given.Has("until") && f.horizons == nil:
		measure = numeric.Starts{Of: measure, At: f.starts, Until: &f.until}
	case len(f.starts) > 1:
		measure = numeric.Starts{Of: measure, At: f.starts}
	}
	needed := map[string][]string{discounted: {"alpha", "rate"}, hitting: {"target"}, transient: {"at"}, cumulative: {"horizon", "until"}}
	return measure, given.Need(f.measure, needed[f.measure]...)
}

// plain returns the measure from one start, with one horizon or with 0 for none.
func (f *questionFlags) plain(given cmdline.Given, horizon float64) numeric.Measure {
	alpha := f.alpha + math.Log1p(f.rate)
	switch f.measure {
	case discounted:
		return numeric.Discounted{Alpha: alpha, Horizon: horizon, HalfCycle: f.halfCycle}
	case hitting:
		return numeric.Hitting{Target: f.target, Alpha: alpha, Horizon: horizon, HalfCycle: f.halfCycle, Law: given.Has("distribution", "marginal")}
	case transient:
		return numeric.Transient{At: f.at, FromStart: f.anchor == "start", Values: given.Has("by-state")}
	}
	return numeric.Cumulative{Horizon: horizon, FromStart: f.anchor == "start", HalfCycle: f.halfCycle}
}

// start returns the start if there is just one, and otherwise 0. So does horizon.
func (f *questionFlags) start() float64   { return only(f.starts) }
func (f *questionFlags) horizon() float64 { return only(f.horizons) }

func only(list []float64) float64 {
	if len(list) != 1 {
		return 0
	}
	return list[0]
}

// againstTime says that there are several horizons or starts.
func (f *questionFlags) againstTime() bool { return len(f.horizons) > 1 || len(f.starts) > 1 }

// of returns the plain question behind one result, and its start.
func (f *questionFlags) of(given cmdline.Given, r *numeric.Result) (measure numeric.Measure, start float64, err error) {
	start, horizon := *cmp.Or(r.Start, new(f.start())), *cmp.Or(r.Horizon, new(f.horizon()))
	if given.Has("until") {
		horizon = f.until - start
	}
	switch {
	case f.intervals:
		return nil, 0, errors.New("an interval is the difference of two sums, each with a series of its own")
	case horizon == 0 && given.Has("horizon", "until"):
		return nil, 0, errors.New("the sum has no length")
	case r.At != nil:
		return atTimes(f.plain(given, 0), *r.At), start, nil
	}
	return f.plain(given, horizon), start, nil
}

// times is the number of results for one reward and one ε.
func (f *questionFlags) times() int {
	return max(len(f.at), len(f.horizons), 1) * max(len(f.starts), 1)
}

// place returns what tells a result from the others for its reward and ε.
func (f *questionFlags) place(r *numeric.Result) (place render.Settings) {
	if r.Start != nil {
		place = append(place, render.Setting{Name: "start", Value: *r.Start})
	}
	if r.Horizon != nil {
		place = append(place, render.Setting{Name: "horizon", Value: *r.Horizon})
	}
	if len(f.at) > 1 {
		place = append(place, render.Setting{Name: "time", Value: *r.At})
	}
	return place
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
	if len(f.horizons) == 1 {
		add("horizon", f.horizon(), "")
	}
	if len(f.starts) == 1 {
		add("start", f.start(), "")
	}
	add("until", f.until, "")
	if f.intervals {
		parts = append(parts, "each from the horizon before")
	}
	if f.halfCycle {
		parts = append(parts, "half-cycle corrected")
	}
	return parts
}
