package cases_test

import (
	"context"
	"fmt"
	"io/fs"
	"log"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/cases"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
)

func ExampleLoad() {
	hip, err := cases.Load("hip", model.Options{})
	if err != nil {
		log.Fatal(err)
	}
	results, err := numeric.Solve(context.Background(), hip, numeric.Discounted{Alpha: math.Log(1.06), Horizon: 61}, numeric.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.2f\n", results[0].Reward, results[0].Value)
	// Output: cost: 512.43
}

func load(t *testing.T, name string, set map[string]string) *model.Model {
	t.Helper()
	m, err := cases.Load(name, model.Options{Set: set})
	require.NoError(t, err)
	return m
}

// answers returns the value of each reward, and requires that it can be trusted.
func answers(t *testing.T, m *model.Model, measure numeric.Measure, options numeric.Options) map[string]float64 {
	t.Helper()
	results, err := numeric.Solve(t.Context(), m, measure, options)
	require.NoError(t, err)
	values := map[string]float64{}
	for _, r := range results {
		require.True(t, r.Reliable && !r.Missed, "%s: %v", r.Reward, r.Warnings)
		values[r.Reward] = r.Value
	}
	return values
}

func TestEveryModelAnswers(t *testing.T) {
	small := map[string]map[string]string{"wards": {"beds": "12"}}
	require.NotEmpty(t, cases.Names())
	for _, name := range cases.Names() {
		t.Run(name, func(t *testing.T) {
			m := load(t, name, small[name])
			assert.Empty(t, m.Warnings())
			assert.Equal(t, m.Description(), cases.Description(name))
			assert.NotEmpty(t, m.Description())

			at := numeric.Transient{At: []float64{10}}
			direct := answers(t, m, at, numeric.Options{Method: numeric.Direct})
			require.NotEmpty(t, direct)
			for reward, value := range answers(t, m, at, numeric.Options{}) {
				assert.InDelta(t, direct[reward], value, 2e-6*math.Abs(value)+1e-10, reward)
			}
		})
	}
}

func TestACopyWithItsFilesLoads(t *testing.T) {
	dir := t.TempDir()
	require.Equal(t, []string{"hourly-calls.csv"}, cases.Files("hourly"))
	for _, name := range append(cases.Files("hourly"), "hourly") {
		text, err := cases.Source(name)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), text, 0o600))
	}
	_, err := model.Load(filepath.Join(dir, "hourly"), model.Options{})
	require.NoError(t, err)
}

func TestUnknownNames(t *testing.T) {
	_, err := cases.Load("hourly-calls.csv", model.Options{})
	require.ErrorIs(t, err, fs.ErrNotExist)
	_, err = cases.Source("../cases.go")
	require.ErrorIs(t, err, fs.ErrNotExist)
	require.ErrorContains(t, err, "callcentre")
	assert.Empty(t, cases.Description("none"))
}

// The counts and their Fourier fit both keep the calls of a day.
func TestHourlyFit(t *testing.T) {
	total := func(set map[string]string, formula string) float64 {
		m, err := load(t, "hourly", set).WithRewards(formula)
		require.NoError(t, err)
		return answers(t, m, numeric.Cumulative{Horizon: 24}, numeric.Options{})[formula]
	}
	const calls = 4463
	assert.InEpsilon(t, calls, total(map[string]string{"servers": "1"}, "arrivals"), 1e-6)
	assert.InEpsilon(t, calls, total(map[string]string{"servers": "1", "smooth": "1"}, "arrivals"), 1e-6)
}

// With constant rates, the mean time to lose three units with one crew is
// (μ² + 4λμ + 11λ²) / 6λ³.
func TestReliabilityWithoutSeasons(t *testing.T) {
	for name, rates := range map[string][2]float64{"reliability": {1e-3, 1.0 / 24}, "triple": {1e-7, 1}} {
		lambda, mu := rates[0], rates[1]
		got := answers(t, load(t, name, nil), numeric.Hitting{Target: "failed == 3"}, numeric.Options{Eps: []float64{0}})
		assert.InEpsilon(t, (mu*mu+4*lambda*mu+11*lambda*lambda)/(6*lambda*lambda*lambda), got["up"], 1e-9, name)
	}
}

// With constant rates this is the telegraph model, whose Fano factor is known.
func TestGeneWithoutItsRhythm(t *testing.T) {
	const on, off, transcription, decay = 0.5, 2, 60, 0.3
	got := answers(t, load(t, "gene", nil), numeric.Transient{At: []float64{200}}, numeric.Options{Eps: []float64{0}})
	assert.InEpsilon(t, transcription/decay*on/(on+off), got["mean"], 1e-6)
	assert.InEpsilon(t, 1+transcription*off/((on+off)*(on+off+decay)), got["fano"], 1e-6)
}
