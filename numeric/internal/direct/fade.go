package direct

import (
	"context"
	"math"
	"math/rand/v2"
	"sort"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A fade says how the chain forgets, looking back from one time T.
//
// The column u(s) = E[u(X_T) | X_s] obeys the backward equation, and no change
// to the law at s moves E u(X_T) by more than the span of u(s). This holds
// however the chain varies in between. The column is a generic one, so that it
// stands for every reward and for the law itself.
type fade struct {
	clocks, spans []float64 // back from T, where the span is 1
	// complete says that the law at the last of the clocks does not matter.
	complete bool
}

const (
	// fadeMargin covers a column that has little of the slowest mode, and a
	// coarse march.
	fadeMargin = 300
	fadeTol    = 1e-3
	// slopeMargin covers the derivative that a bridge forgets, as a multiple of
	// the one that it builds up.
	slopeMargin = 1e3
)

// bound returns the most that is left at T of a change to the law at a time.
func (f fade) bound(clock float64) float64 {
	i := sort.Search(len(f.clocks), func(i int) bool { return f.clocks[i] < clock })
	if i == 0 {
		return 1
	}
	return min(fadeMargin*f.spans[i-1], 1)
}

// findFades looks back from each time that is far from the one before.
func (t *transient) findFades(ctx context.Context) error {
	// With no tangent in it, the system costs less.
	s := newSystem(t.WithoutTangent(), nil, t.meter)

	from, far := t.Start, 0.0
	if t.discrete() {
		far = 64
	}
	for i, clock := range t.at {
		if gap := clock - from; gap > far {
			probe, depth, err := t.probe(clock)
			if err != nil {
				return err
			}
			if t.discrete() { // a step back costs as much as one forward
				from += math.Floor(gap / 2)
			}
			before := t.Spent()
			if t.fades[i], err = lookBack(ctx, s, probe, clock, from, depth); err != nil {
				return err
			}
			t.fadeWork, far = t.Spent()-before, 2*(clock-t.origin(i))
		}
		from = clock
	}
	return nil
}

// probe returns a column that should excite every slow mode: a ramp, the shapes
// of the rewards and noise. depth is the span at which no reward can tell.
func (t *transient) probe(clock float64) (column []float64, depth float64, err error) {
	random := rand.New(rand.NewPCG(1, 2))
	column, depth = make([]float64, t.n), t.Tol/100
	for i := range column {
		column[i] = float64(i)/float64(t.n) + random.Float64()
	}
	for k := range t.Chain.Rewards {
		if err := t.evaluate(t.scratch, &t.Chain.Rewards[k].Running, t.Chain.Theta(clock)); err != nil {
			return nil, 0, err
		}
		if spread := vec.Span(t.scratch); spread > 0 {
			vec.Axpy((1+random.Float64())/spread, t.scratch, column)
			depth = min(depth, t.AbsTol[k]/spread/2)
		}
	}
	if len(t.tracks) > 1 {
		depth /= slopeMargin
	}
	return column, max(depth/fadeMargin, 1e-200), nil
}

// lookBack marches a column back from a time, until its span has fallen to
// depth or it reaches another time.
func lookBack(ctx context.Context, s *system, column []float64, from, to, depth float64) (fade, error) {
	m := newMarch(s, &backward{s, vec.Span}, len(column), false)
	m.set(column, from, to)
	var f fade
	s.Begin()
	for scale := 1 / max(vec.Span(column), tiny); ; {
		lo, hi := vec.Extremes(m.x)
		spread := hi - lo
		left := max(scale*max(spread, 4*ulp*math.Abs(lo))*math.Exp(m.drift), tiny)
		arrived := m.ahead(to) <= 0
		if n := len(f.spans); n > 1 && left > f.spans[n-2]/2 { // the list need not be finer than this
			f.clocks, f.spans = f.clocks[:n-1], f.spans[:n-1]
		}
		f.clocks, f.spans = append(f.clocks, m.clock()), append(f.spans, left)
		// The window has to be wide enough for the clock to tell its ends apart.
		if f.complete = left <= depth && !arrived && from-m.clock() > 4*ulp*math.Abs(from); f.complete || arrived {
			return f, nil
		}
		// The differences have to stay above the rounding of the mean.
		switch {
		case spread == 0: // what rounding has hidden is followed from any shape
			for i := range column {
				column[i] = float64(i) / float64(s.n)
			}
			m.set(column, m.clock(), to)
			scale = left
		case spread < 1e-3:
			m.normalize(lo, 1/spread)
			scale *= spread
		}
		err := m.advance(ctx, to, fadeTol)
		if err == nil {
			err = s.Check(ctx, max((from-m.clock())/(from-to), math.Log(left)/math.Log(depth)))
		}
		if err != nil {
			return f, err
		}
	}
}
