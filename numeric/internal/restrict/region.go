// Package restrict finds where a large chain on several variables is likely to
// be, and makes the chain on those states alone.
//
// A normal law is fitted to a simulated path, and the likely states are those
// below some level of its quadratic form V. The fit is only a guess. Two checks
// make it safe: the chain must drift down V in every state above a core, so
// that no mass stays out there, and the caller must find that little flows out.
package restrict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

const (
	// leastStates is the size below which a chain is factored in less time than
	// a restriction could save.
	leastStates = 50_000
	// mostKept is the share of the states past which a restriction saves too little.
	mostKept = 0.7

	// jumpsPerState sets the length of the simulation. On a grid of n states a
	// chain with linear rates mixes in about √n jumps, so this sees it mix some
	// hundreds of times, for a few percent of the work of a factorization.
	jumpsPerState, leastJumps = 2, 400_000
	// mostPaths is the number of times asked for at which the chain is simulated.
	mostPaths = 8

	// The core of d variables ends at the level coreLevel + 3d, which a normal law
	// passes with a probability of about 1e-8. Nearer the mean, noise hides the drift.
	coreLevel = 30
	// topLevel is where the normal density has fallen to 1e-35.
	topLevel = 160
	// lookback, over the rate of the drift, is how long before the first time the
	// drift has to hold: enough to reach the core, and then to forget where.
	lookback = 256
)

// A Region is the neighbourhood of the likely states of a chain around the times of a problem.
type Region struct {
	problem *problem.Problem
	off     []float64 // the rates at the last time
	levels  []float64 // V, by state
	mode    int
	core    float64

	// From the clock time since, LW ≤ -gamma W above the core. The most that W
	// has to fall is by the factor e^height.
	since, gamma, height float64
}

// Applies says that a problem is worth a search for a region: it asks for
// expectations without their derivatives, on a large chain of several variables
// that no event moves.
// A chain of one variable is banded, and as cheap to factor as to search.
func Applies(p *problem.Problem) bool {
	states, ok := p.Chain.States.(chain.Lattice)
	return ok && states.Dim() > 1 && p.Chain.Len() >= leastStates &&
		!p.IsSum() && p.At[0] > p.Start && p.ByState != problem.Values && p.Chain.Tangent == nil && !p.Moved()
}

// Find returns the region of a problem. It is nil unless [Applies] holds, and the
// chain can be shown to stay near one mode.
func Find(p *problem.Problem) *Region {
	if !Applies(p) {
		return nil
	}
	c := p.Chain
	states, _ := c.States.(chain.Lattice)
	r := &Region{problem: p, off: vec.Make[float64](len(c.Pattern.Col)), core: coreLevel + 3*float64(states.Dim())}
	if r.levels = r.fit(states); r.levels == nil {
		return nil
	}
	r.mode = floats.MinIdx(r.levels)
	r.height = math.Log(lyapunov(slices.Max(r.levels)) / lyapunov(r.core))

	frozen := drift(c.Pattern, r.off, r.off, r.levels, r.core)
	if frozen == 0 || r.height <= 0 {
		return nil
	}
	r.since = max(p.Start, p.At[0]-lookback/frozen)
	lo, hi := c.Rates.Enclose(c.Theta(r.since), c.Theta(p.Focus()))
	if !(slices.Min(lo) >= 0) { // the whole chain will show whether it is valid
		return nil
	}
	if r.gamma = drift(c.Pattern, lo, hi, r.levels, r.core); r.gamma == 0 {
		return nil
	}
	return r
}

// fit simulates the chain frozen at some of the times, and returns the levels.
func (r *Region) fit(states chain.Lattice) []float64 {
	c, times := r.problem.Chain, r.problem.At
	m, paths, state := newMoments(states, c.Len()), min(len(times), mostPaths), 0
	if r.problem.Initial != nil {
		state = floats.MaxIdx(r.problem.Initial)
	}
	for i := range paths {
		clock := times[i*(len(times)-1)/max(paths-1, 1)]
		if c.RatesAt(r.off, c.Theta(clock-r.problem.Lag())) != nil {
			return nil
		}
		state = m.simulate(c.Pattern, r.off, state, max(jumpsPerState*c.Len(), leastJumps)/paths)
	}
	return m.levels(c.Len())
}

// ReturnTime bounds the mean time in which the chain comes to the core from anywhere.
func (r *Region) ReturnTime() float64 { return (1 + r.height) / r.gamma }

// Entry returns the clock time by which the chain has been in the core, from
// whatever start, but for a probability of at most miss.
func (r *Region) Entry(miss float64) float64 {
	clock := r.since + (r.height-math.Log(miss))/r.gamma
	if r.problem.Discrete() {
		return math.Ceil(clock)
	}
	return clock
}

// Mean returns that of a column under the fitted law.
func (r *Region) Mean(column []float64) float64 {
	var sum, mass float64
	for i, level := range r.levels {
		if level <= r.core {
			density := math.Exp(-level / 2)
			sum, mass = sum+density*column[i], mass+density
		}
	}
	return sum / mass
}

// Level returns the least whole level, outside the core, over which the fitted
// law has an outflow of at most the given rate. It is +Inf if there is none.
func (r *Region) Level(outflow float64) float64 {
	var flows [topLevel + 1]float64
	var mass float64
	p := r.problem.Chain.Pattern
	for i, from := range r.levels {
		if from > topLevel {
			continue
		}
		density := math.Exp(-from / 2)
		mass += density
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			for level := int(math.Ceil(from)); level <= topLevel && float64(level) < r.levels[p.Col[e]]; level++ {
				flows[level] += density * r.off[e]
			}
		}
	}
	for level := int(r.core) + 1; level <= topLevel; level++ {
		if flows[level] <= outflow*mass {
			return float64(level)
		}
	}
	return math.Inf(1)
}

// Below returns the chain on the states up to a level, starting at the mode, or
// nil if those are too many to save much.
func (r *Region) Below(level float64) *Subchain {
	c := r.problem.Chain
	marked, count := make([]bool, c.Len()), 0
	for i, v := range r.levels {
		if v <= level {
			marked[i] = true
			count++
		}
	}
	if float64(count) > mostKept*float64(c.Len()) {
		return nil
	}
	// A state at the edge may have lost every way back, and would then absorb.
	sub := newSubchain(c, marked, r.mode)
	off, mode := make([]float64, len(sub.Pattern.Col)), make([]bool, sub.Len())
	if sub.RatesAt(off, c.Theta(r.problem.Focus()-r.problem.Lag())) != nil {
		return nil
	}
	mode[floats.MaxIdx(sub.Initial)] = true
	returns := sub.Pattern.Reaching(off, mode)
	if !slices.Contains(returns, false) {
		return sub
	}
	for i, state := range sub.kept {
		marked[state] = returns[i]
	}
	return newSubchain(c, marked, r.mode)
}
