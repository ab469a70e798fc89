package sheet

import (
	"slices"
	"strconv"

	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// Records finds a header and the rows below it, on the only sheet that has
// numbers. Every row gets a cell for each name in the header. Outside the
// columns called text, numbers are rewritten in Go's notation.
func Records(sheets []*Sheet, text []string) (header Row, rows []Row, err error) {
	s, err := onlySheet(sheets)
	if err != nil {
		return Row{}, nil, err
	}
	rows = slices.DeleteFunc(slices.Clone(s.Rows), func(r Row) bool { return r.Comment })
	top := -1 // the first of the widest rows above the numbers: the others are titles
	for i := 0; i < len(rows) && rows[i].Numbers() == 0; i++ {
		if top < 0 || len(rows[i].Cells) > len(rows[top].Cells) {
			top = i
		}
	}
	if top < 0 {
		return Row{}, nil, source.Pos{File: s.File}.Errorf("the file has no header; name the columns in its first row")
	}
	if header, rows = rows[top], rows[top+1:]; len(rows) == 0 {
		return Row{}, nil, s.Pos(header).Errorf("there are no rows below the header")
	}
	named, err := s.namedColumns(header, rows)
	if err != nil {
		return Row{}, nil, err
	}
	numeric := slices.DeleteFunc(slices.Clone(named), func(j int) bool {
		return slices.ContainsFunc(text, func(name string) bool { return Fold(name) == Fold(header.Cells[j].Text) })
	})
	if err := s.rewriteNumbers(header, rows, numeric); err != nil {
		return Row{}, nil, err
	}
	for i, r := range rows {
		rows[i] = r.Pick(named)
	}
	return header.Pick(named), rows, nil
}

func onlySheet(sheets []*Sheet) (*Sheet, error) {
	found := slices.DeleteFunc(slices.Clone(sheets), func(s *Sheet) bool {
		return s.Hidden || !slices.ContainsFunc(s.Rows, func(r Row) bool { return r.Numbers() > 0 })
	})
	switch len(found) {
	case 0:
		return sheets[0], nil
	case 1:
		return found[0], nil
	}
	var names []string
	for _, s := range found {
		names = append(names, s.Name)
	}
	return nil, source.Pos{File: found[0].File}.Errorf("the sheets %s all have numbers; hide all but one, or save that one as CSV", suggest.List(names))
}

// namedColumns returns the columns that have a name. Those before the first
// name are a margin, or the numbering that pandas and R add.
func (s *Sheet) namedColumns(header Row, rows []Row) (named []int, err error) {
	seen := map[string]int{}
	for j, c := range header.Cells {
		if first, ok := seen[c.Text]; ok {
			return nil, s.Pos(header).Errorf("columns %d and %d are both called %q; rename one", first+1, j+1, source.Clip(c.Text))
		} else if c.Text != "" {
			seen[c.Text], named = j, append(named, j)
		}
	}
	for _, r := range rows {
		for j := named[0]; j < len(r.Cells); j++ {
			if header.Cell(j).Text == "" && r.Cells[j].Text != "" {
				return nil, s.Pos(r).Errorf("%q is in column %d, which has no name; name every column, and quote any cell that has the delimiter in it",
					source.Clip(r.Cells[j].Text), j+1)
			}
		}
	}
	return named, nil
}

func (s *Sheet) rewriteNumbers(header Row, rows []Row, columns []int) error {
	if len(columns) == 0 {
		return nil
	}
	mark, err := s.DecimalMark(rows, columns, DecimalRemedy)
	if err != nil {
		return err
	}
	for _, r := range rows {
		for _, j := range columns {
			c := r.Cell(j)
			if v, ok := c.Number(mark); ok {
				r.Cells[j] = Cell{Text: strconv.FormatFloat(v, 'g', -1, 64), Typed: true}
			} else if c.Text == "" || c.Valueless() || c.IsDate() {
				return s.Pos(r).Errorf("column %q: %s", source.Clip(header.Cells[j].Text), c.Fault(mark))
			}
		}
	}
	return nil
}
