package numeric

import "github.com/slowchain/slowchain/numeric/internal/vec"

// letters apply the Taylor coefficients A_j of βP or Q to vectors. None of them
// is ever stored: for j ≥ 1, Σ_j A_j x_j = β Σ_b M_b (Σ_j f_bj x_j), which is one
// product for each driver b, whatever the order.
type letters struct {
	f      *frozen
	edges  *edges
	taylor *taylor
	off    []float64 // L_0 off the diagonal
	// identity says that A_0 is β(I + L_0) and not β L_0.
	identity bool

	mix mixture
}

// An operand is one summand coef × A_j × x.
type operand struct {
	coef float64
	j    int
	x    vector
}

// add adds the operands to dst, as rows or as columns. The Taylor coefficients
// that they need have been fetched.
func (l *letters) add(dst []float64, operands []operand, row bool) {
	for _, o := range operands {
		if o.j == 0 {
			l.addFrozen(dst, o, row)
		}
	}
	for b, list := range l.edges.byDriver {
		l.mix.reset()
		coefs := l.taylor.of(b)
		for _, o := range operands {
			if o.j > 0 && coefs[o.j] != 0 {
				l.mix.add(l.f.beta*o.coef*coefs[o.j], o.x)
			}
		}
		switch {
		case len(l.mix.coefs) == 0:
		case l.mix.los[0] != nil:
			addNarrow(dst, list, l.mix.coefs, l.mix.his, row)
			addNarrow(dst, list, l.mix.coefs, l.mix.los, row)
		case 8*len(list) < len(dst) || len(list) < 8:
			addNarrow(dst, list, l.mix.coefs, l.mix.his, row)
		default:
			l.addWide(dst, list, row)
		}
	}
}

// addFrozen adds an operand whose letter is A_0.
func (l *letters) addFrozen(dst []float64, o operand, row bool) {
	p, product := l.f.q.chain.Pattern, l.f.pool.get()
	for _, x := range [...][]float64{o.x.hi, o.x.lo} {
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
		vec.Axpy(l.f.beta*o.coef, product, dst)
	}
	l.f.pool.put(product)
}

// addWide serves a driver that touches many states: it mixes whole vectors first.
func (l *letters) addWide(dst []float64, list []edge, row bool) {
	x := l.f.pool.get()
	l.mix.sum(vector{hi: x})
	if row {
		addRow(dst, list, x)
	} else {
		addColumn(dst, list, x)
	}
	l.f.pool.put(x)
}

// addNarrow mixes edge by edge, and takes differences before it multiplies.
func addNarrow(dst []float64, list []edge, coefs []float64, xs [][]float64, row bool) {
	for _, g := range list {
		var sum float64
		if row {
			for j, x := range xs {
				sum += coefs[j] * x[g.from]
			}
			dst[g.from] -= g.weight * sum
			dst[g.to] += g.weight * sum
			continue
		}
		for j, x := range xs {
			sum += coefs[j] * (x[g.to] - x[g.from])
		}
		dst[g.from] += g.weight * sum
	}
}
