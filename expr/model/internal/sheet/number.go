package sheet

import (
	"math"
	"strconv"
	"strings"
)

// Number reads the cell with the given decimal mark, '.' or ','. It allows
// grouped digits, a percent or currency sign, and an accountant's parentheses.
func (c Cell) Number(mark byte) (float64, bool) {
	if c.Typed {
		return parseDecimal(c.Text)
	}
	if mark == '.' {
		if v, ok := parseDecimal(c.Text); ok {
			return v, true
		}
	}
	sign, digits, exponent, shift := dissect(c.Text)
	whole, fraction, _ := strings.Cut(digits, string(mark))
	whole, ok := ungroup(whole)
	if !ok || whole+fraction == "" || !allDigits(fraction) {
		return 0, false
	}
	if exponent != "" {
		e, err := strconv.ParseInt(exponent[1:], 10, 16)
		if err != nil {
			return 0, false
		}
		shift += int(e)
	}
	// Shifting the exponent makes 7% the very number that 0.07 is.
	return parseDecimal(sign + whole + "." + fraction + "e" + strconv.Itoa(shift))
}

// Numeric reports whether the cell is a number, a fraction or a time of day.
func (c Cell) Numeric() bool {
	if !strings.ContainsAny(c.Text, "0123456789") {
		return false
	}
	if _, ok := c.Number('.'); ok {
		return true
	}
	_, comma := c.Number(',')
	_, fraction := c.fraction()
	_, clock := c.Hours()
	return comma || fraction || clock
}

// Value is Number, but also reads a fraction such as 1/3.
func (c Cell) Value(mark byte) (float64, bool) {
	if v, ok := c.Number(mark); ok {
		return v, true
	}
	return c.fraction()
}

func (c Cell) fraction() (float64, bool) {
	above, below, _ := strings.Cut(c.Text, "/")
	p, okP := parseDecimal(strings.TrimSpace(above))
	q, okQ := parseDecimal(strings.TrimSpace(below))
	return p / q, okP && okQ && q >= 1
}

// Hours reads a time of day such as 08:30, 8:30:15 or 8:30 PM, in hours.
func (c Cell) Hours() (float64, bool) {
	text := strings.ReplaceAll(strings.ToLower(c.Text), ".m.", "m")
	text, am := strings.CutSuffix(text, "am")
	text, pm := strings.CutSuffix(text, "pm")
	parts := strings.Split(strings.TrimSpace(text), ":")
	if len(parts) > 3 || len(parts) == 1 && !am && !pm {
		return 0, false
	}
	var hms [3]float64
	for i, part := range parts {
		whole, _, _ := strings.Cut(part, ".")
		v, ok := parseDecimal(part)
		if !ok || !allDigits(whole) || i < 2 && whole != part || i > 0 && (len(whole) != 2 || v >= 60) {
			return 0, false
		}
		hms[i] = v
	}
	if am || pm {
		if hms[0] > 12 {
			return 0, false
		}
		if hms[0] = math.Mod(hms[0], 12); pm {
			hms[0] += 12
		}
	}
	return (3600*hms[0] + 60*hms[1] + hms[2]) / 3600, true
}

// parseDecimal is strconv.ParseFloat without NaN, Inf, hexadecimal and underscores.
func parseDecimal(text string) (float64, bool) {
	for i := range len(text) {
		if c := text[i]; !isDigit(c) && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil
}

// dissect strips what surrounds the digits of a number. The exponent keeps its
// letter, and shift is the power of ten that a percent sign stands for.
func dissect(text string) (sign, digits, exponent string, shift int) {
	const currency = "$€£¥₹ "
	if inner, ok := strings.CutPrefix(text, `="`); ok { // two ways to keep a cell text
		text = strings.TrimSuffix(inner, `"`)
	}
	text = strings.TrimPrefix(text, "'")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "−", "-"), "–", "-")
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		text = "-" + text[1:len(text)-1]
	}
	text = strings.Trim(text, currency)
	if rest, ok := strings.CutSuffix(text, "%"); ok {
		text, shift = rest, -2
	} else if rest, ok := strings.CutSuffix(text, "‰"); ok {
		text, shift = rest, -3
	}
	if text != "" && (text[0] == '-' || text[0] == '+') {
		sign, text = text[:1], text[1:]
	}
	text = strings.Trim(text, currency)
	if i := strings.IndexAny(text, "eEdD"); i >= 0 { // Fortran writes 1.5D-3
		text, exponent = text[:i], text[i:]
	}
	return sign, text, exponent, shift
}

// ungroup removes the separators from 1,234,567, 1 234 567 or 12,34,567.
func ungroup(whole string) (string, bool) {
	whole = strings.ReplaceAll(whole, "’", "'")
	i := strings.IndexAny(whole, ",.' ")
	if i < 0 {
		return whole, allDigits(whole)
	}
	groups := strings.Split(whole, whole[i:i+1])
	for k, g := range groups[1:] {
		if lakh := len(g) == 2 && k < len(groups)-2 && whole[i] == ','; len(g) != 3 && !lakh {
			return "", false
		}
	}
	joined := strings.Join(groups, "")
	return joined, 1 <= i && i <= 3 && whole[0] != '0' && allDigits(joined)
}

func isDigit(c byte) bool     { return '0' <= c && c <= '9' }
func allDigits(s string) bool { return strings.Trim(s, "0123456789") == "" }
