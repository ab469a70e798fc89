package asymptotic

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/remainder"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// discounted sums the series of a discounted reward, or of one up to a hitting time.
func (j *job) discounted(ctx context.Context) ([]summation.Result, error) {
	p := j.p
	start, err := j.startAnchor(ctx)
	if err != nil {
		return nil, err
	}
	end, err := j.horizonTerm(ctx)
	if err != nil {
		return nil, err
	}
	length := p.Horizon()
	if end != nil {
		length = math.Inf(1)
	}
	sums := make([]summation.Result, len(p.Chain.Rewards))
	for i := range sums {
		head, err := start.values(ctx, p, i, length, false)
		if err != nil {
			return nil, err
		}
		var seq summation.Sequence = head
		if end != nil {
			rest, err := end.values.values(ctx, p, i, math.Inf(1), false)
			if err != nil {
				return nil, err
			}
			seq = &cutValues{head, rest, end}
		}
		if sums[i], err = j.sum(ctx, seq, i, start.Anchor, maxOpenOrder); err != nil {
			return nil, err
		}
		head.release()
		p.Work.Progress.Report(float64(i+1) / float64(len(sums)))
	}
	return sums, nil
}

// A horizonTerm is what a discounted reward loses by stopping at the horizon n:
//
//	β^n × (the law of X_n) × v(nε).
type horizonTerm struct {
	discount float64
	values   *valueAnchor
	law      *expansion.Law
	window   *remainder.Window
}

// horizonTerm returns nil if the term is so small that it is better left to the
// error estimate.
func (j *job) horizonTerm(ctx context.Context) (*horizonTerm, error) {
	p := j.p
	_, fixed := j.FixedOrder()
	discount := math.Exp(-p.Alpha * p.Horizon())
	if !problem.Finite(p.Horizon()) || discount < remainder.Forgotten || (!fixed && discount < p.Tol/100) {
		return nil, nil
	}
	clock := p.Start + p.Horizon()
	values, err := j.valueAnchor(ctx, j.family.Resolvent(), clock)
	var law *remainder.Anchor
	if err == nil {
		law, err = j.anchor(ctx, j.family.Ergodic(), clock-p.Lag(), true)
	}
	if err != nil {
		if discount < p.Tol {
			err = ctx.Err()
		}
		return nil, err
	}
	return &horizonTerm{discount, values, law.ExpandLaw().Law(0), law.Past(clock)}, nil
}

// cutValues is the sequence of the values from the start, less the horizon term.
type cutValues struct {
	*values
	rest *values
	end  *horizonTerm
}

func (s *cutValues) Term(ctx context.Context, d int) (summation.Term, error) {
	t, err := s.values.Term(ctx, d)
	if err == nil {
		err = s.end.law.Extend(ctx, d)
	}
	if err == nil {
		err = s.rest.x.Extend(ctx, d)
	}
	if err != nil {
		return t, err
	}
	law, weight := s.end.law, s.end.discount
	for k := 0; k <= d; k++ {
		p, v := law.Terms[0][k], s.rest.x.Cell(d-k, 0)
		t.Value -= weight * vec.Dot(p, v)
		if k == 0 {
			t.Norm += weight * vec.MaxAbs(v)
		} else {
			t.Norm += weight * law.Norms[k] * vec.Span(v) / 2
		}
		if len(law.Terms) > 1 {
			t.Slope -= weight * (vec.Dot(law.Terms[1][k], v) + vec.Dot(p, s.rest.x.Tracks[1].Cell(d-k, 0)))
		}
	}
	t.Size = t.Norm
	return t, nil
}

func (s *cutValues) Remainder(ctx context.Context, order int) (summation.Remainder, error) {
	head, err := s.values.Remainder(ctx, order)
	if err != nil {
		return head, err
	}
	rest, err := s.rest.Remainder(ctx, order)
	if err != nil {
		return rest, err
	}
	law, err := s.end.window.Remainder(ctx, order)
	var spread float64
	for k := range order + 1 {
		spread += vec.Span(s.rest.x.Cell(k, 0)) / 2
	}
	return head.Plus(s.end.discount, rest).Plus(s.end.discount*spread, law), err
}
