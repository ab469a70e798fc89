package ode

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// lifetime is a unit that fails for good at a rate.
func lifetime(hazard string) string {
	return fmt.Sprintf("time: continuous\nstates: [up, down]\ninitial: up\nrewards: {r: [1, 0]}\nmatrix: [[rest, %q], [0, 0]]", hazard)
}

// From an exact history, one step of the formula of order k is off by h^(k+1).
func TestBDFOrder(t *testing.T) {
	q := queue{load: 2, service: 0.5, swing: 0.8, frequency: 2}
	s, _ := systemOf(t, q.text(), false)
	s.Integrands[0] = nil
	localError := func(order int, h float64) float64 {
		const now = 2.0
		it := started(s, Tolerance{Step: 1e-6}, 10)
		require.NoError(t, it.priceSolves())
		b := &it.bdf
		it.origin = now
		it.enter()
		b.clearHistory()
		for j := order; j >= 0; j-- {
			x := q.law(now - float64(j)*h)
			b.states.at(it.local, 1, order)
			b.states.push(x, floats.SubTo(it.local, x, it.local), order)
		}
		b.step, b.order = h, order
		_, err := b.attempt(t.Context())
		require.NoError(t, err)
		return floats.Distance(it.next, q.law(now+h), 1)
	}
	for order := 1; order <= maxOrder; order++ {
		assert.InDelta(t, order+1, math.Log2(localError(order, 0.02)/localError(order, 0.01)), 0.25, "order %d", order)
	}
}

// Uniformization has no fixed order: twice the digits take well under twice the terms.
func TestUniformizationConvergesGeometrically(t *testing.T) {
	q := queue{load: 10, service: 2, swing: 0.8, frequency: 1}
	products := func(tol float64) float64 {
		s, counter := systemOf(t, q.text(), false)
		law, _ := method(byUniformization).run(t, started(s, Tolerance{Step: tol, Likely: true}, 5), 5).Vector(0, 0)
		assert.Less(t, floats.Distance(law, q.law(5), 1), tol)
		return float64(counter.Count(work.Products))
	}
	assert.Less(t, products(1e-10), 1.8*products(1e-5))
}

// A polynomial of degree J misses a smooth driver by h^(J+1), and a polynomial not at all.
func TestFitOrder(t *testing.T) {
	fitted := func(driver func(float64) float64, h, goal float64) (fit, float64) {
		f := newFit(&Curve{Width: 1, Terms: []chain.Term{{Weight: 1}}, Drivers: func(theta float64) ([]float64, error) { return []float64{driver(theta)}, nil }})
		var thetas [nodes]float64
		floats.ScaleTo(thetas[:], h, gauss().at[:])
		require.NoError(t, f.sample(&thetas))
		return f, f.truncate(fitGoal{relative: goal}, ulp, false)
	}
	f, _ := fitted(func(s float64) float64 { return 2 - 3*s*s + s*s*s }, 1, 1e-12)
	assert.InDeltaSlice(t, []float64{2, 0, -3, 1}, f.powers[:f.degree+1], 1e-13)

	wave := func(h float64) float64 {
		_, excess := fitted(func(s float64) float64 { return 100 + math.Cos(s-h/2) }, h, 1e-13)
		return excess
	}
	assert.InDelta(t, maxDegree+1, math.Log2(wave(4)/wave(2)), 0.3)
}

func TestPoissonTails(t *testing.T) {
	for _, mean := range []float64{1, 7.5, 900} {
		var p poisson
		p.set(mean, 1e-60, 4)
		exact := distuv.Poisson{Lambda: mean}
		for _, k := range []int{int(mean), int(mean + 8*math.Sqrt(mean))} {
			assert.InEpsilon(t, exact.Prob(float64(k)), p.mass[k], 1e-10)
			tails := make([]float64, 4)
			for m := 0.0; m < 400; m++ {
				floats.AddScaled(tails, exact.Prob(float64(k)+m), []float64{1, m, m * (m + 1) / 2, m * (m + 1) * (m + 2) / 6})
			}
			for i, want := range tails {
				assert.InEpsilon(t, want, p.tails[i][k], 1e-10)
			}
		}
	}
}

