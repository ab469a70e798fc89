package restrict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/operators/sparse"
)

// An embedding maps states to y = x^(2/3), with each coordinate x counted from its
// least value. That is the power under which a Poisson count is closest to normal.
type embedding struct {
	states   chain.Lattice
	least, y []float64
	powers   []float64 // of the first whole numbers
}

func newEmbedding(states chain.Lattice, n int) *embedding {
	d := states.Dim()
	e := &embedding{states, slices.Repeat([]float64{math.Inf(1)}, d), make([]float64, d), make([]float64, 1<<13)}
	for i := range n {
		states.Point(e.y, i)
		for k, x := range e.y {
			if x < e.least[k] {
				e.least[k] = x
			}
		}
	}
	for x := range e.powers {
		e.powers[x] = math.Cbrt(float64(x * x))
	}
	return e
}

// at returns the image of a state. The next call overwrites it.
func (e *embedding) at(state int) []float64 {
	e.states.Point(e.y, state)
	for k, x := range e.y {
		if x -= e.least[k]; x < float64(len(e.powers)) {
			e.y[k] = e.powers[int(x)]
		} else {
			e.y[k] = math.Cbrt(x * x)
		}
	}
	return e.y
}

// ridge is added to each variance, for a variable that did not move.
const ridge = 0.01

// moments are those of the images of the states that a simulation has visited.
type moments struct {
	*embedding
	weight float64
	first  []float64
	second *mat.SymDense
}

func newMoments(states chain.Lattice, n int) *moments {
	d := states.Dim()
	return &moments{embedding: newEmbedding(states, n), first: make([]float64, d), second: mat.NewSymDense(d, nil)}
}

// simulate adds the second half of a path of a frozen chain, and returns its end.
func (m *moments) simulate(p *sparse.Pattern, off []float64, state, jumps int) int {
	second, d := m.second.RawSymmetric().Data, len(m.first)
	for visited, w := range factor.Path(p, off, state, jumps) {
		state = visited
		y := m.at(state)
		m.weight += w
		for k, yk := range y {
			m.first[k] += w * yk
			for l := k; l < d; l++ {
				second[k*d+l] += w * yk * y[l]
			}
		}
	}
	return state
}

// levels returns V = (y - μ)ᵀ Σ⁻¹ (y - μ) for each of n states, with μ and Σ the
// mean and covariance of the paths. It is nil if they ended in an absorbing state.
func (m *moments) levels(n int) []float64 {
	if math.IsInf(m.weight, 1) {
		return nil
	}
	d := len(m.first)
	mean := mat.NewVecDense(d, nil)
	mean.ScaleVec(1/m.weight, mat.NewVecDense(d, m.first))
	var covariance mat.SymDense
	covariance.ScaleSym(1/m.weight, m.second)
	covariance.SymRankOne(&covariance, -1, mean)
	for k := range d {
		covariance.SetSym(k, k, covariance.At(k, k)+ridge)
	}
	var cholesky mat.Cholesky
	var precision mat.SymDense
	if !cholesky.Factorize(&covariance) || cholesky.InverseTo(&precision) != nil {
		return nil
	}
	levels, inverse, centre := vec.Make[float64](n), precision.RawSymmetric().Data, mean.RawVector().Data
	for i := range levels {
		y := m.at(i)
		var sum float64
		for k := range y {
			y[k] -= centre[k]
			row := inverse[k*d+k] * y[k]
			for l := range k {
				row += 2 * inverse[l*d+k] * y[l]
			}
			sum += row * y[k]
		}
		levels[i] = sum
	}
	return levels
}
