package sheet

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNumber(t *testing.T) {
	for mark, numbers := range map[byte]map[string]float64{
		'.': {
			"1.5": 1.5, ".5": 0.5, "+2": 2, "−3": -3, "1E-3": 1e-3, "1.5D-3": 1.5e-3, "7%": 0.07, "0.7 %": 0.007, "5‰": 0.005,
			"1,234.5": 1234.5, "12,34,567": 1234567, "1 234": 1234, "1’234.5": 1234.5, "$1,200": 1200, "-£3": -3, "(12)": -12, "'08": 8, `="08"`: 8,
		},
		',': {"0,5": 0.5, "1.234,5": 1234.5, "1 234,5 €": 1234.5, "1,5E-03": 1.5e-3, "12,5%": 0.125, "3": 3},
	} {
		for text, want := range numbers {
			got, ok := Cell{Text: text}.Number(mark)
			assert.True(t, ok, text)
			assert.Equal(t, want, got, text)
		}
	}
	for _, text := range []string{"", ".", "-", "%", "NaN", "Inf", "1e999", "0x10", "1_0", "0,5", "0,500", "1,23", "1 2", "1.2.3", "1e", "--1", "(-1)", "1/3", "12 kg", "<5"} {
		_, ok := Cell{Text: text}.Number('.')
		assert.False(t, ok, text)
	}
}