func TestKrylovIncrement(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var small smallMatrices
	for _, m := range []int{1, 2, 5, 20} {
		const tau = 7
		var hessenberg [mostDimension + 1][mostDimension]float64
		h, unit := mat.NewDense(m, m, nil), mat.NewDense(m, m, nil)
		for i := range m {
			for j := max(i-1, 0); j < m; j++ {
				hessenberg[i][j] = 0.1 * random.NormFloat64()
			}
			hessenberg[i][i] += 0.6
			h.SetRow(i, hessenberg[i][:m])
			unit.Set(i, i, 1)
		}
		var b, exp, shifted, want mat.Dense
		require.NoError(t, b.Inverse(h))
		b.Sub(unit, &b)
		b.Scale(tau, &b)
		exp.Exp(&b)
		exp.Sub(&exp, unit)
		shifted.Sub(h, unit)
		require.NoError(t, want.Solve(&shifted, &exp))
		got, _ := small.increment(&hessenberg, m, tau)
		assert.InDeltaSlice(t, mat.Col(nil, 0, &want), got, 1e-11)
	}
}

// Whatever the stiffness, the work of the methods that solve is about the same.
func TestStiff(t *testing.T) {
	for _, stepped := range []bool{false, true} {
		for _, service := range []float64{1e4, 1e8} {
			q := queue{load: 10, service: service, swing: 0.5, frequency: 1, stepped: stepped}
			s, counter := systemOf(t, q.text(), false)
			r := method(byChoice).run(t, started(s, Tolerance{Step: 1e-8}, 10), 10)
			law, bound := r.Vector(0, 0)
			assert.Less(t, floats.Distance(law, q.law(10), 1), bound+1e-13, "%+v", q)
			assert.Less(t, bound, 1e-6, "%+v", q)
			assert.Less(t, counter.Count(work.Solves)+counter.Count(work.Products), int64(20000), "%+v", q)
		}
	}
}

// Rates over many decades, and a time that only the slowest modes outlast.
func TestManyScales(t *testing.T) {
	for seed := range uint64(8) {
		text, _ := randomRates(rand.New(rand.NewPCG(3, seed)), 40, 10)
		s, counter := systemOf(t, text, false)
		law, bound := method(byChoice).run(t, started(s, Tolerance{Step: 1e-8}, 1), 1).Vector(0, 0)
		law = slices.Clone(law)
		assert.Less(t, counter.Count(work.Solves)+counter.Count(work.Products), int64(10000))
		want, blur := method(byBDF).run(t, started(s, Tolerance{Step: 1e-12}, 1), 1).Vector(0, 0)
		assert.Less(t, floats.Distance(law, want, 1), bound+blur)
		assert.Less(t, bound, 1e-6)
	}
}

func TestChoice(t *testing.T) {
	counts := func(q queue, end float64) (factorizations, steps int64) {
		s, counter := systemOf(t, q.text(), false)
		method(byChoice).run(t, started(s, Tolerance{Step: 1e-7, Likely: true}, end), end)
		return counter.Count(work.Factorizations), counter.Count(work.Steps)
	}
	factorizations, _ := counts(queue{load: 30, service: 0.2, swing: 0.5, frequency: 1}, 50)
	assert.Zero(t, factorizations, "a chain that is not stiff needs only products")

	factorizations, steps := counts(queue{load: 300, service: 30, swing: 0.02, frequency: math.Pi, stepped: true}, 100)
	assert.Less(t, steps, int64(130), "a stiff constant stretch takes one Krylov step")
	assert.GreaterOrEqual(t, factorizations, int64(100))
}

