// Package command holds slowchain's commands. Each turns its flags into a call
// of the library, and hands what comes back to package render.
//
// Flags that several commands share belong to a small type, which declares
// them, checks them and acts on them:
//
//	modelFlags     which model, and what to change in it
//	questionFlags  the measure, with its times and its discount
//	methodFlags    the route and the accuracy
//	byStateFlags   a law, or the value from each state
//	scheduleFlags  the paper's other perturbations
//	output         the format, the file and the plot
//
// A command is made of those that it needs, and of the console.
package command

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
)

// Exit statuses.
const (
	exitDone   = 0
	exitFault  = 1 // of the model or the question
	exitUsage  = 2
	exitMissed = 3
)

var errMissed = errors.New("the tolerance was not met; the result shown is the best that was found")

const about = `slowchain computes expected rewards of Markov chains whose transition law
changes over time, as corrections of any order to the stationary answer.

Usage: slowchain COMMAND [arguments] [flags]

  slowchain transient callcentre --at 24:48:2
  slowchain discounted inventory --alpha 0.1 --order 8

A MODEL is a file, the name of a bundled case, or - for standard input.
A MEASURE is discounted, hitting, transient or cumulative.`

// The groups of flags in the help. The common ones come first.
const (
	questionGroup = "The question"
	outputGroup   = "Output"
	variantGroup  = "Variants of the model"
	methodGroup   = "Accuracy and method"
	seriesGroup   = "The series"
)

// Run carries out a command line, given without the name of the program, and
// returns the exit status.
func Run(args []string, stdin, stdout, stderr *os.File) int {
	con := &console{stdin: stdin, stdout: stdout, stderr: stderr}
	program := newProgram(context.Background(), con, args)
	if len(args) == 0 {
		fmt.Fprint(stderr, program.Help())
		return exitUsage
	}
	err := dispatch(program, con, args[0], args[1:])
	con.finish()
	if err == nil {
		return exitDone
	}
	fmt.Fprintln(stderr, "slowchain:", withHint(err))
	if _, usage := errors.AsType[cmdline.UsageError](err); usage {
		topic := "slowchain"
		if c, err := program.Find(args[0]); err == nil {
			topic += " " + c.Name
		}
		fmt.Fprintf(stderr, "See \"%s --help\".\n", topic)
		return exitUsage
	}
	if errors.Is(err, errMissed) {
		return exitMissed
	}
	return exitFault
}

func newProgram(ctx context.Context, con *console, args []string) *cmdline.Program {
	program := &cmdline.Program{Name: "slowchain", About: about, Groups: []string{questionGroup, outputGroup, variantGroup, methodGroup, seriesGroup}}
	program.Commands = append(measureCommands(ctx, con),
		termsCommand(ctx, con), evalCommand(ctx, con), deriveCommand(ctx, con), compareCommand(ctx, con), paperCommand(ctx, con),
		checkCommand(ctx, con), reportCommand(ctx, con, args), casesCommand(con), schemaCommand(con), completionCommand(con, program))
	return program
}

func dispatch(program *cmdline.Program, con *console, name string, args []string) error {
	switch {
	case name == "--version" || name == "version":
		return con.print("slowchain " + version() + "\n")
	case name == cmdline.CompleteCommand:
		return con.print(strings.Join(append(program.Complete(args), ""), "\n"))
	case slices.Contains([]string{"--help", "-h", "help"}, name):
		if len(args) == 0 {
			return con.print(program.Help())
		}
		name, args = args[0], []string{"--help"}
	}
	c, err := program.Find(name)
	if err != nil {
		return err
	}
	given, err := program.Parse(c, args)
	if errors.Is(err, cmdline.ErrHelp) {
		return con.print(program.CommandHelp(c))
	}
	if err != nil {
		return err
	}
	con.startBar()
	return c.Run(given)
}
