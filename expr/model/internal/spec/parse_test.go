package spec

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model/internal/source"
)

const (
	head   = "time: discrete\nstates: [a, b]\n"
	matrix = "matrix: [[1, 0], [0, 1]]\n" // line 3 after head
)

func parse(t *testing.T, text string) *File {
	t.Helper()
	f, err := Parse("m.yaml", []byte(text))
	require.NoError(t, err, text)
	return f
}

func at(line int, value string) Text { return Text{source.Pos{File: "m.yaml", Line: line}, value} }

func values(texts []Text) []string {
	var list []string
	for _, t := range texts {
		list = append(list, t.Value)
	}
	return list
}

// formulas are those that YAML would split, reject or strip of a character.
var formulas = []string{
	"min(a, b)", "if(a,b,max(c, d))", "n > 0 ? 1 : 2", "a?1:2", "a ? b ? 1 : 2 : c ? 3 : 4", "max(a ? 1 : 2, 3)",
	"!x", "! x", "!(a && b)", "!!x", `state == "a, b"`, `"a" == state`, `state == 'it' ? 1 : 0`,
	`state in ["a", "b"]`, "|x|", "1e3", "010", "0x", "1_000", "30%", "1 − x²",
}

func TestFormulasArriveAsTyped(t *testing.T) {
	for _, formula := range formulas {
		f := parse(t, strings.ReplaceAll(head+`matrix:
  - [rest, FORMULA] # a comment (with: "this
  - - FORMULA
    - rest
define:
  x: FORMULA # why?
  y:
    FORMULA
parameters: {p: FORMULA, q: 1}
`, "FORMULA", formula))
		assert.Equal(t, []Text{at(4, "rest"), at(4, formula)}, f.Matrix[0].Entries)
		assert.Equal(t, []Text{at(5, formula), at(6, "rest")}, f.Matrix[1].Entries)
		assert.Equal(t, []Pair{{at(8, "x"), at(8, formula)}, {at(9, "y"), at(10, formula)}}, f.Define)
		assert.Equal(t, []Pair{{at(11, "p"), at(11, formula)}, {at(11, "q"), at(11, "1")}}, f.Parameters)
	}
}

func TestFormulasOverSeveralLines(t *testing.T) {
	f := parse(t, head+matrix+`define:
  a: t < 8 ? 1
    : t < 16 ? 2
    : 3
  b: >-
    min(1,
    2) ? 3 : 'x
  c: - 1
    - 2
parameters: {p: min(1,
   2), q: "3"}
`)
	assert.Equal(t, []Pair{
		{at(5, "a"), at(5, "t < 8 ? 1 : t < 16 ? 2 : 3")}, {at(8, "b"), at(8, "min(1, 2) ? 3 : 'x")}, {at(11, "c"), at(11, "- 1 - 2")},
	}, f.Define)
	assert.Equal(t, []Pair{{at(13, "p"), at(13, "min(1, 2)")}, {at(14, "q"), at(14, "3")}}, f.Parameters)
}

func TestNamesThatYAMLWouldConvert(t *testing.T) {
	f := parse(t, `time: discrete
states: [on, off, no, 1, 1.0, null, true, "a, (b", ok?, >50, @home, “up”, 5’]
transitions:
  - {from: on, to: null, prob: 1}
rewards:
  y: {no: 1, ok?: 2}
initial: null
`)
	assert.Equal(t, []string{"on", "off", "no", "1", "1.0", "null", "true", "a, (b", "ok?", ">50", "@home", "up", "5’"}, values(f.States.Names))
	assert.Equal(t, at(4, "null"), f.Transitions[0].To)
	assert.Equal(t, at(6, "y"), f.Rewards[0].Name)
	assert.Equal(t, []Pair{{at(6, "no"), at(6, "1")}, {at(6, "ok?"), at(6, "2")}}, f.Rewards[0].Map)
	assert.Equal(t, at(7, "null"), f.Initial.Scalar)
}

