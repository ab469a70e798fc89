package ode

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A series sums the terms of [uniformization] for one column after another. The
// Poisson tail goes to the last term, so no mass is lost, and what that misses is
// about the last difference of terms times the mean overshoot.
//
// Its vectors are blocked, and 0 outside the active set.
type series struct {
	u       *uniformization
	poisson poisson
	gain    float64 // 1/Λ
	degree  int

	// These are by track. recent holds the terms that the recurrence needs, in a ring.
	recent [2][][]float64
	total  [2][]float64
	mixed  []float64
	arena  vec.Arena
	// The integrals in the present term and the one before, and their sum.
	q, qBefore, qTotal []float64
	// falling holds k!/(k-j)! μ^-j for the present k.
	falling [maxDegree + 1]float64

	// The rest is what the sums of a step have found. lost is the error in norm, by
	// vector, and front bounds the mass beyond the states that the terms reached.
	lost            []float64
	front, rounding float64
	terms           int
	termCost        float64
}

// An outcome is that of a sum.
type outcome int

const (
	converged outcome = iota
	tooFast           // the active set has grown to states that are faster than Λ
	unstable          // the terms have grown
)

const (
	// truncationShare is the share of the tolerance of a step that a sum aims at.
	// It costs a few terms, and spares most second passes.
	truncationShare = 1.0 / 16
	// mostGrowth is the size of a weighted term, beside the state, that is unstable.
	mostGrowth = 64
	// carriedTail is the Poisson tail at which the series of an error ends.
	carriedTail = 1e-3
	// checkEvery is the cost after which a long sum asks whether to go on.
	checkEvery = 2e7
)

func newSeries(u *uniformization) series {
	size := u.tracks * u.integrals
	all := make([]float64, 3*size+u.vectors())
	s := series{u: u, q: all[:size], qBefore: all[size : 2*size], qTotal: all[2*size : 3*size], lost: all[3*size:]}
	s.mixed = s.newVector()
	for t := range u.tracks {
		s.total[t] = s.newVector()
	}
	return s
}

func (s *series) newVector() []float64 { return s.arena.Vector(vec.BlockedLen(s.u.n)) }

// states returns the elements of a blocked vector.
func (s *series) states(x []float64) []float64 { return x[vec.Lanes:][:s.u.n] }

// clearBlocks sets some blocks of every vector to 0.
func (s *series) clearBlocks(blocks []int32) {
	for t := range s.u.tracks {
		for _, vectors := range [][][]float64{s.recent[t], {s.total[t], s.mixed}} {
			for _, x := range vectors {
				for _, b := range blocks {
					*(*[vec.Lanes]float64)(x[b*vec.Lanes:]) = [vec.Lanes]float64{}
				}
			}
		}
	}
}

// prepare begins a step of length h.
func (s *series) prepare(h float64) {
	u := s.u
	// The floor leaves room for a small element, or for terms that grow.
	floor := min(u.Tol.Step, u.Tol.mass()) * 1e-12
	if u.Tol.Weights != nil {
		floor /= max(vec.MaxAbs(u.Tol.Weights), 1)
	}
	s.poisson.set(max(u.rate*h, leastMean), max(floor, tiny))
	s.gain, s.degree = h/s.poisson.mean, 0
	for _, e := range u.all {
		s.degree = max(s.degree, e.degree)
	}
	for t := range u.tracks {
		for len(s.recent[t]) < s.degree+2 {
			s.recent[t] = append(s.recent[t], s.newVector())
		}
	}
	clear(s.lost)
	s.front, s.rounding, s.terms = 0, 0, 0
}

// term returns x_k, which must be recent.
func (s *series) term(track, k int) []float64 { return s.recent[track][k%(s.degree+2)] }

// scalesOf returns the norms that the mass lost from each track is a share of.
func (s *series) scalesOf(x column) [2]float64 {
	base := s.u.norm(x.vectors[0])
	if s.u.tracks == 1 {
		return [2]float64{base, base}
	}
	return [2]float64{base, max(base, s.u.norm(x.vectors[1]))}
}

// load makes x the 0th term. The integrals count from 0, so that none is rounded
// to the size that it already has.
func (s *series) load(x column) {
	for t := range s.u.tracks {
		copy(s.states(s.term(t, 0)), x.vectors[t])
		clear(s.total[t][s.u.active.lo:s.u.active.hi])
	}
	clear(s.q)
	clear(s.qTotal)
}

