package vec

// Extremes returns the least and the greatest element. It passes over a NaN.
func Extremes(x []float64) (lo, hi float64) { return extremes(x) }

// Span returns the greatest element less the least: the norm for a column that
// meets only rows that sum to zero.
func Span(x []float64) float64 {
	lo, hi := Extremes(x)
	return hi - lo
}

// MaxAbs returns the largest size of an element.
func MaxAbs(x []float64) float64 {
	lo, hi := Extremes(x)
	return max(-lo, hi, 0)
}

// AbsSum returns Σ |x[i]|.
func AbsSum(x []float64) float64 { return absSum(x) }

// AbsDot returns Σ |x[i]·y[i]|, over the length of x.
func AbsDot(x, y []float64) float64 { return absDot(x, y[:len(x)]) }
