package model

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
	"github.com/slowchain/slowchain/operators/chain"
)

// A compiler turns the text of a model into formulas.
type compiler struct {
	*workspace
	symbols
	data   *dataFiles
	text   []byte // of the file
	trees  *syntax.Trees
	tables tables
	// question says that formulas come from the user of a loaded model, and
	// may use the name of a state for being in it.
	question bool

	pending []*definition // those being lowered, outermost first
	loading map[string]*definition
	rules   int // how many have been compiled
	// lowered, if not nil, collects every formula.
	lowered []*graph.Node

	index     *graph.Node // the number of the state
	variables [statespace.MaxVariables]*graph.Node
	numerals  map[*graph.Node]*graph.Node // the label of a variable as a number
}

func newCompiler(ctx context.Context, r recipe, space *statespace.Space, loaded tables) *compiler {
	c := &compiler{
		workspace: newWorkspace(ctx, unit{file: r.file, space: space, parameter: r.parameter, grid: r.grid, cuts: r.widened}),
		data:      r.data, text: r.text, trees: r.trees, tables: loaded,
		loading: map[string]*definition{}, index: graph.NewVar("the place of the state in the list", indexSlot),
		numerals: map[*graph.Node]*graph.Node{},
	}
	c.declare(r.set)
	return c
}

// lower returns the node for a formula.
func (c *compiler) lower(text spec.Text) *graph.Node {
	return c.lowerWith(text, func() (*graph.Node, []error) { return c.trees.Lower(&c.Builder, c, text.Value) })
}

func (c *compiler) lowerWith(text spec.Text, lower func() (*graph.Node, []error)) *graph.Node {
	outer := c.Place
	c.Place = new(position(text.Pos))
	n, errs := lower()
	c.Place = outer
	if errs != nil {
		c.report(c.locate(text), errors.Join(errs...))
		return nil
	}
	if c.lowered != nil {
		c.lowered = append(c.lowered, n)
	}
	return n
}

// locate returns the position of a formula, with its column if its line has the
// text just once.
func (c *compiler) locate(text spec.Text) chain.Position {
	pos := position(text.Pos)
	if pos.File != c.file.Name || c.errs.Full() {
		return pos
	}
	number := 0
	for line := range bytes.Lines(bytes.TrimPrefix(c.text, []byte("\uFEFF"))) {
		if number++; number == pos.Line {
			if before, after, found := bytes.Cut(line, []byte(text.Value)); found && !bytes.Contains(after, []byte(text.Value)) {
				pos.Column = utf8.RuneCount(before) + 1
			}
			break
		}
	}
	return pos
}

// within returns n if it uses no variable of a rule but those allowed.
func (c *compiler) within(n *graph.Node, pos source.Pos, allowed graph.Deps) *graph.Node {
	if n == nil || n.Deps&onLocals&^allowed == 0 {
		return n
	}
	stray := ""
	for name, local := range c.locals {
		if n.Deps&local.Deps&^allowed != 0 && (stray == "" || name < stray) {
			stray = name
		}
	}
	c.errs.Addf(pos, "%s has no value here: it belongs to the rule or kernel that ranges over it", stray)
	return nil
}

// structural returns the node for a formula that decides which states or moves
// exist. It may use only what is allowed. The text what names its part.
func (c *compiler) structural(text spec.Text, what string, allowed graph.Deps) *graph.Node {
	return c.restrict(c.lower(text), text.Pos, what, allowed)
}

// restrict is structural for a formula that has been lowered.
func (c *compiler) restrict(n *graph.Node, pos source.Pos, what string, allowed graph.Deps) *graph.Node {
	n = c.within(n, pos, allowed)
	switch {
	case n == nil:
	case n.Varies():
		remedy := ""
		if c.file.Transitions != nil && allowed != 0 && !c.question {
			remedy = ": let the rate or probability vary, as in if(condition, value, 0)"
		}
		c.errs.Addf(pos, "%s cannot depend on time%s", what, remedy)
	case n.Deps&graph.On(parameterSlot) != 0:
		c.errs.Addf(pos, "there is no derivative in %s, because it shapes %s: compare the results at two values of it", c.parameter, what)
	case n.Deps&^allowed != 0:
		c.errs.Addf(pos, "%s cannot depend on the state: use numbers and parameters, and where to leave states out", what)
	default:
		return n
	}
	return nil
}

// constant returns the value of a formula of the parameters.
func (c *compiler) constant(text spec.Text, what string) (float64, bool) {
	return c.valueOf(c.structural(text, what, 0))
}

func (c *compiler) valueOf(n *graph.Node) (float64, bool) {
	if n == nil {
		return 0, false
	}
	x := c.Eval(n)
	if !graph.Finite(x) {
		c.errs.Add(c.Diagnose(n, ""))
		return 0, false
	}
	return x, true
}

// whole returns a constant that must be a whole number.
func (c *compiler) whole(text spec.Text, what string) (float64, bool) {
	x, ok := c.constant(text, what)
	rounded, whole := graph.Whole(x)
	if !whole {
		c.errs.Addf(text.Pos, "%s must be whole, and %s is %.10g: round it with floor(…)", what, text.Value, x)
	}
	return rounded, ok && whole
}

// A formula is a number of the chain, ready to be evaluated in every state.
type formula struct {
	pos          source.Pos
	value, slope separated
}

// A separated formula is a node, and the same as a sum of products.
type separated struct {
	node     *graph.Node
	products []graph.Product
}

// compile prepares a formula of the state and of time.
func (c *compiler) compile(text spec.Text) *formula { return c.compileIn(text, 0) }

// compileIn prepares a formula that may use some variables of a rule as well.
func (c *compiler) compileIn(text spec.Text, locals graph.Deps) *formula {
	return c.prepare(c.within(c.lower(text), text.Pos, locals), text.Pos)
}

func (c *compiler) prepare(n *graph.Node, pos source.Pos) *formula {
	if n == nil {
		return nil
	}
	separate := func(n *graph.Node) separated {
		n = c.Substitute(n, graph.On(parameterSlot))
		return separated{n, c.Separate(n)}
	}
	f := &formula{pos: pos, value: separate(n)}
	if n.Deps&graph.On(parameterSlot) != 0 {
		slope, err := c.Derivative(n, parameterSlot, c.file.Continuous)
		if c.errs.Add(err) {
			return nil
		}
		f.slope = separate(slope)
	}
	return f
}

func isRest(text spec.Text) bool { return strings.TrimSpace(text.Value) == "rest" }
