package render

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/plot"
)

// Past these a picture can no longer be read.
const (
	mostCharts = 12
	mostLines  = 14
)

// Charts draws the values by state if there are any, otherwise a curve for
// each reward or, for a single answer, the sizes of its terms.
func (a *Answer) Charts() ([]plot.Chart, error) {
	switch {
	case len(a.Vectors) > 0:
		return legible(vectorCharts(a.Vectors))
	case a.Single():
		return TermCharts(a.Results)
	case a.Sampled():
		return legible(a.sampleCharts())
	}
	var charts []plot.Chart
	for _, results := range a.ByReward() {
		charts = append(charts, a.curveChart(results))
	}
	return legible(charts)
}

func legible(charts []plot.Chart) ([]plot.Chart, error) {
	if len(charts) > mostCharts {
		return nil, fmt.Errorf("a plot holds at most %d charts, and this needs %d; choose fewer with --reward", mostCharts, len(charts))
	}
	for _, c := range charts {
		labelled := slices.DeleteFunc(slices.Clone(c.Lines), func(l plot.Line) bool { return l.Label == "" })
		if len(labelled) > mostLines {
			return nil, fmt.Errorf("a chart holds at most %d lines, and this needs %d; sweep over fewer values", mostLines, len(labelled))
		}
	}
	return charts, nil
}

// groups splits items by a key, in the order in which the keys first appear.
func groups[T any](items []T, key func(T) string) (all [][]T) {
	index := make(map[string]int)
	for _, item := range items {
		k := key(item)
		if _, seen := index[k]; !seen {
			index[k] = len(all)
			all = append(all, nil)
		}
		all[index[k]] = append(all[index[k]], item)
	}
	return all
}

// axis returns the setting that runs along a chart, and others the ones that
// tell its lines apart.
func (s Settings) axis() Setting  { return s[len(s)-1] }
func (s Settings) others() string { return s[:len(s)-1].String() }

// marker shows the points of a line if they are too few to make a smooth one.
func marker(points int) plot.Marker {
	if points <= 25 {
		return plot.Disc
	}
	return plot.NoMarker
}

// doubtfulLine has no points yet.
func doubtfulLine() plot.Line {
	return plot.Line{Label: "not reliable", Color: plot.Black, Dash: plot.Unjoined, Marker: plot.Cross}
}

// plotted is the value, or NaN for a gap in a line.
func (r Result) plotted() float64 {
	if r.Undefined {
		return math.NaN()
	}
	return r.Value
}

func (a *Answer) curveChart(results []Result) plot.Chart {
	chart := plot.Chart{
		Title: a.title(),
		X:     plot.Axis{Label: results[0].Place.axis().Name},
		Y:     plot.Axis{Label: results[0].Reward},
	}
	if isNumber(chart.Y.Label) {
		chart.Y.Label = "value"
	}
	doubtful := doubtfulLine()
	curves := groups(results, func(r Result) string { return r.Place.others() })
	for i, curve := range curves {
		slices.SortStableFunc(curve, func(r, s Result) int { return cmp.Compare(r.Place.axis().Value, s.Place.axis().Value) })
		value := plot.Line{Label: "corrected, with its error", Color: plot.Color(i), Marker: marker(len(curve))}
		frozen := plot.Line{Label: "frozen chain (order 0)", Color: plot.Vermilion, Dash: plot.Dashed}
		if !slices.ContainsFunc(curve, func(r Result) bool { return len(r.Terms) > 0 }) {
			value.Label = "value, with its error"
		}
		if len(curves) > 1 {
			value.Label, frozen.Label, frozen.Color = curve[0].Place.others(), "", value.Color
			if i > int(plot.Black) {
				value.Marker = plot.Triangle // the colours have come round again
			}
		}
		for _, r := range curve {
			x := r.Place.axis().Value
			if label := r.Place.axis().label; label != "" { // nothing lies between two scenarios
				chart.X.Names = append(chart.X.Names, label)
				value.Dash, value.Marker, frozen.Dash, frozen.Marker = plot.Unjoined, plot.Disc, plot.Unjoined, plot.Triangle
			}
			value.X, value.Y, value.Spread = append(value.X, x), append(value.Y, r.plotted()), append(value.Spread, r.Error)
			if len(r.Terms) > 0 {
				frozen.X, frozen.Y = append(frozen.X, x), append(frozen.Y, r.Terms[0])
			}
			if !r.Reliable && !r.Undefined {
				doubtful.X, doubtful.Y = append(doubtful.X, x), append(doubtful.Y, r.Value)
			}
		}
		if frozen.X != nil {
			chart.Lines = append(chart.Lines, frozen)
		}
		chart.Lines = append(chart.Lines, value)
	}
	if len(curves) > 1 && len(chart.Lines) > len(curves) {
		chart.Lines = append(chart.Lines, plot.Line{Label: "frozen chain (order 0)", Color: plot.Black, Dash: plot.Dashed})
	}
	if doubtful.X != nil {
		chart.Lines = append(chart.Lines, doubtful)
	}
	return chart
}

