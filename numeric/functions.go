package numeric

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/propagate"
	"github.com/slowchain/slowchain/operators/chain"
)

// This file answers for functions of several results, f(x₁, …, xₙ). It encloses f
// over the errors of the arguments, and finds what tolerance they need.

// A ResultsModel may ask for functions of the results, as a model file with
// results does. It returns nil if it has none.
type ResultsModel interface {
	Model
	Results(ctx context.Context) (*chain.Results, error)
}

const (
	// finestTol is about the least relative error that the routes reach.
	finestTol = 1e-13
	// noise is a relative error of the arguments that is good enough for a function
	// that cancels to nearly 0. It takes the place of the default absolute tolerance.
	noise = 1e-11
)

// resultsOf returns the functions that a model asks for, or nil.
func resultsOf(ctx context.Context, m Model) (*chain.Results, error) {
	with, ok := m.(ResultsModel)
	if _, err := chainOf(m); err != nil || !ok {
		return nil, err
	}
	r, err := with.Results(ctx)
	if r == nil || err != nil {
		return nil, err
	}
	if err := r.Validate(); err != nil {
		return nil, problem.Questionf("%w", err)
	}
	return r, nil
}

// tolerances are those that the arguments are solved to.
type tolerances struct{ rel, abs float64 }

// functions work out the results that a model asks for, given the question that
// was put to their inputs.
type functions struct {
	*chain.Results
	q *question
}

// combine turns the runs of results for the two chains into runs of the listed
// rewards and the functions. The tolerances that the arguments need are +Inf if they
// need no more than they have.
func (f *functions) combine(inputs, baseline []Result) (results []Result, needed tolerances) {
	needed = tolerances{math.Inf(1), math.Inf(1)}
	rewards := len(f.Inputs.Rewards)
	for k := range len(inputs) / rewards {
		run := inputs[k*rewards:][:rewards]
		results = append(results, run[:f.Listed]...)
		for i := range f.Functions {
			function := &f.Functions[i]
			arguments := make([]*Result, len(function.Arguments))
			for j, a := range function.Arguments {
				if a.Baseline {
					arguments[j] = &baseline[k*len(f.Baseline.Rewards)+a.Reward]
				} else {
					arguments[j] = &run[a.Reward]
				}
			}
			results = append(results, f.apply(function, run[0], arguments, &needed))
		}
	}
	return results, needed
}

// apply returns the result for a function. It takes its place, and its law if it
// has one, from r.
func (f *functions) apply(function *chain.Function, r Result, arguments []*Result, needed *tolerances) Result {
	values, slopes := make([]propagate.Estimate, len(arguments)), make([]propagate.Estimate, len(arguments))
	r.Reward, r.Method, r.Missed, r.QuadratureError = function.Name, Series, false, nil
	r.Warnings, r.Remedies = []string{}, nil
	if r.Truncation != nil {
		r.Truncation = new(*r.Truncation)
		r.Truncation.Error = 0 // it is not told apart in the errors of the arguments
	}
	for i, a := range arguments {
		values[i], slopes[i] = propagate.Estimate(a.Estimate), propagate.Estimate{Reliable: true, Terms: make([]float64, len(a.Terms))}
		if a.Undefined {
			values[i].Value = math.NaN()
		}
		if a.Sensitivity != nil {
			slopes[i] = propagate.Estimate(a.Sensitivity.Estimate)
		}
		if r.Method == Series || r.Method == Pade && a.Method != Series {
			r.Method = a.Method
		}
		for _, w := range a.Warnings {
			// The function has a tolerance of its own.
			if (!a.Missed || !a.Reliable || !slopes[i].Reliable) && !slices.Contains(r.Warnings, w) {
				r.warn(w, a.Remedies[w])
			}
		}
	}

	value := propagate.Value(function, values)
	r.Estimate, r.Undefined = f.estimate(&value), value.Undefined()
	r.Order = max(len(r.Terms)-1, 0)
	if f.q.opt.Order == nil {
		r.Missed = !f.meets(&value, f.q.opt.AbsTol, needed) && !r.Undefined
	}
	if s := r.Sensitivity; s != nil {
		slope := propagate.Derivative(function, values, slopes)
		r.Sensitivity = &Sensitivity{Parameter: s.Parameter, Estimate: f.estimate(&slope)}
		if f.q.opt.Order == nil && value.Regular {
			f.meets(&slope, 0, needed)
		}
		if value.Regular && !slope.Regular {
			r.warn(fmt.Sprintf("%s has no derivative in %s here: its formula has a kink", r.Reward, s.Parameter), 0)
		}
		r.Sensitivity.Reliable = r.Sensitivity.Reliable && value.Regular && slope.Regular
	}
	if f.q.base.ByState == problem.Values {
		f.applyByState(function, &r, arguments)
	}
	f.explain(&r, &value)
	return r
}

