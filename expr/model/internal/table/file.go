package table

import (
	"slices"
	"sync"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/sheet"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// A File is a table's file, read as far as it can be without the model's
// parameters. It is safe for concurrent use.
type File struct {
	// Warnings lists what was read in one of two possible ways.
	Warnings []string

	spec    spec.Table
	dates   calendar
	layout  layout // its body is nil once data is set
	filters []filter
	data    *data // set if no filter is a formula

	mu   sync.Mutex
	last *graph.Symbol
	args []float64 // the period and the filters' numbers, as last was made for
}

// Read reads the file of the table that s describes.
func Read(s spec.Table, dir source.Dir) (*File, error) {
	dates, err := newCalendar(s)
	if err != nil {
		return nil, err
	}
	saved, err := dir.Read(s.File.Value, source.MaxDataSize)
	if err != nil {
		return nil, s.File.Errorf("the table %s: %w", s.Name.Value, err)
	}
	sheets, err := sheet.Parse(dir.Join(s.File.Value), saved)
	if err != nil {
		return nil, err
	}
	l, err := chooseSheet(s, sheets)
	if err != nil {
		return nil, err
	}
	if l = l.dataRows(); len(l.body) == 0 {
		return nil, s.File.Errorf("%s has no rows of numbers in columns %s and %s", l.File, l.column(l.x()), l.column(l.values[0]))
	}
	f := &File{spec: s, dates: dates, layout: l}
	if l.warning != nil {
		f.Warnings = append(f.Warnings, l.warning.Error())
	}
	if f.filters, err = l.newFilters(s); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(f.filters, filter.isFormula) {
		f.data, err = f.extract(f.filters)
		f.layout = layout{}
	}
	return f, err
}

// Symbol returns the table as formulas call it. Its period and the formulas
// under where are evaluated by constant.
func (f *File) Symbol(name string, constant Constant) (*graph.Symbol, error) {
	e := evaluator{constant: constant}
	period := e.period(f.spec)
	args, filters := []float64{period}, slices.Clone(f.filters)
	for i, c := range filters {
		if c.isFormula() {
			filters[i].number = e.number(c.Value)
			args = append(args, filters[i].number)
		}
	}
	if len(e.errs) > 0 {
		return nil, e.errs.Err()
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if slices.Equal(args, f.args) {
		return f.last, nil
	}
	d := f.data
	if d == nil {
		var err error
		if d, err = f.extract(filters); err != nil {
			return nil, err
		}
	}
	symbol, err := d.symbol(f.spec, name, period)
	if err == nil {
		f.last, f.args = symbol, args
	}
	return symbol, err
}

// extract reads the numbers in the rows that pass the filters.
func (f *File) extract(filters []filter) (*data, error) {
	l, err := f.layout.filter(filters)
	if err != nil {
		return nil, err
	}
	return l.read(f.spec, f.dates)
}
