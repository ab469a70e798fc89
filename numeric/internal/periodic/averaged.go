package periodic

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// An averaged chain has the generator L̄ that is the mean over a period T. With
// Z = -T L̄, the matrix M is about exp(-Z), and so (I - M)⁻¹ is about
//
//	Z⁻¹ + I - (σ/2) (σ I + Z)⁻¹.
//
// That is right both for a mode that fades within the period and for one that lasts,
// which makes it a preconditioner whatever the mixing time. The last term helps
// those in between, and is left out where a second factorization costs too much.
type averaged struct {
	flow   *flow
	period float64
	// off and slack are the rates between the states, and out of them.
	off, slack []float64
	// law is the stationary law, and solve applies (-L̄)⁻¹ to a row of mass 0. If
	// there is no one such law they are uniform and nil. solve is nil too where it would not help.
	law   []float64
	solve func([]float64)
	// lifetime is the mean time until the mass is lost, or 0 if none is.
	lifetime float64
	shifted  factor.LU // of σ/T - L̄, or nil
}

// sigma makes the preconditioner right to within 4% for real Z.
const sigma = 3

// newAveraged factors the averaged chain. If restart is not nil, it is the law to
// which the mass returns that the target and the discount remove.
func newAveraged(ctx context.Context, f *flow, s span, restart []float64) (*averaged, error) {
	off, err := meanRates(f, s)
	if err != nil {
		return nil, err
	}
	a := &averaged{flow: f, period: s.period, off: off, slack: make([]float64, f.n), law: f.uniform()}
	plan, err := f.Plan(ctx)
	if err != nil {
		return a, ctx.Err() // the iteration may do without
	}
	f.Work.Counter.Add(work.Factorizations, 1)
	if restart == nil {
		if g := plan.NewErgodic(); len(f.ClosedClasses(off)) == 1 && g.Factor(ctx, off) == nil {
			a.law, a.solve = g.Pi(), g.SolveRow
		}
		return a, ctx.Err()
	}
	a.slack = f.cutOut(off)
	lu := plan.New()
	if lu.Factor(ctx, off, a.slack) != nil {
		return a, ctx.Err()
	}
	a.law = slices.Clone(restart)
	lu.SolveRow(a.law)
	a.lifetime = vec.Sum(a.law)
	vec.Scale(a.law, 1/a.lifetime, a.law)
	// A solve would magnify the rounding of a row's mass by the lifetime. Where that is
	// long the likeliest state is pinned, as if the little that is lost returned there.
	const long = 1e6 // periods
	if a.lifetime > long*a.period {
		pinned := slices.Clone(a.slack)
		pinned[floats.MaxIdx(a.law)] += long / a.period
		if f.Work.Counter.Add(work.Factorizations, 1); lu.Factor(ctx, off, pinned) != nil {
			return a, ctx.Err()
		}
	}
	a.solve = func(x []float64) {
		lu.SolveRow(x)
		vec.Axpy(-vec.Sum(x), a.law, x)
	}
	return a, ctx.Err()
}

// addShifted adds the last term of the preconditioner, unless that costs more than a budget.
func (a *averaged) addShifted(ctx context.Context, budget float64) {
	plan, err := a.flow.Plan(ctx)
	if err != nil || a.solve == nil {
		return
	}
	if cost, _ := plan.Cost(); cost > budget || 4*plan.Bytes() > a.flow.MaxMemory {
		return
	}
	lu, slack := plan.New(), slices.Clone(a.slack)
	floats.AddConst(sigma/a.period, slack)
	if a.flow.Work.Counter.Add(work.Factorizations, 1); lu.Factor(ctx, a.off, slack) == nil {
		a.shifted = lu
	}
}

// precondition returns about r (I - M)⁻¹.
func (a *averaged) precondition(r []float64) []float64 {
	x := slices.Clone(r)
	add := func(weight float64, solve func([]float64)) {
		y := slices.Clone(r)
		solve(y)
		vec.Axpy(weight/a.period, y, x)
		a.flow.Work.Counter.Add(work.Solves, 1)
	}
	if a.solve != nil {
		add(1, a.solve)
	}
	if a.shifted != nil {
		add(-sigma/2.0, a.shifted.SolveRow)
	}
	return x
}

