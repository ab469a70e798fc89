package operators

import (
	"fmt"
	"strings"
)

// This file holds the parser's error messages.

func (p *parser) unexpected(wanted string) error {
	if p.next.kind == endToken {
		return p.fail(p.next.offset, "expected %s, but the text ends", wanted)
	}
	return p.fail(p.next.offset, "expected %s, found %q", wanted, shorten(p.next.text))
}

func (p *parser) notNumber(word operand) error {
	remedy := "begin it with a row such as mu and end it with a column such as r"
	switch {
	case word.shape.rows == single && word.shape.columns == target:
		remedy = "end it with a column such as g1"
	case word.shape.rows == single:
		remedy = "end it with a column such as r"
	case word.shape.columns == single:
		remedy = "it needs one row such as mu to begin it, and one column to end it"
	}
	return p.fail(word.offset, "%s is %s where a number belongs: %s", p.quote(word), word.shape, remedy)
}

func (p *parser) badSum(sofar shape, part operand) error {
	remedy := ""
	if square := (shape{states, states}); sofar == square && part.shape.isNumber() || sofar.isNumber() && part.shape == square {
		remedy = "; write I for the identity matrix"
	}
	return p.fail(part.offset, "%s is %s and cannot be added to %s%s", p.quote(part), part.shape, sofar, remedy)
}

func (p *parser) badProduct(sofar shape, last, factor operand) error {
	switch {
	case last.shape.isColumn():
		return p.fail(last.offset, "%s is a column where a matrix belongs: a column ends a word", p.quote(last))
	case factor.shape.rows == single:
		return p.fail(factor.offset, "%s is a row where a matrix belongs: a row begins a word", p.quote(factor))
	}
	return p.fail(factor.offset, "%s is %s and cannot follow %s", p.quote(factor), factor.shape, sofar)
}

func (p *parser) quote(x operand) string {
	return shorten(strings.Join(strings.Fields(p.text[x.offset:x.end]), " "))
}

func shorten(s string) string {
	if short := fmt.Sprintf("%.*s", excerpt, s); short != s {
		return short + "..."
	}
	return s
}
