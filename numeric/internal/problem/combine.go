package problem

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// Plus returns a + w b, for answers to problems on the same states. It has terms if a has.
func (a Answer) Plus(w float64, b Answer) Answer {
	a.Estimate = a.plus(w, b.Estimate)
	if a.Slope != nil {
		a.Slope = new(a.Slope.plus(w, *b.Slope))
	}
	if a.Method == Series && b.Method == Pade {
		a.Method = Pade
	}
	a.Missed, a.Doubts = a.Missed || b.Missed, slices.Clone(a.Doubts)
	for _, d := range b.Doubts {
		if !slices.Contains(a.Doubts, d) {
			a.Doubts = append(a.Doubts, d)
		}
	}
	if a.ByState != nil {
		a.ByState = floats.AddScaledTo(make([]float64, len(a.ByState)), a.ByState, w, b.ByState)
		a.ByStateError += math.Abs(w) * b.ByStateError
	}
	return a
}

func (e Estimate) plus(w float64, f Estimate) Estimate {
	sum := Estimate{Value: e.Value + w*f.Value, Reliable: e.Reliable && f.Reliable}
	sum.Error = e.Error + math.Abs(w)*f.Error + Ulp*math.Abs(w*f.Value)
	if f.Terms == nil {
		f.Terms = []float64{f.Value}
	}
	if e.Terms != nil {
		sum.Terms = make([]float64, max(len(e.Terms), len(f.Terms)))
		copy(sum.Terms, e.Terms)
		floats.AddScaled(sum.Terms[:len(f.Terms)], w, f.Terms)
	}
	return sum
}

// Combine solves a problem by a function that adds up the answers to others, which
// it derives from the problem that it is given. Where those cancel it is called
// again with smaller tolerances, unless the series has a fixed order and so none.
// A point may be left without answers.
func Combine(p *Problem, fixed bool, add func(*Problem) ([][]Answer, error)) ([][]Answer, error) {
	const (
		firstShare = 1.0 / 4 // of the tolerance, which is enough for a few parts of one sign
		finestTol  = 1e-13
		passes     = 3
	)
	if fixed {
		return add(p)
	}
	var best [][]Answer
	parts, least := *p, math.Inf(1)
	parts.AbsTol = slices.Clone(p.AbsTol)
	for pass, share := 0, firstShare; pass < passes && least > 1; pass++ {
		parts.Tol = min(max(parts.Tol*share, finestTol), p.Tol)
		floats.Scale(max(share, firstShare), parts.AbsTol)
		answers, err := add(&parts)
		if err != nil && pass == 0 {
			return nil, err
		}
		excess, hopeless := p.judge(answers)
		if err != nil || pass > 0 && !(excess < least) {
			break
		}
		if best, least, share = answers, excess, firstShare/excess; hopeless || parts.Tol <= finestTol {
			break
		}
		parts.Work = p.Work.Silent()
	}
	return best, nil
}

// judge says of each answer whether it misses the tolerance. It returns the worst
// ratio of an error to its goal, and whether a part has missed its own as well.
func (p *Problem) judge(answers [][]Answer) (worst float64, hopeless bool) {
	for _, byReward := range answers {
		for k := range byReward {
			a := &byReward[k]
			excess := a.Error / p.Goal(k, a.Value)
			if a.Error == 0 {
				excess = 0
			}
			if a.Missed && excess <= 1 && !a.Doubtful() {
				a.Doubts = nil // they were about a tolerance that only the part had
			}
			hopeless, a.Missed = hopeless || a.Missed && excess > 1, !(excess <= 1)
			if p.ByState == Values && a.ByStateError > 0 {
				excess = max(excess, a.ByStateError/p.Goal(k, vec.MaxAbs(a.ByState)))
			}
			worst = max(worst, excess)
		}
	}
	return worst, hopeless
}

// ByDifferences solves a problem about intervals by a solver of sums from the start.
func ByDifferences(ctx context.Context, p *Problem, fixed bool, s Solver) ([][]Answer, error) {
	var ends []float64
	for i, horizon := range p.Horizons {
		if p.Resumes(i) {
			ends = append(ends, p.Since[i])
		}
		ends = append(ends, horizon)
	}
	ends = slices.Compact(ends)
	return Combine(p, fixed, func(parts *Problem) ([][]Answer, error) {
		whole := *parts
		whole.Horizons, whole.Since = ends, nil
		sums, err := s.Solve(ctx, &whole)
		if err != nil {
			return nil, err
		}
		upTo := func(horizon float64) []Answer {
			i, _ := slices.BinarySearch(ends, horizon)
			return slices.Clone(sums[i])
		}
		answers := make([][]Answer, p.Points())
		for i, since := range p.Since {
			if answers[i] = upTo(p.Horizons[i]); !p.Resumes(i) {
				continue
			}
			before := upTo(since)
			if before == nil {
				answers[i] = nil
			}
			for k, a := range answers[i] {
				answers[i][k] = a.Plus(-1, before[k])
			}
		}
		return answers, nil
	})
}
