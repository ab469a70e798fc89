package snapshot

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model/internal/source"
	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

const (
	coordinate = "%%MatrixMarket matrix coordinate real general\n"
	array      = "%%MatrixMarket matrix array real general\n"
)

var (
	named = Want{Len: 2, Names: []string{"a", "b"}}
	rates = Want{Len: 2, Names: []string{"a", "b"}, Continuous: true}
)

func pattern(text string) []spec.Text {
	return []spec.Text{{Pos: source.Pos{File: "m", Line: 1}, Value: text}}
}

// load reads one file, whose extension is the first word of name.
func load(name, saved string, want Want) (*Set, error) {
	file := "p." + strings.Fields(name)[0]
	return Load(pattern(file), source.Dir{FS: fstest.MapFS{file: {Data: []byte(saved)}}}, want)
}

// dense returns snapshot k, row after row.
func dense(set *Set, k int) []float64 {
	values := make([]float64, set.Len*set.Len)
	for _, e := range set.Matrices[k].Entries {
		values[int(e.Row)*set.Len+int(e.Col)] = e.Value
	}
	return values
}

var saved = map[string]string{
	"csv bare":              "0.8,0.2\n0.3,0.7\n",
	"csv labelled":          ",a,b\na,0.8,0.2\nb,0.3,0.7\n",
	"csv corner":            "from/to,a,b\na,0.8,0.2\nb,0.3,0.7\n",
	"csv no corner":         "\"a\" \"b\"\n\"a\" 0.8 0.2\n\"b\" 0.3 0.7\n",
	"csv header":            "a,b\n0.8,0.2\n0.3,0.7\n",
	"csv row labels":        "a,0.8,0.2\nb,0.3,0.7\n",
	"csv columns swapped":   ",B,A\na,0.2,0.8\nb,0.7,0.3\n",
	"csv pandas":            ",0,1\n0,0.8,0.2\n1,0.3,0.7\n",
	"csv pandas no index":   "0,1\n0.8,0.2\n0.3,0.7\n",
	"csv pandas, title":     "Matrix, January\n,0,1\n0,0.8,0.2\n1,0.3,0.7\n",
	"csv R":                 "\"\",\"V1\",\"V2\"\n\"1\",0.8,0.2\n\"2\",0.3,0.7\n",
	"csv semicolons":        "\ufeff;a;b\r\na;0,8;0,2\r\nb;0,3;0,7\r\n",
	"csv bare semicolons":   "0,8;0,2\n0,3;0,7\n",
	"csv percentages":       "80%,20%\n30 %,70 %\n",
	"csv fractions":         "4/5,1/5\n3/10,7/10\n",
	"csv title":             "January\n\n0.8,0.2,\n,,\n0.3,0.7,\nSource: made up\n",
	"csv title, labels":     "Matrix, January\n,,a,b\n,a,0.8,0.2\n,b,0.3,0.7\n",
	"csv totals":            ",a,b,Total\na,0.8,0.2,1\nb,0.3,0.7,1\nTotal,1.1,0.9,2\n",
	"csv list":              "From,To,p\na,a,0.8\nb,a,0.3\na,b,0.2\nb,b,0.7\n",
	"csv list, R":           "\"\",\"n\",\"prob\",\"to\",\"from\"\n1,9,0.8,a,a\n2,9,0.2,b,a\n3,9,0.3,a,b\n4,9,0.7,b,b\nTotal,36,2\n",
	"csv list, merged":      "from,to,0\na,a,0.8\n,b,0.2\nb,a,0.3\n,b,0.7\n",
	"csv index and labels":  ",from,a,b\n0,a,0.8,0.2\n1,b,0.3,0.7\n",
	"csv year above":        "Year,2024\n,a,b\na,0.8,0.2\nb,0.3,0.7\n",
	"csv captions":          ",,To\n,,a,b\nFrom,a,0.8,0.2\n,b,0.3,0.7\n",
	"csv remarks":           "b,remark,a,state\n0.2,guess,0.8,a\n0.7,,0.3,b\n",
	"csv pivot table":       "Sum of p,Column Labels\nRow Labels,1,2,Grand Total\n1,0.8,0.2,1\n2,0.3,0.7,1\nGrand Total,1.1,0.9,2\n",
	"csv summed by formula": ",a,b,check\na,0.8,0.2,=B2+C2\nb,0.3,0.7,=B3+C3\n,=SUM(B2:B3),=SUM(C2:C3)\n",
	"csv numbered rows":     "1,0.8,0.2\n2,0.3,0.7\n",
	"csv list, remarks":     "from,to,p,site\na,a,0.8,Ward 3 bay 4\na,b,0.2,Ward 3 bay 4\nb,a,0.3,Ward 3 bay 4\nb,b,0.7,Ward 3 bay 4\n",
	"txt out of line":       "0.8 0.2\n        0.3 0.7\n",
	"csv numbers swapped":   ",2,1\n1,0.2,0.8\n2,0.7,0.3\n",
	"csv MATLAB":            "Var1,Var2\n0.8,0.2\n0.3,0.7\n",
	"txt R margins":         "\"a\" \"b\" \"Sum\"\n\"a\" 0.8 0.2 1\n\"b\" 0.3 0.7 1\n\"Sum\" 1.1 0.9 2\n",
	"txt R console":         "     [,1] [,2]\n[1,]  0.8  0.2\n[2,]  0.3  0.7\n",
	"txt decimal commas":    "0,8 0,2\n0,3 0,7\n",
	"mtx percentages":       coordinate + "2 2 4\n1 1 80% % stay\n1 2 20%\n2 1 30%\n2 2 70%\n",
	"txt numpy":             "# made by savetxt\n8.0e-01 2.0e-01\n3.0e-01 7.0e-01\n",
	"tsv":                   "\ta\tb\na\t0.8\t0.2\nb\t0.3\t0.7",
	"mtx coordinate":        coordinate + "% a comment\n%\n\n2 2 4\n2 2 .7\n1 1 8E-1\n1 2 .2\n 2\t1 .3\n",
	"mtx array":             array + "2 2\n.8\n.3\n.2\n.7\n",
	"txt with a banner":     strings.ToUpper(array) + "2 2\n.8\n.3\n.2\n.7\n",
	"tra PRISM":             "# Transitions (DTMC)\n2 4\n0 0 0.8 stay\n0 1 1/5\n1 0 .3\n1 1 0.7\n",
	"tra rows":              "2 4\n0 0.8:0 0.2:1:go\n1 0.3:0 0.7:1\n",
	"tra Storm":             "dtmc\n0 0 0.8\n0 1 0.2\n1 0 0.3\n1 1 0.7\n",
	"tra MRMC":              "STATES 2\nTRANSITIONS 4\n1 1 0.8\n1 2 0.2\n2 1 0.3\n2 2 0.7\n",
}

