package ode

import (
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A recurrence makes the terms x_k of [uniformization] for one column, and adds
// them up with weights. This is the inner loop.
//
// On a large chain it is bound by the traffic between the caches. So each term
// takes one pass over the blocks, a chunk at a time, which also mixes the operands
// of the next. The passes run to and fro, and are shared out among the threads.
//
// Its vectors are blocked, and 0 outside the active set.
type recurrence struct {
	u *uniformization
	// A term is keep times the last, and gain times its products. It adds length times
	// the integrands. In continuous time the last two are 1/Λ, and mean is μ.
	keep, gain, length, mean float64
	// degree is that of the polynomials. The ring holds depth terms and two more.
	degree, depth int
	products      []product
	// mixes pairs the products whose operands mix the same terms. The second may be nil.
	mixes [][2]*product

	// These are by track. ring holds the recent terms, backward and twice over, so
	// that x_k, x_{k-1}, ... stand side by side.
	ring    [2][][]float64
	total   [2][]float64
	scratch []float64 // for any track
	// q holds the integrals in the recent terms, the newest first, and qTotal their sum.
	q      [maxDegree + 2][]float64
	qTotal []float64
	// owed holds the weights of the recent terms that are not yet in the total, the
	// newest first. They are added together, before the oldest leaves the ring.
	owed []float64

	// The pass in hand makes term k+1. If there are shares, it sets the total to the
	// combination of the summands with them.
	k        int
	recent   [2][][]float64 // x_{k+1}, x_k, ...
	shares   []float64
	summands [2][][]float64
	// falling holds k!/(k-j)! μ^-j, for k and for k+1, by parity.
	falling [2][maxDegree + 1]float64
	parts   []part
	crew    vec.Crew
	runPart func(int)

	// vectors are all that have been made, of which the step uses the first used.
	vectors             [][]float64
	used                int
	arena               vec.Arena
	callCost, blockCost float64
}

// A product applies a term of an expansion to a track.
type product struct {
	*term
	from, to  int // tracks
	integrand int // for a column, and otherwise -1

	// The operand is Σ_j p_j k!/(k-j)! μ^-j x_{k-j}. If the polynomial is one power,
	// that is a multiple of a recent term. Otherwise it is in mixed, by the parity of
	// k, with coefs for the next one.
	mixed   [2][]float64
	coefs   [maxDegree + 1]float64
	operand []float64
	factor  float64
	// A column needs no operand. Forward, it mixes its products with the recent terms.
	dots [maxDegree + 1]float64
}

// A part holds what one thread has summed in a pass.
type part struct {
	dots []float64  // by product
	edge [2]float64 // the mass of term k on the exits of the active set, by track
	_    [24]byte   // a cache line each
}

const (
	// chunk is a number of blocks whose share of a dozen vectors fits the second cache.
	chunk = 384
	// leastPart is the cost of a part that is worth handing to another thread. Parts
	// are few up to mostPart, so that each thread keeps its own.
	leastPart, mostPart = 2e3, 1e5
)

func (r *recurrence) init(u *uniformization) {
	size := u.tracks * u.integrals
	all := make([]float64, (len(r.q)+1)*size)
	for j := range r.q {
		r.q[j], all = all[:size], all[size:]
	}
	r.u, r.qTotal, r.runPart = u, all, r.run
}

// vector returns one that the step does not use yet.
func (r *recurrence) vector() []float64 {
	if r.used == len(r.vectors) {
		r.vectors = append(r.vectors, r.arena.Vector(r.u.blocking.length()))
	}
	r.used++
	return r.vectors[r.used-1]
}

// clearBlocks sets some blocks of every vector to 0.
func (r *recurrence) clearBlocks(blocks []int32) {
	for _, x := range r.vectors {
		for _, b := range blocks {
			*(*[vec.Lanes]float64)(x[b*vec.Lanes:]) = [vec.Lanes]float64{}
		}
	}
}

// plan lists the products for a step. A track gets those of each track up to it
// with the matching derivative. The depth is raised to the degree.
func (r *recurrence) plan(keep, gain, length, mean float64, depth int) {
	u := r.u
	r.keep, r.gain, r.length, r.mean = keep, gain, length, mean
	r.degree, r.used, r.products = 0, 0, r.products[:0]
	for _, e := range u.all {
		r.degree = max(r.degree, e.degree)
	}
	r.depth = max(r.degree, depth)
	for t := range u.tracks {
		r.total[t], r.ring[t] = r.vector(), r.ring[t][:0]
		for range r.depth + 2 {
			r.ring[t] = append(r.ring[t], r.vector())
		}
		r.ring[t] = append(r.ring[t], r.ring[t]...)
	}
	r.scratch = r.vector()
	r.callCost, r.blockCost = 2*callCost, 1
	for t := range u.tracks {
		for order := range t + 1 {
			r.add(u.generators[order], t-order, t, -1)
			for k := 0; k < len(u.sources[order]) && (!u.Backward || order == t); k++ {
				r.add(u.sources[order][k], t-order, t, k)
			}
		}
	}
	r.pairMixes()
}

func (r *recurrence) pairMixes() {
	r.mixes = r.mixes[:0]
	for i := range r.products {
		p := &r.products[i]
		if p.mixed[0] == nil {
			continue
		}
		if j := slices.IndexFunc(r.mixes, func(m [2]*product) bool {
			return m[1] == nil && m[0].from == p.from && len(m[0].polynomial) == len(p.polynomial)
		}); j >= 0 {
			r.mixes[j][1] = p
		} else {
			r.mixes = append(r.mixes, [2]*product{p})
		}
	}
}

func (r *recurrence) add(e *expansion, from, to, integrand int) {
	for i, t := range e.terms {
		// A track needs one matrix, even if that is empty.
		if t.layout == nil && t.largest == 0 || t.layout != nil && t.layout.Len() == 0 && i < len(e.terms)-1 {
			continue
		}
		r.products = slices.Grow(r.products, 1)[:len(r.products)+1]
		p := &r.products[len(r.products)-1]
		*p = product{term: t, from: from, to: to, integrand: integrand}
		if t.layout != nil && vec.AbsSum(t.polynomial[:len(t.polynomial)-1]) > 0 {
			p.mixed = [2][]float64{r.vector(), r.vector()}
		}
		call, block := p.cost()
		r.callCost, r.blockCost = r.callCost+call, r.blockCost+block
	}
}

// termCost returns that of making one.
func (r *recurrence) termCost() float64 {
	return r.callCost + r.blockCost*float64(len(r.u.active.blocks))
}

// window returns x_k, x_{k-1}, ... of a track.
func (r *recurrence) window(track, k int) [][]float64 {
	size := r.depth + 2
	return r.ring[track][size-1-k%size:][:size]
}

// recycle has term k+1 overwrite term k-1, which is still in the cache, in place of
// the oldest. Neither that nor any before it can be used afterwards.
func (r *recurrence) recycle(k int) {
	size := r.depth + 2
	i, j := size-1-(k+1)%size, size-1-(k+size-1)%size
	for _, ring := range r.ring[:r.u.tracks] {
		ring[i], ring[j] = ring[j], ring[i]
		ring[size+i], ring[size+j] = ring[i], ring[j]
	}
}

// term returns x_k, which must be recent.
func (r *recurrence) term(track, k int) []float64 { return r.window(track, k)[0] }

// load makes x the 0th term. The integrals count from 0, so that none is rounded
// to the size that it already has.
func (r *recurrence) load(x column) {
	for t := range r.u.tracks {
		r.u.blocking.scatter(r.term(t, 0), x.vectors[t])
		clear(r.total[t])
	}
	for i := range r.products {
		r.products[i].dots = [maxDegree + 1]float64{}
	}
	clear(r.q[0])
	clear(r.qTotal)
	r.owed = r.owed[:0]
	r.fallingPowers(&r.falling[0], 0)
}

// fallingPowers sets dst[j] to k!/(k-j)! μ^-j.
func (r *recurrence) fallingPowers(dst *[maxDegree + 1]float64, k int) {
	power, inverse := 1.0, 1/r.mean
	for j := range dst[:r.degree+1] {
		dst[j] = power
		power *= float64(max(k-j, 0)) * inverse
	}
}

// sourceOf returns the integrand that a column has as its source, or -1.
func (r *recurrence) sourceOf(x column) int {
	if r.u.Backward {
		return x.index
	}
	return -1
}

// advance adds weight times term k to the total, and makes the next, with a
// source. It returns the mass of term k on the exits of the active set, by track.
func (r *recurrence) advance(k int, weight float64, source int) (edge [2]float64) {
	u := r.u
	r.k = k
	for t := range u.tracks {
		r.recent[t] = r.window(t, k+1)
	}
	r.owe(weight)
	now, next := &r.falling[k%2], &r.falling[1-k%2]
	r.fallingPowers(next, k+1)
	for i := range r.products {
		r.setOperand(&r.products[i], now, next, source)
	}

	cost, count := r.termCost(), 1
	if cost > 2*leastPart {
		count = min(2+2*int(cost/(2*mostPart)), vec.MostParts)
	}
	if r.parts = slices.Grow(r.parts[:0], count)[:count]; count == 1 {
		r.run(0)
	} else {
		r.crew.Do(count, r.runPart)
	}
	for i := range r.parts {
		edge[0], edge[1] = edge[0]+r.parts[i].edge[0], edge[1]+r.parts[i].edge[1]
	}
	if u.integrals > 0 {
		r.integrate(weight, now)
	}
	products := 2*u.tracks - 1
	u.Meter.Do(work.Products, products, cost/float64(products))
	return edge
}

// owe notes the weight of term k, and has the pass add what is owed if that is due.
func (r *recurrence) owe(weight float64) {
	r.shares = r.shares[:0]
	if weight == 0 && len(r.owed) == 0 {
		return
	}
	if r.owed = slices.Insert(r.owed, 0, weight); len(r.owed) <= r.depth {
		return
	}
	r.shares = append(append(r.shares, 1), r.owed...)
	for t := range r.u.tracks {
		r.summands[t] = append(append(r.summands[t][:0], r.total[t]), r.recent[t][1:]...)
	}
	r.owed = r.owed[:0]
}

func (r *recurrence) setOperand(p *product, now, next *[maxDegree + 1]float64, source int) {
	last := len(p.polynomial) - 1
	switch {
	case p.layout == nil:
		if p.factor = 0; p.integrand == source {
			p.factor = vec.Dot(p.polynomial, now[:])
		}
	case p.mixed[0] == nil:
		p.operand, p.factor = r.recent[p.from][1+min(last, r.k)], p.polynomial[last]*now[last]
	default:
		if p.operand, p.factor = p.mixed[r.k%2], 1; r.k == 0 {
			p.operand, p.factor = r.recent[p.from][1], p.polynomial[0]
		}
		for j, c := range p.polynomial {
			p.coefs[j] = c * next[j]
		}
	}
}

// integrate takes the integrals through the pass.
func (r *recurrence) integrate(weight float64, falling *[maxDegree + 1]float64) {
	oldest := r.q[r.depth+1]
	copy(r.q[1:r.depth+2], r.q[:])
	r.q[0] = oldest
	for j, q := range r.q[1] {
		r.q[0][j], r.qTotal[j] = q, r.qTotal[j]+weight*q
	}
	for i := range r.products {
		p := &r.products[i]
		if p.layout != nil {
			continue
		}
		copy(p.dots[1:len(p.polynomial)], p.dots[:])
		p.dots[0] = 0
		for _, part := range r.parts {
			p.dots[0] += part.dots[i]
		}
		var sum float64
		for j, c := range p.polynomial {
			sum += c * falling[j] * p.dots[j]
		}
		r.q[0][p.to*r.u.integrals+p.integrand] += r.length * sum
	}
}

// run makes a part of the pass.
func (r *recurrence) run(index int) {
	share := func(all []int32) []int32 {
		return all[index*len(all)/len(r.parts) : (index+1)*len(all)/len(r.parts)]
	}
	a, part := &r.u.active, &r.parts[index]
	if r.u.integrals > 0 {
		part.dots = slices.Grow(part.dots[:0], len(r.products)+vec.Lanes)[:len(r.products)]
		clear(part.dots)
	}
	for blocks := share(a.blocks); len(blocks) > 0; {
		if size := min(chunk, len(blocks)); r.k%2 == 0 {
			r.pass(blocks[:size], part.dots)
			blocks = blocks[size:]
		} else {
			r.pass(blocks[len(blocks)-size:], part.dots)
			blocks = blocks[:len(blocks)-size]
		}
	}
	part.edge = [2]float64{}
	for t := 0; t < r.u.tracks && len(a.edge) > 0; t++ {
		part.edge[t] = vec.AbsDotBlocks(r.recent[t][1], a.exits, share(a.edge))
	}
}

// pass works on some blocks. It adds to dots, by product, unless that is nil.
func (r *recurrence) pass(blocks []int32, dots []float64) {
	track := -1
	for i := range r.products {
		p := &r.products[i]
		next, x := r.recent[p.to][0], r.recent[p.from][1]
		switch {
		case p.to != track: // a matrix comes first
			track = p.to
			p.diagonals.Product(next, r.keep, x, r.gain*p.factor, p.packed, p.operand, blocks)
		case p.layout != nil && p.factor != 0:
			p.diagonals.Product(next, 1, next, r.gain*p.factor, p.packed, p.operand, blocks)
		case p.layout == nil && p.factor != 0:
			vec.CombineBlocks(next, []float64{1, r.length * p.factor}, [][]float64{next, p.values}, blocks)
		case p.layout == nil && dots != nil:
			dots[i] += vec.DotBlocks(x, p.values, blocks)
		}
	}
	parity := 1 - r.k%2
	for _, m := range r.mixes {
		p, q := m[0], m[1]
		if coefs := p.coefs[:min(len(p.polynomial), r.k+2)]; q == nil {
			vec.CombineBlocks(p.mixed[parity], coefs, r.recent[p.from], blocks)
		} else {
			vec.CombineBlocksTwice(p.mixed[parity], coefs, q.mixed[parity], q.coefs[:], r.recent[p.from], blocks)
		}
	}
	for t := 0; t < r.u.tracks && len(r.shares) > 0; t++ {
		vec.CombineBlocks(r.total[t], r.shares, r.summands[t], blocks)
	}
}
