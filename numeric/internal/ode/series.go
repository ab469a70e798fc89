package ode

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A series sums the terms of [uniformization] for one column after another.
//
// The terms past the last, x_K, are taken from the polynomial through the last few.
// With the backward difference ∇ and the tails T_i of [poisson], they add
//
//	Σ_i T_i(K) ∇^i x_K,   for i up to the order.
//
// So no mass is lost, and the error is about the next term of that sum. For constant
// rates that is a bound, since no difference grows in norm. Order 0 subtracts nothing,
// so small elements keep their digits. On the likely states, where the error is in norm
// anyway, the order is as high as the recurrence keeps terms for, which saves about 4√μ.
type series struct {
	recurrence
	poisson poisson

	// The rest is what the sums of a step have found. lost is the error in norm, by
	// vector, and front bounds the mass beyond the states that the terms reached.
	lost            []float64
	front, rounding float64
	terms           int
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
	// The last difference of a varying series counts as at least 1/lastFall of an earlier
	// one. That of halfway raises it by at most mostLuck, as it may be a transient's.
	lastFall, mostLuck = 3, 32
	// leastOrder is for the likely states. A higher one saves fewer terms than its
	// vectors cost in the caches.
	leastOrder = 4
	// carriedTail is the Poisson tail at which the series of an error ends.
	carriedTail = 1e-3
	// checkEvery is the cost after which a long sum asks whether to go on.
	checkEvery = 2e7
)

func newSeries(u *uniformization) *series {
	s := &series{lost: make([]float64, u.vectors())}
	s.init(u)
	return s
}

// prepare begins a step of length h.
func (s *series) prepare(h float64) {
	u := s.u
	// The floor leaves room for a small element, or for terms that grow.
	floor := min(u.Tol.Step, u.allowance) * 1e-12
	if u.Tol.Weights != nil {
		floor /= max(vec.MaxAbs(u.Tol.Weights), 1)
	}
	mean := max(u.rate*h, leastMean)
	gain := h / mean
	order := 0
	if u.likely {
		order = leastOrder
	}
	if s.plan(1-gain*u.leak, gain, gain, mean, order); u.likely {
		order = s.depth
	}
	s.poisson.set(mean, max(floor, tiny), order+2)
	clear(s.lost)
	s.front, s.rounding, s.terms = 0, 0, 0
}

// scalesOf returns the norms that the mass lost from each track is a share of.
func (s *series) scalesOf(x column) [2]float64 {
	base := s.u.norm(x.vectors[0])
	if s.u.tracks == 1 {
		return [2]float64{base, base}
	}
	return [2]float64{base, max(base, s.u.norm(x.vectors[1]))}
}