func TestHours(t *testing.T) {
	for text, want := range map[string]float64{"08:30": 8.5, "0:06": 0.1, "24:00": 24, "1:00:36": 1.01, "12:30 AM": 0.5, "12 pm": 12, "8:15 p.m.": 20.25} {
		got, ok := Cell{Text: text}.Hours()
		assert.True(t, ok, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"8", "8:5", "8:60", "-1:30", "8.5:00", "13:00 PM", "1:00:00:00", ":30", "am"} {
		_, ok := Cell{Text: text}.Hours()
		assert.False(t, ok, text)
	}
}

func TestQuotedCellsKeepTheLineCount(t *testing.T) {
	s, err := ParseText("f", "\"a\nb\",\"say \"\"1,2\"\"\"\n\n1, 2,,\n")
	require.NoError(t, err)
	require.Len(t, s.Rows, 2)
	assert.Equal(t, []string{"a\nb", `say "1,2"`}, s.Rows[0].Texts())
	assert.Equal(t, Row{Line: 4, Width: 4, Cells: []Cell{{Text: "1"}, {Text: "2"}}}, s.Rows[1])

	_, err = ParseText("f", "1,2,\"open\n3,4,x\n5,6,\"shut\"\n")
	assert.ErrorContains(t, err, "f:1: a \" opens a cell")
}

func TestTooManyCells(t *testing.T) {
	_, err := ParseText("f", strings.Repeat("1,", maxCells+1))
	assert.ErrorContains(t, err, "limit")
}

func TestFormats(t *testing.T) {
	for code, want := range map[string]format{
		"General": plain, "0.00%": plain, `0 "days"`: plain, `0\h`: plain, "[Red]0.0E+00": plain, `#,##0 [$USD]`: plain,
		"h:mm AM/PM": duration, "[h]:mm": duration, "[$-F400]h:mm:ss": duration, "yyyy-mm-dd h:mm": date, "mmm": date,
	} {
		assert.Equal(t, want, classify(code), code)
	}
}

// pack returns a workbook whose one sheet has the given rows.
func pack(t testing.TB, rows string) []byte {
	t.Helper()
	return packWith(t, "", rows)
}

// packWith is pack, with further elements in the workbook's main part.
func packWith(t testing.TB, settings, rows string) []byte {
	t.Helper()
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for name, text := range map[string]string{
		"_rels/.rels":  `<Relationships><Relationship Id="1" Type="t/officeDocument" Target="xl/book2.xml"/></Relationships>`,
		"xl/book2.xml": `<workbook xmlns:r="r">` + settings + `<sheets><sheet name="S" r:id="1"/></sheets></workbook>`,
		"xl/_rels/book2.xml.rels": `<Relationships><Relationship Id="1" Type="t/worksheet" Target="/xl/s.xml"/>` +
			`<Relationship Id="2" Type="t/sharedStrings" Target="t.xml"/><Relationship Id="3" Type="t/styles" Target="f.xml"/></Relationships>`,
		"xl/t.xml": `<sst><si><r><t>ca</t></r><r><t>lls</t></r><rPh><t>sound</t></rPh></si></sst>`,
		"xl/f.xml": `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="20"/><xf numFmtId="14"/>` +
			`<xf numFmtId="31"/><xf numFmtId="32"/><xf numFmtId="55"/></cellXfs></styleSheet>`,
		"xl/s.xml": "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	} {
		f, err := w.CreateHeader(&zip.FileHeader{Name: name})
		require.NoError(t, err)
		_, err = f.Write([]byte(text))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return b.Bytes()
}

const everyCell = `<row r="3"><c r="B3" t="s"><v>0</v></c><c t="inlineStr"><is><t>x</t></is></c><c><f>1/8</f><v>0.125</v></c>` +
	`<c s="1"><v>0.354166666666667</v></c><c s="2"><v>45296</v></c><c><f>A1</f></c><c t="e"><v>#N/A</v></c><c r="Z3" s="1"/></row>`

func TestWorkbook(t *testing.T) {
	sheets, err := Parse("f", pack(t, everyCell))
	require.NoError(t, err)
	assert.Equal(t, []Row{{Line: 3, Width: 8, Cells: []Cell{
		{}, {Text: "calls"}, {Text: "x"}, {Text: "0.125", Typed: true}, {Text: "08:30:00"}, {Text: "2024-01-05"}, {Text: "=A1"}, {Text: "#N/A"},
	}}}, sheets[0].Rows)
}

// texts returns the cells of a workbook, with bars between rows.
func texts(t *testing.T, settings, rows string) string {
	t.Helper()
	sheets, err := Parse("f", packWith(t, settings, rows))
	require.NoError(t, err)
	var lines []string
	for _, r := range sheets[0].Rows {
		for j, c := range r.Cells {
			r.Cells[j] = c.Timestamp()
		}
		lines = append(lines, strings.Join(r.Texts(), ","))
	}
	return strings.Join(lines, "|")
}

func TestZerosThatWereNotComputed(t *testing.T) {
	const (
		stale = `<calcPr fullCalcOnLoad="1"/>`
		zero  = `<c><f>A1</f><v>0</v></c>`
		five  = `<c><f>A2</f><v>5</v></c>`
		plain = `<c><v>0</v></c>`
		array = `<c><f t="array" ref="A1:B2">X</f><v>0</v></c>`
	)
	rows := func(rows ...string) string { return "<row>" + strings.Join(rows, "</row><row>") + "</row>" }
	for _, c := range []struct{ settings, rows, want string }{
		{stale, rows(plain+zero, plain+zero), "0,=A1|0,=A1"},
		{`<calcPr calcMode="manual" calcOnSave="0"/>`, rows(zero), "=A1"},
		{`<calcPr calcId="1"/>`, rows(plain+zero, plain+zero), "0,0|0,0"},
		{stale, rows(zero, five), "0|5"},
		{stale, rows(five + zero), "5,0"},
		{stale, rows(five+zero, five+zero), "5,=A1|5,=A1"},
		{stale, rows(array+plain+plain, plain+plain, plain), "=X,=X,0|=X,=X|0"},
	} {
		assert.Equal(t, c.want, texts(t, c.settings, c.rows), c.rows)
	}
}

func TestDatesAndTimesInAWorkbook(t *testing.T) {
	const usDate, clock, chineseDate, chineseTime, either = 2, 1, 3, 4, 5
	for _, c := range []struct {
		settings   string
		style      int
		days, want string
	}{
		{"", usDate, "1", "1900-01-01"},
		{"", usDate, "59.5", "1900-02-28 12:00:00"},
		{"", usDate, "60", "1900-02-29"},
		{"", usDate, "61", "1900-03-01"},
		{"", usDate, "-1", "1899-12-29"},
		{`<fileVersion appName="Calc"/>`, usDate, "2", "1900-01-01"},
		{`<workbookPr date1904="1"/>`, usDate, "1", "1904-01-02"},
		{`<workbookPr date1904="1"/>`, clock, "43890.25", "2024-03-01 06:00:00"},
		{"", clock, "45351.9999999999", "2024-03-01 00:00:00"},
		{"", clock, "1.5", "36:00:00"},
		{"", chineseDate, "45352", "2024-03-01"},
		{"", chineseTime, "0.25", "06:00:00"},
		{"", either, "0.25", "06:00:00"},
		{"", either, "45352", "2024-03-01"},
	} {
		assert.Equal(t, c.want, texts(t, c.settings, fmt.Sprintf(`<row><c s="%d"><v>%s</v></c></row>`, c.style, c.days)), c)
	}
}

func TestEscapedCharacters(t *testing.T) {
	assert.Equal(t, "death rate _x0041_", texts(t, "", `<row><c t="inlineStr"><is><t>death_x000D_rate _x005F_x0041_</t></is></c></row>`))
}

func TestDate(t *testing.T) {
	for text, want := range map[string]string{
		"2024-03-01 1:00 PM": "13:00", "2024/3/1 12:30:00 a.m.": "00:30", "2024-03-01 1pm": "13:00", "2024-03-01T13:00": "13:00",
		"2024年3月1日": "00:00", "2024年03月01日 8:30": "08:30", "2024년 3월 1일": "00:00", "2024.03.01 08:30:00.0": "08:30", "2024. 3. 1.": "00:00",
		"2024-03-01 08:30:00 UTC": "08:30", "2024-03-01 08:30:00 +0100": "07:30",
	} {
		date, _, ok := Cell{Text: text}.Date()
		assert.True(t, ok, text)
		assert.Equal(t, "2024-03-01 "+want, date.UTC().Format("2006-01-02 15:04"), text)
	}
	for _, text := range []string{"2024.125", "2024-2025", "1234.567.890", "2024-03-01 13:00 PM", "2024-03-01 8", "20240301", "2024年3月"} {
		assert.False(t, Cell{Text: text}.IsDate(), text)
	}
}

func TestSpacesAreTheLastDelimiter(t *testing.T) {
	for text, want := range map[string]byte{
		"2024-03-01,12,Ward 3 bay 4\n": ',', "a, b, 1, Ward 3 bay 4\n": ',', "Ward 3 bay 4,1,12\n": ',', "<1;0,5;table 3 of 4\n": ';',
		"Ward 3 week 12\nh\tn\n0\t1\n": '\t', "0-4 0.5\n": ' ', "Mon 8 am 12\n": ' ',
		"08:00 0,5\n09:00 0,7\n": ' ', "a=1,b=0 0.5 0.5\n": ' ', "[1,] 0.5 0.5\n": ' ', "1 1,000 2,000\n": ' ',
	} {
		assert.Equal(t, string(want), string(sniff(text)), text)
	}
}

func TestDamagedWorkbooks(t *testing.T) {
	for want, data := range map[string][]byte{
		"not a valid zip": pack(t, everyCell)[:200],
		"is missing":      pack(t, `<row><c r="A1" t="s"><v>7</v></c></row>`),
		"too long":        pack(t, `<row><c r="ZZZZZZZZZZZZZZZZ1"><v>7</v></c></row>`),
		"XML syntax":      pack(t, `<row><c>`),
		"is empty":        pack(t, ""),
	} {
		_, err := Parse("f", data)
		assert.ErrorContains(t, err, want)
	}
}

func TestWorkbookIsRefusedBeforeItIsUnpacked(t *testing.T) {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: maxUnpacked + 1})
	require.NoError(t, err)
	require.NoError(t, w.Close())
	_, err = Parse("f", b.Bytes())
	assert.ErrorContains(t, err, "limit")
}

