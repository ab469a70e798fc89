// Package report writes an answer as one HTML page that needs no network and
// runs no script.
package report

import (
	"bytes"
	_ "embed" // for the template and the style sheet
	"html/template"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/plot"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
)

//go:embed page.html
var layout string

//go:embed page.css
var style string

// A Page holds all that a report shows. Its texts may be the user's, and are escaped.
type Page struct {
	Description string
	Answer      *render.Answer
	// Charts may be empty, and ChartNote then says why.
	Charts    []plot.Chart
	ChartNote string

	// Focus is the result whose series is taken apart.
	Focus render.Result
	// Series is nil if there is none, and SeriesNote says why.
	Series     *Series
	SeriesNote string

	Source, Command, Version string
}

// HTML returns the page.
func (p Page) HTML() ([]byte, error) {
	t, err := template.New("page").Funcs(template.FuncMap{
		"style":      func() template.CSS { return template.CSS(style) },
		"wide":       func(c plot.Chart) (template.HTML, error) { return svg(c, plot.Page{Width: 640, Height: 340}) },
		"narrow":     func(c plot.Chart) (template.HTML, error) { return svg(c, plot.Page{Width: 330, Height: 320}) },
		"symbols":    symbols,
		"grid":       newGrid,
		"condense":   render.Condense,
		"count":      render.Count,
		"errorTable": render.ErrorTable,
		"errorChart": render.ErrorChart,
	}).Parse(layout)
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	err = t.Execute(&b, p)
	return b.Bytes(), err
}

// svg can be trusted, since package plot escapes every label.
func svg(c plot.Chart, page plot.Page) (template.HTML, error) {
	var b bytes.Buffer
	page.Charts = []plot.Chart{c}
	err := page.Write(&b, "svg")
	return template.HTML(b.String()), err
}

// A grid is a table whose cells know whether they are in a column of numbers.
type grid struct {
	Header []cell
	Rows   [][]cell
}

type cell struct {
	Text    string
	Numeric bool
}

func newGrid(t render.Table) grid {
	numeric := t.Numeric()
	cells := func(texts []string) (row []cell) {
		for j, text := range texts {
			row = append(row, cell{text, numeric[j]})
		}
		return row
	}
	g := grid{Header: cells(t.Header)}
	for _, row := range t.Rows {
		g.Rows = append(g.Rows, cells(row))
	}
	return g
}
