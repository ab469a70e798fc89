package ode

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// Costs are in the rough nanoseconds of package work, and fitted to timings on
// one x86-64 core.
const (
	assemblyCost    = 3   // of an entry of a term
	combinationCost = 0.3 // of an element of each vector
	layoutCost      = 25  // of an entry
	growthCost      = 12  // of a block on the edge of the active set
	callCost        = 20  // of a vector operation, however short
	// carryingCost is the factor on a series for those of its two errors.
	carryingCost = 2.5
)

// costs are those of the operations on one system.
type costs struct {
	shape
	evaluate, stretch float64
	product           float64 // on one vector, by rows
	history           float64 // the vector operations of the BDF, on one state
	term              float64 // of uniformization, on all states at constant rates
	// Until they are priced, factor and solve are guessed from below.
	factor, solve, analysis float64
	priced                  bool
}

func costsOf(s *system) costs {
	c, p := work.CostsOf(s.Chain), s.Chain.Pattern
	analysis := factor.AnalysisCost(p)
	return costs{
		shape: s.shape, evaluate: c.Evaluate, stretch: c.Stretch, product: c.Product,
		history: 8*callCost + 2.5*float64(s.length()),
		term:    float64(s.columns*(2*s.tracks-1)) * (2*callCost + 0.1*float64(len(p.Col)+s.n*(2+s.integrals))),
		factor:  max(c.Product, analysis/4), solve: c.Product / 2, analysis: analysis,
	}
}

// priceSolves learns what a factorization costs. If none fits in memory, that is
// more than any number of products.
func (s *system) priceSolves() error {
	plan, err := s.Plan()
	if !s.cost.priced {
		s.cost.priced, s.cost.factor = true, math.Inf(1)
		if err == nil {
			s.factors.plan = plan
			s.cost.factor, s.cost.solve = plan.Cost()
		}
	}
	return err
}

// cost returns that of a product in the recurrence, for each call and each block.
func (p *product) cost() (call, block float64) {
	call, block = callCost, 0.1*vec.Lanes
	if p.layout != nil {
		block = p.layout.Cost()
	}
	if p.mixed[0] != nil {
		call, block = 2*call, block+0.8*float64(len(p.polynomial))
	}
	return call, block
}

func fitCost(drivers int) float64 { return nodes * (60 + (work.DriverCost+4)*float64(drivers)) }

// seriesTerms returns about how many terms uniformization sums for a mean μ.
func seriesTerms(mean float64) float64 { return mean + 6*math.Sqrt(mean*max(mean/mostMean, 1)) + 8 }

func (c *costs) plainStep() float64 {
	return c.evaluate + float64(c.columns*(2*c.tracks-1))*c.product
}

func (c *costs) implicitStep() float64 {
	return float64(c.vectors())*c.solve + float64(c.columns*(c.tracks-1))*c.product + callCost*float64(c.tracks*c.integrals)
}

// reusesFactors says that it pays to iterate with old factors.
func (c *costs) reusesFactors() bool {
	return c.factor > 5*(c.implicitStep()+c.plainStep()-c.evaluate)
}

// bdfStep is for the state and its two errors.
func (c *costs) bdfStep() float64 {
	solves := c.factor + 3*c.implicitStep()
	if c.reusesFactors() {
		const stepsPerFactorization, iterations = 6, 7
		solves = c.factor/stepsPerFactorization + iterations*(c.implicitStep()+c.plainStep()-c.evaluate)
	}
	return c.evaluate + solves + 3*c.history + 20*callCost
}

func (c *costs) orthogonalization(m int) float64 {
	return float64(m+4) * (callCost/2 + 0.2*float64(c.length()))
}

func (c *costs) projection(m int) float64 {
	return 2000 + float64(m*m)*(30+2*float64(m)) + c.orthogonalization(m)
}

// krylovStep leaves out the factorization.
func (c *costs) krylovStep(m int) float64 {
	m = min(m, c.length())
	return float64(m+1+shifts)*c.implicitStep() + float64(m)*c.orthogonalization(m/2) + 2*c.projection(m)
}