func TestRoughRates(t *testing.T) {
	for hazard, integral := range map[string]float64{
		"if(t < 1/3, 2, 0.1)":           2.0/3 + 0.1*(2-1.0/3),
		"abs(t - 0.7)":                  (0.49 + 1.69) / 2,
		"floor(10*t)/10":                1.9,
		"0.3/sqrt(t)":                   0.6 * math.Sqrt2,
		"abs(t - 1)^0.3":                2 / 1.3,
		"100*exp(-((t - 1.3)/1e-3)^2)":  0.1 * math.Sqrt(math.Pi),
		"((1e7 + 1 + sin(t)) - 1e7)/10": (3 - math.Cos(2)) / 10,
	} {
		for name, m := range map[string]method{"uniformization": byUniformization, "BDF": byBDF, "choice": byChoice} {
			s, counter := systemOf(t, lifetime(hazard), false)
			up, bound := m.run(t, started(s, Tolerance{Step: 1e-8}, 2), 2).Dot(0, 0, []float64{1, 0})
			assert.InDelta(t, math.Exp(-integral), up, bound, "%s by %s", hazard, name)
			assert.Less(t, bound, 1e-5, "%s by %s", hazard, name)
			assert.Less(t, counter.Count(work.Steps), int64(5000), "%s by %s", hazard, name)
		}
	}
}

// Two queues side by side keep to a small part of their states, which moves.
func TestLikelyStates(t *testing.T) {
	const side, end = 150, 3
	q := queue{load: 30, service: 1, swing: 0.9, frequency: 2}
	s, _ := systemOf(t, fmt.Sprintf(`time: continuous
states: {a: 0..%d, b: 0..%[1]d}
transitions:
  - {when: a < %[1]d, to: {a: a + 1}, rate: 30*(1 + 0.9*sin(2*t))}
  - {when: b < %[1]d, to: {b: b + 1}, rate: 30*(1 + 0.9*sin(2*t))}
  - {when: a > 0, to: {a: a - 1}, rate: a}
  - {when: b > 0, to: {b: b - 1}, rate: b}
rewards: {both: a + b}
initial: {a: 0, b: 0}
`, side-1), false)
	one, want := q.law(end)[:side], make([]float64, side*side)
	for a, mass := range one {
		floats.ScaleTo(want[a*side:][:side], mass, one)
	}
	_, integral := q.mean(end)
	for _, mass := range []float64{1e-4, 1e-9} {
		it := started(s, Tolerance{Step: 1e-7, Mass: mass, Likely: true}, end)
		r := method(byUniformization).run(t, it, end)
		law, bound := r.Vector(0, 0)
		assert.Less(t, floats.Distance(law, want, 1), bound)
		assert.Less(t, r.Missing(0, 0), mass)
		assert.LessOrEqual(t, 1-floats.Sum(law), r.Missing(0, 0)+1e-12)
		sum, bound := r.Integral(0, 0)
		assert.InDelta(t, 2*integral, sum, bound)
		assert.Less(t, len(it.uniformization.active.blocks), side*side/8/3)
	}
}

// A series of products reaches only so far. What lies beyond is not said to be 0.
func TestFront(t *testing.T) {
	s, _ := systemOf(t, "time: continuous\nstates: {n: 0..60}\ninitial: 0\nrewards: {r: n == 60}\ntransitions: [{when: n < 60, to: n + 1, rate: 1}]", false)
	last := make([]float64, 61)
	last[60] = 1
	var want float64
	for k := 60.0; k < 90; k++ {
		want += distuv.Poisson{Lambda: 2}.Prob(k)
	}
	weights := floats.ScaleTo(make([]float64, len(last)), 1/want, last)
	for _, likely := range []bool{false, true} {
		r := method(byChoice).run(t, started(s, Tolerance{Step: 1e-7, Likely: likely}, 2), 2)
		got, bound := r.Dot(0, 0, last)
		assert.InDelta(t, want, got, bound)
		_, bound = r.Integral(0, 0)
		assert.Greater(t, bound, want)

		got, bound = method(byChoice).run(t, started(s, Tolerance{Step: 1e-7, Mass: 1e-8 * want, Likely: likely, Weights: weights}, 2), 2).Dot(0, 0, last)
		assert.InDelta(t, want, got, bound+1e-12*want)
		assert.Less(t, bound, 1e-6*want)
	}
}

