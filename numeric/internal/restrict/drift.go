package restrict

import (
	"math"

	"github.com/slowchain/slowchain/operators/sparse"
)

// lyapunov returns the Lyapunov function W = V⁴ at a level V. Any power would do
// for a proof. A higher one falls faster, until the noise in the jumps takes over.
func lyapunov(level float64) float64 { return (level * level) * (level * level) }

// drift returns the largest γ with LW ≤ -γW in every state above the level core,
// for every generator L whose entries lie between lo and hi.
//
// If γ > 0, this is Foster's criterion: a chain that starts in state i is still
// above the core after a time s with probability at most e^(-γs) W(i)/W(core).
// So no other mode lies out there, however deep the valley before it.
func drift(p *sparse.Pattern, lo, hi, levels []float64, core float64) float64 {
	gamma := math.Inf(1)
	for i, level := range levels {
		if level <= core {
			continue
		}
		var change float64
		here := lyapunov(level)
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			if rise := lyapunov(levels[p.Col[e]]) - here; rise > 0 {
				change += hi[e] * rise
			} else {
				change += lo[e] * rise
			}
		}
		if gamma = min(gamma, -change/here); !(gamma > 0) {
			return 0
		}
	}
	return gamma
}
