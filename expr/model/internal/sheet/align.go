package sheet

import (
	"cmp"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// An extent is a run of characters on a line: from lo up to, but without, hi.
type extent struct{ lo, hi int }

func (c Cell) extent() extent {
	width := utf8.RuneCountInString(c.Text)
	if c.Quoted {
		width += len(`""`)
	}
	return extent{int(c.Column), int(c.Column) + width}
}

// Align reads rows that were split at spaces as columns of fixed width, in which
// a cell may be blank. A column is a run of places that some row fills. Align
// fails if two cells of a row fall into one column.
func Align(rows []Row) (aligned []Row, ok bool) {
	var columns []extent
	for _, r := range rows {
		for _, c := range r.Cells {
			if c.Column == math.MaxUint16 {
				return nil, false
			}
			columns = cover(columns, c.extent())
		}
	}
	if cells := len(rows) * len(columns); cells > maxCells || source.CheckMemory("", len(rows)*rowBytes+cells*cellBytes) != nil {
		return nil, false
	}
	aligned = slices.Clone(rows)
	for i, r := range rows {
		cells, j := make([]Cell, len(columns)), 0
		for _, c := range r.Cells {
			for columns[j].hi <= int(c.Column) {
				j++
			}
			if cells[j].Text != "" {
				return nil, false
			}
			cells[j] = c
		}
		aligned[i].Cells, aligned[i].Width = TrimRight(cells), len(columns)
	}
	return aligned, true
}

// cover adds an extent to some that are sorted and disjoint, and keeps them so.
func cover(columns []extent, e extent) []extent {
	e.hi = max(e.hi, e.lo+1)
	i, _ := slices.BinarySearchFunc(columns, e.lo+1, func(c extent, hi int) int { return cmp.Compare(c.hi, hi) })
	j := i
	for ; j < len(columns) && columns[j].lo < e.hi; j++ {
		e = extent{min(e.lo, columns[j].lo), max(e.hi, columns[j].hi)}
	}
	return slices.Replace(columns, i, j, e)
}

// WidestGap returns the most spaces between two cells of a row that was split at them.
func (r Row) WidestGap() (widest int) {
	for j := 1; j < len(r.Cells); j++ {
		widest = max(widest, r.Cells[j].extent().lo-r.Cells[j-1].extent().hi)
	}
	return widest
}
