package numeric

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/mixing"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Diagnosis describes a chain, frozen at one time.
type Diagnosis struct {
	States      int `json:"states"`
	Transitions int `json:"transitions"` // between different states
	// Events counts those of the chain. The frozen chain has none, so if there are
	// any, ClassesWithEvents are the closed classes of all the moves from that time on.
	Events            int     `json:"events,omitempty"`
	ClassesWithEvents [][]int `json:"classes_with_events,omitempty"`
	// Truncation is nil unless the chain has open ranges. The states are then those
	// that hold its stationary law or, if it has none, those of the model's chain.
	Truncation *Truncation `json:"truncation,omitempty"`

	// Classes are the closed classes, and TransientStates counts the states in none.
	Classes         [][]int `json:"classes"`
	TransientStates int     `json:"transient_states"`
	// Period is that of the closed class if there is just one, otherwise 0.
	Period int `json:"period"`
	// Drifts says that no stationary law was found, as an open variable grows
	// without bound or past the limit on memory.
	Drifts bool `json:"drifts,omitempty"`
	// Memory estimates the clock time in which the chain forgets by a factor
	// e. It is 0 if the chain does not forget.
	Memory float64 `json:"memory"`
	// Doeblin is set for a kernel that meets that condition.
	Doeblin *Doeblin `json:"doeblin,omitempty"`

	// Solver names the factorization that suits the chain.
	Solver string `json:"solver"`
	// Breaks are the first steps, kinks and events in the stretch that was checked.
	Breaks []Break `json:"breaks"`
	// Cycle says how the model repeats in time.
	Cycle Cycle `json:"cycle"`
}

// A Cycle is the period of a model on the clock, from the start of a check on.
type Cycle struct {
	// Period is that of the transitions, and WithRewards that of the rewards as well.
	// Each is 0 for what is constant, and nil for what does not repeat.
	Period      *float64 `json:"period"`
	WithRewards *float64 `json:"with_rewards"`
	// From and To bound the stretch over which Period holds. They are nil for no end.
	From *float64 `json:"from,omitempty"`
	To   *float64 `json:"to,omitempty"`
	// Cause names the formula that has no period, or that ends it at To.
	Cause string `json:"cause,omitempty"`
}

func cycleOf(c *chain.Chain, clock float64, curves []*chain.Curve) Cycle {
	finite := func(x float64) *float64 {
		if !problem.Finite(x) {
			return nil
		}
		return &x
	}
	y := c.Cycle(clock)
	if !problem.Finite(y.Period) {
		return Cycle{Cause: y.Cause}
	}
	return Cycle{&y.Period, finite(c.Cycle(clock, curves...).Period), finite(y.From), finite(y.To), y.Cause}
}

// A Break is a step, a kink or an event in a model.
type Break struct {
	At   float64 `json:"at"` // clock time
	What string  `json:"what"`
}

// Doeblin is a proof that a chain forgets uniformly: from every state, its law
// after Steps steps has this much Mass in common.
type Doeblin struct {
	Steps int     `json:"steps"`
	Mass  float64 `json:"mass"`
}

const (
	maxBreaks    = 10
	maxStretches = 1 << 20
)

// Check describes a chain as frozen at the clock time from. It returns an error
// if the chain is invalid, or a reward undefined, at a time up to to. It looks
// at every step, or as densely as the formulas need if the steps are many. Of
// the options it reads Eps, MaxMemory and Progress.
func Check(ctx context.Context, m Model, from, to float64, opt Options) (*Diagnosis, error) {
	p, _, err := aboutChain(m, opt, from, to)
	if err != nil {
		return nil, err
	}
	if to < from {
		return nil, problem.Questionf("the stretch runs from %g back to %g: give the earlier time first", from, to)
	}
	return problem.WithinMemory(p, func(p *problem.Problem) (*Diagnosis, error) { return diagnose(ctx, p, from, to) })
}

func diagnose(ctx context.Context, p *problem.Problem, from, to float64) (*Diagnosis, error) {
	p, settles, err := onStationaryStates(ctx, p, from)
	if err != nil {
		return nil, err
	}
	c := p.Chain
	curves := []*chain.Curve{&c.Rates, &c.Surplus}
	for i := range c.Rewards {
		curves = append(curves, &c.Rewards[i].Running)
	}
	if p.Start, err = from, validate(ctx, p, from, to, curves); err == nil {
		err = validateEvents(ctx, p, to)
	}
	if err != nil {
		return nil, err
	}
	plan, err := p.Plan(ctx)
	if err != nil {
		return nil, err
	}
	d := &Diagnosis{States: c.Len(), Transitions: len(c.Pattern.Col), Solver: plan.Kind()}
	d.Breaks, d.Truncation, d.Cycle = []Break{}, TruncationOf(c), cycleOf(c, from, slices.Concat(curves, problem.Recurring(c, true)))
	for _, b := range p.Timeline(curves...).Breaks(from, to, maxBreaks) {
		d.Breaks = append(d.Breaks, Break(b))
	}
	d.addEvents(p, to)

	g := frozen.NewFamily(p).Ergodic()
	factored := g.Factor(ctx, c.Theta(from)) == nil
	classes := p.ClosedClasses(g.Off)
	d.Classes, d.TransientStates = asInts(classes), c.Len()-len(slices.Concat(classes...))
	if len(classes) == 1 {
		d.Period = g.Period()
	}
	if d.Drifts = !settles && len(classes) == 1; factored && d.Period == 1 && settles {
		if m := mixing.Of(g); problem.Finite(m.Tau) {
			d.Memory = m.Relaxation()
		}
	}
	if c.Refine != nil {
		if steps, mass := mixing.Doeblin(g); steps > 0 {
			d.Doeblin = &Doeblin{steps, mass}
		}
	}
	return d, ctx.Err()
}

