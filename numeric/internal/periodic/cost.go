package periodic

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/direct"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A kind is one of engine.
type kind int

const (
	denseKind kind = iota
	krylovKind
)

// A price is the forecast for one span, in the units of package work.
type price struct {
	period float64    // to integrate a row over one
	of     [2]float64 // by kind; +Inf for one that does not apply or fit
	limit  int        // on the directions of a subspace
}

const (
	passes = 2 // at the least
	// krylovPeriods is about what two passes of the Krylov engine cost.
	krylovPeriods = 16
	// mostDirections bounds a subspace, whose upkeep grows with its square.
	mostDirections = 150
	// multiplyAdd is the cost of one in a product of dense matrices.
	multiplyAdd = 0.15
	// integratorCopies is about how many copies of its state an integrator holds.
	integratorCopies = 24
	// Below smallCost the dense engine is taken even if it is slower, because it
	// takes every chain. Past denseLimit it is not taken even as the last resort.
	smallCost, denseLimit = 2e7, work.Limit / 10
)

// priceOf forecasts the cost of going over some periods of a span.
func priceOf(ctx context.Context, f *flow, s span, periods float64) price {
	one := *f.Problem
	one.Start, one.Since, one.ByState = s.anchor, nil, problem.NoVector
	if one.At, one.Horizons = []float64{s.anchor + s.period}, nil; f.IsSum() {
		one.At, one.Horizons = nil, []float64{s.period}
	}
	c := price{period: direct.Solver{}.Cost(ctx, &one)}

	const endless = 0x1p48 // the periods in which a rare event comes
	n, tracks, costs := float64(f.n), float64(f.tracks), work.CostsOf(f.Chain)
	entries, squarings := n*(n+float64(f.sums)), math.Log2(min(periods, endless)+2)
	columns := n * costs.Product / (costs.Product + costs.Evaluate) // which share the evaluations
	c.of[denseKind] = passes * (c.period*(1+columns) + squarings*multiplyAdd*n*entries*(2*tracks-1))
	if c.of[denseKind] > denseLimit || 8*entries*tracks*(squarings+integratorCopies) > float64(f.MaxMemory) {
		c.of[denseKind] = math.Inf(1)
	}
	// A direction is kept with its image, and with its part in the least squares.
	c.limit = int(min(mostDirections, float64(f.MaxMemory)/(3*8*n)))
	if c.of[krylovKind] = krylovPeriods * c.period; f.ByState == problem.Values {
		c.of[krylovKind] = math.Inf(1)
	}
	return c
}

// kinds returns those that may be tried, in order.
func (c price) kinds() []kind {
	switch {
	case !problem.Finite(min(c.of[denseKind], c.of[krylovKind])):
		return nil
	case c.of[denseKind] <= max(c.of[krylovKind], smallCost):
		return []kind{denseKind}
	case problem.Finite(c.of[denseKind]):
		return []kind{krylovKind, denseKind}
	}
	return []kind{krylovKind}
}

func (c price) engine(k kind, f *flow, s span) lawEngine {
	if k == denseKind {
		return &dense{flow: f, span: s}
	}
	return &krylov{flow: f, span: s, price: c}
}
