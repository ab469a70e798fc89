package expansion

import (
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// Letters apply the Taylor coefficients A_j of βP or Q to vectors. None of them
// is ever stored: for j ≥ 1, Σ_j A_j x_j = β Σ_b M_b (Σ_j f_bj x_j), which is one
// product for each driver b, whatever the order.
type Letters struct {
	Edges  *frozen.Edges
	Taylor *Taylor

	g   *frozen.Generator
	off []float64 // L_0 off the diagonal
	// identity says that A_0 is β(I + L_0) and not β L_0.
	identity bool

	mix frozen.Combination
}

// NewLetters returns the Taylor coefficients of β L, given those of its drivers.
func NewLetters(g *frozen.Generator, rates *Taylor) *Letters {
	return &Letters{Edges: g.Edges(), Taylor: rates, g: g, off: g.Off}
}

// An Operand is one summand Coef × A_J × X.
type Operand struct {
	Coef float64
	J    int
	X    frozen.Vector
}

// Add adds the operands to dst, as rows or as columns. The Taylor coefficients
// that they need have been fetched.
func (l *Letters) Add(dst []float64, operands []Operand, row bool) {
	l.g.Count(work.Products, 1)
	for _, o := range operands {
		if o.J == 0 {
			l.addFrozen(dst, o, row)
		}
	}
	for b, list := range l.Edges.ByDriver {
		l.mix.Reset()
		coefs := l.Taylor.Of(b)
		for _, o := range operands {
			if o.J > 0 && coefs[o.J] != 0 {
				l.mix.Add(l.g.Beta*o.Coef*coefs[o.J], o.X)
			}
		}
		switch {
		case len(l.mix.Coefs) == 0:
		case l.mix.Los[0] != nil:
			addNarrow(dst, list, l.mix.Coefs, l.mix.His, row)
			addNarrow(dst, list, l.mix.Coefs, l.mix.Los, row)
		case 8*len(list) < len(dst) || len(list) < 8:
			addNarrow(dst, list, l.mix.Coefs, l.mix.His, row)
		default:
			l.addWide(dst, list, row)
		}
	}
}

// addFrozen adds an operand whose letter is A_0.
func (l *Letters) addFrozen(dst []float64, o Operand, row bool) {
	p, product := l.g.Chain.Pattern, l.g.Pool.Get()
	for _, x := range [...][]float64{o.X.Hi, o.X.Lo} {
		if x == nil {
			continue
		}
		if row {
			p.VecMul(product, l.off, x)
		} else {
			p.MulVec(product, l.off, x)
		}
		if l.identity {
			vec.Axpy(1, x, product)
		}
		vec.Axpy(l.g.Beta*o.Coef, product, dst)
	}
	l.g.Pool.Put(product)
}

// addWide serves a driver that touches many states: it mixes whole vectors first.
func (l *Letters) addWide(dst []float64, list []frozen.Edge, row bool) {
	x := l.g.Pool.Get()
	l.mix.Sum(frozen.Vector{Hi: x})
	if row {
		frozen.AddRow(dst, list, x)
	} else {
		frozen.AddColumn(dst, list, x)
	}
	l.g.Pool.Put(x)
}

// addNarrow mixes edge by edge, and takes differences before it multiplies.
func addNarrow(dst []float64, list []frozen.Edge, coefs []float64, xs [][]float64, row bool) {
	for _, e := range list {
		var sum float64
		if row {
			for j, x := range xs {
				sum += coefs[j] * x[e.From]
			}
			dst[e.From] -= e.Weight * sum
			dst[e.To] += e.Weight * sum
			continue
		}
		for j, x := range xs {
			sum += coefs[j] * (x[e.To] - x[e.From])
		}
		dst[e.From] += e.Weight * sum
	}
}
