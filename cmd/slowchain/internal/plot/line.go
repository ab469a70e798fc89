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

// runs returns the unbroken parts of the line, moved by side times its spread.
func (l Line) runs(x, y scale, side float64) []plotter.XYs {
	runs := []plotter.XYs{nil}
	for i, v := range l.Y {
		if side != 0 {
			v += side * l.Spread[i]
		}
		if p := (plotter.XY{X: x.place(l.X[i]), Y: y.place(v)}); math.IsNaN(p.X + p.Y) {
			runs = append(runs, nil)
		} else {
			runs[len(runs)-1] = append(runs[len(runs)-1], p)
		}
	}
	return slices.DeleteFunc(runs, func(run plotter.XYs) bool { return run == nil })
}

func (l Line) band(x, y scale) (shapes []plot.Plotter) {
	if l.Spread == nil {
		return nil
	}
	above, below := l.runs(x, y, 1), l.runs(x, y, -1)
	for i := range min(len(above), len(below)) {
		slices.Reverse(below[i])
		shapes = append(shapes, &plotter.Polygon{XYs: []plotter.XYs{append(above[i], below[i]...)}, Color: l.Color.tint()})
	}
	return shapes
}

func (l Line) plotters(x, y scale) (shapes []plot.Plotter) {
	for _, run := range l.runs(x, y, 0) {
		marker := l.Marker
		if len(run) == 1 && marker == NoMarker {
			marker = Disc // or it would not show
		}
		if l.Dash != Unjoined && len(run) > 1 {
			shapes = append(shapes, &plotter.Line{XYs: run, LineStyle: l.style()})
		}
		if marker != NoMarker {
			shapes = append(shapes, &plotter.Scatter{XYs: run, GlyphStyle: marker.style(l.Color)})
		}
	}
	return shapes
}

func (l Line) thumbnails() (shapes []plot.Thumbnailer) {
	if l.Spread != nil {
		shapes = append(shapes, &plotter.Polygon{Color: l.Color.tint()})
	}
	if l.Dash != Unjoined {
		shapes = append(shapes, &plotter.Line{LineStyle: l.style()})
	}
	if l.Marker != NoMarker {
		shapes = append(shapes, &plotter.Scatter{GlyphStyle: l.Marker.style(l.Color)})
	}
	return shapes
}

func (l Line) style() draw.LineStyle {
	dashes := map[Dash][]vg.Length{Dashed: {6, 3}, Dotted: {1.6, 2.4}}
	return draw.LineStyle{Color: l.Color.rgb(), Width: 1.6, Dashes: dashes[l.Dash]}
}

func (m Marker) style(c Color) draw.GlyphStyle {
	full := c.rgb()
	switch m {
	case Square:
		return draw.GlyphStyle{Color: full, Radius: 3, Shape: draw.BoxGlyph{}}
	case Triangle:
		return draw.GlyphStyle{Color: full, Radius: 3.4, Shape: draw.PyramidGlyph{}}
	case Cross:
		return draw.GlyphStyle{Color: full, Radius: 5, Shape: boldCross{}}
	case Dot:
		return draw.GlyphStyle{Color: color.NRGBA{full.R, full.G, full.B, 110}, Radius: 1.8, Shape: draw.CircleGlyph{}}
	}
	return draw.GlyphStyle{Color: full, Radius: 2.8, Shape: draw.CircleGlyph{}}
}

// boldCross marks what is not reliable, for which [draw.CrossGlyph] is too faint.
type boldCross struct{}

func (boldCross) DrawGlyph(c *draw.Canvas, s draw.GlyphStyle, at vg.Point) {
	pen, r := draw.LineStyle{Color: s.Color, Width: 1.2}, s.Radius/math.Sqrt2
	c.StrokeLine2(pen, at.X-r, at.Y-r, at.X+r, at.Y+r)
	c.StrokeLine2(pen, at.X-r, at.Y+r, at.X+r, at.Y-r)
}
