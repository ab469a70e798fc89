package factor

import (
	"iter"
	"math/rand/v2"

	"github.com/slowchain/slowchain/operators/sparse"
)

// ratesPerJump is how many rates can be looked at in the time of one jump. A
// hub may have millions, so a jump from one counts as several.
const ratesPerJump = 12

// Path simulates a chain from a state for about so many jumps, with a fixed
// seed. It yields the states of the second half, each with its mean holding
// time. An absorbing state ends it at once, with the time +Inf.
func Path(p *sparse.Pattern, off []float64, from, jumps int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		var random rand.PCG
		state, length := from, ratesPerJump*jumps
		for gone := 0; gone < length; {
			rates := off[p.Start[state]:p.Start[state+1]]
			gone += max(len(rates), ratesPerJump)
			var out float64
			for _, rate := range rates {
				out += rate
			}
			if (gone > length/2 || out == 0) && !yield(state, 1/out) || out == 0 {
				return
			}
			left := out * float64(random.Uint64()>>11) * 0x1p-53
			for e, rate := range rates {
				if left -= rate; left < 0 {
					state = int(p.Col[int(p.Start[state])+e])
					break
				}
			}
		}
	}
}