// sum sets next to x after the step, and local to the error.
func (s *series) sum(ctx context.Context, x, next, local column) (outcome, error) {
	u, p := s.u, &s.poisson
	s.load(x)
	scales := s.scalesOf(x)
	tol, skipped := truncationShare*u.Tol.Step, 0.0
	if u.likely {
		tol, skipped = min(tol, u.Tol.mass()/4), u.Tol.mass()/8/p.mean
	}
	// With constant rates the terms may settle early. Otherwise the last difference
	// may be small by luck, so the one before counts too.
	due, varying := 8, s.degree > 0
	if varying {
		due = max(s.degree+1, int(p.mean))
	}
	var perWeight, before, unchecked float64
	for k, judged := 0, 0; ; k++ {
		// The share of the tail keeps the front of the terms from looking resolved.
		weight, last := max(p.overshoot[k], p.tail[k]/4), k == len(p.mass)-1
		if k >= due || judged > 0 && perWeight*weight <= tol || last {
			s.finish(k, x, next)
			s.difference(k, weight, local)
			size := u.columnSize(local, next)
			growth := p.tail[k] * u.norm(s.states(s.term(0, k))) / max(scales[0], u.norm(next.vectors[0]), tiny)
			if varying && !u.Span && p.mean > leastMean && !(growth <= mostGrowth) {
				return unstable, nil
			}
			sure := !varying || judged == k-1
			if varying && sure && 0 < size && size < before/8 {
				s.difference(k, weight*before/8/size, local)
				size = before / 8
			}
			if last || math.IsNaN(size) || sure && size <= tol && s.frontIsSmall(next, local, scales[0]) {
				s.conclude(k, weight, growth, next, local)
				return converged, nil
			}
			judged, due, perWeight, before = k, 2*k, size/weight, size
		}
		if p.mass[k] > skipped {
			s.accumulate(k)
		} else if p.mass[k] > 0 {
			s.lose(x.index, p.mass[k]*scales[0], p.mass[k]*scales[1])
		}
		if len(u.active.edge) > 0 && !s.guardEdge(k, scales) {
			return tooFast, nil
		}
		s.termCost = s.advance(k, x.index, true)
		if unchecked += s.termCost; unchecked > checkEvery {
			unchecked = 0
			if err := u.check(ctx); err != nil {
				return converged, err
			}
		}
	}
}

// carry takes an error across the step.
func (s *series) carry(e column) {
	if vec.AbsSum(e.vectors[0])+vec.AbsSum(e.vectors[1]) == 0 {
		return
	}
	s.load(e)
	k := 0
	for ; k < s.terms && (k <= s.degree || s.poisson.tail[k] > carriedTail); k++ {
		s.accumulate(k)
		s.advance(k, e.index, false)
	}
	s.finish(k, e, e)
}

func (s *series) lose(column int, base, slope float64) {
	if s.lost[column] += base; s.u.tracks > 1 {
		s.lost[s.u.columns+column] += slope
	}
}

// accumulate adds term k to the sum.
func (s *series) accumulate(k int) {
	w := s.poisson.mass[k]
	for t := range s.u.tracks {
		vec.CombineBlocks(s.total[t], []float64{1, w}, [][]float64{s.total[t], s.term(t, k)}, s.u.active.blocks)
	}
	for j, q := range s.q {
		s.qTotal[j] += w * q
	}
}

// finish sets next to the sum that ends with term k, for the start x.
func (s *series) finish(k int, x, next column) {
	w := s.poisson.tail[k]
	for t := range s.u.tracks {
		vec.Combine(next.vectors[t], []float64{1, w}, [][]float64{s.states(s.total[t]), s.states(s.term(t, k))})
	}
	for j, q := range s.q {
		next.integrals[j] = x.integrals[j] + (s.qTotal[j] + w*q)
	}
}

// difference sets dst to a multiple of x_k - x_{k-1}.
func (s *series) difference(k int, weight float64, dst column) {
	for t := range s.u.tracks {
		vec.Combine(dst.vectors[t], []float64{weight, -weight}, [][]float64{s.states(s.term(t, k)), s.states(s.term(t, k-1))})
	}
	for j, q := range s.q {
		dst.integrals[j] = weight * (q - s.qBefore[j])
	}
}

// frontIsSmall says that little mass lies beyond the states that the terms have reached.
func (s *series) frontIsSmall(next, local column, scale float64) bool {
	if !s.u.estimate.carrying {
		return true
	}
	s.front, _ = unresolved(next.vectors[0], local.vectors[0], nil)
	return s.front <= s.u.Tol.mass()*scale
}

