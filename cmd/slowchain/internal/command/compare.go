package command

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/numeric"
)

// compare is the command of that name.
type compare struct {
	problem
	sweep numeric.Sweep
	out   output
}

func compareCommand(ctx context.Context, con *console) cmdline.Command {
	c := &compare{out: output{console: con}}
	return cmdline.Command{
		Name:     "compare",
		Operands: c.operands(),
		Summary:  "Set each order, exact and FD, against the direct value as eps falls",
		About:    "The slope is that of log error against log eps. With exact derivatives it tends to K + 1 at order K.",
		Examples: []string{
			"compare discounted inventory --alpha 0.1 --eps 0.001,0.004,0.016",
			"compare transient weather --at 200 --hold-theta --order 3 --plot errors.svg",
		},
		Flags: func() []cmdline.Flag {
			return slices.Concat(c.flags(), c.model.resultFlags(), []cmdline.Flag{
				{Name: "eps", Value: "LIST", Help: "the values to sweep over (default: the model's, halved five times)", Set: storeList(&c.method.Eps, positive)},
				{Name: "hold-theta", Help: "stretch --at, --horizon and --start as eps falls, so that θ stays what it is at the model's eps", Set: turnOn(&c.sweep.HoldTheta)},
				c.method.orderFlag("the highest order (default 2)"),
				{Name: "derivatives", Value: "KINDS", Help: "some of exact,fd,fit (default: all)", Set: storeKinds(&c.sweep.Derivatives)},
				c.model.setFlag(false),
				c.model.baselineFlag(),
				c.method.stepFlag(),
				{Name: "tol", Value: "T", Group: methodGroup, Help: "the relative error allowed in the direct value (default 1e-12)", Set: storeNumber(&c.method.Tol, positive)},
				c.method.memoryFlag(),
			}, c.out.flags("table", "json", "csv"), []cmdline.Flag{c.out.plotFlag("the errors against eps")})
		},
		Run: func(given cmdline.Given) error { return c.run(ctx, con, given) },
	}
}

func storeKinds(dst *[]numeric.Derivatives) func(string) error {
	return func(text string) error {
		for name := range strings.SplitSeq(text, ",") {
			name = strings.TrimSpace(name)
			if !slices.Contains(derivativeKinds(), name) {
				return fmt.Errorf("%q is not %s", name, cmdline.List(derivativeKinds(), "or"))
			}
			if kind := numeric.Derivatives(name); !slices.Contains(*dst, kind) {
				*dst = append(*dst, kind)
			}
		}
		return nil
	}
}

func (c *compare) run(ctx context.Context, con *console, given cmdline.Given) error {
	measure, err := c.question.pose(given)
	if err = cmp.Or(c.out.check(c.model.name), err); err != nil {
		return err
	}
	m, err := c.model.load(ctx, con)
	if err != nil {
		return err
	}
	options := c.options(con)
	c.sweep.Order, options.Order = c.method.orderOr(papersOrder), nil
	found, err := numeric.Compare(ctx, m, measure, c.sweep, options)
	if err != nil {
		return err
	}
	for i, one := range found {
		found[i].Warnings = withRemedies(one.Warnings, one.Remedies)
		con.warn(found[i].Warnings...)
	}
	comparisons := render.Comparisons{Subject: c.subject(given, m), Comparisons: found}
	for _, one := range found {
		comparisons.Cover(one.Truncation)
	}
	if err := c.out.emit(comparisons); err != nil || c.out.plot == "" {
		return err
	}
	return c.out.draw(comparisons.Charts())
}
