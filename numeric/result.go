package numeric

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// An Estimate is a number and how far to trust it.
type Estimate struct {
	Value float64 `json:"value"`
	// Error is meant to exceed the distance to the true value. It is not a proof.
	Error float64 `json:"error"`
	// Reliable says that Error can be trusted. If not, a warning says why.
	Reliable bool `json:"reliable"`
	// Terms[k] is the correction of order k, with its ε^k; Terms[0] is the
	// answer for the frozen chain. There are none from the direct method.
	Terms []float64 `json:"terms"`
}

// A Result is the answer for one reward, one ε and one time. All its numbers
// are finite, but for some of ByState.
type Result struct {
	Reward string `json:"reward"`
	// At is the clock time of a transient expectation, otherwise nil.
	At *float64 `json:"at,omitempty"`
	// Horizon and Start are nil unless the measure has several.
	Horizon *float64 `json:"horizon,omitempty"`
	Start   *float64 `json:"start,omitempty"`
	Eps     float64  `json:"eps"`

	Estimate
	Method Method `json:"method"`
	// Order is that of the last of the Terms, or 0 if there are none.
	Order int `json:"order"`
	// Missed says that a tolerance was to be met and was not.
	Missed bool `json:"missed,omitempty"`
	// Undefined says that a function of results has no value here, as 0/0. Its
	// numbers are then 0, and not reliable. It is also set, with numbers of 0, for
	// a sum that is infinite from the initial law and was asked for by state.
	Undefined bool `json:"undefined,omitempty"`
	// Warnings each name a cause for doubt and its remedy.
	Warnings []string `json:"warnings"`
	// Remedies has those of the Warnings whose remedy is an option.
	Remedies map[string]Remedy `json:"-"`

	// ByState is the law at time At for a transient expectation, and the value
	// from each starting state for the other measures, unless [Transient.Values] or
	// [Hitting.Law] is set. A value is ±Inf where the sum is infinite, and NaN where
	// there is none.
	ByState []float64 `json:"by_state,omitempty"`
	// ByStateError estimates the error of ByState: summed over the states for
	// a law, and the largest for values.
	ByStateError float64 `json:"by_state_error,omitempty"`

	// QuadratureError is the part of Error that refining the nodes of a real
	// state shows. It is nil for other chains.
	QuadratureError *float64 `json:"quadrature_error,omitempty"`

	// Truncation is nil unless the chain has open ranges.
	Truncation *Truncation `json:"truncation,omitempty"`

	// Sensitivity is the derivative of Value, if the chain has a tangent.
	Sensitivity *Sensitivity `json:"sensitivity,omitempty"`

	// Work is that of all the results for this ε together.
	Work Work `json:"-"`
}

// Work counts the operations behind an answer, checks and failed attempts included.
type Work struct {
	Products       int64 `json:"products"` // of a vector with P, Q or their derivatives
	Solves         int64 `json:"solves"`   // with a factored matrix
	Factorizations int64 `json:"factorizations"`
	Steps          int64 `json:"steps"` // in time, of the chain or of an integrator
}

// Add returns the work of two computations together.
func (w Work) Add(v Work) Work {
	return Work{w.Products + v.Products, w.Solves + v.Solves, w.Factorizations + v.Factorizations, w.Steps + v.Steps}
}

// A Sensitivity is the derivative of a result in a parameter of the model.
type Sensitivity struct {
	Parameter string `json:"parameter"`
	Estimate
}

// results puts the answers to a problem in the order asked for.
func (q *question) results(p *problem.Problem, answers [][]problem.Answer) []Result {
	var results []Result
	add := func(point int, at, horizon *float64) {
		for k, a := range answers[point] {
			r := q.result(p, k, a)
			r.At, r.Horizon = at, horizon
			results = append(results, r)
		}
	}
	if p.IsSum() && len(q.horizons) <= 1 {
		add(0, nil, nil)
	} else {
		for _, h := range q.horizons {
			point, _ := slices.BinarySearch(p.Horizons, h)
			add(point, nil, &h)
		}
	}
	for _, t := range q.times {
		point, _ := slices.BinarySearch(p.At, t)
		add(point, &t, nil)
	}
	return results
}

// result keeps the promises of a Result: finite numbers, and a warning for
// whatever falls short.
func (q *question) result(p *problem.Problem, reward int, a problem.Answer) Result {
	count := p.Work.Counter.Count
	if a.Infinite {
		a.Estimate, a.Missed = problem.Estimate{Reliable: a.Reliable}, false
		if a.Slope != nil {
			a.Slope = &problem.Estimate{}
		}
	}
	r := Result{
		Reward: p.Chain.Rewards[reward].Name, Eps: p.Chain.Eps,
		Estimate: newEstimate(a.Estimate), Method: Method(a.Method), Order: max(len(a.Terms)-1, 0), Missed: a.Missed, Undefined: a.Infinite,
		ByState: a.ByState, ByStateError: a.ByStateError, QuadratureError: a.QuadratureError, Truncation: newTruncation(p.Chain, a.Truncation),
		Work: Work{count(work.Products), count(work.Solves), count(work.Factorizations), count(work.Steps)},
	}
	if a.Slope != nil {
		r.Sensitivity = &Sensitivity{p.Chain.Tangent.Parameter, newEstimate(*a.Slope)}
	}
	if !problem.Finite(r.ByStateError) {
		r.Reliable, r.ByStateError = false, 2*max(vec.MaxAbs(r.ByState), 1)
	}
	q.explain(&r, p, a.Doubts)
	r.warnOfEvents(p, reward)
	return r
}

// newEstimate replaces an infinite error by the size of the terms.
func newEstimate(from problem.Estimate) Estimate {
	e := Estimate(from)
	if e.Terms == nil {
		e.Terms = []float64{}
	}
	if !problem.Finite(e.Error) {
		e.Reliable, e.Error = false, max(math.Abs(e.Value), vec.MaxAbs(e.Terms))
	}
	return e
}
