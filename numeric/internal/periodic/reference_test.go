package periodic

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

// A reference answers a problem with one reward by means that the route does not
// share: fixed steps of the classical Runge-Kutta method, and powers in 256 bits.
// Its matrices have two more states, which collect the mass lost and the reward.
type reference struct {
	*problem.Problem
	t      testing.TB
	period float64
	// pieces is the number of equal parts of the period on which the model is smooth.
	pieces int
}

// generator returns the equations at a clock time or, in discrete time, the step.
func (r reference) generator(clock float64) *mat.Dense {
	c, n := r.Chain, r.Chain.Len()
	off, running, terminal := make([]float64, len(c.Pattern.Col)), make([]float64, n), make([]float64, n)
	require.NoError(r.t, c.RatesAt(off, clock))
	require.NoError(r.t, c.Rewards[0].Running.At(running, clock))
	require.NoError(r.t, c.Rewards[0].Terminal.At(terminal, clock+r.Lag()))
	a, beta, leak := mat.NewDense(n+2, n+2, nil), 1.0, r.Alpha
	if r.Discrete() {
		beta, leak = math.Exp(-r.Alpha), -math.Expm1(-r.Alpha)
	}
	add := func(i, j int, x float64) { a.Set(i, j, a.At(i, j)+x) }
	for i := range n + 2 {
		add(i, i, r.Lag())
		if i >= n || r.Target != nil && r.Target[i] {
			continue
		}
		add(i, n, leak)
		add(i, i, -leak)
		add(i, n+1, running[i])
		for e := c.Pattern.Start[i]; e < c.Pattern.Start[i+1]; e++ {
			j := int(c.Pattern.Col[e])
			if r.Target != nil && r.Target[j] {
				add(i, n+1, beta*off[e]*terminal[j])
				j = n
			}
			add(i, j, beta*off[e])
			add(i, i, -beta*off[e])
		}
	}
	return a
}

// referenceSteps is the number in a period, in continuous time.
const referenceSteps = 1536

// over returns the matrix from the start over some pieces.
func (r reference) over(pieces int) [][]*big.Float {
	n := r.Chain.Len()
	m := mat.NewDense(n+2, n+2, nil)
	for i := range n + 2 {
		m.Set(i, i, 1)
	}
	for step := 0; r.Discrete() && step < pieces; step++ {
		m.Mul(m, r.generator(r.Start+float64(step)))
	}
	h := r.period / referenceSteps
	for step := 0; !r.Discrete() && step < pieces*referenceSteps/r.pieces; step++ {
		var slope, trial mat.Dense
		next := mat.DenseCopyOf(m)
		trial.CloneFrom(m)
		for stage, at := range []float64{1e-9, 0.5, 0.5, 1 - 1e-9} { // inside the piece
			slope.Mul(&trial, r.generator(r.Start+(float64(step)+at)*h))
			next.Apply(func(i, j int, x float64) float64 { return x + h*[]float64{1, 2, 2, 1}[stage]/6*slope.At(i, j) }, next)
			trial.Apply(func(i, j int, x float64) float64 { return x + h*[]float64{0.5, 0.5, 1, 0}[stage]*slope.At(i, j) }, m)
		}
		m = next
	}
	exact := make([][]*big.Float, n+2)
	for i := range exact {
		rest := long(1)
		for j := range n + 2 {
			if exact[i] = append(exact[i], long(m.At(i, j))); j != i && j <= n {
				rest.Sub(rest, exact[i][j])
			}
		}
		exact[i][i] = rest
	}
	return exact
}

func long(x float64) *big.Float { return big.NewFloat(x).SetPrec(256) }

func product(a, b [][]*big.Float) [][]*big.Float {
	c, term := make([][]*big.Float, len(a)), long(0)
	for i := range a {
		for j := range b {
			sum := long(0)
			for k := range b {
				if term.Mul(a[i][k], b[k][j]); term.MantExp(nil) > -2000 {
					sum.Add(sum, term)
				}
			}
			c[i] = append(c[i], sum)
		}
	}
	return c
}

// forever is a number of periods that stands for all.
const forever = 0x1p100

// value returns the answer after whole periods and some more pieces.
func (r reference) value(periods float64, pieces int) float64 {
	n := r.Chain.Len()
	power := func(x, m [][]*big.Float, k float64) [][]*big.Float {
		for ; k > 0; k, m = math.Floor(k/2), product(m, m) {
			if math.Mod(k, 2) == 1 {
				x = product(x, m)
			}
		}
		return x
	}
	x := [][]*big.Float{make([]*big.Float, n+2)}
	for i := range x[0] {
		if x[0][i] = long(0); i < n && r.Initial != nil {
			x[0][i] = long(r.Initial[i])
		}
	}
	if r.Initial == nil {
		law := r
		law.Problem = lawProblem(r.Problem)
		x[0][0] = long(1)
		x = power(x, law.over(r.pieces), forever)
		x[0][n+1] = long(0)
	}
	x = product(power(x, r.over(r.pieces), periods), r.over(pieces))
	column := make([]float64, n)
	if r.IsSum() {
		require.NoError(r.t, r.Chain.Rewards[0].Terminal.At(column, r.Start))
	} else {
		require.NoError(r.t, r.Chain.Rewards[0].Running.At(column, r.Start+float64(pieces)*r.period/float64(r.pieces)))
	}
	var value float64
	for i, reward := range column {
		if p, _ := x[0][i].Float64(); !r.IsSum() || r.Target != nil && r.Target[i] {
			value += p * reward // a start on the target stays there
		}
	}
	if earned, _ := x[0][n+1].Float64(); r.IsSum() {
		value += earned
	}
	return value
}
