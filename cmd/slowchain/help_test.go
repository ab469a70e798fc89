package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	listedCommand = regexp.MustCompile(`(?m)^  (\w+)  +[A-Z]`)
	listedExample = regexp.MustCompile(`(?m)^  (slowchain .*)$`)
	listedFlag    = regexp.MustCompile(`(?m)^  (?:-\w, )?(--[\w-]+)`)
)

// Every example in the help runs without a warning, and every flag is in the manual.
func TestHelp(t *testing.T) {
	needBash(t)
	reference := read(t, "../../docs/commands.md")
	commands := listedCommand.FindAllStringSubmatch(run(t.TempDir(), "slowchain --help"), -1)
	require.NotEmpty(t, commands)
	for _, command := range commands {
		t.Run(command[1], func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			help := run(folder, "slowchain "+command[1]+" --help")
			assert.Contains(t, reference, "`"+command[1])
			for _, flag := range listedFlag.FindAllStringSubmatch(help, -1) {
				assert.True(t, regexp.MustCompile(flag[1]+"[ `]").MatchString(reference), "%s is not in the manual", flag[1])
			}
			examples := listedExample.FindAllStringSubmatch(help, -1)
			require.NotEmpty(t, examples)
			for _, example := range examples {
				line, _, _ := strings.Cut(example[1], " -o ~") // the user's home is left alone
				assert.Empty(t, run(folder, line+" >"+os.DevNull), line)
			}
		})
	}
}
