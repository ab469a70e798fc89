package factor

import (
	"context"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A side says whether the unknown is a column or a row.
type side int

const (
	columnSide side = iota
	rowSide
)

// A level is one network in an aggregation multigrid hierarchy, after Notay:
// Gauss-Seidel smoothing, groups made by repeated pairing, and two Krylov steps
// on each coarser level. Its matrix is scaled on both sides to a unit diagonal.
type level struct {
	root   []float64 // the square roots of the diagonal before scaling
	direct LU        // on the coarsest level, in place of all that follows

	crew   *vec.Crew
	matrix [2]stencil
	group  []int32
	share  []float64 // of its group's correction that each state gets
	coarse *level
	x      []float64

	// The right-hand side that the finer level sets, and room to solve for it.
	b     []float64
	steps *conjugate
}

const (
	// coarsest is the most states that are solved for directly.
	coarsest = 200
	// A coarse level takes its second step unless the first cuts the residual by innerGain.
	innerSteps, innerGain = 2, 0.25
	// leaky is the share of slack in the diagonal past which a state needs no coarse correction.
	leaky = 0.8
)

func newLevel(ctx context.Context, w *network, crew *vec.Crew) (*level, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	n := w.Len()
	l := &level{root: w.roots(), crew: crew}
	if n <= coarsest {
		whole := stencil{{hi: n}} // one strip without links, for dot and axpy
		l.direct, l.matrix = planDense(w.Pattern).storage(), [2]stencil{whole, whole}
		return l, l.direct.Factor(ctx, w.off, w.slack)
	}
	columns := transpose(w.Pattern)
	scaled := func(i, j, entry int32) float64 { return w.off[entry] / (l.root[i] * l.root[j]) }
	l.matrix[rowSide] = newStencil(w.Pattern, scaled)
	l.matrix[columnSide] = newStencil(&columns.Pattern, func(j, i, e int32) float64 { return scaled(i, j, columns.entry[e]) })

	group, merged := w.coarsen(columns, leaky)
	coarse, err := newLevel(ctx, merged, crew)
	if err != nil {
		return nil, err
	}
	coarse.b, coarse.steps = make([]float64, merged.Len()), newConjugate(merged.Len(), innerSteps)
	l.coarse, l.group, l.share, l.x = coarse, group, vec.Make[float64](n), vec.Make[float64](n)
	for i, g := range group {
		if g != ungrouped {
			l.share[i] = l.root[i] / coarse.root[g]
		}
	}
	return l, nil
}

// cycle sets z to an approximate solution for the right-hand side b, and az to
// the matrix times z. Gauss-Seidel runs within each strip, Jacobi between them.
func (l *level) cycle(s side, z, az, b []float64) {
	if l.direct != nil {
		l.solveDirectly(s, z, b)
		copy(az, b)
		return
	}
	a, c, x := l.matrix[s], l.coarse, l.x
	a.each(l.crew, func(s *strip) {
		copy(s.of(x), s.of(b))
		pass(x, s.up, x)
	})
	// The residual is what that sweep passed over.
	residual := z
	a.each(l.crew, func(s *strip) {
		clear(s.of(residual))
		pass(residual, s.down, x)
		pass(residual, s.across, x)
	})
	clear(c.b)
	for i, g := range l.group {
		if g != ungrouped {
			c.b[g] += l.share[i] * residual[i]
		}
	}
	correction := c.steps.solve(context.Background(), c, s, c.b, innerGain)
	a.each(l.crew, func(s *strip) {
		x, share := s.of(x), s.of(l.share)
		for i, g := range l.group[s.lo:s.hi] {
			if g != ungrouped {
				x[i] += share[i] * correction[g]
			}
		}
	})
	// The sweep down solves (I - down) z = az, which leaves half of the product to do.
	a.each(l.crew, func(s *strip) {
		copy(s.of(az), s.of(b))
		pass(az, s.up, x)
		pass(az, s.across, x)
		copy(s.of(z), s.of(az))
		pass(z, s.down, z)
		takeBack(az, s.up, z)
	})
	a.each(l.crew, func(s *strip) { takeBack(az, s.across, z) })
}

// dot and axpy leave each strip of the vectors to the thread that has it in its cache.
func (l *level) dot(x, y []float64) float64 {
	return l.matrix[0].sum(l.crew, func(s *strip) float64 { return vec.Dot(s.of(x), s.of(y)) })
}

func (l *level) axpy(a float64, x, y []float64) {
	l.matrix[0].each(l.crew, func(s *strip) { vec.Axpy(a, s.of(x), s.of(y)) })
}

func (l *level) solveDirectly(s side, z, b []float64) {
	for i, root := range l.root {
		z[i] = b[i] * root
	}
	if s == rowSide {
		l.direct.SolveRow(z)
	} else {
		l.direct.Solve(z)
	}
	for i, root := range l.root {
		z[i] *= root
	}
}
