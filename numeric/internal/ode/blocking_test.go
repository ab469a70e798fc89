package ode

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// triangle has rows of side+1, side, ..., 1 states, and is fastest at their ends.
func triangle(side int) string {
	return fmt.Sprintf(`time: continuous
states: {a: 0..%d, b: 0..%[1]d}
where: a + b <= %[1]d
transitions:
  - {when: a + b < %[1]d, to: {b: b + 1}, rate: 1}
  - {when: b > 0, to: {b: b - 1}, rate: b}
  - {when: a + b < %[1]d, to: {a: a + 1}, rate: 1}
  - {when: a > 0, to: {a: a - 1}, rate: a}
rewards: {r: b}
initial: {a: 0, b: 0}
`, side)
}

func TestBlockingPadsLongRows(t *testing.T) {
	const side = 60
	s, _ := systemOf(t, triangle(side), false)
	l, n := newBlocking(s.Chain.Pattern), s.Chain.Len()
	for start, row := 0, side+1; row > 1; start, row = start+row, row-1 {
		if next := start + row; row >= leastRow {
			assert.Zero(t, l.index[next]%vec.Lanes, "after a row of %d", row)
		} else {
			assert.Equal(t, l.index[next-1]+1, l.index[next], "after a row of %d", row)
		}
	}

	x, blocked, back := make([]float64, n), make([]float64, l.length()), make([]float64, n)
	for i := range x {
		x[i] = float64(i + 1)
	}
	l.scatter(blocked, x)
	l.gather(back, blocked)
	assert.Equal(t, x, back)
	assert.Equal(t, vec.Sum(x), vec.Sum(blocked))
	for i, index := range l.index {
		require.Equal(t, x[i], blocked[index])
		b := l.blockOf(int32(i))
		require.True(t, l.first[b] <= int32(i) && int32(i) < l.first[b+1], "state %d", i)
	}
}

func TestUnlikelyEndsOfRowsDoNotSetTheRate(t *testing.T) {
	const side, end = 300, 5
	s, _ := systemOf(t, triangle(side), false)
	it := started(s, Tolerance{Step: 1e-7, Likely: true}, end)
	method(byUniformization).run(t, it, end)
	assert.Less(t, it.uniformization.rate, side/5.0)
}

func TestMerge(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for n := range int32(40) {
		var lists [2][]int32
		for b := range n {
			i := random.IntN(3) % 2
			lists[i] = append(lists[i], b)
		}
		want := slices.Sorted(slices.Values(slices.Concat(lists[:]...)))
		require.Equal(t, want, merge(lists[0], lists[1]))
	}
}