func TestPatternsNeedNoQuotes(t *testing.T) {
	assert.Equal(t, []string{"*.csv"}, values(parse(t, head+"snapshots: *.csv").Snapshots))
	assert.Equal(t, []string{"*_p.csv", "*/p", "p[0-9].mtx"}, values(parse(t, head+"snapshots: [*_p.csv, */p, p[0-9].mtx]").Snapshots))
}

func TestOneModelTypedManyWays(t *testing.T) {
	const clean = "time: continuous\nstates: {n: 0..c}\ntransitions:\n  - to: {n: n + 1}\n    rate: 2\n"
	want := parse(t, clean)
	for name, text := range map[string]string{
		"tabs":          "time:\tcontinuous\nstates: {n: 0..c}\ntransitions:\n\t-\tto: {n: n + 1}\n\t\trate: 2\n\t\n",
		"tight colons":  "time:continuous\nstates:{n:0..c}\ntransitions:\n  - to:{n:n + 1}\n    rate:2\n",
		"Windows":       "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"pasted":        strings.ReplaceAll(clean, " ", "\u00a0"),
		"capital":       strings.Replace(clean, "continuous", "Continuous", 1),
		"spaced range":  strings.Replace(clean, "0..c", "0 .. c", 1),
		"empty section": clean + "parameters:\ndefine: {}\nversion: 1\n$schema: x.json\n---\n",
		"JSON": `{"time":"continuous","where":null,` + "\n\t" + `"states":{"n":"0..c"},` + "\n " + `"transitions":[` + "\n" +
			`{"to":{"n":"n + 1"},` + "\n" + `"rate":2}]}`,
	} {
		assert.Equal(t, want, parse(t, text), name)
	}
}

func TestDescriptions(t *testing.T) {
	for typed, want := range map[string]string{
		"M/M/1: a queue":          "M/M/1: a queue",
		"Why? It's 100% (almost":  "Why? It's 100% (almost",
		"[draft] the 'best' one":  "[draft] the 'best' one",
		`"Quoted" model # remark`: `"Quoted" model`,
		"two\n  lines":            "two lines",
		`"\ud835\udf03 \\ud835"`:  `𝜃 \ud835`,
	} {
		assert.Equal(t, want, parse(t, "description: "+typed+"\n"+head+matrix).Description)
	}
}

func TestAliasesAndListsOfSources(t *testing.T) {
	f := parse(t, head+`transitions:
  - &base {from: [a, b], to: a, prob: &p 0.1}
  - {<<: *base, from: a, to: b}
rewards: {r: *p}
`)
	var got []string
	for _, r := range f.Transitions {
		got = append(got, r.From.Value+r.To.Value+r.Weight.Value)
	}
	assert.Equal(t, []string{"aa0.1", "ba0.1", "ab0.1"}, got)
	assert.Equal(t, "0.1", f.Rewards[0].Scalar.Value)
}

