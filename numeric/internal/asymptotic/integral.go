package asymptotic

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/operators/chain"
)

const (
	maxIntegralOrder = 12
	integralOrders   = 4  // added at a time, since each rise repeats the quadrature
	maxDepth         = 30 // of halving
	// The most anchors: past the first, the direct method is the better route.
	maxTentativeAnchors = 2_000
	maxAnchors          = 2_000_000
)

// An integral sums the terms of the transient expectation along the horizon, by
// adaptive Gauss quadrature with an anchor at every node. The nodes follow
// the features of the model in θ, however many steps lie between them.
type integral struct {
	*job
	unit, noise float64

	order   int
	g       *frozen.Generator
	anchors int
	sums    [][]summation.Term // by reward, then order
	// errors are those of the sums, by reward, and running those of a run under way.
	errors, running []float64
	fault           error
	worst           struct{ size, clock float64 } // the least settled panel
	broken          *problem.Break                // the first breakpoint
}

// extend makes the sums up to an order.
func (s *integral) extend(ctx context.Context, order int) error {
	if s.sums != nil && order < len(s.sums[0]) {
		return nil
	}
	if s.fault == nil {
		s.fault = s.run(ctx, order)
	}
	return s.fault
}

// run integrates over the horizon. If it fails, the sums and errors of the last run stand.
func (s *integral) run(ctx context.Context, order int) error {
	p := s.p
	switch asked, fixed := s.FixedOrder(); {
	case !fixed:
		s.order = max((order+integralOrders-1)/integralOrders, 1) * integralOrders
	case !s.Derivatives.Differences:
		s.order = max(asked+3, summation.MinOrder)
	default:
		s.order = asked
	}
	s.g, s.anchors = s.family.Ergodic(), 0
	s.running = make([]float64, len(p.Chain.Rewards))
	sums := s.zero()

	curves := []*chain.Curve{&p.Chain.Rates}
	for i := range p.Chain.Rewards {
		curves = append(curves, &p.Chain.Rewards[i].Running)
	}
	if t := p.Chain.Tangent; t != nil {
		curves = append(curves, &t.Rates)
		for i := range t.Rewards {
			curves = append(curves, &t.Rewards[i].Running)
		}
	}
	timeline := p.Timeline(curves...)
	// In discrete time a panel holds the steps from its lower end to before its upper.
	first, end := p.Start+p.Lag(), p.Start+p.Horizon()
	for from := first; from < end; {
		to := s.panelEnd(from, end, timeline)
		if s.broken != nil && s.Tentative {
			return errors.New("the model has a breakpoint")
		}
		whole, err := s.panel(ctx, from, to)
		if err == nil {
			err = s.refine(ctx, sums, from, to, whole, 0, 0)
		}
		if err != nil {
			return err
		}
		from = to
		done := (to - first) / (end - first)
		if s.Tentative && s.anchors > maxTentativeAnchors/10 && float64(s.anchors) > 4*done*maxTentativeAnchors {
			return errors.New("the model changes too often")
		}
		p.Work.Progress.Report(done)
	}
	s.sums, s.errors = sums, s.running
	return nil
}

// panelEnd returns how far the drivers are smooth, and notes a breakpoint.
func (s *integral) panelEnd(from, end float64, timeline problem.Timeline) float64 {
	p := s.p
	// Step j uses the rates of step j-1.
	to, theta := end, p.Chain.Theta(from-p.Lag())
	if theta == p.Chain.Theta(end-p.Lag()) {
		return end
	}
	if from > p.Start+p.Lag() { // so that a breakpoint on this very step is seen
		theta = p.Chain.Theta(from - 1.5*p.Lag())
	}
	if stretch := timeline.Stretch(theta, end-p.Lag()); !stretch.Last {
		to = stretch.End + p.Lag()
		if stretch.Break != "" && s.broken == nil {
			s.broken = &problem.Break{At: stretch.End, What: stretch.Break}
		}
	}
	if p.Discrete() {
		return min(max(math.Floor(to), from+1), end)
	}
	return min(max(to, from+8*problem.Ulp*math.Abs(from)), end)
}

func (s *integral) zero() [][]summation.Term {
	sums := make([][]summation.Term, len(s.p.Chain.Rewards))
	for i := range sums {
		sums[i] = make([]summation.Term, s.order+1)
	}
	return sums
}

func addTerms(dst, src [][]summation.Term) {
	for i := range dst {
		for k := range dst[i] {
			dst[i][k] = dst[i][k].Plus(1, src[i][k])
		}
	}
}

