// Package problemtest poses small problems for the tests of the solvers.
package problemtest

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// Parse returns a problem on the model in a text, with no points yet. Its
// tolerance is 1e-6, and its absolute tolerances are 1e-14.
func Parse(t testing.TB, text string) *problem.Problem {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(text), model.Options{})
	require.NoError(t, err, text)
	p := problem.New(m.Chain())
	p.Tol, p.AbsTol, p.MaxMemory = 1e-6, slices.Repeat([]float64{1e-14}, len(p.Chain.Rewards)), 1<<30
	p.Work.Counter = new(work.Counter)
	return p
}

// Switch returns a problem on two states, off and on, that starts off and earns 1
// while it is on. Its rates or probabilities are formulas.
func Switch(t testing.TB, time chain.Time, eps float64, turnOn, turnOff string) *problem.Problem {
	t.Helper()
	return Parse(t, fmt.Sprintf("time: %s\neps: %g\nstates: [off, on]\ninitial: off\nrewards: {r: [0, 1]}\nmatrix: [[rest, %q], [%q, rest]]",
		time, eps, turnOn, turnOff))
}

// Until makes a problem ask for the sum up to the first visit to a target.
func Until(t testing.TB, p *problem.Problem, target string) *problem.Problem {
	t.Helper()
	var err error
	p.Target, err = p.Chain.States.Select(target)
	require.NoError(t, err)
	p.Horizons, p.TargetText = []float64{math.Inf(1)}, target
	return p
}
