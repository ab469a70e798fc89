package numeric

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// A valuation is the anchor for the values at one time, with their expansions.
// Those at θ = 0 serve every ε.
type valuation struct {
	*lookout
	clock      float64
	expansions map[int]*expansion // by reward; nil if they are not to be kept
}

func (q *question) newValuation(ctx context.Context, clock float64, ergodic bool) (*valuation, error) {
	order, _ := q.order()
	l, err := q.lookoutAt(ctx, clock, ergodic, q.stencil(order, false))
	return &valuation{lookout: l, clock: clock}, err
}

// startValuation returns the valuation at the start.
func (q *question) startValuation(ctx context.Context) (*valuation, error) {
	if q.atZero != nil {
		return q.atZero, nil
	}
	v, err := q.newValuation(ctx, q.opt.Start, false)
	if err == nil && len(q.opt.Eps) > 1 && q.opt.Start == 0 && q.opt.Derivatives == Exact && q.chain.Eps != 0 {
		v.expansions, q.atZero = map[int]*expansion{}, v
	}
	return v, err
}

// values returns the sequence for a reward, whose window looks as far as length.
func (v *valuation) values(ctx context.Context, q *question, reward int, length float64) (*values, error) {
	x := v.expansions[reward]
	if x == nil {
		x = v.expand(reward)
	}
	if v.expansions != nil {
		v.expansions[reward] = x
	}
	if err := x.extend(ctx, 0); err != nil {
		return nil, err
	}
	s := &values{q: q, x: x, reward: reward, kept: v.expansions != nil, speed: 1}
	if anchored := v.q.chain.Eps; anchored != 0 {
		s.speed = q.chain.Eps / anchored
	}
	s.window = &window{
		lookout: v.lookout, q: q, watches: v.watchValues(x),
		origin: v.clock, direction: 1, length: length, size: vec.MaxAbs(x.cell(0, 0)),
	}
	return s, nil
}

// values is the sequence μ v[k,0].
type values struct {
	q      *question
	x      *expansion
	kept   bool
	speed  float64 // ε over that of the expansion
	window *window
	reward int
	probes []probe // nil until they are taken
}

func (s *values) release() {
	for _, p := range s.probes {
		s.x.pool.put(p.values)
	}
	if !s.kept {
		s.x.release()
	}
}

func (s *values) term(ctx context.Context, k int) (term, error) {
	if err := s.x.extend(ctx, k); err != nil {
		return term{}, err
	}
	v, power := s.x.cell(k, 0), math.Pow(s.speed, float64(k))
	t := term{value: power * vec.Dot(s.q.initial, v), norm: power * vec.MaxAbs(v)}
	t.size = t.norm
	if len(s.x.tracks) > 1 {
		t.slope = power * vec.Dot(s.q.initial, s.x.tracks[1].cell(k, 0))
	}
	if s.q.initialSlope != nil {
		t.slope += power * vec.Dot(s.q.initialSlope, v)
	}
	return t, nil
}

func (s *values) unseen(ctx context.Context, order int) (doubt, error) {
	d, err := s.window.unseen(ctx, order)
	if err != nil || s.x.isErgodic || !finite(d.size) {
		return d, err
	}
	far, err := s.departure(ctx, order)
	return d.plus(1, far), err
}

func (s *values) scale() float64 { return 1 }

func (s *values) roundoff(terms []term) (value, norm float64) {
	x := s.x
	noise := x.residual() + ulp*(8+math.Sqrt(float64(x.pool.length)))
	// The corrections come from differences of values, and from θ as rounded.
	lost := 8 * ulp * math.Abs(s.window.origin) / x.unit
	if !x.twice {
		lost += 4 * ulp * x.stiffness()
	}
	for k, t := range terms {
		norm += noise * t.norm
		if k > 0 {
			norm += lost * t.norm
		}
	}
	return norm, norm
}

// byState sums the vectors. What value has beyond them is the same from every
// state: a part that is earned after the start is forgotten.
func (s *values) byState(order int, value float64) []float64 {
	sum := make([]float64, len(s.q.initial))
	for k := order; k >= 0; k-- {
		vec.Axpy(math.Pow(s.speed, float64(k)), s.x.cell(k, 0), sum)
	}
	if finite(s.q.horizon) {
		floats.AddConst(value-vec.Dot(s.q.initial, sum), sum)
	}
	return sum
}

// valueSeries sums the series of a discounted reward or of one to a hitting time.
func (q *question) valueSeries(ctx context.Context) ([]Result, error) {
	start, err := q.startValuation(ctx)
	if err != nil {
		return nil, err
	}
	end, err := q.newEnding(ctx)
	if err != nil {
		return nil, err
	}
	length := q.horizon
	if end != nil {
		length = math.Inf(1)
	}
	results := make([]Result, len(q.chain.Rewards))
	for i := range results {
		head, err := start.values(ctx, q, i, length)
		if err != nil {
			return nil, err
		}
		sum := summation{q: q, reward: i, seq: head}
		if end != nil {
			if sum.seq, err = end.cut(ctx, head, i); err != nil {
				return nil, err
			}
		}
		if results[i], err = sum.result(ctx, start.anchor, maxAutoOrder); err != nil {
			return nil, err
		}
		head.release()
		q.progress.report(float64(i+1) / float64(len(results)))
	}
	return results, nil
}
