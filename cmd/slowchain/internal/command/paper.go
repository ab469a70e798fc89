package command

import (
	"context"

	"github.com/slowchain/slowchain/cases"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
)

func paperCommand(ctx context.Context, con *console) cmdline.Command {
	out := &output{console: con}
	return cmdline.Command{
		Name:     "paper",
		Summary:  "Compute Tables 1 to 6 of the paper",
		About:    "They give the errors of the first two orders, exact and FD, for the bundled case inventory.",
		Examples: []string{"paper", "paper -o tables.csv"},
		Flags:    func() []cmdline.Flag { return out.flags("table", "json", "csv") },
		Run: func(cmdline.Given) error {
			if err := out.check(""); err != nil {
				return err
			}
			rows, err := cases.Paper(ctx)
			if err != nil {
				return err
			}
			return out.emit(render.Paper{Rows: rows})
		},
	}
}
