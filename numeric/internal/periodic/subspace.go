package periodic

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// errStalled says that the Krylov method does not apply, or has not converged.
var errStalled = errors.New("the iteration over periods has stalled")

// A subspace solves c A = r for rows of mass 0, where A is about I - M, by the
// generalized conjugate residual method: a GMRES that takes any directions. They
// are preconditioned residuals. Each costs a period, so all are kept with their
// images, and serve every later right-hand side.
type subspace struct {
	flow     *flow
	span     span
	averaged *averaged
	law      []float64 // the best guess at the fixed point
	accuracy accuracy  // of the images
	limit    int       // on the number of directions

	directions [][]float64
	images     []row
	// orthonormal counts the first directions, which were found without weights.
	orthonormal int
	// The directions before stale are of no more use in solving. The others were found
	// at a floor of at most freshFloor.
	stale      int
	freshFloor float64
	// mixing estimates the norm of A⁻¹: the mixing time, in periods.
	mixing float64
}

// setFloor sets that of the images to come, and gives up those that have no digit there.
func (s *subspace) setFloor(floor float64) {
	if s.accuracy.floor = floor; floor < floorGain*s.accuracy.tol*s.freshFloor {
		s.stale, s.freshFloor = len(s.directions), floor
	}
}

// An operator is c A = shift × c - c M - (c l) restart.
type operator struct {
	shift   dual
	restart [][]float64 // by track; nil for none
}

// residual returns -x A, given the image of x.
func (op operator) residual(x [][]float64, image row) [][]float64 {
	r := cloneTracks(image.x)
	addScaled(r, dual{}.minus(op.shift), x)
	if op.restart != nil {
		addScaled(r, image.lost(), op.restart)
	}
	return r
}

// removeMass takes out of a row the mass that rounding has put in. It does so along
// the law, which moves no solution and leaves small elements small.
func (s *subspace) removeMass(x []float64) { vec.Axpy(-vec.Sum(x), s.law, x) }

// A norm measures the error of a law, as a whole and relative to each element.
// Those below a floor count together, since a reward may lie on all of them.
// It holds the weights of the elements, which are at least 1.
type norm []float64

func newNorm(law []float64, floor float64) norm {
	weights := make(norm, len(law))
	for i, p := range law {
		weights[i] = 1 / min(max(p, floor), 1)
	}
	return weights
}

func (w norm) of(x []float64) float64 {
	size, heaviest, below := vec.AbsSum(x), slices.Max(w), 0.0
	for i, weight := range w {
		if weight == heaviest {
			below += math.Abs(x[i])
		} else {
			size = max(size, weight*math.Abs(x[i]))
		}
	}
	return max(size, heaviest*below)
}

// solve returns c and its image, once an excess is at most 1. That is the ratio of the
// error to its goal, judged by the residual and the direction that would come next.
func (s *subspace) solve(ctx context.Context, op operator, w norm, r []float64, excess func(residual, direction []float64) float64) (c []float64, image row, err error) {
	// The weighted rows c A are made orthonormal, as q = triangle⁻¹ (c A).
	var q, triangle [][]float64
	var coefs []float64
	residual := floats.MulTo(make([]float64, len(r)), r, w)
	for j := s.stale; ; j++ {
		if j == len(s.directions) {
			plain := floats.DivTo(make([]float64, len(r)), residual, w)
			direction := s.averaged.precondition(plain)
			left := excess(plain, direction)
			if left <= 1 {
				break
			}
			if err := s.extend(ctx, direction, w, 1/left); err != nil {
				return nil, image, err
			}
		}
		a := op.residual(s.directions[j:j+1], s.images[j])[0]
		s.removeMass(a)
		floats.Mul(a, w)
		column := orthonormalize(a, q)
		coef := vec.Dot(a, residual)
		vec.Axpy(-coef, a, residual)
		q, triangle, coefs = append(q, a), append(triangle, column), append(coefs, -coef)
	}
	c, image = make([]float64, len(r)), row{zeroTracks(1, len(r)), zeroTracks(1, s.flow.sums)}
	for j, column := range slices.Backward(triangle) {
		if column[j] == 0 {
			continue
		}
		coef := coefs[j] / column[j]
		vec.Axpy(-coef, column[:j], coefs)
		vec.Axpy(coef, s.directions[s.stale+j], c)
		addScaled(image.x, dual{coef}, s.images[s.stale+j].x)
		addScaled(image.sums, dual{coef}, s.images[s.stale+j].sums)
	}
	return c, image, nil
}

