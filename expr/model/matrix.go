package model

import "github.com/slowchain/slowchain/expr/model/internal/source"

// A matrix gives its rows entry by entry.
type matrix struct {
	rows           []matrixRow
	entries, terms int
}

type matrixRow struct {
	pos   source.Pos
	cells []cell // those that are not 0
}

type cell struct {
	origin
	column  int
	rest    bool
	formula *formula
}

func compileMatrix(c *compiler) rowSource {
	m := &matrix{}
	for _, given := range c.file.Matrix {
		row := matrixRow{pos: given.Pos}
		for j, text := range given.Entries {
			if text.Value == "0" || c.errs.Full() {
				continue
			}
			x := cell{origin: origin{pos: text.Pos}, column: j, rest: isRest(text)}
			if !x.rest {
				if x.formula = c.compile(text); x.formula != nil {
					m.terms += x.formula.value.width()
				}
			}
			row.cells = append(row.cells, x)
		}
		m.rows, m.entries = append(m.rows, row), m.entries+len(row.cells)
	}
	if size := c.space.Len(); size != 0 && size != len(m.rows) {
		c.errs.Addf(m.rows[0].pos, "the matrix has %d rows and there are %d states: give a row and a column for each", len(m.rows), size)
		return nil
	}
	return m
}

func (m *matrix) layout() layout         { return layout{kind: tabular, entries: m.entries, terms: m.terms} }
func (m *matrix) pos(row int) source.Pos { return m.rows[row].pos }

func (m *matrix) row(e *evaluator) bool {
	sound := true
	cells := m.rows[e.state].cells
	for k := range cells {
		x := &cells[k]
		move := e.push(x.column, &x.origin)
		move.rest = x.rest
		sound = (x.rest || e.evaluate(&move.dual, x.formula)) && sound
	}
	return sound
}
