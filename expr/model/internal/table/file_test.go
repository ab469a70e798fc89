package table

import (
	"errors"
	"math"
	"os"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

func text(value string) spec.Text {
	return spec.Text{Pos: source.Pos{File: "m", Line: 1}, Value: value}
}

func columns(x, y string) spec.Table {
	s := spec.Table{Name: text("f"), File: text("f.csv"), Interpolate: spec.Step}
	if x != "" {
		s.XColumns, s.YColumns = []spec.Text{text(x)}, []spec.Text{text(y)}
	}
	return s
}

func noFormulas(spec.Text) (float64, error) { return 0, errors.New("no formulas here") }

func read(s spec.Table, saved string) (*File, error) {
	return Read(s, source.Dir{FS: fstest.MapFS{"f.csv": {Data: []byte(saved)}}})
}

func load(s spec.Table, saved string) (*Table, error) {
	if !s.File.Given() {
		return Inline(s, noFormulas)
	}
	f, err := read(s, saved)
	if err != nil {
		return nil, err
	}
	symbol, err := f.Symbol("f", noFormulas)
	if err != nil {
		return nil, err
	}
	return symbol.Table.(*Table), nil
}

// requireCalls checks for the rows (8, 0.07), (8.5, 1234.5) and (10, 3).
func requireCalls(t *testing.T, table *Table, err error) {
	t.Helper()
	require.NoError(t, err)
	assert.Equal(t, []float64{8, 8.5, 10}, table.pieces.knots)
	assert.Equal(t, []cubic{{0.07}, {1234.5}, {3}}, table.pieces.cubics)
}

var savedCalls = map[string]string{
	"clean":                "hour,calls\n8,0.07\n8.5,1234.5\n10,3\n",
	"tabs":                 "hour\tcalls\n8\t0.07\n8.5\t1234.5\n10\t3",
	"tabs, decimal comma":  "hour\tcalls\n8\t0,07\n8,5\t1234,5\n10\t3",
	"semicolons":           "hour;calls\r\n8;0,07\r\n8,5;1.234,5\r\n10;3\r\n",
	"semicolons, points":   "hour;calls\n8;0.07\n8.5;1234.5\n10;3\n",
	"declared delimiter":   "sep=|\nhour|calls\n8|0.07\n8.5|1234.5\n10|3\n",
	"aligned":              " hour   calls\n  8     0.07\n  8.5 1234.5\n 10     3\n",
	"quoted":               "\"hour\",\"calls\"\n\"8\",\"0,07\"\n\"8,5\",\"1234,5\"\n\"10\",\"3\"\n",
	"grouped":              "hour,calls\n8,0.07\n8.5,\"1,234.50\"\n10,3\n",
	"percentages":          "hour,calls\n8,7%\n8.5,123450 %\n10,300%\n",
	"times":                "hour,calls\n08:00,0.07\n8:30 AM,1234.5\n10:00:00,3\n",
	"bands":                "hour,calls\n08:00–08:30,0.07\n8.5-10,1234.5\n10+,3\n",
	"title":                "\"Calls\" by hour; week 3, 2024\nYear,2024\n\nhour,calls\n(h),per hour\n8,0.07\n,\n8.5,1234.5\n\n10,3\nTotal,1237.57\nSource: made up\n",
	"comments":             "# hour,calls\n8,0.07\n# 9,1\n8.5,1234.5\n10,3\n",
	"other columns":        ", CALLS ,note,Hour,\n0,3,\"a, b\",10,\n1,0.07,c;d,8,\n2,1234.5,,8.5,\n",
	"joined files":         "hour,calls\n8,0.07\n8.5,1234.5\n\ufeffhour,calls\n8.5,1234.5\n10,3\n",
	"R's write.table":      "\"hour\" \"calls\" \"day\"\n\"1\" 8 0.07 \"Mon\"\n\"2\" 8.5 1234.5 \"Mon\"\n\"3\" 10 3 \"Mon\"\n",
	"R's, with commas":     "\"hour\",\"calls\",\"day\"\n\"1\",8,0.07,\"Mon\"\n\"2\",8.5,1234.5,\"Mon\"\n\"3\",10,3,\"Mon\"\n",
	"sums at the side":     "hour;calls;;\n8;0,07;;\n8,5;1234,5;17;4\n10;3;;\nAverage;412,5;;\n",
	"across":               "Week 3\n,Hour,8,8.5,10,Total\n,staff,1,2,3,6\n,calls,0.07,1234.5,3,1237.57\n",
	"a life table":         "hour,calls\n8 to 8.5,7/100\n8.5–10,1234.5\n10 and over,3\n",
	"remarks with numbers": "hour,calls,site\n8-8.5,0.07,Ward 3 bay 4\n8.5-10,1234.5,Ward 3 bay 4\n10+,3,Ward 3 bay 4\n",
	"remarks with a list":  "hour,calls,site\n8,0.07,bays 3;4\n8.5,1234.5,bays 3;4\n10,3,bays 3;4\n",
	"ages":                 "hour,calls\n8 years,0.07\nAged 8.5 to 10 yrs,1234.5\n10 years and over,3\n",
	"aligned, with blanks": "hour  staff   calls\n   8      2    0.07\n 8.5         1234.5\n  10      4       3\n",
	"summed by formula":    "hour,calls\n8,0.07\n8.5,1234.5\n10,3\n,=SUM(B2:B4)\nTotal,#REF!\nMost,=MAX(B2:B4)\nNA,NA\n",
	"Markdown":             "| hour | calls |\n|---|---|\n| 8 | 0.07 |\n| 8.5 | 1234.5 |\n| 10 | 3 |\n",
	"Windows-1252":         "Caf\xe9\nhour;calls\n8;0,07 \x80\n8,5;1\xa0234,5 \x80\n10;3 \x80\n",
}

func TestFilesAsTheyAreSaved(t *testing.T) {
	for name, saved := range savedCalls {
		t.Run(name, func(t *testing.T) {
			table, err := load(columns("hour", "calls"), saved)
			requireCalls(t, table, err)
		})
	}
}

func TestColumnsByPosition(t *testing.T) {
	for _, saved := range []string{"8,0.07\n8.5,1234.5\n10,3", "8;0,07\n8,5;1234,5\n10;3", ",8,0.07\n,8.5,1234.5\n,10,3", "Title\n" + savedCalls["clean"]} {
		table, err := load(columns("", ""), saved)
		requireCalls(t, table, err)
	}
	table, err := load(columns("3", "1"), "0.07,a,8\n1234.5,b,8.5\n3,c,10")
	requireCalls(t, table, err)
	table, err = load(columns("1", "calls"), "Title\n,staff,calls\n8,1,0.07\n8.5,1,1234.5\n10,1,3")
	requireCalls(t, table, err)
	_, err = load(columns("", ""), "a,b,c\n1,2,3\n")
	require.ErrorContains(t, err, "name two with x and y (it has a, b, c)")
}

func TestRowsWithoutValuesAreNoHeader(t *testing.T) {
	for _, saved := range []string{"#REF!,#REF!\n8,1\n", "h,n\n=C1,=D1\n8,1\n", "0-8,NA\n8,1\n"} {
		_, err := load(columns("1", "2"), saved)
		assert.Error(t, err, saved)
	}
}

func TestBlanksAmongColumnsWithoutAHeader(t *testing.T) {
	_, err := load(columns("1", "2"), " 8  5  1\n 9     2\n10  7  3\n")
	assert.ErrorContains(t, err, "f.csv:2: column 2: the cell is empty")
}

func TestBandsThatStartAtZero(t *testing.T) {
	for _, first := range []string{"<1", "< 1 year", "Under 1 year", "less than 1", "0 years"} {
		table, err := load(columns("", ""), "age,q\n"+first+",3\n1-4 years,2\n85+ years,1\n")
		require.NoError(t, err, first)
		assert.Equal(t, []float64{0, 1, 85}, table.pieces.knots, first)
	}
}

func TestTheHeaderThatPandasMakesUp(t *testing.T) {
	for saved, s := range map[string]spec.Table{
		"0,1\n0.0,5\n1,6\n":     columns("", ""),
		",0,1\n0,0,5\n1,1,6\n":  columns("2", "3"),
		",0\n0,5\n1,6\n":        columns("1", "2"),
		"0,1\n<1,5\n1 to 4,6\n": columns("1", "2"),
	} {
		table, err := load(s, saved)
		require.NoError(t, err, saved)
		assert.Equal(t, []cubic{{5}, {6}}, table.pieces.cubics, saved)
	}
	for saved, warnings := range map[string]int{"0,1\n1,5\n": 1, "0,1.0\n1,5\n": 0, "x,y\n0,1\n1,5\n": 0} {
		f, err := read(columns("", ""), saved)
		require.NoError(t, err)
		assert.Len(t, f.Warnings, warnings, saved)
		assert.Len(t, f.data.curves[0], 2, saved)
	}
}

func TestNamesOfColumns(t *testing.T) {
	for name, header := range map[string]string{"# calls": "# calls", "Anrufe täglich": "anrufe_ta\u0308glich", "2024": "2024"} {
		table, err := load(columns("hour", name), header+",hour\n0.07,8\n1234.5,8.5\n3,10\n")
		requireCalls(t, table, err)
	}
}

func TestUnitsThatWouldBeMisread(t *testing.T) {
	s := columns("hour", "calls")
	s.Period = text("1440")
	_, err := load(s, savedCalls["times"])
	require.ErrorContains(t, err, "period: 24; call the table as f(t/60)")

	s.Period = text("24")
	_, err = load(s, "hour,calls\n0,1\n0.25,2\n0.5,3\n0.75,4\n")
	require.ErrorContains(t, err, "fractions of a day")

	s = columns("hour", "calls")
	s.Interpolate = spec.Linear
	_, err = load(s, savedCalls["bands"])
	require.ErrorContains(t, err, "give the middle of each band")
}

func TestThousandsOrDecimals(t *testing.T) {
	for saved, want := range map[string]float64{
		"hour,calls\n8,1.234\n":               1.234,
		"hour;calls\n8;1,234\n":               1.234,
		"hour;calls\n8;1.234\n9;0,5\n":        1234,
		"hour,calls,share\n8,\"1,234\",0.5\n": 1234,
	} {
		table, err := load(columns("hour", "calls"), saved)
		require.NoError(t, err, saved)
		assert.Equal(t, want, value(t, table, 8), saved)
	}
	s := columns("hour", "calls")
	for mark, want := range map[byte]float64{'.': 1234, ',': 1.234} {
		s.Decimal = mark
		table, err := load(s, "hour\tcalls\n8\t1,234\n")
		require.NoError(t, err)
		assert.Equal(t, want, value(t, table, 8))
	}
}

var unreadable = map[string]string{
	"":                                           "f.csv: the file is empty",
	"hour,calls\n":                               "no rows of numbers",
	"Title\nhour,cals\n8,1\n":                    `f.csv:2 has no column "calls" (it has hour, cals); did you mean "cals"?`,
	"8,1\n9,2\n":                                 "has no header",
	"hour,calls,calls\n8,1,2\n":                  "columns 2 and 3 are both",
	"hour,calls\n8,0,5\n":                        "f.csv:2: the row has 3 cells and the header has 2",
	"hour,calls,day\n8,1,234,Mon\n":              "f.csv:2: the row has 4 cells and the header has 3",
	"hour,calls,day\n1,8,5,Mon\n":                "f.csv:2: the row has 4 cells and the header has 3",
	"hour\tcalls\n8\t987\n9\t1.020\n":            `f.csv:3: "1.020" is ambiguous`,
	"hour;calls\n8;987\n9;1,020\n":               `f.csv:3: "1,020" is ambiguous`,
	"rank,hour,calls\nlow,8,1\n#1,9,5\n":         "f.csv:3: the row starts with #",
	"hour,calls\n8,1\n≥9,NA\n":                   `f.csv:3: column "calls": "NA" is not a number, but marks a missing one`,
	"hour,calls\n8,\"1,234\"\n":                  `f.csv:2: "1,234" is ambiguous`,
	"hour;calls\n8;1.234\n":                      `f.csv:2: "1.234" is ambiguous`,
	"hour;calls\n8;0.5\n9;0,5\n":                 `f.csv:3: "0,5" has a decimal comma, but "0.5" on line 2`,
	"hour,calls\n8,1\n9,\n10,1\n":                `f.csv:3: column "calls": the cell is empty`,
	"hour,calls\n8,1\n9\n":                       `f.csv:3: column "calls": the cell is empty`,
	"hour,calls\n8,1\n9,NaN\n":                   `f.csv:3: column "calls": "NaN" is not a number`,
	"hour,calls\n8,1\n#N/A,2\n10,1\n":            `f.csv:3: column "hour"`,
	"hour,calls\n8,1\n#REF!,#REF!\n":             `f.csv:3: column "hour": "#REF!" is not a number, but the error value`,
	"hour,calls\n#¡REF!,#¡REF!\n8,1\n":           `f.csv:2: column "hour": "#¡REF!"`,
	"hour,calls\n8,1\n=A2+1,=B2*2\n":             `f.csv:3: column "hour": "=A2+1" is a formula with no stored value`,
	"hour,calls\n8,1\n,#DIV/0!\n":                `f.csv:3: column "hour": the cell is empty`,
	"hour,calls\n<1 month,1\n1-4 years,2\n":      `f.csv:2: column "hour": "<1 month" is not a number`,
	"hour calls\n   8     1\n   9\n  10     2\n": `f.csv:3: column "calls": the cell is empty`,
	"hour,calls,,hour,calls\n8,1,,8,2\n":         "give the columns by number, as in x: 1, y: 2",
	"hour,calls\n8,1\nnine,2\n":                  `f.csv:3: column "hour"`,
	"hour,calls\n2024-01-05 08:00,1\n":           "as in origin: 2024-01-05, unit: hour",
	"hour,calls\n05/01/2024,1\n":                 "looks like a date",
	"hour,calls\n2024-01,1\n":                    "f.csv:2",
	"hour,calls\n8,03:20\n":                      "minutes and seconds",
	"hour,calls\n8,5%\n9,6\n":                    `f.csv:3: column "calls": "6" has no percent sign`,
	"hour,calls\n8,1\n9,2\n08:00,3\n":            "f.csv:4: x = 8 has the value 3 here and 1 on line 2",
	"hour,calls\n8,x\n9,2\n10,y\n11,1\n":         "\"x\" is not a number\nf.csv:4",
}

func TestFilesThatCannotBeRead(t *testing.T) {
	for saved, want := range unreadable {
		_, err := load(columns("hour", "calls"), saved)
		assert.ErrorContains(t, err, want, saved)
	}
}

// The workbook was written by openpyxl. It has a sheet of notes, and two with
// the same columns, in which hours are cells formatted as times.
func TestWorkbook(t *testing.T) {
	saved, err := os.ReadFile("testdata/calls.xlsx")
	require.NoError(t, err)
	s := columns("hour", "calls")
	_, err = load(s, string(saved))
	require.ErrorContains(t, err, "has the sheets Notes, Weekday, Sunday; name one")

	s.Sheet = text("weekday")
	table, err := load(s, string(saved))
	requireCalls(t, table, err)

	s.Sheet = text("Sunday")
	_, err = load(s, string(saved))
	require.ErrorContains(t, err, `f.csv[Sunday]:2: column "calls": "=Weekday!C4/2" is a formula with no stored value`)

	s.Sheet = text("Sundy")
	_, err = load(s, string(saved))
	require.ErrorContains(t, err, `did you mean "Sunday"?`)

	table, err = load(columns("hour", "staff"), string(saved))
	require.NoError(t, err)
	assert.Equal(t, 12.0, value(t, table, 9))
}

func TestInline(t *testing.T) {
	s := spec.Table{
		Name: text("f"), Interpolate: spec.Step,
		X: []spec.Text{text("10"), text("8"), text("08:30")}, Y: []spec.Text{text("(1 + 2)"), text("7%"), text("1234.5")},
	}
	table, err := Inline(s, func(spec.Text) (float64, error) { return 3, nil })
	requireCalls(t, table, err)

	_, err = Inline(s, func(spec.Text) (float64, error) { return math.Inf(1), nil })
	require.ErrorContains(t, err, "finite")
	s.Period = text("0")
	_, err = load(s, "")
	require.ErrorContains(t, err, "must be positive")
}

func FuzzFile(f *testing.F) {
	for _, saved := range savedCalls {
		f.Add(saved, uint8(len(saved)), 8.25)
	}
	for saved := range unreadable {
		f.Add(saved, uint8(len(saved)), -3.0)
	}
	f.Fuzz(func(t *testing.T, saved string, options uint8, x float64) {
		s := columns("hour", "calls")
		if options&4 != 0 {
			s = columns("", "")
		}
		s.Interpolate = spec.Step + spec.Interpolation(options&3)
		if s.Hold = options&8 != 0 && s.Interpolate != spec.Fourier; !s.Hold {
			s.Period = text("24")
		}
		table, err := load(s, saved)
		if err != nil {
			return
		}
		if v, err := table.At(x); err == nil {
			least, most := table.Bounds(x, x)
			require.InDeltaSlice(t, []float64{v, v}, []float64{least, most}, 1e-9*math.Abs(v)+1e-9)
			require.Greater(t, table.Next(x, 1), x)
			require.Less(t, table.Next(x, -1), x)
		}
	})
}
