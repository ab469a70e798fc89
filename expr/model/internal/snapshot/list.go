package snapshot

import (
	"slices"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// What the columns of a list are called, as [sheet.Fold] writes it.
const (
	fromNames  = "from fromstate source row"
	toNames    = "to tostate target column col"
	valueNames = "p prob probability rate value weight"
)

// column returns the first column that has one of the names, or -1.
func (r *reader) column(header sheet.Row, names string) int {
	list := strings.Fields(names)
	return slices.IndexFunc(header.Cells, func(c sheet.Cell) bool { return slices.Contains(list, sheet.Fold(c.Text)) && !r.isState(c.Text) })
}

func (r *reader) isListHeader(row sheet.Row) bool {
	return row.Numbers() < 2 && r.column(row, fromNames) >= 0 && r.column(row, toNames) >= 0 && len(valueColumns(row, -1, -1)) > 2
}

// valueColumns returns the columns that have a name, other than from and to.
func valueColumns(header sheet.Row, from, to int) (columns []int) {
	for j, c := range header.Cells {
		if j != from && j != to && c.Text != "" {
			columns = append(columns, j)
		}
	}
	return columns
}

// list reads rows of a state, the next state and a value.
func (r *reader) list(s *sheet.Sheet, header sheet.Row, rows []sheet.Row) ([]Entry, error) {
	from, to := r.column(header, fromNames), r.column(header, toNames)
	values := valueColumns(header, from, to)
	if len(values) > 1 {
		values = slices.DeleteFunc(values, func(j int) bool {
			return !slices.Contains(strings.Fields(valueNames), sheet.Fold(header.Cells[j].Text))
		})
	}
	if len(values) != 1 {
		return nil, s.Pos(header).Errorf("cannot tell which of the columns %s holds the entries; call just one of them value", suggest.List(header.Texts()))
	}
	// Notes and totals have no next state.
	for len(rows) > 0 && rows[len(rows)-1].Cell(to).Text == "" && !r.isState(rows[len(rows)-1].Cell(from).Text) {
		rows = rows[:len(rows)-1]
	}
	for k, row := range rows {
		if k > 0 && from < len(row.Cells) && row.Cells[from].Text == "" { // merged with the cell above
			row.Cells[from] = rows[k-1].Cell(from)
		}
		if s.Delimiter != 0 && len(row.Cells) > header.Width {
			return nil, s.Pos(row).Errorf("the row has %d cells, and the header has %d", len(row.Cells), header.Width)
		}
	}
	const rowBytes = 100 // its entry, and its share of the maps
	if err := source.CheckMemory(r.file, len(rows)*rowBytes); err != nil {
		return nil, err
	}
	state, err := r.listedStates(rows, from, to)
	if err != nil {
		return nil, err
	}
	mark, err := s.DecimalMark(rows, values, sheet.DecimalRemedy)
	if err != nil {
		return nil, err
	}
	entries, lines := make([]Entry, len(rows)), map[[2]int32]int{}
	for k, row := range rows {
		i, j, cell := state[row.Cell(from).Text], state[row.Cell(to).Text], row.Cell(values[0])
		v, ok := cell.Value(mark)
		if !ok {
			return nil, s.Pos(row).Errorf("%s", cell.Fault(mark))
		}
		if first, repeated := lines[[2]int32{i, j}]; repeated {
			return nil, s.Pos(row).Errorf("the move from %s to %s is also on line %d; a file holds one matrix, with a row for each move",
				source.Clip(row.Cell(from).Text), source.Clip(row.Cell(to).Text), first)
		}
		entries[k], lines[[2]int32{i, j}] = Entry{i, j, int32(row.Line), v}, row.Line
	}
	return entries, nil
}

// listedStates returns the state that each label in two columns stands for.
func (r *reader) listedStates(rows []sheet.Row, from, to int) (map[string]int32, error) {
	var labels []label
	states, distinct := map[string]int32{}, map[string]int32{}
	for _, column := range [...]int{from, to} {
		for _, row := range rows {
			text := row.Cell(column).Text
			key := text
			if text == "" {
				return nil, r.pos(row.Line).Errorf("the row lacks a state; give one under both from and to")
			} else if i, ok := r.stateOf(text); ok { // "Up" and "up" may be one state
				key = "\x00" + strconv.Itoa(i)
			}
			if _, seen := distinct[key]; !seen {
				distinct[key], labels = int32(len(labels)), append(labels, label{text, row.Line})
			}
			states[text] = distinct[key]
		}
	}
	if len(labels) == 0 {
		return nil, r.pos(0).Errorf("found no rows of numbers")
	}
	if r.Len == 0 {
		if err := r.setLen(0, len(labels)); err != nil {
			return nil, err
		}
	}
	order, err := r.order(labels)
	if err != nil {
		return nil, err
	}
	for text, k := range states {
		states[text] = order[k]
	}
	return states, nil
}
