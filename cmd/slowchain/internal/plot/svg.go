package plot

import (
	"fmt"
	"html"
	"io"
	"math"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas makes of a [vgsvg.Canvas] an element that can stand alone or inside
// HTML, with a title for screen readers. Each text states its width, so that it
// keeps to its place in whatever font the viewer has.
type svgCanvas struct {
	*vgsvg.Canvas
	title  string
	widths []vg.Length
}

func newSVG(width, height vg.Length, charts []Chart) *svgCanvas {
	var titles []string
	for _, chart := range charts {
		titles = append(titles, chart.Title)
	}
	return &svgCanvas{Canvas: vgsvg.New(width, height), title: fit(strings.Join(titles, "; "), textSize, math.MaxInt16)}
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

func (c *svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var plain, b strings.Builder
	if _, err := c.Canvas.WriteTo(&plain); err != nil {
		return 0, err
	}
	// A user's < and " are escaped, so these cuts fall on markup only.
	_, element, _ := strings.Cut(plain.String(), "<svg ")
	attributes, content, _ := strings.Cut(element, ">")
	fmt.Fprintf(&b, `<svg %s role="img" stroke-linejoin="round">`+"\n<title>%s</title>", attributes, html.EscapeString(c.title))
	content = strings.ReplaceAll(content, `"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)
	for i, part := range strings.Split(content, "<text ") {
		if i > 0 {
			fmt.Fprintf(&b, `<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, c.widths[i-1])
		}
		b.WriteString(part)
	}
	return strings.NewReader(b.String()).WriteTo(w)
}
