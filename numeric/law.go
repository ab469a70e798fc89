package numeric

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A law is the series for the law at one time, read off an expansion that may
// be anchored at another: term d is Σ_m s^m p[d-m,m], where s is the offset.
type law struct {
	x      *expansion
	offset float64 // in units of the anchor

	vectors [][][]float64 // by track, then order
	norms   []float64
}

func newLaw(x *expansion, offset float64) *law {
	return &law{x: x, offset: offset, vectors: make([][][]float64, len(x.tracks))}
}

// extend makes the terms up to an order.
func (l *law) extend(ctx context.Context, order int) error {
	for d := len(l.norms); d <= order; d++ {
		if err := l.x.extend(ctx, d); err != nil {
			return err
		}
		for i, t := range l.x.tracks {
			v := t.cell(d, 0)
			if l.offset != 0 {
				l.x.mix.reset()
				for m, power := 0, 1.0; m <= d; m, power = m+1, power*l.offset {
					l.x.mix.add(power, vector{hi: t.cell(d-m, m)})
				}
				v = l.x.pool.get()
				l.x.mix.sum(vector{hi: v})
			}
			l.vectors[i] = append(l.vectors[i], v)
		}
		l.norms = append(l.norms, vec.AbsSum(l.vectors[0][d]))
	}
	return nil
}

func (l *law) release() {
	for _, vectors := range l.vectors {
		if l.offset != 0 {
			l.x.pool.put(vectors...)
		}
	}
}

// A column is a reward at one time, ready to be paired with the terms of a law.
type column struct {
	values, slopes []float64
	// distance is how far each value is from the mean under π.
	distance []float64
	mean     float64
	scale    float64 // half the span
}

// column evaluates a reward at a clock time.
func (l *law) column(reward int, clock float64) (column, error) {
	q, pool := l.x.q, l.x.pool
	c := column{values: pool.get(), distance: pool.get()}
	if err := q.chain.Rewards[reward].Running.At(c.values, q.theta(clock)); err != nil {
		return c, err
	}
	c.mean, c.scale = vec.Dot(l.x.ergodic.Pi(), c.values), vec.Span(c.values)/2
	for i, v := range c.values {
		c.distance[i] = math.Abs(v - c.mean)
	}
	if q.chain.Tangent == nil {
		return c, nil
	}
	c.slopes = pool.get()
	return c, q.chain.Tangent.Rewards[reward].Running.At(c.slopes, q.theta(clock))
}

func (c column) release(p *pool) { p.put(c.values, c.slopes, c.distance) }

// pair returns term d of the expectation of a column.
func (l *law) pair(ctx context.Context, d int, c column) (term, error) {
	if err := l.extend(ctx, d); err != nil {
		return term{}, err
	}
	p := l.vectors[0][d]
	t := term{value: vec.Dot(p, c.values), norm: l.norms[d]}
	if c.slopes != nil {
		t.slope = vec.Dot(l.vectors[1][d], c.values) + vec.Dot(p, c.slopes)
	}
	if len(l.x.class) < len(p) { // mass may yet arrive where there is none
		t.size = t.norm * c.scale
		return t, nil
	}
	t.size = vec.AbsDot(p, c.distance)
	return t, nil
}

// regroup returns the terms of an expectation by their power of ε alone, as an
// anchor at the law's own time would give them.
func (l *law) regroup(order int, c column) []float64 {
	terms := make([]float64, order+1)
	for k := range terms {
		for m := order - k; m >= 0; m-- {
			terms[k] = terms[k]*l.offset + vec.Dot(l.x.cell(k, m), c.values)
		}
	}
	return terms
}

// noise returns the relative rounding error of a law at an anchor, from the
// factorization, from the flows that cancel in π A_1, and from that of θ.
func (a *anchor) noise() float64 {
	noise := a.residual() + ulp*(8+math.Sqrt(float64(a.pool.length)))
	t := a.letters.taylor
	if t.need(1) != nil {
		return noise
	}
	pi := a.ergodic.Pi()
	for b, list := range a.letters.edges.byDriver {
		var flow float64
		for _, e := range list {
			flow += pi[e.from] * math.Abs(e.weight)
		}
		noise += 4 * ulp * flow * a.unit * math.Abs(t.of(b)[1])
	}
	return noise
}
