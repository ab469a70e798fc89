// Package mixing estimates how fast a chain forgets where it has been.
//
// For a frozen chain that is its mixing time, found by inverse iteration. If the
// chain is discounted or stopped, it is the time in which its mass dies away.
package mixing

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A Time says how a frozen chain forgets, from its worst state: not at all
// during the Lag, and then by a factor e in each Tau. A long queue has a long
// lag, since it has to drain before its spectral gap comes into play.
type Time struct{ Lag, Tau float64 }

// Decay bounds what is left of a disturbance after a time.
func (m Time) Decay(elapsed float64) float64 {
	if elapsed <= m.Lag {
		return 1
	}
	return math.Exp((m.Lag - elapsed) / m.Tau)
}

// Length is the integral of the decay.
func (m Time) Length() float64 { return m.Lag + m.Tau }

// Relaxation returns Tau without its margin of safety.
func (m Time) Relaxation() float64 { return m.Tau / tauMargin }

// The margins are empirical, and cover an iteration that has not converged.
const (
	tauMargin = 1.2 // on the decay time
	lagMargin = 3   // on the size of the slowest mode
)

// Inverse iteration goes on past the least number of solves while they are cheap.
const (
	minIterations, maxIterations = 5, 24

	iterationBudget = 3e4
	steppingBudget  = 2e7 // for stepping a chain that may be nearly periodic
)

// Of estimates the mixing time of a factored chain.
func Of(g *frozen.Generator) Time {
	m, mode := slowestMode(g)
	g.Pool.Put(mode)
	return m
}

// slowestMode estimates the mixing time by inverse iteration, and returns the slowest
// mode too, scaled to size 1. The j-th iterate is the j-th moment of the decay
// over j!, so for a decay C e^(-s/τ) its size tends to C τ^j.
func slowestMode(g *frozen.Generator) (Time, []float64) {
	size := vec.MaxAbs
	if g.IsErgodic {
		size = vec.Span
	}
	mode := startingColumn(g)
	_, solve := g.Cost()
	iterations := int(min(max(iterationBudget/(solve+1), minIterations), maxIterations))

	g.SetScale(math.Inf(1)) // a rough solve will do
	defer g.SetScale(0)
	var logSize, tau, last float64
	for range iterations {
		g.Solve(mode)
		growth := size(mode)
		if !(growth > 0 && problem.Finite(growth)) { // one state, or none off the target
			return Time{Tau: 1}, mode
		}
		vec.Scale(mode, 1/growth, mode)
		logSize += math.Log(growth)
		tau, last = max(growth, math.Sqrt(growth)*math.Sqrt(last)), growth
	}
	logC := max(0, logSize-float64(iterations)*math.Log(tau))
	m := Time{Lag: tau * (logC + math.Log(lagMargin)), Tau: tau}
	if g.IsErgodic {
		spread, rayleigh := rayleighTime(g, mode)
		// The mode has to shrink to the width of π before the laws overlap.
		m.Lag += tau * math.Log(min(max(1, 1/(2*spread)), float64(len(mode))))
		m.Tau = max(m.Tau, rayleigh)
		m.Tau = max(m.Tau, periodicTime(g, m.Tau, solve))
	}
	m.Tau *= tauMargin
	return m, mode
}

// rayleighTime returns the standard deviation of a mode under π, and the time in
// which it decays by its Rayleigh quotient. Inverse iteration measures 1/|λ|,
// and this 1/|Re λ|, which is far longer if the chain goes round a cycle.
func rayleighTime(g *frozen.Generator, mode []float64) (spread, tau float64) {
	p, pi := g.Chain.Pattern, g.Pi()
	mean := vec.Dot(pi, mode)
	var variance, loss float64
	for i, mass := range pi {
		if mass < problem.Ulp*problem.Ulp {
			continue
		}
		var first, second float64
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			jump := mode[p.Col[e]] - mode[i]
			first += g.Off[e] * jump
			second += g.Off[e] * jump * jump
		}
		loss += mass * (second - g.Lag()*first*first)
		variance += mass * (mode[i] - mean) * (mode[i] - mean)
	}
	if variance < problem.Ulp*problem.Ulp*1e4 {
		return 0, 0
	}
	return math.Sqrt(variance), 2 * variance / max(loss, 0)
}

// periodicTime returns the decay time of a nearly periodic chain in discrete time.
// Its slow eigenvalues lie far from 1, where inverse iteration does not look.
// Pausing damps them, so only a chain that seldom pauses has to be stepped.
func periodicTime(g *frozen.Generator, tau, stepCost float64) float64 {
	if !g.Discrete() {
		return 0
	}
	var pausing float64
	for i, mass := range g.Pi() {
		stay := g.Holding(i)
		pausing += mass * stay * (1 - stay)
	}
	if pausing*tau >= 1 {
		return 0
	}
	steps := 16*tau + 16
	if steps*stepCost > steppingBudget {
		return 1 / pausing
	}
	x, change := startingColumn(g), g.Pool.Get()
	defer g.Pool.Put(x, change)
	last := int(steps) / 4
	var logDecay float64
	for left := int(steps); left > 0; left-- {
		g.Count(work.Products, 1)
		g.Chain.Pattern.MulVec(change, g.Off, x)
		vec.Axpy(1, change, x)
		lo, hi := vec.Extremes(x)
		if hi-lo < 64*problem.Ulp {
			return 0
		}
		floats.AddConst(-lo, x)
		vec.Scale(x, 1/(hi-lo), x)
		if left <= last {
			logDecay -= math.Log(hi - lo)
		}
	}
	return float64(last) / max(logDecay, 0)
}
