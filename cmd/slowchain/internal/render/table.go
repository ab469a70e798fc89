package render

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Table is a grid of text in which every row is as long as the header.
type Table struct {
	Header []string
	Rows   [][]string
}

func (t *Table) add(cells ...string) { t.Rows = append(t.Rows, cells) }

// compact returns the table without the columns that are empty in every row.
func (t Table) compact() Table {
	out := Table{Rows: make([][]string, len(t.Rows))}
	for j, name := range t.Header {
		if slices.ContainsFunc(t.Rows, func(row []string) bool { return row[j] != "" }) {
			out.Header = append(out.Header, name)
			for i, row := range t.Rows {
				out.Rows[i] = append(out.Rows[i], row[j])
			}
		}
	}
	return out
}

// Text writes the table in aligned columns, numbers with their points in line.
func (t Table) Text(b *bytes.Buffer) {
	columns := make([]column, len(t.Header))
	for j := range columns {
		columns[j] = t.column(j)
	}
	var line []byte
	for i := -1; i < len(t.Rows); i++ {
		line = line[:0]
		for j, c := range columns {
			var text string
			var indent int
			if i < 0 {
				text = Printable(t.Header[j])
				if c.numeric {
					indent = c.width - length(text)
				}
			} else {
				text = Printable(t.Rows[i][j])
				if c.numeric {
					indent = c.width - c.fraction - point(text)
				}
			}
			line = append(line, strings.Repeat(" ", indent)...)
			line = append(line, text...)
			line = append(line, strings.Repeat(" ", c.width-indent-length(text)+2)...)
		}
		b.Write(bytes.TrimRight(line, " "))
		b.WriteByte('\n')
	}
}

// Numeric reports for each column whether it holds any number.
func (t Table) Numeric() []bool {
	numeric := make([]bool, len(t.Header))
	for j := range numeric {
		numeric[j] = slices.ContainsFunc(t.Rows, func(row []string) bool { return isNumber(row[j]) })
	}
	return numeric
}

type column struct {
	numeric bool
	// fraction is the width of the numbers from the decimal point on.
	width, fraction int
}

func (t Table) column(j int) column {
	c := column{numeric: true, width: length(Printable(t.Header[j]))}
	whole := 0
	for _, row := range t.Rows {
		c.numeric = c.numeric && (row[j] == "" || isFigure(row[j]))
		c.width = max(c.width, length(Printable(row[j])))
		whole, c.fraction = max(whole, point(row[j])), max(c.fraction, len(row[j])-point(row[j]))
	}
	if c.numeric {
		c.width = max(c.width, whole+c.fraction)
	}
	return c
}

// point returns where a number's decimal point is, or would be.
func point(number string) int {
	if i := strings.IndexAny(number, ".e"); i >= 0 {
		return i
	}
	return len(number)
}

func length(text string) int { return utf8.RuneCountInString(text) }

func isNumber(text string) bool {
	if strings.Trim(text, "0123456789.e+-") != "" {
		return false
	}
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

// isFigure is isNumber, but takes what [Number] writes for any float64.
func isFigure(text string) bool {
	return isNumber(text) || text == "Inf" || text == "-Inf" || text == "NaN"
}

// Printable blanks the control characters in a user's text, which would break
// the line or be obeyed by the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// writeCSV puts an apostrophe before text that a spreadsheet would run as a formula.
func (t Table) writeCSV(b *bytes.Buffer) error {
	rows := append([][]string{t.Header}, t.Rows...)
	for _, row := range rows {
		for j, cell := range row {
			if strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 && !isFigure(cell) {
				row[j] = "'" + cell
			}
		}
	}
	return csv.NewWriter(b).WriteAll(rows)
}