func TestOneMatrixSavedManyWays(t *testing.T) {
	for name, text := range saved {
		for _, want := range []Want{named, {}} {
			set, err := load(name, text, want)
			if assert.NoError(t, err, name) {
				assert.Equal(t, []float64{0.8, 0.2, 0.3, 0.7}, dense(set, 0), name)
			}
		}
	}
}

func TestLabelsDecideTheOrder(t *testing.T) {
	variable := Want{Len: 2, Label: func(i int) string { return fmt.Sprint("n=", i+1) }}
	for _, c := range []struct {
		text string
		want Want
	}{
		{",b,a\nb,0.7,0.3\na,0.2,0.8\n", named},
		{"b,a\n0.7,0.3\n0.2,0.8\n", named},
		{"from,to,p\nB,b,0.7\nb,A,0.3\na,b,0.2\nA,a,0.8\n", named},
		{"in.repair,up\n0.7,0.3\n0.2,0.8\n", Want{Len: 2, Names: []string{"up", "in repair"}}},
		{"# b,a\n0.7,0.3\n0.2,0.8\n", named},
		{"b,0.7,0.3\na,0.2,0.8\n", named},
		{",b,a\n1,0.7,0.3\n2,0.2,0.8\n", named},
		{",1,0\n1,0.7,0.3\n0,0.2,0.8\n", named},
		{",1,2\n1,0.7,0.3\n2,0.2,0.8\n", Want{Len: 2, Names: []string{"2", "1"}}},
		{",a,A\na,0.7,0.3\nA,0.2,0.8\n", Want{Len: 2, Names: []string{"A", "a"}}},
		{",n=2,n=1\nn = 2,0.7,0.3\nn = 1,0.2,0.8\n", variable},
		{",2,1\n2,0.7,0.3\n1,0.2,0.8\n", variable},
	} {
		set, err := load("csv", c.text, c.want)
		if assert.NoError(t, err, c.text) {
			assert.Equal(t, []float64{0.8, 0.2, 0.3, 0.7}, dense(set, 0), c.text)
		}
	}
}

