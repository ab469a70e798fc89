package sheet

import (
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// DecimalRemedy ends the message about a number like 1,234, where no option can settle it.
const DecimalRemedy = "write numbers without thousands separators, and one of them with more or fewer than three decimals"

// DecimalMark tells from the cells of rows whether the file writes 0.5 or 0,5.
// Only the given columns have to make sense, or all if there are none. It
// fails if they contradict each other, or if they hold a number like 1,234 and
// nothing in the file says what that means; remedy then ends the message.
func (s *Sheet) DecimalMark(rows []Row, columns []int, remedy string) (byte, error) {
	e := findClues(rows, columns)
	if e.point.text != "" && e.comma.text != "" {
		return 0, source.Pos{File: s.File, Line: e.comma.line}.Errorf(
			"%q has a decimal comma, but %q on line %d has a decimal point; use one of them throughout", e.comma.text, e.point.text, e.point.line)
	}
	ambiguous := e.ambiguous
	if ambiguous.text != "" && e.point.text == "" && e.comma.text == "" {
		e = findClues(rows, nil)
	}
	switch point, comma := e.point.text != "", e.comma.text != ""; {
	case comma && !point:
		return ',', nil
	case point && !comma, ambiguous.text == "":
		return '.', nil
	case s.Delimiter != ',' && besideHundreds(rows, ambiguous):
	case s.Delimiter == ';' && ambiguous.mark == ',': // decimal commas are what semicolons are for
		return ',', nil
	case s.Delimiter != ';' && ambiguous.mark == '.':
		return '.', nil
	}
	small, _ := Cell{Text: ambiguous.text}.Number(ambiguous.mark)
	return 0, source.Pos{File: s.File, Line: ambiguous.line}.Errorf(
		"%q is ambiguous: it is %.12g if %q is the decimal mark, and %.12g if it separates thousands; %s", ambiguous.text, small, ambiguous.mark, 1000*small, remedy)
}

// besideHundreds reports whether an ambiguous 1.020 shares its column with a
// plain 987, so that it may well be in the thousands.
func besideHundreds(rows []Row, ambiguous clue) bool {
	return strings.IndexByte(ambiguous.text, ambiguous.mark) == 1 && slices.ContainsFunc(rows, func(r Row) bool {
		text := r.Cell(ambiguous.column).Text
		return len(text) == 3 && allDigits(text)
	})
}

// markClues holds a cell that needs a decimal point, one that needs a decimal
// comma, and one whose value depends on the choice.
type markClues struct{ point, comma, ambiguous clue }

type clue struct {
	text         string
	line, column int
	mark         byte
}

func findClues(rows []Row, columns []int) markClues {
	var e markClues
	look := func(r Row, column int) {
		c := r.Cell(column)
		i := strings.IndexAny(c.Text, ".,")
		if i < 0 || c.Typed {
			return
		}
		if settled := e.point.text != "" && !strings.Contains(c.Text, ",") || e.comma.text != "" && !strings.Contains(c.Text, "."); settled {
			return
		}
		_, point := c.Number('.')
		_, comma := c.Number(',')
		w := clue{c.Text, r.Line, column, c.Text[i]}
		switch {
		case point && comma && (e.ambiguous.text == "" || e.ambiguous.mark != w.mark && w.mark == ','):
			e.ambiguous = w
		case point && !comma && e.point.text == "":
			e.point = w
		case comma && !point && e.comma.text == "":
			e.comma = w
		}
	}
	for _, r := range rows {
		if columns == nil {
			for i := range r.Cells {
				look(r, i)
			}
		}
		for _, i := range columns {
			look(r, i)
		}
	}
	return e
}