func FuzzWorkbook(f *testing.F) {
	f.Add(`<row><c><f t="array" ref="A1:B2">X</f><v>0</v></c><c><v>0</v></c></row>`, "")
	f.Add(everyCell, `0 "d" [h]\m`)
	f.Fuzz(func(t *testing.T, rows, code string) {
		assert.LessOrEqual(t, classify(code), duration)
		sheets, _ := Parse("f", packWith(t, `<calcPr fullCalcOnLoad="1"/>`, rows))
		for _, s := range sheets {
			for _, r := range s.Rows {
				require.NotEmpty(t, r.Cells[len(r.Cells)-1].Text)
				for _, c := range r.Cells {
					v, ok := c.Number(',')
					require.False(t, ok && math.IsNaN(v-v), c.Text)
				}
			}
		}
	})
}

func TestTimestampStaysOneCell(t *testing.T) {
	for _, delimiter := range []string{"\t", ";", ","} {
		s, err := ParseText("calls.txt", "when"+delimiter+"calls\n2024-03-01 00:00"+delimiter+"10.5\n2024-03-01 06:00"+delimiter+"14\n")
		require.NoError(t, err)
		assert.Equal(t, "2024-03-01 06:00", s.Rows[2].Cells[0].Text, "%q", delimiter)
	}
}