func TestSymmetricStorage(t *testing.T) {
	for _, text := range []string{
		"%%MatrixMarket matrix array integer symmetric\n3 3\n1\n2\n3\n4\n5\n6\n",
		"%%MatrixMarket matrix coordinate real symmetric\n3 3 6\n1 1 1\n2 1 2\n3 1 3\n2 2 4\n3 2 5\n3 3 6\n",
	} {
		set, err := load("mtx", text, Want{})
		require.NoError(t, err)
		assert.Equal(t, []float64{1, 2, 3, 2, 4, 5, 3, 5, 6}, dense(set, 0))
	}
}

func TestAPatternHoldsOnes(t *testing.T) {
	set, err := load("mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", named)
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 1, 1, 0}, dense(set, 0))
}

func TestALostColumnOfRatesIsNoticed(t *testing.T) {
	_, err := load("csv", "0\n2\n", rates)
	require.ErrorContains(t, err, "is 2 by 1")
	_, err = load("csv", "0,\n2,\n", rates)
	require.NoError(t, err)
}

func TestRatesNeedNoDiagonal(t *testing.T) {
	for name, text := range map[string]string{
		"csv zeros":       "0,2\n0,0\n",
		"csv blank":       ",a,b\na,,2\nb,,\n",
		"csv blank first": ",b,a\nb,,\na,2,\n",
		"csv dashes":      ",a,b\na,-,2\nb,0,-\n",
		"csv NA":          ",a,b\na,NA,2\nb,,NA\n",
		"mtx":             coordinate + "2 2 1\n1 2 2\n",
		"tra actions":     "2 3\n0 1 1.5 fail\n0 1 0.5 stop\n1 1 1\n",
		"tra of Storm":    "ctmc\n0 1 2\n1 1 1\n",
	} {
		set, err := load(name, text, rates)
		if assert.NoError(t, err, name) {
			assert.Equal(t, []float64{0, 2, 0, 0}, dense(set, 0), name)
			assert.False(t, set.Matrices[0].Diagonal, name)
		}
	}
	set, err := load("csv", "Rates\n-2,2\n0,0\n", rates)
	require.NoError(t, err)
	m := set.Matrices[0]
	assert.True(t, m.Diagonal)
	assert.Equal(t, "p.csv:2 p.csv", fmt.Sprint(m.RowPos(0), " ", m.RowPos(1)))
}

