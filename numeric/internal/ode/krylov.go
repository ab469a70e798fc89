package ode

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// krylov is the shift-and-invert Arnoldi method, for constant rates. With
// Z = (I - γA)⁻¹ and τ = h/γ,
//
//	x(h) = x + d g(Z),   g(z) = (exp(τ(1 - 1/z)) - 1) / (z - 1),
//
// where d is the change that an implicit Euler step of length γ makes to x.
// Arnoldi's process on Z and d gives a basis V and a small matrix H, and g(H)
// takes the place of g(Z). The dimension needed does not grow with stiffness,
// but it does with the distance that the law travels, in units of its width.
type krylov struct {
	*Integrator
	basis [][]float64
	// scales, unless nil, give each element its unit in the inner product.
	scales []float64
	small  smallMatrices
	// dimension is the one that the last step needed.
	dimension int
	// noise is the relative rounding error of the change that it made.
	noise float64
}

const (
	mostDimension = 32
	// shifts is τ. Convergence is flat between half and twice this.
	shifts = 10
	// nearlyInvariant is a relative change that says that a vector has about settled.
	nearlyInvariant = 1e-3
	// exponentialRounding is the relative error of g(H), for each unit of the norm
	// of its exponent. Errors of up to 11 ulps were seen, and the margin comes on top.
	exponentialRounding = 6 * ulp
	// krylovShare is the share of the tolerance that a step aims at. It costs a solve
	// or two, and spares most second passes.
	krylovShare = 1.0 / 8
)

// try takes a step to a clock time or, if that is farther, of length h. It
// reports false if the tolerance is out of reach.
func (k *krylov) try(ctx context.Context, h, limit float64) (bool, error) {
	gamma := h / shifts
	if k.reusable(h) {
		gamma = k.factors.step
	}
	if err := k.factor(ctx, gamma); err != nil {
		return false, err
	}
	if !k.project(gamma, h/gamma) {
		return false, ctx.Err()
	}
	// Rounding may fall on a mode that never fades, such as the total mass.
	floats.Sub(k.x.flat, k.next)
	k.estimate.approximation += k.noise * min(k.norm(k.x.Vector(0, 0))/max(k.norm(k.view(k.next).Vector(0, 0)), tiny), 1)
	copy(k.x.flat, k.next)
	k.startCarrying()
	k.carry(gamma, int(math.Ceil(h/gamma-0.01)))
	k.addLocal(k.local)
	k.estimate.rounding += 4*ulp + h/gamma*k.factors.lu.Residual()
	k.integrateMissing(h, k.largestIntegrand)
	k.noteStep(h)
	k.advance(h, limit)
	k.Meter.Do(work.Steps, 1, 0)
	return true, nil
}

// reusable says that the factors in hand will do for a step of length h.
func (k *krylov) reusable(h float64) bool {
	f := &k.factors
	return h >= shifts/2*f.step && h <= 2*shifts*f.step && floats.Equal(f.off, k.off[0])
}

// project sets next to the state τ shifts on and local to its error, and reports
// whether that meets the tolerance.
func (k *krylov) project(gamma, tau float64) bool {
	x, d := k.x.flat, k.vector(0)
	copy(d, x)
	clear(k.view(d).allIntegrals()) // or their change would be rounded to their size
	k.implicit(k.view(d), gamma, true)
	vec.Axpy(-1, x[:k.vectors()*k.n], d)
	k.setScales(k.view(d), gamma)
	k.scale(d)
	length := floats.Norm(d, 2)
	if !(length > tiny) {
		copy(k.next, x)
		clear(k.local)
		k.noise = 0
		return length <= tiny
	}
	vec.Scale(d, 1/length, d)

	var hessenberg [mostDimension + 1][mostDimension]float64
	due := max(k.dimension-1, 2)
	for m := 1; m <= mostDimension; m++ {
		below := k.extend(m, gamma, &hessenberg)
		exhausted := below == 0 || m == len(x)
		// Near an invariant subspace the next vectors would be rounding noise.
		if m < due && !exhausted && below > nearlyInvariant {
			continue
		}
		k.Meter.Spend(k.cost.projection(m))
		y, norm := k.small.increment(&hessenberg, m, tau)
		k.noise = exponentialRounding * norm
		vec.Scale(y, length, y)
		errorNorm := k.assemble(y, min(tau*below, 1), gamma)
		if k.dimension = m; errorNorm <= 1 {
			if errorNorm < 1e-3 {
				k.dimension = m * 3 / 4
			}
			return true
		}
		if exhausted {
			break
		}
		if m < due {
			continue
		}
		// Each dimension gains about half a digit.
		if due = m + 4; errorNorm < 1e4 {
			due = m + 1 + int(math.Log10(errorNorm))
		}
		due = min(due, mostDimension)
	}
	k.dimension = mostDimension / 2
	return false
}

