package command

import (
	"cmp"
	"context"
	"fmt"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/numeric"
)

const checkedHorizon = 100

// check is the command of that name.
type check struct {
	model          modelFlags
	method         methodFlags
	start, horizon float64
	out            output
}

func checkCommand(ctx context.Context, con *console) cmdline.Command {
	c := &check{out: output{console: con}}
	return cmdline.Command{
		Name:     "check",
		Operands: []cmdline.Operand{c.model.operand()},
		Summary:  "Check a model over a stretch of time, and describe its chain",
		About:    "It gives the size, the steps and kinks, how the model repeats, and the classes, period and memory of the chain frozen at the start.",
		Examples: []string{"check callcentre", "check shifts --start 8 --horizon 24"},
		Flags: func() []cmdline.Flag {
			return append([]cmdline.Flag{
				{Name: "start", Value: "CLOCK", Help: "the first time to check (default 0)", Set: storeNumber(&c.start, anyNumber)},
				{Name: "horizon", Value: "N", Help: "how long a stretch to check (default 100)", Set: storeNumber(&c.horizon, positive)},
				c.model.setFlag(false), c.method.epsFlag(), c.method.memoryFlag(),
			}, c.out.flags("table", "json")...)
		},
		Run: func(cmdline.Given) error { return c.run(ctx, con) },
	}
}

func (c *check) run(ctx context.Context, con *console) error {
	if err := c.out.check(c.model.name); err != nil {
		return err
	}
	m, err := c.model.load(ctx, con)
	if err != nil {
		return err
	}
	from, to := c.start, c.start+cmp.Or(c.horizon, checkedHorizon)
	options := c.method.Options
	options.Start, options.Progress = from, con.progress()
	found, err := numeric.Check(ctx, m, from, to, options)
	if err != nil {
		if _, atOnce := numeric.Check(ctx, m, from, from, options); atOnce == nil && c.horizon == 0 {
			return fmt.Errorf("%w\nThe model is valid at first. If it is not meant to last until time %s, give a shorter --horizon", err, render.Number(to))
		}
		return err
	}
	m = onStates(m, found.Truncation)
	subject := c.model.subject(m)
	d := render.Diagnosis{Model: subject.Model, Description: m.Description(), Time: subject.Time, Eps: c.method.epsOf(m)[0], From: from, To: to,
		Rewards: []string{}, Results: m.ResultNames(), Diagnosis: found, Warnings: append([]string{}, c.model.warnings(m)...), Name: m.Chain().States.Name}
	for _, r := range m.Chain().Rewards {
		d.Rewards = append(d.Rewards, r.Name)
	}
	return c.out.emit(d)
}