// faults gives a model, then the line and a part of its only message.
var faults = []struct {
	text string
	line int
	want string
}{
	{"# nothing\n", 0, "empty"},
	{"a,b\n1,2\n", 1, "not a model"},
	{"version: 2\nfuture: 1\n", 1, "version 2"},
	{head + matrix + "---\n" + head, 5, "second document"},
	{"states: [a, b]\n" + matrix, 1, "time is missing"},
	{"time: contnuous\nstates: [a, b]\n" + matrix, 1, `did you mean "continuous"`},
	{head, 1, "transition law is missing"},
	{head + matrix + "snapshots: a.csv", 4, "snapshots and matrix (line 3)"},
	{head + matrix + "time: continuous", 4, "twice in the model, first on line 1"},
	{head + matrix + "inittial: a", 4, `did you mean "initial"`},
	{head + matrix + "params: {a: 1}", 4, `did you mean "parameters"`},
	{head + matrix + "alpha: 0.1", 4, "part of the question"},
	{head + matrix + "colour: red", 4, "the keys are"},
	{head + matrix + "initial:\n\n\nrewards: {r: 1}", 4, "initial has no value"},
	{head + matrix + "where: a > 1", 4, "integer variables"},
	{head + matrix + "normalize: maybe", 4, "true or false"},
	{head + matrix + "rewards: [1, 0]", 4, "names each reward"},
	{head + matrix + "parameters: {p: 0,5}", 4, "write 0.5 for 0,5"},
	{head + matrix + "parameters: {p = 1}", 4, "with a colon"},
	{head + "matrix:\n  - [0,5, 0.5]\n  - [0, 1]", 4, "decimal point"},
	{head + "matrix:\n  - [0.5 0.5]\n  - [0, 1]", 4, "by commas"},
	{head + "matrix:\n  - [0, 1]", 4, "1 row, but states lists 2 names"},
	{"time: discrete\nstates: [a b]\n" + matrix, 3, "commas separate them"},
	{head + "matrix:\n  - [0,5; 0,5]\n  - [0, 1]", 4, "if 0,5 is one number"},
	{head + "matrix: [1, 0, 0, 1]", 3, "each row in brackets"},
	{head + "matrix: p.csv", 3, "snapshots: p.csv"},
	{head + "matrix:\n  – [0, 1]\n  – [0, 1]", 4, "plain dash"},
	{head + "matrix:\n  - [0, 1],\n  - [0, 1]", 4, "delete the last comma"},
	{head + "matrix:\n  - [, 1]\n  - [0, 1]", 4, "an item is missing"},
	{head + "matrix:\n  - [rest, [a + b]*c]\n  - [0, 1]", 4, "group with ( )"},
	{"```yaml\n" + head + matrix + "```", 1, "Markdown"},
	{"{\n // remark\n \"time\": \"discrete\"}", 2, "starts with #"},
	{head + "% remark\n" + matrix, 3, "starts with #"},
	{"time = discrete\n" + matrix, 1, "with a colon"},
	{head + matrix + "parameters:\nmu: 1", 5, "under parameters, indent it"},
	{head + matrix + "rewards: {a: 5, b: 0}", 4, "{value: {a: 5, ...}}"},
	{head + "transitions:\n  - to: n: n + 1", 4, "needs braces"},
	{head + "transitions:\n  - prob: 1\n    prob: 2", 5, "start each rule with a dash"},
	{head + "transitions:\n  - {when: x > 0, x < 9, prob: 1}", 4, "join conditions with and"},
	{head + matrix + "tables:\n  f: {x: [0,5, 1,25], y: [1,5, 2,5]}", 5, "if 1,5 is one number"},
	{head + "matrix:\n  - [0, 1\n  - [0, 1]\n", 4, "no closing ]"},
	{head + "matrix:\n  - [rest, min(1, 2]\n  - [0, 1]\n", 4, `"(1, 2]" has no closing )`},
	{head + "matrix:\n  - [0, 1]\n  - [0, 1]\n - [0, 1]\n", 6, "indentation"},
	{head + "matrix: [\n  [0, 1]\n  [0, 1]]\n", 5, "comma"},
	{head + matrix + "define:\n  a: 1\n  b: 1\n    c: 2\n", 7, "line of its own"},
	{head + matrix + "define:\n  a: 1\n  b = 2\n  c: 1\n", 6, "needs a colon"},
	{head + matrix + "define:\n  a: 1\n\tb: 2\n", 6, "indented with a tab"},
	{head + matrix + "define:\n  a: \"1\n  b: 2\n", 5, `no closing "`},
	{head + matrix + "define:\n  a: *x\n", 5, "unknown anchor"},
	{"description: a\n  eps: 2\n" + head + matrix, 2, "line of its own"},
	{head + `snapshots: "data\p.csv"`, 3, "single quotes"},
	{"time: discrete\nstates: [a, a]\n" + matrix, 2, "listed twice"},
	{"time: discrete\nstates: 2\n" + matrix, 2, "a list of names"},
	{"time: discrete\nstates: [0..1]\nsnapshots: a", 2, "{n: 0..1}"},
	{"time: discrete\nstates: {n: 0...5}\n" + matrix, 2, "two dots"},
	{"time: discrete\nstates: {n: [0, 5]}\n" + matrix, 2, "write n: 0..5"},
	{"time: discrete\nstates: {x: {interval: [0, 1]}}\n" + matrix, 3, "needs a kernel"},
	{"time: discrete\nstates: {x: {nodes: 3}}\nkernel: 1", 2, "needs interval"},
	{"time: continuous\nstates: {x: {interval: [0, 1]}}\nkernel: 1", 3, "time: discrete"},
	{head + "kernel: 1", 3, "needs a real state"},
	{head + "transitions:\n  - to: a\n    rate: 1", 5, "time is discrete"},
	{"time: continuous\nstates: [a]\ntransitions: [{prob: 1}]", 3, "time is continuous"},
	{head + "transitions:\n  - to: a\n  - prob: 1", 4, "each dash starts a new rule"},
	{head + "transitions:\n  - to:\n    prob: 1", 4, "to has no value"},
	{head + "transitions:\n  - {if: x, prob: 1}", 4, `did you mean "when"`},
	{head + "transitions:\n  - prob: 1\n    initial: a", 5, "top level"},
	{head + matrix + "tables:\n  f: {x: [1, 2], y: [1]}", 5, "x has 2 values and y has 1"},
	{head + matrix + "tables:\n  f: {x: hour, y: calls}", 5, "needs a file"},
	{head + matrix + "tables:\n  f: {file: a, y: calls}", 5, "both x and y"},
	{head + matrix + "tables:\n  f: {file: a, interpolate: fourier}", 5, "needs a period"},
	{head + matrix + "tables:\n  f: {file: a, harmonics: 2}", 5, "goes with interpolate: fourier"},
	{head + matrix + "tables:\n  f: {file: a, period: 2, extend: hold}", 5, "keep one"},
	{head + matrix + "define: &a {x: *a}", 4, "limits"},
	{head + "matrix: " + strings.Repeat("[", 100), 3, "limit"},
}