// extend adds vector m to the basis and its column to H, and returns the entry
// below the diagonal.
func (k *krylov) extend(m int, gamma float64, hessenberg *[mostDimension + 1][mostDimension]float64) float64 {
	w := k.vector(m)
	copy(w, k.basis[m-1])
	k.unscale(w)
	k.implicit(k.view(w), gamma, false)
	k.scale(w)
	k.Meter.Spend(k.cost.orthogonalization(m))
	// Classical Gram-Schmidt, repeated if it has cancelled more than two digits.
	var coefs [mostDimension + 1]float64
	length := math.Sqrt(vec.Dot(w, w))
	for range 2 {
		for j, v := range k.basis[:m] {
			coefs[j] = -vec.Dot(w, v)
			hessenberg[j][m-1] -= coefs[j]
		}
		coefs[m] = 1
		vec.Combine(w, coefs[:m+1], k.basis)
		before := length
		if length = math.Sqrt(vec.Dot(w, w)); length > before/100 {
			break
		}
	}
	if hessenberg[m][m-1] = length; length > 0 {
		vec.Scale(w, 1/length, w)
	}
	return length
}

// assemble sets next from the coordinates y, and local from the last two of
// them, which stand for the terms left out. It returns the error over the
// tolerance.
func (k *krylov) assemble(y []float64, weight, gamma float64) float64 {
	m, x := len(y), k.x.flat
	vec.Combine(k.next, y, k.basis)
	// The last coordinate may be small by luck, so the one before counts too, as far
	// as they have been falling.
	var before float64
	if m > 1 {
		before = y[m-2]
	}
	if m > 2 && math.Abs(before) < math.Abs(y[m-3]) {
		before *= math.Abs(before / y[m-3])
	}
	// A method that needs many dimensions converges slowly, and more terms matter.
	const quick = 10
	weight *= max(float64(m*m)/(quick*quick), 1)
	vec.Combine(k.local, []float64{weight * before, weight * y[m-1], k.noise}, [][]float64{k.basis[m-1], k.basis[m], k.next})
	k.unscale(k.next)
	k.unscale(k.local)
	// The last vectors may have no share of an integral, but what they stand for
	// would have added to it.
	local := k.view(k.local)
	for t := range k.tracks {
		for j, q := range local.Integrals(t) {
			local.Integrals(t)[j] = math.Abs(q) + gamma*vec.AbsDot(local.Vector(t, 0), k.integrands[0][j])
		}
	}
	// An element that falls far keeps the rounding error of what it was.
	vec.Axpy(-4*ulp, k.next, k.local)
	vec.Axpy(1, x, k.next)
	const roundingFloor = 256 * ulp
	size := k.size(k.local, k.next)
	tol := krylovShare * k.Tol.Step
	if size > tol {
		tol = max(tol, roundingFloor*k.size(k.next, k.next))
	}
	return size / tol
}

// carry takes the errors across the step by implicit Euler steps. The sign of a
// local error means nothing here, so the two are merged.
func (k *krylov) carry(gamma float64, steps int) {
	if !k.estimate.carrying {
		return
	}
	first, second := k.estimate.carried[signed].now(), k.estimate.carried[aligned].now()
	if vec.AbsSum(first) > vec.AbsSum(second) {
		copy(second, first)
		copy(k.estimate.noted[aligned], k.estimate.noted[signed])
	}
	for range steps {
		k.implicit(k.view(second), gamma, false)
	}
	copy(first, second)
	copy(k.estimate.noted[signed], k.estimate.noted[aligned])
}

func (k *krylov) vector(j int) []float64 {
	if j == len(k.basis) {
		k.basis = append(k.basis, k.NewState().flat)
	}
	return k.basis[j]
}

// setScales gives the vectors and integrals of the change d like shares in the
// inner product, whatever their units.
func (k *krylov) setScales(d State, gamma float64) {
	if len(d.flat) == k.n {
		return
	}
	if k.scales == nil {
		k.scales = k.NewState().flat
	}
	unit := func(size float64) float64 {
		if size > tiny {
			return size
		}
		return 1
	}
	for v := range k.vectors() {
		scales := k.scales[v*k.n:][:k.n]
		clear(scales)
		change, size := vec.AbsSum(d.flat[v*k.n:][:k.n]), vec.AbsSum(k.x.flat[v*k.n:][:k.n])
		floats.AddConst(unit(max(change, nearlyInvariant*size)), scales)
	}
	for t := range k.tracks {
		for j, q := range d.Integrals(t) {
			k.view(k.scales).Integrals(t)[j] = unit(max(math.Abs(q), gamma*vec.AbsDot(d.Vector(t, 0), k.integrands[0][j])))
		}
	}
}

func (k *krylov) scale(x []float64) {
	if k.scales != nil {
		floats.Div(x, k.scales)
	}
}

func (k *krylov) unscale(x []float64) {
	if k.scales != nil {
		floats.Mul(x, k.scales)
	}
}
