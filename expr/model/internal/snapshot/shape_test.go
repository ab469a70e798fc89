package snapshot

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBlanksBetweenSpacesKeepTheirColumns(t *testing.T) {
	for _, text := range []string{
		"     a    b    c\na  0.5  0.3  0.2\nb       0.8  0.2\nc              1\n",
		"State A B C\nA    0.5  0.3  0.2\nB         0.8  0.2\nC              1\nSource: made up\n",
		"0.5 0.3 0.2\n    0.8 0.2\n        1\n",
		"é  0.5  0.3  0.2\nb\t0.8  0.2\nc\t     1\n",
	} {
		set, err := load("txt", text, Want{})
		require.NoError(t, err, text)
		assert.Equal(t, []float64{0.5, 0.3, 0.2, 0, 0.8, 0.2, 0, 0, 1}, dense(set, 0), text)
		assert.Empty(t, set.Warnings, text)
	}
	for _, text := range []string{"   a  b  c\na     1  2\nb  3     4\nc  5  6\n", "   1  2\n3     4\n5  6\n"} {
		set, err := load("txt", text, Want{Continuous: true})
		require.NoError(t, err, text)
		assert.Equal(t, []float64{0, 1, 2, 3, 0, 4, 5, 6, 0}, dense(set, 0), text)
	}
}

func TestShortRowsThatDoNotLineUp(t *testing.T) {
	set, err := load("txt", "a 0.5 0.3 0.2\nsecond 0.8 0.2\nc 0 0 1\n", Want{})
	require.NoError(t, err)
	require.Len(t, set.Warnings, 1)
	assert.Contains(t, set.Warnings[0], "p.txt:2: the row has fewer than 3 entries")

	_, err = load("txt", "a 0.5 0.3 0.2\nb      0.85 0.15\nc 0 0 1\n", Want{})
	assert.ErrorContains(t, err, "p.txt:2: the row has blank cells")
}

func TestAFirstColumnOfEntriesIsNoColumnOfLabels(t *testing.T) {
	for text, continuous := range map[string]bool{
		"0,0.1,0.2,0.3\n0.4,0,0.5,0.6\n0.7,0.8,0,0.9\n": true,
		"0,1,2,3\n1,0,2,2\n2,1,0,4\n":                   true,
		"90,8,1,1\n5,85,7,3\n1,9,70,20\n":               false,
		"0,0.5,0.5,0\n0.1,0.2,0.3,0.4\n1,0,0,0\n":       false,
	} {
		_, err := load("csv", text, Want{Continuous: continuous})
		assert.ErrorContains(t, err, "is 3 by 4", text)
	}
	for text, continuous := range map[string]bool{"10,0,2\n20,3,0\n": true, "0.5,0.9,0.1\n1.5,0.2,0.8\n": false, "1,70,5\n2,12,30\n": false} {
		set, err := load("csv", text, Want{Continuous: continuous})
		require.NoError(t, err, text)
		assert.Equal(t, 2, set.Len, text)
	}
}

func TestStatesWithAColumnAndNoRowAbsorb(t *testing.T) {
	for _, text := range []string{
		"Rating,A,D,B,NR\nA,90,1,5,4\nB,3,4,85,8\n",
		"\"A\" \"D\" \"B\" \"NR\"\n\"A\" 90 1 5 4\n\"B\" 3 4 85 8\n",
		"from,1,2,3,4,Total\n1,90,1,5,4,100\n3,3,4,85,8,100\n",
	} {
		set, err := load("csv", text, Want{})
		require.NoError(t, err, text)
		assert.Equal(t, []float64{90, 1, 5, 4, 0, 1, 0, 0, 3, 4, 85, 8, 0, 0, 0, 1}, dense(set, 0), text)
		require.Len(t, set.Warnings, 1, text)
		assert.Contains(t, set.Warnings[0], "taken to be absorbing")
	}
	set, err := load("csv", ",a,b\na,-2,2\n", rates)
	require.NoError(t, err)
	assert.Equal(t, []float64{-2, 2, 0, 0}, dense(set, 0))
}

func TestLevelsAsLabels(t *testing.T) {
	for _, text := range []string{",0.5,1.5\n0.5,0,2\n1.5,3,0\n", "     0.5  1.5\n0.5    0    2\n1.5    3    0\n", "first second\n0 2\n3 0\n"} {
		set, err := load("csv", text, Want{Continuous: true})
		require.NoError(t, err, text)
		assert.Equal(t, []float64{0, 2, 3, 0}, dense(set, 0), text)
		assert.NotContains(t, set.Names, "", text)
	}
}

func TestSymmetricRatesAreNoLabels(t *testing.T) {
	set, err := load("csv", "-,1\n1,-\n", Want{Continuous: true})
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 1, 1, 0}, dense(set, 0))

	set, err = load("csv", "-,5,2\n5,-,3\n2,3,-\n", Want{Continuous: true})
	require.NoError(t, err)
	assert.Regexp(t, "could be symmetric rates", set.Warnings)
}
