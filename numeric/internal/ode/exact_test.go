package ode

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// This file has the models whose answers are known without an integrator.

// systemOf returns the forward system of a model, with its running rewards as
// integrands, and the derivative in the parameter p if it has one.
func systemOf(t testing.TB, text string, tangent bool) (System, *work.Counter) {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(text), model.Options{})
	require.NoError(t, err, text)
	if tangent {
		m, err = m.WithRespectTo("p")
		require.NoError(t, err)
	}
	c, counter := m.Chain(), new(work.Counter)
	p := problem.New(c)
	s := System{Chain: c, Meter: work.Account{Counter: counter}.Meter(), Plan: func() (*factor.Plan, error) { return p.Plan(t.Context()) }}
	curves := []*chain.Curve{&c.Rates}
	for k := range c.Rewards {
		curves = append(curves, &c.Rewards[k].Running)
		if s.Integrands[0] = append(s.Integrands[0], CurveOf(&c.Rewards[k].Running)); tangent {
			s.Integrands[1] = append(s.Integrands[1], CurveOf(&c.Tangent.Rewards[k].Running))
		}
	}
	s.Timeline = p.Timeline(curves...)
	return s, counter
}

// started returns an integrator at time 0, and forward in the initial law.
func started(s System, tol Tolerance, end float64) *Integrator {
	it := New(s)
	it.Tol = tol
	x := it.NewState()
	if s.Backward {
		it.Start(x, end, 0)
		return it
	}
	copy(x.Vector(0, 0), s.Chain.Initial)
	it.Start(x, 0, end)
	return it
}

// A method takes one step, with no choice.
type method func(ctx context.Context, it *Integrator, to float64) error

func byChoice(ctx context.Context, it *Integrator, to float64) error { return it.Step(ctx, to) }

func byUniformization(ctx context.Context, it *Integrator, to float64) error {
	it.enter()
	return it.stepExplicit(ctx, to)
}

func byKrylov(ctx context.Context, it *Integrator, to float64) error {
	it.enter()
	if err := it.priceSolves(); err != nil {
		return err
	}
	if err := it.evaluate(it.constantTheta()); err != nil {
		return err
	}
	limit := it.nearer(to)
	for h := it.Ahead(limit); h > 1e-9*it.Ahead(limit); h /= 3 {
		if done, err := it.krylov.try(ctx, h, limit); done || err != nil {
			return err
		}
	}
	return fmt.Errorf("no step at time %g", it.Clock())
}

func byBDF(ctx context.Context, it *Integrator, _ float64) error {
	if it.enter() {
		it.bdf.stop()
		if err := it.priceSolves(); err != nil {
			return err
		}
		it.choice.speed = 1e6
		if err := it.bdf.start(); err != nil {
			return err
		}
	}
	return it.bdf.advanceOnce(ctx)
}

func (m method) run(t testing.TB, it *Integrator, to float64) Reading {
	t.Helper()
	for it.Ahead(to) > 0 {
		require.NoError(t, m(t.Context(), it, to))
	}
	return it.Read(to)
}

// A queue has infinitely many servers and starts empty, so its law is Poisson,
// with m' = arrivals - service × m. The arrivals are p × load × service times
// 1 + swing × sin(frequency × t) or, if stepped, times 1 ± swing by half periods.
type queue struct {
	load, service, swing, frequency float64
	stepped                         bool
}

func randomQueue(random *rand.Rand, stepped bool) queue {
	between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, random.Float64()) }
	return queue{between(0.3, 40), between(0.2, 20), between(0.1, 0.9), between(0.3, 3), stepped}
}

func (q queue) states() int { return int(2*q.load + 12*math.Sqrt(2*q.load) + 25) }

func (q queue) text() string {
	shape := fmt.Sprintf("sin(%v*t)", q.frequency)
	if q.stepped {
		shape = fmt.Sprintf("if(mod(t, %v) < %v, 1, -1)", 2*q.half(), q.half())
	}
	return fmt.Sprintf(`time: continuous
parameters: {p: 1}
states: {n: 0..%d}
transitions:
  - {when: n < %[1]d, to: n + 1, rate: "p*%v*(1 + %v*%s)"}
  - {when: n > 0, to: n - 1, rate: %v*n}
rewards: {busy: n}
initial: 0
`, q.states()-1, q.load*q.service, q.swing, shape, q.service)
}

func (q queue) half() float64 { return math.Pi / q.frequency }

// mean returns m and its integral from 0.
func (q queue) mean(t float64) (m, integral float64) {
	var arrived float64
	if q.stepped {
		for k := 0.0; k*q.half() < t; k++ {
			h, level := min(q.half(), t-k*q.half()), q.load*(1+q.swing*math.Cos(k*math.Pi))
			m, arrived = m-(level-m)*math.Expm1(-q.service*h), arrived+level*h
		}
		return m, arrived - m/q.service
	}
	s, w := q.service, q.frequency
	settled := func(t float64) float64 {
		return q.load * (1 + q.swing*s*(s*math.Sin(w*t)-w*math.Cos(w*t))/(s*s+w*w))
	}
	m = settled(t) - settled(0)*math.Exp(-s*t)
	return m, q.load*(t+q.swing*(1-math.Cos(w*t))/w) - m/s
}

func (q queue) law(t float64) []float64 {
	m, _ := q.mean(t)
	law := make([]float64, q.states())
	for n := range law {
		law[n] = distuv.Poisson{Lambda: m}.Prob(float64(n))
	}
	return law
}

func ramp(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(i)
	}
	return x
}

// randomRates returns a model with constant rates over some decades, on a ring
// with shortcuts, and its generator.
func randomRates(random *rand.Rand, n int, decades float64) (string, *mat.Dense) {
	text, q := fmt.Sprintf("time: continuous\nstates: {n: 0..%d}\nrewards: {r: n}\ninitial: 0\ntransitions:\n", n-1), mat.NewDense(n, n, nil)
	for i := range n {
		for k, j := range []int{(i + 1) % n, random.IntN(n)} {
			if rate := math.Pow(10, decades*random.Float64()); j != i && (k == 0 || random.IntN(3) == 0) {
				text += fmt.Sprintf("  - {when: n == %d, to: %d, rate: %v}\n", i, j, rate)
				q.Set(i, j, q.At(i, j)+rate)
				q.Set(i, i, q.At(i, i)-rate)
			}
		}
	}
	return text, q
}

// denseLaw returns the first row of exp(tQ).
func denseLaw(q *mat.Dense, t float64) []float64 {
	var scaled, exp mat.Dense
	scaled.Scale(t, q)
	exp.Exp(&scaled)
	return exp.RawRowView(0)
}
