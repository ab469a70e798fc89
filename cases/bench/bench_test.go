package main

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWrongAnswersFailARow(t *testing.T) {
	r, right := row{commands: []command{{label: "peer"}}, absolute: 1e-5}, []float64{100, 1}
	verify := func(answers ...float64) error { return r.verify([]outcome{{miss: r.miss(answers, right)}}) }
	require.NoError(t, verify(100+9e-5, 1-9e-6))
	require.EqualError(t, verify(100+2e-4, 1), "peer is off by 2 times what is allowed")
	assert.Error(t, verify(100, 1+2e-5))
	assert.Error(t, verify(math.NaN(), 1))
	assert.Error(t, verify(100))
}

func TestLinesGiveTheRatioToThePeer(t *testing.T) {
	r := row{name: "grid", commands: []command{{label: "ours"}, {label: "theirs"}}, exact: []float64{1}}
	assert.Equal(t,
		"| grid | ours | 4.0 ms | 7.0 ms | 2500 MB | 3e-9 | **300** |\n"+
			"|  | theirs | 1.2 s | 990 ms | 2.5 MB | 0.81 |  |\n",
		r.lines([]outcome{{timing{0.004, 0.007}, 2.5e9, 3e-9}, {timing{1.2, 0.99}, 2.5e6, 0.81}}))
}

func TestRowsAreChosenByName(t *testing.T) {
	chosen, err := choose(rows(), []string{"fast", "point"})
	require.NoError(t, err)
	assert.Equal(t, "fast, point", names(chosen))
	_, err = choose(rows(), []string{"pint"})
	assert.ErrorContains(t, err, `there is no row "pint"; the rows are point, curve`)
}
