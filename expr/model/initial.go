package model

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/suggest"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/operators/chain"
)

// The words for an initial law.
const stationary, periodic = "stationary", "periodic"

// A start is what initial says, in terms that need no list of the states. With
// neither a point nor weights it is the stationary or the periodic law, or is at fault.
type start struct {
	pos     source.Pos
	point   []float64
	weights *formula
	// proportional says that the weights need not sum to 1.
	proportional bool
	periodic     bool
}

// namesLaw reports whether a word stands for a law, and for no state or formula.
func (u *unit) namesLaw(word string) bool {
	defines := func(p spec.Pair) bool { return p.Name.Value == periodic }
	return !u.namesState(word) && (word == stationary || word == periodic && !slices.ContainsFunc(slices.Concat(u.file.Parameters, u.file.Define), defines))
}

// withInitial returns a copy of a file whose initial is a text from outside it: a
// word, or pairs such as "a=3, b=0". An empty text leaves the file as it is.
func withInitial(file *spec.File, text string) *spec.File {
	if text = strings.TrimSpace(text); text == "" || file == nil {
		return file
	}
	pos, changed := outside("the initial state"), *file
	word := func(text string) spec.Text { return spec.Text{Pos: pos, Value: strings.TrimSpace(text)} }
	changed.Initial = spec.Vector{Pos: pos, Scalar: word(text)}
	if !strings.Contains(text, "=") || slices.ContainsFunc(file.States.Names, func(name spec.Text) bool { return name.Value == text }) {
		return &changed
	}
	var pairs []spec.Pair
	for part := range strings.SplitSeq(text, ",") {
		name, value, isPair := strings.Cut(part, "=")
		switch {
		case isPair && strings.TrimSpace(value) != "" && value[0] != '=':
			pairs = append(pairs, spec.Pair{Name: word(name), Value: word(value)})
		case pairs == nil:
			return &changed
		default: // the comma is one between arguments
			pairs[len(pairs)-1].Value.Value += "," + part
		}
	}
	changed.Initial = spec.Vector{Pos: pos, Map: pairs}
	return &changed
}

func compileStart(c *compiler) start {
	given, s := c.file.Initial, c.space
	st := start{pos: given.Pos}
	switch {
	case !given.Given():
		c.warnf(outside(c.file.Name), "there is no initial, so the chain starts in its stationary law; write initial: stationary to say so")
	case c.namesLaw(given.Scalar.Value):
		st.periodic = given.Scalar.Value == periodic
	case len(given.Map) == 1 && given.Map[0].Name.Value == "distribution" && !c.namesState("distribution") && s.Variable("distribution") < 0:
		st.weights, st.proportional = compileWeights(c, c.lower(given.Map[0].Value)), true
	case !c.soundSpace():
	case misnamesLaw(c, given.Scalar):
	case given.List != nil || given.Map != nil && (s.Named || c.fromValues(given.Map)):
		st.weights = compileWeights(c, c.lowerVector(given, "initial", true))
	default:
		st.point = compilePoint(c)
	}
	return st
}

// namesState reports whether a word alone is the name of a state.
func (u *unit) namesState(word string) bool {
	if len(u.space.Variables) != 1 {
		return false
	}
	_, ok := u.space.Variables[0].Value(word)
	return ok
}

// fromValues reports whether a map is from values of a variable, and not from
// the names of variables.
func (u *unit) fromValues(pairs []spec.Pair) bool {
	return slices.ContainsFunc(pairs, func(p spec.Pair) bool {
		_, err := strconv.Atoi(p.Name.Value)
		return err == nil || u.namesState(p.Name.Value) && u.space.Variable(p.Name.Value) < 0
	})
}

// misnamesLaw reports a word that is no state, and seems meant for a law.
func misnamesLaw(c *compiler, word spec.Text) bool {
	switch {
	case c.namesState(word.Value) || c.definitions[word.Value] != nil:
		return false
	case strings.EqualFold(word.Value, "uniform"):
		c.errs.Addf(word.Pos, "there is no state %q: for a uniform law write {distribution: 1}", word.Value)
	case word.Value == "cyclic" || suggest.Nearest(word.Value, append([]string{periodic}, c.space.Names()...)) == periodic:
		c.errs.Addf(word.Pos, "there is no state %q: for the law that repeats with the model write initial: periodic", word.Value)
	case word.Value == "equilibrium" || strings.HasPrefix(word.Value, "steady") ||
		suggest.Nearest(word.Value, append([]string{stationary}, c.space.Names()...)) == stationary:
		c.errs.Addf(word.Pos, "there is no state %q: for the stationary law write initial: stationary", word.Value)
	default:
		return false
	}
	return true
}