// sum sets next to x after the step, and local to the error.
func (s *series) sum(ctx context.Context, x, next, local column) (outcome, error) {
	u, p := s.u, &s.poisson
	s.load(x)
	scales, source := s.scalesOf(x), s.sourceOf(x)
	tol, skipped := truncationShare*u.Tol.Step, 0.0
	if u.likely {
		if skipped = u.allowance / 8 / p.mean; !u.Tol.Local {
			tol = min(tol, u.allowance/4)
		}
	}
	// With constant rates the terms may settle early, which order 0 shows best.
	// Otherwise the last difference may be small by luck, so for the estimate the one
	// before counts too, and the one halfway, where the state may have moved faster
	// than it does at the end.
	due, varying, wary := 8, s.degree > 0, s.degree > 0 && !u.Tol.Local
	perWeight, turn := math.Inf(1), max(int(p.mean)+1, s.depth+1)
	if wary {
		due = max(s.depth+1, int(p.mean/2))
	} else if varying {
		due = turn
	}
	var before, halfway, unchecked float64
	terms, highest := seriesTerms(p.mean), 0
	if u.likely {
		highest = s.depth
	}
	for k, judged := 0, 0; ; k++ {
		order, differenced := highest, highest+1
		switch {
		case k < turn && varying: // only the size of the difference is wanted
			order = 0
		case k < turn:
			order, differenced = 0, 1
		case k == turn && !varying && order > 0:
			due = k
		}
		// The share of the tail keeps the front of the terms from looking resolved.
		weight, last := max(p.tails[order+1][k], p.tails[0][k]/4), k == len(p.mass)-1
		if mayEnd := perWeight*weight <= tol && (!varying || k >= turn); k >= due || mayEnd || last {
			s.finish(k, order, x, next)
			s.difference(k, differenced, weight, local)
			size := u.columnSize(local, next)
			growth := 1.0 // with constant rates no term grows
			if varying {
				growth = p.tails[0][k] * u.norm(s.term(0, k)) / max(scales[0], u.norm(next.vectors[0]), tiny)
			}
			if varying && !u.Span && p.mean > leastMean && !(growth <= mostGrowth) {
				return unstable, nil
			}
			if judged == 0 {
				halfway = size / weight
			}
			sure := !varying || k >= turn && (!wary || judged == k-1)
			if least := max(before/lastFall, min(halfway*weight/lastFall, mostLuck*size)); wary && sure && 0 < size && size < least {
				s.difference(k, differenced, weight*least/size, local)
				size = least
			}
			if last || math.IsNaN(size) || sure && size <= tol && s.frontIsSmall(next, local, scales[0]) {
				s.record(k, growth, next)
				return converged, nil
			}
			judged, due, perWeight, before = k, 2*k, size/weight, size
			if !varying && k < turn { // the terms seldom settle so early
				due *= 2
			}
		}
		mass := p.mass[k]
		if mass <= skipped {
			s.lose(x.index, mass*scales[0], mass*scales[1])
			mass = 0
		}
		if !varying && len(s.owed) == 0 && k+s.depth+2 <= turn {
			s.recycle(k)
		}
		if edge := s.advance(k, mass, source); edge != [2]float64{} && !s.guardEdge(edge, scales, s.reach(k), terms) {
			return tooFast, nil
		}
		if unchecked += s.termCost(); unchecked > checkEvery {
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
	for ; k < s.terms && (k <= s.degree || s.poisson.tails[0][k] > carriedTail); k++ {
		s.advance(k, s.poisson.mass[k], -1)
	}
	s.finish(k, 0, e, e)
}

func (s *series) lose(column int, base, slope float64) {
	if s.lost[column] += base; s.u.tracks > 1 {
		s.lost[s.u.columns+column] += slope
	}
}

// finish sets next to the sum that ends with term k, for the start x. next may be x.
func (s *series) finish(k, order int, x, next column) {
	var all [maxDegree + 2]float64
	for i := range order + 1 {
		addDifference(all[:], i, s.poisson.tails[i][k])
	}
	for j, q := range s.qTotal {
		for i, c := range all[:order+1] {
			q += c * s.q[i][j]
		}
		next.integrals[j] = x.integrals[j] + q
	}
	vec.Axpy(1, s.owed, all[1:])
	for t := range s.u.tracks {
		s.combine(next.vectors[t], t, k, all[:max(order, len(s.owed))+1], true)
	}
}

// difference sets dst to a multiple of ∇^i x_k.
func (s *series) difference(k, i int, weight float64, dst column) {
	var all [maxDegree + 2]float64
	coefs := all[:i+1]
	addDifference(coefs, i, weight)
	for t := range s.u.tracks {
		s.combine(dst.vectors[t], t, k, coefs, false)
	}
	vec.Combine(dst.integrals, coefs, s.q[:])
}

// addDifference adds a multiple of ∇^i x_k to the coefficients of x_k, x_{k-1}, ...
func addDifference(coefs []float64, i int, weight float64) {
	for j := range i + 1 {
		coefs[j] += weight
		weight *= float64(j-i) / float64(j+1)
	}
}

// combine sets dst to a combination of x_k, x_{k-1}, ... of a track, with or without its total.
func (s *series) combine(dst []float64, track, k int, coefs []float64, withTotal bool) {
	var all [maxDegree + 3]float64
	var terms [maxDegree + 3][]float64
	n := copy(all[:], coefs)
	copy(terms[:], s.window(track, k))
	if withTotal {
		all[n], terms[n] = 1, s.total[track]
		n++
	}
	vec.CombineBlocks(s.scratch, all[:n], terms[:], s.u.active.blocks)
	s.u.blocking.gather(dst, s.scratch)
}

// frontIsSmall says that little mass lies beyond the states that the terms have reached.
func (s *series) frontIsSmall(next, local column, scale float64) bool {
	if !s.u.estimate.carrying {
		return true
	}
	s.front, _ = unresolved(next.vectors[0], local.vectors[0], nil)
	return s.front <= s.u.allowance*scale
}

// record notes what a sum that ends with term k has found.
func (s *series) record(k int, growth float64, next column) {
	u := s.u
	s.terms = max(s.terms, k)
	s.rounding = max(s.rounding, ulp*(1+float64(k)/4)*max(growth, 1))
	s.combine(u.scratch, 0, k, []float64{1, -1}, false)
	speed := u.norm(u.scratch) / s.gain / max(u.norm(next.vectors[0]), tiny)
	if next.index == 0 || speed > u.choice.speed {
		u.choice.speed = speed
	}
}

// reach returns the weight of the terms that will miss what term k loses. Past the
// end of the step, which is at term μ, the polynomials may pass Λ.
func (s *series) reach(k int) float64 {
	reach := s.poisson.tails[0][k+1]
	for range s.degree {
		reach *= max(float64(k)/s.mean, 1)
	}
	return reach
}

// guardEdge books what the last pass has lost from the active set, for one of so
// many terms with a mass on the exits. If that is too much it enlarges the set instead,
// and completes the pass there. It reports false if Λ is too low for the new states.
func (s *series) guardEdge(mass, scales [2]float64, reach, terms float64) bool {
	u, a := s.u, &s.u.active
	allowed := u.allowance / 2 / terms / reach
	weigh := func(blocks []int32) (share float64) {
		for t := range u.tracks {
			mass[t] = vec.AbsDotBlocks(s.recent[t][1], a.exits, blocks)
			share = max(share, mass[t]/scales[t])
		}
		return share
	}
	if max(mass[0]/scales[0], mass[1]/scales[1]) > allowed {
		// What stays on the edge is well within the allowance, so that growth is rare.
		const slack = 4
		least := allowed / slack / float64(len(a.edge))
		u.Meter.Spend(growthCost * float64(len(a.edge)))
		added := a.grow(func(b int32) bool { return weigh([]int32{b}) > least })
		if !u.discrete && u.fastestIn(added)*s.gain > 1 {
			return false
		}
		s.pass(added, nil)
		weigh(a.edge)
	}
	s.lose(0, reach*mass[0], reach*mass[1])
	return true
}
