package restrict

import (
	"errors"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/sparse"
)

// A Subchain is a chain on some of its states. A jump that would leave them
// does not happen.
type Subchain struct {
	*chain.Chain
	// Outflow has an element for each state: the rate of the jumps left out.
	Outflow chain.Curve

	kept []int32 // the states by their numbers in the whole chain, in order
}

// none is the number of a state or an entry that is left out.
const none = -1

// newSubchain returns a chain on the marked states. It starts in the given one.
func newSubchain(c *chain.Chain, marked []bool, start int) *Subchain {
	s := &Subchain{}
	states := vec.Make[int32](len(marked))
	for i, in := range marked {
		if states[i] = none; in {
			states[i], s.kept = int32(len(s.kept)), append(s.kept, int32(i))
		}
	}
	whole := c.Pattern
	pattern := &sparse.Pattern{Start: make([]int32, 1, len(s.kept)+1)}
	// An entry's place is among the rates kept or, past those, among the outflows.
	entries := vec.Make[int32](len(whole.Col))
	for e := range entries {
		entries[e] = none
	}
	var exits []int32
	for i, state := range s.kept {
		for e := whole.Start[state]; e < whole.Start[state+1]; e++ {
			if j := states[whole.Col[e]]; j != none {
				entries[e], pattern.Col = int32(len(pattern.Col)), append(pattern.Col, j)
			} else {
				entries[e], exits = int32(i), append(exits, e)
			}
		}
		pattern.Start = append(pattern.Start, int32(len(pattern.Col)))
	}
	for _, e := range exits {
		entries[e] += int32(len(pattern.Col))
	}
	both := gather(&c.Rates, entries, len(pattern.Col)+len(s.kept))
	rates, outflow := split(&both, len(pattern.Col))

	s.Outflow = outflow
	s.Chain = &chain.Chain{
		Time: c.Time, Eps: c.Eps, Pattern: pattern, Rates: rates, Surplus: c.Surplus, Explain: c.Explain,
		Initial: make([]float64, len(s.kept)), States: subset{c.States, s.kept},
	}
	s.Initial[states[start]] = 1
	for _, r := range c.Rewards {
		r.Running, r.Terminal = gather(&r.Running, states, len(s.kept)), gather(&r.Terminal, states, len(s.kept))
		s.Rewards = append(s.Rewards, r)
	}
	return s
}

// gather returns the curve of n elements to whose element place[i] element i of c adds.
func gather(c *chain.Curve, place []int32, n int) chain.Curve {
	sub := chain.Curve{Const: vec.Make[float64](n), Drivers: c.Drivers}
	for i, x := range c.Const {
		if place[i] != none {
			sub.Const[place[i]] += x
		}
	}
	for _, t := range c.Terms {
		if t.Index = place[t.Index]; t.Index != none {
			sub.Terms = append(sub.Terms, t)
		}
	}
	return sub
}

// split returns the first n elements of a curve, and the rest.
func split(c *chain.Curve, n int) (head, tail chain.Curve) {
	head, tail = chain.Curve{Const: c.Const[:n], Drivers: c.Drivers}, chain.Curve{Const: c.Const[n:], Drivers: c.Drivers}
	head.Terms = c.Terms[:0]
	for _, t := range c.Terms {
		if int(t.Index) < n {
			head.Terms = append(head.Terms, t)
		} else {
			t.Index -= int32(n)
			tail.Terms = append(tail.Terms, t)
		}
	}
	return head, tail
}

// Spread returns a law on the subchain as one on the whole chain of n states.
func (s *Subchain) Spread(law []float64, n int) []float64 {
	whole := make([]float64, n)
	for i, state := range s.kept {
		whole[state] = law[i]
	}
	return whole
}

// subset implements [chain.States].
type subset struct {
	whole chain.States
	kept  []int32
}

func (s subset) Name(i int) string { return s.whole.Name(int(s.kept[i])) }

func (s subset) Select(string) ([]bool, error) {
	return nil, errors.New("a chain on the likely states has no targets")
}
