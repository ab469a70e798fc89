package table

import (
	"errors"
	"fmt"
	"time"

	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// A calendar puts dates on the model's clock. The zero calendar has no origin.
type calendar struct {
	origin time.Time
	zoned  bool
	unit   time.Duration
}

const dateForm = "with the year first, as in 2024-03-01 or 2024-03-01 08:30"

// errNoOrigin holds for every row, so it is reported once.
var errNoOrigin = errors.New("give the table the date of time 0 and the unit of time")

func newCalendar(s spec.Table) (calendar, error) {
	if !s.Origin.Given() {
		return calendar{}, nil
	}
	origin, zoned, ok := sheet.Cell{Text: s.Origin.Value}.Date()
	if !ok {
		return calendar{}, s.Origin.Errorf("the origin %q is not a date %s", source.Clip(s.Origin.Value), dateForm)
	}
	return calendar{origin, zoned, s.Unit}, nil
}

// claims reports whether an x is for the calendar to read or to refuse.
func (c calendar) claims(x sheet.Cell) bool { return c.unit != 0 || x.IsDate() }

// elapsed returns the time from the origin to a date, in units.
func (c calendar) elapsed(x sheet.Cell) (float64, error) {
	date, zoned, ok := x.Date()
	switch {
	case !ok:
		return 0, fmt.Errorf("%q is not a date %s; write it so, or keep the dates in an xlsx file", source.Clip(x.Text), dateForm)
	case c.unit == 0:
		return 0, fmt.Errorf("%q is a date; %w, as in origin: %s, unit: hour", x.Text, errNoOrigin, date.Format(time.DateOnly))
	case zoned != c.zoned:
		return 0, errors.New("of the dates and the origin, only some have an offset from UTC, such as Z or +01:00; give it to all or to none")
	}
	// A Duration would end at 292 years.
	seconds := float64(date.Unix()-c.origin.Unix()) + float64(date.Nanosecond()-c.origin.Nanosecond())/1e9
	return seconds / c.unit.Seconds(), nil
}
