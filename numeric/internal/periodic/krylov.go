package periodic

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// With many states M is only applied to rows, and each question about a start x
// becomes a few linear systems on the rows of mass 0.
//
// A sum over all time is a ratio, by the renewal-reward theorem. If the mass that is
// lost returns to x, the chain has the law p = p M + (p l) x, and
//
//	x (I - M)⁻¹ b = p b / p l.
//
// For k periods let p be the quasi-stationary law: p M = λ p with λ = 1 - p l.
// Without a target that is the periodic law. Once the start is forgotten,
//
//	x Mᵏ = c λᵏ p,   and the sum is   (c (1 + λ + … + λᵏ⁻¹) + h l) p b + g b,
//
// where g (I - M - l p) = x - p, h (λ I - M - l p) = g and c = 1 - g l - (1 - λ) h l.
// Without a target g l and h l are 0. Until then the periods are taken one by one.

// krylov is the [engine] for many states.
type krylov struct {
	flow  *flow
	span  span
	price price

	level level
	start row
	last  float64     // the most periods that are asked for
	mass  dual        // of the start
	law   [][]float64 // the start, scaled to mass 1
	// second is that law a period on, if it has been needed.
	second []float64

	stepped row
	steps   float64

	renewal, periodic fixedPoint
	g, h              unknown
	// decay is the rate in each period at which the start is forgotten. It is
	// estimated once, and is nil until then.
	decay   *float64
	settled *steady // made once in each pass
}

// quasiStationary returns the Jacobian of p ↦ p - p M - (p l) p.
func quasiStationary(p [][]float64, image row) operator {
	lost := image.lost()
	return operator{shift: dual{1 - lost[0], -lost[1]}, restart: p}
}

// findPeriodic brings p to the accuracy of the pass. If start is not nil the
// iteration begins there, so that the subspace takes in every mode of that law.
func (e *krylov) findPeriodic(ctx context.Context, start []float64) error {
	p := &e.periodic
	if p.space == nil {
		var restart []float64
		if e.flow.Target != nil {
			restart = start
		} else if start != nil {
			// A period leaves every slow mode, and spares the iteration the states that
			// only the start makes likely. It need only keep the mass of each.
			rough := e.level.accuracy
			rough.slack = math.Inf(1)
			image, err := e.flow.over(ctx, rough, [][]float64{start}, e.span)
			if err != nil {
				return err
			}
			start = scaled(dual{1}.over(massOf(image.x)), image.x)[0]
			e.second = start
		}
		if err := p.begin(ctx, e, restart, start); err != nil {
			return err
		}
		copy(p.x[0], start)
	}
	return p.refine(ctx, e.level, quasiStationary, func(p [][]float64, _ row) operator { return operator{dual{1}, p} })
}

func (e *krylov) fixedPoint(ctx context.Context, level level) ([][]float64, error) {
	e.level = level
	if f := e.flow; e.periodic.space == nil && !f.Moved() {
		if off, err := meanRates(f, e.span); err == nil && len(f.ClosedClasses(off)) > 1 {
			return nil, notUnique(f.Problem, f.ClosedClasses(off))
		}
	}
	err := e.findPeriodic(ctx, nil)
	return e.periodic.x, err
}

// deadExponent is α × time past which the discount leaves nothing that counts.
const deadExponent = 50

// endless says that k periods are as good as all time.
func (e *krylov) endless(k float64) bool {
	return math.IsInf(k, 1) || e.flow.Alpha*e.span.period*k > deadExponent
}

func (e *krylov) begin(ctx context.Context, level level, z row, last float64) error {
	e.level, e.start, e.last, e.stepped, e.steps, e.settled = level, z, last, z, 0, nil
	if e.mass = massOf(z.x); !(e.mass[0] > 0) {
		return errStalled
	}
	e.law = scaled(dual{1}.over(e.mass), z.x)
	if e.endless(last) {
		return nil
	}
	forgotten, err := e.forgets(ctx, last)
	if err == nil && !forgotten {
		return errStalled // nothing would be skipped
	}
	return err
}

func (e *krylov) after(ctx context.Context, k float64) (row, error) {
	if e.endless(k) {
		return e.afterAllTime(ctx)
	}
	forgotten, err := e.forgets(ctx, k)
	switch {
	case err != nil:
		return row{}, err
	case forgotten && e.settled == nil:
		if err := e.settle(ctx, k); err != nil {
			return row{}, err
		}
		fallthrough
	case forgotten:
		return e.settled.after(ctx, k)
	case k*e.price.period > min(e.price.of[denseKind], denseLimit):
		return row{}, errStalled
	}
	for ; e.steps < k; e.steps++ {
		image, err := e.flow.over(ctx, e.level.accuracy, e.stepped.x, e.span)
		if err != nil {
			return row{}, err
		}
		addScaled(image.sums, dual{1}, e.stepped.sums)
		e.stepped = image
	}
	return e.stepped, nil
}

// settle finds the steady row that stands for the start from k periods on.
func (e *krylov) settle(ctx context.Context, k float64) error {
	p, c, earned := &e.periodic, dual{1}, zeroTracks(e.flow.tracks, e.flow.sums)
	exponent := dual{e.flow.Alpha * e.span.period}
	lost := p.image.lost()
	if e.flow.Target != nil {
		exponent = dual{-math.Log1p(-lost[0]), lost[1] / (1 - lost[0])}
	}
	if e.flow.IsSum() {
		source := cloneTracks(e.law)
		addScaled(source, dual{-1}, p.x)
		counted := geometricSum(exponent, k)[0]
		if err := p.deviation(ctx, &e.g, operator{dual{1}, p.x}, source, counted); err != nil {
			return err
		}
		addScaled(earned, dual{1}, e.g.image.sums)
		if e.flow.Target != nil {
			if err := p.deviation(ctx, &e.h, quasiStationary(p.x, p.image), e.g.x, counted*p.space.mixing); err != nil {
				return err
			}
			addScaled(earned, e.h.image.lost(), p.image.sums)
			c = c.minus(e.g.image.lost()).minus(lost.times(e.h.image.lost()))
		}
	}
	c = c.times(e.mass)
	z := row{scaled(c, p.x), cloneTracks(e.start.sums)}
	addScaled(z.sums, e.mass, earned)
	e.settled = &steady{flow: e.flow, span: e.span}
	e.settled.set(e.level, z, scaled(c, p.image.sums), exponent)
	return nil
}

func (e *krylov) afterAllTime(ctx context.Context) (row, error) {
	p, op := &e.renewal, operator{dual{1}, e.law}
	if p.space == nil {
		if err := p.begin(ctx, e, e.law[0], e.law[0]); err != nil {
			return row{}, err
		}
	}
	linear := func([][]float64, row) operator { return op }
	if err := p.refine(ctx, e.level, linear, linear); err != nil {
		return row{}, err
	}
	earned := cloneTracks(p.image.sums)
	vec.Axpy(e.level.jitter, e.flow.cancellation(e.span), earned[0])
	z := row{zeroTracks(e.flow.tracks, e.flow.n), cloneTracks(e.start.sums)}
	addScaled(z.sums, e.mass.over(p.image.lost()), earned)
	return z, nil
}

// mixing returns the longest mixing time that has been met, in periods.
func (e *krylov) mixing() (longest float64) {
	for _, s := range []*subspace{e.periodic.space, e.renewal.space} {
		if s != nil {
			longest = max(longest, s.mixing)
		}
	}
	return longest
}
