package source

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDecode(t *testing.T) {
	for name, saved := range map[string]string{
		"UTF-8":               "é €\nb\n",
		"with a mark":         "\ufeffé €\nb\n",
		"CRLF":                "é €\r\nb\r\n",
		"CR":                  "é €\rb\r",
		"CRCRLF":              "é €\r\r\nb\r\r\n",
		"DOS":                 "é €\r\nb\r\n\x1a",
		"pasted":              "é\u00a0€\u200b\nb\n",
		"Windows-1252":        "\xe9 \x80\nb\n",
		"UTF-16LE":            "\xff\xfe\xe9\x00 \x00\xac\x20\n\x00b\x00\n\x00",
		"UTF-16BE":            "\xfe\xff\x00\xe9\x00 \x20\xac\x00\n\x00b\x00\n",
		"UTF-16 with no mark": "\xe9\x00 \x00\xac\x20\n\x00b\x00\n\x00",
	} {
		text, err := Decode("f", []byte(saved))
		require.NoError(t, err, name)
		assert.Equal(t, "é €\nb\n", text, name)
	}
}

func TestDecodeKeepsUTF8LinesOfAMixedFile(t *testing.T) {
	text, err := Decode("f", []byte("θ\ncaf\xe9\n"))
	require.NoError(t, err)
	assert.Equal(t, "θ\ncafé\n", text)
}

func TestDecodeRefuses(t *testing.T) {
	for saved, want := range map[string]string{
		"ab\nc\x00d":       "f:2: found the control character U+0000",
		"\xff\xfea":        "half a character",
		"\xff\xfe\x00\x00": "UTF-32",
		"\x1f\x8b\x08":     "gzip",
		"\xd0\xcf\x11\xe0": "save it as .xlsx",
	} {
		_, err := Decode("f", []byte(saved))
		assert.ErrorContains(t, err, want)
	}
}

func TestErrorsComeInOrderAndOnce(t *testing.T) {
	var errs Errors
	require.NoError(t, errs.Err())
	assert.False(t, errs.Add(nil))
	errs.Addf(Pos{"m", 10}, "later")
	errs.Add(errors.Join(Pos{"m", 9}.Errorf("earlier: %w", fs.ErrNotExist), Pos{"m", 10}.Errorf("later")))
	require.EqualError(t, errs.Err(), "m:9: earlier: file does not exist\nm:10: later")
	require.ErrorIs(t, errs.Err(), fs.ErrNotExist)

	for line := 11; !errs.Full(); line++ {
		errs.Addf(Pos{"m", line}, "more")
	}
	errs.Addf(Pos{"m", 99}, "more")
	assert.True(t, strings.HasSuffix(errs.Err().Error(), "further errors are not shown"))
}

func TestRead(t *testing.T) {
	root := t.TempDir()
	require.NoError(t, os.MkdirAll(filepath.Join(root, "models [1]", "sub"), 0o700))
	file := filepath.Join(root, "calls.csv")
	require.NoError(t, os.WriteFile(file, []byte("data"), 0o600))
	dir := Dir{Path: filepath.Join(root, "models [1]")}

	for _, name := range []string{"../calls.csv", `..\calls.csv`, file} {
		data, err := dir.Read(name, 4)
		require.NoError(t, err, name)
		assert.Equal(t, "data", string(data))
	}
	_, err := dir.Read("../Calls.cvs", 4)
	require.ErrorIs(t, err, fs.ErrNotExist)
	require.ErrorContains(t, err, `did you mean "calls.csv"?`)
	_, err = dir.Read("data\table.csv", 4)
	require.ErrorContains(t, err, "starts an escape")
	_, err = dir.Read("sub", 4)
	require.ErrorContains(t, err, "is a folder")
	_, err = dir.Read(file, 3)
	require.ErrorContains(t, err, "limit")

	for _, folder := range []string{"..", root} {
		names, err := dir.Glob(folder + "/*.csv")
		require.NoError(t, err)
		assert.Equal(t, []string{filepath.ToSlash(folder) + "/calls.csv"}, names)
	}
}

func TestGlob(t *testing.T) {
	files := fstest.MapFS{}
	for _, name := range strings.Fields("p10.csv p2.csv P3.csv p01.csv .p0.csv ~$p2.csv y10/m.csv y9/m.csv odd[1].txt") {
		files["in/"+name] = &fstest.MapFile{}
	}
	dir := Dir{FS: files, Path: "in"}
	for pattern, want := range map[string]string{
		"*.csv":       "p01.csv p2.csv P3.csv p10.csv",
		"y*/m.csv":    "y9/m.csv y10/m.csv",
		"odd[1].txt":  "odd[1].txt",
		"missing.csv": "missing.csv",
	} {
		names, err := dir.Glob(pattern)
		require.NoError(t, err)
		assert.Equal(t, strings.Fields(want), names)
	}
	_, err := dir.Glob("*.mtx")
	require.ErrorContains(t, err, "no file matches in/*.mtx")
	_, err = dir.Glob("p[.csv")
	require.ErrorContains(t, err, "syntax error in pattern")
}
