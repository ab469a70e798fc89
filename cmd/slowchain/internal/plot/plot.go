// Package plot draws charts as SVG, PNG or PDF, with gonum/plot.
package plot

import (
	"fmt"
	"image/color"
	"io"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// A Chart is one set of axes.
type Chart struct {
	Title string
	X, Y  Axis
	Lines []Line
	// Histogram, if not empty, holds values on a linear X. Y counts them in bins.
	Histogram []float64
}

// An Axis is a labelled scale. Its range comes from the data.
type Axis struct {
	Label string
	// Log leaves out the points that are not positive.
	Log bool
	// Whole keeps the ticks on whole numbers.
	Whole bool
	// Names, if not empty, label the positions 0, 1, 2, ...
	Names []string
}

// A Line joins points in their order. A point with a NaN breaks it.
type Line struct {
	// Label is the entry in the legend. Without one there is no entry.
	Label string
	X, Y  []float64
	// Spread, if not nil, shades a band from Y - Spread to Y + Spread.
	Spread []float64
	Color  Color
	Dash   Dash
	Marker Marker
}

// A Color is one of Okabe and Ito's, which the colour-blind can tell apart.
// Values past the last start again at the first.
type Color int

// The colours that have a fixed role.
const (
	Blue Color = iota
	Vermilion
	Green
	Purple
	Orange
	SkyBlue
	Black
)

func (c Color) rgb() color.RGBA {
	palette := [...]color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	return palette[int(c)%len(palette)]
}

// tint returns the colour as it looks at a quarter strength on white.
func (c Color) tint() color.RGBA {
	pale := func(v uint8) uint8 { return 255 - (255-v)/4 }
	full := c.rgb()
	return color.RGBA{pale(full.R), pale(full.G), pale(full.B), 255}
}

// A Dash is a way to join points.
type Dash int

// The dashes.
const (
	Solid Dash = iota
	Dashed
	Dotted
	Unjoined
)

// A Marker is a way to show points.
type Marker int

// The markers.
const (
	NoMarker Marker = iota
	Disc
	Square
	Triangle
	Cross
	Dot // small and translucent, for a scatter of many points
)

// A Page is a column of charts in one file.
type Page struct {
	Charts []Chart
	// Width and Height are those of each chart, in points.
	Width, Height vg.Length
}

// Formats returns the formats that [Page.Write] knows.
func Formats() []string { return []string{"svg", "png", "pdf"} }

const pngDPI = 144

// Write draws the page in one of the [Formats].
func (p Page) Write(w io.Writer, format string) error {
	height := p.Height * vg.Length(len(p.Charts))
	var c vg.CanvasWriterTo
	switch format {
	case "svg":
		c = newSVG(p.Width, height, p.Charts)
	case "png":
		c = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(p.Width, height), vgimg.UseDPI(pngDPI))}
	case "pdf":
		c = newPDF(p.Width, height)
	default:
		return fmt.Errorf("no plot format %q", format)
	}
	page := draw.New(c)
	page.SetColor(color.White)
	page.Fill(page.Path())
	for i, chart := range p.Charts {
		chart.draw(draw.Tiles{Cols: 1, Rows: len(p.Charts)}.At(page, 0, i))
	}
	_, err := c.WriteTo(w)
	return err
}
