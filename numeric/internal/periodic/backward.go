package periodic

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// addValues gives the answers their values from each starting state. It goes back
// from each point by v ← b + M v, so every engine has to be dense.
func (w *walk) addValues(ctx context.Context) error {
	for point, answers := range w.answers {
		columns := zeroTracks(max(w.sums, len(answers)), w.n)
		for k := 0; k < len(answers) && !w.IsSum(); k++ {
			if err := w.Chain.Rewards[k].Running.At(columns[k], w.Chain.Theta(w.rewardClock(point))); err != nil {
				return err
			}
		}
		if err := w.goBack(ctx, columns, w.clocks[point]); err != nil {
			return err
		}
		for k := range answers {
			if err := w.addTerminal(columns[k], k); err != nil {
				return err
			}
			if answers[k].ByState = columns[k]; !problem.Finite(vec.Sum(columns[k])) {
				return errStalled
			}
		}
	}
	return nil
}

// goBack takes columns from a clock time to the start.
func (w *walk) goBack(ctx context.Context, columns [][]float64, clock float64) error {
	integrate := func(from, to float64) error {
		if from == to {
			return nil
		}
		return w.runBack(ctx, w.level.accuracy, [][][]float64{columns}, from, to)
	}
	for i, s := range slices.Backward(w.spans) {
		if clock <= s.from {
			continue
		}
		exit := min(clock, s.to)
		k, local := s.locate(exit)
		if err := integrate(clock, exit); err != nil {
			return err
		}
		if err := integrate(local+w.level.jitter*s.phaseError(exit), s.anchor); err != nil {
			return err
		}
		if err := w.engines[i].(*dense).factors(ctx, k, func(a transfer) { a.applyBack(columns) }); err != nil {
			return err
		}
		clock = s.from
	}
	return integrate(clock, w.Start)
}

// addTerminal sets the values on the target to the terminal reward at the start.
func (w *walk) addTerminal(values []float64, reward int) error {
	if w.Target == nil {
		return nil
	}
	terminal := make([]float64, w.n)
	err := w.Chain.Rewards[reward].Terminal.At(terminal, w.Chain.Theta(w.Start))
	for i, hit := range w.Target {
		if hit {
			values[i] = terminal[i]
		}
	}
	return err
}
