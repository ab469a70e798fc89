package table

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

const lives = `Life table
Year,Sex,Age,qx,ex
2019,Male,0,1,70.1
2019,Male,5,2,66.2
2019,Male,Total,3,
2019,Female,0,3,75.3
2019,female,5,4,71.4
2021,Male,0,5,70.5
2021,Male,1,6,69.6
2021,Male,5+,7,66.7
2021,Female,0,.,.
Source: made up
`

func texts(values ...string) (list []spec.Text) {
	for _, v := range values {
		list = append(list, text(v))
	}
	return list
}

// where returns the table of qx by age, filtered by pairs of a column and a value.
func where(pairs ...string) spec.Table {
	s := columns("Age", "qx")
	for i := 0; i < len(pairs); i += 2 {
		s.Where = append(s.Where, spec.Pair{Name: text(pairs[i]), Value: text(pairs[i+1])})
	}
	return s
}

func TestWhereKeepsRows(t *testing.T) {
	for want, s := range map[[2]float64]spec.Table{
		{1, 2}: where("Year", "2019", "Sex", "Male"),
		{3, 4}: where("sex", "Female", "year", "2019.0"),
		{5, 7}: where("1", "2021", "2", "male"),
	} {
		table, err := load(s, lives)
		require.NoError(t, err)
		assert.Equal(t, want, [2]float64{value(t, table, 0), value(t, table, 5)})
	}
}

func TestWhereFollowsTheParameters(t *testing.T) {
	f, err := read(where("Year", "year", "Sex", "Male"), lives)
	require.NoError(t, err)
	in := func(year float64) *graph.Symbol {
		symbol, err := f.Symbol("q", func(spec.Text) (float64, error) { return year, nil })
		require.NoError(t, err)
		return symbol
	}
	for _, c := range [][2]float64{{2019, 1}, {2021, 5}, {2019, 1}} {
		assert.Equal(t, c[1], value(t, in(c[0]).Table.(*Table), 0))
	}
	first := in(2021)
	assert.Same(t, first, in(2021))
}

func TestWhereThatCannotBeMet(t *testing.T) {
	for want, s := range map[string]spec.Table{
		`no row with "Year" = 2020; the column has 2019, 2021`:               where("Year", "2020"),
		`"Sex" = "Femal"; the column has Male, Female, female; did you mean`: where("Year", "2019", "Sex", "Femal"),
		`f.csv:2 has no column "Gender"`:                                     where("Gender", "Male"),
		`f.csv:11: column "qx": "." is not a number`:                         where("Year", "2021", "Sex", "Female"),
		`f.csv:5: column "Age": "Total" is not a number`:                     where("Sex", "Male"),
	} {
		_, err := load(s, lives)
		assert.ErrorContains(t, err, want)
	}
}

func TestCellsThatWhereCannotJudge(t *testing.T) {
	const header = "Sex,Age,qx\nM,0,1\n"
	for rows, want := range map[string]string{",1,2\nF,0,3\n": "the cell is empty", "F,0,3\n#REF!,1,2\n": "error value", "F, M,1,2\n": "has 4 cells"} {
		_, err := load(where("Sex", "M"), header+rows)
		require.ErrorContains(t, err, want)
	}
	_, err := load(where("Sex", "M"), header+",0,2\nF,0,3\n,1,4\n") // both sexes together, and the other's rows
	assert.NoError(t, err)
}

func TestRepeatsNameTheColumnsThatDiffer(t *testing.T) {
	_, err := load(where(), "Year,Sex,Age,qx,ex\n2019,M,0,1,70\n2019,F,0,2,71\n2020,M,0,3,72\n2020,F,0,4,73\n")
	assert.ErrorContains(t, err, `f.csv:3: x = 0 has the value 2 here and 1 on line 2; the rows with this x differ in "Year", "Sex", so choose among them, as in where: {Year: 2019, Sex: M}`)
}

// call returns a table of two arguments as a function.
func call(t *testing.T, s spec.Table, saved string) func(x, y float64) (float64, error) {
	t.Helper()
	f, err := read(s, saved)
	require.NoError(t, err)
	symbol, err := f.Symbol("f", noFormulas)
	require.NoError(t, err)
	var b graph.Builder
	n := symbol.Pair(&b, graph.NewVar("x", 0), graph.NewVar("y", 1))
	return func(x, y float64) (float64, error) {
		b.Vars[0], b.Vars[1] = x, y
		if v := b.Eval(n); !math.IsNaN(v) {
			return v, nil
		}
		return 0, b.Diagnose(n, "")
	}
}

type reading struct {
	x, y, want float64
	fault      string
}

func checkReadings(t *testing.T, f func(x, y float64) (float64, error), readings []reading) {
	t.Helper()
	for _, r := range readings {
		if got, err := f(r.x, r.y); r.fault != "" {
			assert.ErrorContains(t, err, r.fault, r)
		} else if assert.NoError(t, err, r) {
			assert.InDelta(t, r.want, got, 1e-14, r)
		}
	}
}

func TestTwoKeys(t *testing.T) {
	const saved = "Year,Age,qx\n2021,0,5\n2021,1,6\n2021,5,7\n2019,5,2\n2019,0,1\n2022,1,8\nTotal,12,29\n"
	s := where()
	s.XColumns = texts("Year", "Age")
	checkReadings(t, call(t, s, saved), []reading{
		{x: 2019, y: 0, want: 1}, {x: 2020.5, y: 4.9, want: 1}, {x: 2020, y: 5, want: 2}, {x: 2021, y: 4.9, want: 6}, {x: 2022, y: 1, want: 8},
		{x: 2018, y: 0, fault: `the table f (column "Year") is read at 2018, outside its range 2019 to 2022`},
		{x: 2022, y: 0, fault: "no row for Year = 2022 and Age = 0"},
	})
	s.Hold = true
	checkReadings(t, call(t, s, saved), []reading{{x: 1900, y: 90, want: 2}, {x: 2050, y: 0, want: 8}, {x: 2050, y: 90, want: 8}})
	s.Hold, s.Interpolate = false, spec.Exact
	checkReadings(t, call(t, s, saved), []reading{
		{x: 2021, y: 1, want: 6}, {x: 2020, y: 0, fault: "no row for 2020"}, {x: 2019, y: 1, fault: "no row for Year = 2019 and Age = 1"},
	})
	s.XColumns = texts("Sex", "Age")
	_, err := read(s, lives)
	assert.ErrorContains(t, err, `"Male" is text, and a key is a number; choose the rows by text with where`)
}

func TestSeveralColumnsOfValues(t *testing.T) {
	s := where()
	s.YColumns, s.ByColumn, s.Interpolate = texts("l0", "l1", "l2"), true, spec.Linear
	checkReadings(t, call(t, s, "Age,l2,l1,l0\n0,,2,1\n2,6,4,3\n4,8,5,\n"), []reading{
		{x: 1, y: 0, want: 2}, {x: 3, y: 1, want: 4.5}, {x: 3, y: 2, want: 7},
		{x: 3, y: 0, fault: `the table f (column "l0") is read at 3, outside its range 0 to 2`},
		{x: 2, y: 3, fault: "counts its columns from 0 to 2"}, {x: 2, y: 0.5, fault: "counts its columns"},
	})
	s.YColumns = texts("l0")
	checkReadings(t, call(t, s, "Age,l0\n0,1\n"), []reading{{x: 0, y: 0, want: 1}, {x: 0, y: 1, fault: "counts its columns"}})
}
