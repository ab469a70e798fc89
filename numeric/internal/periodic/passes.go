package periodic

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// The error of one period is magnified by the mixing time in some directions and not
// at all in others, so a bound on it says little about a result. Instead the whole
// computation is repeated with a tolerance that is gain times tighter. The
// difference is about the error of the coarser pass, and the finer one is reported.

// A level is the accuracy of one pass.
type level struct {
	accuracy
	// jitter is 0 and 1 in turn. A rounding error that every pass would share is
	// added in that multiple, so that it shows in their difference.
	jitter float64
}

// These constants are empirical, and are checked by the calibration.
const (
	firstShare = 1.0 / 16 // of the problem's tolerance, for the first pass
	gain       = 16
	// The difference of two passes may be small by luck, so the error is this
	// multiple of it, plus the tolerance of the coarser pass.
	differenceMargin = 2
	// slopeSlack loosens the tolerance of a derivative, which is a difference of flows.
	slopeSlack = 4
	// leastFloor is the smallest probability that is resolved to the tolerance.
	leastFloor = 1e-40
)

func firstLevel(tol float64) level {
	return level{accuracy: accuracy{tol: max(min(tol, ode.Coarsest)*firstShare, gain*finestStep), floor: 1}}
}

// next returns the level of the following pass, if there can be one.
func (l level) next(floor float64) (level, bool) {
	return level{accuracy{tol: l.tol / gain, floor: min(floor, l.floor)}, 1 - l.jitter}, l.tol/gain >= finestStep
}

// solve makes passes until two agree within the tolerance, or none can be finer.
func (j *job) solve(ctx context.Context) (best [][]problem.Answer, err error) {
	at, least := firstLevel(j.Tol), math.Inf(1)
	coarse, err := j.pass(ctx, at)
	for err == nil {
		next, possible := at.next(j.floor(coarse, at.floor))
		if !possible || least <= 1 {
			return best, nil
		}
		var fine [][]problem.Answer
		if fine, err = j.pass(ctx, next); err != nil {
			break
		}
		if excess := j.setErrors(fine, coarse, at.tol+j.rounding(), next.floor); best == nil || excess < least {
			best, least = fine, excess
		}
		at, coarse = next, fine
	}
	return nil, err
}

// setErrors gives the answers of a pass their errors, and returns the largest ratio
// of one to what is allowed. No error is less than a share of its value, or of what
// a probability at the floor would earn.
func (j *job) setErrors(fine, coarse [][]problem.Answer, share, floor float64) (excess float64) {
	set := func(e *problem.Estimate, other, share, least, goal float64) {
		e.Error, e.Reliable = differenceMargin*math.Abs(e.Value-other)+share*max(math.Abs(e.Value), least), true
		if e.Error > 0 {
			excess = max(excess, e.Error/goal)
		}
	}
	for i := range fine {
		for k := range fine[i] {
			a, before := &fine[i][k], coarse[i][k]
			goal := j.Goal(k, a.Value)
			set(&a.Estimate, before.Value, share, floor*j.most(i, k, a.Value), goal)
			a.Missed = a.Error > goal
			if s := a.Slope; s != nil {
				// A derivative that nearly vanishes is held to a share of the value's goal.
				set(s, before.Slope.Value, slopeSlack*share, 0, max(slopeSlack*j.Goal(k, s.Value), goal/1000))
			}
			if a.ByState == nil {
				continue
			}
			norm, size := 1.0, 1.0
			if j.ByState == problem.Values {
				norm, size = math.Inf(1), vec.MaxAbs(a.ByState)
			}
			a.ByStateError = differenceMargin*floats.Distance(a.ByState, before.ByState, norm) + share*size
			if a.ByStateError > 0 {
				excess = max(excess, a.ByStateError/j.Goal(k, size))
			}
		}
	}
	return excess
}

// most returns about what a reward would come to at a point if it were always at its
// largest. That is no less than its value for each unit of the mass that sets out.
func (j *job) most(point, reward int, value float64) float64 {
	duration := 1.0
	if j.IsSum() && problem.Finite(min(j.Horizons[point], 1/j.Alpha)) {
		duration = min(j.Horizons[point], 1/j.Alpha)
	}
	most := max(j.largest[reward][problem.Running]*duration, j.largest[reward][problem.Terminal])
	if j.setsOut > 0 {
		most = max(most, math.Abs(value)/j.setsOut)
	}
	return most
}

// floor returns the smallest probability that could make up one of the answers of a
// pass, given the floor of that pass. An answer of 0 lies in states that were left out,
// if anywhere, and is sought one stage further down.
func (j *job) floor(answers [][]problem.Answer, last float64) float64 {
	floor := 1.0
	for i := range answers {
		for k, a := range answers[i] {
			most := j.most(i, k, a.Value)
			if most == 0 {
				continue
			}
			least := j.Goal(k, a.Value) / j.Tol / most
			if a.Value == 0 {
				least = max(least, last*floorStage)
			}
			floor = min(floor, least)
		}
	}
	return max(floor, leastFloor)
}

// rounding returns the relative error that no tolerance would lower. A Krylov
// method sees x M - x only to the rounding of x, and the mixing time magnifies that.
func (j *job) rounding() (share float64) {
	for _, e := range append([]engine{j.law}, j.engines...) {
		if e, ok := e.(*krylov); ok {
			share += finestStep * e.mixing()
		}
	}
	return share
}
