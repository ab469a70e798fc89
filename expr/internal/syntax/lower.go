package syntax

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/operators/chain"
)

// IsConstant reports whether a name stands for a built-in number.
func IsConstant(name string) bool {
	_, ok := constant(name)
	return ok
}

func constant(name string) (float64, bool) {
	switch name {
	case "pi", "π":
		return math.Pi, true
	case "true":
		return 1, true
	}
	return 0, name == "false"
}

// FirstSlot is the first slot that a [Scope] may give to a variable. Those
// before it hold the indices of nested sums.
const FirstSlot = 8

// A Scope gives meaning to the names in a formula. Its names win over the
// built-in ones.
type Scope interface {
	// Value returns what a name stands for, or nil if it is unknown.
	Value(name string) (*graph.Node, error)
	// Table returns the table of that name, or nil.
	Table(name string) (*graph.Symbol, error)
	// Is returns the condition that a variable is in the state with a label,
	// or nil if the variable does not range over named states.
	Is(variable, label string) (*graph.Node, error)
	// Names lists the names, for suggestions.
	Names() []string
}

// Frames is a [Scope] with functions of its own, each of which reads its one
// argument in another scope.
type Frames interface {
	// Frame returns the scope of a function's argument, or nil if it has no such function.
	Frame(function string) Scope
}

// A Fault is a mistake in the text of a formula. Errors from a [Scope] are
// passed on as they are.
type Fault struct {
	Formula string
	Err     error
}

func (f *Fault) Error() string {
	text := []rune(f.Formula)
	if len(text) > 60 {
		text = append(text[:57], '…')
	}
	return fmt.Sprintf("in %q: %v", string(text), f.Err)
}

func (f *Fault) Unwrap() error { return f.Err }

// Lower turns the text of a formula into a node. Independent mistakes are
// returned together.
func Lower(b *graph.Builder, scope Scope, text string) (*graph.Node, []error) {
	return (*Trees)(nil).Lower(b, scope, text)
}

// Lower is the function [Lower].
func (trees *Trees) Lower(b *graph.Builder, scope Scope, text string) (*graph.Node, []error) {
	return trees.lowerText(b, scope, text, (*lowerer).lower)
}

// LowerChoice is [Lower] for a text that is a label, or chooses among labels by
// conditions. The function value gives each label its node, and is called with
// "" for what is no label.
func (trees *Trees) LowerChoice(b *graph.Builder, scope Scope, text string, value func(label string) (*graph.Node, error)) (*graph.Node, []error) {
	var choice func(l *lowerer, tree ast.Node) *graph.Node
	choice = func(l *lowerer, tree ast.Node) *graph.Node {
		if t, ok := tree.(*ast.ConditionalNode); ok {
			return l.If(l.lower(t.Cond), choice(l, t.Exp1), choice(l, t.Exp2))
		}
		if t, ok := tree.(*ast.CallNode); ok && nameOf(t.Callee) == "if" && len(t.Arguments) == 3 {
			return l.If(l.lower(t.Arguments[0]), choice(l, t.Arguments[1]), choice(l, t.Arguments[2]))
		}
		return l.resolved(value(labelOf(tree)))
	}
	return trees.lowerText(b, scope, text, choice)
}

func (trees *Trees) lowerText(b *graph.Builder, scope Scope, text string, lower func(*lowerer, ast.Node) *graph.Node) (*graph.Node, []error) {
	l := &lowerer{Builder: b, scope: scope, text: text, done: map[ast.Node]*graph.Node{}}
	tree, err := trees.parse(text)
	if err != nil {
		l.fault(err)
		return nil, l.errs
	}
	n := lower(l, tree)
	if n.Size > graph.MaxSize {
		l.fault(chain.Limitf("written out in full it passes the limit of %d operations: simplify it or its definitions", graph.MaxSize))
	}
	if b.Err != nil {
		l.errs = append(l.errs, b.Err)
	}
	return n, l.errs
}

type lowerer struct {
	*graph.Builder
	scope   Scope
	text    string
	indices []*graph.Node // of the enclosing sums
	done    map[ast.Node]*graph.Node
	errs    []error
}

// fault notes a mistake, and returns a stand-in so that others can be found.
func (l *lowerer) fault(err error) *graph.Node {
	return l.resolved(nil, &Fault{l.text, err})
}

