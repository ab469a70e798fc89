package asymptotic

import (
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// parameterScale returns a change in the tangent's parameter that changes the chain
// by about its own size, or 0 without a tangent. A derivative times the scale is in
// the units of a value, so one window can serve the chain and its tangent together.
// Any scale gives a valid estimate, and this one a sharp one.
func parameterScale(p *problem.Problem) (float64, error) {
	c := p.Chain
	if c.Tangent == nil {
		return 0, nil
	}
	pairs := [][2]*chain.Curve{{&c.Rates, &c.Tangent.Rates}}
	for k := range c.Rewards {
		slopes := p.Collected(&c.Tangent.Rewards[k])
		for part, curve := range p.Collected(&c.Rewards[k]) {
			pairs = append(pairs, [2]*chain.Curve{curve, slopes[part]})
		}
	}
	steepest := vec.AbsSum(p.InitialSlope)
	for _, pair := range pairs {
		var sizes [2]float64
		for i, curve := range pair {
			values := make([]float64, len(curve.Const))
			if err := curve.At(values, c.Theta(p.Focus())); err != nil {
				return 0, err
			}
			sizes[i] = vec.AbsSum(values)
		}
		if sizes[0] > 0 {
			steepest = max(steepest, sizes[1]/sizes[0])
		}
	}
	// A parameter that has next to no effect just now may have one later.
	const largest = 1e9
	if scale := 1 / steepest; scale <= largest {
		return scale, nil
	}
	return 1, nil
}
