package sheet

import (
	"strconv"
	"strings"
)

// formulaCells follows the formulas of a sheet whose writer asked for them to be
// computed on opening. XlsxWriter stores 0 for each, unless it is told the value.
type formulaCells struct {
	zeros    []storedZero
	count    map[int]int  // of formulas, by column
	computed map[int]bool // the columns in which a formula has another value
	arrays   map[int]arrayFormula
}

type storedZero struct {
	row, column int
	formula     string
}

// An arrayFormula is stored in the first of the cells that it fills.
type arrayFormula struct {
	text     string
	lastLine int
}

// note is given each cell that has a value, with its place.
func (f *formulaCells) note(c xmlCell, row, line, column int) {
	if f.count == nil {
		f.count, f.computed, f.arrays = map[int]int{}, map[int]bool{}, map[int]arrayFormula{}
	}
	array, inArray := f.arrays[column]
	text := array.text
	switch {
	case c.Value == "" || c.Formula == nil && (!inArray || line > array.lastLine):
		return
	case c.Formula != nil:
		text = c.Formula.Text
		if _, last, ok := strings.Cut(c.Formula.Ref, ":"); ok && c.Formula.Type == "array" {
			lastLine, _ := strconv.Atoi(strings.TrimLeft(last, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
			for j := min(columnOf(last), maxColumns); j >= column; j-- {
				f.arrays[j] = arrayFormula{text, lastLine}
			}
		}
	}
	if f.count[column]++; c.Value == "0" {
		f.zeros = append(f.zeros, storedZero{row, column, text})
	} else {
		f.computed[column] = true
	}
}

// dropPlaceholders turns the zeros that were not computed back into formulas. A
// zero counts as computed if another formula of its column has a value, or, where
// it is the only one there, another formula of the sheet.
func (f *formulaCells) dropPlaceholders(s *Sheet) {
	for _, z := range f.zeros {
		if !f.computed[z.column] && (f.count[z.column] > 1 || len(f.computed) == 0) {
			s.Rows[z.row].Cells[z.column] = Cell{Text: "=" + z.formula}
		}
	}
}