func (l *lowerer) faultf(format string, args ...any) *graph.Node {
	return l.fault(fmt.Errorf(format, args...))
}

func (l *lowerer) resolved(n *graph.Node, err error) *graph.Node {
	if err == nil {
		return n
	}
	l.errs = append(l.errs, err)
	return l.Const(1)
}

func (l *lowerer) lower(tree ast.Node) *graph.Node {
	const enough = 20
	if len(l.errs) > enough || l.Err != nil {
		return l.Const(1)
	}
	switch t := tree.(type) {
	case *ast.FloatNode:
		return l.Const(t.Value)
	case *ast.IdentifierNode:
		return l.name(nameOf(t))
	case *ast.UnaryNode:
		x := l.lower(t.Node)
		switch t.Operator {
		case "-":
			return l.Unary(graph.Neg, x)
		case "!":
			return l.not(x)
		}
		return x
	case *ast.BinaryNode:
		return l.binary(t)
	case *ast.ConditionalNode:
		return l.If(l.lower(t.Cond), l.lower(t.Exp1), l.lower(t.Exp2))
	case *ast.CallNode:
		return l.call(nameOf(t.Callee), t.Arguments)
	case *ast.ArrayNode:
		if len(t.Nodes) == 1 {
			return l.lower(t.Nodes[0])
		}
	case *ast.StringNode:
		return l.faultf("a name in quotation marks can only be compared with a named state, as in state == %q", t.Value)
	}
	return l.fault(errors.New("a list is not a number: check the brackets and commas"))
}

// operand lowers a tree once, though a < b < c refers to b twice.
func (l *lowerer) operand(tree ast.Node) *graph.Node {
	n, ok := l.done[tree]
	if !ok {
		n = l.lower(tree)
		l.done[tree] = n
	}
	return n
}

// nameOf returns the name that a tree consists of, or "".
func nameOf(tree ast.Node) string {
	if id, ok := tree.(*ast.IdentifierNode); ok {
		return strings.TrimPrefix(id.Value, prefix)
	}
	return ""
}

// labelOf returns the name, quoted text or number that a tree consists of, or "".
func labelOf(tree ast.Node) string {
	switch t := tree.(type) {
	case *ast.StringNode:
		return t.Value
	case *ast.FloatNode:
		return strconv.FormatFloat(t.Value, 'f', -1, 64)
	}
	return nameOf(tree)
}

// own returns the meaning that a sum or the scope gives to a name, or nil.
func (l *lowerer) own(name string) *graph.Node {
	for _, index := range slices.Backward(l.indices) {
		if index.Symbol.Name == name {
			return index
		}
	}
	return l.resolved(l.scope.Value(name))
}

func (l *lowerer) name(name string) *graph.Node {
	if n := l.own(name); n != nil {
		return n
	}
	if x, ok := constant(name); ok {
		return l.Const(x)
	}
	switch name {
	case "e":
		return l.faultf("unknown name \"e\": write exp(1) for Euler's number")
	case "rest":
		return l.faultf("rest must stand alone, as a whole entry of a matrix or of initial, or a whole prob")
	}
	if table, err := l.scope.Table(name); table != nil || err != nil {
		return l.faultf("%s is a table: write %[1]s(t) to look it up", name)
	}
	if isFunction(name) && !slices.Contains(l.scope.Names(), transliterate(name)) {
		return l.faultf("%s is a function: write %[1]s(…), or declare a parameter of that name", name)
	}
	return l.faultf("unknown name %q%s", name, adviseName(name, l.scope.Names()))
}

func (l *lowerer) not(x *graph.Node) *graph.Node { return l.Binary(graph.Equal, x, l.Const(0)) }

func (l *lowerer) or(x, y *graph.Node) *graph.Node { return l.If(x, l.Const(1), l.Truth(y)) }