// refine adds a panel to sums, halving it until the halves agree with the whole.
func (s *integral) refine(ctx context.Context, sums [][]summation.Term, from, to float64, whole [][]summation.Term, depth int, before float64) error {
	p, middle := s.p, (from+to)/2
	if p.Discrete() {
		if middle = math.Floor(middle); to-from <= problem.StretchSamples {
			addTerms(sums, whole)
			return nil
		}
	}
	left, err := s.panel(ctx, from, middle)
	if err != nil {
		return err
	}
	right, err := s.panel(ctx, middle, to)
	if err != nil {
		return err
	}
	tol := p.Tol / 10
	if _, fixed := s.FixedOrder(); fixed {
		tol = min(tol, 1e-10)
	}
	changes, settled := make([]float64, len(whole)), true
	for i := range whole {
		for k, t := range whole[i] {
			change := left[i][k].Plus(1, right[i][k]).Plus(-1, t)
			changes[i] += math.Abs(change.Value) + s.parameterScale*math.Abs(change.Slope)
		}
		first, last := whole[i][0], whole[i][s.order]
		allowed := max(tol*(math.Abs(first.Value)+s.parameterScale*math.Abs(first.Slope)), 16*s.noise*first.Size, p.AbsTol[i]*(to-from)/p.Horizon()/10)
		if s.order > 0 { // there is no use in summing far better than the series does
			allowed = max(allowed, 1e-2*last.Size)
		}
		settled = settled && changes[i] <= allowed
	}
	// A change that halving no longer lessens is rounding.
	change := floats.Sum(changes)
	if !settled && depth < maxDepth && (depth < 6 || change < before/3) {
		if err := s.refine(ctx, sums, from, middle, left, depth+1, change); err != nil {
			return err
		}
		return s.refine(ctx, sums, middle, to, right, depth+1, change)
	}
	addTerms(sums, left)
	addTerms(sums, right)
	for i, change := range changes {
		if s.running[i] += change; change > s.worst.size {
			s.worst.size, s.worst.clock = change, middle
		}
	}
	return nil
}

// panel applies one Gauss rule.
func (s *integral) panel(ctx context.Context, from, to float64) ([][]summation.Term, error) {
	p := s.p
	limit := maxAnchors
	if s.Tentative {
		limit = maxTentativeAnchors
	}
	if s.anchors += problem.StretchSamples; s.anchors > limit {
		return nil, chain.Limitf("the model changes so often along the horizon that it passes the limit of %d anchors: shorten the horizon, or use the direct method", limit)
	}
	sums := s.zero()
	nodes, weights := gaussRule(from, to, p.Discrete())
	for j, clock := range nodes {
		err := s.node(ctx, sums, clock, weights[j], p.Chain.Theta(clock-p.Lag()))
		if errors.Is(err, chain.ErrNotSmooth) { // the breakpoint is reported; take the side before it
			if s.broken == nil {
				s.broken = &problem.Break{At: clock - p.Lag(), What: err.Error()}
			}
			err = s.node(ctx, sums, clock, weights[j], p.Chain.Theta(clock-p.Lag()-1e-9*max(math.Abs(clock), 100)))
		}
		if err != nil {
			return nil, err
		}
	}
	return sums, nil
}

// node adds the terms at one clock time, from an anchor at theta.
func (s *integral) node(ctx context.Context, sums [][]summation.Term, clock, weight, theta float64) error {
	if err := s.g.FactorAperiodic(ctx, theta); err != nil {
		return err
	}
	a, err := expansion.NewAnchor(s.g, s.unit, s.Derivatives.Stencil(s.p, s.order, true))
	if err != nil {
		return err
	}
	x := a.ExpandLaw()
	defer x.Release()
	law := x.Law(0)
	if err := law.Extend(ctx, s.order); err != nil {
		return err
	}
	for i := range sums {
		column, err := newColumn(s.g, i, clock)
		if err != nil {
			return err
		}
		for k := range sums[i] {
			t := column.term(law, k)
			if t.Norm *= column.scale; k == 0 {
				t.Norm += math.Abs(t.Value)
			}
			sums[i][k] = sums[i][k].Plus(weight, t)
		}
		s.running[i] += weight * a.Residual() * column.scale
		column.release()
	}
	return nil
}

// remainder returns the error of the quadrature. Past a breakpoint the law needs
// time to catch up, which the series leaves out.
func (s *integral) remainder(reward int) summation.Remainder {
	if s.broken != nil {
		doubt := problem.Doubt{Cause: problem.Breakpoint, At: s.broken.At, Detail: s.broken.What}
		return summation.Remainder{Size: math.Inf(1), Floor: math.Inf(1), Doubt: doubt}
	}
	return summation.Remainder{Size: s.errors[reward], Doubt: problem.Doubt{Cause: problem.Unresolved, At: s.worst.clock}}
}
