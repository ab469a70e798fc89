package operators

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"
)

// Parse reads a sum whose value is a number, and multiplies it out.
//
//	sum     = ["+" | "-"] product {("+" | "-") product}
//	product = power {["*" | "/"] power}
//	power   = (letter | number | "(" sum ")" | "[" sum "]") ["^" integer]
//
// Decimal numbers are exact. Only numbers, beta and alpha can divide or have a
// negative power. Greek letters, subscripts and superscripts may be typed as
// such: β² μ P G² P₁ G r.
//
// The error is a [*SyntaxError] if the text is malformed, multiplies or adds
// things of the wrong shapes, uses a letter that the algebra lacks, or is past
// a limit on size.
func (a Algebra) Parse(text string) (Sum, error) {
	p := parser{algebra: a, text: text, budget: budget{work: baseWork + len(text)}}
	if len(text) > maxText {
		return Sum{}, p.fail(0, "the text is past the limit of %d MiB", maxText>>20)
	}
	p.next = scan(text, 0)
	sum, err := p.sum(0)
	if err == nil && p.next.kind != endToken {
		err = p.unexpected("a letter, + or -")
	}
	if err != nil {
		return Sum{}, err
	}
	return sum.Sum, nil
}

type parser struct {
	algebra Algebra
	text    string
	next    token
	taken   int // where the last token ended
	budget  budget
}

// An operand is a parsed part of the text, from offset up to end.
type operand struct {
	Sum
	shape       shape
	offset, end int
}

func (p *parser) take() token {
	t := p.next
	p.taken = t.offset + len(t.text)
	p.next = scan(p.text, p.taken)
	return t
}

func (p *parser) sum(depth int) (operand, error) {
	whole := operand{offset: p.next.offset}
	total := accumulator{budget: &p.budget}
	for first := true; first || p.atSign(); first = false {
		negative := p.atSign() && p.take().kind == '-'
		part, err := p.product(depth)
		switch {
		case err != nil:
			return operand{}, err
		case depth == 0 && !part.shape.isNumber():
			return operand{}, p.notNumber(part)
		case !first && part.shape != whole.shape:
			return operand{}, p.badSum(whole.shape, part)
		case negative:
			part.Sum = part.Neg()
		}
		whole.shape = part.shape
		for _, t := range part.terms {
			p.budget.spend(t)
			total.add(t)
		}
		if p.budget.err != nil {
			return operand{}, p.fail(part.offset, "%v", p.budget.err)
		}
	}
	whole.Sum = total.sum()
	return whole, nil
}

func (p *parser) atSign() bool { return p.next.kind == '+' || p.next.kind == '-' }

func (p *parser) product(depth int) (operand, error) {
	whole, err := p.power(depth)
	if err != nil {
		return operand{}, err
	}
	for last := whole; ; {
		divide := false
		switch p.next.kind {
		case '*', '/':
			divide = p.take().kind == '/'
		case numberToken:
			if !last.shape.isNumber() {
				return operand{}, p.fail(p.next.offset,
					"a number inside a word: write a derivative as P1, a power as P^2, and a coefficient in front")
			}
		case nameToken, '(', '[':
		default:
			return whole, nil
		}
		factor, err := p.power(depth)
		if err == nil && divide {
			factor.Sum, err = p.invert(factor)
		}
		if err != nil {
			return operand{}, err
		}
		// A column closes a word, so in mu r P the fault is r: nobody means (mu r) P.
		shape, ok := whole.shape.times(factor.shape)
		if !ok || last.shape.isColumn() && factor.shape.rows != single && factor.shape.columns != single {
			return operand{}, p.badProduct(whole.shape, last, factor)
		}
		whole.shape, whole.end, last = shape, factor.end, factor
		if whole.Sum, err = p.multiply(whole.Sum, factor); err != nil {
			return operand{}, err
		}
	}
}

func (p *parser) multiply(s Sum, by operand) (Sum, error) {
	product := multiply(s, by.Sum, &p.budget)
	if p.budget.err != nil {
		return Sum{}, p.fail(by.offset, "%v", p.budget.err)
	}
	return product, nil
}

func (p *parser) invert(x operand) (Sum, error) {
	if !x.shape.isNumber() {
		return Sum{}, p.fail(x.offset, "%s is %s and cannot be inverted; this measure's inverse is the letter %s",
			p.quote(x), x.shape, p.algebra.Inverse().name())
	}
	if len(x.terms) == 0 {
		return Sum{}, p.fail(x.offset, "division by zero")
	}
	t := x.terms[0]
	if len(x.terms) > 1 || t.letters != "" || t.powers[0] != 0 {
		return Sum{}, p.fail(x.offset, "cannot divide by %s: only by a number, beta or alpha", p.quote(x))
	}
	for i := range t.powers {
		t.powers[i] *= -1
	}
	return Sum{[]term{{t.monomial, new(big.Rat).Inv(t.coef)}}}, nil
}

