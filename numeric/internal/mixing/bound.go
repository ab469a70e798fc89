package mixing

import (
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// testedRewards is how many of the rewards serve as test functions.
const testedRewards = 3

// AtLeast returns a time that the chain frozen at theta takes at least to forget
// its worst start, or 0 if it finds none. It costs a few products.
//
// The span of E f(X_s) over the starting states falls no faster than the span of
// L f, so it lasts for span(f)/span(L f) or more. The functions f are a ramp over
// the states and the first rewards. The bound is the relaxation time if f is the
// slowest mode, as the number in an infinite-server queue is.
func AtLeast(c *chain.Chain, theta float64) (time float64) {
	off, f, drift := vec.Make[float64](len(c.Pattern.Col)), make([]float64, c.Len()), make([]float64, c.Len())
	if c.RatesAt(off, theta) != nil {
		return 0
	}
	test := func() {
		if span := vec.Span(f); span > 0 {
			c.Pattern.MulVec(drift, off, f)
			time = max(time, span/vec.Span(drift))
		}
	}
	for i := range f {
		f[i] = float64(i)
	}
	test()
	for _, r := range c.Rewards[:min(len(c.Rewards), testedRewards)] {
		if r.Running.At(f, theta) == nil {
			test()
		}
	}
	return time
}
