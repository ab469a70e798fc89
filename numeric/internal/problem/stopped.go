package problem

import (
	"slices"
	"strings"

	"github.com/slowchain/slowchain/operators/chain"
)

// Stopped marks the states in which a sum can be stopped: the target, those
// that are never visited, and those from which nothing can be earned. It returns
// nil if there are none. It searches the graph, so a solver calls it once.
func (p *Problem) Stopped() []bool {
	c := p.Chain
	open := p.open()
	paying := make([]bool, c.Len())
	copy(paying, p.Target)
	rewards := c.Rewards
	if c.Tangent != nil {
		rewards = slices.Concat(rewards, c.Tangent.Rewards)
	}
	for k := range rewards {
		p.markNonZero(&rewards[k].Running, func(i int) { paying[i] = true })
	}
	stopped, visited := c.Pattern.Reaching(open, paying), p.visited(open)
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
	pattern, open := p.Chain.Pattern, p.open()
	visited, reaching := p.visited(open), pattern.Reaching(open, p.Target)
	var lost, trapped []int32
	reached := false
	for i := range int32(pattern.Len()) {
		reached = reached || visited[i] && p.Target[i]
		if visited[i] && !reaching[i] {
			lost = append(lost, i)
		}
	}
	if !reached {
		return Questionf("%w; it stays in %s: add a way there, or choose another target", ErrUnreachable, p.NameClasses(lost))
	}
	if lost == nil || p.Alpha > 0 || Finite(p.Horizon()) {
		return nil
	}
	// A reward that is switched off in time may still add up to something finite.
	accruing := p.accruing()
	for _, class := range pattern.ClosedClasses(open) {
		if i := class[0]; visited[i] && !reaching[i] && slices.ContainsFunc(class, func(i int32) bool { return accruing[i] }) {
			trapped = append(trapped, class...)
		}
	}
	if trapped != nil {
		return Questionf("the target may be missed: it cannot be reached from %s, where the reward keeps accruing, so the sum is infinite: add those states to the target, set their reward to 0, or give a discount rate",
			p.NameClasses(trapped))
	}
	return nil
}

// open returns 1 for each entry that a path can take, and 0 for the others: those
// that leave the target, and those that are 0 at all times from the start.
func (p *Problem) open() []float64 {
	c := p.Chain
	open := make([]float64, len(c.Pattern.Col))
	p.markNonZero(&c.Rates, func(e int) { open[e] = 1 })
	if c.Tangent != nil {
		p.markNonZero(&c.Tangent.Rates, func(e int) { open[e] = 1 })
	}
	for i, target := range p.Target {
		if target {
			clear(open[c.Pattern.Start[i]:c.Pattern.Start[i+1]])
		}
	}
	return open
}

// markNonZero calls mark for the elements of a curve that may be other than 0
// from the start on.
func (p *Problem) markNonZero(c *chain.Curve, mark func(int)) {
	lo, hi := c.Enclose(p.Chain.Theta(p.Start), p.Forever())
	for i := range lo {
		if lo[i] != 0 || hi[i] != 0 {
			mark(i)
		}
	}
}

// visited marks the states that the answer can depend on.
func (p *Problem) visited(open []float64) []bool {
	from := make([]bool, p.Chain.Len())
	for i := range from {
		from[i] = p.ByState == Values || p.Initial[i] != 0 || (p.InitialSlope != nil && p.InitialSlope[i] != 0)
	}
	return p.Chain.Pattern.Reachable(open, from)
}

// accruing marks the states in which a running reward never dies away.
func (p *Problem) accruing() []bool {
	// A reward that is below small by the time late falls faster than 1/θ.
	const late, small = 1e100, 1e-110
	accruing := make([]bool, p.Chain.Len())
	for k := range p.Chain.Rewards {
		lo, hi := p.Chain.Rewards[k].Running.Enclose(min(late, p.Forever()), min(2*late, p.Forever()))
		for i := range lo {
			accruing[i] = accruing[i] || !(max(-lo[i], hi[i]) <= small)
		}
	}
	return accruing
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
