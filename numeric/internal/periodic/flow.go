package periodic

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A row is a signed measure on the states, with what it has earned and lost on its
// way. Both are by track: the value and, with a tangent, its derivative. Rows may
// share their vectors, so none is changed once it has been handed on.
type row struct {
	x    [][]float64
	sums [][]float64 // of each reward, and last the mass that was lost; empty unless the problem is a sum
}

func cloneTracks(tracks [][]float64) [][]float64 {
	clone := make([][]float64, len(tracks))
	for t, x := range tracks {
		clone[t] = slices.Clone(x)
	}
	return clone
}

func zeroTracks(tracks, length int) [][]float64 {
	zero := make([][]float64, tracks)
	for t := range zero {
		zero[t] = vec.Make[float64](length)
	}
	return zero
}

// A dual is a number and its derivative.
type dual [2]float64

func (a dual) minus(b dual) dual { return dual{a[0] - b[0], a[1] - b[1]} }
func (a dual) times(b dual) dual { return dual{a[0] * b[0], a[0]*b[1] + a[1]*b[0]} }
func (a dual) over(b dual) dual  { return dual{a[0] / b[0], (a[1] - a[0]/b[0]*b[1]) / b[0]} }

// massOf returns the sums of the tracks.
func massOf(x [][]float64) (mass dual) {
	for t := range x {
		mass[t] = vec.Sum(x[t])
	}
	return mass
}

// addScaled adds a × x to y, by the product rule.
func addScaled(y [][]float64, a dual, x [][]float64) {
	for t := range y {
		vec.Axpy(a[0], x[t], y[t])
	}
	if len(y) > 1 {
		vec.Axpy(a[1], x[0], y[1])
	}
}

// scaled returns a × x.
func scaled(a dual, x [][]float64) [][]float64 {
	y := zeroTracks(len(x), len(x[0]))
	addScaled(y, a, x)
	return y
}

// lost returns the mass that the row has lost.
func (z row) lost() (lost dual) {
	for t, sums := range z.sums {
		if len(sums) > 0 {
			lost[t] = sums[len(sums)-1]
		}
	}
	return lost
}

// A flow integrates the equations of one problem.
type flow struct {
	*problem.Problem
	stopped []bool
	// A row has this many states, sums and tracks.
	n, sums, tracks int
	forward         [2]*ode.Integrator // with one track and with two, made on demand
	// report is called after each integration.
	report func()
}

func newFlow(p *problem.Problem, stopped []bool, report func()) *flow {
	silent := *p
	silent.Work = p.Work.Silent()
	f := &flow{Problem: &silent, stopped: stopped, n: p.Chain.Len(), tracks: 1, report: report}
	if p.IsSum() {
		f.sums = len(p.Chain.Rewards) + 1
	}
	if p.Chain.Tangent != nil {
		f.tracks = 2
	}
	return f
}

// An accuracy is that of an integration.
type accuracy struct {
	tol float64 // relative
	// floor is the smallest probability that is wanted to that tolerance.
	floor float64
	// mixing, if above 1, is the number of periods over which an error adds up.
	mixing float64
	// slack, if above 1, loosens the tolerance of the steps, but not that of the mass.
	slack float64
}

const (
	// finestStep is the tolerance below which an integration gains nothing.
	finestStep = 16 * problem.Ulp
	// Errors that are known only in norm are all of one sign, and cost little to lower.
	massShare = 0.1
	// Other errors are mostly those of the rates, which a long mixing time does not
	// magnify, or lie in modes that fade. So they get no more than this factor.
	mostTightening = 32
)

func (a accuracy) tolerance() ode.Tolerance {
	mixing := max(a.mixing, 1)
	tol := ode.Tolerance{
		Step:   max(a.tol/min(mixing, mostTightening), finestStep),
		Mass:   massShare * max(a.tol/mixing, finestStep) * a.floor,
		Likely: true,
		Local:  true,
	}
	if a.slack > 1 {
		tol.Step = max(tol.Step, min(a.slack*tol.Step, ode.Coarsest/mixing))
	}
	if a.floor < 1 {
		tol.Floor = a.floor
	}
	return tol
}

// run takes a vector, with or without its derivative, from a clock time through
// stops in increasing order. The row that it shows at each holds until the next.
func (f *flow) run(ctx context.Context, a accuracy, x [][]float64, from float64, stops []float64, visit func(stop int, z row) error) error {
	it := f.forward[len(x)-1]
	if it == nil {
		p := f.Problem
		if len(x) < f.tracks {
			p = p.WithoutTangent()
		}
		it = direct.NewIntegrator(ctx, p, direct.Equation{Stopped: f.stopped, Lost: p.IsSum()})
		f.forward[len(x)-1] = it
	}
	defer f.report()
	state := it.NewState()
	for t := range x {
		copy(state.Vector(t, 0), x[t])
	}
	it.Tol = a.tolerance()
	it.Start(state, from, stops[len(stops)-1])
	z := row{make([][]float64, len(x)), zeroTracks(len(x), f.sums)}
	for i, stop := range stops {
		if err := it.Run(ctx, stop); err != nil {
			return err
		}
		reading := it.Read(stop)
		for t := range x {
			z.x[t], _ = reading.Elements(t, 0)
			for k := range z.sums[t] {
				z.sums[t][k], _ = reading.Integral(t, k)
			}
		}
		if err := visit(i, z); err != nil {
			return err
		}
	}
	return nil
}

// over returns the image of a vector after the period of a span.
func (f *flow) over(ctx context.Context, a accuracy, x [][]float64, s span) (image row, err error) {
	if len(x) == 1 && vec.MaxAbs(x[0]) == 0 {
		return row{cloneTracks(x), zeroTracks(1, f.sums)}, nil
	}
	err = f.run(ctx, a, x, s.anchor, []float64{s.anchor + s.period}, func(_ int, z row) error {
		image = row{cloneTracks(z.x), z.sums}
		return nil
	})
	return image, err
}

// runBack takes columns, given by track and then column, back to an earlier clock
// time. The first ones, as many as a row has sums, gain what is earned and lost.
func (f *flow) runBack(ctx context.Context, a accuracy, columns [][][]float64, from, to float64) error {
	defer f.report()
	p := f.Problem
	if len(columns) < f.tracks {
		p = p.WithoutTangent()
	}
	it := direct.NewIntegrator(ctx, p, direct.Equation{Backward: true, Stopped: f.stopped, Columns: len(columns[0]), Lost: p.IsSum()})
	state := it.NewState()
	for t := range columns {
		for j, column := range columns[t] {
			copy(state.Vector(t, j), column)
		}
	}
	it.Tol = a.tolerance()
	it.Start(state, from, to)
	if err := it.Run(ctx, to); err != nil {
		return err
	}
	reading := it.Read(to)
	for t := range columns {
		for j, column := range columns[t] {
			x, _ := reading.Elements(t, j)
			copy(column, x)
		}
	}
	return nil
}

// cancellation returns, for each sum, the rounding error of what is earned in
// the period of a span if gains and losses cancel. Over many periods it may
// outgrow the sum itself.
func (f *flow) cancellation(s span) []float64 {
	errors := make([]float64, f.sums)
	for k := range max(f.sums-1, 0) {
		lo, hi := f.Chain.Rewards[k].Running.Enclose(f.Chain.Theta(s.anchor), f.Chain.Theta(s.anchor+s.period))
		if both := min(-slices.Min(lo), slices.Max(hi)); both > 0 && !math.IsInf(both, 1) {
			errors[k] = 4 * problem.Ulp * both * s.period
		}
	}
	return errors
}
