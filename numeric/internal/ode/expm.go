package ode

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// smallMatrices is the work space for functions of the Krylov method's matrix H.
// They are needed every few solves, so they avoid the overhead of package mat.
// Matrices are square, and stored by rows.
type smallMatrices struct {
	size   int
	memory []float64
}

func (s *smallMatrices) matrix(i int) []float64 { return s.memory[i*s.size*s.size:][:s.size*s.size] }

func (s *smallMatrices) row(a []float64, i int) []float64 { return a[i*s.size:][:s.size] }

// increment returns the first column of g(H), for the leading m rows of H, and
// the norm of the matrix whose exponential it took. With B = τ(I - H⁻¹) and
// b = τH⁻¹e₁, that column is the last of the exponential of [B b; 0 0].
func (s *smallMatrices) increment(hessenberg *[mostDimension + 1][mostDimension]float64, m int, tau float64) (y []float64, norm float64) {
	const matrices = 6
	if s.size = m + 1; len(s.memory) < matrices*s.size*s.size {
		s.memory = make([]float64, 2*matrices*s.size*s.size)
	}
	b, h := s.matrix(0), s.matrix(1)
	clear(b)
	for i := range m {
		copy(s.row(h, i), hessenberg[i][:m])
		s.row(b, i)[i] = -tau
	}
	s.solveHessenberg(h, b, m)
	for i := range m {
		row := s.row(b, i)
		row[m] = -row[0]
		row[i] += tau
		norm = max(norm, vec.AbsSum(row))
	}
	e := s.expm1(norm)
	y = s.matrix(0)[:m]
	for i := range y {
		y[i] = s.row(e, i)[m]
	}
	return y, norm
}

// solveHessenberg sets b = h⁻¹ b in the first m rows, by elimination with
// pivoting. It overwrites h.
func (s *smallMatrices) solveHessenberg(h, b []float64, m int) {
	for i := range m - 1 {
		upper, lower := s.row(h, i), s.row(h, i+1)
		if math.Abs(lower[i]) > math.Abs(upper[i]) {
			for j := range m {
				upper[j], lower[j] = lower[j], upper[j]
				s.row(b, i)[j], s.row(b, i+1)[j] = s.row(b, i+1)[j], s.row(b, i)[j]
			}
		}
		ratio := -lower[i] / upper[i]
		vec.Axpy(ratio, upper[:m], lower)
		vec.Axpy(ratio, s.row(b, i), s.row(b, i+1))
	}
	for i := m - 1; i >= 0; i-- {
		row := s.row(b, i)
		for j := i + 1; j < m; j++ {
			vec.Axpy(-s.row(h, i)[j], s.row(b, j), row)
		}
		vec.Scale(row, 1/s.row(h, i)[i], row)
	}
}

// expm1 returns exp(B) - I for B in matrix 0, by scaling and squaring with the
// Taylor polynomial of degree 12. Leaving out I keeps the digits of slow modes.
func (s *smallMatrices) expm1(norm float64) []float64 {
	const radius = 0.3 // within which the polynomial is exact to rounding
	b, b2, b3, e, next := s.matrix(0), s.matrix(1), s.matrix(2), s.matrix(3), s.matrix(4)
	_, squarings := math.Frexp(norm / radius) // 0 if the norm is not finite
	squarings = max(squarings, 0)
	vec.Scale(b, math.Ldexp(1, -squarings), b)
	clear(b2)
	s.addProduct(b2, b, b)
	clear(b3)
	s.addProduct(b3, b, b2)
	// Horner's rule in B³.
	for degree := 10; degree > 0; degree -= 3 {
		c := 1 / math.Gamma(float64(degree+1))
		vec.Combine(next, []float64{c, c / float64(degree+1), c / float64((degree+1)*(degree+2))}, [][]float64{b, b2, b3})
		if degree < 10 {
			s.addProduct(next, b3, e)
		}
		e, next = next, e
	}
	for range squarings {
		vec.Scale(next, 2, e)
		s.addProduct(next, e, e)
		e, next = next, e
	}
	return e
}

// addProduct adds a b to dst.
func (s *smallMatrices) addProduct(dst, a, b []float64) {
	n, transposed := s.size, s.matrix(5)
	for i := range n {
		for j, v := range s.row(a, i) {
			transposed[j*n+i] = v
		}
	}
	vec.Update(n, n, n, transposed, n, b, n, dst, n)
}
