package model

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/driver"
	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/internal/syntax"
	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
	"github.com/slowchain/slowchain/expr/model/internal/statespace"
)

// Gauss-Legendre quadrature converges fast only on a smooth integrand. So the
// interval of a real variable is cut into panels at the breakpoints of the model's
// formulas, and each panel gets a rule of its own.

// panels says where the interval is cut, and what that leaves unresolved. Its maps
// are by the names of rewards, and have under allRewards what bears on them all.
type panels struct {
	cuts  []float64         // in increasing order
	uncut map[string]string // a jump that is at no cut
	moved map[string]error  // the refusal of a derivative in a parameter that moves a jump
}

const allRewards = ""

func rewardKey(text string) string { return syntax.Canonical(strings.TrimSpace(text)) }

// refusal returns the error for a derivative of some rewards, or nil if they have one.
func (p panels) refusal(rewards []reward) error {
	err := p.moved[allRewards]
	for _, r := range rewards {
		err = cmp.Or(err, p.moved[rewardKey(r.name)])
	}
	return err
}

// The most cuts. Each adds nodes, and a kernel that depends on time has a
// function of time for each pair of nodes.
const maxCuts, maxCutsInTime = 200, 40

// A cutter finds the panels of one model.
type cutter struct {
	*compiler
	panels
	interval
	thetas []float64
	state  graph.Deps  // on the state, or the next one
	axis   *graph.Node // stands for either, as the time of a [driver.Program]
	most   int
}

// findPanels looks at the kernel, the initial density, the target and the rewards.
// It ignores their faults, which are reported when they are compiled.
func (r recipe) findPanels(ctx context.Context) panels {
	given := r.file.States.Real
	if given == nil {
		return panels{}
	}
	c := newCompiler(ctx, r, statespace.Quadrature(given.Name.Value, nil, nil), tables{})
	span, ok := compileInterval(c, given)
	kernel := c.lower(r.file.Kernel)
	if !ok || kernel == nil {
		return panels{}
	}
	k := cutter{
		compiler: c, panels: panels{uncut: map[string]string{}, moved: map[string]error{}}, interval: span, thetas: r.grid.thetas,
		state: graph.On(firstStateSlot) | c.locals[c.nextState()].Deps, axis: graph.NewTime(given.Name.Value), most: maxCuts,
	}
	if kernel.Varies() {
		k.most = maxCutsInTime
	}
	// An edge of the kernel that is at no cut shows when the nodes are refined.
	k.cutAt(k.examine(k.fixParameter(allRewards, kernel, r.file.Kernel.Pos)).parts, 0)
	if law := r.file.Initial.Map; len(law) == 1 && law[0].Name.Value == "distribution" {
		k.cutFor(allRewards, c.lower(law[0].Value), law[0].Value.Pos)
	}
	c.question = true
	asked := func(name, what, text string) {
		if text != "" {
			k.cutFor(name, c.lower(spec.Text{Pos: outside(what), Value: text}), outside(what))
		}
	}
	asked(allRewards, "the target", r.grid.target)
	asked(allRewards, "the terminal reward", r.terminalText)
	for _, reward := range r.file.Rewards { // chosen or not, so that choosing among them keeps the nodes
		name := rewardKey(reward.Name.Value)
		k.cutFor(name, c.resolve(c.rewards[name]), reward.Pos)
	}
	for _, text := range r.rewardTexts {
		if name := rewardKey(text); c.rewards[name] == nil {
			asked(name, "the reward", text)
		}
	}
	return k.panels
}

// cutFor adds the cuts that a function of the state and of time needs. One whose
// breakpoints move is cut where they are at the times that are asked for.
func (k *cutter) cutFor(name string, n *graph.Node, pos source.Pos) {
	if n == nil {
		return
	}
	n = k.fixParameter(name, n, pos)
	found := k.examine(n)
	// A peak that is narrower than this could fall between the nodes of every grid.
	narrow := (k.hi - k.lo) / float64(k.nodes) / 2
	cut := k.cutAt(found.parts, narrow) || k.cutAt(found.parts, 0)
	if n.Varies() && len(k.thetas) > 0 {
		var parts []*graph.Node
		for _, theta := range k.thetas {
			parts = append(parts, k.examine(k.Replace(n, graph.OnTime, k.Const(theta))).parts...)
		}
		if k.cutAt(parts, narrow) {
			return
		}
	}
	for _, jump := range found.jumps {
		if !cut || jump.Varies() {
			k.uncut[name] = jump.String()
		}
	}
}

