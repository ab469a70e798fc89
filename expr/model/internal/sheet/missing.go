package sheet

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// Missing reports whether the cell is a program's word for no value.
func (c Cell) Missing() bool {
	return len(c.Text) <= len("null") && slices.Contains([]string{"na", "nan", "n/a", "#n/a", "null", "none"}, strings.ToLower(c.Text))
}

// Lost reports whether the cell should have a value that the file lacks: it is
// an error value such as #REF!, or a formula that was not computed.
func (c Cell) Lost() bool {
	rest, hash := strings.CutPrefix(c.Text, "#")
	return hash && isErrorValue(rest) || c.isFormula()
}

// Valueless reports whether the cell is [Cell.Missing] or [Cell.Lost].
func (c Cell) Valueless() bool { return c.Missing() || c.Lost() }

// isFormula tells =B2/60 from a rule of equals signs and from ="12".
func (c Cell) isFormula() bool {
	return strings.HasPrefix(c.Text, "=") && !strings.HasPrefix(c.Text, "==") && !c.Numeric()
}

// IsSummary reports whether the cell is a formula for a total or a mean.
func (c Cell) IsSummary() bool {
	function, rest, _ := strings.Cut(c.Text, "(")
	return slices.Contains([]string{"=SUM", "=SUBTOTAL", "=AVERAGE"}, strings.ToUpper(function)) && strings.IndexByte(rest, ')') == len(rest)-1
}

// IsWording reports whether the cell is a formula that puts a text together.
func (c Cell) IsWording() bool {
	return c.isFormula() && (strings.HasPrefix(c.Text, `="`) || strings.HasPrefix(strings.ToUpper(c.Text), "=CONCAT"))
}

// isErrorValue reports whether the text after a # is a spreadsheet's error value
// in some language, such as #N/A, #DIV/0! or #¡REF!, and so no comment.
func isErrorValue(text string) bool {
	rest := strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsUpper(r) || strings.ContainsRune("/0_¡¿", r) })
	word := text[:len(text)-len(rest)]
	return slices.Contains([]string{"N/A", "NV", "N/D", "N/B", "Н/Д", "GETTING_DATA"}, word) || word != "" && strings.IndexAny(rest, "!?") == 0
}

// Fault says why a cell is not a number with the given decimal mark.
func (c Cell) Fault(mark byte) string {
	text := source.Clip(c.Text)
	_, clock := c.Hours()
	_, other := c.Number('.' + ',' - mark)
	switch {
	case c.Text == "":
		return "the cell is empty; fill it in or delete the row"
	case c.Missing():
		return fmt.Sprintf("%q is not a number, but marks a missing one; fill it in", text)
	case c.Text[0] == '=':
		return fmt.Sprintf("%q is a formula with no stored value; open the file in a spreadsheet, recalculate it and save it", text)
	case c.Lost():
		return fmt.Sprintf("%q is not a number, but the error value of a formula; correct the formula, or delete the row", text)
	case other:
		return fmt.Sprintf("%q is not a number when the decimal mark is %q", text, mark)
	case clock:
		return fmt.Sprintf("%q could be hours and minutes or minutes and seconds; write a plain number", text)
	case c.looksLikeDate():
		return fmt.Sprintf("%q looks like a date, not a number; a table's x may be dates with the year first, as in 2024-03-01, if the table has an origin and a unit", text)
	}
	return fmt.Sprintf("%q is not a number", text)
}
