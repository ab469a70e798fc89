package numeric

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/memory"
	"github.com/slowchain/slowchain/operators/sparse"
)

// A Derivation says which matrices [Derive] returns.
type Derivation struct {
	At    float64 // clock time
	Order int
	// Backward has finite differences look back from At, and not forward.
	Backward bool
}

// Derive returns P or Q, and then its derivatives in θ up to an order. Of the
// options it reads Eps, Derivatives, FDStep and MaxMemory.
func Derive(ctx context.Context, m Model, d Derivation, opt Options) ([]*Matrix, error) {
	at, order := d.At, d.Order
	opt.Method, opt.Order = Series, &order
	p, opt, err := aboutChain(m, opt, at)
	if err != nil {
		return nil, err
	}
	c := p.Chain
	need := 8 * int64(order+1) * int64(len(c.Pattern.Col)+c.Len())
	if need > p.MaxMemory {
		return nil, problem.Memoryf("the matrices would take %.2g GB, past the limit: lower the order or raise the limit", float64(need)/1e9)
	}
	if err := memory.Check(float64(need), "the matrices"); err != nil {
		return nil, fmt.Errorf("%w: lower the order, or use fewer states", err)
	}
	if err := checkDifferences(p, opt); err != nil {
		return nil, err
	}
	rates := expansion.Taylor{Curve: &c.Rates, Theta: c.Theta(at), Sigma: 1, Stencil: opt.derivatives().Stencil(p, order, d.Backward)}
	matrices := make([]*Matrix, order+1)
	factorial := 1.0
	for k := range matrices {
		a := &Matrix{c.Pattern, make([]float64, len(c.Pattern.Col)), make([]float64, c.Len())}
		if k == 0 {
			err = c.RatesAt(a.off, rates.Theta)
		} else {
			factorial *= float64(k)
			err = rates.Coefficient(a.off, k)
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		for i := range a.diagonal {
			for e := c.Pattern.Start[i]; e < c.Pattern.Start[i+1]; e++ {
				a.off[e] *= factorial
				a.diagonal[i] -= a.off[e]
			}
			if k == 0 && p.Discrete() {
				if a.diagonal[i]++; a.diagonal[i] <= 64*problem.Ulp {
					a.diagonal[i] = 0
				}
			}
			if !problem.Finite(a.diagonal[i]) {
				return nil, problem.Questionf("derivative %d overflows: lower the order", k)
			}
		}
		matrices[k] = a
	}
	return matrices, nil
}

func checkDifferences(p *problem.Problem, opt Options) error {
	if p.Chain.Eps == 0 && opt.Derivatives != Exact {
		return problem.Questionf("finite differences need θ to move: give an eps above 0")
	}
	return nil
}

// A Matrix is a sparse square matrix that gonum can read.
type Matrix struct {
	pattern       *sparse.Pattern
	off, diagonal []float64
}

// Dims returns the numbers of rows and columns.
func (a *Matrix) Dims() (r, c int) { return len(a.diagonal), len(a.diagonal) }

// At returns the entry in row i and column j.
func (a *Matrix) At(i, j int) float64 {
	if i == j {
		return a.diagonal[i]
	}
	from, to := a.pattern.Start[i], a.pattern.Start[i+1]
	if e, ok := slices.BinarySearch(a.pattern.Col[from:to], int32(j)); ok {
		return a.off[int(from)+e]
	}
	return 0
}

// T returns the transpose, without copying.
func (a *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// DoNonZero calls fn for each entry that is not zero, row by row and from left to right.
func (a *Matrix) DoNonZero(fn func(i, j int, v float64)) {
	for i, diagonal := range a.diagonal {
		for e := a.pattern.Start[i]; e < a.pattern.Start[i+1]; e++ {
			j := int(a.pattern.Col[e])
			if j > i && diagonal != 0 {
				fn(i, i, diagonal)
				diagonal = 0
			}
			if a.off[e] != 0 {
				fn(i, j, a.off[e])
			}
		}
		if diagonal != 0 {
			fn(i, i, diagonal)
		}
	}
}

// Distance returns the largest row sum of |a - b|, the paper's norm. Both
// matrices come from the same model.
func (a *Matrix) Distance(b *Matrix) float64 {
	var largest float64
	for i := range a.diagonal {
		sum := math.Abs(a.diagonal[i] - b.diagonal[i])
		for e := a.pattern.Start[i]; e < a.pattern.Start[i+1]; e++ {
			sum += math.Abs(a.off[e] - b.off[e])
		}
		largest = max(largest, sum)
	}
	return largest
}
