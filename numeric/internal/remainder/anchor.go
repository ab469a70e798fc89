// Package remainder estimates the error that the terms of a series do not show.
//
// The terms know the model by its derivatives at the anchor, so they describe
// the chain whose drivers are their own Taylor polynomials. The true chain departs
// from that one at a step or a pulse, at the start, and where its mixing time
// changes. A [Window] samples the model over the time that a result depends on,
// and bounds the effect of the departure by Duhamel's principle.
//
// The margins in this package are empirical. TestCalibration in package numeric
// holds them against generated models.
package remainder

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Workspace is the storage for one anchor after another, on one goroutine.
type Workspace struct {
	g, spare *frozen.Generator
	cache    mixing.Cache
	// parameterScale turns a derivative in the tangent's parameter into the
	// units of a value.
	parameterScale float64
}

// NewWorkspace returns one that freezes the chain in g.
func NewWorkspace(g *frozen.Generator, parameterScale float64) *Workspace {
	return &Workspace{g: g, spare: g.Twin(), parameterScale: parameterScale}
}

// Reset forgets the mixing times that earlier anchors have found.
func (w *Workspace) Reset() { w.cache = mixing.Cache{} }

// An Anchor is an [expansion.Anchor] that knows its mixing time.
type Anchor struct {
	*expansion.Anchor
	space  *Workspace
	mixing *mixing.Estimate
	// relative[b] is the largest share of an entry that a unit change in driver b
	// can take away.
	relative  []float64
	lawInputs []input // nil until a window needs them
	stay      float64 // the longest; 0 until it is needed
}

// Anchor freezes the chain at theta, and anchors a series there. It replaces the
// anchor before.
func (w *Workspace) Anchor(ctx context.Context, theta float64, s expansion.Stencil) (*Anchor, error) {
	if err := w.g.FactorAperiodic(ctx, theta); err != nil {
		return nil, err
	}
	e, err := w.cache.Add(w.g)
	if err != nil {
		return nil, err
	}
	unit := e.Tau
	if !problem.Finite(unit) {
		unit = 1
	}
	a, err := expansion.NewAnchor(w.g, unit, s)
	if err != nil {
		return nil, err
	}
	return &Anchor{Anchor: a, space: w, mixing: e, relative: relativeWeights(w.g)}, nil
}

// Mixing returns the mixing time of the frozen chain.
func (a *Anchor) Mixing() mixing.Time { return a.mixing.Time }

func relativeWeights(g *frozen.Generator) []float64 {
	edges := g.Edges().ByDriver
	relative, sums := make([]float64, len(edges)), g.Pool.Zero()
	defer g.Pool.Put(sums)
	for b, list := range edges {
		for _, e := range list {
			if w := math.Abs(e.Weight); w > relative[b]*g.Off[e.Entry] {
				relative[b] = w / g.Off[e.Entry]
			}
			if g.Discrete() {
				sums[e.From] += e.Weight / (g.Holding(int(e.From)) + chain.RowTolerance/2)
			}
		}
		if g.Discrete() {
			relative[b] = max(relative[b], frozen.DrainMax(sums, list))
		}
	}
	return relative
}

// relativeChange bounds that of any entry where the drivers have these values.
func (a *Anchor) relativeChange(drivers []float64) (sum float64) {
	for b, k := range a.relative {
		if change := math.Abs(drivers[b] - a.Letters[0].Taylor.Of(b)[0]); change > 0 {
			sum += k * change
		}
	}
	return sum
}

// validate returns the fault, if the chain is invalid at theta, where its drivers
// have these values. No entry can be negative after a relative change below 1.
func (a *Anchor) validate(theta float64, drivers []float64) error {
	if a.relativeChange(drivers) < 1 && len(a.Chain.Surplus.Const) == 0 {
		return nil
	}
	return a.space.spare.Evaluate(theta)
}
