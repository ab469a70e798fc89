package periodic

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A job is a problem with the spans that are skipped, and an engine for each.
type job struct {
	*flow
	spans   []span
	engines []engine
	law     lawEngine // nil unless the start is periodic

	// rewards is the span in which an expectation may take its rewards from an
	// earlier period, where the clock is less coarse. Its period is 0 if there is none.
	rewards span
	largest [][2]float64 // the size of each reward, by part
	// setsOut is the mass of a periodic start that is not stopped at once, and otherwise 0.
	setsOut float64
	column  []float64 // scratch
}

// A walk is one pass of a job, forward from the start.
type walk struct {
	*job
	level   level
	clocks  []float64 // of the points
	answers [][]problem.Answer
	next    int // the first point that has no stop yet

	// The stops that wait to be reached from the vector x, at the clock time from.
	x     [][]float64
	from  float64
	stops []stop
}

// A stop is where a row is read. What was earned before is added to it.
type stop struct {
	clock  float64
	before [][]float64
	read   func(row) error
}

// pass answers the problem at one level, without errors.
func (j *job) pass(ctx context.Context, level level) ([][]problem.Answer, error) {
	w := &walk{job: j, level: level, clocks: clocks(j.Problem), answers: make([][]problem.Answer, j.Points())}
	z, err := j.first(ctx, level)
	clock := j.Start
	for i := 0; i < len(j.spans) && err == nil; i++ {
		s := j.spans[i]
		if z, err = w.integrate(ctx, z, clock, s.from); err == nil {
			z, err = w.skip(ctx, z, s, j.engines[i])
		}
		clock = s.exit()
	}
	if err == nil && w.next < len(w.clocks) {
		_, err = w.integrate(ctx, z, clock, end(j.Problem))
	}
	if err == nil && j.ByState == problem.Values {
		err = w.addValues(ctx)
	}
	return w.answers, err
}

// first returns the row at the start. Mass on the target collects its terminal reward at once.
func (j *job) first(ctx context.Context, level level) (row, error) {
	z := row{zeroTracks(j.tracks, j.n), zeroTracks(j.tracks, j.sums)}
	law := [][]float64{j.Initial, j.InitialSlope}
	var err error
	if j.law != nil {
		if law, err = j.law.fixedPoint(ctx, level); err != nil {
			return z, err
		}
	}
	for t := range z.x {
		copy(z.x[t], law[t])
	}
	if j.Target == nil {
		return z, nil
	}
	onTarget := zeroTracks(j.tracks, j.n)
	for t, x := range z.x {
		for i := range x {
			if j.Target[i] {
				onTarget[t][i] = x[i]
			}
			if j.stopped[i] {
				x[i] = 0
			}
		}
	}
	if j.law != nil {
		j.setsOut = vec.AbsSum(z.x[0])
	}
	for k := 0; k < len(j.Chain.Rewards) && vec.MaxAbs(slices.Concat(onTarget...)) > 0; k++ {
		paid, err := j.expect(onTarget, k, problem.Terminal, j.Start)
		if err != nil {
			return z, err
		}
		for t := range z.sums {
			z.sums[t][k] = paid[t]
		}
	}
	return z, nil
}

// expect returns the product of a vector with a part of a reward at a clock time.
func (j *job) expect(x [][]float64, reward, part int, clock float64) (mean dual, err error) {
	if j.column == nil {
		j.column = vec.Make[float64](j.n)
	}
	rewards, column := [][]chain.Reward{j.Chain.Rewards}, j.column
	if j.tracks > 1 {
		rewards = append(rewards, j.Chain.Tangent.Rewards)
	}
	for t := range rewards {
		if err := j.Collected(&rewards[t][reward])[part].At(column, j.Chain.Theta(clock)); err != nil {
			return mean, err
		}
		for u := t; u < j.tracks; u++ {
			mean[u] += vec.Dot(x[u-t], column)
		}
	}
	return mean, nil
}