func TestFaults(t *testing.T) {
	for _, c := range faults {
		_, err := Parse("m.yaml", []byte(c.text))
		if assert.ErrorContains(t, err, c.want, c.text) {
			assert.Regexp(t, "^"+at(c.line, "").String()+": [^\n]*$", err.Error(), c.text)
		}
	}
}

func TestFaultsComeTogether(t *testing.T) {
	f, err := Parse("m.yaml", []byte("time: daily\nstates: [a, a]\nmatrix:\n  - [1]\n  - [0, 1]\ninittial: a\n"))
	assert.Nil(t, f)
	assert.Regexp(t, "^m.yaml:1: .*\nm.yaml:2: .*\nm.yaml:4: .*\nm.yaml:6: .*$", err.Error())
}

func TestAMisspeltKeyLeavesTheRestReadable(t *testing.T) {
	f, err := Parse("m.yaml", []byte(head+matrix+"Initial: a"))
	require.Error(t, err)
	assert.Equal(t, at(4, "a"), f.Initial.Scalar)
}

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [1, 1]\n"
	for i := range 40 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	for _, text := range []string{bomb, strings.Repeat(" ", MaxSize+1), "matrix: [" + strings.Repeat("0,", maxValues)} {
		_, err := Parse("m.yaml", []byte(text))
		assert.ErrorContains(t, err, "limit")
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range faults {
		f.Add(c.text)
	}
	for _, formula := range formulas {
		f.Add(head + "transitions:\n  - {for: {d: 0..1}, prob: " + formula + "}\n  - prob: " + formula)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Parse("m.yaml", []byte(text))
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "m.yaml"), err)
			return
		}
		for _, row := range file.Matrix {
			require.Len(t, row.Entries, len(file.Matrix))
		}
		for _, rule := range file.Transitions {
			require.True(t, rule.Weight.Given())
		}
	})
}

func BenchmarkParse(b *testing.B) {
	text := []byte(`description: A call centre
time: continuous
parameters: {servers: 100, capacity: 2*servers}
define:
  arrivals: servers*(11 + 1.5*sin(2*pi*t/24))
states: {n: 0..capacity}
transitions:
  - {when: n < capacity, to: {n: n + 1}, rate: arrivals}
  - {when: n > 0, to: {n: n - 1}, rate: 12*min(n, servers)}
rewards:
  waiting: max(n - servers, 0)
initial: {n: 0}
`)
	for b.Loop() {
		if _, err := Parse("m.yaml", text); err != nil {
			b.Fatal(err)
		}
	}
}
