package syntax

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/suggest"
)

// This file says what to type instead of what is habit on paper or in other
// languages.

const (
	byTable     = "for values by state or by time, declare a table and call it, as in q(n)"
	byCondition = "a condition counts as 1 or 0, so write (a > b)"
	byBranch    = "write if(condition, value, otherwise)"
	byFinite    = "write a large enough number"
)

var errComma = errors.New("a comma or a colon is out of place: write decimals with a point, and large numbers without separators")

// mistyped returns the error for text that begins with a false operator.
func mistyped(text string) error {
	for _, m := range [...][2]string{
		{"//", "write floor(a/b) for whole division"},
		{"=<", "write <="},
		{"=>", "write >="},
		{"===", "write =="},
		{"~=", "write !="},
		{"/=", "write !="},
		{"..", "write lo <= n <= hi in a condition, and sum(k, lo, hi, formula) for a sum"},
	} {
		if strings.HasPrefix(text, m[0]) {
			return fmt.Errorf("%s is not an operator: %s", m[0], m[1])
		}
	}
	return nil
}

// meaningless returns the error for a character that is not in the language.
func meaningless(r rune) error {
	for _, m := range [...][2]string{
		{"|", "write abs(x) for |x|, and a or b for either"},
		{"&", "write a and b"},
		{"√", "write sqrt(x)"},
		{"{}", "group with ( ), and list with [ ]"},
		{";", "separate arguments with commas, and write decimals with a point"},
		{"∞", byFinite},
		{"⁺₊", "write max(x, 0) for the positive part"},
		{"⌊⌋", "write floor(x)"},
		{"⌈⌉", "write ceil(x)"},
		{"∈", "write n in [1, 2, 3], or lo <= n <= hi"},
		{"∑", "write sum(k, lo, hi, formula)"},
		{"𝟙", byCondition},
		{"½⅓⅔¼¾", "write a fraction as 1/2"},
		{"°", "angles are in radians, so write x*pi/180"},
		{"$€£¥", "leave units out"},
		{".", "write a number with its digits, and a function without a prefix, as in 0.5*exp(x)"},
		{`\`, "write plain text, such as mu*a/b, and not LaTeX"},
	} {
		if strings.ContainsRune(m[0], r) {
			return fmt.Errorf("%q has no meaning here: %s", string(r), m[1])
		}
	}
	if '！' <= r && r <= '～' {
		return fmt.Errorf("%q is a full-width character: write %c", string(r), r-'！'+'!')
	}
	return fmt.Errorf("%q has no meaning here", string(r))
}

func missingOperator(last, next token) error {
	for _, t := range [...]token{last, next} {
		if t.kind != name {
			continue
		}
		switch word := strings.ToLower(t.text); word {
		case "if", "then", "else":
			return errors.New("a condition is written if(condition, value, otherwise)")
		case "and", "or", "not":
			return fmt.Errorf("write %s in lower case", word)
		case "mod", "div":
			return errors.New("write mod(a, b) for a remainder, and floor(a/b) for whole division")
		}
	}
	switch {
	case last.kind == name && isFunction(last.text):
		return fmt.Errorf("an operator or a bracket is missing: write %s(…) for the function, or %s*%s", last.text, last.text, next.text)
	case last.kind != number && next.text == "[":
		return errors.New("there is no indexing: write * for a product; " + byTable)
	case last.kind == number && next.kind == number:
		return errors.New("two numbers stand side by side: write a large number without separators, and * for a product")
	case last.kind == closing:
		return fmt.Errorf("an operator is missing between %s and %s: write * for a product, and sin(x)^2 for sin²(x)", last.text, next.text)
	}
	return fmt.Errorf("an operator is missing between %s and %s: write %[1]s*%[2]s for a product", last.text, next.text)
}

// idiom says how to write a function that other languages have, or returns "".
func idiom(function string) string {
	for _, m := range [...][2]string{
		{"sign sgn", "write (x > 0) - (x < 0)"},
		{"step heaviside i ind indicator", byCondition},
		{"ifelse iif where piecewise", byBranch},
		{"clamp clip", "write min(max(x, lo), hi)"},
		{"int trunc", "write floor(x)"},
		{"log1p", "write log(1 + x)"},
		{"logit", "write log(p/(1 - p))"},
		{"sigmoid expit plogis", "write logistic(x)"},
		{"erfc", "write 2*normal_cdf(-x*sqrt(2), 0, 1)"},
		{"cot sec csc", "divide 1 by tan(x), cos(x) or sin(x)"},
		{"binom comb combin ncr c", "write choose(n, k)"},
		{"fact", "write factorial(n)"},
		{"dpois", "write poisson(k, mean)"},
		{"dbinom", "write binomial(k, n, p)"},
		{"dnorm", "write normal(x, mean, sd)"},
		{"pnorm φ phi", "write normal_cdf(x, mean, sd), or normal(x, mean, sd) for the density"},
		{"ppois poisson_cdf", "write sum(j, 0, k, poisson(j, mean))"},
		{"pbinom binomial_cdf", "write sum(j, 0, k, binomial(j, n, p))"},
		{"prod product", "write exp(sum(k, lo, hi, log(formula)))"},
		{"rand random", "a formula gives a probability or a rate, and draws nothing at random"},
		{"baseline", "it compares expectations, so it belongs in a result"},
	} {
		if slices.Contains(strings.Fields(m[0]), strings.ToLower(function)) {
			return m[1]
		}
	}
	return ""
}

// adviseName ends the message about an unknown name.
func adviseName(name string, known []string) string {
	if other := transliterate(name); slices.Contains(known, other) {
		return fmt.Sprintf("; did you mean %q?", other)
	}
	if lower := strings.ToLower(name); lower == "inf" || lower == "infinity" {
		return ": " + byFinite
	}
	for i := range name {
		if a, b := name[:i], name[i:]; i < 100 && slices.Contains(known, a) && slices.Contains(known, b) {
			return fmt.Sprintf(": write %s*%s for a product", a, b)
		}
	}
	if hint := suggest.Hint(name, append([]string{"pi", "rest", "true", "false"}, known...)); hint != "" || len(known) == 0 {
		return hint
	}
	return "; the known names are " + suggest.List(known)
}

// transliterate turns a Greek letter into its name and back, or returns "".
func transliterate(name string) string {
	const letters = "α=alpha β=beta γ=gamma δ=delta ε=epsilon η=eta κ=kappa λ=lambda μ=mu ν=nu ρ=rho σ=sigma τ=tau φ=phi ω=omega"
	for pair := range strings.FieldsSeq(letters) {
		switch letter, word, _ := strings.Cut(pair, "="); name {
		case letter:
			return word
		case word:
			return letter
		}
	}
	return ""
}
