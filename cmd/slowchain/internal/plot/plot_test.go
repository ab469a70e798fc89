package plot

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func render(t *testing.T, format string, charts ...Chart) *bytes.Buffer {
	t.Helper()
	var b bytes.Buffer
	require.NoError(t, Page{charts, 400, 300}.Write(&b, format))
	return &b
}

func texts(t *testing.T, chart Chart) []string {
	t.Helper()
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	require.NoError(t, xml.NewDecoder(render(t, "svg", chart)).Decode(&svg))
	return svg.Texts
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		values []float64
		want   string
	}{
		{Axis{}, []float64{24, 48}, "25 30 35 40 45"},
		{Axis{}, []float64{-0.3, 0.3}, "-0.2 0 0.2"},
		{Axis{}, []float64{0, 4e-7}, "0 1e-7 2e-7 3e-7 4e-7"},
		{Axis{}, []float64{1e6, 1e6 + 1}, "1000000.0 1000000.2 1000000.4 1000000.6 1000000.8 1000001.0"},
		{Axis{Whole: true}, []float64{0, 2}, "0 1 2"},
		{Axis{Log: true}, []float64{0, -1, 1e-9, 1}, "1e-8 1e-6 1e-4 0.01 1"},
		{Axis{Log: true}, []float64{0.002, 0.004}, "0.001 0.002 0.005 0.01"},
		{Axis{Names: []string{"up", "down"}}, []float64{0, 1}, "up down"},
	} {
		var got []string
		for _, tick := range newScale(c.axis, c.values, 0).ticks(5) {
			got = append(got, tick.Label)
		}
		assert.Equal(t, c.want, strings.Join(got, " "))
	}
}

func TestSVGKeepsTextAsText(t *testing.T) {
	const name = `</text><b a="1">&amp;`
	got := texts(t, Chart{Title: name + "\x00", X: Axis{Label: "x<1"}, Y: Axis{Label: "y"}, Lines: []Line{{Label: "]]>", X: []float64{1}, Y: []float64{2}}}})
	assert.Subset(t, got, []string{name, "x<1", "]]>"})
}

func TestLongTextIsShortened(t *testing.T) {
	title := texts(t, Chart{Title: strings.Repeat("long ", 1000)})[0]
	assert.True(t, strings.HasSuffix(title, "…"))
	assert.InDelta(t, 380, textWidth(title, titleSize).Points(), 10)
}

func TestAwkwardDataStaysOnThePage(t *testing.T) {
	for _, y := range [][]float64{
		{0, 0}, {5, 5}, {1, 1 + 1e-15}, {-math.MaxFloat64, math.MaxFloat64}, {5e-324, 1e-323}, {math.NaN(), math.Inf(1)}, {1e-200, 1e200},
	} {
		for _, log := range []bool{false, true} {
			chart := Chart{X: Axis{Log: log}, Y: Axis{Log: log}, Lines: []Line{{X: y, Y: y, Spread: []float64{1e308, 0}}}}
			if !log {
				chart.Histogram = y
			}
			svg := render(t, "svg", chart).String()
			assert.NotRegexp(t, `NaN|Inf|[ML](-|[\d.]+,-|\d{4}|[\d.]+,\d{4})`, svg, "%v, log %v", y, log)
		}
	}
}

func TestPNGShowsLineAndBand(t *testing.T) {
	chart := Chart{Lines: []Line{{X: []float64{0, 1}, Y: []float64{0, 1}, Spread: []float64{0.2, 0.2}, Color: Green}}}
	image, err := png.Decode(render(t, "png", chart, Chart{}))
	require.NoError(t, err)
	require.Equal(t, "(800,1200)", image.Bounds().Max.String())

	// Down the middle of the first chart come the band, the line and the band again.
	var met []string
	for y := range 600 {
		name := map[color.Color]string{Green.tint(): "band", Green.rgb(): "line"}[image.At(400, y)]
		if name != "" && (met == nil || met[len(met)-1] != name) {
			met = append(met, name)
		}
	}
	assert.Equal(t, []string{"band", "line", "band"}, met)
}

func TestBinsCountEveryValueOnce(t *testing.T) {
	var counts []float64
	for _, bin := range bins([]float64{0, 0.5, 0.9, 1.5, 2.5, 2.6, 2.7, 3, math.NaN()}) {
		counts = append(counts, bin.Weight)
	}
	assert.Equal(t, []float64{3, 1, 4}, counts)

	same := bins([]float64{7})
	require.Len(t, same, 1)
	assert.Less(t, same[0].Min, same[0].Max)
}
