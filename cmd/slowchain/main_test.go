package main

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the outputs and pictures in the manual and the transcripts")

// raceOptions stops the race detector from waiting a second at every exit.
const raceOptions = "atexit_sleep_ms=0"

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"slowchain": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", raceOptions)
			return nil
		},
		Condition: installed,
		Cmds:      map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// installed is the condition [scipy] or [pdftoppm]. CI must have both.
func installed(name string) (bool, error) {
	probe := exec.Command(name, "-v")
	if name == "scipy" {
		probe = exec.Command("/usr/bin/python3", "-c", "import scipy")
	}
	err := probe.Run()
	if os.Getenv("CI") == "" {
		return err == nil, nil
	}
	return true, err
}

// exits runs a program and requires an exit status: exits 2 slowchain nonsense.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := exitStatus(ts.Exec(args[1], args[2:]...))
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// exitStatus is -1 for a program that did not exit by itself.
func exitStatus(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	if err != nil {
		return -1
	}
	return 0
}

// These packages would make the binary dynamic.
func TestBinaryIsStatic(t *testing.T) {
	listed, err := exec.Command("go", "list", "-deps", ".").Output()
	require.NoError(t, err)
	linked := strings.Fields(string(listed))
	require.Contains(t, linked, "gonum.org/v1/gonum/mat")
	for _, heavy := range []string{"net", "os/user", "runtime/cgo"} {
		assert.NotContains(t, linked, heavy)
	}
}
