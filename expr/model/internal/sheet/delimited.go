package sheet

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// ParseText reads rows whose cells are separated by tabs, semicolons, commas,
// bars or spaces, and may be quoted as in RFC 4180.
//
// Package encoding/csv does not serve here: it either refuses a stray quote in
// a title, or lets an unclosed one swallow the rows below without a word.
func ParseText(file, text string) (*Sheet, error) {
	s := &Sheet{File: file}
	line := 1
	// Excel reads and some programs write a first line that names the delimiter.
	first, rest, _ := strings.Cut(text, "\n")
	if first = strings.Trim(first, `"`); len(first) == 5 && strings.EqualFold(first[:4], "sep=") {
		s.Delimiter, text, line = first[4], rest, 2
	} else {
		s.Delimiter = sniff(text)
	}
	lines := strings.Count(text, "\n")
	cells := lines + separators(text, s.Delimiter)
	if cells > maxCells {
		return nil, tooManyCells(source.Pos{File: file})
	}
	if s.Delimiter == ' ' {
		cells -= lines
	}
	if err := source.CheckMemory(file, lines*rowBytes+cells*cellBytes); err != nil {
		return nil, err
	}
	s.Rows = make([]Row, 0, lines+1)
	if err := s.split(text, line); err != nil {
		return nil, err
	}
	if len(s.Rows) == 0 {
		return nil, source.Pos{File: file}.Errorf("the file is empty")
	}
	return s, nil
}

// separators counts the delimiters in text. A run of spaces is one.
func separators(text string, delimiter byte) (n int) {
	if delimiter != ' ' {
		return strings.Count(text, string(delimiter))
	}
	for range strings.FieldsSeq(text) {
		n++
	}
	return n
}

// sniff returns the delimiter that gives the most rows of numbers, dates or
// bands. Commas and spaces come late, since they also occur within numbers.
func sniff(text string) byte {
	const sampleLines, sampleBytes = 200, 1 << 18
	end := 0
	for range sampleLines {
		end += strings.IndexByte(text[end:], '\n') + 1
	}
	if end > 0 && strings.Contains(text[end:], "\n") {
		text = text[:end]
	}
	text = text[:min(len(text), sampleBytes)]
	best, most := byte(','), 0
	for _, delimiter := range []byte("\t;,| ") {
		if strings.IndexByte(text, delimiter) < 0 {
			continue
		}
		trial := Sheet{Delimiter: delimiter}
		_ = trial.split(text, 1) // the rows before a fault still count
		score := 0
		for _, r := range trial.Rows {
			prose := delimiter == ' ' && most > 0 && isProse(r) // which does not outvote another delimiter
			if len(r.Cells) > 1 && !r.Comment && !prose && !splitsBadly(r, delimiter) {
				score += 1 + min(r.count(Cell.IsDatum), 2)
			}
		}
		if score > most {
			best, most = delimiter, score
		}
	}
	return best
}

// splitsBadly reports whether a cell still has a delimiter beside a number.
func splitsBadly(r Row, delimiter byte) bool {
	if delimiter == ' ' && r.count(Cell.IsDatum) < 2 {
		return true // words, more likely than cells
	}
	for j, c := range r.Cells {
		if delimiter == ' ' && j > 0 && strings.Contains(c.Text, ":") && len(r.Cells[j-1].Text) > 4 && allDigits(r.Cells[j-1].Text[:4]) {
			return true // 2024-03-01 08:30
		}
		if delimiter == ' ' && holdsCells(c) {
			return true // 2024-03-01,12,Ward 3 bay 4
		}
		if i := strings.IndexAny(c.Text, ";\t"); i > 0 && isDigit(c.Text[i-1]) && (Cell{Text: c.Text[i+1:]}).Numeric() &&
			(delimiter != ',' || isDigit(c.Text[0]) || c.Text[i] == '\t') {
			return true // 8;0, but not a remark such as "bays 3;4"
		}
		if a, b, _ := strings.Cut(c.Text, " "); delimiter == ',' && b != "" && allDigits(a) && allDigits(b) && !c.Numeric() {
			return true // 0,8 0,2
		}
	}
	return false
}

