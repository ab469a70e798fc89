package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	fenced  = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	named   = regexp.MustCompile(`^# (\S+\.\w+)\n`)
	prompt  = regexp.MustCompile(`(?m)^\$ (.*)\n`)
	goRun   = regexp.MustCompile(`(?m)^go run \./cmd/slowchain (.*)$`)
	failure = regexp.MustCompile(`\[exit status \d+\]`)
	picture = regexp.MustCompile(`!\[[^\]]*\]\(([^)]+\.svg)\)`)
	number  = regexp.MustCompile(`[-+]?\d+(\.\d+)?(e[-+]?\d+)?`)
)

// TestTranscripts follows each page from top to bottom in an empty folder. A
// block that begins with a comment "# NAME.EXT" is saved under that name. In a
// console block, each line after "$ " is run, and must print what follows it.
// A line "go run ./cmd/slowchain ..." in any block must succeed. A picture in
// the page must be one that its commands drew.
func TestTranscripts(t *testing.T) {
	needBash(t)
	pinned, err := filepath.Glob("testdata/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pinned)
	for _, path := range append(pinned, manual(t)...) {
		page := read(t, path)
		if !strings.Contains(page, "```console\n") {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			needPrograms(t, page)
			folder := t.TempDir()
			replayed := fenced.ReplaceAllStringFunc(page, func(block string) string { return replay(t, folder, block) })
			if *update && replayed != page {
				require.NoError(t, os.WriteFile(path, []byte(replayed), 0o666))
			}
			for _, link := range picture.FindAllStringSubmatch(page, -1) {
				kept, drawn := filepath.Join(filepath.Dir(path), link[1]), read(t, filepath.Join(folder, filepath.Base(link[1])))
				if *update {
					require.NoError(t, os.WriteFile(kept, []byte(drawn), 0o666))
				}
				assert.True(t, alike(read(t, kept), drawn), "%s is out of date; %s", kept, remedy)
			}
		})
	}
}

const remedy = "if the change is meant, run: go test ./cmd/slowchain -update"

const readme = "../../README.md"

// manual returns the README and, after it, the pages under docs.
func manual(t *testing.T) []string {
	t.Helper()
	pages, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	return append([]string{readme}, pages...)
}

func needBash(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("the commands are written for bash")
	}
}

// needPrograms skips a page that runs Python or R where that is missing. CI must have both.
func needPrograms(t *testing.T, page string) {
	t.Helper()
	for _, probe := range [][]string{{"python3", "--version"}, {"Rscript", "-e", "library(jsonlite)"}} {
		if strings.Contains(page, "\n$ "+probe[0]+" ") && os.Getenv("CI") == "" && exec.Command(probe[0], probe[1:]...).Run() != nil {
			t.Skipf("the page needs %q to succeed", probe)
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

// replay acts on a fenced block, and returns it with the outputs of today.
func replay(t *testing.T, folder, block string) string {
	parts := fenced.FindStringSubmatch(block)
	language, body := parts[1], parts[2]
	if name := named.FindStringSubmatch(body); name != nil {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name[1]), []byte(body), 0o666))
	}
	for _, line := range goRun.FindAllStringSubmatch(body, -1) {
		assert.NotRegexp(t, failure, run(folder, "slowchain "+line[1]), line[0])
	}
	if language != "console" {
		return block
	}
	replayed, outputs := "```console\n", prompt.Split(body, -1)[1:]
	for i, line := range prompt.FindAllStringSubmatch(body, -1) {
		got := run(folder, line[1])
		// An update must not write a new failure into the manual.
		if failure.FindString(outputs[i]) != failure.FindString(got) {
			t.Errorf("$ %s\n%sthe exit status has changed; if that is meant, edit the page", line[1], got)
			got = outputs[i]
		}
		if !*update && !alike(outputs[i], got) {
			assert.Equal(t, outputs[i], got, "$ %s\n%s", line[1], remedy)
		}
		replayed += line[0] + got
	}
	return replayed + "```"
}

func run(folder, line string) string {
	shell := exec.Command("bash", "-c", line)
	shell.Dir, shell.Env = folder, append(os.Environ(), "GORACE="+raceOptions)
	output, err := shell.CombinedOutput()
	if err != nil {
		output = fmt.Appendf(output, "[exit status %d]\n", exitStatus(err))
	}
	return string(output)
}

// alike compares two outputs but for the spacing and the last digits, which
// depend on whether the processor fuses multiplication with addition. Small
// numbers with an exponent are mostly error estimates, which move further.
func alike(a, b string) bool {
	words := func(text string) string { return strings.Join(strings.Fields(number.ReplaceAllString(text, "#")), " ") }
	x, y := number.FindAllString(a, -1), number.FindAllString(b, -1)
	if words(a) != words(b) || len(x) != len(y) {
		return false
	}
	for i := range x {
		u, _ := strconv.ParseFloat(x[i], 64)
		v, _ := strconv.ParseFloat(y[i], 64)
		share := 1e-9
		if strings.Contains(x[i], "e-") {
			share = 0.2
		}
		if u != v && math.Abs(u-v) > max(1.5*lastUnit(x[i]), 1.5*lastUnit(y[i]), share*math.Abs(u), 1e-11) {
			return false
		}
	}
	return true
}

// lastUnit is the worth of a number's last decimal, or 0 if it has none.
func lastUnit(text string) float64 {
	mantissa, power, _ := strings.Cut(text, "e")
	_, decimals, ok := strings.Cut(mantissa, ".")
	if !ok {
		return 0
	}
	exponent, _ := strconv.Atoi(power)
	return math.Pow10(exponent - len(decimals))
}

func TestAlike(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"x = 1.5943 ± 2.1e-4", "x =  1.5942 ± 2.2e-4", true},
		{"+1.2e-17", "0", true},
		{"1.5943", "1.5941", false},
		{"2.1e-4", "2.4e-4", true},
		{"2.1e-4", "3.1e-4", false},
		{"order 4", "order 5", false},
		{"series 1.5", "direct 1.5", false},
		{"1.5", "1.5 1.5", false},
	} {
		assert.Equal(t, c.want, alike(c.a, c.b), "%q and %q", c.a, c.b)
	}
}
