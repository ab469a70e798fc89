package ode

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
)

var (
	models = flag.Int("models", 6, "models for each row of TestCalibration")
	only   = flag.String("rows", "", "the rows of TestCalibration whose names hold this text")
)

// A tally holds the ratios of estimate to true error.
type tally struct {
	t       *testing.T
	results int
	ratios  []float64
}

// add holds an error against its estimate. blur is the error of the reference.
func (c *tally) add(miss, estimate, blur float64, what ...any) {
	c.t.Helper()
	assert.LessOrEqual(c.t, math.Abs(miss), estimate+blur, "%+v", what)
	if c.results++; math.Abs(miss) > 10*blur {
		c.ratios = append(c.ratios, estimate/math.Abs(miss))
	}
}

// TestCalibration holds the errors of each method against closed forms and dense
// exponentials. With -v it prints the table of docs/direct.md.
func TestCalibration(t *testing.T) {
	const blur = 1e-13
	rows := []struct {
		name            string
		method          method
		stepped, likely bool
	}{
		{"uniformization, smooth", byUniformization, false, false},
		{"uniformization, stepped", byUniformization, true, false},
		{"likely states, smooth", byUniformization, false, true},
		{"likely states, stepped", byUniformization, true, true},
		{"Krylov, stepped", byKrylov, true, false},
		{"BDF, smooth", byBDF, false, false},
		{"BDF, stepped", byBDF, true, false},
	}
	var all []float64
	for _, row := range rows {
		if !strings.Contains(row.name, *only) {
			continue
		}
		c := tally{t: t}
		for seed := range uint64(*models) {
			random := rand.New(rand.NewPCG(1, seed))
			step := math.Pow(10, -4-5*random.Float64())
			tol := Tolerance{Step: step, Mass: step / 100, Likely: row.likely}
			q, end := randomQueue(random, row.stepped), 0.3+8*random.Float64()
			s, _ := systemOf(t, q.text(), true)
			it, n := started(s, tol, end), ramp(q.states())
			for _, at := range []float64{end / 30, end / 2, end} {
				r := row.method.run(t, it, at)
				mean, integral := q.mean(at)
				law, bound := r.Vector(0, 0)
				c.add(floats.Distance(law, q.law(at), 1), bound, 4*blur, row.name, q, at, tol, "law")
				for track := range 2 { // the answers are proportional to p
					value, bound := r.Dot(track, 0, n)
					c.add(value-mean, bound, blur*q.load, row.name, q, at, tol, "mean", track)
					value, bound = r.Integral(track, 0)
					c.add(value-integral, bound, blur*q.load*(at+1/q.service), row.name, q, at, tol, "integral", track)
				}
			}

			s.Backward = true
			r := row.method.run(t, started(s, tol, end), 0)
			_, integral := q.mean(end)
			for track := range 2 {
				value, bound := r.Dot(track, 0, s.Chain.Initial)
				c.add(value-integral, bound, blur*q.load*(end+1/q.service), row.name, q, end, tol, "backward", track)
			}

			if row.stepped {
				text, generator := randomRates(random, 3+random.IntN(60), 3*random.Float64())
				s, _ = systemOf(t, text, false)
				law, bound := row.method.run(t, started(s, tol, end), end).Vector(0, 0)
				c.add(floats.Distance(law, denseLaw(generator, end), 1), bound, 30*blur, row.name, text, end, tol)
			}
		}
		slices.Sort(c.ratios)
		if assert.NotEmpty(t, c.ratios, row.name) {
			t.Logf("| %s | %d | %.2g | %.3g |", row.name, c.results, c.ratios[0], c.ratios[len(c.ratios)/2])
		}
		all = append(all, c.ratios...)
	}
	slices.Sort(all)
	t.Logf("| all | | %.2g | %.3g |", all[0], all[len(all)/2])
	assert.True(t, all[len(all)/2] < 30 || *only != "", "the estimates are not sharp")
}
