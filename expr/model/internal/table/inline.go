package table

import (
	"errors"
	"math"
	"strings"

	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// A Constant evaluates a formula of the model's parameters.
type Constant func(spec.Text) (float64, error)

// Inline returns a table whose x and y are lists in the model.
func Inline(s spec.Table, constant Constant) (*Table, error) {
	dates, err := newCalendar(s)
	if err != nil {
		return nil, err
	}
	e := evaluator{constant: constant}
	period := e.period(s)
	var points []point
	for i := 0; i < len(s.X) && !e.errs.Full(); i++ {
		points = append(points, point{e.key(s.X[i], dates), e.number(s.Y[i]), s.X[i].Line})
	}
	if e.errs.Add(checkClock(s, sheet.Cell{Text: s.X[len(s.X)-1].Value}, period)); len(e.errs) > 0 {
		return nil, e.errs.Err()
	}
	sortPoints(points)
	return build(s, s.X[0].File, points, period)
}

// An evaluator reads the numbers that a model gives a table, and gathers the faults.
type evaluator struct {
	constant Constant
	errs     source.Errors
}

func (e *evaluator) number(t spec.Text) float64 {
	// Anything else is left to constant, for which (1) is not negative.
	if v, ok := (sheet.Cell{Text: t.Value}).Number('.'); ok && strings.Trim(t.Value, "0123456789.eE+-% ") == "" {
		return v
	}
	v, err := e.constant(t)
	if !e.errs.Add(err) && (math.IsNaN(v) || math.IsInf(v, 0)) {
		e.errs.Addf(t.Pos, "%s is %v, and a table needs finite numbers", source.Clip(t.Value), v)
	}
	return v
}

func (e *evaluator) hours(t spec.Text) float64 {
	if v, ok := (sheet.Cell{Text: t.Value}).Hours(); ok {
		return v
	}
	return e.number(t)
}

func (e *evaluator) key(t spec.Text, dates calendar) float64 {
	cell := sheet.Cell{Text: t.Value}
	if !dates.claims(cell) {
		return e.hours(t)
	}
	v, err := dates.elapsed(cell)
	if err != nil && !errors.Is(e.errs.Err(), errNoOrigin) {
		e.errs.Addf(t.Pos, "%w", err)
	}
	return v
}

// period returns 0 if there is none.
func (e *evaluator) period(s spec.Table) float64 {
	if !s.Period.Given() {
		return 0
	}
	period := e.hours(s.Period)
	if period <= 0 && len(e.errs) == 0 {
		e.errs.Addf(s.Period.Pos, "the period is %g, and must be positive", period)
	}
	return period
}

// checkClock refuses an x such as 08:30, which is in hours, if the period is a
// day in minutes or in seconds.
func checkClock(s spec.Table, x sheet.Cell, period float64) error {
	if hours, ok := x.Hours(); ok && hours <= 24 && (period == 24*60 || period == 24*3600) {
		return s.Period.Errorf("times such as %s are read as hours, so a day is period: 24; call the table as %s(t/%g)", x.Text, s.Name.Value, period/24)
	}
	return nil
}
