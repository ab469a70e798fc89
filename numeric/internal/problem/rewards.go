package problem

import (
	"slices"

	"github.com/slowchain/slowchain/operators/chain"
)

// The parts of a reward, as [Problem.Collected] numbers them.
const (
	Running = iota
	Terminal
)

// Collected returns the parts of a reward that the problem collects.
func (p *Problem) Collected(r *chain.Reward) []*chain.Curve {
	if p.Target == nil {
		return []*chain.Curve{&r.Running}
	}
	return []*chain.Curve{&r.Running, &r.Terminal}
}

// Paid returns what the events pay of a reward in a sum.
func (p *Problem) Paid(r *chain.Reward) (curves []*chain.Curve) {
	for i := range r.Events {
		if c := r.PaidBy(i); c != nil && p.IsSum() && p.Count(i, p.Start, p.Start+p.Horizon()) > 0 {
			curves = append(curves, c)
		}
	}
	return curves
}

// Zeroed returns a curve with some of its elements set to 0.
func Zeroed(c chain.Curve, drop func(element int) bool) chain.Curve {
	c.Const = slices.Clone(c.Const)
	for i := range c.Const {
		if drop(i) {
			c.Const[i] = 0
		}
	}
	if c.Terms = slices.DeleteFunc(slices.Clone(c.Terms), func(t chain.Term) bool { return drop(int(t.Index)) }); len(c.Terms) == 0 {
		c.Drivers = nil
	}
	return c
}
