package plot

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// draw lays out, from the top, the title, the legend and the axes.
func (ch Chart) draw(c draw.Canvas) {
	c = draw.Crop(c, gap, -2*gap, gap, -gap)
	c.Max.Y -= titleSize
	c.FillText(textStyle(titleSize), vg.Point{X: c.Min.X, Y: c.Max.Y}, fit(ch.Title, titleSize, c.Size().X))
	c.Max.Y -= ch.drawLegend(c) + 1.5*gap

	bars := bins(ch.Histogram)
	x, y := ch.scales(bars)
	p := plot.New()
	p.BackgroundColor = nil
	grid := draw.LineStyle{Color: color.Gray{Y: 225}, Width: 0.6}
	for _, l := range ch.Lines {
		p.Add(l.band(x, y)...)
	}
	p.Add(&plotter.Grid{Vertical: grid, Horizontal: grid})
	if bars != nil {
		p.Add(&plotter.Histogram{Bins: bars, FillColor: Blue.tint(), LineStyle: draw.LineStyle{Color: Blue.rgb(), Width: 0.8}})
	}
	for _, l := range ch.Lines {
		p.Add(l.plotters(x, y)...)
	}

	const margins = 3 * textSize // about what the other axis takes
	y.setAxis(&p.Y, c.Size().Y-margins, y.ticks(int((c.Size().Y-margins)/(2*textSize))))
	width := c.Size().X - p.DataCanvas(c).Min.X + c.Min.X
	x.setAxis(&p.X, width, x.ticksAcross(width))
	p.Draw(c)
}

// scales covers the data. A band may widen the view only to about twice the
// lines' height, so that one wild error estimate does not flatten the curve.
func (ch Chart) scales(bars []plotter.HistogramBin) (x, y scale) {
	var xs, ys []float64
	for _, l := range ch.Lines {
		xs, ys = append(xs, l.X...), append(ys, l.Y...)
	}
	for _, b := range bars {
		xs, ys = append(xs, b.Min, b.Max), append(ys, b.Weight)
	}
	wide := newScale(ch.Y, ys, 0.5)
	for _, l := range ch.Lines {
		for i, spread := range l.Spread {
			ys = append(ys, max(l.Y[i]-spread, wide.lo), min(l.Y[i]+spread, wide.hi))
		}
	}
	x, y = newScale(ch.X, xs, 0.02), newScale(ch.Y, ys, 0.05)
	if bars != nil {
		y.lo, y.Whole = 0, true
	}
	return x, y
}

// bins counts values in about √n bins of one width.
func bins(values []float64) []plotter.HistogramBin {
	const most = 40
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return math.IsNaN(scale{}.transform(v)) })
	if len(values) == 0 {
		return nil
	}
	span := newScale(Axis{}, values, 0)
	bars := make([]plotter.HistogramBin, min(int(math.Ceil(math.Sqrt(float64(len(values))))), most))
	width := (span.hi - span.lo) / float64(len(bars))
	for i := range bars {
		bars[i].Min, bars[i].Max = span.lo+float64(i)*width, span.lo+float64(i+1)*width
	}
	for _, v := range values {
		bars[min(int((v-span.lo)/width), len(bars)-1)].Weight++
	}
	return bars
}

// setAxis gives an axis of the given length the scale's range, label and ticks.
func (s scale) setAxis(a *plot.Axis, length vg.Length, ticks []plot.Tick) {
	a.Min, a.Max, a.Padding = s.lo, s.hi, 0
	a.LineStyle = draw.LineStyle{Color: ink(), Width: 0.8}
	a.Label.Text, a.Label.Padding = fit(s.Label, textSize, length), gap/2
	a.Label.TextStyle.Font, a.Label.TextStyle.Color = sans(textSize), ink()
	a.Tick.Label.Font, a.Tick.Label.Color = sans(textSize), ink()
	a.Tick.LineStyle, a.Tick.Length, a.Tick.Marker = a.LineStyle, gap/2, plot.ConstantTicks(ticks)
}

// ticksAcross returns as many ticks as have room for their labels side by side.
func (s scale) ticksAcross(width vg.Length) []plot.Tick {
	ticks := s.ticks(int(width / (3 * textSize)))
	var widest vg.Length
	for _, t := range ticks {
		widest = max(widest, textWidth(t.Label, textSize))
	}
	if room := min(widest, 8*textSize) + 2*gap; room > 3*textSize {
		ticks = s.ticks(int(width / room))
	}
	for i := range ticks {
		ticks[i].Label = fit(ticks[i].Label, textSize, width/vg.Length(len(ticks)))
	}
	return ticks
}

// drawLegend sets the entries in rows at the top of c, and returns their height.
// A [plot.Legend] is one column, so each entry is a legend of its own.
func (ch Chart) drawLegend(c draw.Canvas) (height vg.Length) {
	const keyWidth, leading = 24, 17
	x := c.Size().X
	for _, l := range ch.Lines {
		if l.Label == "" {
			continue
		}
		legend := plot.NewLegend()
		legend.TextStyle, legend.ThumbnailWidth, legend.Top, legend.Left = textStyle(textSize), keyWidth, true, true
		legend.Add(fit(l.Label, textSize, c.Size().X-keyWidth-gap), l.thumbnails()...)
		width := legend.Rectangle(c).Size().X
		if x+width > c.Size().X {
			x, height = 0, height+leading
		}
		legend.XOffs, legend.YOffs = x, leading-height-gap/2
		legend.Draw(c)
		x += width + 2*gap
	}
	return height
}
