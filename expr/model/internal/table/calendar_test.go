package table

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

func dated(origin string) spec.Table {
	s := columns("hour", "calls")
	s.Origin, s.Unit = text(origin), time.Hour
	return s
}

func TestDatesAsSaved(t *testing.T) {
	for saved, origin := range map[string]string{
		"hour,calls\n2024-03-01 08:00,0.07\n2024-03-01 08:30,1234.5\n2024-03-01 10:00,3\n":                      "2024-03-01",
		"hour;calls\n2024/3/1 8:00;0,07\n2024/3/1 8:30;1234,5\n2024/3/1 10:00;3\nTotal;9\n":                     "2024-03-01",
		"hour\tcalls\n2024-03-01\t0.07\n2024-03-01T00:30:00\t1234.5\n2024-03-01 02:00:00.000\t3\n":              "2024-02-29 16:00",
		"hour,calls\n2024-03-31T01:00+01:00,0.07\n2024-03-31T00:30:00Z,1234.5\n2024-03-31 04:00:00+0200,3\n":    "2024-03-30T16:00Z",
		"day,hour,calls\nFri,2024-03-01 10:00,3\nFri,2024-03-01 08:00,0.07\nFri,2024-03-01 08:30:00,1234.5\n\n": "2024-03-01",
	} {
		table, err := load(dated(origin), saved)
		requireCalls(t, table, err)
	}
	unnamed := dated("2024-03-01")
	unnamed.XColumns, unnamed.YColumns = nil, nil
	table, err := load(unnamed, "when,n\n2024-03-01 08:00,0.07\n2024-03-01 08:30,1234.5\n2024-03-01 10:00,3\n")
	requireCalls(t, table, err)
}

// The workbooks were written by openpyxl, and count days from 1899 and from 1904.
func TestDatesInWorkbooks(t *testing.T) {
	for _, name := range []string{"testdata/dates.xlsx", "testdata/dates1904.xlsx"} {
		saved, err := os.ReadFile(name)
		require.NoError(t, err)
		table, err := load(dated("2024-03-01"), string(saved))
		requireCalls(t, table, err)
	}
}

// The workbook was written by XlsxWriter. Its timestamps are formatted as h:mm.
// The first sheet has one day, and the second has two.
func TestTimestampsShownAsTimes(t *testing.T) {
	saved, err := os.ReadFile("testdata/timestamps.xlsx")
	require.NoError(t, err)
	for _, s := range []spec.Table{dated("2024-03-01"), columns("hour", "calls")} {
		s.Sheet = text("day")
		table, err := load(s, string(saved))
		requireCalls(t, table, err)

		s.Sheet = text("night")
		if table, err = load(s, string(saved)); s.Origin.Given() {
			require.NoError(t, err)
			assert.Equal(t, []float64{22, 26}, table.pieces.knots)
		} else {
			assert.ErrorContains(t, err, "hide their dates, which run from 2024-03-01 22:00:00 to 2024-03-02 02:00:00")
		}
	}
}

func TestDatesThatCannotBeRead(t *testing.T) {
	for _, c := range []struct{ origin, rows, want string }{
		{"1 March", "2024-03-01,1", `the origin "1 March" is not a date`},
		{"2024-03-01", "03/01/2024,1", `f.csv:2: column "hour": "03/01/2024" is not a date with the year first`},
		{"2024-03-01", "2024-02-30,1", "is not a date"},
		{"2024-03-01", "2024-03-01,1\n8,2", `f.csv:3: column "hour": "8" is not a date`},
		{"2024-03-01", "2024-03-01T08:00Z,1", "give it to all or to none"},
		{"2024-03-01", "2024-03-01,1\n2024-03-02", "f.csv:3"},
		{"2024-10-27", "2024-10-27 02:00,1\n2024-10-27 02:00,2", "keep one row for each x"},
	} {
		_, err := load(dated(c.origin), "hour,calls\n"+c.rows)
		assert.ErrorContains(t, err, c.want, c.rows)
	}
}

func TestInlineDatesAreNotSubtractions(t *testing.T) {
	s := spec.Table{Name: text("f"), X: []spec.Text{text("2024-03-01"), text("2024-03-03")}, Y: []spec.Text{text("1"), text("2")}}
	_, err := load(s, "")
	require.ErrorContains(t, err, "as in origin: 2024-03-01, unit: hour")
	assert.NotContains(t, err.Error(), "2024-03-03", "one message is enough")

	s.Origin, s.Unit = text("2024-02-28"), 24*time.Hour
	table, err := load(s, "")
	require.NoError(t, err)
	assert.Equal(t, []float64{2, 4}, table.pieces.knots)
}
