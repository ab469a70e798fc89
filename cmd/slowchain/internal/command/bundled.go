package command

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"

	"github.com/slowchain/slowchain/cases"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
)

func casesCommand(con *console) cmdline.Command {
	out := &output{console: con}
	var name string
	return cmdline.Command{
		Name:     "cases",
		Operands: []cmdline.Operand{{Name: "NAME", Optional: true, Offer: cases.Names, Set: store(&name)}},
		Summary:  "List the bundled models, or print one",
		About:    "A printed case is a good start for a model of your own. NAME may also be a data file that a case reads.",
		Examples: []string{"cases", "cases callcentre -o mine.yaml"},
		Flags:    func() []cmdline.Flag { return []cmdline.Flag{out.fileFlag()} },
		Run: func(cmdline.Given) error {
			if name == "" {
				return listCases(out)
			}
			return printCase(out, name)
		},
	}
}

func listCases(out *output) error {
	t := render.Table{Header: []string{"case", "description"}}
	for _, name := range cases.Names() {
		t.Rows = append(t.Rows, []string{name, cases.Description(name)})
	}
	return out.emit(t)
}

func printCase(out *output, name string) error {
	text, err := cases.Source(name)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no bundled case %q%s", name, cmp.Or(cmdline.Suggest(name, cases.Names()), listHint))
	}
	if err != nil {
		return err
	}
	for _, file := range cases.Files(name) {
		out.console.warn(fmt.Sprintf("a copy of this model needs %[1]s beside it: slowchain cases %[1]s -o %[1]s", file))
	}
	return out.write(text)
}

func schemaCommand(con *console) cmdline.Command {
	out := &output{console: con}
	return cmdline.Command{
		Name:     "schema",
		Summary:  "Print the JSON Schema of model files",
		About:    "An editor completes and checks a model that begins with the line: # yaml-language-server: $schema=model.schema.json",
		Examples: []string{"schema -o model.schema.json"},
		Flags:    func() []cmdline.Flag { return []cmdline.Flag{out.fileFlag()} },
		Run:      func(cmdline.Given) error { return out.write(cases.Schema()) },
	}
}

func completionCommand(con *console, program *cmdline.Program) cmdline.Command {
	out := &output{console: con}
	var shell string
	return cmdline.Command{
		Name:     "completion",
		Operands: []cmdline.Operand{{Name: "SHELL", Choices: cmdline.Shells(), Set: store(&shell)}},
		Summary:  "Print a script that completes commands, flags and case names",
		About:    "SHELL is bash, zsh or fish. To try it in bash or zsh, run: source <(slowchain completion bash), with the name of your shell.",
		Examples: []string{
			"completion bash -o ~/.local/share/bash-completion/completions/slowchain",
			"completion fish -o ~/.config/fish/completions/slowchain.fish",
		},
		Flags: func() []cmdline.Flag { return []cmdline.Flag{out.fileFlag()} },
		Run:   func(cmdline.Given) error { return out.write([]byte(program.Script(shell))) },
	}
}

// version is the module's, which the go command derives from the repository.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
