package snapshot

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

// orderOf orders names that are given in the order of time.
func orderOf(names string) (o ordering, want []string) {
	for name := range strings.FieldsSeq(names) {
		want = append(want, name+".csv")
	}
	return order(slices.Sorted(slices.Values(want))), want
}

func TestNamesThatSettleTheirOrder(t *testing.T) {
	for _, names := range []string{
		"p1 p2 p10", "a b c", "p p2", "p1 p1.1 p1.2", "v1.8 v1.9 v1.10 v1.11", "2024.9 2024.11", "1.2.9 1.2.10 1.3.1", "s1-1 s1-2 s2-1",
		"p10_01 p10_02 p10_04", "1_oct 2_nov 3_dec 4_jan", "01_oct 02_nov 03_dec 04_jan", "1_base 2_after", "001950 002000 002050",
		"Dec2023 Jan2024 Feb2024", "ratesAugust2024 ratesSept2024 ratesOctober2024", "2023/nov 2023/dec 2024/jan", "2024-Jan 2024-Feb",
		"2023/Dec2023 2024/Jan2024 2024/Feb2024", "run_2024-05-01/Jan2024 run_2024-05-01/Feb2024", "Nov23 Dec23 Jan24", "Jan30 Jan31 Feb1",
		"Q3_2023 Q4_2023 Q1_2024", "4Q2023 1Q2024", "H2-2023 H1-2024", "Q4_FY23 Q1_FY24 Q2_FY24", "2023q4 2024q1", "w52_2023 w1_2024 w2_2024",
		"12-2023 01-2024", "9-2023 12-2023 3-2024", "122023 012024", "11-23 12-23 01-24", "23-11 23-12 24-01", "2023_4 2024_1",
		"31.01.2024 01.02.2024", "02.01.2024 01.02.2024", "01-31-2024 02-01-2024", "12-31-2023 01-01-2024", "31122023 01012024",
		"01-11-2023 01-12-2023 01-01-2024", "30.01.24 31.01.24 01.02.24", "24-01-30 24-01-31 24-02-01", "31Dec2023 1stJan2024",
		"2024-03-01_0800 2024-03-01_1600 2024-03-02_0000", "01.12.2023-31.12.2023 01.01.2024-31.01.2024",
		"t0 t0.25 t0.5 t0.75 t1", "t0.05 t0.1", "t0p25 t0p5", "t0,25 t0,5", "1.25 1.5 1.75", "2024.25 2024.5 2024.75", "t0.50 t0.75 t1.00",
	} {
		o, want := orderOf(names)
		assert.Equal(t, want, o.files())
		assert.False(t, o.unsure, names)
	}
}

func TestNamesThatLeaveTheirOrderOpen(t *testing.T) {
	for _, names := range []string{
		"before after", "Mai2024 Juni2024 Juli2024", "initial p1 p2", "0 base", "II IV IX", "02-01-2024 01-02-2024", "Dec23 Jan24", "Dec30 Dec31 Jan01",
		"12-30 12-31 01-01", "1.25 1.5", "t-2 t-1 t0", "11am 1pm", "1e-3 1e-2", "400_2023 1_2024",
	} {
		o, _ := orderOf(names)
		assert.True(t, o.unsure, names)
	}
}

func TestAnOpenOrderIsShown(t *testing.T) {
	one := &fstest.MapFile{Data: []byte("1\n")}
	set, err := Load(pattern("*.csv"), source.Dir{FS: fstest.MapFS{"low.csv": one, "high.csv": one}}, Want{})
	require.NoError(t, err)
	require.Len(t, set.Warnings, 1)
	assert.Contains(t, set.Warnings[0], "order, which is taken to be high.csv, low.csv")
}

func FuzzOrder(f *testing.F) {
	f.Add("Q4_2023 t0.25 31.01.2024 Jan24")
	f.Add("t0 t0.25 t0p5")
	f.Fuzz(func(t *testing.T, names string) {
		if len(strings.Fields(names)) > 0 {
			o, want := orderOf(names)
			assert.ElementsMatch(t, want, o.files())
			assert.Less(t, o.gap(), len(want))
			calendarNames(want)
		}
	})
}
