package command

import (
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/progress"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
)

// standardStream is the file name of standard input and of standard output.
const standardStream = "-"

// maxRead stops an endless stream. The loader's own limit is lower.
const maxRead = 48 << 20

// A console is the three standard streams, with the progress bar and the
// warnings that share standard error.
type console struct {
	stdin, stdout, stderr *os.File
	bar                   *progress.Bar // nil unless on a terminal
	note                  string        // a line that goes before the warnings
	warnings              []string
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

func (c *console) startBar() {
	if isTerminal(c.stderr) {
		c.bar = progress.Start(c.stderr)
	}
}

// progress returns the callback for the library, or nil if there is no bar.
func (c *console) progress() func(done float64) {
	if c.bar == nil {
		return nil
	}
	return c.bar.Set
}

func readAll(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, maxRead)) }

// read returns all of standard input. The bar waits while someone types.
func (c *console) read() ([]byte, error) {
	if isTerminal(c.stdin) {
		c.bar.Stop()
		defer c.startBar()
	}
	return readAll(c.stdin)
}

func (c *console) print(text string) error {
	_, err := c.stdout.WriteString(text)
	return err
}

func (c *console) warn(warnings ...string) { c.warnings = append(c.warnings, warnings...) }

// warnUnused warns of those among the flags that were given and will do nothing.
func (c *console) warnUnused(given cmdline.Given, reason string, flags ...string) {
	for _, flag := range flags {
		if given.Has(flag) {
			c.warn(fmt.Sprintf("--%s has no effect %s", flag, reason))
		}
	}
}

// finish prints the warnings last, where they will be seen.
func (c *console) finish() {
	c.bar.Stop()
	if c.note != "" {
		fmt.Fprintln(c.stderr, c.note)
	}
	for _, warning := range render.Condense(c.warnings) {
		fmt.Fprintln(c.stderr, "warning:", render.Printable(warning))
	}
}