// integrate takes a row from one clock time to another, and answers the points on the way.
func (w *walk) integrate(ctx context.Context, z row, from, to float64) (image row, err error) {
	w.x, w.from = z.x, from
	for w.next < len(w.clocks) && w.clocks[w.next] <= to {
		w.addPoint(w.clocks[w.next], z.sums)
	}
	w.stops = append(w.stops, stop{to, z.sums, func(z row) error {
		image = row{cloneTracks(z.x), z.sums}
		return nil
	}})
	err = w.flush(ctx)
	return image, err
}

// skip takes a row over the whole periods of a span, and answers the points within it.
func (w *walk) skip(ctx context.Context, z row, s span, e engine) (row, error) {
	if w.next == len(w.clocks) {
		return z, nil
	}
	if err := e.begin(ctx, w.level, z, s.periods()); err != nil {
		return z, err
	}
	reached := math.NaN()
	for w.from = s.anchor; w.next < len(w.clocks) && (w.clocks[w.next] <= s.exit() || s.to == end(w.Problem)); {
		clock := w.clocks[w.next]
		k, local := s.locate(clock)
		if k != reached {
			var err error
			if z, err = e.after(ctx, k); err != nil {
				return z, err
			}
			// The points of all the periods that begin with one vector share an integration.
			if reached = k; len(w.stops) > 0 && &w.x[0][0] != &z.x[0][0] {
				if err := w.flush(ctx); err != nil {
					return z, err
				}
			}
			w.x = z.x
		}
		w.addPoint(local+w.level.jitter*s.phaseError(clock), z.sums)
	}
	if err := w.flush(ctx); err != nil || w.next == len(w.clocks) {
		return z, err
	}
	return e.after(ctx, s.periods())
}

// addPoint adds a stop for the next point.
func (w *walk) addPoint(clock float64, before [][]float64) {
	point := w.next
	w.next++
	w.stops = append(w.stops, stop{clock, before, func(z row) error { return w.answer(point, z) }})
}

// flush integrates through the stops that wait.
func (w *walk) flush(ctx context.Context) error {
	stops := w.stops
	if w.stops = nil; len(stops) == 0 {
		return nil
	}
	slices.SortStableFunc(stops, func(a, b stop) int { return cmp.Compare(a.clock, b.clock) })
	times := make([]float64, len(stops))
	for i, s := range stops {
		times[i] = s.clock
	}
	return w.run(ctx, w.level.accuracy, w.x, w.from, times, func(i int, z row) error {
		z.sums = cloneTracks(z.sums)
		addScaled(z.sums, dual{1}, stops[i].before)
		return stops[i].read(z)
	})
}

// answer reads the answers at a point from its row.
func (w *walk) answer(point int, z row) error {
	var law []float64
	if w.ByState == problem.Law {
		law = slices.Clone(z.x[0])
		for i, p := range law {
			law[i] = max(p, 0)
		}
	}
	for k, reward := range w.Chain.Rewards {
		var value dual
		var err error
		for t := 0; t < w.tracks && w.IsSum(); t++ {
			value[t] = z.sums[t][k]
		}
		if !w.IsSum() {
			value, err = w.expect(z.x, k, problem.Running, w.rewardClock(point))
		}
		switch {
		case err != nil:
			return err
		case problem.Finite(value[0] + value[1]):
		case w.Target != nil:
			return problem.Questionf("the target may be missed for ever while the reward %s keeps accruing, so the sum is infinite: widen the target, or give a discount rate", reward.Name)
		default:
			return problem.Questionf("the reward %s overflows: scale it down", reward.Name)
		}
		a := problem.Answer{Estimate: problem.Estimate{Value: value[0]}, Method: problem.Periodic, ByState: law}
		if w.tracks > 1 {
			a.Slope = &problem.Estimate{Value: value[1]}
		}
		w.answers[point] = append(w.answers[point], a)
	}
	return nil
}

// rewardClock returns the time at which to evaluate the rewards of an expectation.
func (w *walk) rewardClock(point int) float64 {
	clock, s := w.clocks[point], w.rewards
	if s.period == 0 || clock < s.from {
		return clock
	}
	_, local := s.locate(clock)
	return local + w.level.jitter*s.phaseError(clock)
}
