package sheet

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// dateSpellings brings the ways of writing a date with the year first to one.
var dateSpellings = strings.NewReplacer(
	" UTC", "Z", " GMT", "Z", "T", " ", "/", "-",
	"年", "-", "月", "-", "日", " ", "년 ", "-", "월 ", "-", "년", "-", "월", "-", "일", " ",
	"A.M.", " AM", "P.M.", " PM", "AM", " AM", "PM", " PM",
)

// Date reads a date with the year first, such as 2024-03-01, 2024/3/1 8:30 PM,
// 2024年3月1日 or 2024-03-01T08:30:15+01:00. Zoned reports whether it has an
// offset from UTC. Without one it is read as UTC, in which every day has 24 hours.
func (c Cell) Date() (date time.Time, zoned, ok bool) {
	const year, shortest = len("2006"), len("2006-1-2")
	if len(c.Text) < shortest || c.Typed || !allDigits(c.Text[:year]) || isDigit(c.Text[year]) {
		return time.Time{}, false, false
	}
	text := c.Text
	if text[year] == '.' { // 2024.03.01, or 2024. 3. 1.
		parts := strings.SplitN(text, ".", 3)
		if len(parts) < 3 {
			return time.Time{}, false, false
		}
		day, clock, _ := strings.Cut(strings.TrimSpace(parts[2]), " ")
		text = parts[0] + "-" + strings.TrimSpace(parts[1]) + "-" + strings.TrimSuffix(day, ".") + " " + clock
	}
	day, clock, _ := strings.Cut(strings.TrimSpace(dateSpellings.Replace(strings.ToUpper(text))), " ")
	clock = strings.ReplaceAll(clock, " ", "")
	if clock == "" {
		date, err := time.Parse("2006-1-2", day)
		return date, false, err == nil
	}
	for _, zone := range [...]string{"", "Z07:00", "Z0700", "Z07"} {
		for _, layout := range [...]string{"15:04:05", "15:04", "3:04:05PM", "3:04PM", "3PM"} {
			if date, err := time.ParseInLocation("2006-1-2 "+layout+zone, day+" "+clock, time.UTC); err == nil {
				return date, zone != "", true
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

// Timestamp returns the whole of a workbook's timestamp that shows only its time
// of day. Any other cell is returned as it is.
func (c Cell) Timestamp() Cell {
	if c.Day == 0 {
		return c
	}
	return Cell{Text: epoch1900.AddDate(0, 0, int(c.Day)).Format(time.DateOnly) + " " + c.Text}
}

// looksLikeDate reports whether the cell seems to be a date in any notation.
func (c Cell) looksLikeDate() bool {
	day, _, _ := strings.Cut(c.Text, " ")
	return day != "" && isDigit(day[0]) && (strings.Contains(day, "/") || strings.Count(day, "-") >= 2 || strings.Count(day, ".") == 2)
}

// A dateSystem is how a workbook counts days.
type dateSystem int

const (
	excel1900 dateSystem = iota // from epoch1900, but with a 29 February 1900
	true1900                    // from epoch1900, as LibreOffice counts
	excel1904
)

var epoch1900 = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)

const msPerDay = 24 * 60 * 60 * 1000

// milliseconds returns the time from epoch1900 to a workbook's date.
func (s dateSystem) milliseconds(days float64) int64 {
	const leapDay1900, daysTo1904 = 60, 1462
	switch {
	case s == excel1904:
		days += daysTo1904
	case s == excel1900 && 1 <= days && days < leapDay1900:
		days++
	}
	return int64(math.Round(days * msPerDay))
}

// date returns the cell for a number that is formatted as a date.
func (s dateSystem) date(days float64) Cell {
	if s == excel1900 && math.Floor(days) == 60 {
		return Cell{Text: "1900-02-29"} // as Excel shows it; there was no such day
	}
	date := time.UnixMilli(epoch1900.UnixMilli() + s.milliseconds(days)).UTC()
	return Cell{Text: strings.TrimSuffix(date.Format("2006-01-02 15:04:05.999"), " 00:00:00")}
}

// clock returns the cell for a number that is formatted as a time.
func (s dateSystem) clock(days float64) Cell {
	// No duration is this long, and no timestamp this early (1927).
	const firstTimestamp, lastTimestamp = 10_000, 2_958_465
	ms, day := int64(math.Round(days*msPerDay)), int64(0)
	if firstTimestamp <= days && days <= lastTimestamp {
		ms = s.milliseconds(days)
		day, ms = ms/msPerDay, ms%msPerDay
	}
	text := fmt.Sprintf("%02d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
	return Cell{Text: strings.TrimSuffix(text, ".000"), Day: int32(day)}
}
