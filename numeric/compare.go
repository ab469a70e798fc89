package numeric

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/quadrature"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Sweep says what [Compare] sets beside the direct value.
type Sweep struct {
	// Order is the highest that is compared.
	Order int
	// Derivatives are Exact, FD and Fit if empty, or the last two for snapshots.
	Derivatives []Derivatives
	// HoldTheta stretches the times, the horizon and the start by the model's
	// own ε over each ε of the sweep, so that they stay at the same θ.
	HoldTheta bool
}

// A Comparison is a sweep over ε for one reward and one time.
type Comparison struct {
	Reward string `json:"reward"`
	// At is the clock time of a transient expectation as it was asked for,
	// otherwise nil.
	At  *float64  `json:"at,omitempty"`
	Eps []float64 `json:"eps"`
	// Direct has the direct method's answer for each ε.
	Direct []Estimate `json:"direct"`
	// Approximations are by kind of derivative, then order. Order 0 uses no
	// derivatives, and stands under the first kind only.
	Approximations []Approximation `json:"approximations"`
	Warnings       []string        `json:"warnings"`
	// Remedies has those of the Warnings whose remedy is an option.
	Remedies map[string]Remedy `json:"-"`
	// Truncation is the widest behind the direct values, if the chain has open ranges.
	Truncation *Truncation `json:"truncation,omitempty"`
}

// An Approximation is the series to one order, with one kind of derivative.
type Approximation struct {
	Derivatives Derivatives `json:"derivatives"`
	Order       int         `json:"order"`
	// For each ε, the sum of the series and its distance from the direct value.
	Values []float64 `json:"values"`
	Errors []float64 `json:"errors"`
	// Slope is that of log error against log ε, over the three smallest ε whose
	// errors stand clear of the direct method's own. It is nil without two such.
	Slope *float64 `json:"slope"`
}

const (
	compareTol  = 1e-12 // for the direct values
	halvings    = 5     // of ε, if no sweep is given
	slopePoints = 3
	slopeMargin = 5 // over the error of the direct value
)

// Compare sweeps ε, and sets the error of each order of the series, under each
// kind of derivative, beside the direct value. The comparisons are ordered by
// time, then reward, and the functions of a [ResultsModel] follow its rewards.
//
// The sweep is the options' Eps, or else the model's ε and, unless it is given
// by snapshots, five halvings of it. Tol is that of the direct values, and 1e-12
// if 0. Start, FDStep, AbsTol, MaxMemory and Progress are read too. A kind of
// derivative that the model does not have is left out with a warning.
func Compare(ctx context.Context, m Model, measure Measure, sweep Sweep, opt Options) ([]Comparison, error) {
	asked, err := resultsOf(ctx, m)
	if err == nil {
		measure, err = plainOf(measure, "a comparison")
	}
	if err != nil {
		return nil, err
	}
	c := m.Chain()
	if asked == nil {
		asked = &chain.Results{Inputs: c, Listed: len(c.Rewards)}
	}
	points, err := sweep.points(asked, measure, opt)
	if err != nil {
		return nil, err
	}
	kinds := slices.Clone(sweep.Derivatives)
	if len(kinds) == 0 {
		kinds = []Derivatives{Exact, FD, Fit}
		if c.Spacing != 0 {
			kinds = kinds[1:]
		}
	}
	for _, kind := range kinds {
		if _, err := (Options{Order: &sweep.Order, Derivatives: kind}).resolve(c); err != nil {
			return nil, err
		}
	}
	all, err := directValues(ctx, points, measure)
	if err != nil {
		return nil, err
	}
	if !sweep.HoldTheta && len(points) > 1 && anchorMoves(measure, opt.Start) {
		warnAll(all, "the anchor's θ moves with eps, and the errors with it, so the slopes say little about the order: hold θ", HoldTheta)
	}
	if c.Events != nil {
		warnAll(all, eventsLeftOut, 0)
	}
	var faults []error
	for i, kind := range kinds {
		if slices.Contains(kinds[:i], kind) {
			continue
		}
		if err := approximate(ctx, all, points, kind, sweep.Order); err != nil {
			faults = append(faults, err)
			warnAll(all, fmt.Sprintf("%s derivatives are left out: %v", kind, err), 0)
		}
	}
	if len(all[0].Approximations) == 0 || ctx.Err() != nil {
		return nil, cmp.Or(ctx.Err(), cmp.Or(faults...))
	}
	return all, nil
}

// A sweepPoint is the question at one ε, for the inputs of some results and for their baseline.
type sweepPoint struct {
	functions
	baseline *question // nil if there is none
}

