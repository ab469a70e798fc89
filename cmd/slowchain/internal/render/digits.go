package render

import (
	"math"
	"strconv"
	"strings"
)

// mostDigits is how many significant digits a float64 always holds.
const mostDigits = 15

// Number returns the shortest text that reads back as x.
func Number(x float64) string {
	if size := math.Abs(x); x == 0 || size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x+0, 'f', -1, 64) // adding 0 turns -0 into 0
	}
	return scientific(x, 0)
}

// scientific writes x as in 1.5e-7, in the fewest digits if digits is 0.
func scientific(x float64, digits int) string {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	exponent, err := strconv.Atoi(power)
	if err != nil {
		return strings.TrimPrefix(mantissa, "+") // NaN or an infinity
	}
	return mantissa + "e" + strconv.Itoa(exponent)
}

// leading returns the power of ten of the first digit of x.
func leading(x float64) int {
	_, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	return exponent
}

// significant rounds x to a number of digits, and keeps the zeros among them.
func significant(x float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	first := leading(rounded)
	switch {
	case x == 0:
		return "0"
	case first < -4 || first >= max(digits, 6):
		return scientific(x, digits)
	}
	return strconv.FormatFloat(rounded, 'f', max(digits-1-first, 0), 64)
}

// brief rounds x to at most six digits.
func brief(x float64) string {
	rounded, _ := strconv.ParseFloat(scientific(x, 6), 64)
	return Number(rounded)
}

// lastPlace returns the power of ten of the last digit worth showing in a
// value: the first digit of its error.
func lastPlace(value, err float64) int {
	finest := leading(value) - mostDigits + 1
	if err == 0 {
		return finest
	}
	return max(leading(err), finest)
}

// toPlace rounds x to the digit worth 10^place, but shows at least two digits.
func toPlace(x float64, place int) string {
	return significant(x, min(max(leading(x)-place+1, 2), mostDigits))
}

// beside is toPlace for a column of numbers, which takes its notation from the
// largest of them.
func beside(x float64, place int, largest float64) string {
	if leading(largest) >= -4 && place <= leading(x) && leading(x) < -4 {
		return strconv.FormatFloat(x, 'f', -place, 64)
	}
	return toPlace(x, place)
}

// matched writes a value in the digits that its error leaves a meaning to.
func matched(value, err float64) string { return toPlace(value, lastPlace(value, err)) }

// bound writes an error in two digits, rounded up so that it is never understated.
func bound(err float64) string {
	if err == 0 {
		return "0"
	}
	rounded, _ := strconv.ParseFloat(scientific(err, 2), 64)
	if math.IsInf(rounded, 1) {
		return scientific(err, 2)
	}
	if rounded < err {
		rounded += math.Pow10(leading(rounded) - 1)
	}
	if rounded < 0.01 {
		return scientific(rounded, 2)
	}
	return significant(rounded, 2)
}

// PlusMinus writes a value with its error, as in "1.59426 ± 2.1e-5".
func PlusMinus(value, err float64) string { return matched(value, err) + " ± " + bound(err) }

// Change writes a difference with its sign, in two digits.
func Change(x float64) string { return signed(significant(x, 2)) }

func signed(number string) string {
	if number == "0" || strings.HasPrefix(number, "-") {
		return number
	}
	return "+" + number
}

// grouped writes a whole number as in "2,001".
func grouped(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count writes a number of things, as in "2,001 states".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}
