package ode

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A combination of the parts has to give what assembling each stretch gives.
func TestDecomposition(t *testing.T) {
	const end = 20
	for _, c := range []struct {
		arrivals          string
		decomposed        bool
		stopped, backward bool
	}{
		{arrivals: "2*if(mod(t, 1) < 0.5, 3, 0)", decomposed: true},
		{arrivals: "2*if(mod(t, 1) < 0.5, 3, 0)", decomposed: true, stopped: true},
		{arrivals: "2*if(mod(t, 1) < 0.5, 3, 0)", decomposed: true, stopped: true, backward: true},
		{arrivals: "6 + a*if(mod(t, 1) < 0.5, 0.2, -0.1)", decomposed: true},
		{arrivals: "6 - a*if(mod(t, 1) < 0.5, 0.1, 0)"},
	} {
		text := fmt.Sprintf(`time: continuous
states: {a: 0..31, b: 0..31}
transitions:
  - {when: a < 31, to: {a: a + 1}, rate: %q}
  - {when: a > 0 and b < 31, to: {a: a - 1, b: b + 1}, rate: a}
  - {when: b > 0, to: {b: b - 1}, rate: "b*if(mod(t, 3) < 1, 2, 1)"}
rewards: {second: b}
initial: {a: 0, b: 0}`, c.arrivals)
		solve := func(assembled bool) ([]float64, bool) {
			s, _ := systemOf(t, text, false)
			if s.Backward = c.backward; c.stopped {
				s.Stopped = make([]bool, s.Chain.Len())
				s.Stopped[3*32+3], s.Integrands[0][0].Const[3*32+3] = true, 0
			}
			it := started(s, Tolerance{Step: 1e-10, Likely: true}, end)
			parts := &it.uniformized().generators[0].parts
			if assembled {
				parts.stretches = 1000
			}
			x, _ := method(byUniformization).run(t, it, it.last).Vector(0, 0)
			return x, parts.diagonals != nil
		}
		want, decomposed := solve(true)
		require.False(t, decomposed)
		got, decomposed := solve(false)
		assert.Equal(t, c.decomposed, decomposed, "%+v", c)
		assert.InDeltaSlice(t, want, got, 1e-11, "%+v", c)
	}
}
