package model_test

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
)

// countingFS counts the files that are opened.
type countingFS struct {
	fs.FS
	opened map[string]int
}

func (c countingFS) Open(name string) (fs.File, error) {
	c.opened[name]++
	return c.FS.Open(name)
}

func dataFiles() countingFS {
	return countingFS{fstest.MapFS{
		"life.csv":   {Data: []byte("Year,Sex,Age,qx\n2020,F,0,0.1\n2020,F,1,0.2\n2021,F,0,0.3\n2021,F,1,0.4\n2021,M,0,0.5\n")},
		"select.csv": {Data: []byte("Age,l0,l1\n0,0.1,0.2\n2,0.3,0.6\n")},
		"p.csv":      {Data: []byte("0.5,0.5\n0,1\n")},
	}, map[string]int{}}
}

// firstRate returns the first entry of a model's pattern at a time.
func firstRate(t *testing.T, m *model.Model, theta float64) float64 {
	t.Helper()
	rates := make([]float64, len(m.Chain().Pattern.Col))
	require.NoError(t, m.Chain().RatesAt(rates, theta))
	return rates[0]
}

func mortality(table, call string) []byte {
	return []byte("time: discrete\nparameters: {year: 2020}\ninitial: alive\nstates: [alive, dead]\ntables: {q: {" + table + "}}\nmatrix: [[rest, " + call + "], [0, 1]]")
}

func TestTablesWithFiltersAndTwoArguments(t *testing.T) {
	for _, c := range []struct {
		table, call string
		want        [2]float64
	}{
		{"file: life.csv, where: {Year: year + 1, Sex: F}, x: Age, y: qx", "q(t)", [2]float64{0.3, 0.4}},
		{"file: life.csv, where: {Sex: F}, x: [Year, Age], y: qx", "q(year + t, t)", [2]float64{0.1, 0.4}},
		{"file: life.csv, where: {Sex: F}, x: [Year, Age], y: qx, interpolate: step", "q(year + t/2, t)", [2]float64{0.1, 0.2}},
		{"file: select.csv, x: Age, y: [l0, l1], interpolate: linear", "q(t, min(t, 1))", [2]float64{0.1, 0.4}},
	} {
		m, err := model.Parse("m", mortality(c.table, c.call), model.Options{Files: dataFiles()})
		require.NoError(t, err, c.table)
		assert.InDeltaSlice(t, c.want[:], []float64{firstRate(t, m, 0), firstRate(t, m, 1)}, 1e-15, c.table)
	}
}

func TestFaultsOfTablesWithTwoArguments(t *testing.T) {
	const keys = "file: life.csv, where: {Sex: F}, x: [Year, Age], y: qx"
	for want, text := range map[string][]byte{
		"takes two arguments":           mortality(keys, "q(t)"),
		"takes one argument":            mortality("file: select.csv, x: Age, y: l0", "q(t, 0)"),
		"or has interpolate: step":      mortality(keys+", interpolate: linear", "0"),
		"has no period":                 mortality(keys+", period: 2", "0"),
		"one column or two, not 3":      mortality("file: life.csv, x: [Year, Sex, Age], y: qx", "0"),
		"at most two arguments":         mortality("file: life.csv, x: [Year, Age], y: [qx]", "0"),
		"where goes with file":          mortality("x: [0], y: [1], where: {a: 1}", "0"),
		"the table needs x and y":       mortality("file: life.csv, where: {Sex: F}", "0"),
		"a table cannot depend on time": mortality("file: life.csv, where: {Year: t}, x: Age, y: qx", "0"),
	} {
		_, err := model.Parse("m", text, model.Options{Files: dataFiles()})
		assert.ErrorContains(t, err, want)
	}
}

func TestAFamilyReadsEachFileOnce(t *testing.T) {
	files := dataFiles()
	text := "time: discrete\nparameters: {year: 2020}\ninitial: stationary\nsnapshots: p.csv\n" +
		"tables: {q: {file: life.csv, where: {Year: year, Sex: F}, x: Age, y: qx}}\nrewards: {r: q(0)}"
	family, err := model.ParseFamily("m", []byte(text), model.Options{Files: files})
	require.NoError(t, err)
	for year, want := range map[string]float64{"2020": 0.1, "2021": 0.3} {
		m, err := family.Build(t.Context(), map[string]string{"year": year})
		require.NoError(t, err)
		assert.Equal(t, want, m.Chain().Rewards[0].Running.Const[0])
	}
	assert.Equal(t, map[string]int{"life.csv": 1, "p.csv": 1}, files.opened)
}