// isProse reports whether words and numbers take turns, as in "Ward 3 week 12".
func isProse(r Row) bool {
	turns := 0
	for j := 1; j < len(r.Cells); j++ {
		if r.Cells[j].Numeric() && strings.ContainsFunc(r.Cells[j-1].Text, unicode.IsLetter) && !r.Cells[j-1].Numeric() {
			turns++
		}
	}
	return turns > 1
}

// holdsCells reports whether a word is several cells of a file with another
// delimiter. A label such as a=1,b=0 is not.
func holdsCells(word Cell) bool {
	const delimiters = ",;|"
	if word.Quoted || !strings.ContainsAny(word.Text, delimiters) {
		return false
	}
	pieces := strings.FieldsFunc(word.Text, func(r rune) bool { return strings.ContainsRune(delimiters, r) })
	if len(pieces) > 1 && word.Numeric() {
		return false
	}
	return slices.ContainsFunc(pieces, func(piece string) bool { return Cell{Text: piece}.IsDatum() })
}

// split appends the rows of text, which starts on the given line.
func (s *Sheet) split(text string, line int) error {
	padding := strings.ReplaceAll(" \t", string(s.Delimiter), "")
	if s.Delimiter == ' ' {
		text, padding = expandTabs(text), " "
	}
	width := 0
	for text != "" {
		counted, column := text, 0
		row := Row{Line: line, Cells: make([]Cell, 0, min(width, len(text)))}
		if rest, ok := strings.CutPrefix(strings.TrimLeft(text, " "), "#"); ok && !isErrorValue(rest) {
			row.Comment, text = true, rest
		}
		for more := true; more; {
			text = strings.TrimLeft(text, padding)
			if s.Delimiter == ' ' {
				counted, column = text, column+utf8.RuneCountInString(counted[:len(counted)-len(text)])
			}
			var quoted string
			isQuoted := strings.HasPrefix(text, `"`) && !row.Comment
			if isQuoted {
				var ok bool
				if quoted, text, ok = unquote(text, s.Delimiter); !ok {
					return source.Pos{File: s.File, Line: line}.Errorf(`a " opens a cell and is not closed at the cell's end`)
				}
				line += strings.Count(quoted, "\n")
			}
			end := 0
			for end < len(text) && text[end] != s.Delimiter && text[end] != '\n' {
				end++
			}
			row.Cells = append(row.Cells, Cell{Text: strings.TrimSpace(quoted + text[:end]), Quoted: isQuoted, Column: uint16(min(column, math.MaxUint16))})
			more = end < len(text) && text[end] != '\n'
			text = text[min(end+1, len(text)):]
		}
		width = len(row.Cells)
		s.add(row)
		line++
	}
	return nil
}

// expandTabs replaces tabs by spaces, as an editor shows them.
func expandTabs(text string) string {
	const tabStop = 8
	if !strings.Contains(text, "\t") {
		return text
	}
	var out strings.Builder
	column := 0
	for _, r := range text {
		if column++; r == '\n' {
			column = 0
		} else if r == '\t' {
			for r = ' '; column%tabStop != 0; column++ {
				out.WriteByte(' ')
			}
		}
		out.WriteRune(r)
	}
	return out.String()
}

// unquote cuts the quoted string off the start of text. One that spans lines
// has to be a whole cell.
func unquote(text string, delimiter byte) (cell, rest string, ok bool) {
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if rest = text[i+1:]; !strings.HasPrefix(rest, `"`) {
			cell = strings.ReplaceAll(text[1:i], `""`, `"`)
			return cell, rest, rest == "" || rest[0] == delimiter || rest[0] == '\n' || !strings.Contains(cell, "\n")
		}
		i++
	}
	return "", "", false
}
