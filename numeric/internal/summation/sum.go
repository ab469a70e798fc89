package summation

import (
	"context"
	"errors"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Policy says how far to sum a series.
type Policy struct {
	// Order is that of the sum if Fixed, and otherwise the highest that may be tried.
	Order int
	Fixed bool
	// Lookahead is the number of terms past a fixed order by which the sum is
	// judged. If it is 0, the error is not estimated.
	Lookahead int
	// Resum allows a Padé approximant in place of a sum of open order.
	Resum bool
	// Tentative says that another route stands by. The sum is given up as soon as
	// it cannot meet the tolerance, and no cause is sought.
	Tentative bool

	Tol, AbsTol float64
	// VectorTol, if not 0, asks for the vector by state to this relative tolerance.
	VectorTol float64
	// ParameterScale, if not 0, asks for the derivative in a parameter. It is a
	// change in the parameter that changes the chain by about its own size.
	ParameterScale float64
}

func (p *Policy) goal(value float64) float64 { return max(p.Tol*math.Abs(value), p.AbsTol) }

// A Result is the sum of a series. Its errors may be infinite.
type Result struct {
	problem.Answer
	// Truncation is the part of the error that the later terms show, and Known
	// the size of the sum of those that were computed.
	Truncation, Known float64
	// Escape is for the caller: on a chain whose unlikely states are left out,
	// the share of each term of the law that would flow to them and be missed.
	Escape []float64
}

// patience is the number of orders without progress after which a sum is given up.
const patience = 3

// A summer is a sequence and the terms taken from it so far.
type summer struct {
	Policy
	seq   Sequence
	terms []Term
}

// Sum sums a series.
func Sum(ctx context.Context, seq Sequence, policy Policy) (Result, error) {
	s := &summer{Policy: policy, seq: seq}
	var v estimate
	var err error
	switch {
	case !s.Fixed:
		v, err = s.toTolerance(ctx)
	case s.Lookahead > 0:
		v, err = s.toOrder(ctx, s.Order)
	default:
		err = s.extend(ctx, s.Order)
		v = estimate{order: s.Order, method: problem.Series}.unjudged()
	}
	if err != nil {
		return Result{}, err
	}
	if v.method == problem.Series {
		v.value = s.partial(v.order)
	}
	return s.result(v), nil
}

// Overflow returns the error for a term that is not finite.
func Overflow(order int) error {
	return problem.Questionf("term %d of the series overflows: lower the order or eps", order)
}

func (s *summer) extend(ctx context.Context, order int) error {
	for k := len(s.terms); k <= order; k++ {
		t, err := s.seq.Term(ctx, k)
		if err != nil {
			return err
		}
		if !problem.Finite(t.Value + t.Slope + t.Norm + t.Size) {
			return Overflow(k)
		}
		s.terms = append(s.terms, t)
	}
	return nil
}

func (s *summer) partial(order int) float64 {
	var sum float64
	for k := order; k >= 0; k-- {
		sum += s.terms[k].Value
	}
	return sum
}

// toOrder returns the plain partial sum to an order, judged by a few more terms.
func (s *summer) toOrder(ctx context.Context, order int) (estimate, error) {
	if err := s.extend(ctx, order); err != nil {
		return estimate{}, err
	}
	// The terms asked for stand even if the later ones do not exist.
	if err := s.extend(ctx, max(order+s.Lookahead, MinOrder)); err != nil {
		if ctx.Err() != nil {
			return estimate{}, err
		}
		v := estimate{order: order, method: problem.Series, value: s.partial(order)}.unjudged()
		if errors.Is(err, chain.ErrNotSmooth) {
			v.remainder, v.hidden.Doubt = math.Inf(1), problem.Doubt{Cause: problem.Breakpoint, Detail: err.Error()}
		}
		return v, nil
	}
	v, err := s.judge(ctx, order, len(s.terms)-1)
	if err != nil || problem.Finite(v.truncation) {
		return v, err
	}
	// Terms that have turned to grow may still be too small to matter: measure
	// the sum against the best one before them.
	for k := MinOrder; k < len(s.terms); k++ {
		w, err := s.judge(ctx, k, k)
		if err != nil {
			return w, err
		}
		for _, t := range s.terms[min(k, order)+1 : max(k, order+1)+1] {
			w.truncation += math.Abs(t.Value)
			w.normError += t.Norm
		}
		if w.error() < v.error() && w.error() <= s.goal(v.value) {
			w.order, w.value, w.slopeError = order, v.value, math.Inf(1)
			v = w
		}
	}
	return v, nil
}

// toTolerance raises the order until the tolerance is met, or the error stops
// falling, and returns the best sum that it saw.
func (s *summer) toTolerance(ctx context.Context) (estimate, error) {
	var best estimate
	mark, idle := math.Inf(1), 0
	for order := MinOrder; order <= s.Order && idle <= patience; order++ {
		if err := s.extend(ctx, order); err != nil {
			if order == MinOrder || ctx.Err() != nil {
				return best, err
			}
			break
		}
		if s.Tentative && order > MinOrder && s.stillFalling(order) {
			continue
		}
		v, err := s.judge(ctx, order, order)
		if err != nil {
			return v, err
		}
		if order == MinOrder || s.errorRatio(v) < s.errorRatio(best) {
			best = v
		}
		if s.Resum && s.errorRatio(best) > 1 {
			if w, ok := s.resum(v); ok && s.errorRatio(w) <= 1 {
				best = w
			}
		}
		ratio := s.errorRatio(best)
		hopeless := s.seq.Scale()*v.hidden.Floor > 2*s.goal(v.value)
		if ratio <= 1 || (hopeless && s.Tentative) {
			break
		}
		if idle++; ratio < mark/2 {
			mark, idle = ratio, 0
		}
	}
	return best, nil
}

// stillFalling says that a term is too large for the sum to end with it, and that
// the terms fall fast, so that the next order is sure to be wanted. That spares
// the remainder of this one.
func (s *summer) stillFalling(order int) bool {
	const fast = 16 // over two orders
	last := s.terms[order]
	return math.Abs(last.Value) > 2*s.goal(s.partial(order)) && fast*last.Size < s.terms[order-2].Size
}

func (s *summer) result(v estimate) Result {
	r := Result{Truncation: v.truncation, Known: v.known}
	r.Method, r.Value, r.Error = v.method, v.value, v.error()
	r.Missed = !s.Fixed && !(s.errorRatio(v) <= 1)
	r.Reliable = Explained(v.remainder, v.truncation, s.goal(v.value)) && (s.VectorTol == 0 || problem.Finite(v.normError))
	if s.ParameterScale > 0 {
		r.Slope = &problem.Estimate{Error: v.slopeError, Reliable: r.Reliable && problem.Finite(v.slopeError)}
	}
	for _, t := range s.terms[:v.order+1] {
		r.Terms = append(r.Terms, t.Value)
		if r.Slope != nil {
			r.Slope.Terms = append(r.Slope.Terms, t.Slope)
			r.Slope.Value += t.Slope
		}
	}
	if s.VectorTol > 0 {
		r.ByState, r.ByStateError = s.seq.ByState(v.order, v.value), v.normError
	}
	if !r.Reliable && !s.Tentative && (!s.Fixed || s.Lookahead > 0) {
		r.Doubts = s.doubts(v)
	}
	return r
}

// doubts returns why a sum is not reliable.
func (s *summer) doubts(v estimate) (doubts []problem.Doubt) {
	goal, last := s.goal(v.value), len(s.terms)-1
	diverges := !problem.Finite(v.truncation) || !problem.Finite(v.normError-v.hidden.Size)
	if s.terms[last].Size <= goal && v.remainder > goal { // the terms are too small to be the cause
		diverges = false
	}
	// Terms that diverge also widen the Taylor remainder, which is then no cause of its own.
	if d := v.hidden.cause(); !diverges || v.remainder > goal && d.Cause != problem.HiddenChange {
		doubts = append(doubts, d)
	}
	if diverges && (problem.Finite(v.remainder) || doubts == nil) {
		doubts = append(doubts, problem.Doubt{Cause: problem.Divergence, Size: float64(last)})
	}
	return doubts
}
