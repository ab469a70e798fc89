package remainder

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

const (
	// suddenChange is a relative change of the mixing time, between two samples,
	// that the law cannot follow.
	suddenChange = 0.3
	// slowerMixing is a ratio to the anchor's mixing time that may hide a backlog.
	slowerMixing = 3

	// A window may spend estimateBudget on mixing times. Past that it makes at
	// most maxCostlyEstimates, and only while the decay is above worthEstimating
	// times the tolerance.
	estimateBudget     = 1e6
	maxCostlyEstimates = 8
	worthEstimating    = 1e-5
)

// followMixing keeps the mixing time up to date, and ends the trusted part of the
// window where the chain may have fallen behind its frozen law.
func (k *sampler) followMixing(ctx context.Context, s sample) error {
	drivers, space := s.drivers[0], k.anchor.space
	if k.decay <= Forgotten || (k.trusted >= 0 && k.direction < 0) {
		return nil
	}
	if n := len(k.samples); n > 0 && !k.undamped && k.estimate.Change(k.samples[n-1].drivers[0], drivers) > suddenChange {
		k.distrust(problem.SuddenChange)
	}
	if k.estimate.Covers(drivers) {
		return nil
	}
	e := space.cache.Find(drivers)
	if e == nil {
		if !k.canEstimate() {
			if k.crowded() {
				k.distrust(problem.NoRoom)
			}
			k.distrust(problem.NotFollowed)
			if k.decay > worthEstimating*k.p.Tol {
				k.longest.Tau = math.Inf(1)
			}
			return nil
		}
		var err error
		if e, err = space.cache.AddAt(ctx, space.spare, s.theta); err != nil {
			return err
		}
		k.estimated++
	}
	k.estimate = e
	k.longest = mixing.Time{Lag: max(k.longest.Lag, e.Lag), Tau: max(k.longest.Tau, e.Tau)}
	if k.longest.Length() > slowerMixing*k.anchor.mixing.Length() {
		k.distrust(problem.SlowerMixing)
	}
	return nil
}

// canEstimate says whether another factorization is affordable.
func (k *sampler) canEstimate() bool {
	sampling := work.DriverCost * float64(k.estimate.Width()*(len(k.samples)+problem.StretchSamples))
	if float64(k.estimated+1)*mixing.Cost(k.anchor.Generator) <= estimateBudget+4*sampling {
		return true
	}
	return k.estimated < maxCostlyEstimates && k.decay > worthEstimating*k.p.Tol && !k.crowded()
}

// crowded says that there is no room for a second factorization.
func (k *sampler) crowded() bool { return 5*k.anchor.Bytes() > 2*k.p.MaxMemory }

func (k *sampler) distrust(why problem.Cause) {
	if k.trusted < 0 {
		k.trusted, k.ending = len(k.samples), why
	}
}
