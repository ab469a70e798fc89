package sheet

import (
	"bytes"
	"strings"
)

// A format says what the number in a cell stands for.
type format int

const (
	plain    format = iota
	date            // days since the workbook's epoch
	duration        // days, shown as hours and minutes
	regional        // a date in some East Asian locales, and a time in others
)

// builtIn returns the format that a workbook need not spell out.
// From 27 on they are East Asian, and from 71 on Thai.
func builtIn(id int) format {
	switch id {
	case 14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58, 71, 72, 73, 74, 77, 81:
		return date
	case 18, 19, 20, 21, 32, 33, 45, 46, 47, 75, 76, 78, 79, 80:
		return duration
	case 34, 35, 52, 53, 55, 56:
		return regional
	}
	return plain
}

func (w *workbook) readStyles(part string) error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []numberFormat `xml:"numFmts>numFmt"`
		Cells  []numberFormat `xml:"cellXfs>xf"`
	}
	if err := w.decode(part, &styles); err != nil {
		return err
	}
	custom := map[int]format{}
	for _, f := range styles.Custom {
		custom[f.ID] = classify(f.Code)
	}
	for _, f := range styles.Cells {
		kind, ok := custom[f.ID]
		if !ok {
			kind = builtIn(f.ID)
		}
		w.formats = append(w.formats, kind)
	}
	return nil
}

// classify looks for the letters of dates and times in a format code, outside
// its literal text, colours and locales.
func classify(code string) format {
	code = strings.ReplaceAll(strings.ToLower(code), "general", "")
	var letters []byte
	for i := 0; i < len(code); i++ {
		switch c := code[i]; c {
		case '\\', '_', '*':
			i++
		case '"':
			i += 1 + strings.IndexByte(code[i+1:], '"')
		case '[':
			inside, _, _ := strings.Cut(code[i+1:], "]")
			if inside != "" && strings.Trim(inside, "hms") == "" { // elapsed time
				return duration
			}
			i += len(inside)
		default:
			letters = append(letters, c)
		}
	}
	switch {
	case bytes.ContainsAny(letters, "yd"):
		return date
	case bytes.ContainsAny(letters, "hs"):
		return duration
	case bytes.ContainsAny(letters, "m"):
		return date
	}
	return plain
}
