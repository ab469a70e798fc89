package command

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseList(t *testing.T) {
	for text, want := range map[string][]float64{
		"36":            {36},
		"3, 1,2":        {3, 1, 2},
		"0:0.7:0.1":     {0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7},
		"0:1:0.3":       {0, 0.3, 0.6, 0.9},
		"0:1:1/3":       {0, 1.0 / 3, 2.0 / 3, 1},
		"2:-2:-2":       {2, 0, -2},
		"5:5:1":         {5},
		"1,10:30:10,6%": {1, 10, 20, 30, 0.06},
		"1e-999999999":  {0},

		"max(1, 2),2^3":   {2, 8},
		"24*7:24*9:2*12":  {168, 192, 216},
		"0:2*pi:2*pi/3":   {0, 2 * math.Pi / 3, 4 * math.Pi / 3, 2 * math.Pi},
		"0:3*0.3:0.1*3":   {0, 0.3, 0.6, 0.9},
		"(1 < 2 ? 3 : 4)": {3},
	} {
		got, err := parseList(text)
		require.NoError(t, err, text)
		if strings.ContainsAny(text, "*") {
			assert.InDeltaSlice(t, want, got, 1e-15, text)
			assert.Len(t, got, len(want), text)
		} else {
			assert.Equal(t, want, got, text)
		}
	}
}

func TestIsList(t *testing.T) {
	for text, want := range map[string]bool{"1,2": true, "1:3:1": true, "sqrt(2),sqrt(3)": true, "max(a, b)": false, "a ? b : c": false, "2*a": false} {
		assert.Equal(t, want, isList(text), text)
	}
}

func TestParseListRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"08:30":          "FROM:TO:STEP",
		"1:2:3:4":        "FROM:TO:STEP",
		"1:2:0":          "cannot be 0",
		"2:1:1":          "leads away",
		"0:1e300:1e-300": "limit is 100,000 points",
		"0:100000:1":     "limit",
		"1,,2":           "not a number",
		"2024-03-01":     "not a number",
		"1/3/2024":       "not a number",
		"2*t":            "not a number",
		"NaN":            "not a number",
		"inf":            "not a number",
		"1e999":          "not a number",
		"1/0":            "not a number",
		"1e300/1e-300":   "not a number",
	} {
		_, err := parseList(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestLongestRangeEndsOnItsEnd(t *testing.T) {
	got, err := parseList("0.001:100:0.001")
	require.NoError(t, err)
	require.Len(t, got, maxPoints)
	assert.Equal(t, []float64{29.999, 100}, []float64{got[29998], got[maxPoints-1]})
}

func TestParseBytes(t *testing.T) {
	for text, want := range map[string]int64{"8GB": 8e9, "8g": 8e9, "1.5 MB": 1.5e6, "512MiB": 512 << 20, "1TiB": 1 << 40} {
		got, err := parseBytes(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"8", "GB", "-1GB", "0GB", "8GG", "NaNGB", "1e30TB"} {
		_, err := parseBytes(text)
		assert.Error(t, err, text)
	}
}
