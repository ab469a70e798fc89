package problem

import (
	"iter"
	"math"
	"slices"

	"github.com/slowchain/slowchain/operators/chain"
)

// A Calendar goes through the occurrences of a chain's events, forward or
// backward. It counts them, so that rounding can neither skip nor repeat one.
//
// An occurrence at the time t lies on the way from s up to u if s ≤ t < u, and it
// does so on the way back from u to s.
type Calendar struct {
	chain    *chain.Chain
	scale    float64   // the θ that rounding in a time is relative to, at least
	backward bool      // those of one time then come in reverse order
	next     []float64 // by event, the number of its occurrence
	first    int       // the event that comes next, or -1
}

// An Occurrence is one of the times of an event.
type Occurrence struct {
	Event        int // its index in the chain
	Theta, Clock float64
}

// Calendar returns the one that begins at a clock time.
func (p *Problem) Calendar(from float64, backward bool) *Calendar {
	c := &Calendar{chain: p.Chain, scale: p.Chain.Theta(p.Start), backward: backward, next: make([]float64, len(p.Chain.Events))}
	c.Seek(from)
	return c
}

// Seek begins again at a clock time.
func (c *Calendar) Seek(clock float64) {
	for i := range c.next {
		if c.next[i] = c.before(i, clock); c.backward {
			c.next[i]--
		}
	}
	c.findFirst()
}

func (c *Calendar) before(event int, clock float64) float64 {
	return c.chain.Events[event].Before(c.chain.Theta(clock), c.scale)
}

func (c *Calendar) findFirst() {
	c.first = -1
	var nearest float64
	for i, k := range c.next {
		e := &c.chain.Events[i]
		theta := e.Time(k)
		if !Finite(theta) {
			continue
		}
		if c.first >= 0 {
			slack := max(e.Slack(theta, c.scale), c.chain.Events[c.first].Slack(theta, c.scale))
			if earlier := theta < nearest-slack; earlier == c.backward {
				continue
			}
		}
		c.first, nearest = i, theta
	}
}

// Next returns the next occurrence, if it lies on the way to a clock time.
func (c *Calendar) Next(toward float64) (o Occurrence, ok bool) {
	if c.first < 0 || c.next[c.first] < c.before(c.first, toward) == c.backward {
		return o, false
	}
	theta := c.chain.Events[c.first].Time(c.next[c.first])
	return Occurrence{c.first, theta, clockOf(c.chain, theta)}, true
}

// Pass moves past the next occurrence.
func (c *Calendar) Pass() {
	if c.backward {
		c.next[c.first]--
	} else {
		c.next[c.first]++
	}
	c.findFirst()
}

// Occurrences yields those from one clock time up to another.
func (p *Problem) Occurrences(from, to float64) iter.Seq[Occurrence] {
	return func(yield func(Occurrence) bool) {
		c := p.Calendar(from, false)
		for o, ok := c.Next(to); ok && yield(o); o, ok = c.Next(to) {
			c.Pass()
		}
	}
}

// Count returns how often an event occurs from one clock time up to another.
func (p *Problem) Count(event int, from, to float64) float64 {
	c := Calendar{chain: p.Chain, scale: p.Chain.Theta(p.Start)}
	if e := &p.Chain.Events[event]; e.Every > 0 && to-from > 0 && p.Chain.Theta(from) > e.First+MaxSteps*e.Every {
		return math.Ceil(p.Chain.Theta(to-from)/e.Every) + 1 // so late that they can only be bounded
	}
	return c.before(event, to) - c.before(event, from)
}

// LastMove returns the last occurrence before a clock time of an event that moves
// the chain. Its time is -Inf if there is none. A periodic start has had them always.
func (p *Problem) LastMove(clock float64) Break {
	c, last := p.Chain, Break{At: math.Inf(-1)}
	for i := range c.Events {
		e := &c.Events[i]
		theta := e.Time(p.Count(i, math.Inf(-1), clock) - 1)
		if c.Periodic && e.Every > 0 {
			theta = max(theta, e.First-e.Every)
		}
		if at := clockOf(c, theta); at > last.At && e.Moves() {
			last = Break{at, e.Name}
		}
	}
	return last
}

// Moved says that events move the chain.
func (p *Problem) Moved() bool {
	for i := range p.Chain.Events {
		if p.Chain.Events[i].Moves() {
			return true
		}
	}
	return false
}

// clockOf is the inverse of [chain.Chain.Theta].
func clockOf(c *chain.Chain, theta float64) float64 {
	if m := math.Round(1 / c.Eps); 1/m == c.Eps {
		return theta * m
	}
	return theta / c.Eps
}

// Recurring returns the curves of the events that recur, whose cycle an answer
// depends on: their probabilities and, with payments, what they pay.
func Recurring(c *chain.Chain, payments bool) (curves []*chain.Curve) {
	rewards := c.Rewards
	if c.Tangent != nil {
		rewards = slices.Concat(rewards, c.Tangent.Rewards)
	}
	for i := range c.Events {
		if c.Events[i].Every == 0 {
			continue
		}
		if curves = append(curves, &c.Events[i].Step.Rates); c.Tangent != nil && i < len(c.Tangent.Events) {
			curves = append(curves, &c.Tangent.Events[i])
		}
		for k := range rewards {
			if paid := rewards[k].PaidBy(i); paid != nil && payments {
				curves = append(curves, paid)
			}
		}
	}
	return curves
}
