package numeric_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/cases"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
)

// decaying returns a batch in which model i survives a step with probability 1/(i + 1).
func decaying(t *testing.T, models int, states string) numeric.Batch[*model.Model] {
	t.Helper()
	family, err := model.ParseFamily("m.yaml", []byte(`
time: discrete
parameters: {i: 0, top: 1}
states: {n: 0..top}
transitions: [{to: 0, prob: i/(i + 1)}, {prob: rest}]
rewards: {alive: n > 0}
initial: 1`), model.Options{Set: map[string]string{"top": states}})
	require.NoError(t, err)
	return numeric.Batch[*model.Model]{Len: models, Model: func(ctx context.Context, i int) (*model.Model, error) {
		return family.Build(ctx, map[string]string{"i": strconv.Itoa(i)})
	}}
}

func TestBatchKeepsTheOrder(t *testing.T) {
	var heard []float64
	options, next := numeric.Options{Progress: func(done float64) { heard = append(heard, done) }}, 0
	for solved, err := range decaying(t, 200, "1").Solve(t.Context(), numeric.Transient{At: []float64{2}}, options) {
		require.NoError(t, err)
		require.Equal(t, next, solved.Index)
		next++
		assert.InEpsilon(t, 1/float64(next*next), solved.Results[0].Value, 1e-12)
	}
	assert.Equal(t, 200, next)
	assert.True(t, slices.IsSorted(heard))
	assert.InDelta(t, 1, heard[len(heard)-1], 1e-12)
}

func TestBatchEndsWithTheFirstFailure(t *testing.T) {
	batch, broken := decaying(t, 100, "1"), errors.New("broken")
	build := batch.Model
	batch.Model = func(ctx context.Context, i int) (*model.Model, error) {
		if i >= 7 {
			return nil, broken
		}
		return build(ctx, i)
	}
	var errs []error
	for _, err := range batch.Solve(t.Context(), numeric.Transient{At: []float64{2}}, numeric.Options{}) {
		errs = append(errs, err)
	}
	assert.Equal(t, append(make([]error, 7), broken), errs)
}

func TestBatchHoldsOneLargeModelAtATime(t *testing.T) {
	small, large := decaying(t, 0, "1"), decaying(t, 0, "200000")
	var events []string
	batch := numeric.Batch[*model.Model]{Len: 5, Model: func(ctx context.Context, i int) (*model.Model, error) {
		events = append(events, "build "+strconv.Itoa(i))
		if i == 2 || i == 3 {
			return large.Model(ctx, i)
		}
		return small.Model(ctx, i)
	}}
	for solved, err := range batch.Solve(t.Context(), numeric.Transient{At: []float64{2}}, numeric.Options{Method: numeric.Direct}) {
		require.NoError(t, err)
		events = append(events, "yield "+strconv.Itoa(solved.Index))
	}
	assert.Equal(t, []string{"build 0", "build 1", "build 2", "yield 0", "yield 1", "yield 2", "build 3", "yield 3", "build 4", "yield 4"}, events)
}

func TestSummarize(t *testing.T) {
	var estimates []numeric.Estimate
	for _, x := range []float64{8, 1, 4, 2, 10} {
		estimates = append(estimates, numeric.Estimate{Value: x, Error: 1e-3, Reliable: true})
	}
	s := numeric.Summarize(estimates)
	assert.InDeltaSlice(t, []float64{5, math.Sqrt(15), 1.1, 4, 9.8}, []float64{s.Mean, s.SD, s.Lower, s.Median, s.Upper}, 1e-14)
	assert.InEpsilon(t, 1e-3*math.Sqrt(5.0/4), s.Error, 1e-9)
	assert.True(t, s.Reliable)

	estimates[2].Error, estimates[2].Reliable = 1, false
	s = numeric.Summarize(estimates)
	assert.InDelta(t, 1, s.Error, 1e-14, "the median is that result")
	assert.False(t, s.Reliable)

	assert.Equal(t, numeric.Summary{Count: 1, Mean: 8, Lower: 8, Median: 8, Upper: 8, Error: 0.5, Reliable: true},
		numeric.Summarize([]numeric.Estimate{{Value: 8, Error: 0.5, Reliable: true}}))
	assert.False(t, numeric.Summarize(nil).Reliable)
}

// BenchmarkBatch is a probabilistic sensitivity analysis of a small cohort model.
func BenchmarkBatch(b *testing.B) {
	family, err := cases.LoadFamily("hip", model.Options{})
	require.NoError(b, err)
	batch := numeric.Batch[*model.Model]{Len: 200, Model: func(ctx context.Context, _ int) (*model.Model, error) {
		return family.Build(ctx, nil)
	}}
	b.ReportAllocs()
	for b.Loop() {
		for _, err := range batch.Solve(b.Context(), numeric.Discounted{Alpha: 0.06, Horizon: 60}, numeric.Options{}) {
			require.NoError(b, err)
		}
	}
}
