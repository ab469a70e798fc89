package asymptotic

import (
	"context"
	"math/big"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/summation"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/series"
)

// cumulative sums the series of a cumulative reward.
//
// Anchored at the start, each term is a polynomial in the horizon. Otherwise
// that polynomial is used for the first step only, where it holds all that the
// initial law adds, and the rest is summed from anchors along the horizon.
//
// Without an initial law the chain starts in the law of the series itself, as it
// does if that is periodic, and the start adds nothing.
func (j *job) cumulative(ctx context.Context) ([]summation.Result, error) {
	p := j.p
	start, err := j.valueAnchor(ctx, j.family.Ergodic(), p.Start)
	if err != nil {
		return nil, err
	}
	law := start.ExpandLaw()
	along := &integral{job: j, unit: start.Unit, noise: start.LawRoundoff()}
	sums := make([]summation.Result, len(p.Chain.Rewards))
	for i := range sums {
		h, err := start.values(ctx, p, i, p.Horizon(), j.FromStart)
		if err != nil {
			return nil, err
		}
		total := &total{values: h, law: law, n: p.Horizon(), noise: along.noise}
		seq, maxOrder := summation.Sequence(total), maxOpenOrder
		if !j.FromStart {
			total.n = min(p.Lag(), p.Horizon())
			seq, maxOrder = &reanchored{total, along, i}, maxIntegralOrder
		}
		if sums[i], err = j.sum(ctx, seq, i, start.Anchor, maxOrder); err != nil {
			return nil, err
		}
		h.release()
	}
	return sums, nil
}

// total is the sequence for a cumulative reward up to n, anchored at the start.
// Its values solve Poisson's equation.
type total struct {
	*values
	law   *expansion.Expansion
	n     float64
	noise float64
}

func (s *total) Term(ctx context.Context, d int) (summation.Term, error) {
	var t summation.Term
	if err := s.law.Extend(ctx, d); err != nil {
		return t, err
	}
	if err := s.x.Extend(ctx, d); err != nil {
		return t, err
	}
	formula := series.Formula{Measure: series.Cumulative, Time: s.p.Chain.Time, FromStart: true}
	for _, track := range s.x.Tracks {
		formula.Varying = formula.Varying || track.Reward[problem.Running].Curve.Width() > 0
	}
	source := s.x.Pool.Get()
	defer s.x.Pool.Put(source)
	for _, pair := range formula.Term(d) {
		coef := s.coef(pair)
		if coef == 0 || s.p.Initial == nil && pair.Column.Kind != series.Source {
			continue
		}
		row, column := s.row(0, pair.Row), s.column(0, pair.Column, source)
		t.Value += coef * vec.Dot(row, column)
		size := vec.Span(column) / 2 // for a row that sums to zero
		if pair.Row.K+pair.Row.M == 0 {
			size = vec.MaxAbs(column)
		}
		t.Norm += max(coef, -coef) * vec.AbsSum(row) * size
		if len(s.x.Tracks) > 1 {
			if slope := s.row(1, pair.Row); slope != nil {
				t.Slope += coef * vec.Dot(slope, column)
			}
			t.Slope += coef * vec.Dot(row, s.column(1, pair.Column, source))
		}
	}
	t.Size = t.Norm
	return t, nil
}

// coef evaluates a pair's polynomial exactly, since its terms cancel, and
// undoes the scaling of the registers.
func (s *total) coef(pair series.Pair) float64 {
	n, sum := new(big.Rat).SetFloat64(s.n), new(big.Rat)
	for i := len(pair.Coef) - 1; i >= 0; i-- {
		sum.Add(sum.Mul(sum, n), pair.Coef[i])
	}
	scaled, unit := new(big.Float).SetRat(sum), big.NewFloat(s.x.Unit)
	for range pair.Row.M + pair.Column.M {
		scaled.Quo(scaled, unit)
	}
	coef, _ := scaled.Float64()
	return coef
}

func (s *total) row(track int, r series.Register) []float64 {
	if r.Kind == series.Initial {
		return [...][]float64{s.p.Initial, s.p.InitialSlope}[track]
	}
	return s.law.Tracks[track].Cell(r.K, r.M)
}

func (s *total) column(track int, r series.Register, buf []float64) []float64 {
	t := s.x.Tracks[track]
	if r.Kind != series.Source {
		return t.Cell(r.K, r.M)
	}
	t.Reward[problem.Running].Fetched(buf, r.M)
	return buf
}

func (s *total) Remainder(ctx context.Context, order int) (summation.Remainder, error) {
	d, err := s.values.Remainder(ctx, order)
	return summation.Remainder{}.Plus(2, d), err // μ - p has norm up to 2
}

func (s *total) Roundoff(terms []summation.Term) (value, norm float64) {
	value, _ = s.values.Roundoff(terms)
	value += s.noise * terms[0].Norm
	return value, value
}

// reanchored is a total for the first step, plus the integral along the horizon.
type reanchored struct {
	*total
	integral *integral
	reward   int
}

func (s *reanchored) Term(ctx context.Context, d int) (summation.Term, error) {
	t, err := s.total.Term(ctx, d)
	if err == nil {
		err = s.integral.extend(ctx, d)
	}
	if err != nil {
		return t, err
	}
	return t.Plus(1, s.integral.sums[s.reward][d]), nil
}

func (s *reanchored) Remainder(ctx context.Context, order int) (summation.Remainder, error) {
	d, err := s.total.Remainder(ctx, order)
	return d.Plus(1, s.integral.remainder(s.reward)), err
}