func TestDiscreteStrides(t *testing.T) {
	const steps = 3e8
	s, counter := systemOf(t, "time: discrete\nstates: [up, down]\ninitial: up\nrewards: {r: [1, 0]}\nmatrix: [[rest, 3/(1e8 + t)], [0, 1]]", false)
	up, bound := method(byChoice).run(t, started(s, Tolerance{Step: 1e-9}, steps), steps).Dot(0, 0, []float64{1, 0})
	falling := func(x float64) float64 { return (x - 1) * (x - 2) * (x - 3) }
	assert.InDelta(t, falling(1e8)/falling(1e8+steps), up, bound)
	assert.Less(t, bound, 1e-7)
	assert.Less(t, counter.Count(work.Steps), int64(5000))
}

// The steps on the likely states are held against those on all, by rows.
func TestDiscreteLikelyStates(t *testing.T) {
	const steps = 700
	s, _ := systemOf(t, `time: discrete
parameters: {p: 1}
states: {a: 0..80, b: 0..80}
transitions:
  - {when: a < 80, to: {a: a + 1}, prob: p*0.1*(1 + 0.5*sin(t/20))}
  - {when: a > 0 and b < 80, to: {a: a - 1, b: b + 1}, prob: a/200}
  - {when: b > 0, to: {b: b - 1}, prob: b/250*(1 + (t > 300)/10)}
  - {prob: rest}
rewards: {r: b*(p + cos(t)) + 1}
initial: {a: 0, b: 0}
`, true)
	s.Alpha = 1e-3
	for _, s.Backward = range []bool{false, true} {
		to := float64(steps)
		if s.Backward {
			to = 0
		}
		want := method(byChoice).run(t, started(s, Tolerance{Step: 1e-14}, steps), to)
		it := started(s, Tolerance{Step: 1e-14, Mass: 1e-8, Likely: true}, steps)
		got := method(byChoice).run(t, it, to)
		assert.Equal(t, s.Backward, it.uniformization.active.whole())
		for track := range 2 {
			x, bound := got.Vector(track, 0)
			y, blur := want.Vector(track, 0)
			assert.Less(t, it.norm(floats.SubTo(make([]float64, len(x)), x, y)), bound+blur)
			assert.Less(t, bound, 1e-6*it.norm(y))
			if !s.Backward {
				value, bound := got.Integral(track, 0)
				exact, blur := want.Integral(track, 0)
				assert.InDelta(t, exact, value, bound+blur)
			}
		}
	}
}

// All is earned long after the errors were made, so only those that are carried show it.
func TestCarriedErrorsReachTheIntegrals(t *testing.T) {
	const alpha, late, end = 0.01, 3000, 3100
	want := -math.Exp(-alpha*late) * math.Expm1(-alpha*(end-late)) / alpha
	for _, wave := range []string{"sin(t)", "(mod(t, 2) < 1)"} {
		for name, m := range map[string]method{"uniformization": byUniformization, "BDF": byBDF, "choice": byChoice} {
			s, _ := systemOf(t, fmt.Sprintf("time: continuous\nstates: [a, b]\ninitial: a\nrewards: {r: t > %d}\nmatrix: [[rest, '0.2 + 0.1*%s'], [0.3, rest]]", late, wave), false)
			s.Alpha = alpha
			got, bound := m.run(t, started(s, Tolerance{Step: 1e-7}, end), end).Integral(0, 0)
			assert.InDelta(t, want, got, bound, "%s by %s", wave, name)
		}
	}
}
