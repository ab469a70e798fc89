package periodic

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/sparse"
)

// With few states the matrix of one period is formed, and any number of periods
// is a product of its repeated squares:
//
//	[M b l] then [M' b' l']  =  [M M',  b + M b',  l + M l'].
//
// No step subtracts, so small probabilities keep their digits, and the chain may
// be periodic or reducible. Rounding in the row sums would double at each squaring
// and soon swamp a small loss, so the rows are scaled back to 1 - l.

// A transfer is [M b l] for some number of periods, by track and then by rows.
type transfer struct {
	n, width int
	tracks   [][]float64
}

func (a transfer) row(track, i int) []float64 { return a.tracks[track][i*a.width:][:a.width] }

// negligible is a probability that is set to 0, so that no product is subnormal.
const negligible = 1e-150

// newTransfer integrates the backward equation over the period of a span.
func newTransfer(ctx context.Context, f *flow, s span, level level) (transfer, error) {
	a := transfer{f.n, f.n + f.sums, zeroTracks(f.tracks, f.n*(f.n+f.sums))}
	columns := make([][][]float64, f.tracks) // the sums come first
	for t := range columns {
		columns[t] = zeroTracks(a.width, f.n)
	}
	for i := range f.n {
		columns[0][f.sums+i][i] = 1
	}
	level.floor = leastFloor // over many periods the unlikeliest path may count
	if err := f.runBack(ctx, level.accuracy, columns, s.anchor+s.period, s.anchor); err != nil {
		return a, err
	}
	for t := range columns {
		for j, column := range slices.Concat(columns[t][f.sums:], columns[t][:f.sums]) {
			for i, x := range column {
				a.row(t, i)[j] = x
			}
		}
	}
	rounding := f.cancellation(s)
	for i := range f.n {
		if vec.MaxAbs(a.row(0, i)[:f.n]) > 0 {
			vec.Axpy(level.jitter, rounding, a.row(0, i)[f.n:])
		}
	}
	a.conserve()
	return a, nil
}

// conserve makes M non-negative, and each of its rows sum to 1 - l.
func (a transfer) conserve() {
	for i := range a.n {
		m := a.row(0, i)[:a.n]
		for j, x := range m {
			if x < negligible {
				m[j] = 0
			}
		}
		var lost dual
		for t := 0; t < len(a.tracks) && a.width > a.n; t++ {
			lost[t] = a.row(t, i)[a.width-1]
		}
		// Once most of the mass is lost, the row knows better what is left.
		if sum := vec.Sum(m); lost[0] < 0.5 && sum > 0 {
			vec.Scale(m, (1-lost[0])/sum, m)
			if len(a.tracks) > 1 {
				slope := a.row(1, i)[:a.n]
				vec.Axpy(-(vec.Sum(slope)+lost[1])/(1-lost[0]), m, slope)
			}
		}
	}
}

// squared returns the transfer over twice as many periods.
func (a transfer) squared() transfer {
	b := transfer{a.n, a.width, zeroTracks(len(a.tracks), a.n*a.width)}
	transposed := make([]float64, a.n*a.n)
	for t := range a.tracks {
		for i := range a.n {
			copy(b.row(t, i)[a.n:], a.row(t, i)[a.n:])
		}
	}
	for t := range a.tracks {
		for i := range a.n {
			for j, x := range a.row(t, i)[:a.n] {
				transposed[j*a.n+i] = x
			}
		}
		for u := t; u < len(a.tracks); u++ {
			vec.Update(a.n, a.width, a.n, transposed, a.n, a.tracks[u-t], a.width, b.tracks[u], a.width)
		}
	}
	b.conserve()
	return b
}

// apply returns the image of a row.
func (a transfer) apply(z row) row {
	image := row{make([][]float64, len(z.x)), make([][]float64, len(z.x))}
	for u := range z.x {
		sum := append(make([]float64, a.n, a.width), z.sums[u]...)
		for t := range u + 1 {
			for i, x := range z.x[t] {
				if x != 0 {
					vec.Axpy(x, a.row(u-t, i), sum)
				}
			}
		}
		image.x[u], image.sums[u] = sum[:a.n], sum[a.n:]
	}
	return image
}

// applyBack takes columns back over the periods, as [flow.runBack] does.
func (a transfer) applyBack(columns [][]float64) {
	for k, column := range columns {
		later := slices.Clone(column)
		for i := range column {
			if column[i] = vec.Dot(a.row(0, i)[:a.n], later); a.n+k < a.width {
				column[i] += a.row(0, i)[a.n+k]
			}
		}
	}
}

