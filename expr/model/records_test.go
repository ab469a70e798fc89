package model

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func recordsOf(t *testing.T, text string) (record, []record, error) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "draws.csv")
	require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	return readRecords(name, "name")
}

func TestRecordsHaveTheirLinesAndPlainNumbers(t *testing.T) {
	header, rows, err := recordsOf(t, "Strategies\n\n;Name;p;cost\n0;1.0;0,5;1.200,5\n# dropped\n1;;12 %;2*p\n")
	require.NoError(t, err)
	assert.Equal(t, record{Line: 3, Cells: []string{"Name", "p", "cost"}}, header)
	assert.Equal(t, []record{
		{Line: 4, Cells: []string{"1.0", "0.5", "1200.5"}},
		{Line: 6, Cells: []string{"", "0.12", "2*p"}},
	}, rows)
}

func TestRecordsThatAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"1,2\n3,4\n":          "has no header",
		"p,q\n":               "draws.csv:1: there are no rows",
		"p,p\n1,2\n":          `both called "p"`,
		"p\n0,5\n":            `draws.csv:2: "5" is in column 2, which has no name`,
		"p,q\n1,2\n3\n":       `draws.csv:3: column "q": the cell is empty`,
		"p,q\n1,#REF!\n":      `draws.csv:2: column "q"`,
		"p,q\n1,2024-03-01\n": "looks like a date",
	} {
		_, _, err := recordsOf(t, text)
		assert.ErrorContains(t, err, want, text)
	}
}
