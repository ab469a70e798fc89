package problem

import (
	"math"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/operators/chain"
)

// Stopped marks the states in which a sum can be stopped: the target, those
// that are never visited, and those from which nothing can be earned. It returns
// nil if there are none. It searches the graph, so a solver calls it once.
func (p *Problem) Stopped() []bool {
	c := p.Chain
	g := p.paths(p.Target)
	paying := make([]bool, c.Len())
	copy(paying, p.Target)
	rewards := c.Rewards
	if c.Tangent != nil {
		rewards = slices.Concat(rewards, c.Tangent.Rewards)
	}
	for k := range rewards {
		for _, curve := range append(p.Paid(&rewards[k]), &rewards[k].Running) {
			p.markNonZero(curve, func(i int) { paying[i] = true })
		}
	}
	stopped, visited := g.Reaching(g.open, paying), p.visited(g)
	for i, pays := range stopped {
		stopped[i] = !pays || !visited[i] || (p.Target != nil && p.Target[i])
	}
	if !slices.Contains(stopped, true) {
		return nil
	}
	return stopped
}

// CheckTarget returns an error if the target cannot be reached, or may be missed
// so that a sum is infinite.
func (p *Problem) CheckTarget() error {
	if p.Target == nil {
		return nil
	}
	g := p.paths(p.Target)
	visited, reaching := g.Reachable(g.open, p.Support()), g.Reaching(g.open, p.Target)
	if p.ByState == Values {
		visited = p.visited(g)
	}
	var lost, trapped []int32
	reached := false
	for i := range int32(g.Len()) {
		reached = reached || visited[i] && p.Target[i]
		if visited[i] && !reaching[i] {
			lost = append(lost, i)
		}
	}
	if !reached {
		return Questionf("%w; it stays in %s: add a way there, or choose another target", ErrUnreachable, p.NameClasses(lost))
	}
	if lost == nil {
		return nil
	}
	// A reward that is switched off in time may still add up to something finite.
	classes := slices.DeleteFunc(p.unending(g, reaching), func(class []int32) bool { return !visited[class[0]] })
	for k := 0; k < len(p.Chain.Rewards) && len(classes) > 0; k++ {
		accruing := p.accruing(&p.Chain.Rewards[k])
		classes = slices.DeleteFunc(classes, func(class []int32) bool {
			traps := slices.ContainsFunc(class, func(i int32) bool { return accruing[0][i] || accruing[1][i] })
			if traps {
				trapped = append(trapped, class...)
			}
			return traps
		})
	}
	if trapped != nil {
		return Questionf("the target may be missed: it cannot be reached from %s, where the reward keeps accruing, so the sum is infinite: add those states to the target, set their reward to 0, or give a discount rate",
			p.NameClasses(trapped))
	}
	return nil
}

// unending returns the closed classes from which no path leads to the target, if
// nothing else ends the sum.
func (p *Problem) unending(g paths, reaching []bool) [][]int32 {
	if p.Alpha > 0 || Finite(p.Horizon()) || !slices.Contains(reaching, false) {
		return nil
	}
	return slices.DeleteFunc(g.ClosedClasses(g.open), func(class []int32) bool { return reaching[class[0]] })
}

// InfiniteSums returns, by reward and then by state, 0 where the sum up to the target
// may be finite. Elsewhere it is ±Inf, or NaN if what keeps accruing has both signs.
// It returns nil if all are 0.
func (p *Problem) InfiniteSums() (sums [][]float64) {
	if p.Target == nil {
		return nil
	}
	g := p.paths(p.Target)
	classes, some := p.unending(g, g.Reaching(g.open, p.Target)), false
	for k := 0; k < len(p.Chain.Rewards) && len(classes) > 0; k++ {
		sums = append(sums, make([]float64, g.Len()))
		for side, accruing := range p.accruing(&p.Chain.Rewards[k]) {
			trapped := make([]bool, g.Len())
			for _, i := range slices.Concat(classes...) {
				trapped[i] = accruing[i]
			}
			for i, reaches := range g.Reaching(g.open, trapped) {
				if reaches {
					sums[k][i], some = sums[k][i]+math.Inf(2*side-1), true
				}
			}
		}
	}
	if !some {
		return nil
	}
	return sums
}

// accruing marks the states in which a reward never dies away: those where it may
// stay negative, and those where it may stay positive.
func (p *Problem) accruing(r *chain.Reward) (marks [2][]bool) {
	// A reward that is below small by the time late falls faster than 1/θ.
	const late, small = 1e100, 1e-110
	curves := []*chain.Curve{&r.Running}
	for i := range r.Events {
		if c := r.PaidBy(i); c != nil && p.Chain.Events[i].Every > 0 {
			curves = append(curves, c)
		}
	}
	marks = [2][]bool{make([]bool, p.Chain.Len()), make([]bool, p.Chain.Len())}
	for _, c := range curves {
		lo, hi := c.Enclose(min(late, p.Forever()), min(2*late, p.Forever()))
		for i := range lo {
			marks[0][i], marks[1][i] = marks[0][i] || !(-lo[i] <= small), marks[1][i] || !(hi[i] <= small)
		}
	}
	return marks
}

// NameClasses lists the first few states of the first few sets of states.
func (p *Problem) NameClasses(classes ...[]int32) string {
	const most = 4
	list := func(n int, separator string, name func(int) string) string {
		names := make([]string, min(n, most))
		for i := range names {
			names[i] = name(i)
		}
		if n > most {
			names = append(names, "…")
		}
		return strings.Join(names, separator)
	}
	return list(len(classes), ", ", func(c int) string {
		return "{" + list(len(classes[c]), "; ", func(i int) string { return p.Chain.States.Name(int(classes[c][i])) }) + "}"
	})
}
