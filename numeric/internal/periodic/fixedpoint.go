package periodic

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// The equations of the Krylov engine are solved by defect correction: the unknown
// is taken over a period at the accuracy of the pass, and a subspace turns the
// residual into a correction. So the images in the subspace may be coarser.

// An unknown is a row with its image. It is kept from pass to pass.
type unknown struct {
	x     [][]float64
	image row
}

// An equation gives the residual at x and its Jacobian, from the image of x.
type equation func(x [][]float64, image row) (residual [][]float64, jacobian operator)

// correct takes one step for each track, to an error of goal in the norm w. It
// returns the size of the correction to the value.
func (u *unknown) correct(ctx context.Context, s *subspace, eq equation, w norm, a accuracy, goal float64) (size float64, err error) {
	for t := range u.x { // a derivative depends on the value, and so comes after it
		image, err := s.flow.over(ctx, accuracy{tol: a.tol, floor: a.floor, mixing: s.mixing}, u.x[:t+1], s.span)
		if err != nil {
			return 0, err
		}
		r, op := eq(u.x[:t+1], image)
		if s.removeMass(r[t]); t > 0 {
			goal *= max(w.of(u.x[t]), w.of(s.averaged.precondition(r[t]))) / max(w.of(u.x[0]), 1)
		}
		// A pass that left the last one's solution as it is would not show its error.
		goal := max(min(goal, s.errorOf(w, r[t], s.averaged.precondition(r[t]))/gain), goal/gain, min(goal, finestStep*s.mixing))
		c, change, err := s.solveTo(ctx, op, w, r[t], goal)
		if err != nil {
			return 0, err
		}
		if t == 0 {
			size = w.of(c)
		}
		vec.Axpy(1, change.x[0], image.x[t])
		vec.Axpy(1, change.sums[0], image.sums[t])
		u.x, u.image = slices.Clone(u.x), image
		u.x[t] = floats.AddTo(c, c, u.x[t])
	}
	return size, nil
}

// A fixedPoint is a law p = p M + (p l) restart, with the subspace that finds it.
type fixedPoint struct {
	unknown
	space *subspace
	probe []float64 // nil once it has been solved for
	level level     // to which it is accurate
	// floor is the smallest probability that counts in the loss to the target.
	floor float64
}

// begin takes the law of the averaged chain as a first guess. The probe sets out
// from start or, if that is nil, from the likeliest state.
func (p *fixedPoint) begin(ctx context.Context, e *krylov, restart, start []float64) error {
	averaged, err := newAveraged(ctx, e.flow, e.span, restart)
	if err != nil {
		return err
	}
	const periodsSaved = 2
	averaged.addShifted(ctx, periodsSaved*e.price.period)
	if start == nil {
		start = make([]float64, e.flow.n)
		start[floats.MaxIdx(averaged.law)] = 1
	}
	p.x, p.floor, p.probe = zeroTracks(e.flow.tracks, e.flow.n), 1, averaged.probe(start)
	copy(p.x[0], averaged.law)
	s := &subspace{flow: e.flow, span: e.span, averaged: averaged, law: averaged.law, limit: e.price.limit, freshFloor: 1, mixing: 1}
	if size := vec.AbsSum(p.probe); size > 0 {
		image := averaged.precondition(p.probe)
		s.mixing = max(1, vec.AbsSum(image)/size)
		// A chain that forgets well within a period needs no preconditioner. Its law swings far
		// from that of the averaged chain, which would carry errors from the bulk into the tails.
		if hardlyChanged(p.probe, image) {
			averaged.solve, averaged.shifted = nil, nil
		}
	}
	p.space, s.accuracy = s, accuracy{tol: e.level.tol, floor: 1, mixing: s.mixing}
	return nil
}

// hardlyChanged compares a probe with its preconditioned image: as a whole, and by
// element, since a slow state may be one among very many.
func hardlyChanged(probe, image []float64) bool {
	const ofWhole, ofElement = 0.1, 4
	for i, r := range probe {
		if math.Abs(image[i]-r) > ofElement*max(math.Abs(r), 1/float64(len(probe))) {
			return false
		}
	}
	return floats.Distance(image, probe, 1) <= ofWhole*vec.AbsSum(probe)
}

const (
	// The goal for the error of the first law is this share of its tolerance, so that
	// two passes are mostly enough. Later ones have to stay below the tolerance of the
	// pass before, which is in every error, and get the other share of their own.
	firstGoal, laterGoal = 0.5, 4
	// floorGain is the multiple of its tolerance down to which a law shows a probability.
	floorGain = 100
	// floorStage is the most by which a floor falls at once. The norm takes its weights from
	// the law so far, which is 0 in the states that were left out.
	floorStage = 1e-14
	// mostCorrections is enough for Newton's method, and for a floor to fall to [leastFloor].
	mostCorrections = 16
)

// refine brings the law to a level. The residual is -p A for the operator A of form.
func (p *fixedPoint) refine(ctx context.Context, level level, jacobian, form func([][]float64, row) operator) error {
	eq := func(x [][]float64, image row) ([][]float64, operator) {
		return form(x, image).residual(x, image), jacobian(x, image)
	}
	s, goal := p.space, laterGoal*level.tol
	if p.probe != nil {
		goal = firstGoal * level.tol
	}
	for i := 0; p.level != level; i++ {
		if i == mostCorrections || p.floor < leastFloor {
			return errStalled
		}
		wanted := min(level.floor, p.floor)
		a := accuracy{tol: level.tol, floor: max(wanted, floorStage*s.accuracy.floor)}
		s.setFloor(a.floor)
		size, err := p.correct(ctx, s, eq, newNorm(p.x[0], a.floor), a, goal)
		if s.law = p.x[0]; err == nil && p.probe != nil { // the directions so far shorten it
			err, p.probe = s.probe(ctx, jacobian(p.x, p.image), p.probe), nil
		}
		// With a target the equation need not be linear, and the loss may be tiny. Below a
		// new floor the old images have few digits. Either way a large correction is inexact.
		switch lost := p.image.lost()[0]; {
		case err != nil:
			return err
		case s.flow.Target != nil && lost < p.floor/floorGain:
			p.floor = max(lost, p.floor*min(floorGain*a.tol, 1.0/floorGain))
		case a.floor > wanted: // the floor has further stages to fall
		case size*size <= a.tol || s.flow.Target == nil && a.floor == 1:
			p.level = level
		}
	}
	return nil
}

// assumedFloor stands in for the floor in the first pass, which cannot know it.
const assumedFloor = 1e-3

// deviation improves the solution of u A = source. It is added to the law once,
// where the law itself is counted many times, and so needs fewer digits.
func (p *fixedPoint) deviation(ctx context.Context, u *unknown, op operator, source [][]float64, counted float64) error {
	s, a := p.space, accuracy{tol: p.level.tol, floor: min(p.level.floor, p.floor)}
	if u.x == nil {
		u.x = zeroTracks(len(source), s.flow.n)
	}
	total := s.averaged.precondition(source[0])
	for i, guess := range total {
		total[i] = p.x[0][i] + max(math.Abs(guess), math.Abs(u.x[0][i]))/s.mixing
	}
	_, err := u.correct(ctx, s, func(x [][]float64, image row) ([][]float64, operator) {
		r := op.residual(x, image)
		addScaled(r, dual{1}, source)
		return r, op
	}, newNorm(total, a.floor), a, a.tol*max(s.mixing, counted*min(p.level.floor, assumedFloor)))
	return err
}
