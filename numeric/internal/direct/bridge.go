package direct

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A bridge skips a stretch of time that the chain forgets. It finds how far back
// the law still matters, and starts there from any law.
const (
	// slopeMargin covers the derivative that a bridge forgets, as a multiple of
	// the one that it builds up.
	slopeMargin = 1e3
	// fewJumps is about the least that a chain takes to forget.
	fewJumps = 64
	// fewRelaxations is the shortest gap, in lower bounds on the mixing time, in
	// which a bridge could save anything.
	fewRelaxations = 12
	// lookShare is the share of a gap that is looked back over. A bridge crosses
	// its window twice, so one that is much wider would save nothing.
	lookShare = 1.0 / 3
)

// findBridges looks back from each time that is far from the one before.
func (t *transient) findBridges(ctx context.Context) error {
	var back *ode.Integrator
	from, far := t.Start, 0.0
	for i, clock := range t.At {
		gap := clock - from
		if from = clock; gap <= far {
			continue
		}
		jump := jumpTime(t.Problem, clock)
		if far = fewJumps * jump; gap <= far {
			continue
		}
		if far = fewRelaxations * mixing.AtLeast(t.Chain, t.Chain.Theta(clock)); gap <= far {
			continue
		}
		if back == nil {
			system := systemOf(ctx, t.WithoutTangent(), Equation{Backward: true, Meter: t.it.Meter})
			system.Span = true
			back = ode.New(system)
		}
		window, before := lookShare*gap, t.it.Meter.Spent()
		if t.Discrete() {
			window = math.Floor(window)
		}
		depth, err := t.depth(clock)
		if err == nil {
			t.contractions[i], err = mixing.LookBack(ctx, back, clock, clock-window, 8*jump, depth)
		}
		if err != nil {
			return err
		}
		t.lookingCost, far = t.it.Meter.Spent()-before, 2*(clock-t.origin(i))
	}
	return nil
}

// jumpTime returns about the shortest mean time between jumps at a clock time,
// or 0 if it is not known.
func jumpTime(p *problem.Problem, clock float64) float64 {
	if p.Discrete() {
		return 1
	}
	theta := p.Chain.Theta(clock)
	_, hi := p.Chain.Rates.Enclose(theta, theta)
	if fastest := vec.MaxAbs(hi); fastest > 0 {
		return 1 / fastest
	}
	return 0
}

// depth returns the share of a change to the law that no reward could tell.
func (t *transient) depth(clock float64) (float64, error) {
	depth := t.Tol / 100
	for k := range t.Chain.Rewards {
		if err := t.rewards[0][k].At(t.reward, t.Chain.Theta(clock)); err != nil {
			return 0, err
		}
		if span := vec.Span(t.reward); span > 0 {
			depth = min(depth, t.AbsTol[k]/span/2)
		}
	}
	if t.Chain.Tangent != nil {
		depth /= slopeMargin
	}
	return depth, nil
}

// origin returns where the integration to the i-th time begins.
func (t *transient) origin(i int) float64 {
	switch c := t.contractions[i]; {
	case c.Complete:
		return c.Earliest()
	case i > 0:
		return t.At[i-1]
	}
	return t.Start
}

// lastBeforeGap returns the last time that can be reached without a bridge, once
// those before the i-th are.
func (t *transient) lastBeforeGap(i int) float64 {
	for i < len(t.At) && !t.contractions[i].Complete {
		i++
	}
	return t.At[max(i-1, 0)]
}

// startBridge starts the integrator at a time whose law will be forgotten.
func (t *transient) startBridge(ctx context.Context, clock, window, end float64) {
	x := t.it.NewState()
	copy(x.Vector(0, 0), t.Initial)
	t.relax(ctx, x.Vector(0, 0), clock, window)
	t.it.Start(x, clock, end)
}

// relax moves a law toward the stationary one by long implicit Euler steps, if
// that costs little. It spares the integrator a transient.
func (t *transient) relax(ctx context.Context, law []float64, clock, window float64) {
	const steps = 8
	pattern := t.Chain.Pattern
	if factor.AnalysisCost(pattern) > t.lookingCost/4 {
		return
	}
	plan, err := t.Plan(ctx)
	if err != nil {
		return
	}
	factoring, solving := plan.Cost()
	if factoring+steps*solving > t.lookingCost/4 {
		return
	}
	off, lu := make([]float64, len(pattern.Col)), plan.New()
	if t.Chain.RatesAt(off, t.Chain.Theta(clock)) != nil || lu.Factor(ctx, off, slices.Repeat([]float64{1 / window}, len(law))) != nil {
		return
	}
	for range steps {
		lu.SolveRow(law)
		vec.Scale(law, 1/vec.Sum(law), law)
	}
	t.it.Meter.Do(work.Factorizations, 1, factoring)
	t.it.Meter.Do(work.Solves, steps, solving)
}
