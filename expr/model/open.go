package model

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
	"github.com/slowchain/slowchain/operators/chain"
)

// A model with open ranges is built as a [chain.Truncation]: by a search that
// stops at the cuts.

// On returns the model on the states of a chain that was made by widening the
// cuts of m's, such as the one that a result gives its law on. For any other
// chain it returns m.
func (m *Model) On(c *chain.Chain) *Model {
	if c != nil {
		if s, ok := c.States.(states); ok && s.model.cuts != nil {
			return s.model
		}
	}
	return m
}

func (s states) Cuts() chain.Cuts { return s.model.cuts }

func (s states) Widen(ctx context.Context, cuts chain.Cuts) (*chain.Chain, error) {
	r := s.model.recipe
	r.widened = slices.Clone(cuts)
	m, err := r.build(ctx, nil)
	if err != nil {
		return nil, err
	}
	return m.chain, nil
}

func (s states) Thresholds(target string) [][]float64 {
	m := s.model
	c := m.compiler(context.Background())
	c.lowered = []*graph.Node{}
	compileRows(c)
	compileEvents(c)
	c.checkDefinitions()
	for _, r := range c.rewards {
		c.lowered = append(c.lowered, c.resolve(r))
	}
	target = strings.TrimSpace(target)
	if condition := c.listed(splitList(target)); condition != "" {
		target = condition
	}
	for _, text := range slices.Concat(m.rewardTexts, []string{m.terminalText, m.file.Where.Value, target}) {
		c.lower(spec.Text{Value: text}) // a fault is reported where the text is used
	}
	return thresholds(c.workspace, c.lowered...)
}

// firstCuts returns the cuts of the open variables to begin with, or nil if there are none.
func firstCuts(variables []statespace.Variable, start []float64) (cuts chain.Cuts) {
	for k := range variables {
		if v := &variables[k]; v.Open {
			cuts = append(cuts, chain.Cut{Variable: v.Name, Axis: k, First: v.First})
		}
	}
	if cuts == nil {
		return nil
	}
	return chain.FirstCuts(cuts, start)
}

// box returns the variables, with the open ones ending at their cuts.
func (u *unit) box() []statespace.Variable {
	variables := slices.Clone(u.space.Variables)
	for _, c := range u.cuts.Variables() {
		variables[c.Axis].Last = c.Level
	}
	return variables
}

// coverWeights raises the cuts until they hold the bulk of an initial law. What
// is left beyond them counts in the error of a result.
func (s *search) coverWeights(from start) {
	const tail, mostPoints = 1e-3, 1 << 22
	for k, levels := range thresholds(s.workspace, from.weights.value.node) {
		for _, level := range levels {
			s.cuts.Cover(k, level)
		}
	}
	for len(s.errs) == 0 && s.proceed() {
		if statespace.Combinations(s.box()) > mostPoints {
			widest := slices.MaxFunc(s.cuts.Variables(), func(a, b chain.Cut) int { return int(a.Width() - b.Width()) })
			s.limitf(from.pos, "initial does not fall off in %s by %.0f: give weights that have a finite sum, or give %[1]s an upper end",
				widest.Variable, widest.Level)
			return
		}
		total, outer := 0.0, make([]float64, len(s.cuts))
		for weight := range s.weigh(from.weights) {
			total += weight
			for k, c := range s.cuts {
				if s.cuts.Value(k, s.point()) > c.Level-c.Width()/4 {
					outer[k] += weight
				}
			}
		}
		if total > 0 && slices.Max(outer) <= tail*total {
			return
		}
		for k := range s.cuts {
			if total == 0 || outer[k] > tail*total {
				s.cuts[k].Level += s.cuts[k].Width()
			}
		}
	}
}

// thresholds returns, for each cut, the values of its variable at which a part of
// some formulas last changes its branch or sign, at time 0 and with the other variables
// at their lowest.
func thresholds(w *workspace, formulas ...*graph.Node) [][]float64 {
	levels, seen := make([][]float64, len(w.cuts)), map[*graph.Node]bool{}
	var visit func(n *graph.Node) (oscillates bool)
	visit = func(n *graph.Node) (oscillates bool) {
		if n == nil || n.Deps&onState == 0 {
			return false
		}
		if oscillates, ok := seen[n]; ok {
			return oscillates
		}
		for _, argument := range n.Args() {
			oscillates = visit(argument) || oscillates
		}
		seen[n] = oscillates || n.Op == graph.Mod || n.Op == graph.Sin || n.Op == graph.Cos
		if branch := brancher(w, n); branch != nil && !seen[n] {
			for k, c := range w.cuts.Variables() {
				if level, ok := lastChange(w, c, n, branch); ok && !slices.Contains(levels[k], level) {
					levels[k] = append(levels[k], level)
				}
			}
		}
		return seen[n]
	}
	for _, n := range formulas {
		visit(n)
	}
	return levels
}

// brancher returns a function that tells the branches of a node apart at the
// current point, or nil if it has none.
func brancher(w *workspace, n *graph.Node) func() bool {
	switch {
	case n.Op.Compares() || n.Op == graph.Min || n.Op == graph.Max || n.Op == graph.Poisson:
		return func() bool { return w.Eval(n.A) < w.Eval(n.B) }
	case n.Op == graph.Add || n.Op == graph.Sub: // as under abs, or at the centre of a bump or a sigmoid
		return func() bool { return w.Eval(n) < 0 }
	case n.Op == graph.Floor || n.Op == graph.Ceil:
		return func() bool { return math.Abs(w.Eval(n.A)) < 1 }
	case n.Op == graph.Lookup:
		return func() bool { return graph.Finite(n.Symbol.Table.Next(w.Eval(n.A), 1)) }
	}
	return nil
}

// lastChange finds the value of an open variable from which a node keeps to one branch.
func lastChange(w *workspace, c chain.Cut, n *graph.Node, branch func() bool) (level float64, ok bool) {
	if n.Deps&graph.On(firstStateSlot+c.Axis) == 0 {
		return 0, false
	}
	for k := range w.point() {
		w.point()[k] = w.space.Variables[k].First
	}
	return c.LastChange(statespace.OpenValues, func(x float64) bool {
		w.point()[c.Axis] = x
		return branch()
	})
}
