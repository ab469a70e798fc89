package sheet

import (
	"strings"
	"time"
)

// Date reads a date with the year first, such as 2024-03-01, 2024/3/1 8:30 or
// 2024-03-01T08:30:15+01:00. Zoned reports whether it has an offset from UTC.
// Without one it is read as UTC, in which every day has 24 hours.
func (c Cell) Date() (date time.Time, zoned, ok bool) {
	const year = len("2006")
	if len(c.Text) <= year || !allDigits(c.Text[:year]) {
		return time.Time{}, false, false
	}
	text := strings.ReplaceAll(strings.Replace(c.Text, "T", " ", 1), "/", "-")
	for _, clock := range [...]string{" 15:04:05", " 15:04", ""} {
		for _, zone := range [...]string{"", "Z07:00", "Z0700", "Z07"} {
			if date, err := time.ParseInLocation("2006-1-2"+clock+zone, text, time.UTC); err == nil {
				return date, zone != "", true
			}
			if clock == "" {
				break
			}
		}
	}
	return time.Time{}, false, false
}

// IsDate reports whether [Cell.Date] reads the cell.
func (c Cell) IsDate() bool {
	_, _, ok := c.Date()
	return ok
}

// looksLikeDate reports whether the cell seems to be a date in any notation.
func (c Cell) looksLikeDate() bool {
	day, _, _ := strings.Cut(c.Text, " ")
	return day != "" && isDigit(day[0]) && (strings.Contains(day, "/") || strings.Count(day, "-") >= 2 || strings.Count(day, ".") == 2)
}

// serialDate returns the cell for a workbook's count of days from its epoch.
func serialDate(epoch time.Time, days float64) Cell {
	const day = 24 * 60 * 60 * 1000
	date := time.UnixMilli(epoch.UnixMilli() + int64(days*day+0.5)).UTC()
	return Cell{Text: strings.TrimSuffix(date.Format("2006-01-02 15:04:05.999"), " 00:00:00")}
}