// conclude notes what a sum that ends with term k has found.
func (s *series) conclude(k int, weight, growth float64, next, local column) {
	u := s.u
	s.terms = max(s.terms, k)
	s.rounding = max(s.rounding, ulp*(1+float64(k)/4)*max(growth, 1))
	speed := u.norm(local.vectors[0]) / weight / s.gain / max(u.norm(next.vectors[0]), tiny)
	if next.index == 0 || speed > u.choice.speed {
		u.choice.speed = speed
	}
}

// guardEdge books what term k can lose from the active set, which it enlarges
// if that is too much. It reports false if Λ is too low for the new states.
func (s *series) guardEdge(k int, scales [2]float64) bool {
	u, a, p := s.u, &s.u.active, &s.poisson
	reach := p.tail[k+1] // the weight of the terms that will miss the mass
	allowed := u.Tol.mass() / 2 / (p.mean + 6*math.Sqrt(p.mean)) / reach
	var mass [2]float64
	weigh := func(blocks []int32) (share float64) {
		for t := range u.tracks {
			mass[t] = vec.AbsSumBlocks(s.term(t, k), blocks)
			share = max(share, mass[t]/scales[t])
		}
		return share
	}
	if weigh(a.edge) > allowed {
		// What stays on the edge is well within the allowance, so that growth is rare.
		const slack = 16
		least := allowed / slack / float64(len(a.edge))
		u.Meter.Spend(growthCost * float64(len(a.edge)))
		added := a.grow(func(b int32) bool { return weigh([]int32{b}) > least })
		if u.fastestIn(added)*s.gain > 1 {
			return false
		}
		weigh(a.edge)
	}
	s.lose(0, reach*mass[0], reach*mass[1])
	return true
}

// advance makes term k+1 of a column, and returns the cost.
func (s *series) advance(k, column int, sources bool) (cost float64) {
	u, a := s.u, &s.u.active
	s.falling[0] = 1
	for j := 1; j <= s.degree; j++ {
		s.falling[j] = s.falling[j-1] * float64(max(k-j+1, 0)) / s.poisson.mean
	}
	copy(s.qBefore, s.q)
	products := 0
	// Track t gets the products of each track up to it with the matching derivative.
	for t := range u.tracks {
		next, base, keep := s.term(t, k+1), s.term(t, k), 1-s.gain*u.leak
		for order := range t + 1 {
			for _, m := range u.generators[order].terms {
				if x, c := s.mix(m.polynomial, t-order, k); x != nil {
					m.layout.Product(next, keep, base, s.gain*c, m.values, x, a.blocks)
					base, keep = next, 1
					cost += termCost(m, len(a.blocks))
				}
			}
			products++
			for j := range u.integrals {
				for _, m := range u.sources[order][j].terms {
					if x, c := s.mix(m.polynomial, t-order, k); x != nil {
						s.q[t*u.integrals+j] += s.gain * c * vec.Dot(x[a.lo:a.hi], m.values[a.lo:])
						cost += termCost(m, len(a.blocks))
					}
				}
			}
		}
		if u.Backward && sources && column < len(u.sources[t]) {
			for _, m := range u.sources[t][column].terms {
				vec.Axpy(s.gain*vec.Dot(m.polynomial, s.falling[:]), m.values, next)
			}
		}
	}
	u.Meter.Do(work.Products, products, cost/float64(products))
	return cost
}

// mix returns Σ_j p_j k!/(k-j)! μ^-j x_{k-j} as a vector and a factor on it, or
// nil if it is 0.
func (s *series) mix(polynomial []float64, track, k int) ([]float64, float64) {
	if len(polynomial) == 1 {
		return s.term(track, k), polynomial[0]
	}
	var coefs [maxDegree + 1]float64
	var terms [maxDegree + 1][]float64
	n, ring := 0, s.recent[track][:s.degree+2]
	for j, at := 0, k%len(ring); j < len(polynomial) && j <= k; j, at = j+1, at-1 {
		if at < 0 {
			at += len(ring)
		}
		if polynomial[j] != 0 {
			coefs[n], terms[n] = polynomial[j]*s.falling[j], ring[at]
			n++
		}
	}
	if n <= 1 {
		return terms[0], coefs[0]
	}
	vec.CombineBlocks(s.mixed, coefs[:n], terms[:n], s.u.active.blocks)
	return s.mixed, 1
}
