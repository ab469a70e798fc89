package factor

import (
	"context"
	"runtime"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/sparse"
)

// dense treats the whole matrix as one front, which it packs in place.
type dense struct {
	exact
	pattern *sparse.Pattern
	front   front
	inv     []float64
	threads int
}

func planDense(p *sparse.Pattern) *Plan {
	n, ld := p.Len(), stride(p.Len())
	size := float64(n)
	return &Plan{
		pattern: p, kind: "dense",
		factor: size*(40+size*(1+size*0.02)) + float64(len(p.Col)),
		solve:  size * (8 + size*0.2),
		bytes:  8 * size * float64(2*ld+1),
		storage: func() LU {
			all := carve(n*ld, n*ld, n)
			f := front{k: n, m: n, ld: ld, rows: all[0], cols: all[1]}
			return &dense{pattern: p, front: f, inv: all[2], threads: runtime.GOMAXPROCS(0)}
		},
	}
}

func (d *dense) Factor(ctx context.Context, off, slack []float64) error {
	p, f := d.pattern, &d.front
	clear(f.rows)
	clear(f.cols)
	for i := range f.m {
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			f.add(i, int(p.Col[e]), off[e])
		}
		f.add(i, f.m, slack[i])
	}
	if err := f.eliminate(ctx, d.threads, d.inv); err != nil {
		return err
	}
	f.pack(f.cols, f.rows, d.inv)
	return nil
}

func (d *dense) Solve(x []float64)    { d.solve(x, d.front.cols, d.front.rows) }
func (d *dense) SolveRow(x []float64) { d.solve(x, d.front.rows, d.front.cols) }

func (d *dense) solve(x, first, second []float64) {
	x = x[:len(d.inv)]
	vec.Forward(x, first, len(x))
	for i, inv := range d.inv {
		x[i] *= inv
	}
	vec.Backward(x, second, len(x))
}
