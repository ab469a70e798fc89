package expansion

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// An Anchor is a frozen chain with its derivatives: all that a series needs.
type Anchor struct {
	*frozen.Generator
	Unit  float64 // a clock time of the order of the mixing time
	Sigma float64 // ε × Unit
	// Letters has those of the rates and then, if the chain has a tangent, their
	// derivatives in its parameter.
	Letters []*Letters

	stencil Stencil
}

// NewAnchor anchors a series at a frozen chain.
func NewAnchor(g *frozen.Generator, unit float64, s Stencil) (*Anchor, error) {
	c := g.Chain
	a := &Anchor{Generator: g, Unit: unit, Sigma: c.Eps * unit, stencil: s}
	rates := NewLetters(g, a.taylor(&c.Rates))
	rates.identity, a.Letters = true, []*Letters{rates}
	if c.Tangent == nil {
		return a, nil
	}
	slopes := &Letters{Edges: g.SlopeEdges(), Taylor: a.taylor(&c.Tangent.Rates), g: g, off: make([]float64, len(g.Off))}
	a.Letters = append(a.Letters, slopes)
	return a, c.Tangent.Rates.At(slopes.off, g.Theta)
}

func (a *Anchor) taylor(curve *chain.Curve) *Taylor {
	return &Taylor{Curve: curve, Theta: a.Theta, Sigma: a.Sigma, Stencil: a.stencil}
}

// Stiffness is the most jumps that the chain can make in a Unit.
func (a *Anchor) Stiffness() float64 {
	var fastest float64
	for i := range a.Chain.Len() {
		if rate := a.Exit(i); rate > fastest {
			fastest = rate
		}
	}
	return fastest * a.Unit
}

// StepCost is the cost of one step of a recurrence.
func (a *Anchor) StepCost() float64 {
	_, solve := a.Cost()
	return solve + 3*float64(len(a.Off))
}

// LawRoundoff returns the relative rounding error of a law, from the
// factorization and from the flows that cancel in π A_1.
func (a *Anchor) LawRoundoff() float64 {
	roundoff, rates := a.Roundoff(), a.Letters[0]
	if rates.Taylor.Need(1) != nil {
		return roundoff
	}
	pi := a.Pi()
	for b, list := range rates.Edges.ByDriver {
		var flow float64
		for _, e := range list {
			flow += pi[e.From] * math.Abs(e.Weight)
		}
		roundoff += 4 * problem.Ulp * flow * a.Unit * math.Abs(rates.Taylor.Of(b)[1])
	}
	return roundoff
}