// mostSquarings reaches 1e120 periods, which stand for all time.
const mostSquarings = 400

// limit returns the transfer over all time. A sum that never stops growing is infinite.
func (a transfer) limit(ctx context.Context) (transfer, error) {
	for squarings := 1; ctx.Err() == nil; squarings++ {
		b, alive := a.squared(), false
		for i := range a.n {
			alive = alive || vec.MaxAbs(b.row(0, i)[:a.n]) > 0
			for j := a.n; squarings == mostSquarings && j < a.width; j++ {
				if math.Abs(b.row(0, i)[j]) > 1.5*math.Abs(a.row(0, i)[j]) {
					b.row(0, i)[j] = math.Inf(1)
				}
			}
		}
		if a = b; !alive || squarings == mostSquarings {
			break
		}
	}
	return a, ctx.Err()
}

// dense is the [engine] for few states.
type dense struct {
	flow *flow
	span span

	level   level
	squares []transfer // over 1, 2, 4, … periods
	start   row
	last    row // the one last returned
}

// prepare forms the transfer over one period, unless that is in hand.
func (d *dense) prepare(ctx context.Context, level level) error {
	if d.squares != nil && level == d.level {
		return nil
	}
	a, err := newTransfer(ctx, d.flow, d.span, level)
	d.level, d.squares = level, []transfer{a}
	return err
}

// factors shows transfers whose product is that over k periods.
func (d *dense) factors(ctx context.Context, k float64, visit func(transfer)) error {
	if math.IsInf(k, 1) {
		a, err := d.squares[len(d.squares)-1].limit(ctx)
		visit(a)
		return err
	}
	for j := 0; k > 0 && ctx.Err() == nil; j, k = j+1, math.Floor(k/2) {
		if j == len(d.squares) {
			d.squares = append(d.squares, d.squares[j-1].squared())
		}
		if math.Mod(k, 2) == 1 {
			visit(d.squares[j])
		}
	}
	return ctx.Err()
}

func (d *dense) begin(ctx context.Context, level level, z row, _ float64) error {
	d.start, d.last = z, z
	return d.prepare(ctx, level)
}

func (d *dense) after(ctx context.Context, k float64) (row, error) {
	z := d.start
	err := d.factors(ctx, k, func(a transfer) { z = a.apply(z) })
	if equalButForRounding(z.x, d.last.x) {
		z.x = d.last.x
	}
	d.last = z
	return z, err
}

func equalButForRounding(x, y [][]float64) bool {
	const rounding = 256 * problem.Ulp
	for t := range x {
		scale := float64(t) * vec.MaxAbs(x[t]) // a derivative is not accurate by element
		for i := range x[t] {
			if !(math.Abs(x[t][i]-y[t][i]) <= rounding*max(scale, math.Abs(x[t][i]))) {
				return false
			}
		}
	}
	return true
}

// fixedPoint solves p = p M by elimination without subtraction.
func (d *dense) fixedPoint(ctx context.Context, level level) ([][]float64, error) {
	if err := d.prepare(ctx, level); err != nil {
		return nil, err
	}
	a, pattern := d.squares[0], &sparse.Pattern{Start: []int32{0}}
	off := make([][]float64, len(a.tracks))
	for i := range a.n {
		for j := range a.n {
			if i == j || a.row(0, i)[j] == 0 && a.row(len(off)-1, i)[j] == 0 {
				continue
			}
			pattern.Col = append(pattern.Col, int32(j))
			for t := range off {
				off[t] = append(off[t], a.row(t, i)[j])
			}
		}
		pattern.Start = append(pattern.Start, int32(len(pattern.Col)))
	}
	classes := pattern.ClosedClasses(off[0])
	if len(classes) > 1 {
		return nil, notUnique(d.flow.Problem, classes)
	}
	plan, err := factor.Analyze(ctx, pattern, 0)
	if err != nil {
		return nil, err
	}
	g := plan.NewErgodic()
	if err := g.Factor(ctx, off[0]); err != nil {
		return nil, errors.Join(ctx.Err(), problem.Questionf("the periodic law is not unique to working precision: give an initial state"))
	}
	law := [][]float64{g.Pi()}
	if len(off) > 1 { // p′ (I - M) = p M′
		law = append(law, make([]float64, a.n))
		pattern.VecMul(law[1], off[1], law[0])
		g.SolveRow(law[1])
	}
	return law, nil
}

func notUnique(p *problem.Problem, classes [][]int32) error {
	return problem.Questionf("there is more than one periodic law, since from one period to the next the chain stays within each of %s: give an initial state",
		p.NameClasses(classes...))
}
