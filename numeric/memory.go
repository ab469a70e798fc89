package numeric

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A memory says how a frozen chain forgets, from its worst state: not at all
// during the lag, and then by a factor e in each tau. A long queue has a long
// lag, since it has to drain before its spectral gap comes into play.
type memory struct{ lag, tau float64 }

// decay bounds what is left of a disturbance after a time.
func (m memory) decay(elapsed float64) float64 {
	if elapsed <= m.lag {
		return 1
	}
	return math.Exp((m.lag - elapsed) / m.tau)
}

// length is the integral of the decay.
func (m memory) length() float64 { return m.lag + m.tau }

// recall estimates the memory by inverse iteration, and returns the slowest
// mode too, scaled to size 1. The j-th iterate is the j-th moment of the decay
// over j!, so for a decay C e^(-s/τ) its size tends to C τ^j.
func (f *frozen) recall() (memory, []float64) {
	size := vec.MaxAbs
	if f.isErgodic {
		size = vec.Span
	}
	mode := f.probe()
	plan, _ := f.q.plan() // it has been factored
	_, solve := plan.Cost()
	iterations := int(min(max(iterationBudget/(solve+1), minIterations), maxIterations))

	var logSize, tau, last float64
	for range iterations {
		f.solve(mode)
		growth := size(mode)
		if !(growth > 0 && finite(growth)) { // one state, or none off the target
			return memory{tau: 1}, mode
		}
		vec.Scale(mode, 1/growth, mode)
		logSize += math.Log(growth)
		tau, last = max(growth, math.Sqrt(growth)*math.Sqrt(last)), growth
	}
	logC := max(0, logSize-float64(iterations)*math.Log(tau))
	m := memory{lag: tau * (logC + math.Log(lagMargin)), tau: tau}
	if f.isErgodic {
		spread, ringing := f.energy(mode)
		// The mode has to shrink to the width of π before the laws overlap.
		m.lag += tau * math.Log(min(max(1, 1/(2*spread)), float64(len(mode))))
		m.tau = max(m.tau, ringing)
		m.tau = max(m.tau, f.cycling(m.tau, solve))
	}
	m.tau *= tauMargin
	return m, mode
}

// probe returns a column of size 1 that should excite every slow mode: the
// ones where the chain is killed, and otherwise a ramp, the shapes of the
// rewards and noise.
func (f *frozen) probe() []float64 {
	x := f.pool.get()
	clear(x)
	if !f.isErgodic {
		floats.AddConst(1, x)
		f.mask(x)
		return x
	}
	noise := uint64(1)
	for i := range x {
		noise = noise*6364136223846793005 + 1442695040888963407
		x[i] = float64(i)/float64(len(x)) + float64(int64(noise>>11))/(1<<54)
	}
	shape := f.pool.get()
	for i, r := range f.q.chain.Rewards {
		if r.Running.At(shape, f.theta) != nil {
			continue
		}
		if s := vec.Span(shape); s > 0 {
			vec.Axpy(1/(s*math.Sqrt(float64(i+2))), shape, x)
		}
	}
	f.pool.put(shape)
	if s := vec.Span(x); s > 0 {
		vec.Scale(x, 1/s, x)
	}
	return x
}

// energy returns the standard deviation of a mode under π, and the time in
// which its variance says that it decays. Inverse iteration measures 1/|λ|,
// and this 1/|Re λ|, which is far longer if the chain goes round a cycle.
func (f *frozen) energy(mode []float64) (spread, tau float64) {
	p, pi := f.q.chain.Pattern, f.ergodic.Pi()
	mean := vec.Dot(pi, mode)
	var variance, loss float64
	for i, mass := range pi {
		if mass < ulp*ulp {
			continue
		}
		var first, second float64
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			jump := mode[p.Col[e]] - mode[i]
			first += f.off[e] * jump
			second += f.off[e] * jump * jump
		}
		loss += mass * (second - f.q.lag()*first*first)
		variance += mass * (mode[i] - mean) * (mode[i] - mean)
	}
	if variance < ulp*ulp*1e4 {
		return 0, 0
	}
	return math.Sqrt(variance), 2 * variance / max(loss, 0)
}

// cycling returns the decay time of a nearly periodic chain in discrete time.
// Its slow eigenvalues lie far from 1, where inverse iteration does not look.
// Pausing damps them, so only a chain that seldom pauses has to be stepped.
func (f *frozen) cycling(tau, stepCost float64) float64 {
	if !f.q.discrete() {
		return 0
	}
	var pausing float64
	for i, mass := range f.ergodic.Pi() {
		stay := f.holding(i)
		pausing += mass * stay * (1 - stay)
	}
	if pausing*tau >= 1 {
		return 0
	}
	steps := 16*tau + 16
	if steps*stepCost > steppingBudget {
		return 1 / pausing
	}
	x, change := f.probe(), f.pool.get()
	defer f.pool.put(x, change)
	last := int(steps) / 4
	var logDecay float64
	for left := int(steps); left > 0; left-- {
		f.q.chain.Pattern.MulVec(change, f.off, x)
		vec.Axpy(1, change, x)
		lo, hi := vec.Extremes(x)
		if hi-lo < 64*ulp {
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
