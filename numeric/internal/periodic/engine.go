package periodic

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// An engine takes a row over whole periods of one span.
type engine interface {
	// begin starts a pass from a row, which is to go over at most last periods.
	begin(ctx context.Context, level level, z row, last float64) error
	// after returns the row after k periods, which may be +Inf. Within a pass k never
	// falls. A vector that has stopped changing is returned in the same storage.
	after(ctx context.Context, k float64) (row, error)
}

// A lawEngine finds the periodic law at the beginning of its span, by track.
type lawEngine interface {
	engine
	fixedPoint(ctx context.Context, level level) ([][]float64, error)
}

// steady is the [engine] for a row that keeps its shape, and in each period shrinks
// by the factor exp(-exponent).
type steady struct {
	flow     *flow
	span     span
	start    row
	earned   [][]float64 // in the first period
	exponent dual
}

// begin takes the periodic law, where no target stops it.
func (e *steady) begin(ctx context.Context, level level, z row, _ float64) (err error) {
	image := z
	if e.flow.IsSum() {
		image, err = e.flow.over(ctx, level.accuracy, z.x, e.span)
	}
	if err == nil {
		e.set(level, z, image.sums, dual{e.flow.Alpha * e.span.period})
	}
	return err
}

func (e *steady) set(level level, z row, earned [][]float64, exponent dual) {
	e.start, e.earned, e.exponent = z, earned, exponent
	vec.Axpy(level.jitter*vec.Sum(z.x[0]), e.flow.cancellation(e.span), earned[0])
}

func (e *steady) after(_ context.Context, k float64) (row, error) {
	z := row{e.start.x, cloneTracks(e.start.sums)}
	addScaled(z.sums, geometricSum(e.exponent, k), e.earned)
	if e.exponent != (dual{}) {
		var left dual
		if left[0] = math.Exp(-e.exponent[0] * k); left[0] > 0 {
			left[1] = -k * e.exponent[1] * left[0]
		}
		z.x = scaled(left, z.x)
	}
	return z, nil
}

// geometricSum returns 1 + λ + … + λᵏ⁻¹ for λ = exp(-exponent).
func geometricSum(exponent dual, k float64) dual {
	a, sum := exponent[0], k
	if a != 0 {
		sum = math.Expm1(-a*k) / math.Expm1(-a)
	}
	// The derivative of log(sum) in a is minus the mean power. Its closed form cancels for a small a k.
	mean := 1 / math.Expm1(a)
	if a*k < 1e-3 {
		mean = (k-1)/2 - a*(k*k-1)/12
	} else if a*k < 700 {
		mean -= k / math.Expm1(a*k)
	}
	return dual{sum, -sum * mean * exponent[1]}
}