func asInts(classes [][]int32) (all [][]int) {
	for _, class := range classes {
		states := make([]int, len(class))
		for i, s := range class {
			states[i] = int(s)
		}
		all = append(all, states)
	}
	return all
}

// addEvents describes those from the start of a problem up to a clock time.
func (d *Diagnosis) addEvents(p *problem.Problem, to float64) {
	if d.Events = len(p.Chain.Events); d.Events == 0 {
		return
	}
	d.ClassesWithEvents = asInts(p.LastingClasses())
	others := len(d.Breaks)
	for o := range p.Occurrences(p.Start, to) {
		if d.Breaks = append(d.Breaks, Break{o.Clock, p.Chain.Events[o.Event].Name}); len(d.Breaks) == others+maxBreaks {
			break
		}
	}
	slices.SortStableFunc(d.Breaks, func(a, b Break) int { return cmp.Compare(a.At, b.At) })
	d.Breaks = d.Breaks[:min(len(d.Breaks), maxBreaks)]
}

// validateEvents evaluates the events from the start of a problem up to a clock time.
func validateEvents(ctx context.Context, p *problem.Problem, to float64) error {
	c := p.Chain
	if c.Eps == 0 && c.Events != nil {
		return errFrozenEvents
	}
	paid := make([]float64, c.Len())
	for i := range c.Events {
		e := &c.Events[i]
		first, count := p.Count(i, math.Inf(-1), p.Start), p.Count(i, p.Start, to)
		curves := []*chain.Curve{}
		varies := e.Step.Rates.Width()+e.Step.Surplus.Width() > 0
		for k := range c.Rewards {
			if curve := c.Rewards[k].PaidBy(i); curve != nil {
				curves, varies = append(curves, curve), varies || curve.Width() > 0
			}
		}
		if !varies {
			count = min(count, 1)
		} else if count > maxStretches {
			return chain.Limitf("%s occurs more often than the limit of %d times that can be checked: check a shorter stretch", e.Name, maxStretches)
		}
		off := make([]float64, len(e.Step.Pattern.Col))
		for k := first; k < first+count; k++ {
			err := cmp.Or(ctx.Err(), e.Step.RatesAt(off, e.Time(k)))
			for _, curve := range curves {
				err = cmp.Or(err, curve.At(paid, e.Time(k)))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// validate evaluates the chain and the curves over a stretch of time.
func validate(ctx context.Context, p *problem.Problem, from, to float64, curves []*chain.Curve) error {
	off := make([]float64, len(p.Chain.Pattern.Col))
	var drivers []float64
	visit := func(clock float64) error {
		if p.Discrete() {
			clock = math.Floor(clock)
		}
		err := p.Chain.RatesAt(off, p.Chain.Theta(clock))
		for _, curve := range curves {
			if err == nil {
				drivers, err = curve.Taylor(drivers, p.Chain.Theta(clock), 0)
			}
		}
		return err
	}
	// Small chains can afford to be sampled more finely than a stretch needs.
	samples := min(max(2e5/float64(len(off)+1), 2*problem.StretchSamples), 256)
	timeline := p.Timeline(curves...)
	var halfway float64 // how far half as many stretches went
	for clock, stretches := from, 0; clock < to && p.Chain.Eps != 0; stretches++ {
		if gone := clock - from; stretches >= 256 && stretches&(stretches-1) == 0 {
			// A steady pace shows how far the limit would reach.
			if reach := gone * maxStretches / float64(stretches); stretches == maxStretches || gone < 3*halfway && reach < to-from {
				return chain.Limitf("the model changes too often to be checked past about time %.2g, the limit: check a shorter stretch", from+reach)
			}
			halfway = gone
		}
		end := min(max(timeline.Stretch(p.Chain.Theta(clock), to).End, clock+8*problem.Ulp*math.Abs(clock)), to)
		step := (end - clock) / samples
		if p.Discrete() {
			end, step = math.Ceil(end), max(step, 1)
		}
		for i := 0.0; i < samples && clock+i*step < end; i++ {
			if err := visit(clock + i*step); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		clock = end
		p.Work.Progress.Report((clock - from) / (to - from))
	}
	return visit(to)
}

// aboutChain returns a problem with no measure, for a question about the chain
// itself at some times, and the options with their defaults.
func aboutChain(m Model, opt Options, times ...float64) (*problem.Problem, Options, error) {
	c, err := chainOf(m)
	if err != nil {
		return nil, opt, err
	}
	c = new(*c)
	q, err := askOfChain(problem.New(c), opt)
	if err != nil {
		return nil, opt, err
	}
	if len(q.opt.Eps) > 1 {
		return nil, opt, problem.Questionf("there are several values of eps: give one")
	}
	for _, t := range times {
		if err := checkClock(c, "the time", t); err != nil {
			return nil, opt, err
		}
	}
	c.Eps = q.opt.Eps[0]
	return q.base, q.opt, nil
}
