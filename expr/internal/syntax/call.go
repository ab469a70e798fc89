package syntax

import (
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/suggest"
)

// A function is a built-in. Its op is Const if it is written with others.
type function struct {
	name, parameters string
	op               graph.Op
}

var functions = [...]function{
	{"exp", "x", graph.Exp}, {"expm1", "x", graph.Expm1}, {"log", "x", graph.Log}, {"ln", "x", graph.Log},
	{"log2", "x", graph.Const}, {"log10", "x", graph.Const}, {"sqrt", "x", graph.Sqrt}, {"pow", "x, p", graph.Pow},
	{"sin", "x", graph.Sin}, {"cos", "x", graph.Cos}, {"tan", "x", graph.Tan},
	{"asin", "x", graph.Asin}, {"acos", "x", graph.Acos}, {"atan", "x", graph.Atan},
	{"sinh", "x", graph.Sinh}, {"cosh", "x", graph.Cosh}, {"tanh", "x", graph.Tanh},
	{"erf", "x", graph.Erf}, {"logistic", "x", graph.Logistic},
	{"abs", "x", graph.Abs}, {"min", "a, b, …", graph.Min}, {"max", "a, b, …", graph.Max},
	{"floor", "x", graph.Floor}, {"ceil", "x", graph.Ceil}, {"round", "x", graph.Const}, {"mod", "x, y", graph.Mod},
	{"gamma", "x", graph.Gamma}, {"lgamma", "x", graph.Lgamma}, {"factorial", "n", graph.Const},
	{"choose", "n, k", graph.Choose}, {"poisson", "k, mean", graph.Poisson}, {"binomial", "k, n, p", graph.Binomial},
	{"normal", "x, mean, sd", graph.Gauss}, {"normal_cdf", "x, mean, sd", graph.Phi},
	{"if", "condition, value, otherwise", graph.If}, {"sum", "k, lo, hi, formula", graph.Sum},
}

func findFunction(name string) int {
	return slices.IndexFunc(functions[:], func(f function) bool { return f.name == name })
}

func isFunction(name string) bool { return findFunction(name) >= 0 }

func (f function) takes(count int) bool {
	if f.op == graph.Min || f.op == graph.Max {
		return count >= 2
	}
	return count == strings.Count(f.parameters, ",")+1
}

func (l *lowerer) call(name string, trees []ast.Node) *graph.Node {
	if n := l.framed(name, trees); n != nil {
		return n
	}
	if table, err := l.scope.Table(name); err != nil {
		return l.resolved(nil, err)
	} else if table != nil {
		return l.lookup(name, table, trees)
	}
	i := findFunction(name)
	if i < 0 {
		return l.unknownFunction(name)
	}
	f := functions[i]
	if !f.takes(len(trees)) {
		return l.faultf("write %s(%s); here it is given %d", name, f.parameters, len(trees))
	}
	if f.op == graph.Sum {
		return l.sum(trees)
	}
	args := make([]*graph.Node, len(trees))
	for i, tree := range trees {
		args[i] = l.operand(tree)
	}
	return l.apply(f, args)
}

// framed returns nil unless the function is one of the scope's [Frames].
func (l *lowerer) framed(name string, trees []ast.Node) *graph.Node {
	frames, ok := l.scope.(Frames)
	if !ok {
		return nil
	}
	outer, inner := l.scope, frames.Frame(name)
	switch {
	case inner == nil:
		return nil
	case len(trees) != 1:
		return l.faultf("write %s(x); here it is given %d", name, len(trees))
	}
	l.scope = inner
	n := l.lower(trees[0])
	l.scope = outer
	return n
}

func (l *lowerer) lookup(name string, table *graph.Symbol, trees []ast.Node) *graph.Node {
	switch {
	case table.Pair != nil && len(trees) == 2:
		return table.Pair(l.Builder, l.lower(trees[0]), l.lower(trees[1]))
	case table.Pair != nil:
		return l.faultf("the table %s takes two arguments, since its x or its y lists columns; here it is given %d", name, len(trees))
	case len(trees) != 1:
		return l.faultf("a table takes one argument: write %s(t), or list two keys under its x", name)
	}
	return l.Lookup(table, l.lower(trees[0]))
}

func (l *lowerer) unknownFunction(name string) *graph.Node {
	if n, _ := l.scope.Value(name); n != nil || IsConstant(name) {
		return l.faultf("%s is not a function: write %[1]s alone for its value, or %[1]s*(…) for a product", name)
	}
	if advice := idiom(name); advice != "" {
		return l.faultf("unknown function %q: %s", name, advice)
	}
	names := l.scope.Names()
	for _, f := range functions {
		names = append(names, f.name)
	}
	return l.faultf("unknown function %q%s", name, suggest.Hint(name, names))
}

func (l *lowerer) apply(f function, args []*graph.Node) *graph.Node {
	x := args[0]
	switch f.name {
	case "log2":
		return l.Div(l.Unary(graph.Log, x), l.Const(math.Ln2))
	case "log10":
		return l.Div(l.Unary(graph.Log, x), l.Const(math.Ln10))
	case "round":
		return l.Unary(graph.Floor, l.Shift(x, 0.5))
	case "factorial":
		return l.Unary(graph.Gamma, l.Shift(x, 1))
	case "if":
		return l.If(x, args[1], args[2])
	case "binomial":
		return l.Binomial(x, args[1], args[2])
	case "normal", "normal_cdf":
		sd := l.Unary(graph.Positive, args[2])
		y := l.Unary(f.op, l.Div(l.Sub(x, args[1]), sd))
		if f.op == graph.Gauss {
			return l.Div(y, sd)
		}
		return y
	}
	if len(args) == 1 {
		return l.Unary(f.op, x)
	}
	for _, y := range args[1:] {
		x = l.Binary(f.op, x, y)
	}
	return x
}

func (l *lowerer) sum(trees []ast.Node) *graph.Node {
	name := nameOf(trees[0])
	if name == "" {
		return l.faultf("a sum begins with the name of its index: write sum(k, lo, hi, formula)")
	}
	if len(l.indices) == FirstSlot {
		return l.faultf("sums are nested deeper than the limit of %d", FirstSlot)
	}
	lo, hi := l.lower(trees[1]), l.lower(trees[2])
	if lo.Varies() || hi.Varies() {
		return l.faultf("the range of a sum cannot depend on time: fix the range and write if(%s <= limit, term, 0)", name)
	}
	index := graph.NewVar(name, len(l.indices))
	l.indices = append(l.indices, index)
	term := l.lower(trees[3])
	l.indices = l.indices[:len(l.indices)-1]
	return l.Sum(index, lo, hi, term)
}
