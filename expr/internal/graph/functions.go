package graph

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/special"
	"github.com/slowchain/slowchain/expr/internal/taylor"
)

// operations gives each operation's name and, for a function of one argument,
// its value and (if it is smooth) its series.
var operations = [numOps]struct {
	name   string
	value  func(float64) float64
	series taylor.Func
}{
	Add: {name: " + "}, Sub: {name: " - "}, Mul: {name: "*"}, Div: {name: "/"}, Pow: {name: "^"},
	Less: {name: " < "}, LessEq: {name: " <= "}, Equal: {name: " == "}, NotEqual: {name: " != "},
	Neg: {name: "-"}, If: {name: "if"}, Sum: {name: "sum"}, Min: {name: "min"}, Max: {name: "max"},
	Mod: {name: "mod"}, Poisson: {name: "poisson"}, Binomial: {name: "binomial"}, Choose: {name: "choose"},
	Polygamma: {name: "polygamma"}, Chain: {name: "product"}, Agree: {name: "slopes"},

	Abs:      {"abs", math.Abs, nil},
	Floor:    {"floor", math.Floor, nil},
	Ceil:     {"ceil", math.Ceil, nil},
	Positive: {"", positive, func(dst, a, _ []float64) { copy(dst, a); dst[0] = positive(a[0]) }},
	Exp:      {"exp", math.Exp, taylor.Exp},
	Expm1:    {"expm1", math.Expm1, taylor.Expm1},
	Log:      {"log", math.Log, taylor.Log},
	Sqrt:     {"sqrt", math.Sqrt, taylor.Sqrt},
	Sin:      {"sin", math.Sin, taylor.Sin},
	Cos:      {"cos", math.Cos, taylor.Cos},
	Tan:      {"tan", math.Tan, taylor.Tan},
	Asin:     {"asin", math.Asin, taylor.Asin},
	Acos:     {"acos", math.Acos, taylor.Acos},
	Atan:     {"atan", math.Atan, taylor.Atan},
	Sinh:     {"sinh", math.Sinh, taylor.Sinh},
	Cosh:     {"cosh", math.Cosh, taylor.Cosh},
	Tanh:     {"tanh", math.Tanh, taylor.Tanh},
	Erf:      {"erf", math.Erf, taylor.Erf},
	Logistic: {"logistic", special.Logistic, taylor.Logistic},
	Gauss:    {"normal", special.Gauss, taylor.Gauss},
	Phi:      {"normal_cdf", special.Phi, taylor.Phi},
	Gamma:    {"gamma", math.Gamma, taylor.Gamma},
	Lgamma:   {"lgamma", special.Lgamma, taylor.Lgamma},
}

// Series returns the Taylor kernel of a smooth function of one argument.
func (op Op) Series() taylor.Func { return operations[op].series }

// Apply returns the node's value, given those of its arguments. It does not
// cover constants, variables and sums.
func (n *Node) Apply(a, b, c float64) float64 {
	if !n.Varies() {
		a = n.snap(a, b)
	}
	if f := operations[n.Op].value; f != nil {
		return f(a)
	}
	switch n.Op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return special.Div(a, b)
	case Neg:
		return -a
	case Chain:
		if a == 0 {
			return 0
		}
		return a * b
	case If:
		if a == 0 {
			return c
		} else if !math.IsNaN(a) {
			return b
		}
	}
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.NaN()
	}
	switch n.Op {
	case Less, LessEq, Equal, NotEqual:
		return compare(n.Op, a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Pow:
		if b == 2 {
			return a * a
		}
		return math.Pow(a, b)
	case Mod:
		if !n.Varies() && a != 0 && nearlyEqual(a, b*math.Round(a/b)) {
			return 0
		}
		return special.Mod(a, b)
	case Poisson:
		return special.Poisson(a, b)
	case Binomial:
		return special.Binomial(a, b, c)
	case Choose:
		return special.Choose(a, b)
	case Polygamma:
		return special.Polygamma(int(n.Value), a)
	case Lookup:
		if y, err := n.lookup(a); err == nil {
			return y
		}
	case Agree:
		if math.Abs(a-b) <= 1e-12*math.Abs(a) {
			return a
		}
	}
	return math.NaN()
}

// compare returns the truth of a comparison of two numbers.
func compare(op Op, a, b float64) float64 {
	switch op {
	case Less:
		return truth(a < b)
	case LessEq:
		return truth(a <= b)
	}
	return truth((a == b) == (op == Equal))
}

// clearGap is a difference that is never taken for roundoff.
const clearGap = 0.125

// snap moves the first argument of a step function onto the jump that it misses
// only by roundoff, so that floor(0.29*100) is 29 and 3*0.1 <= 0.3 holds. Functions
// of time are left alone: their breakpoints are located as they are computed.
func (n *Node) snap(a, b float64) float64 {
	if n.Op == Floor || n.Op == Ceil {
		b = math.RoundToEven(a)
	} else if !n.Op.Compares() {
		return a
	}
	if nearlyEqual(a, b) {
		return b
	}
	return a
}

// nearlyEqual reports whether two numbers differ by no more than a few roundings.
// Different whole numbers never do.
func nearlyEqual(a, b float64) bool {
	gap := math.Abs(a - b)
	return gap <= 2*Roundoff*math.Abs(a) && gap < clearGap
}

func (n *Node) lookup(x float64) (float64, error) {
	order := int(n.Value)
	if order == 0 {
		return n.Symbol.Table.At(x)
	}
	series := make([]float64, order+1)
	smooth, err := n.Symbol.Table.Taylor(series, x, 1)
	if err != nil { // the last knot has only a left side
		smooth, err = n.Symbol.Table.Taylor(series, x, -1)
	}
	if n.Strict && smooth <= order && err == nil {
		err = errKink
	}
	return series[order] * math.Gamma(n.Value+1), err
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func positive(x float64) float64 {
	if x > 0 {
		return x
	}
	return math.NaN()
}

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
