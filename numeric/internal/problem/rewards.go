package problem

import "github.com/slowchain/slowchain/operators/chain"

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
