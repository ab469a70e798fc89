package mixing

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
)

// An Estimate is the mixing time for one set of values of the drivers of the
// rates, with how far they can move before it has to be estimated again.
type Estimate struct {
	Time
	drivers []float64
	// sensitivity[b] times a change in driver b is about the relative change
	// that it can make in the mixing time.
	sensitivity []float64
}

const (
	// validChange is the relative change of the mixing time that one estimate
	// covers, which is the margin on Tau.
	validChange = 0.2
	maxCached   = 64  // estimates, enough for a cycle of the drivers
	overhead    = 1e4 // the cost of an estimate on the smallest chain
)

// Change returns the relative change in the mixing time between two sets of drivers.
func (e *Estimate) Change(a, b []float64) float64 {
	var largest float64
	for d, k := range e.sensitivity {
		if s := k * math.Abs(a[d]-b[d]); s > largest {
			largest = s
		}
	}
	return largest
}

// Covers says that the estimate holds where the drivers have these values.
func (e *Estimate) Covers(drivers []float64) bool { return e.Change(e.drivers, drivers) <= validChange }

// Width returns the number of drivers that the estimate depends on.
func (e *Estimate) Width() int { return len(e.drivers) }

// Cost returns that of an estimate at another θ.
func Cost(g *frozen.Generator) float64 {
	factor, solve := g.Cost()
	return factor + minIterations*solve + overhead
}

// A Cache keeps estimates, so that neighbouring anchors and periodic drivers
// reuse them. The zero value is empty.
type Cache struct{ estimates []*Estimate }

// Find returns an estimate that covers the drivers, or nil.
func (c *Cache) Find(drivers []float64) *Estimate {
	for _, e := range c.estimates {
		if e.Covers(drivers) {
			return e
		}
	}
	return nil
}

// Add makes the estimate for a factored chain, and keeps it in place of the
// oldest if there are many.
func (c *Cache) Add(g *frozen.Generator) (*Estimate, error) {
	e, err := estimate(g)
	if err != nil {
		return nil, err
	}
	if len(c.estimates) == maxCached {
		c.estimates = c.estimates[1:]
	}
	c.estimates = append(c.estimates, e)
	return e, nil
}

// AddAt factors g at theta, and adds its estimate. A chain that cannot be factored
// there has several classes or a target out of reach: only discounting makes it forget.
func (c *Cache) AddAt(ctx context.Context, g *frozen.Generator, theta float64) (*Estimate, error) {
	if g.Factor(ctx, theta) == nil {
		return c.Add(g)
	}
	tau := math.Inf(1)
	if !g.IsErgodic && g.Alpha > 0 {
		tau = 1 / g.Alpha
	}
	return &Estimate{Time: Time{Tau: tau}}, ctx.Err()
}

// estimate allows for two ways in which a rate can change the mixing time: by its
// pull on the slowest mode, or by falling so far that another mode becomes the slowest.
func estimate(g *frozen.Generator) (*Estimate, error) {
	if !g.IsErgodic && g.Target == nil { // discounting forgets whatever the rates
		return &Estimate{Time: Time{Tau: 1 / g.Alpha}}, nil
	}
	drivers, err := g.Chain.Rates.Taylor(nil, g.Theta, 0)
	if err != nil {
		return nil, err
	}
	m, mode := slowestMode(g)
	defer g.Pool.Put(mode)
	sensitivity := make([]float64, len(drivers))
	start, states := g.Chain.Pattern.Start, float64(len(mode))
	for b, list := range g.Edges().ByDriver {
		for _, e := range list {
			if g.Stopped != nil && g.Stopped[e.From] {
				continue
			}
			rate, most := g.Off[e.Entry], m.Tau*float64(start[e.From+1]-start[e.From])
			k := most * math.Abs(mode[e.To]-mode[e.From])
			if k*rate > states { // a factor on the rates moves π by at most its n-th power
				k = states / rate
			}
			if k*rate < 1 { // rates far below 1/τ hold up no mode
				k = max(k, min(1/rate, most))
			}
			if k *= math.Abs(e.Weight); k > sensitivity[b] {
				sensitivity[b] = k
			}
		}
	}
	return &Estimate{m, drivers, sensitivity}, nil
}
