package model

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/table"
)

// tables holds those that are loaded, by name, and nil for one at fault.
type tables map[string]*graph.Symbol

// findTable returns the index of a table in the file, or -1.
func (c *compiler) findTable(name string) int {
	return slices.IndexFunc(c.file.Tables, func(t spec.Table) bool { return syntax.Canonical(t.Name.Value) == name })
}

// Table implements [syntax.Scope].
func (c *compiler) Table(name string) (*graph.Symbol, error) {
	symbol, loaded := c.tables[name]
	if !loaded {
		i := c.findTable(name)
		if i < 0 {
			return nil, nil
		}
		symbol = c.loadTable(name, c.file.Tables[i])
		c.tables[name] = symbol
	}
	if symbol == nil {
		return nil, errReported
	}
	if symbol.Tangent != nil {
		c.parameterNode() // another compiler may have loaded the table
	}
	return symbol, nil
}

func (c *compiler) loadTable(name string, given spec.Table) (symbol *graph.Symbol) {
	// Loading is a definition, so that a table that rests on itself is caught.
	if c.loading[name] == nil {
		c.loading[name] = &definition{name: given.Name, lower: func() *graph.Node {
			if given.File.Given() {
				symbol = c.tableFromFile(name, given)
				return nil
			}
			values, slopes := c.differentiateValues(given.Y)
			if symbol = c.inlineTable(name, given, values); symbol != nil && slopes != nil {
				if slope := c.inlineTable(name, given, slopes); slope != nil {
					symbol.Tangent = &graph.Tangent{Slope: slope, Variable: c.parameterNode(), At: c.Vars[parameterSlot]}
				}
			}
			return nil
		}}
	}
	c.resolve(c.loading[name])
	return symbol
}

// tableFromFile returns nil if the table is at fault.
func (c *compiler) tableFromFile(name string, given spec.Table) (symbol *graph.Symbol) {
	file, err := c.data.table(given)
	if err == nil {
		c.warnings = append(c.warnings, file.Warnings...)
		symbol, err = file.Symbol(name, c.tableConstant)
	}
	if err != nil {
		c.report(position(given.Name.Pos), err)
		return nil
	}
	return symbol
}

// inlineTable returns the table with the given values, or nil if it is at fault.
func (c *compiler) inlineTable(name string, given spec.Table, values []spec.Text) *graph.Symbol {
	given.Y = values
	t, err := table.Inline(given, c.tableConstant)
	if err != nil {
		c.report(position(given.Name.Pos), err)
		return nil
	}
	return &graph.Symbol{Name: name, Table: t}
}

func (c *compiler) tableConstant(text spec.Text) (float64, error) {
	if x, ok := c.constant(text, "a table"); ok {
		return x, nil
	}
	return 0, errReported
}

// differentiateValues writes as numbers those of a table's inline values that
// depend on the parameter, and the derivatives of all. There are no derivatives
// if none depends on it.
func (c *compiler) differentiateValues(given []spec.Text) (values, slopes []spec.Text) {
	if c.parameter == "" {
		return given, nil
	}
	number := func(n *graph.Node) string {
		x := c.Eval(n)
		if !graph.Finite(x) {
			c.errs.Add(c.Diagnose(n, ""))
			return "0"
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	values, slopes = slices.Clone(given), slices.Clone(given)
	for i, text := range given {
		slopes[i].Value = "0"
		if !strings.ContainsFunc(text.Value, func(r rune) bool { return unicode.IsLetter(r) || r == '_' }) {
			continue
		}
		if n := c.lower(text); n != nil && n.Deps != 0 {
			if slope, err := c.Derivative(n, parameterSlot, false); !c.errs.Add(err) {
				values[i].Value, slopes[i].Value = number(n), number(slope)
			}
		}
	}
	if slices.Equal(values, given) {
		return given, nil
	}
	return values, slopes
}

// parameterNode returns the parameter to differentiate in, and gives it its value.
func (c *compiler) parameterNode() *graph.Node { return c.resolve(c.definitions[c.parameter]) }
