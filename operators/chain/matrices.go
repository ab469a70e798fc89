package chain

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// FromDerivatives returns the chain whose matrix P(θ) or Q(θ) is the polynomial
// Σ matrices[k] θ^k / k!, so they are P, P′, P″ and so on at θ = 0. They
// include their diagonals, and are copied.
//
// The chain is that polynomial and no more: far enough from θ = 0 it may have
// a negative entry, which is an error for a measure that reaches so far.
func FromDerivatives(matrices []mat.Matrix, spec Spec) (*Chain, error) {
	if len(matrices) == 0 || slices.Contains(matrices, nil) {
		return nil, errors.New("give at least one matrix, and none that is nil")
	}
	n, _ := matrices[0].Dims()
	c, err := spec.newChain(n, nil)
	if err != nil {
		return nil, err
	}
	var at []position
	for k, m := range matrices {
		want := c.Time.rowSum()
		if k > 0 {
			want = 0
		}
		if err := checkMatrix(m, n, want); err != nil {
			return nil, fmt.Errorf("matrix %d: %w", k, err)
		}
		eachNonZero(m, func(i, j int, _ float64) {
			if i != j {
				at = append(at, position{int32(i), int32(j)})
			}
		})
	}
	c.Pattern = newPattern(n, at)
	c.Rates.Const = make([]float64, len(c.Pattern.Col))
	for k, m := range matrices {
		eachNonZero(m, func(i, j int, x float64) {
			switch e, ok := findEntry(c.Pattern, i, j); {
			case !ok:
			case k == 0:
				c.Rates.Const[e] = x
			default:
				c.Rates.Terms = append(c.Rates.Terms, Term{Index: int32(e), Driver: int32(k - 1), Weight: x / math.Gamma(float64(k+1))})
				c.Rates.Drivers = powers(k)
			}
		})
	}
	if err := c.RatesAt(make([]float64, len(c.Pattern.Col)), 0); err != nil {
		return nil, err
	}
	return c, nil
}

// checkMatrix checks that m is n × n and finite, and that its rows sum to want.
func checkMatrix(m mat.Matrix, n int, want float64) error {
	if rows, cols := m.Dims(); rows != n || cols != n {
		return fmt.Errorf("it is %d × %d: make it %d × %d", rows, cols, n, n)
	}
	sum, size := make([]float64, n), make([]float64, n)
	eachNonZero(m, func(i, _ int, x float64) {
		sum[i] += x
		size[i] += math.Abs(x)
	})
	for i, s := range sum {
		if !finite(s) || math.Abs(s-want) > RowTolerance*size[i] {
			return fmt.Errorf("row %d sums to %g: make it sum to %g, and check Spec.Time", i, s, want)
		}
	}
	return nil
}

func eachNonZero(m mat.Matrix, do func(i, j int, x float64)) {
	if banded, ok := m.(mat.NonZeroDoer); ok {
		banded.DoNonZero(do)
		return
	}
	rows, cols := m.Dims()
	for i := range rows {
		for j := range cols {
			if x := m.At(i, j); x != 0 {
				do(i, j, x)
			}
		}
	}
}

// powers is the [Drivers] θ, θ², and so on up to its own value.
type powers int

func (p powers) Len() int { return int(p) }

func (p powers) Taylor(dst []float64, theta float64, order int) error {
	previous := make([]float64, order+1)
	previous[0] = 1
	for d := range int(p) {
		power := dst[d*(order+1):][:order+1]
		for k := range power {
			power[k] = theta * previous[k]
			if k > 0 {
				power[k] += previous[k-1]
			}
			if !finite(power[k]) {
				return fmt.Errorf("θ^%d overflows at θ = %g", d+1, theta)
			}
		}
		previous = power
	}
	return nil
}

func (p powers) Enclose(dst []Interval, lo, hi float64) {
	for d := range dst {
		a, b := math.Pow(lo, float64(d+1)), math.Pow(hi, float64(d+1))
		dst[d] = Interval{min(a, b), max(a, b)}
		if lo < 0 && hi > 0 {
			dst[d].Lo = min(dst[d].Lo, 0)
		}
	}
}

func (p powers) Reach(_, to float64) Stretch { return Stretch{End: to} }