var unreadable = []struct{ extension, text, want string }{
	{"csv", "just words\n", "no rows of numbers"},
	{"csv", "1,0,0\n0,1,0\n0,0,1\n", "is 3 by 3, but the model has 2 states"},
	{"csv", ".5,.5\n.5,.5\n.5,.5\n", "is 3 by 2"},
	{"csv", "0.5,0.5\n", "is 1 by 2"},
	{"csv", "0,8,0,2\n0,3,0,7\n", "semicolons"},
	{"csv", "0.8,0.2\n0.3,O.7\n", `p.csv:2: entry 2: "O.7" is not a number`},
	{"csv", ",a,bb\na,1,0\nb,0,1\n", `p.csv:1: the label "bb" is not a state of the model; the states are a, b`},
	{"csv", ",a,b\na,1,0\na,0,1\n", `p.csv:3: the state "a" is labelled twice`},
	{"csv", "from,to,p\na,b,0,5\n", "p.csv:2: the row has 4 cells"},
	{"csv", "month,from,to,p\n1,a,b,1\n2,a,b,1\n", "p.csv:3: the move from a to b is also on line 2"},
	{"csv", "from,to,p,rate\na,b,1,2\n", "cannot tell which"},
	{"csv", "from,to,p\na,b,NA\n", "marks a missing one"},
	{"csv", ",a,b\na,1,\n", `"b" has a column but no row`},
	{"csv", ",a,b\na,0.9,0.1\nb,=B2,=C2\n", `p.csv:3: entry 1: "=B2" is a formula with no stored value`},
	{"csv", "0.9,0.1\n#REF!,#REF!\n", `p.csv:2: entry 1: "#REF!" is not a number, but the error value`},
	{"csv", "0.5,0.25,0.25\n0.1,0.2,0.7\n", "is 2 by 3"},
	{"sta", "(n)\n0:(0)\n", "a .sta file holds the values of PRISM's variables"},
	{"lab", "0=\"init\"\n0: 0\n", "labels of states"},
	{"srew", "2 1\n0 1\n", "rewards of states"},
	{"csv", "b,a,,remarks\n0.7,0.3\n0.2,0.8\n", "p.csv:1: the header has 4 cells"},
	{"csv", ",a,b\na,1,0\nb,0,1\n,a,b\na,0,1\nb,1,0\n", "is 5 by 2"},
	{"mtx", "2 2 1\n1 1 1\n", "starts with a line such as"},
	{"mtx", "%%MatrixMarket matrix coordinate complex general\n", `cannot be stored as "complex"`},
	{"mtx", coordinate + "2 3 0\n", "must be square"},
	{"mtx", coordinate + "3 3 0\n", "has 3 states, but the model has 2"},
	{"mtx", coordinate + "99999999999 99999999999 0\n", "limit"},
	{"mtx", coordinate + "2 2 1\n0 1 1\n", "p.mtx:3: \"0\" is not a state: this format numbers them from 1"},
	{"mtx", coordinate + "2 2 2\n1 1 1\n", "p.mtx:2: the header calls for 2 entries, but the file has 1"},
	{"mtx", coordinate + "2 2 1\n1 1 1,000\n", "decimal point"},
	{"mtx", array + "2 2\n1 0\n0 1\n", "one value to a line"},
	{"mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "both sides"},
	{"tra", "2 1\n2 1 1\n", "p.tra:2: \"2\" is not a state: this format numbers them from 0"},
	{"tra", "2 3\n0 1 1\n1 0 1\n", "cut short"},
	{"tra", "2 2 2\n0 0 1 1\n", "MDP"},
	{"tra", "mdp\n0 0 1 1\n", `"MDP"`},
	{"tra", "ctmc\n0 1 1\n", "time: discrete"},
	{"tra", "# Transitions (CTMC)\n2 1\n0 1 1\n", "time: discrete"},
	{"tra", "dtmc\n1 2 1\n", "has 3 states"},
	{"tra", "0 1 0.5\n", "starts with the numbers of states"},
}

func TestFilesThatCannotBeRead(t *testing.T) {
	for _, c := range unreadable {
		_, err := load(c.extension, c.text, named)
		assert.ErrorContains(t, err, c.want, c.text)
	}
}

func TestFilesThatCannotGiveTheStates(t *testing.T) {
	_, err := load("tra", "ctmc\n0 49999999 1\n", Want{Continuous: true})
	require.ErrorContains(t, err, "50000000 states but only 1 entries")
	_, err = load("csv", ",b,a,c\na,0.2,0.8\nb,0.7,0.3\n", Want{})
	require.ErrorContains(t, err, `"c" has a column but no row`)
}

func TestTheFirstFileNamesTheStates(t *testing.T) {
	set, err := Load(pattern("*.csv"), source.Dir{FS: fstest.MapFS{
		"9.csv":  {Data: []byte(",up,down\nup,1,0\ndown,1,0\n")},
		"10.csv": {Data: []byte(",down,up\ndown,1,0\nup,1,0\n")},
	}}, Want{})
	require.NoError(t, err)
	assert.Equal(t, []string{"up", "down"}, set.Names)
	assert.Equal(t, []float64{1, 0, 1, 0, 0, 1, 0, 1}, append(dense(set, 0), dense(set, 1)...))
}

func TestStatesKeepTheNumbersOfTheFile(t *testing.T) {
	for name, want := range map[string][]string{"tra PRISM": {"0", "1"}, "tra Storm": {"0", "1"}, "csv pandas no index": {"0", "1"}, "tra MRMC": nil} {
		set, err := load(name, saved[name], Want{})
		require.NoError(t, err)
		assert.Equal(t, want, set.Names, name)
	}
}

func TestRatesThatMayBeTransposed(t *testing.T) {
	_, err := load("csv", "To \\ From,a,b\na,,3\nb,2,\n", rates)
	assert.ErrorContains(t, err, "transpose the matrix")
}

func TestMonthsAreNotPutInAlphabeticalOrder(t *testing.T) {
	one := &fstest.MapFile{Data: []byte("1\n")}
	dir := source.Dir{FS: fstest.MapFS{"p_jan.csv": one, "p_feb.csv": one, "1-jan.txt": one, "2-feb.txt": one}}
	_, err := Load(pattern("*.csv"), dir, Want{})
	require.ErrorContains(t, err, "p_feb.csv and p_jan.csv in alphabetical order")
	_, err = Load(pattern("*.txt"), dir, Want{})
	require.NoError(t, err)
}

// The workbooks were written by openpyxl. Their first sheet has only a note.
func TestEachSheetIsASnapshot(t *testing.T) {
	set, err := Load(pattern("months.xlsx"), source.Dir{Path: "testdata"}, named)
	require.NoError(t, err)
	assert.Equal(t, []float64{0.8, 0.2, 0.3, 0.7, 0.5, 0.5, 0, 1}, append(dense(set, 0), dense(set, 1)...))

	_, err = Load(pattern("hidden.xlsx"), source.Dir{Path: "testdata"}, named)
	assert.ErrorContains(t, err, "the sheet is hidden")
}

func FuzzLoad(f *testing.F) {
	for _, text := range saved {
		f.Add(text)
	}
	for _, c := range unreadable {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		requireSound(t, "csv", text)
		requireSound(t, "tra", text)
	})
}