// solveTo is solve, until the error of c is at most goal.
func (s *subspace) solveTo(ctx context.Context, op operator, w norm, r []float64, goal float64) ([]float64, row, error) {
	return s.solve(ctx, op, w, r, func(residual, direction []float64) float64 {
		return s.errorOf(w, residual, direction) / goal
	})
}

// errorOf estimates that of a solution, from its residual and the direction made of that.
func (s *subspace) errorOf(w norm, residual, direction []float64) float64 {
	return max(s.mixing*w.of(residual), w.of(direction))
}

// orthonormalize makes x a unit vector orthogonal to those of a basis, or 0 if it
// lies in their span. It returns the coordinates of x, the new one last.
func orthonormalize(x []float64, basis [][]float64) []float64 {
	const dependent = 1e-13
	coordinates, before := make([]float64, len(basis)+1), floats.Norm(x, 2)
	for range 2 {
		for j, b := range basis {
			h := vec.Dot(b, x)
			vec.Axpy(-h, b, x)
			coordinates[j] += h
		}
	}
	if length := floats.Norm(x, 2); length > dependent*before {
		vec.Scale(x, 1/length, x)
		coordinates[len(basis)] = length
	} else {
		clear(x)
	}
	return coordinates
}

// extend adds the part of a direction that is new, and takes it over a period. As in an
// inexact Krylov method, its image needs only the relative accuracy that is still to be gained.
func (s *subspace) extend(ctx context.Context, direction []float64, w norm, needed float64) error {
	weighted := make([]float64, len(w))
	for range 2 {
		for _, v := range s.directions[s.stale:] {
			floats.Mul(floats.MulTo(weighted, v, w), w)
			vec.Axpy(-vec.Dot(weighted, direction)/vec.Dot(weighted, v), v, direction)
		}
	}
	s.removeMass(direction)
	length := floats.Norm(direction, 2)
	if len(s.directions) == s.limit || !(length > 0) || math.IsInf(length, 1) {
		return errStalled
	}
	vec.Scale(direction, 1/length, direction)
	a := s.accuracy
	a.slack = needed / a.tol
	image, err := s.flow.over(ctx, a, [][]float64{direction}, s.span)
	if s.orthonormal == len(s.directions) && s.stale == 0 && slices.Max(w) == slices.Min(w) {
		s.orthonormal++
	}
	s.directions, s.images = append(s.directions, direction), append(s.images, image)
	return err
}

const (
	// probeResidual is the share of the probe that may be left unexplained.
	probeResidual = 0.02
	// mostMixing is the longest mixing time, in periods, that rounding leaves room for.
	mostMixing = 1e11
)

// probe corrects the estimate of the mixing time, by solving for a generic row r. The
// averaged chain alone would not do: a path that is open on average may never be
// open from end to end. It stalls if the chain never mixes.
func (s *subspace) probe(ctx context.Context, op operator, r []float64) error {
	size := vec.AbsSum(r)
	c, _, err := s.solve(ctx, op, newNorm(r, 1), r, func(residual, _ []float64) float64 {
		return vec.AbsSum(residual) / (probeResidual * size)
	})
	if size > 0 {
		s.mixing = max(s.mixing, vec.AbsSum(c)/size)
	}
	// A mode that never fades can be mistaken for one that fades by the error of its image.
	if err == nil && !(s.mixing <= min(mostMixing, probeResidual*s.accuracy.mixing/s.accuracy.tol)) {
		return errStalled
	}
	return err
}
