package summation

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

const (
	minPadeTerms = 8    // the lowest order that is resummed
	maxPadeTerms = 16   // the highest: one of many approximants will agree by chance
	padeMargin   = 30   // on the spread of successive approximants
	padeGain     = 6    // the most that they are believed to gain on the partial sums
	vanishing    = 0.15 // a term below this share of those around it is counted with the next
)

// resum returns the Padé approximant to the terms that a partial sum has used.
// Its error is judged by the four approximants before it.
func (s *summer) resum(v estimate) (estimate, bool) {
	if v.order < minPadeTerms || v.order > maxPadeTerms || s.VectorTol > 0 || s.ParameterScale > 0 {
		return v, false
	}
	size := func(k int) float64 { return math.Abs(s.terms[k].Value) }
	// A term that nearly vanishes, as the odd ones do at a peak, would make
	// approximants repeat and so agree. It is counted with the next.
	sums, smallest := []float64{s.partial(0)}, math.Inf(1)
	for k := 1; k <= v.order; k++ {
		around := size(k - 1)
		if k < v.order {
			around = math.Sqrt(around * size(k+1))
		} else if k > 2 {
			around *= math.Sqrt(size(k-1) / size(k-3))
		}
		if size(k) > vanishing*around {
			sums = append(sums, s.partial(k))
		}
		smallest = min(smallest, size(k)+size(k-1))
	}
	if len(sums) <= minPadeTerms {
		return v, false
	}
	// Terms of one sign leave the sum undecided, however well the approximants agree.
	turns := 0
	for k := len(sums) - 6; k < len(sums)-1; k++ {
		if (sums[k]-sums[k-1])*(sums[k+1]-sums[k]) < 0 {
			turns++
		}
	}
	v.method, v.value = problem.Pade, wynn(sums)
	var spread float64
	for drop := 1; drop <= 4; drop++ {
		spread = max(spread, math.Abs(wynn(sums[:len(sums)-drop])-v.value))
	}
	// An asymptotic series fixes its sum only up to about its smallest term.
	v.truncation = max(padeMargin*spread, smallest/padeGain)
	return v, turns >= 2 && problem.Finite(v.truncation)
}

// wynn returns the most nearly diagonal Padé approximant that uses all of the
// partial sums, by Wynn's epsilon algorithm:
//
//	e[k+1][i] = e[k-1][i+1] + 1/(e[k][i+1] - e[k][i]).
//
// It returns NaN if the table breaks down.
func wynn(sums []float64) float64 {
	column := append([]float64(nil), sums[1-len(sums)%2:]...)
	before := make([]float64, len(column))
	for len(column) > 1 {
		for i := range len(column) - 1 {
			before[i] = before[i+1] + 1/(column[i+1]-column[i])
		}
		before, column = column, before[:len(column)-1]
	}
	if !problem.Finite(column[0]) {
		return math.NaN()
	}
	return column[0]
}
