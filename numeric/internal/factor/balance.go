package factor

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A balancer improves a positive solution of w M = source by multilevel
// aggregation, after Horton and Leutenegger. It multiplies each group of states
// by a factor that comes from a smaller problem of the same kind. That converges
// slowly, but from any start and however many orders of magnitude w spans.
type balancer struct {
	*network
	columns   *transposed
	source, w []float64
	diag      []float64

	group  []int32
	target []int32 // the entry of the coarse network that each entry adds to, or none
	coarse *balancer
}

// occupancy returns a balancer whose w is roughly eM⁻¹: the time spent in each
// state, summed over all starts. It returns w even with an error.
func occupancy(ctx context.Context, m *network) (*balancer, error) {
	// A weight that changes by less than the factor settled in a cycle is good
	// enough, and below nearly it no longer changes the groups much.
	const maxCycles, settled, nearly = 100, 2, 16
	b := newBalancer(m)
	fillWith(b.source, 1)
	before, change := make([]float64, m.Len()), math.Inf(1)
	for cycle := range maxCycles {
		if cycle > 1 && cycle&(cycle-1) == 0 && (change > nearly || cycle > 4) {
			b.coarse = nil // regroup, ever more rarely
		}
		copy(before, b.w)
		if err := b.cycle(ctx); err != nil {
			return b, err
		}
		change = 1
		for i, w := range b.w {
			change = max(change, w/before[i], before[i]/w)
		}
		if change < settled {
			break
		}
	}
	b.coarse = nil
	return b, nil
}

func newBalancer(m *network) *balancer {
	n := m.Len()
	return &balancer{network: m, columns: transpose(m.Pattern), source: make([]float64, n), w: make([]float64, n), diag: m.diagonal()}
}

// flows returns diag(w) M.
func (b *balancer) flows() *network {
	f := &network{b.Pattern, make([]float64, len(b.off)), make([]float64, len(b.slack))}
	for i, w := range b.w {
		f.slack[i] = w * b.slack[i]
		vec.Scale(f.off[b.Start[i]:], w, b.off[b.Start[i]:b.Start[i+1]])
	}
	return f
}

// relax does a Gauss-Seidel sweep each way.
func (b *balancer) relax() {
	c, n := b.columns, len(b.w)
	for step := range 2 * n {
		i := min(step, 2*n-1-step)
		sum := b.source[i]
		for e := c.Start[i]; e < c.Start[i+1]; e++ {
			sum += b.w[c.Col[e]] * b.off[c.entry[e]]
		}
		b.w[i] = sum / b.diag[i]
	}
}

// regroup chooses the groups for the present w.
func (b *balancer) regroup() {
	var merged *network
	b.group, merged = b.flows().coarsen(b.columns, math.Inf(1))
	b.coarse, b.target = newBalancer(merged), make([]int32, len(b.Col))
	where := make([]int32, merged.Len())
	for i, g := range b.group {
		if g == ungrouped {
			continue
		}
		for e := merged.Start[g]; e < merged.Start[g+1]; e++ {
			where[merged.Col[e]] = e
		}
		for e := b.Start[i]; e < b.Start[i+1]; e++ {
			if b.target[e] = -1; b.group[b.Col[e]] != g && b.off[e] > 0 {
				b.target[e] = where[b.group[b.Col[e]]]
			}
		}
	}
}

// cycle does one W-cycle.
func (b *balancer) cycle(ctx context.Context) error {
	if b.Len() <= coarsest {
		lu := planDense(b.Pattern).storage()
		if err := lu.Factor(ctx, b.off, b.slack); err != nil {
			return err
		}
		copy(b.w, b.source)
		lu.SolveRow(b.w)
		return nil
	}
	b.relax()
	if err := ctx.Err(); err != nil {
		return err
	}
	if b.coarse == nil {
		b.regroup()
	}
	c := b.coarse
	clear(c.off)
	clear(c.slack)
	clear(c.source)
	for i, g := range b.group {
		if g == ungrouped {
			continue
		}
		c.source[g] += b.source[i]
		c.slack[g] += b.w[i] * b.slack[i]
		for e := b.Start[i]; e < b.Start[i+1]; e++ {
			if to := b.target[e]; to >= 0 {
				c.off[to] += b.w[i] * b.off[e]
			}
		}
	}
	c.diag = c.diagonal()
	fillWith(c.w, 1)
	for range 2 {
		if err := c.cycle(ctx); err != nil {
			return err
		}
	}
	for i, g := range b.group {
		if g != ungrouped {
			b.w[i] *= c.w[g]
		}
	}
	b.relax()
	return ctx.Err()
}
