package plot

import (
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas draws text as outlines, since a [vgpdf.Canvas] garbles all but ASCII.
type pdfCanvas struct{ *vgpdf.Canvas }

func newPDF(width, height vg.Length) pdfCanvas { return pdfCanvas{vgpdf.New(width, height)} }

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	var (
		path vg.Path
		buf  sfnt.Buffer
	)
	em := fixed.I(int(face.Face.UnitsPerEm()))
	for i, r := range text {
		// A letter that the font lacks has index 0, which is an empty box.
		index, _ := face.Face.GlyphIndex(&buf, r)
		segments, err := face.Face.LoadGlyph(&buf, index, em, nil)
		if err != nil {
			continue
		}
		origin := at.Add(vg.Point{X: face.Width(text[:i]+string(r)) - face.Width(string(r))})
		place := func(p fixed.Point26_6) vg.Point {
			return origin.Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(-p.Y)}.Scale(face.Font.Size / vg.Length(em)))
		}
		var last vg.Point
		for _, s := range segments {
			switch p := place(s.Args[0]); s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p)
				last = p
			case sfnt.SegmentOpLineTo:
				path.Line(p)
				last = p
			default: // TrueType curves are quadratic, and PDF has only cubic ones
				to := place(s.Args[1])
				path.CubeTo(last.Add(p.Sub(last).Scale(2.0/3)), to.Add(p.Sub(to).Scale(2.0/3)), to)
				last = to
			}
		}
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