// fixParameter gives the parameter its value. The derivative at the nodes misses
// the motion of a jump between them, so it notes any that the parameter moves.
func (k *cutter) fixParameter(name string, n *graph.Node, pos source.Pos) *graph.Node {
	for _, jump := range k.examine(n).jumps {
		if argumentVaries(jump, graph.On(parameterSlot)) {
			k.moved[name] = pos.Errorf("there is no derivative in %s, because it moves the jump of %v between the nodes: "+
				"compare the results at two values of it, or write a kink with max or min", k.parameter, jump)
		}
	}
	return k.Substitute(n, graph.On(parameterSlot))
}

// findings are the subformulas that bear on the cuts.
type findings struct {
	parts []*graph.Node // the largest that depend on the state alone, or the next state alone
	jumps []*graph.Node // those that jump as either changes
}

func (k *cutter) examine(n *graph.Node) (f findings) {
	const maxTerms = 1000 // of a sum that is looked into
	seen := map[*graph.Node]bool{}
	var visit func(n *graph.Node, inPart bool)
	visit = func(n *graph.Node, inPart bool) {
		if n == nil || n.Deps&k.state == 0 || seen[n] || k.Err != nil {
			return
		}
		seen[n] = true
		if n.Op == graph.Sum {
			if n.A.Op == graph.Const && n.B.Op == graph.Const {
				first, count := graph.Range(n.A.Value, n.B.Value)
				for i := range int(min(count, maxTerms)) {
					visit(k.Replace(n.C, graph.On(int(n.Slot)), k.Const(first+float64(i))), false)
				}
			}
			return
		}
		if !inPart && n.Deps&(n.Deps-1) == 0 && !hasSum(n) { // one variable
			f.parts, inPart = append(f.parts, n), true
		}
		if jumps(n) && argumentVaries(n, k.state) {
			f.jumps = append(f.jumps, n)
		}
		for _, arg := range n.Args() {
			visit(arg, inPart)
		}
	}
	visit(n, false)
	return f
}

func hasSum(n *graph.Node) bool {
	return n != nil && (n.Op == graph.Sum || hasSum(n.A) || hasSum(n.B) || hasSum(n.C))
}

func jumps(n *graph.Node) bool {
	return n.Op.Compares() || n.Op == graph.Floor || n.Op == graph.Ceil || n.Op == graph.Mod || n.Op == graph.Lookup && n.Symbol.Table.Piecewise()
}

// argumentVaries reports whether an argument of n depends on some variables other than in steps.
func argumentVaries(n *graph.Node, on graph.Deps) bool {
	for i, arg := range n.Args() {
		if arg == nil || arg.Deps&on == 0 || n.Op == graph.If && i == 0 || jumps(arg) && arg.Op != graph.Mod {
			continue
		}
		if arg.Op == graph.Var || argumentVaries(arg, on) {
			return true
		}
	}
	return false
}

// cutAt adds the breakpoints of some functions of one variable, and the ends of
// any stretch on which they are resolved that is narrower than given. If that would
// make too many cuts, it adds none and returns false.
func (k *cutter) cutAt(parts []*graph.Node, narrow float64) bool {
	const (
		maxStretches = 5000
		// As shares of the interval: cuts this close are one, and stretches this short
		// lead up to a singular point.
		same, singular = 1e-12, 1e-8
	)
	roots := make([]*graph.Node, len(parts))
	for i, n := range parts {
		roots[i] = k.Replace(n, k.state, k.axis)
	}
	program, cuts, width := driver.Compile(roots, nil), slices.Clone(k.cuts), k.hi-k.lo
	add := func(x float64) {
		near := func(cut float64) bool { return math.Abs(x-cut) <= same*width }
		if !near(k.lo) && !near(k.hi) && !slices.ContainsFunc(cuts, near) {
			cuts = append(cuts, x)
		}
	}
	for x, stretches := k.lo, 0; x < k.hi; stretches++ {
		s := program.Reach(x, k.hi)
		if s.Break != "" {
			add(s.End)
		} else if length := s.End - x; singular*width < length && length < narrow && s.End < k.hi {
			add(x)
			add(s.End)
		}
		if x = s.End; len(cuts) > k.most || stretches > maxStretches {
			return false
		}
	}
	slices.Sort(cuts)
	k.cuts = cuts
	return true
}
