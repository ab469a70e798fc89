package asymptotic

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
)

// An event is a breakpoint that no derivative sees. A law forgets it as it does the
// start, which is left to package remainder. A sum never forgets what it has
// earned, so its terms leave out the events within the horizon, and have no error
// of their own.

// eventInSum returns the doubt about the first event within the horizon of a sum.
func eventInSum(p *problem.Problem) (problem.Doubt, bool) {
	if p.IsSum() {
		for o := range p.Occurrences(p.Start, p.Start+p.Horizon()) {
			return problem.Doubt{Cause: problem.EventInSum, At: o.Clock, Detail: p.Chain.Events[o.Event].Name}, true
		}
	}
	return problem.Doubt{}, false
}

// distrust takes away the errors of some sums, for a cause.
func distrust(sums []summation.Result, doubt problem.Doubt, fixed bool) {
	for k := range sums {
		r := &sums[k]
		r.Error, r.Reliable, r.Missed, r.Doubts = math.Inf(1), false, !fixed, []problem.Doubt{doubt}
		if r.Slope != nil {
			r.Slope.Error, r.Slope.Reliable = math.Inf(1), false
		}
		if r.ByState != nil {
			r.ByStateError = math.Inf(1)
		}
	}
}