// requireSound requires that a file is refused with its name, or gives finite
// entries that are in order and within the matrix.
func requireSound(t *testing.T, extension, text string) {
	t.Helper()
	for _, want := range []Want{named, rates, {}, {Continuous: true}} {
		set, err := load(extension, text, want)
		if err != nil {
			require.ErrorContains(t, err, "p."+extension, text)
			continue
		}
		require.Contains(t, []int{0, set.Len}, len(set.Names), text)
		last := -1
		for _, e := range set.Matrices[0].Entries {
			at := int(e.Row)*set.Len + int(e.Col)
			require.True(t, last < at && int(max(e.Row, e.Col)) < set.Len && e.Value*0 == 0, "%+v in %q", e, text)
			last = at
		}
	}
}

func TestAGapAmongTheFilesIsPointedOut(t *testing.T) {
	for names, want := range map[string]string{
		"p1 p2 p4":                         "m:1: a file seems to be missing between p2.csv and p4.csv",
		"v2-8 v2-9 v2-11":                  "v2-9.csv and v2-11.csv",
		"2023-11 2023-12 2024-02":          "2023-12.csv and 2024-02.csv",
		"20240227 20240228 20240301":       "20240228.csv and 20240301.csv",
		"p8 p9 p10":                        "",
		"p0 p30 p60":                       "",
		"a b d":                            "",
		"p1":                               "",
		"202311 202312 202401":             "",
		"2024-01-01 2024-02-01 2024-03-01": "",
		"2023q3 2023q4 2024q1":             "",
	} {
		files := fstest.MapFS{}
		for name := range strings.FieldsSeq(names) {
			files[name+".csv"] = &fstest.MapFile{Data: []byte(saved["csv bare"])}
		}
		set, err := Load(pattern("*.csv"), source.Dir{FS: files}, named)
		require.NoError(t, err, names)
		if want == "" {
			assert.Empty(t, set.Warnings, names)
		} else if assert.Len(t, set.Warnings, 1, names) {
			assert.Contains(t, set.Warnings[0], want)
		}
	}
}
