package truncate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// With m the mass near the cuts and R the largest reward, let b = m R. The error of
// a truncation is taken to be C b. Two rounds whose answers differ by Δ then give
//
//	C = Δ / (b₁ - b₂),
//
// which is exact for a geometric or a power-law tail. The estimate is max(2C, 1) b₂,
// and to it is added 2 R × the probability of an exit that m does not show.

// A triple has a number for each part of an answer.
type triple [3]float64

const (
	value = iota
	slope
	vector
)

const (
	// leastFall is the largest b₂/b₁ that C is computed from.
	leastFall = 0.9
	// largestC stands for C where it cannot be computed. A queue at a load of
	// 1 - 1e-6 has no larger one.
	largestC = 1e6
)

// weigh returns b for a mass at a point, by part of the answer for a reward.
func (g *growth) weigh(r *round, m mass, point, reward int) (b triple) {
	a, s, p := r.answers[point][reward], r.sizes[reward], g.asked
	scale, scaleSlope := s.running, s.runningSlope
	if p.Target != nil { // what is left of the sum is lost
		left := max(duration(p), 1)
		scale, scaleSlope = max(left*s.running, s.terminal, abs(a.Value)), max(left*s.runningSlope, s.terminalSlope)
	}
	if scale == 0 { // it may be earned further out
		scale = 1
	}
	b[value] = m.band * scale
	if a.Slope != nil {
		b[slope] = m.slope*scale + m.band*scaleSlope
	}
	switch p.ByState {
	case problem.Law:
		b[vector] = 2 * m.band
	case problem.Values:
		if p.Target != nil {
			scale = max(scale, distance(a.ByState, nil))
		}
		b[vector] = m.listed * scale
	}
	return b
}

// nearMass returns the mass near a cut that bears on a point: that at the start,
// for as long as a sum lasts, and that on the way.
func (g *growth) nearMass(r *round, point, cut int) mass {
	m, lasting := r.near[point][cut], 1.0
	if p := g.asked; p.IsSum() && p.Target == nil {
		lasting = duration(p)
	}
	m.add(r.start[cut], lasting)
	return m
}

// bound returns b summed over the cuts.
func (g *growth) bound(r *round, point, reward int) (sum triple) {
	for cut := range r.cuts {
		b := g.weigh(r, g.nearMass(r, point, cut), point, reward)
		floats.Add(sum[:], b[:])
	}
	return sum
}

// allowed returns the errors that the truncation may add to an answer.
func (g *growth) allowed(a problem.Answer, reward int) (allowed triple) {
	p := g.asked
	allowed[value], allowed[vector] = p.Goal(reward, a.Value), p.Tol
	for _, term := range a.Terms {
		const noise = 1e-13 // of the value, below which a term is rounding
		if g.Terms && abs(term) > noise*abs(a.Value) {
			allowed[value] = min(allowed[value], max(p.Goal(reward, term), noise*abs(a.Value)))
		}
	}
	if a.Slope != nil {
		allowed[slope] = p.Goal(reward, a.Slope.Value)
	}
	if p.ByState == problem.Values {
		allowed[vector] = p.Goal(reward, distance(a.ByState, nil))
	}
	floats.Scale(1-routeShare, allowed[:])
	if !g.Terms { // what the route has left unused may spare a round
		allowed[value] = max(allowed[value], routeShare*(p.Goal(reward, a.Value)-a.Error))
	}
	return allowed
}

// change returns by how much an answer differs from that of an earlier round. A law
// at a time is not compared, as the mass near the cuts bounds its error. That of the
// state which is hit only gains mass.
func (g *growth) change(a, earlier problem.Answer) (d triple) {
	d[value] = abs(a.Value - earlier.Value)
	if a.Slope != nil {
		d[slope] = abs(a.Slope.Value - earlier.Slope.Value)
	}
	switch p := g.asked; {
	case p.ByState == problem.Values:
		d[vector] = distance(a.ByState, earlier.ByState)
	case p.ByState == problem.Law && p.IsSum():
		d[vector] = abs(floats.Sum(a.ByState) - floats.Sum(earlier.ByState))
	}
	return d
}

// distance returns the largest finite difference between two vectors. A nil y is 0.
func distance(x, y []float64) (largest float64) {
	for i, d := range x {
		if y != nil {
			d -= y[i]
		}
		if problem.Finite(d) {
			largest = max(largest, abs(d))
		}
	}
	return largest
}

// estimate sets the errors of a round, whether it fits, and which cuts are to blame.
func (g *growth) estimate(r *round) {
	r.fits, r.errors, r.excess = true, make([][]triple, len(r.answers)), make([]float64, len(r.cuts))
	for i, answers := range r.answers {
		r.errors[i] = make([]triple, len(answers))
		for k, a := range answers {
			factors, allowed, errs := g.factors(r, i, k), g.allowed(a, k), &r.errors[i][k]
			for cut := range r.cuts {
				near, exit := g.weigh(r, g.nearMass(r, i, cut), i, k), triple{}
				if r.exit != nil && (g.asked.IsSum() || g.asked.At[i] > g.asked.Start) {
					exit = g.weigh(r, r.exit[cut], i, k)
				}
				for part := range errs {
					if e := factors[part]*near[part] + 2*exit[part]; e > 0 {
						errs[part] += e
						r.excess[cut] = max(r.excess[cut], e/allowed[part])
					}
				}
			}
			for part, e := range errs {
				r.fits = r.fits && e <= allowed[part]
			}
		}
	}
}

// factors returns what b is multiplied by.
func (g *growth) factors(r *round, point, reward int) triple {
	factors, last := triple{largestC, largestC, largestC}, r.previous
	if last == nil || last.answers == nil {
		return factors
	}
	now, before := g.bound(r, point, reward), g.bound(last, point, reward)
	change := g.change(r.answers[point][reward], last.answers[point][reward])
	for part := range factors {
		if now[part] < leastFall*before[part] {
			factors[part] = max(1, 2*change[part]/(before[part]-now[part]))
		}
	}
	return factors
}

// allowedExit returns the probability of an exit that every answer of a round can bear.
func (g *growth) allowedExit(r *round) float64 {
	least := g.asked.Tol
	for i, answers := range r.answers {
		for k, a := range answers {
			if b := g.weigh(r, mass{band: 1}, i, k); b[value] > 0 {
				least = min(least, g.allowed(a, k)[value]/(2*b[value]))
			}
		}
	}
	return least / float64(len(r.cuts))
}
