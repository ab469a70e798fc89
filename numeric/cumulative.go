package numeric

import (
	"context"
	"math/big"

	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/series"
)

// cumulativeSeries sums the series of a cumulative reward.
//
// Anchored at the start, each term is a polynomial in the horizon. Otherwise
// that polynomial is used for the first step only, where it holds all that the
// initial law adds, and the rest is summed from anchors along the horizon.
func (q *question) cumulativeSeries(ctx context.Context, fromStart bool) ([]Result, error) {
	start, err := q.newValuation(ctx, q.opt.Start, true)
	if err != nil {
		return nil, err
	}
	law := start.expand(-1)
	along := &sweep{q: q, unit: start.unit, noise: start.noise()}
	results := make([]Result, len(q.chain.Rewards))
	for i := range results {
		h, err := start.values(ctx, q, i, q.horizon)
		if err != nil {
			return nil, err
		}
		total := &total{values: h, law: law, n: q.horizon, noise: along.noise}
		sum, limit := summation{q: q, reward: i, seq: total}, maxAutoOrder
		if h.window.flat = fromStart; !fromStart {
			total.n = min(q.lag(), q.horizon)
			sum.seq, limit = &reanchored{total, along, i}, maxSweepOrder
		}
		if results[i], err = sum.result(ctx, start.anchor, limit); err != nil {
			return nil, err
		}
		h.release()
	}
	return results, nil
}

// total is the sequence for a cumulative reward up to n, anchored at the start.
// Its values solve Poisson's equation.
type total struct {
	*values
	law   *expansion
	n     float64
	noise float64
}

func (s *total) term(ctx context.Context, d int) (term, error) {
	var t term
	if err := s.law.extend(ctx, d); err != nil {
		return t, err
	}
	if err := s.x.extend(ctx, d); err != nil {
		return t, err
	}
	formula := series.Formula{Measure: series.Cumulative, Time: s.q.chain.Time, FromStart: true}
	for _, track := range s.x.tracks {
		formula.Varying = formula.Varying || track.reward[0].curve.Width() > 0
	}
	source := s.x.pool.get()
	defer s.x.pool.put(source)
	for _, pair := range formula.Term(d) {
		coef := s.coef(pair)
		if coef == 0 {
			continue
		}
		row, column := s.row(0, pair.Row), s.column(0, pair.Column, source)
		t.value += coef * vec.Dot(row, column)
		size := vec.Span(column) / 2 // for a row that sums to zero
		if pair.Row.K+pair.Row.M == 0 {
			size = vec.MaxAbs(column)
		}
		t.norm += max(coef, -coef) * vec.AbsSum(row) * size
		if len(s.x.tracks) > 1 {
			if slope := s.row(1, pair.Row); slope != nil {
				t.slope += coef * vec.Dot(slope, column)
			}
			t.slope += coef * vec.Dot(row, s.column(1, pair.Column, source))
		}
	}
	t.size = t.norm
	return t, nil
}

// coef evaluates a pair's polynomial exactly, since its terms cancel, and
// undoes the scaling of the registers.
func (s *total) coef(pair series.Pair) float64 {
	n, sum := new(big.Rat).SetFloat64(s.n), new(big.Rat)
	for i := len(pair.Coef) - 1; i >= 0; i-- {
		sum.Add(sum.Mul(sum, n), pair.Coef[i])
	}
	scaled, unit := new(big.Float).SetRat(sum), big.NewFloat(s.x.unit)
	for range pair.Row.M + pair.Column.M {
		scaled.Quo(scaled, unit)
	}
	coef, _ := scaled.Float64()
	return coef
}

func (s *total) row(track int, r series.Register) []float64 {
	if r.Kind == series.Initial {
		return [...][]float64{s.q.initial, s.q.initialSlope}[track]
	}
	return s.law.tracks[track].cell(r.K, r.M)
}

func (s *total) column(track int, r series.Register, buf []float64) []float64 {
	t := s.x.tracks[track]
	if r.Kind != series.Source {
		return t.cell(r.K, r.M)
	}
	reward := t.reward[0]
	reward.curve.Coefficient(buf, reward.coefs, reward.degree, r.M)
	return buf
}

func (s *total) unseen(ctx context.Context, order int) (doubt, error) {
	d, err := s.values.unseen(ctx, order)
	return doubt{}.plus(2, d), err // μ - p has norm up to 2
}

func (s *total) roundoff(terms []term) (value, norm float64) {
	value, _ = s.values.roundoff(terms)
	value += s.noise * terms[0].norm
	return value, value
}

// reanchored is a total for the first step, plus a sweep along the horizon.
type reanchored struct {
	*total
	sweep  *sweep
	reward int
}

func (s *reanchored) term(ctx context.Context, d int) (term, error) {
	t, err := s.total.term(ctx, d)
	if err == nil {
		err = s.sweep.extend(ctx, d)
	}
	if err != nil {
		return t, err
	}
	return t.plus(1, s.sweep.sums[s.reward][d]), nil
}

func (s *reanchored) unseen(ctx context.Context, order int) (doubt, error) {
	d, err := s.total.unseen(ctx, order)
	return d.plus(1, s.sweep.doubt(s.reward)), err
}
