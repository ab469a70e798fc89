package cmdline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	helpWidth = 80
	// fewFlags is the most that are listed without the headings of their groups.
	fewFlags = 10
)

// Help describes the program and lists its commands.
func (p *Program) Help() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\nCommands:\n", p.About)
	for _, c := range p.Commands {
		b.WriteString(entry(c.Name, c.Summary, 14))
	}
	fmt.Fprintf(&b, "\n\"%[1]s COMMAND --help\" gives a command's flags and examples.\n\"%[1]s --version\" prints the version.\n", p.Name)
	return b.String()
}

// CommandHelp describes one command, with its examples and flags.
func (p *Program) CommandHelp(c *Command) string {
	var b strings.Builder
	fmt.Fprintf(&b, "Usage: %s %s\n\n", p.Name, c.synopsis())
	b.WriteString(entry("", c.Summary+". "+c.About, 0))
	b.WriteString("\nExamples:\n")
	for _, example := range c.Examples {
		fmt.Fprintf(&b, "  %s %s\n", p.Name, example)
	}
	flags := c.Flags()
	slices.SortStableFunc(flags, func(f, g Flag) int { return slices.Index(p.Groups, f.Group) - slices.Index(p.Groups, g.Group) })
	for i, f := range flags {
		if len(flags) <= fewFlags {
			f.Group = ""
		}
		if i == 0 || f.Group != "" && f.Group != flags[i-1].Group {
			fmt.Fprintf(&b, "\n%s:\n", cmp.Or(f.Group, "Flags"))
		}
		b.WriteString(entry(f.synopsis(), f.Help, 26))
	}
	return b.String()
}

func (c *Command) synopsis() string {
	words := []string{c.Name}
	for _, o := range c.Operands {
		if o.Optional {
			words = append(words, "["+o.Name+"]")
		} else {
			words = append(words, o.Name)
		}
	}
	return strings.Join(words, " ") + " [flags]"
}

func (f Flag) synopsis() string {
	text := strings.TrimSpace("--" + f.Name + " " + f.Value + strings.Join(f.Choices, "|"))
	if f.Letter != "" {
		text = "-" + f.Letter + ", " + text
	}
	return text
}

// entry wraps text from the given column on, with the name to its left or, if
// that is too long, above it.
func entry(name, text string, column int) string {
	var b strings.Builder
	line := ""
	if name != "" {
		line = "  " + name + " "
	}
	for i, word := range strings.Fields(text) {
		used := utf8.RuneCountInString(line)
		if i == 0 && used > 0 && used >= column || i > 0 && used+1+utf8.RuneCountInString(word) > helpWidth {
			b.WriteString(strings.TrimRight(line, " ") + "\n")
			line = ""
		} else if i > 0 {
			line += " "
		}
		line = fmt.Sprintf("%-*s%s", column, line, word)
	}
	return b.String() + line + "\n"
}
