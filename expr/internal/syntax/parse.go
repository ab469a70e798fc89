// Package syntax reads formulas. It rewrites what is typed as on paper into the
// language of expr-lang, parses that, and lowers the tree to a graph.
package syntax

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/slowchain/slowchain/operators/chain"
)

const (
	maxLength = 100_000
	maxDepth  = 200
)

// prefix keeps names apart from the keywords and built-ins of expr-lang.
const prefix = "_"

func parse(text string) (ast.Node, error) {
	if len(text) > maxLength {
		return nil, chain.Limitf("it is longer than the limit of %d characters: move parts of it under define", maxLength)
	}
	tokens, err := scan(text)
	if err != nil {
		return nil, err
	}
	if len(tokens) == 1 && tokens[0].kind == number { // most entries of a large matrix
		x, err := strconv.ParseFloat(tokens[0].text, 64)
		return &ast.FloatNode{Value: x}, err
	}
	if err := checkBrackets(tokens); err != nil {
		return nil, err
	}
	if err := checkNeighbours(tokens); err != nil {
		return nil, err
	}
	if err := checkEqualities(tokens); err != nil {
		return nil, err
	}
	plain, err := rewrite(tokens)
	if err != nil {
		return nil, err
	}
	tree, err := parser.ParseWithConfig(plain, &conf.Config{})
	if err == nil {
		return tree.Node, nil
	}
	if e, ok := errors.AsType[*file.Error](err); ok && strings.Contains(e.Message, "nesting") {
		return nil, errDeep
	}
	if strings.Contains(plain, "?") {
		return nil, errors.New("a condition is written if(c, a, b), or \"c ? a : b\" in quotation marks")
	}
	return nil, errComma
}

var errDeep = chain.Limitf("it is nested deeper than the limit of %d: move parts of it under define", maxDepth)

func checkBrackets(tokens []token) error {
	var open []string
	for _, t := range tokens {
		switch t.kind {
		case opening:
			if open = append(open, t.text); len(open) > maxDepth {
				return errDeep
			}
		case closing:
			if len(open) == 0 || (open[len(open)-1] == "(") != (t.text == ")") {
				return fmt.Errorf("a %s closes nothing: check the brackets", t.text)
			}
			open = open[:len(open)-1]
		}
	}
	if len(open) > 0 {
		return fmt.Errorf("a %s is not closed: check the brackets", open[len(open)-1])
	}
	return nil
}

func (t token) endsValue() bool { return t.kind != operator && t.kind != opening }

func (t token) is(operators ...string) bool {
	for _, op := range operators {
		if t == (token{operator, op}) {
			return true
		}
	}
	return false
}

// checkNeighbours makes sure that values and operators take turns. It turns
// the word in into an operator where it stands for one.
func checkNeighbours(tokens []token) error {
	if len(tokens) == 0 {
		return errors.New("it is empty")
	}
	last := token{kind: opening}
	for i, t := range tokens {
		if last.endsValue() && t == (token{name, "in"}) {
			t.kind = operator
			tokens[i] = t
		}
		startsValue := t.kind != operator && t.kind != closing
		call := last.kind == name && t.text == "("
		switch {
		case last.endsValue() && t.is("not"):
			return errors.New("write factorial(n) for n!, and put not in front of a whole condition, as in not n in [1, 2, 3]")
		case i == 0 && t.is("=="):
			return errors.New("a formula does not begin with =: leave it out")
		case last.is("==") && t.is("not") && i+1 < len(tokens) && tokens[i+1].kind == number:
			return errors.New("write != for unequal")
		case last.text == "(" && t.text == ")":
			return errors.New("the brackets ( ) are empty")
		case last.endsValue() && startsValue && !call:
			return missingOperator(last, t)
		case !last.endsValue() && !startsValue && !t.is("+", "-", "not"):
			return fmt.Errorf("a value is missing before %s", t.text)
		}
		last = t
	}
	if !last.endsValue() {
		return fmt.Errorf("a value is missing after %s", last.text)
	}
	return nil
}

func (t token) compares() bool { return t.is("<", "<=", ">", ">=", "==", "!=", "in") }

// separates reports whether a comparison cannot go on past the token.
func (t token) separates() bool { return t.is("and", "or", wedge, vee, "?", ":", ",") }

// checkEqualities refuses a == b == c, which expr-lang reads as (a == b) == c.
// It reads a < b < c as on paper.
func checkEqualities(tokens []token) error {
	chains := []token{{}} // the last comparison at each depth of brackets
	for _, t := range tokens {
		switch last := &chains[len(chains)-1]; {
		case t.kind == opening:
			chains = append(chains, token{})
		case t.kind == closing:
			chains = chains[:len(chains)-1]
		case t.separates():
			*last = token{}
		case !t.compares():
		case last.compares() && (t.is("==", "!=", "in") || last.is("==", "!=", "in")):
			return fmt.Errorf("only < and > form chains: write a %s b and b %s c", last.text, t.text)
		default:
			*last = t
		}
	}
	return nil
}

// rewrite spells tokens for expr-lang. It brackets what follows not, so that
// not x < 1 negates the comparison.
func rewrite(tokens []token) (string, error) {
	var s strings.Builder
	closeBefore := map[int]int{}
	for i, t := range tokens {
		s.WriteString(strings.Repeat(")", closeBefore[i]))
		switch {
		case t.kind == name:
			s.WriteString(prefix + t.text)
		case t.kind == label:
			s.WriteString(strconv.Quote(strings.ToValidUTF8(t.text, "?")))
		case t.kind == number && !strings.ContainsAny(t.text, ".e"):
			s.WriteString(t.text + ".0")
		case t.is("not"):
			length, err := negatedLength(tokens[i+1:])
			if err != nil {
				return "", err
			}
			closeBefore[i+1+length]++
			s.WriteString("!(")
		default:
			s.WriteString(t.text)
		}
		s.WriteByte(' ')
	}
	s.WriteString(strings.Repeat(")", closeBefore[len(tokens)]))
	return s.String(), nil
}

// negatedLength returns how many of the tokens after not it applies to.
func negatedLength(tokens []token) (length int, err error) {
	var depth, negations int
	var compares, computes bool
	for ; length < len(tokens); length++ {
		t := tokens[length]
		if depth == 0 && (t.kind == closing || t.separates()) {
			break
		}
		switch {
		case t.kind == opening:
			depth++
		case t.kind == closing:
			depth--
		case depth > 0:
		case t.is("not"):
			if negations++; negations > maxDepth {
				return 0, errDeep
			}
		case t.compares():
			compares = true
		case t.kind == operator:
			computes = true
		}
	}
	if computes && !compares {
		return 0, errors.New("it is unclear how far not reaches: write (not a)*b or not (a*b)")
	}
	return length, nil
}
