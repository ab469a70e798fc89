package render

import (
	"cmp"
	"slices"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/plot"
)

// This file draws scenarios that are too many to be told apart.

// mostClouds is the most groups of points that one scatter can show.
const mostClouds = 4

// Sampled reports whether the results are best seen as a sample: they are for
// many scenarios, or for a long sweep that is to be summarized.
func (a *Answer) Sampled() bool {
	if a.Results[0].Scenario == "" && !a.Summarized || len(a.Vectors) > 0 {
		return false
	}
	return len(a.samples()[0]) > mostLines
}

// sampleCharts draws two results as a scatter, others as histograms, and results
// against time or a sweep by their quantiles.
func (a *Answer) sampleCharts() (charts []plot.Chart) {
	samples, rewards := a.samples(), len(a.ByReward())
	timed := a.Results[0].At != nil && len(samples) > rewards
	switch {
	case rewards == 2 && len(samples) <= 2*mostClouds && !timed:
		return []plot.Chart{a.scatter(samples)}
	case len(samples) == rewards:
		for _, sample := range samples {
			charts = append(charts, a.histogram(sample))
		}
		return charts
	}
	entries := slices.DeleteFunc(a.Summary().Entries, func(e SummaryEntry) bool { return e.Derivative != "" || e.Count == 0 })
	for _, ofReward := range groups(entries, SummaryEntry.Name) {
		charts = append(charts, a.quantileChart(ofReward))
	}
	return charts
}

func (a *Answer) title() string { return a.Model + ": " + a.Question }

func (a *Answer) histogram(sample []Result) plot.Chart {
	chart := plot.Chart{Title: a.title(), X: plot.Axis{Label: sample[0].Reward}, Y: plot.Axis{Label: "count"}}
	for _, r := range sample {
		if !r.Undefined {
			chart.Histogram = append(chart.Histogram, r.Value)
		}
	}
	if slices.ContainsFunc(sample, func(r Result) bool { return !r.Reliable }) {
		chart.X.Label += " (not all are reliable)"
	}
	return chart
}

// scatter takes the samples in pairs, for the first reward and for the second.
func (a *Answer) scatter(samples [][]Result) plot.Chart {
	chart := plot.Chart{Title: a.title(), X: plot.Axis{Label: samples[0][0].Reward}, Y: plot.Axis{Label: samples[1][0].Reward}}
	doubtful := doubtfulLine()
	for pair := range slices.Chunk(samples, 2) {
		cloud := plot.Line{Label: pair[0][0].kept().String(), Color: plot.Color(len(chart.Lines)), Dash: plot.Unjoined, Marker: plot.Dot}
		for i, x := range pair[0] {
			y := pair[1][i]
			cloud.X, cloud.Y = append(cloud.X, x.plotted()), append(cloud.Y, y.plotted())
			if !x.Reliable || !y.Reliable {
				doubtful.X, doubtful.Y = append(doubtful.X, x.plotted()), append(doubtful.Y, y.plotted())
			}
		}
		chart.Lines = append(chart.Lines, cloud)
	}
	if doubtful.X != nil {
		chart.Lines = append(chart.Lines, doubtful)
	}
	return chart
}

func (a *Answer) quantileChart(entries []SummaryEntry) plot.Chart {
	chart := plot.Chart{Title: a.title(), X: plot.Axis{Label: entries[0].Place.axis().Name}, Y: plot.Axis{Label: entries[0].Reward}}
	doubtful := doubtfulLine()
	for i, curve := range groups(entries, func(e SummaryEntry) string { return e.Place.others() }) {
		slices.SortStableFunc(curve, func(e, f SummaryEntry) int { return cmp.Compare(e.Place.axis().Value, f.Place.axis().Value) })
		median := plot.Line{Label: join(curve[0].Place.others(), "median"), Color: plot.Color(i), Marker: marker(len(curve))}
		lower, upper := plot.Line{Color: median.Color, Dash: plot.Dashed}, plot.Line{Color: median.Color, Dash: plot.Dashed}
		for _, e := range curve {
			median.X = append(median.X, e.Place.axis().Value)
			median.Y, lower.Y, upper.Y = append(median.Y, e.Median), append(lower.Y, e.Lower), append(upper.Y, e.Upper)
			if !e.Reliable {
				doubtful.X, doubtful.Y = append(doubtful.X, e.Place.axis().Value), append(doubtful.Y, e.Median)
			}
		}
		lower.X, upper.X = median.X, median.X
		chart.Lines = append(chart.Lines, lower, upper, median)
	}
	chart.Lines = append(chart.Lines, plot.Line{Label: "2.5% and 97.5% quantiles", Color: plot.Black, Dash: plot.Dashed})
	if doubtful.X != nil {
		chart.Lines = append(chart.Lines, doubtful)
	}
	return chart
}