func (p *parser) power(depth int) (operand, error) {
	base, err := p.primary(depth)
	if err != nil || p.next.kind != '^' && p.next.kind != superscriptToken {
		return base, err
	}
	if base.shape.rows != base.shape.columns {
		return operand{}, p.fail(base.offset, "%s is %s and has no powers", p.quote(base), base.shape)
	}
	exponent, err := p.exponent()
	if err == nil && exponent < 0 {
		base.Sum, err = p.invert(base)
	}
	result := one()
	for i := 0; err == nil && i < max(exponent, -exponent); i++ {
		result, err = p.multiply(result, base)
	}
	return operand{result, base.shape, base.offset, p.taken}, err
}

func (p *parser) exponent() (int, error) {
	sign := 1
	if p.next.kind == '^' {
		p.take()
		if p.next.kind == '-' {
			p.take()
			sign = -1
		}
		if p.next.kind != numberToken {
			return 0, p.fail(p.next.offset, "expected a whole number after ^; write a power as P^2 and a derivative as P2")
		}
	}
	t := p.take()
	exponent, err := strconv.Atoi(plainDigits(t.text))
	if err != nil || exponent > maxLetters {
		return 0, p.fail(t.offset, "a power must be a whole number, within the limit of %d", maxLetters)
	}
	return sign * exponent, nil
}

func (p *parser) primary(depth int) (x operand, err error) {
	start := p.next
	switch start.kind {
	case nameToken:
		var l Letter
		l, err = p.letter(p.take())
		x = operand{Sum: l.Sum(), shape: l.Symbol.shape()}
	case numberToken:
		x.Sum, err = p.number(p.take())
	case '(':
		x, err = p.group(depth+1, ')')
	case '[':
		x, err = p.group(depth+1, ']')
	default:
		err = p.unexpected("a letter, a number or (")
	}
	x.offset, x.end = start.offset, p.taken
	return x, err
}

func (p *parser) group(depth int, closer rune) (operand, error) {
	open := p.take()
	if depth > maxDepth {
		return operand{}, p.fail(open.offset, "parentheses nest past the limit of %d", maxDepth)
	}
	inner, err := p.sum(depth)
	switch {
	case err != nil:
		return operand{}, err
	case p.next.kind == endToken:
		return operand{}, p.fail(open.offset, "this %s is never closed", open.text)
	case p.next.kind != closer:
		return operand{}, p.unexpected(string(closer))
	}
	p.take()
	return inner, nil
}

func (p *parser) number(t token) (Sum, error) {
	_, exponent, _ := strings.Cut(strings.ToLower(t.text), "e")
	if len(t.text) > maxDigits || len(strings.TrimLeft(exponent, "+-")) > 3 {
		return Sum{}, p.fail(t.offset, "a number is past the limit of %d digits, or 3 in its exponent", maxDigits)
	}
	x, ok := new(big.Rat).SetString(t.text)
	if !ok {
		return Sum{}, p.fail(t.offset, "%s is not a number", t.text)
	}
	return Number(x), nil
}

func (p *parser) letter(t token) (Letter, error) {
	suffix := strings.TrimLeftFunc(t.text, unicode.IsLetter)
	name := strings.ReplaceAll(strings.TrimSuffix(t.text, suffix), "µ", "μ") // the micro sign
	var l Letter
	for l.Symbol < symbols && name != l.Symbol.name() && name != l.Symbol.greek() {
		l.Symbol++
	}
	switch {
	case name == "eps" || name == "epsilon" || name == "ε":
		return Letter{}, p.fail(t.offset, "leave %s out: the term of order k is written without its ε^k", name)
	case l.Symbol == symbols:
		return Letter{}, p.fail(t.offset, "%s is not a letter (put spaces between letters); for this measure %s",
			shorten(t.text), p.algebra.list())
	case suffix != "":
		order, err := strconv.Atoi(plainDigits(strings.TrimPrefix(suffix, "_")))
		if err != nil || order < 1 || order > maxDerivative {
			return Letter{}, p.fail(t.offset, "%s is not a letter: derivatives count from 1 to the limit of %d",
				shorten(t.text), maxDerivative)
		}
		l.Order = uint8(order)
	}
	if err := p.algebra.admit(l); err != nil {
		return Letter{}, p.fail(t.offset, "%v", err)
	}
	return l, nil
}

func (p *parser) fail(offset int, format string, args ...any) error {
	return newSyntaxError(p.text, offset, fmt.Sprintf(format, args...))
}