// TermCharts draws the sizes of the results' terms against their order.
func TermCharts(results []Result) ([]plot.Chart, error) {
	chart := plot.Chart{
		Title: atTime("Size of the terms", results[0].At),
		X:     plot.Axis{Label: "order", Whole: true},
		Y:     plot.Axis{Label: "absolute value", Log: true},
	}
	for i, r := range results {
		line := plot.Line{Label: r.Reward, Color: plot.Color(i), Marker: plot.Disc + plot.Marker(i%3)}
		for k, term := range r.Terms {
			if term != 0 {
				line.X, line.Y = append(line.X, float64(k)), append(line.Y, math.Abs(term))
			}
		}
		if line.X != nil {
			chart.Lines = append(chart.Lines, line)
		}
	}
	if chart.Lines == nil {
		return nil, errors.New("a single answer is drawn by its terms, and this one has none but 0; ask for several times or horizons, or a sweep")
	}
	return legible([]plot.Chart{chart})
}

// vectorCharts draws each of a few states against the sweep, and otherwise each
// vector against the states.
func vectorCharts(all []Vector) (charts []plot.Chart) {
	for _, vectors := range groups(all, func(v Vector) string { return v.Reward }) {
		first := vectors[0]
		chart := plot.Chart{Title: first.title(), Y: plot.Axis{Label: first.valueLabel()}}
		if len(first.Place) == 0 {
			chart.Title = atTime(chart.Title, first.At)
		}
		if sideBySide(vectors) && len(first.Place) == 1 && first.Scenario == "" {
			chart.X, chart.Lines = stateLines(vectors)
		} else {
			chart.X, chart.Lines = vectorLines(vectors)
		}
		if slices.ContainsFunc(vectors, func(v Vector) bool { return slices.ContainsFunc(v.Values, notFinite) }) {
			chart.Title += ", where that is finite"
		}
		if slices.ContainsFunc(vectors, func(v Vector) bool { return !v.Reliable }) {
			chart.Title += " (not reliable)"
		}
		charts = append(charts, chart)
	}
	return charts
}

func stateLines(vectors []Vector) (x plot.Axis, lines []plot.Line) {
	slices.SortStableFunc(vectors, func(v, w Vector) int { return cmp.Compare(v.Place.axis().Value, w.Place.axis().Value) })
	for i, state := range vectors[0].States {
		line := plot.Line{Label: state, Color: plot.Color(i), Dash: plot.Dash(i % 3)}
		for _, v := range vectors {
			line.X, line.Y = append(line.X, v.Place.axis().Value), append(line.Y, v.Values[i])
		}
		lines = append(lines, line)
	}
	return plot.Axis{Label: vectors[0].Place.axis().Name}, lines
}

// vectorLines puts the states where their names say if those are values of one
// variable, and otherwise in a row.
func vectorLines(vectors []Vector) (x plot.Axis, lines []plot.Line) {
	x, prefix := plot.Axis{Label: vectors[0].stateLabel()}, ""
	variable, _, named := strings.Cut(vectors[0].States[0], "=")
	if named {
		prefix = variable + "="
	}
	numbered := !slices.ContainsFunc(vectors, func(v Vector) bool {
		return slices.ContainsFunc(v.States, func(name string) bool { return !isNumber(strings.TrimPrefix(name, prefix)) })
	})
	if numbered && named {
		x.Label = variable
	}
	position := make(map[string]float64)
	for i, v := range vectors {
		line := plot.Line{Label: v.Place.String(), Y: v.Values, Color: plot.Color(i), Marker: marker(len(v.States))}
		if !numbered && line.Marker != plot.NoMarker {
			line.Dash = plot.Unjoined
		}
		for _, name := range v.States {
			if _, seen := position[name]; numbered {
				position[name], _ = strconv.ParseFloat(strings.TrimPrefix(name, prefix), 64)
			} else if !seen {
				position[name], x.Names = float64(len(x.Names)), append(x.Names, name)
			}
			line.X = append(line.X, position[name])
		}
		lines = append(lines, line)
	}
	return x, lines
}
