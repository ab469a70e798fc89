package mixing

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// Probe sets x to a column of span 1 that should excite every slow mode: a ramp,
// the shapes of the rewards at theta, and noise. It overwrites scratch.
func Probe(x, scratch []float64, c *chain.Chain, theta float64) {
	noise := uint64(1)
	for i := range x {
		noise = noise*6364136223846793005 + 1442695040888963407 // a linear congruential generator
		x[i] = float64(i)/float64(len(x)) + float64(int64(noise>>11))/(1<<54)
	}
	for i, r := range c.Rewards {
		if r.Running.At(scratch, theta) != nil { // whoever needs the reward reports that
			continue
		}
		if s := vec.Span(scratch); s > 0 {
			vec.Axpy(1/(s*math.Sqrt(float64(i+2))), scratch, x)
		}
	}
	if s := vec.Span(x); s > 0 {
		vec.Scale(x, 1/s, x)
	}
}

// startingColumn returns the first iterate. Where mass dies away, the slowest
// mode is positive.
func startingColumn(g *frozen.Generator) []float64 {
	x := g.Pool.Zero()
	if !g.IsErgodic {
		floats.AddConst(1, x)
		g.Mask(x)
		return x
	}
	scratch := g.Pool.Get()
	Probe(x, scratch, g.Chain, g.Theta)
	g.Pool.Put(scratch)
	return x
}
