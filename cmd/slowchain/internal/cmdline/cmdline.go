// Package cmdline reads a command line against a table of commands, and makes
// the help and the shell completion from the same table.
//
// The usual libraries import package net, which would link the binary to the
// system's C library.
package cmdline

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Program is a set of commands.
type Program struct {
	Name     string
	About    string
	Commands []Command
	// Groups are the headings of the flags in the help, in order.
	Groups []string
}

// A Command is what the first argument selects.
type Command struct {
	Name     string
	Operands []Operand
	// Summary is one line, About the rest of the description.
	Summary, About string
	// Examples are command lines without the name of the program.
	Examples []string
	// Flags is a function so that only the command in use pays for its flags.
	Flags func() []Flag
	Run   func(Given) error
}

// An Operand is an argument that is known by its position.
type Operand struct {
	Name     string
	Optional bool
	// Choices, if not empty, are the only values allowed.
	Choices []string
	// Offer, if not nil, gives values to complete with, besides file names.
	Offer func() []string
	Set   func(string) error
}

// A Flag is written --name value, --name=value or, if it has a letter, -n value.
type Flag struct {
	Name, Letter string
	// Value stands for the value in the help. A flag with neither a Value nor
	// Choices is a switch.
	Value string
	// Choices, if not empty, are the only values allowed.
	Choices []string
	Help    string
	// Group is one of the program's Groups. Flags without one are listed first.
	Group   string
	Repeats bool
	Set     func(string) error
}

func (f Flag) isSwitch() bool { return f.Value == "" && len(f.Choices) == 0 }

// A UsageError is a fault in the command line, as opposed to one in the work.
type UsageError string

func (e UsageError) Error() string { return string(e) }

// Usagef formats a [UsageError].
func Usagef(format string, args ...any) error { return UsageError(fmt.Sprintf(format, args...)) }

// A RangeError refuses a value that is written well but cannot be used, such
// as one past a limit. From a setter, any other error counts as wrong usage.
type RangeError string

func (e RangeError) Error() string { return string(e) }

// ErrHelp says that the arguments ask for help.
var ErrHelp = errors.New("help requested")

// Find returns the command with the given name.
func (p *Program) Find(name string) (*Command, error) {
	for i := range p.Commands {
		if p.Commands[i].Name == name {
			return &p.Commands[i], nil
		}
	}
	if strings.HasPrefix(name, "-") {
		return nil, Usagef("the command comes first, before %s", name)
	}
	return nil, Usagef("unknown command %q%s", name, Suggest(name, p.names()))
}

func (p *Program) names() []string {
	var names []string
	for _, c := range p.Commands {
		names = append(names, c.Name)
	}
	return names
}

// Parse sets the operands and flags of one of the program's commands, which
// may come in any order. After "--" everything is an operand.
func (p *Program) Parse(c *Command, args []string) (Given, error) {
	var (
		given    Given
		operands []string
		flags    = flagSet(c.Flags())
	)
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		switch {
		case arg == "--":
			operands, args = append(operands, args...), nil
			continue
		case arg == "-h" || arg == "--help":
			return nil, ErrHelp
		case !isFlag(arg):
			operands = append(operands, arg)
			continue
		}
		spelling, value, attached := strings.Cut(arg, "=")
		f := flags.find(spelling)
		switch {
		case f == nil:
			return nil, p.unknownFlag(c, spelling)
		case given.Has(f.Name) && !f.Repeats:
			return nil, Usagef("--%s is given twice", f.Name)
		case f.isSwitch() && attached:
			return nil, Usagef("--%s takes no value", f.Name)
		case !f.isSwitch() && !attached && len(args) > 0 && flags.find(args[0]) == nil:
			value, args = args[0], args[1:]
		}
		if !f.isSwitch() && strings.TrimSpace(value) == "" {
			return nil, Usagef("--%s needs a value: %s", f.Name, f.synopsis())
		}
		if err := set("--"+f.Name, value, f.Choices, f.Set); err != nil {
			return nil, err
		}
		given = append(given, f.Name)
	}
	return given, c.setOperands(operands)
}

func isFlag(arg string) bool { return len(arg) > 1 && arg[0] == '-' }

type flagSet []Flag

func (flags flagSet) find(spelling string) *Flag {
	for i, f := range flags {
		if spelling == "--"+f.Name || f.Letter != "" && spelling == "-"+f.Letter {
			return &flags[i]
		}
	}
	return nil
}

func (flags flagSet) spellings() []string {
	var names []string
	for _, f := range flags {
		names = append(names, "--"+f.Name)
	}
	return names
}

func (p *Program) unknownFlag(c *Command, spelling string) error {
	var owners []string
	for _, other := range p.Commands {
		if flagSet(other.Flags()).find(spelling) != nil {
			owners = append(owners, other.Name)
		}
	}
	if len(owners) > 0 {
		return Usagef("%s does not apply to %s; it is a flag of %s", spelling, c.Name, List(owners, "and"))
	}
	return Usagef("unknown flag %s%s", spelling, Suggest(spelling, flagSet(c.Flags()).spellings()))
}

func (c *Command) setOperands(values []string) error {
	for i, o := range c.Operands {
		if i < len(values) {
			if err := set(o.Name, values[i], o.Choices, o.Set); err != nil {
				return err
			}
		} else if !o.Optional {
			return Usagef("%s is missing from: %s", o.Name, c.synopsis())
		}
	}
	if len(values) > len(c.Operands) {
		return Usagef("unexpected argument %q; a value with spaces needs quotes, and a list needs commas", values[len(c.Operands)])
	}
	return nil
}

func set(name, value string, choices []string, store func(string) error) error {
	if len(choices) > 0 && !slices.Contains(choices, value) {
		return Usagef("%s must be %s, not %q", name, List(choices, "or"), value)
	}
	err := store(value)
	if _, outside := errors.AsType[RangeError](err); outside {
		return fmt.Errorf("%s %s: %w", name, value, err)
	}
	if err != nil {
		return Usagef("%s %s: %v", name, value, err)
	}
	return nil
}
