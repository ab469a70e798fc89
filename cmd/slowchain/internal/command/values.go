package command

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/expr"
)

// maxPoints limits a list of values, and the product of all a run's lists.
const maxPoints = 100_000

// A number is held as a fraction, so that a range does not drift.
type number struct {
	*big.Rat
	// rounded says that it is the value of a formula, and not as typed.
	rounded bool
}

func (x number) float() float64 {
	f, _ := x.Float64()
	return f
}

// parseNumber reads a decimal, a percentage, a fraction or a constant formula.
func parseNumber(text string) (number, error) {
	text = strings.TrimSpace(text)
	top, bottom, isFraction := strings.Cut(text, "/")
	if !isFraction {
		bottom = "1"
		if share, ok := strings.CutSuffix(text, "%"); ok {
			top, bottom = share, "100"
		}
	}
	if a, b := parseDecimal(top), parseDecimal(bottom); a != nil && b != nil && b.Sign() != 0 {
		if x := (number{Rat: a.Quo(a, b)}); !math.IsInf(x.float(), 0) {
			return x, nil
		}
	}
	if formula, err := expr.Compile(text); err == nil && !isDate(text) {
		if x, err := formula.Eval(); err == nil {
			return number{shortest(x), true}, nil
		}
	}
	return number{}, fmt.Errorf("%q is not a number", text)
}

// isDate recognizes 2024-03-01 and 1/3/2024, which are formulas only by accident.
func isDate(text string) bool {
	return regexp.MustCompile(`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/]\d\d?[-/]\d{4})$`).MatchString(text)
}

// parseDecimal returns nil unless the text is a finite number. It goes through a
// float64, which bounds the size of the result.
func parseDecimal(text string) *big.Rat {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return nil
	}
	return shortest(x)
}

// shortest returns the shortest decimal that rounds to x, or nil if x is not finite.
func shortest(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return r
}

// split cuts a text at each separator that is outside parentheses.
func split(text string, separator rune) (parts []string) {
	depth, from := 0, 0
	for i, r := range text {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == separator && depth == 0:
			parts, from = append(parts, text[from:i]), i+1
		}
	}
	return append(parts, text[from:])
}

// isList tells a list or a range from one formula, which may be a ? b : c.
func isList(text string) bool {
	return len(split(text, ',')) > 1 || len(split(text, ':')) > len(split(text, '?'))
}

// parseList reads numbers and ranges FROM:TO:STEP, separated by commas.
func parseList(text string) ([]float64, error) {
	var values []float64
	for _, item := range split(text, ',') {
		var parts []number
		for _, part := range split(item, ':') {
			x, err := parseNumber(part)
			if err != nil {
				return nil, err
			}
			parts = append(parts, x)
		}
		if len(parts) == 1 {
			parts = append(parts, parts[0], number{Rat: big.NewRat(1, 1)})
		}
		if len(parts) != 3 {
			return nil, errors.New("a range is FROM:TO:STEP, as in 24:48:0.5, and a time of day is a number, as in 8.5")
		}
		var err error
		if values, err = appendRange(values, parts[0], parts[1], parts[2]); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// stepSlack is the share of a step by which formulas may miss the end of their
// range and still reach it: the rounding of maxPoints steps, with room to spare.
const stepSlack = 1e-9

func appendRange(values []float64, from, to, step number) ([]float64, error) {
	if step.Sign() == 0 {
		return nil, errors.New("the step of a range cannot be 0")
	}
	span := new(big.Rat).Sub(to.Rat, from.Rat)
	steps := number{Rat: new(big.Rat).Quo(span, step.Rat)}
	if whole := math.Round(steps.float()); (from.rounded || to.rounded || step.rounded) && whole > 0 && math.Abs(steps.float()-whole) < stepSlack {
		step.Rat = span.Quo(span, steps.SetFloat64(whole))
	}
	if steps.Sign() < 0 {
		return nil, errors.New("the step leads away from the end of the range")
	}
	if steps.Cmp(big.NewRat(int64(maxPoints-len(values)), 1)) >= 0 {
		return nil, cmdline.RangeError("the limit is " + render.Count(maxPoints, "point") + "; take a longer step")
	}
	// Point k is (a + k b)/c in whole numbers.
	a, b := new(big.Int).Mul(from.Num(), step.Denom()), new(big.Int).Mul(step.Num(), from.Denom())
	c := new(big.Int).Mul(from.Denom(), step.Denom())
	for range new(big.Int).Quo(steps.Num(), steps.Denom()).Int64() + 1 {
		values = append(values, quotient(a, c))
		a.Add(a, b)
	}
	return values, nil
}

// quotient returns a/b, correctly rounded.
func quotient(a, b *big.Int) float64 {
	const exactBits = 53
	if a.BitLen() <= exactBits && b.BitLen() <= exactBits {
		return float64(a.Int64()) / float64(b.Int64())
	}
	return number{Rat: new(big.Rat).SetFrac(a, b)}.float()
}

// parseBytes reads a size such as 8GB or 512MiB.
func parseBytes(text string) (int64, error) {
	upper := strings.ToUpper(strings.TrimSpace(text))
	number := strings.TrimRight(upper, "KMGTIB")
	unit, base := strings.TrimSuffix(upper[len(number):], "B"), 1000.0
	if binary, ok := strings.CutSuffix(unit, "I"); ok {
		unit, base = binary, 1024
	}
	power := map[string]float64{"K": 1, "M": 2, "G": 3, "T": 4}[unit]
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if bytes := x * math.Pow(base, power); err == nil && power > 0 && bytes >= 1 && bytes < 1<<62 {
		return int64(bytes), nil
	}
	return 0, errors.New("give a size with its unit, as in 8GB or 512MiB")
}
