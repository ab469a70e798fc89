package command

import (
	"context"
	"slices"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/numeric"
)

func measureCommands(ctx context.Context, con *console) []cmdline.Command {
	commands := []cmdline.Command{{
		Name:    discounted,
		Summary: "Expected discounted reward",
		About:   "It is summed over steps 0, 1, 2, ... or integrated over time, for ever or up to --horizon.",
		Examples: []string{
			"discounted inventory --alpha 0.1 --order 8",
			"discounted hip --rate 6% --horizon 61 --reward cost",
			"discounted inventory --alpha 0.1 --set s=2:6:1 --format csv",
			"discounted repair --alpha 0.05 --start 0:90:10 --until 100",
		},
	}, {
		Name:    hitting,
		Summary: "Expected reward until the chain first enters a target",
		About:   "With --reward 1 --terminal 0 it is the mean time to get there. With --reward 0 --terminal 1 it is the probability of getting there by --horizon.",
		Examples: []string{
			"hitting inventory --target 'x == 0' --reward 1 --terminal 0",
			"hitting inventory --target 'x < 2' --by-state",
			"hitting repair --target down --reward 0 --terminal 1 --horizon 0:50:1 --plot failed.svg",
			"hitting inventory --target 'x < 2' --distribution",
		},
	}, {
		Name:    transient,
		Summary: "Expected reward at given times",
		About:   "The frozen answer beside it is that of a chain which has always had the rates of that moment.",
		Examples: []string{
			"transient callcentre --at 36",
			"transient callcentre --at 24:48:0.25 --plot day.svg",
			"transient callcentre --at 30 --set servers=90:110:5",
			"transient inventory --at 100 --distribution",
			"transient repair --at 100 --result 'worn/(1 - down)'",
		},
	}, {
		Name:    cumulative,
		Summary: "Expected reward added up to a horizon",
		About:   "It is summed over steps 0 to N-1, or integrated from 0 to N.",
		Examples: []string{
			"cumulative callcentre --horizon 24",
			"cumulative callcentre --horizon 1:24:1 --intervals",
			"cumulative inventory --horizon 50 --eps 0.001 --anchor start --order 2",
		},
	}}
	for i, c := range commands {
		s, out := &study{console: con}, &output{console: con}
		s.question.measure = c.Name
		commands[i].Operands = []cmdline.Operand{s.model.operand()}
		commands[i].Flags = func() []cmdline.Flag {
			plot := out.plotFlag("the curve, the values by state, or else the sizes of the terms")
			flags := slices.Concat(s.flags(), out.flags("table", "json", "csv"), []cmdline.Flag{plot}, s.byState.flags(), s.schedule.flags())
			return slices.DeleteFunc(flags, func(f cmdline.Flag) bool { return !s.question.has(f.Name) })
		}
		commands[i].Run = func(given cmdline.Given) error { return runMeasure(ctx, s, out, given) }
	}
	return commands
}

func runMeasure(ctx context.Context, s *study, out *output, given cmdline.Given) error {
	if err := s.prepare(given, out); err != nil {
		return err
	}
	answer, err := s.answer(ctx, given)
	if err != nil {
		return err
	}
	var document render.Document = answer
	if answer.Summarized {
		document = answer.Summary()
	} else if out.isTable() && !answer.Single() && answer.States <= smallStates && slices.ContainsFunc(answer.Results, forgets) {
		s.supplyTerms(ctx, answer) // or the column of frozen answers would have gaps
	}
	if err := out.emit(document); err != nil {
		return err
	}
	if out.plot != "" {
		if err := out.draw(s.charts(ctx, answer)); err != nil {
			return err
		}
	}
	return missed(answer)
}

// forgets says that a result comes from a chain for which the frozen answer has a meaning.
func forgets(r render.Result) bool { return hasTerms(r) || r.Method == numeric.Bridge }

func missed(a *render.Answer) error {
	if slices.ContainsFunc(a.Results, func(r render.Result) bool { return r.Missed }) {
		return errMissed
	}
	return nil
}
