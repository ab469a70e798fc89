package numeric

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A lookout is an anchor that can look over the chain's memory, for what
// derivatives at one point do not show.
type lookout struct {
	*anchor
	gauge    *gauge
	surveyor *surveyor
	// The chain is still valid wherever Σ_b strain[b] |change in driver b| < 1.
	strain []float64
}

// newLookout freezes f at theta and anchors a series there.
func newLookout(ctx context.Context, f *frozen, s *surveyor, theta float64, stencil stencil) (*lookout, error) {
	if err := f.anchorAt(ctx, theta); err != nil {
		return nil, err
	}
	g, err := f.gauge()
	if err != nil {
		return nil, err
	}
	s.keep(g)
	unit := g.memory.tau
	if !finite(unit) {
		unit = 1
	}
	a, err := newAnchor(f.q, f, unit, stencil)
	if err != nil {
		return nil, err
	}
	return &lookout{a, g, s, f.strain()}, nil
}

// lookoutAt is newLookout for a series that shares nothing with another.
func (q *question) lookoutAt(ctx context.Context, clock float64, ergodic bool, stencil stencil) (*lookout, error) {
	f := newFrozen(q, ergodic)
	return newLookout(ctx, f, &surveyor{spare: f.spare()}, q.theta(clock), stencil)
}

// strain returns, for each driver, the largest share of an entry that a unit
// change of it can take away.
func (f *frozen) strain() []float64 {
	edges := f.q.edges().byDriver
	strain, sums := make([]float64, len(edges)), f.pool.get()
	clear(sums)
	for b, list := range edges {
		for _, e := range list {
			if w := math.Abs(e.weight); w > strain[b]*f.off[e.entry] {
				strain[b] = w / f.off[e.entry]
			}
			if f.q.discrete() {
				sums[e.from] += e.weight / (f.holding(int(e.from)) + chain.RowTolerance/2)
			}
		}
		if f.q.discrete() {
			strain[b] = max(strain[b], drainMax(sums, list))
		}
	}
	f.pool.put(sums)
	return strain
}

// strained bounds the relative change in any entry where the drivers have these values.
func (l *lookout) strained(drivers []float64) (strain float64) {
	for b, k := range l.strain {
		if change := math.Abs(drivers[b] - l.letters.taylor.of(b)[0]); change > 0 {
			strain += k * change
		}
	}
	return strain
}

// check returns the fault, if the chain is invalid where its drivers have these values.
func (l *lookout) check(theta float64, drivers []float64) error {
	c := l.q.chain
	if l.strained(drivers) < 1 && len(c.Surplus.Const) == 0 {
		return nil
	}
	spare := l.surveyor.spare
	if spare.off == nil {
		spare.off = l.pool.arena.Vector(len(l.off))
	}
	return c.RatesAt(spare.off, theta)
}

// A watch is a curve that a window compares with its Taylor polynomial. Its
// slices have an element for each driver: what a unit error in the driver, for
// a unit of time, does to the result.
type watch struct {
	taylor *taylor
	// near holds close to the anchor, and far anywhere. For the rates, far is
	// still to be multiplied by the size of the values.
	near, far []float64
	// lift is how much the values grow for each unit of far times the change
	// in a driver. It is 0 for the rates.
	lift float64
	// rows numbers the rows that have drivers of their own, by driver. It is -1
	// for a driver of several rows, and nil for a reward.
	rows     []int32
	rowCount int
}

// watchRates returns the watches on the rates and on their tangent. effect adds
// M_b's action on the frozen solution to sums, and then drains them into a norm.
func (l *lookout) watchRates(effect func(sums []float64, list []edge) float64) []watch {
	var watches []watch
	sums := l.pool.get()
	defer l.pool.put(sums)
	clear(sums)
	for track, letters := range []*letters{l.letters, l.slopeLetters} {
		if letters == nil {
			break
		}
		edges, lever := letters.edges, l.lever(track)
		w := watch{taylor: letters.taylor, rows: edges.rows, rowCount: edges.rowCount}
		w.near, w.far = make([]float64, len(edges.byDriver)), make([]float64, len(edges.byDriver))
		for b, list := range edges.byDriver {
			w.near[b], w.far[b] = lever*effect(sums, list), lever*2*edges.heaviest[b]
		}
		watches = append(watches, w)
	}
	return watches
}

// lever returns what turns the numbers of a track into the units of a value.
func (l *lookout) lever(track int) float64 { return [...]float64{1, l.q.lever}[track] }

// watchLaw weighs an error in the rates by the sum of |π M_b|.
func (l *lookout) watchLaw() []watch {
	watches := l.watchRates(func(sums []float64, list []edge) float64 {
		addRow(sums, list, l.ergodic.Pi())
		var total float64
		for _, e := range list {
			total += math.Abs(sums[e.from])
			sums[e.from] = 0
			total += math.Abs(sums[e.to])
			sums[e.to] = 0
		}
		return total
	})
	for _, w := range watches {
		for b, row := range w.rows {
			if row < 0 {
				w.near[b] += unlikelyShare * w.far[b]
			} else {
				w.near[b] += unlikelyShare * w.far[b] / float64(w.rowCount)
			}
		}
	}
	return watches
}

// watchValues weighs an error in the rates by the largest of |M_b v|, and one
// in the reward by itself. The expansion has reached order 0.
func (l *lookout) watchValues(x *expansion) []watch {
	watches := l.watchRates(func(sums []float64, list []edge) float64 {
		addColumn(sums, list, x.cell(0, 0))
		return drainMax(sums, list)
	})
	for i, track := range x.tracks {
		for part, r := range track.reward {
			weights, lift, pace := heaviest(r.curve), l.gauge.memory.length(), 1.0
			if part == 1 { // a terminal reward is paid at the rate of arrival, and once
				pace = max(l.fastestArrival(), 1/lift)
				lift = 1 / pace
			}
			vec.Scale(weights, pace*l.lever(i), weights)
			watches = append(watches, watch{taylor: r, near: weights, far: weights, lift: lift})
		}
	}
	return watches
}

// fastestArrival returns the highest rate into the target.
func (f *frozen) fastestArrival() float64 {
	p := f.q.chain.Pattern
	var fastest float64
	for i := range p.Len() {
		var rate float64
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			if f.q.target[p.Col[e]] {
				rate += f.live[e]
			}
		}
		fastest = max(fastest, rate)
	}
	return fastest
}