func (s Sweep) points(asked *chain.Results, measure Measure, opt Options) ([]sweepPoint, error) {
	questions, err := s.questions(asked.Inputs, measure, opt)
	baselines := make([]*question, len(questions))
	if err == nil && asked.Baseline != nil {
		c := *asked.Baseline
		c.Eps, opt.Progress = asked.Inputs.Eps, nil
		baselines, err = s.questions(&c, measure, opt)
	}
	if err != nil {
		return nil, err
	}
	points := make([]sweepPoint, len(questions))
	for i, q := range questions {
		points[i] = sweepPoint{functions{asked, q}, baselines[i]}
	}
	return points, nil
}

// solve puts the questions to a route, and applies the functions.
func (t sweepPoint) solve(ctx context.Context, route func(*question) problem.Solver) ([]Result, error) {
	inputs, err := t.q.solve(ctx, t.q.truncated(quadrature.OnPanels(startedOrPeriodic(route(t.q)))))
	var baseline []Result
	if err == nil && t.baseline != nil {
		baseline, err = t.baseline.solve(ctx, t.baseline.truncated(quadrature.OnPanels(startedOrPeriodic(route(t.baseline)))))
	}
	if err != nil {
		return nil, err
	}
	results, _ := t.combine(inputs, baseline)
	return results, nil
}

// questions returns one question for the direct method at each ε.
func (s Sweep) questions(c *chain.Chain, measure Measure, opt Options) ([]*question, error) {
	if _, err := (Options{Eps: opt.Eps}).resolve(c); err != nil {
		return nil, err
	}
	list := opt.Eps
	if len(list) == 0 {
		list = []float64{c.Eps}
		for c.Spacing == 0 && len(list) <= halvings {
			list = append(list, list[len(list)-1]/2)
		}
	}
	switch {
	case slices.Max(list) == 0:
		return nil, problem.Questionf("eps is 0, so nothing changes and there is nothing to compare: give values above 0")
	case s.HoldTheta && (c.Eps == 0 || slices.Min(list) == 0):
		return nil, problem.Questionf("θ cannot be held with an eps of 0: leave that value out, and give the model an eps above 0")
	}
	blank, whole := problem.New(withoutTangent(c)), work.NewProgress(opt.Progress)
	questions := make([]*question, len(list))
	for i, eps := range list {
		stretch := func(clock float64) float64 { return clock }
		if s.HoldTheta {
			stretch = stretcher(c.Time, c.Eps/eps)
		}
		q, err := ask(blank, stretched(measure, stretch), Options{
			Method: Direct, Tol: cmp.Or(opt.Tol, compareTol), AbsTol: opt.AbsTol,
			Eps: []float64{eps}, Start: stretch(opt.Start), FDStep: opt.FDStep, MaxMemory: opt.MaxMemory,
		})
		if err != nil {
			return nil, err
		}
		q.base.Work.Progress, questions[i] = whole.Nth(i, len(list)), q
	}
	return questions, nil
}

// stretcher returns a function that scales clock times. Whole steps stay whole,
// and only 0 becomes 0.
func stretcher(time chain.Time, factor float64) func(clock float64) float64 {
	return func(clock float64) float64 {
		if time == chain.Discrete && clock != 0 {
			return math.Copysign(max(1, math.Round(math.Abs(clock)*factor)), clock)
		}
		return clock * factor
	}
}

func stretched(measure Measure, stretch func(clock float64) float64) Measure {
	switch m := measure.(type) {
	case Discounted:
		m.Horizon = stretch(m.Horizon)
		return m
	case Cumulative:
		m.Horizon = stretch(m.Horizon)
		return m
	case Transient:
		m.At = slices.Clone(m.At)
		for i, clock := range m.At {
			m.At[i] = stretch(clock)
		}
		return m
	}
	return measure
}

// directValues starts the comparisons.
func directValues(ctx context.Context, points []sweepPoint, measure Measure) ([]Comparison, error) {
	var all []Comparison
	for _, t := range points {
		results, err := t.solve(ctx, func(*question) problem.Solver { return skipping() })
		if err != nil {
			return nil, fmt.Errorf("with eps %g: %w", t.q.opt.Eps[0], err)
		}
		for i, r := range results {
			if i == len(all) {
				all = append(all, Comparison{Reward: r.Reward, Warnings: []string{}})
			}
			c := &all[i]
			if m, ok := measure.(Transient); ok {
				c.At = new(m.At[i/(t.Listed+len(t.Functions))])
			}
			c.Eps, c.Direct = append(c.Eps, r.Eps), append(c.Direct, r.Estimate)
			c.Truncation = c.Truncation.Wider(r.Truncation.extent())
			if !r.Reliable {
				c.warn(fmt.Sprintf("the direct value at eps %g is in doubt: %s", r.Eps, r.Warnings[0]), r.Remedies[r.Warnings[0]])
			}
		}
	}
	return all, nil
}

