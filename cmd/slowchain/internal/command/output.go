package command

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/plot"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/safefile"
)

// An output is where a command's document and its plot go, and in which format.
type output struct {
	console            *console
	format, path, plot string
}

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

func (o *output) fileFlag() cmdline.Flag {
	return cmdline.Flag{Name: "output", Letter: "o", Value: "FILE", Group: outputGroup,
		Help: "write to this file; a failed run leaves the old one as it was", Set: store(&o.path)}
}

// flags offers the formats, of which the first is the default.
func (o *output) flags(formats ...string) []cmdline.Flag {
	file := o.fileFlag()
	file.Set = func(path string) error {
		implied := extension(path)
		if implied == "tex" {
			implied = "latex"
		}
		if slices.Contains(plot.Formats(), implied) || implied == "html" {
			return fmt.Errorf("this writes %s; pictures come from --plot, and pages from the command report", cmdline.List(formats, "or"))
		}
		if slices.Contains([]string{"csv", "json", "latex", "mtx", "xlsx"}, implied) && !slices.Contains(formats, implied) {
			return fmt.Errorf("this writes %s, not %s", cmdline.List(formats, "or"), implied)
		}
		if o.format == "" && slices.Contains(formats, implied) {
			o.format = implied
		}
		o.path = path
		return nil
	}
	help := "default " + formats[0] + ", or what the extension of the output file says"
	return []cmdline.Flag{{Name: "format", Choices: formats, Group: outputGroup, Help: help, Set: store(&o.format)}, file}
}

func (o *output) plotFlag(help string) cmdline.Flag {
	return cmdline.Flag{Name: "plot", Value: "FILE", Group: outputGroup, Help: "also draw " + help + ", as .svg, .png or .pdf", Set: func(path string) error {
		if !slices.Contains(plot.Formats(), extension(path)) {
			return fmt.Errorf("the extension must be %s", cmdline.List(plot.Formats(), "or"))
		}
		o.plot = path
		return nil
	}}
}

// check refuses, before any work is done, a file that cannot be written or that
// is the model.
func (o *output) check(model string) error {
	return cmp.Or(o.spare(model, "the model"), checkWritable(o.path), checkWritable(o.plot))
}

// spare refuses to write over an input.
func (o *output) spare(input, what string) error {
	for _, path := range []string{o.path, o.plot} {
		if path != standardStream && sameFile(path, input) {
			return cmdline.Usagef("%s is %s, and would be overwritten", path, what)
		}
	}
	return nil
}

func checkWritable(path string) error {
	if path == "" || path == standardStream {
		return nil
	}
	return safefile.Check(path)
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

// write sends a command's whole output where it was asked to go.
func (o *output) write(data []byte) error {
	o.console.bar.Stop()
	if o.path != "" && o.path != standardStream {
		return safefile.Write(o.path, data)
	}
	_, err := o.console.stdout.Write(data)
	return err
}

func (o *output) isTable() bool { return o.format == "" || o.format == "table" }

func (o *output) emit(d render.Document) error {
	data, err := render.Encode(d, cmp.Or(o.format, "table"))
	if err != nil {
		return err
	}
	return o.write(data)
}

func (o *output) draw(charts []plot.Chart, err error) error {
	if err != nil {
		return fmt.Errorf("%s was not drawn: %w", o.plot, err)
	}
	var b bytes.Buffer
	page := plot.Page{Charts: charts, Width: 600, Height: 360}
	if err := page.Write(&b, extension(o.plot)); err != nil {
		return err
	}
	return safefile.Write(o.plot, b.Bytes())
}
