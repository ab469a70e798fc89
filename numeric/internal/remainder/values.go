package remainder

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// Values estimates the remainder of the values of a reward.
//
// The rates can be as smooth as a sine while the frozen value turns a corner, as
// where a queue becomes overloaded. Low orders hardly show that, and discounting
// hides it from the mixing time. So beside the bound of its window, the frozen
// value is compared with its own Taylor polynomial at a few checkpoints.
type Values struct {
	window      Window
	x           *expansion.Expansion
	reward      int
	checkpoints []checkpoint // nil until they are taken
	afterWindow summation.Remainder
}

// A checkpoint is the frozen value at a sample.
type checkpoint struct {
	sample
	values []float64
	// weight is the share of the window that it stands for, with its decay.
	weight float64
}

const (
	checkpointCount  = 3
	checkpointMargin = 3    // on the distance from the polynomial
	checkpointTol    = 1e-6 // the loosest tolerance that they are placed for
	// A relative change in the rates is worth a checkpoint from leastChange on,
	// and from largeChange on even if a factorization is costly.
	leastChange, largeChange = 0.05, 0.5
)

// A Span is the time over which a reward is collected.
type Span struct {
	From, Length float64 // on the clock
	// Undamped says that all of it counts in full, however the chain mixes.
	Undamped bool
}

// Future returns the estimate for the expansion of a reward, which has reached
// order 0. The problem's ε may differ from the anchor's.
func (a *Anchor) Future(p *problem.Problem, x *expansion.Expansion, reward int, s Span) *Values {
	return &Values{x: x, reward: reward, window: Window{
		anchor: a, p: p, inputs: a.inputsOfValues(x),
		origin: s.From, direction: 1, length: s.Length, undamped: s.Undamped, size: vec.MaxAbs(x.Cell(0, 0)),
	}}
}

// Release gives back its vectors.
func (v *Values) Release() {
	for _, c := range v.checkpoints {
		v.x.Pool.Put(c.values)
	}
}

// Remainder returns the error that the terms up to an order do not show.
func (v *Values) Remainder(ctx context.Context, order int) (summation.Remainder, error) {
	bound, err := v.window.Remainder(ctx, order)
	if err != nil || v.x.IsErgodic || !problem.Finite(bound.Size) {
		return bound, err
	}
	if v.checkpoints == nil {
		if err := v.takeCheckpoints(ctx); err != nil {
			return bound, err
		}
		v.afterWindow = v.later(ctx)
	}
	x, difference := v.x, v.x.Pool.Get()
	defer x.Pool.Put(difference)
	var departure summation.Remainder
	var mix frozen.Combination
	for _, c := range v.checkpoints {
		mix.Reset()
		mix.Add(-1, frozen.Vector{Hi: c.values})
		for m, power := 0, 1.0; m <= order; m, power = m+1, power*(c.theta-x.Theta)/x.Sigma {
			mix.Add(power, frozen.Vector{Hi: x.Cell(0, m)})
		}
		mix.Sum(frozen.Vector{Hi: difference})
		departure = departure.Plus(checkpointMargin*c.weight, summation.Remainder{
			Size:  max(vec.MaxAbs(difference)-64*problem.Ulp*vec.MaxAbs(c.values), 0),
			Doubt: problem.Doubt{Cause: problem.NewRegime, At: v.window.clock(c.elapsed)},
		})
	}
	return bound.Plus(1, departure).Plus(1, v.afterWindow), ctx.Err()
}

// takeCheckpoints spreads them from where the decay is the square root of the
// tolerance to where it is the tolerance.
func (v *Values) takeCheckpoints(ctx context.Context) error {
	w := &v.window
	v.checkpoints = []checkpoint{}
	factor, solve := w.anchor.Cost()
	least := leastChange
	if checkpointCount*(factor+solve) > estimateBudget {
		least = largeChange
	}
	depth := math.Log(min(w.p.Tol, checkpointTol))
	spacing := depth / 2 / (checkpointCount - 1)
	next := depth / 2
	for _, at := range w.samples[:min(w.trusted, len(w.samples)-1)] {
		if math.Log(at.decay) > next || next < depth+spacing/2 {
			continue
		}
		next += spacing
		if w.anchor.relativeChange(at.drivers[0]) < least {
			continue
		}
		values, err := v.frozenValues(ctx, at.theta)
		if err != nil { // the window has its own word on a chain that cannot be solved
			return ctx.Err()
		}
		v.checkpoints = append(v.checkpoints, checkpoint{at, values, -spacing * at.decay})
	}
	return nil
}

func (v *Values) frozenValues(ctx context.Context, theta float64) ([]float64, error) {
	g := v.window.anchor.space.spare
	if err := g.Factor(ctx, theta); err != nil {
		return nil, err
	}
	values, scratch := g.Pool.Zero(), g.Pool.Get()
	defer g.Pool.Put(scratch)
	for part, curve := range g.Collected(&g.Chain.Rewards[v.reward]) {
		if err := curve.At(scratch, theta); err != nil {
			return nil, err
		}
		g.KeepCollected(scratch, part)
		vec.Axpy(1, scratch, values)
	}
	g.Solve(values)
	return values, nil
}
