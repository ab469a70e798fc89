package syntax

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type kind int

const (
	operator kind = iota
	number
	name
	label // a quoted name of a state
	opening
	closing
)

type token struct {
	kind kind
	text string
}

// Canonical returns the one spelling of a name that may be typed in several:
// μ₁ and µ1 are both μ1.
func Canonical(name string) string { return strings.Map(canonical, name) }

func canonical(r rune) rune {
	switch {
	case '₀' <= r && r <= '₉':
		return '0' + r - '₀'
	case r == 'µ': // the micro sign
		return 'μ'
	case r == 'ϑ':
		return 'θ'
	}
	return r
}

func startsName(r rune) bool { return r == '_' || unicode.IsLetter(r) }

func continuesName(r rune) bool { return startsName(r) || unicode.IsDigit(canonical(r)) }

// IsName reports whether a formula can refer to something called text.
func IsName(text string) bool {
	tokens, err := scan(text)
	return err == nil && len(tokens) == 1 && tokens[0] == token{name, Canonical(text)}
}

// spellings lists the operators, longest first, and what each stands for.
var spellings = [...][2]string{
	{"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"<>", "!="}, {"&&", "and"}, {"||", "or"},
	{"+", "+"}, {"-", "-"}, {"*", "*"}, {"/", "/"}, {"^", "^"}, {"%", "%"}, {"<", "<"}, {">", ">"}, {"=", "=="},
	{"!", "not"}, {"?", "?"}, {":", ":"}, {",", ","},
	{"−", "-"}, {"–", "-"}, {"‐", "-"}, {"×", "*"}, {"·", "*"}, {"⋅", "*"}, {"∙", "*"}, {"∗", "*"}, {"÷", "/"}, {"∕", "/"},
	{"≤", "<="}, {"⩽", "<="}, {"≥", ">="}, {"⩾", ">="}, {"≠", "!="}, {"¬", "not"},
	{"—", "-"}, {"‑", "-"}, {"∧", wedge}, {"∨", vee},
}

// The signs ∧ and ∨ stay apart from and and or, because between numbers they
// may mean min and max.
const wedge, vee = "&&", "||"

const superscripts, plainScripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-"

// scan splits a formula as it is typed on paper into plain tokens.
func scan(text string) ([]token, error) {
	var tokens []token
	for {
		if text = strings.TrimLeftFunc(text, isBlank); text == "" {
			return tokens, nil
		}
		next, size, err := scanOne(text)
		if err != nil {
			return nil, err
		}
		tokens, text = append(tokens, next...), text[size:]
	}
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

func scanOne(text string) (tokens []token, size int, err error) {
	r, size := utf8.DecodeRuneInString(text)
	span := func(in func(rune) bool) int { return len(text) - len(strings.TrimLeftFunc(text, in)) }
	switch {
	case isDigit(text, 0) || r == '.' && isDigit(text, 1):
		return scanNumber(text)
	case startsName(r):
		size = span(continuesName)
		word := Canonical(text[:size])
		if word == "and" || word == "or" || word == "not" {
			return []token{{operator, word}}, size, nil
		}
		return []token{{name, word}}, size, nil
	case strings.ContainsRune("\"'“‘", r):
		end := strings.IndexAny(text[size:], map[rune]string{'"': `"`, '\'': "'", '“': "”", '‘': "’"}[r])
		if end < 0 {
			return nil, 0, errors.New("a quotation mark is not closed")
		}
		_, last := utf8.DecodeRuneInString(text[size+end:])
		return []token{{label, text[size : size+end]}}, size + end + last, nil
	case strings.ContainsRune(superscripts, r):
		size = span(func(r rune) bool { return strings.ContainsRune(superscripts, r) })
		if text[:size] == "⁺" {
			return nil, 0, meaningless(r)
		}
		var plain []byte
		for _, r := range text[:size] {
			plain = append(plain, plainScripts[utf8.RuneCountInString(superscripts[:strings.IndexRune(superscripts, r)])])
		}
		tokens, err = scan("^(" + string(plain) + ")")
		return tokens, size, err
	case r == '√' && strings.HasPrefix(text[size:], "("):
		return []token{{name, "sqrt"}}, size, nil
	case r == '(' || r == '[':
		return []token{{opening, text[:1]}}, 1, nil
	case r == ')' || r == ']':
		return []token{{closing, text[:1]}}, 1, nil
	}
	if err := mistyped(text); err != nil {
		return nil, 0, err
	}
	for _, s := range spellings {
		if strings.HasPrefix(text, s[0]) {
			return []token{{operator, s[1]}}, len(s[0]), nil
		}
	}
	return nil, 0, meaningless(r)
}

func isDigit(text string, i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }

// signedOperand matches what follows the 7 of 7 % -3.
var signedOperand = regexp.MustCompile(`^\s+%\s+[-+−]\S`)

func scanNumber(text string) (tokens []token, size int, err error) {
	digits := func() {
		for isDigit(text, size) || strings.HasPrefix(text[size:], "_") && isDigit(text, size+1) {
			size++
		}
	}
	digits()
	if strings.HasPrefix(text[size:], ".") && !strings.HasPrefix(text[size:], "..") {
		size++
		digits()
	}
	if rest := text[size:]; strings.HasPrefix(rest, "e") || strings.HasPrefix(rest, "E") {
		for _, sign := range [...]string{"", "+", "-", "−"} {
			if strings.HasPrefix(rest[1:], sign) && isDigit(rest, 1+len(sign)) {
				size += 1 + len(sign)
				digits()
				break
			}
		}
	}
	x, err := strconv.ParseFloat(strings.ReplaceAll(strings.ReplaceAll(text[:size], "_", ""), "−", "-"), 64)
	if err != nil {
		return nil, 0, fmt.Errorf("the number %.30s is too large", text[:size])
	}
	if strings.HasPrefix(text[size:], ",0") && isDigit(text, size+2) {
		return nil, 0, errComma
	}
	// 5% and 5% x begin with a percentage, and 5%2 and 5 % 2 are remainders.
	if after, ok := strings.CutPrefix(strings.TrimLeftFunc(text[size:], isBlank), "%"); ok {
		r, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(after, isBlank))
		if signedOperand.MatchString(text[size:]) {
			return nil, 0, fmt.Errorf("%s %% %c… could be a remainder or a percentage: write mod(%[1]s, %[2]c…), or %[1]s%% with no space before the %%",
				text[:size], r)
		}
		if !continuesName(r) && r != '(' && r != '.' || strings.HasPrefix(text[size:], "% ") {
			x, size = x/100, len(text)-len(after)
		}
	}
	return []token{{number, strconv.FormatFloat(x, 'g', -1, 64)}}, size, nil
}