// mixingTime returns about the time in which the averaged chain forgets where it has
// been or, with a target, hits it. That is +Inf if it cannot be told.
func mixingTime(ctx context.Context, f *flow, s span) float64 {
	var restart []float64
	if f.Target != nil {
		restart = f.uniform()
	}
	a, err := newAveraged(ctx, f, s, restart)
	if err != nil || a.solve == nil {
		return math.Inf(1)
	}
	r := a.probe(a.law)
	size := vec.AbsSum(r)
	a.solve(r)
	return max(vec.AbsSum(r)/size, a.lifetime)
}

// probeSupport is the probability, beside the largest, of the states over which a
// probe is spread. The others would only make each period cost more.
const probeSupport = 1e-15

// probe returns a row of mass 0 that should excite every slow mode, and above all
// those of a law at the start.
func (a *averaged) probe(start []float64) []float64 {
	r, least := make([]float64, len(a.law)), probeSupport*vec.MaxAbs(a.law)
	for i, p := range a.law {
		if p >= least {
			r[i] = 1
		}
	}
	vec.Scale(r, 1/vec.Sum(r), r)
	vec.Axpy(1, start, r)
	vec.Axpy(-2, a.law, r)
	return r
}

// uniform returns the uniform law on the states that are not stopped.
func (f *flow) uniform() []float64 {
	law := make([]float64, f.n)
	for i := range law {
		if f.stopped == nil || !f.stopped[i] {
			law[i] = 1
		}
	}
	vec.Scale(law, 1/vec.Sum(law), law)
	return law
}

// cutOut clears the entries into and out of the stopped states, and returns the
// rate at which each state loses mass.
func (f *flow) cutOut(off []float64) []float64 {
	leak, pattern := f.Alpha, f.Chain.Pattern
	if f.Discrete() {
		leak = math.Expm1(f.Alpha)
	}
	slack := slices.Repeat([]float64{leak}, f.n)
	for i, stopped := range f.stopped {
		for e := pattern.Start[i]; e < pattern.Start[i+1]; e++ {
			if stopped || f.stopped[pattern.Col[e]] {
				slack[i], off[e] = slack[i]+off[e], 0
			}
		}
		if stopped {
			slack[i] = 1
		}
	}
	return slack
}

const (
	// meanNodes is the number of Gauss nodes on each stretch on which the rates are smooth.
	meanNodes = 4
	// meanSteps is the most steps of a discrete period that are all taken into the mean.
	meanSteps = 1 << 12
)

// meanRates returns the entries of L̄.
func meanRates(f *flow, s span) ([]float64, error) {
	c, rates := f.Chain, &f.Chain.Rates
	var clocks, weights []float64
	if f.Discrete() && s.period <= meanSteps {
		for step := range int(s.period) {
			clocks, weights = append(clocks, s.anchor+float64(step)), append(weights, 1)
		}
	} else {
		from := s.anchor
		for stretch := range f.Timeline(rates).Stretches(from, from+s.period) {
			x, w := make([]float64, meanNodes), make([]float64, meanNodes)
			if stretch.End > from {
				quad.Legendre{}.FixedLocations(x, w, from, stretch.End)
				clocks, weights, from = append(clocks, x...), append(weights, w...), stretch.End
			}
		}
	}
	mean, off := make([]float64, rates.Width()), make([]float64, len(rates.Const))
	var drivers []float64
	for j, clock := range clocks {
		if f.Discrete() {
			clock = math.Floor(clock)
		}
		var err error
		if drivers, err = rates.Taylor(drivers, c.Theta(clock), 0); err != nil {
			return nil, errStalled // the next route words the fault
		}
		vec.Axpy(weights[j]/s.period, drivers, mean)
	}
	rates.Coefficient(off, mean, 0, 0)
	for e, x := range off {
		off[e] = max(x, 0)
	}
	return off, nil
}
