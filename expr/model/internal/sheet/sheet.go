// Package sheet reads delimited text and xlsx workbooks into rows of cells,
// and reads cells as numbers in the notations that spreadsheets write.
package sheet

import (
	"bytes"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/operators/chain"
)

// maxCells limits a file, empty cells within its rows included.
const maxCells = 30_000_000

// The sizes of a [Row] and of a [Cell], with what the allocator rounds up.
const rowBytes, cellBytes = 48, 26

// A Sheet is a delimited file, or one sheet of a workbook.
type Sheet struct {
	File      string
	Name      string // of a workbook's sheet
	Delimiter byte   // 0 in a workbook
	Rows      []Row  // those that are not empty
	Hidden    bool
}

// A Row ends at its last cell that is not empty.
type Row struct {
	Line    int
	Cells   []Cell
	Width   int  // the cells that a text file has delimiters for, empty ones included
	Comment bool // it starts with #, which is left out of its first cell
}

// A Cell is text with no space around it.
type Cell struct {
	Text string
	// Typed says that a workbook stores a number here, so that Text is in
	// Go's notation whatever the user's language.
	Typed bool
	// Quoted says that a text file has it in quotes.
	Quoted bool
	// Column is where it starts, in characters, on a line that is split at spaces.
	Column uint16
	// Day counts from 30 December 1899 to the date that a workbook stores with a
	// time of day and does not show. It is 0 if there is none.
	Day int32
}

// IsWorkbook reports whether data is a zip archive, as an xlsx file is.
func IsWorkbook(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// Parse reads the sheets that have something in them. There is at least one.
func Parse(file string, data []byte) ([]*Sheet, error) {
	if IsWorkbook(data) {
		return parseWorkbook(file, data)
	}
	text, err := source.Decode(file, data)
	if err != nil {
		return nil, err
	}
	s, err := ParseText(file, text)
	if err != nil {
		return nil, err
	}
	return []*Sheet{s}, nil
}

// Pos returns the place of a row.
func (s *Sheet) Pos(r Row) source.Pos { return source.Pos{File: s.File, Line: r.Line} }

// Cell returns cell i of the row, which is empty past the row's end.
func (r Row) Cell(i int) Cell {
	if i < len(r.Cells) {
		return r.Cells[i]
	}
	return Cell{}
}

// Pick returns the row with only the given columns.
func (r Row) Pick(columns []int) Row {
	cells := make([]Cell, len(columns))
	for k, j := range columns {
		cells[k] = r.Cell(j)
	}
	r.Cells, r.Width = cells, len(cells)
	return r
}

// Texts returns the text of each cell.
func (r Row) Texts() []string {
	texts := make([]string, len(r.Cells))
	for i, c := range r.Cells {
		texts[i] = c.Text
	}
	return texts
}

// Filled returns the cells from the first that is not empty.
func (r Row) Filled() []Cell {
	return r.Cells[max(0, slices.IndexFunc(r.Cells, func(c Cell) bool { return c.Text != "" })):]
}

// Numbers counts the cells that are numbers in some notation.
func (r Row) Numbers() int { return r.count(Cell.Numeric) }

func (r Row) count(is func(Cell) bool) (n int) {
	for _, c := range r.Cells {
		if is(c) {
			n++
		}
	}
	return n
}

// add appends a row, unless it is empty.
func (s *Sheet) add(r Row) {
	r.Width = len(r.Cells)
	if r.Cells = TrimRight(r.Cells); len(r.Cells) > 0 {
		s.Rows = append(s.Rows, r)
	}
}

// TrimRight returns cells up to the last that is not empty.
func TrimRight(cells []Cell) []Cell {
	for len(cells) > 0 && cells[len(cells)-1].Text == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// Fold returns a label in the form in which labels are compared: without
// regard to letter case, spaces, underscores or how Unicode composes a letter.
func Fold(label string) string {
	return strings.ToLower(strings.Join(strings.Fields(strings.ReplaceAll(norm.NFKC.String(label), "_", " ")), ""))
}

// IsTotal reports whether a label is that of a row or column of totals.
func IsTotal(label string) bool {
	return slices.Contains([]string{"total", "totals", "grandtotal", "sum", "rowsum", "rowtotal", "all", "summe", "gesamt"}, strings.TrimSuffix(Fold(label), ":"))
}

func tooManyCells(at source.Pos) error {
	return at.Errorf("%w", chain.Limitf("the file has more cells than the limit of %d", maxCells))
}