func (l *lowerer) binary(t *ast.BinaryNode) *graph.Node {
	switch t.Operator {
	case "==":
		return l.equal(t.Left, t.Right)
	case "!=":
		equal := l.equal(t.Left, t.Right)
		if equal.Op == graph.Equal {
			return l.Binary(graph.NotEqual, equal.A, equal.B)
		}
		return l.not(equal)
	case "in":
		return l.member(t.Left, t.Right)
	case "^":
		if nameOf(t.Left) == "e" && l.own("e") == nil {
			return l.Unary(graph.Exp, l.lower(t.Right))
		}
	}
	x, y := l.operand(t.Left), l.operand(t.Right)
	switch t.Operator {
	case "+":
		return l.flushRoundoff(t, l.Add(x, y))
	case "-":
		if power := exponent(t.Right); x.Is(1) && y.Op == graph.Const && power != nil && l.isBuiltIn("exp") {
			return l.Unary(graph.Neg, l.Unary(graph.Expm1, l.operand(power))) // y has lost the digits
		}
		return l.flushRoundoff(t, l.Sub(x, y))
	case "*":
		return l.Mul(x, y)
	case "/":
		return l.Div(x, y)
	case "%":
		return l.Binary(graph.Mod, x, y)
	case "^":
		return l.Binary(graph.Pow, x, y)
	case "<":
		return l.Binary(graph.Less, x, y)
	case ">":
		return l.Binary(graph.Less, y, x)
	case "<=":
		return l.Binary(graph.LessEq, x, y)
	case ">=":
		return l.Binary(graph.LessEq, y, x)
	case wedge, vee: // expr-lang also joins a chain of comparisons with the first
		if l.Truth(x) != x || l.Truth(y) != y {
			return l.faultf("∧ and ∨ join conditions: between numbers write min(a, b) or max(a, b)")
		}
	}
	switch t.Operator {
	case "and", wedge:
		return l.If(x, l.Truth(y), l.Const(0))
	case "or", vee:
		return l.or(x, y)
	}
	return l.faultf("%s is not an operator", t.Operator)
}

// exponent returns x if the tree is exp(x), and otherwise nil.
func exponent(tree ast.Node) ast.Node {
	if call, ok := tree.(*ast.CallNode); ok && nameOf(call.Callee) == "exp" && len(call.Arguments) == 1 {
		return call.Arguments[0]
	}
	return nil
}

func (l *lowerer) isBuiltIn(function string) bool {
	table, err := l.scope.Table(function)
	return table == nil && err == nil
}

// member returns the condition that a value is in a list.
func (l *lowerer) member(value, tree ast.Node) *graph.Node {
	list, ok := tree.(*ast.ArrayNode)
	if !ok {
		return l.faultf("in takes a list, as in n in [1, 2, 3]")
	}
	found := l.Const(0)
	for _, item := range list.Nodes {
		found = l.or(found, l.equal(value, item))
	}
	if _, numeric := l.done[value]; numeric && len(list.Nodes) == 2 {
		return l.faultf("[a, b] may be an interval or two values: write a <= x <= b, or x == a or x == b")
	}
	return found
}

// flushRoundoff returns 0 for a constant sum such as 1 - 0.7 - 0.3, whose
// roundoff would otherwise open a path between two states.
func (l *lowerer) flushRoundoff(tree *ast.BinaryNode, sum *graph.Node) *graph.Node {
	if left := l.done[tree.Left]; sum.Op == graph.Const && math.Abs(sum.Value) < 1e-6*math.Abs(left.Value) &&
		math.Abs(sum.Value) <= graph.Roundoff*l.magnitude(tree) {
		return l.Const(0)
	}
	return sum
}

// magnitude adds up the absolute values of the terms of a constant sum.
func (l *lowerer) magnitude(tree ast.Node) float64 {
	if t, ok := tree.(*ast.BinaryNode); ok && (t.Operator == "+" || t.Operator == "-") {
		return l.magnitude(t.Left) + l.magnitude(t.Right)
	}
	return math.Abs(l.done[tree].Value)
}

// equal compares two numbers, or a named state with one of its names.
func (l *lowerer) equal(left, right ast.Node) *graph.Node {
	for _, side := range [2][2]ast.Node{{left, right}, {right, left}} {
		if variable, label := nameOf(side[0]), labelOf(side[1]); variable != "" && label != "" {
			if n, err := l.scope.Is(variable, label); err != nil {
				return l.fault(err)
			} else if n != nil {
				return n
			}
		}
	}
	return l.Binary(graph.Equal, l.operand(left), l.operand(right))
}