// estimate returns f(x) or, if an order is asked for, the sum of its series.
func (f *functions) estimate(q *propagate.Quantity) Estimate {
	e := Estimate{Value: q.Value, Reliable: q.Reliable, Terms: append([]float64{}, q.Terms...)}
	if q.Undefined() {
		return Estimate{Terms: []float64{}}
	}
	if f.q.opt.Order != nil && len(e.Terms) > 0 {
		e.Value = floats.Sum(e.Terms)
	}
	if e.Error = q.ErrorOf(e.Value); math.IsInf(e.Error, 1) {
		e.Error, e.Reliable = math.Abs(e.Value), false
	}
	return e
}

// meets reports whether a quantity is within the tolerance. If not, it lowers the
// tolerances that the arguments need.
func (f *functions) meets(q *propagate.Quantity, absTol float64, needed *tolerances) bool {
	goal := max(f.q.opt.Tol*math.Abs(q.Value), absTol)
	if absTol == 0 {
		goal = max(goal, q.ErrorAt(4*finestTol))
	}
	if q.ErrorOf(q.Value) <= goal {
		return true
	}
	rel, abs := q.Tolerances(goal)
	needed.rel, needed.abs = min(needed.rel, rel), min(needed.abs, abs)
	return absTol == 0 && q.ErrorOf(q.Value) <= max(goal, q.ErrorAt(noise))+q.ErrorOfZeros()
}

// applyByState gives r the function of the values from each state, and NaN where
// there is none. A state of the baseline is found by its name.
func (f *functions) applyByState(function *chain.Function, r *Result, arguments []*Result) {
	inBaseline := map[string]int{}
	if i := slices.IndexFunc(function.Arguments, func(a chain.Argument) bool { return a.Baseline }); i >= 0 {
		baseline := arguments[i].statesOf(f.Baseline)
		for state := range baseline.Len() {
			inBaseline[baseline.States.Name(state)] = state
		}
	}
	r.ByState, r.ByStateError = make([]float64, len(r.ByState)), 0
	values, unmatched := make([]propagate.Estimate, len(arguments)), false
	for state := range r.ByState {
		for i, a := range arguments {
			at, found := state, true
			if function.Arguments[i].Baseline {
				at, found = inBaseline[r.statesOf(f.Inputs).States.Name(state)]
				unmatched = unmatched || !found
			}
			if values[i] = (propagate.Estimate{Value: a.ByState[at], Error: a.ByStateError}); !found || !problem.Finite(values[i].Value) {
				values[i].Value = math.NaN()
			}
		}
		q := propagate.Value(function, values)
		if e := q.ErrorOf(q.Value); math.IsInf(e, 1) {
			r.ByState[state] = math.NaN()
		} else {
			r.ByState[state], r.ByStateError = q.Value, max(r.ByStateError, e)
		}
	}
	if unmatched {
		r.warn(r.Reward+" has no value from the states, or the nodes of a real state, that the baseline does not share", 0)
	}
}

// explain adds a warning for what the formula itself makes fall short.
func (f *functions) explain(r *Result, q *propagate.Quantity) {
	warn := func(format string, args ...any) {
		r.warn(r.Reward+" "+fmt.Sprintf(format, args...), 0)
	}
	when := ""
	if r.At != nil {
		when = fmt.Sprintf(" at time %g", *r.At)
	} else if r.Horizon != nil {
		when = fmt.Sprintf(" at the horizon %g", *r.Horizon)
	}
	if r.Start != nil {
		when += fmt.Sprintf(" from the start %g", *r.Start)
	}
	switch {
	case r.Undefined:
		warn("has no value%s: its formula divides by 0, or leaves the domain of a function", when)
	case math.IsInf(q.ErrorOf(q.Value), 1):
		warn("may have any value%s: its formula has a pole within the errors of its arguments", when)
	case r.Missed && !q.Regular:
		warn("misses the tolerance%s: its formula jumps within the errors of its arguments", when)
	case r.Missed && f.q.opt.Method == Series:
		warn("misses the tolerance%s by the series: use the auto method", when)
	case r.Missed:
		warn("misses the tolerance%s, with an error of %.2g, as its arguments cancel: loosen it, or give an absolute one", when, r.Error)
	case f.q.opt.Order != nil && len(r.Terms) == 0:
		warn("has no series%s, as its formula is not smooth at the frozen answers: it is given at the sums of their series", when)
	}
}
