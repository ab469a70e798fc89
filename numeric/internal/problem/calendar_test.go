package problem_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
)

func TestTheWayBackReversesTheWayForward(t *testing.T) {
	p := problemtest.Parse(t, `
time: continuous
eps: 0.3
states: [a]
events:
  - {every: 0.3, moves: [{earn: {r: 1}}]}
  - {at: [0.6, 0.1 + 0.2, 0.45], moves: [{earn: {r: 1}}]}
  - {every: 0.1, first: -0.1, moves: [{earn: {r: 1}}]}
initial: a`)
	var forward, backward []int
	for o := range p.Occurrences(1, 2) {
		forward = append(forward, o.Event)
	}
	assert.Equal(t, []int{0, 1, 2, 2, 1, 2}, forward)
	c := p.Calendar(2, true)
	for o, ok := c.Next(1); ok; o, ok = c.Next(1) {
		backward = append(backward, o.Event)
		c.Pass()
	}
	slices.Reverse(backward)
	assert.Equal(t, forward, backward)
	assert.Equal(t, 3.0, p.Count(2, 1, 2))
}
