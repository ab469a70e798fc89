package sheet

import (
	"regexp"
	"strings"
)

// Key reads a number or a time of day, as a table's x may be.
func (c Cell) Key(mark byte) (float64, bool) {
	if v, ok := c.Number(mark); ok {
		return v, true
	}
	return c.Hours()
}

// ageWords are those around an age in years. Other units are left in, so that
// months are not taken for years.
var ageWords = regexp.MustCompile(`^age[ds]? |\s*(years?|yrs?)\b( old| of age)?`)

// Age reads an age such as "5 years".
func (c Cell) Age(mark byte) (float64, bool) {
	return Cell{Text: withoutAgeWords(c.Text)}.Number(mark)
}

func withoutAgeWords(text string) string {
	return ageWords.ReplaceAllString(strings.ToLower(text), "")
}

// Band returns the start of a band such as 55-64, 1-4 years, 85+ or 08:00-09:00.
// One such as <1 starts at 0.
func (c Cell) Band(mark byte) (float64, bool) {
	if !strings.ContainsAny(c.Text, "0123456789") {
		return 0, false
	}
	read := func(text string) (float64, bool) { return Cell{Text: strings.TrimSpace(text)}.Key(mark) }
	text := strings.ReplaceAll(withoutAgeWords(c.Text), "&", "and")
	for _, open := range [...]string{"+", "plus", "and over", "and older", "and above", "or over", "or older", "or more"} {
		if start, ok := strings.CutSuffix(text, open); ok {
			return read(start)
		}
	}
	for _, open := range [...]string{"≥", ">="} {
		if start, ok := strings.CutPrefix(text, open); ok {
			return read(start)
		}
	}
	for _, open := range [...]string{"<=", "≤", "<", "under", "less than", "below"} {
		if end, ok := strings.CutPrefix(text, open); ok {
			hi, ok := read(end)
			return 0, ok && hi > 0
		}
	}
	start, end, _ := strings.Cut(strings.ReplaceAll(strings.ReplaceAll(text, "–", "-"), " to ", "-"), "-")
	lo, okLo := read(start)
	hi, okHi := read(end)
	return lo, okLo && okHi && (lo < hi || strings.Contains(end, ":")) // not 2024-01
}

// IsDatum reports whether the cell is a number, a time, a date, an age or a band.
func (c Cell) IsDatum() bool {
	if !strings.ContainsAny(c.Text, "0123456789") {
		return false
	}
	if c.Numeric() || c.IsDate() {
		return true
	}
	_, age := c.Age('.')
	_, band := c.Band('.')
	return age || band
}
