package numeric

import (
	"context"
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// An ending is what a discounted reward loses by stopping at the horizon n:
//
//	β^n × (the law of X_n) × v(nε).
type ending struct {
	q        *question
	discount float64
	values   *valuation
	law      *law
	window   *window
}

// newEnding returns nil if the ending is better left to the error estimate.
func (q *question) newEnding(ctx context.Context) (*ending, error) {
	order, fixed := q.order()
	if !finite(q.horizon) {
		return nil, nil
	}
	discount := math.Exp(-q.alpha * q.horizon)
	if discount < forgotten || (!fixed && discount < 1e-2*q.opt.Tol) {
		return nil, nil
	}
	clock := q.opt.Start + q.horizon
	values, err := q.newValuation(ctx, clock, false)
	var l *lookout
	if err == nil {
		l, err = q.lookoutAt(ctx, clock-q.lag(), true, q.stencil(order, true))
	}
	if err != nil {
		if discount < q.opt.Tol {
			err = ctx.Err()
		}
		return nil, err
	}
	law, window := newStation(l, clock-q.lag()).observe(clock)
	return &ending{q, discount, values, law, window}, nil
}

// cut returns the sequence for a reward up to the horizon.
func (e *ending) cut(ctx context.Context, head *values, reward int) (sequence, error) {
	rest, err := e.values.values(ctx, e.q, reward, math.Inf(1))
	return &cutValues{head, rest, e}, err
}

// cutValues is the sequence of the values from the start, less the ending.
type cutValues struct {
	*values
	rest *values
	end  *ending
}

func (s *cutValues) term(ctx context.Context, d int) (term, error) {
	t, err := s.values.term(ctx, d)
	if err == nil {
		err = s.end.law.extend(ctx, d)
	}
	if err == nil {
		err = s.rest.x.extend(ctx, d)
	}
	if err != nil {
		return t, err
	}
	law, weight := s.end.law, s.end.discount
	for k := 0; k <= d; k++ {
		p, v := law.vectors[0][k], s.rest.x.cell(d-k, 0)
		t.value -= weight * vec.Dot(p, v)
		if k == 0 {
			t.norm += weight * vec.MaxAbs(v)
		} else {
			t.norm += weight * law.norms[k] * vec.Span(v) / 2
		}
		if len(law.vectors) > 1 {
			t.slope -= weight * (vec.Dot(law.vectors[1][k], v) + vec.Dot(p, s.rest.x.tracks[1].cell(d-k, 0)))
		}
	}
	t.size = t.norm
	return t, nil
}

func (s *cutValues) unseen(ctx context.Context, order int) (doubt, error) {
	head, err := s.values.unseen(ctx, order)
	if err != nil {
		return head, err
	}
	rest, err := s.rest.unseen(ctx, order)
	if err != nil {
		return rest, err
	}
	law, err := s.end.window.unseen(ctx, order)
	var spread float64
	for k := range order + 1 {
		spread += vec.Span(s.rest.x.cell(k, 0)) / 2
	}
	return head.plus(s.end.discount, rest).plus(s.end.discount*spread, law), err
}