func TestValidYAMLIsReadAsItStands(t *testing.T) {
	const head = "time: discrete\ninitial: ward\n"
	for name, text := range map[string]string{
		"ICU:vent": head + "states:\n- ICU:vent\n- ward\nmatrix: [[1, 0], [0, 1]]\nrewards: {r: {ICU:vent: 1}}",
		"% lost":   head + "states:\n- '% lost'\n- ward\nmatrix: [[1, 0], [0, 1]]",
		"a? b":     head + "states:\n- a? b\n- ward\nmatrix: [[1, 0], [0, 1]]\nrewards:\n  r:\n    a? b: 1",
		"a(1":      head + "states: [a(1, b), ward]\ntransitions: [{from: ward, to: b), prob: 0.5}, {prob: rest}]",
	} {
		m, err := model.Parse("m", []byte(text), model.Options{})
		require.NoError(t, err, name)
		assert.Equal(t, name, m.Chain().States.Name(0))
	}
	_, err := model.Parse("m", []byte(head+"states:\n- ICU:vent\n- ward\nmatrix: [[1, 0], [0, 1]]\nnormalize: maybe"), model.Options{})
	assert.Regexp(t, "^m:7: normalize[^\n]*$", err)
}

func TestNormalizeNamesTheRowsThatAreOff(t *testing.T) {
	for text, want := range map[string]string{
		"discrete [[0.33, 0.33, 0.33], [0.16, 0.16, 0.66], [0, 0, 1]]": "",
		"discrete [[90.1, 7.9, 2.1], [3, 90, 6], [0, 0, 1]]":           "",
		"discrete [[9, 2, 1], [3, 3, 6], [0, 0, 12]]":                  "",
		"discrete [[90, 8, 2], [3, 0, 7], [0, 0, 100]]":                "the row of b sums to 10 and not 100",
		"discrete [[90, 7, 0], [0, 0, 7], [0, 0, 100]]":                "the row of a sums to 97 and not 100, which is more than rounding explains, and is rescaled to 1; so too for b (7)",
		"discrete [[0.9, 0.08, 0], [0, 0.5, 0.5], [0, 0, 1]]":          "the row of a sums to 0.98 and not 1",
		"discrete [[90, 30, 0], [8, 60, 0], [2, 10, 100]]":             "looks transposed",
		"continuous [[-0.33, 0.17, 0.17], [1, 0, 2], [1, 2, 3]]":       "",
		"continuous [[-1, 3, 0], [1, -5, 0], [0, 2, 0]]":               "looks transposed",
		"continuous [[-3, 1, 0], [1, -1, 0], [0, 0, 0]]":               "the row of a sums to -2 and not 0",
	} {
		time, matrix, _ := strings.Cut(text, " ")
		m, err := model.Parse("m", []byte("normalize: true\ninitial: a\nstates: [a, b, c]\ntime: "+time+"\nmatrix: "+matrix), model.Options{})
		require.NoError(t, err, text)
		if want == "" {
			assert.Empty(t, m.Warnings(), text)
		} else {
			assert.Contains(t, strings.Join(m.Warnings(), "\n"), want, text)
		}
	}
}

func TestAPercentSignBeforeASignedNumber(t *testing.T) {
	reward := func(formula string) (*model.Model, error) {
		return model.Parse("m", []byte("time: discrete\nmatrix: [[1]]\nrewards: {r: "+formula+"}"), model.Options{})
	}
	for formula, want := range map[string]float64{"7% - 3": -2.93, "7 % - 3": -2.93, "7%-3": -2.93, "7 % (-3)": -2, "(7) % -3": -2} {
		m, err := reward(formula)
		require.NoError(t, err, formula)
		assert.InDelta(t, want, m.Chain().Rewards[0].Running.Const[0], 1e-15, formula)
	}
	_, err := reward("7 % -3")
	assert.ErrorContains(t, err, "write mod(7, -…), or 7% with no space")
}
