package mixing

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
)

// Doeblin squares P until the mass that all its rows have in common,
// Σ_y min_x P^steps(x, y), is well above zero. It returns 0 steps if that takes
// too many. The generator need not be factored.
func Doeblin(g *frozen.Generator) (steps int, mass float64) {
	const mostSteps, leastMass = 1 << 16, 0.01
	p, n := g.Chain.Pattern, g.Chain.Len()
	power, next := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i := range n {
		power.Set(i, i, g.Holding(i))
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			power.Set(i, int(p.Col[e]), g.Off[e])
		}
	}
	column := make([]float64, n)
	for steps = 1; steps <= mostSteps; steps *= 2 {
		mass = 0
		for j := range n {
			mass += floats.Min(mat.Col(column, j, power))
		}
		if mass >= leastMass {
			return steps, min(mass, 1)
		}
		next.Mul(power, power)
		power, next = next, power
	}
	return 0, 0
}
