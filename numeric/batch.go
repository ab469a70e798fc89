package numeric

import (
	"context"
	"iter"
	"math"
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"
)

// A Batch is many models that are asked one question: the points of a sweep, or
// scenarios.
type Batch[M Model] struct {
	Len int
	// Model builds the i-th. It is called in order, from the goroutine that iterates.
	Model func(ctx context.Context, i int) (M, error)
	// Solver, if not nil, takes the place of [Solve], as [SolveDifferences] can. It is
	// called from several goroutines at once.
	Solver func(context.Context, Model, Measure, Options) ([]Result, error)
}

// A Solved is one model of a [Batch], with its results.
type Solved[M Model] struct {
	Index   int
	Model   M
	Results []Result
}

// batchSize is the most states and transitions, in all, of models that are solved
// at the same time. It keeps their factors to some hundred megabytes. A larger
// model has the memory to itself, and spreads its own work over the cores.
const batchSize = 1 << 19

// Solve solves the models on all cores, and yields them in order. It ends with
// the first of them that fails, of which only the Index is set.
//
// Models are built one at a time, since their size is not known before.
func (b Batch[M]) Solve(ctx context.Context, measure Measure, opt Options) iter.Seq2[Solved[M], error] {
	solve := b.Solver
	if solve == nil {
		solve = Solve
	}
	return func(yield func(Solved[M], error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		queue := batchQueue[M]{yield: yield}
		defer queue.running.Wait()
		defer cancel()

		progress := &batchProgress{tell: opt.Progress, models: b.Len}
		for i := range b.Len {
			m, err := b.Model(ctx, i)
			if err != nil {
				if queue.shorten(0) {
					yield(Solved[M]{Index: i}, err)
				}
				return
			}
			others := max(batchWidth(m, queue.grown)-1, 0)
			if !queue.shorten(others) {
				return
			}
			opt := opt
			opt.Progress = progress.ofOne()
			queue.start(i, m, func() ([]Result, error) { return solve(ctx, m, measure, opt) })
			if !queue.shorten(others) { // a large model is done with before the next is built
				return
			}
		}
		queue.shorten(0)
	}
}

// A batchQueue holds the models that are being solved, oldest first.
type batchQueue[M Model] struct {
	yield   func(Solved[M], error) bool
	tasks   []*batchTask[M]
	running sync.WaitGroup
	// grown is the most states that an open range has come to, or 0.
	grown int
}

type batchTask[M Model] struct {
	Solved[M]
	err  error
	done chan struct{}
}

func (q *batchQueue[M]) start(i int, m M, solve func() ([]Result, error)) {
	t := &batchTask[M]{Solved: Solved[M]{Index: i}, done: make(chan struct{})}
	q.tasks = append(q.tasks, t)
	q.running.Go(func() {
		defer close(t.done)
		if t.Results, t.err = solve(); t.err == nil {
			t.Model = m
		}
	})
}

// shorten yields the oldest models until at most n are left, and reports whether to go on.
func (q *batchQueue[M]) shorten(n int) bool {
	for len(q.tasks) > n {
		t := q.tasks[0]
		q.tasks = slices.Delete(q.tasks, 0, 1)
		<-t.done
		for _, r := range t.Results {
			if r.Truncation != nil {
				q.grown = max(q.grown, r.Truncation.States)
			}
		}
		if !q.yield(t.Solved, t.err) || t.err != nil {
			return false
		}
	}
	return true
}

// batchWidth allows more models than cores, so that no core waits for the slowest.
// A chain with an open range is taken to grow to a few times the size of those before it.
func batchWidth(m Model, grown int) int {
	const perCore, growth = 4, 4
	c, err := chainOf(m)
	if err != nil || c.Truncation() != nil && grown == 0 {
		return 1
	}
	size := c.Len() + len(c.Pattern.Col)
	if c.Truncation() != nil {
		size *= growth * (1 + grown/c.Len())
	}
	return min(batchSize/(1+size), perCore*runtime.GOMAXPROCS(0))
}

// batchProgress adds up the progress of models that are solved at the same time.
type batchProgress struct {
	mu     sync.Mutex
	tell   func(float64)
	models int
	done   float64
}

// ofOne returns the callback for one model, or nil if nobody listens.
func (p *batchProgress) ofOne() func(float64) {
	if p.tell == nil {
		return nil
	}
	var last float64
	return func(done float64) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.done, last = p.done+done-last, done
		p.tell(min(p.done/float64(p.models), 1))
	}
}

// A Summary describes how one result varies over many scenarios.
type Summary struct {
	Count int     `json:"count"`
	Mean  float64 `json:"mean"`
	// SD is the standard deviation of a sample, with Count - 1 in the divisor.
	SD float64 `json:"sd"`
	// Lower, Median and Upper are the 2.5%, 50% and 97.5% quantiles.
	Lower  float64 `json:"lower"`
	Median float64 `json:"median"`
	Upper  float64 `json:"upper"`
	// Error covers what the errors of the results do to each of these figures.
	// It leaves out the sampling error, which is SD/√Count for the mean.
	Error float64 `json:"error"`
	// Reliable says that all the results are.
	Reliable bool `json:"reliable"`
}

// Summarize returns the summary of some estimates. That of none is not reliable.
func Summarize(estimates []Estimate) Summary {
	n := len(estimates)
	s := Summary{Count: n, Reliable: n > 0}
	if n == 0 {
		return s
	}
	values, lows, highs := make([]float64, n), make([]float64, n), make([]float64, n)
	var norm float64 // of the errors
	for i, e := range estimates {
		values[i], lows[i], highs[i] = e.Value, e.Value-e.Error, e.Value+e.Error
		norm, s.Reliable = math.Hypot(norm, e.Error), s.Reliable && e.Reliable
	}
	s.Mean, s.Error = stat.Mean(values, nil), norm/math.Sqrt(max(float64(n-1), 1))
	if n > 1 {
		s.SD = stat.StdDev(values, nil)
	}
	slices.Sort(values)
	slices.Sort(lows)
	slices.Sort(highs)
	figure := func(p float64) float64 {
		q := quantile(values, p)
		s.Error = max(s.Error, quantile(highs, p)-q, q-quantile(lows, p))
		return q
	}
	s.Lower, s.Median, s.Upper = figure(0.025), figure(0.5), figure(0.975)
	return s
}

// quantile interpolates between the sorted values, of which the first is the
// quantile 0 and the last the quantile 1. That is the default of R and of NumPy,
// and not one of gonum's kinds.
func quantile(sorted []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(sorted)-1))
	below, above := sorted[int(whole)], sorted[min(int(whole)+1, len(sorted)-1)]
	return below + part*(above-below)
}