func (c *Comparison) warn(warning string, remedy Remedy) {
	c.Warnings, c.Remedies = append(c.Warnings, warning), withRemedy(c.Remedies, warning, remedy)
}

func warnAll(all []Comparison, warning string, remedy Remedy) {
	for i := range all {
		all[i].warn(warning, remedy)
	}
}

// anchorMoves says whether a measure's series is anchored away from clock time 0.
func anchorMoves(measure Measure, start float64) bool {
	switch m := measure.(type) {
	case Transient:
		return start != 0 || !m.FromStart
	case Cumulative:
		return start != 0 || !m.FromStart
	}
	return start != 0
}

// approximate adds the orders of one kind of derivative to the comparisons.
func approximate(ctx context.Context, all []Comparison, points []sweepPoint, kind Derivatives, order int) error {
	sums := make([][][]Result, len(points))
	for i, t := range points {
		var err error
		if sums[i], err = t.partialSums(ctx, kind, order); err != nil {
			return err
		}
	}
	for i := range all {
		c := &all[i]
		for k := min(len(c.Approximations), 1); k <= order; k++ {
			a := Approximation{Derivatives: kind, Order: k}
			for j, exact := range c.Direct {
				value := sums[j][k][i].Value
				a.Values, a.Errors = append(a.Values, value), append(a.Errors, math.Abs(value-exact.Value))
			}
			a.Slope = c.slope(a.Errors)
			c.Approximations = append(c.Approximations, a)

			// Where the error does not fall as it should, the series may know why.
			slowest := sums[slices.Index(c.Eps, slices.Min(c.Eps))][k][i]
			if kind == Exact && k == order && a.Slope != nil && *a.Slope < float64(k)+0.5 && !slowest.Reliable {
				c.warn(fmt.Sprintf("even at eps %g, %s", slowest.Eps, slowest.Warnings[0]), slowest.Remedies[slowest.Warnings[0]])
			}
		}
	}
	return nil
}

// partialSums returns the results of the series by order. One run gives them
// all, but for a fit, whose every coefficient changes with its degree.
func (t sweepPoint) partialSums(ctx context.Context, kind Derivatives, order int) ([][]Result, error) {
	sums := make([][]Result, order+1)
	for k := order; k >= 0; k-- {
		if k < order && kind != Fit {
			sums[k] = slices.Clone(sums[order])
			for i, r := range sums[k] {
				sums[k][i].Value = floats.Sum(r.Terms[:k+1])
			}
			continue
		}
		t.q, t.baseline = t.q.toOrder(kind, k), t.baseline.toOrder(kind, k)
		var err error
		if sums[k], err = t.solve(ctx, func(q *question) problem.Solver { return overPeriods(q.series()) }); err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(sums[k], func(r Result) bool { return len(r.Terms) <= k }); i >= 0 {
			return nil, problem.Questionf("%s has no series, as its formula is not smooth at the frozen answers", sums[k][i].Reward)
		}
	}
	return sums, nil
}

// toOrder returns the question for the plain series, or nil for nil.
func (q *question) toOrder(kind Derivatives, order int) *question {
	if q == nil {
		return nil
	}
	run := *q
	run.base, run.opt.Method, run.opt.Derivatives, run.opt.Order = new(*q.base), Series, kind, &order
	if run.base.Work = (work.Account{}); q.base.Chain.Truncation() == nil { // a cut has to be as fine as the direct values
		run.base.Tol = defaultTol
	}
	return &run
}

// slope fits a line to log error against log ε, at the small end of the sweep.
func (c *Comparison) slope(errs []float64) *float64 {
	var x, y []float64
	for _, eps := range slices.Compact(slices.Sorted(slices.Values(c.Eps))) {
		i := slices.Index(c.Eps, eps)
		floor := c.Direct[i].Error + 8*problem.Ulp*math.Abs(c.Direct[i].Value)
		if eps > 0 && c.Direct[i].Reliable && errs[i] > slopeMargin*floor && len(x) < slopePoints {
			x, y = append(x, math.Log(eps)), append(y, math.Log(errs[i]))
		}
	}
	if len(x) < 2 {
		return nil
	}
	_, slope := stat.LinearRegression(x, y, nil, false)
	if !problem.Finite(slope) {
		return nil
	}
	return &slope
}