func compileWeights(c *compiler, n *graph.Node) *formula {
	pos := c.file.Initial.Pos
	if n != nil && n.Varies() {
		c.errs.Addf(pos, "initial cannot depend on time: it is the law at the start")
		return nil
	}
	return c.prepare(c.within(n, pos, 0), pos)
}

// compilePoint returns the values of the variables in the initial state, or nil.
func compilePoint(c *compiler) []float64 {
	given, s := c.file.Initial, c.space
	values := given.Map
	switch {
	case s.Nodes != nil && c.startingPoint().Given():
		x, _ := c.constant(c.startingPoint(), "the initial state") // it was checked with the interval
		return []float64{x}
	case !s.Named && given.Scalar.Given() && len(s.Variables) == 1 && !strings.Contains(given.Scalar.Value, "="):
		values = []spec.Pair{c.onlyVariable(given.Scalar)}
	case given.Scalar.Given():
		if x, ok := c.valueNamed(given.Scalar); ok {
			return []float64{x}
		}
		return nil
	}
	point := make([]float64, len(s.Variables))
	missing, sound := s.VariableNames(), true
	for _, p := range values {
		k, known := c.variableNamed(p.Name)
		if !known || s.Nodes != nil {
			sound = sound && known
			continue
		}
		v := &s.Variables[k]
		x, ok := c.valueOf(c.restrict(c.lowerValue(v, p.Value), p.Value.Pos, "the initial state", 0))
		if ok {
			if point[k], ok = v.Admits(x); !ok {
				c.errs.Addf(p.Value.Pos, "initial sets %s to %.10g, but %s: bound it, or round it with floor(…)", v.Name, x, v.Describe())
			}
		}
		sound = sound && ok
		missing = slices.DeleteFunc(missing, func(name string) bool { return name == v.Name })
	}
	if sound && len(missing) > 0 {
		c.errs.Addf(given.Pos, "initial gives no value to %s: give one to every variable", strings.Join(missing, ", "))
	}
	if !sound || len(missing) > 0 {
		return nil
	}
	return point
}

// law returns the initial law, or nil for the stationary one, and its derivative
// in the parameter, or nil for 0.
func (st start) law(e *evaluator) (law, slope []float64) {
	if st.weights != nil {
		return st.normalized(e)
	}
	if st.point == nil || e.space.Len() == 0 {
		return nil, nil
	}
	i, ok := e.space.Find(st.point, 0)
	if !ok {
		st.leftOut(e.workspace)
		return nil, nil
	}
	law = make([]float64, e.space.Len())
	law[i] = 1
	return law, nil
}

func (st start) leftOut(w *workspace) {
	w.errs.Addf(st.pos, "the initial state is %s, but where leaves that out", w.space.PointName(st.point))
}

// normalized evaluates the weights, which must sum to 1 unless they are only
// proportional to the law.
func (st start) normalized(e *evaluator) (law, slope []float64) {
	faults := len(e.errs)
	d := e.tabulate(st.weights)
	law, slope = d.value.constants, d.slope.constants
	if len(law) == 0 || len(law) < e.space.Len() || len(e.errs) > faults {
		return nil, nil
	}
	if i := floats.MinIdx(law); law[i] < -lostDigits {
		e.errs.Addf(st.pos, "the initial probability of %s is negative (%.6g): keep it at 0 or above", e.space.Name(i), law[i])
		return nil, nil
	}
	if weights := e.space.Weights; weights != nil && st.proportional {
		floats.Mul(law, weights)
		floats.Mul(slope, weights[:len(slope)])
	}
	total, change := floats.SumCompensated(law), floats.SumCompensated(slope)
	rescales := st.proportional || e.file.Normalize
	switch {
	case total == 0 || !graph.Finite(total):
		st.noMass(e.workspace, total)
	case !rescales && math.Abs(total-1) > chain.RowTolerance:
		e.errs.Addf(st.pos, "initial sums to %.10g, not 1: correct it, or write normalize: true if it was rounded", total)
	case !rescales && math.Abs(change) > chain.RowTolerance:
		e.errs.Addf(st.pos, "there is no derivative in %s, because changing it breaks the sum of initial: write one entry as 1 less the others", e.parameter)
	}
	for i := range law {
		law[i] = max(law[i], 0) / total
	}
	for i := range slope {
		slope[i] = (slope[i] - law[i]*change) / total
	}
	if st.weights.slope.node == nil {
		slope = nil
	}
	return law, slope
}

func (st start) noMass(w *workspace, total float64) {
	w.errs.Addf(st.pos, "initial sums to %g: give some state a positive and finite weight", total)
}
