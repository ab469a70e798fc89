package command

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/series"
)

// papersOrder is the highest order in the paper, and so the default wherever
// orders are listed.
const papersOrder = 2

// terms is the command of that name.
type terms struct {
	question         questionFlags
	method           methodFlags
	time, claim      string
	varying, systems bool
	out              output
}

func termsCommand(ctx context.Context, con *console) cmdline.Command {
	t := &terms{out: output{console: con}}
	return cmdline.Command{
		Name:     "terms",
		Operands: []cmdline.Operand{t.question.operand()},
		Summary:  "Print the corrections as words in matrices, for any chain",
		About:    "The measure is the sum over k of eps^k times the term of order k. P1, P2, ... are the derivatives of P in θ.",
		Examples: []string{
			"terms discounted --order 2",
			"terms transient --time continuous --order 4 -o terms.tex",
			"terms hitting --order 3 --systems",
			"terms discounted --order 1 --check 'beta^2 mu P G^2 P1 G r'",
		},
		Flags: func() []cmdline.Flag {
			return append([]cmdline.Flag{
				t.method.orderFlag("print the terms up to this order (default 2)"),
				{Name: "time", Choices: []string{chain.Discrete.String(), chain.Continuous.String()}, Help: "default discrete", Set: store(&t.time)},
				t.question.anchorFlag("where the series is expanded (default: the end for transient, otherwise the start)"),
				{Name: "varying-reward", Help: "add the words of a reward that depends on time", Set: turnOn(&t.varying)},
				{Name: "systems", Help: "print each term as a sequence of linear systems", Set: turnOn(&t.systems)},
				{Name: "check", Value: "SUM", Help: "say whether this sum of words equals the term of --order; - reads it from standard input", Set: store(&t.claim)},
			}, t.out.flags("text", "latex", "json")...)
		},
		Run: func(given cmdline.Given) error { return t.run(ctx, con, given) },
	}
}

// series returns the one that the flags describe.
func (t *terms) series() render.Series {
	measure, anchor, time := t.question.measure, "start", chain.Discrete
	if measure == transient {
		anchor = cmp.Or(t.question.anchor, "end")
	}
	if t.time == chain.Continuous.String() {
		time = chain.Continuous
	}
	return render.Series{Measure: measure, Time: time.String(), Anchor: anchor, Varying: t.varying, Formula: series.Formula{
		Measure:   series.Measure(slices.Index(measures(), measure)),
		Time:      time,
		FromStart: measure == transient && anchor == "start",
		Varying:   t.varying,
	}}
}

func (t *terms) run(ctx context.Context, con *console, given cmdline.Given) error {
	if err := cmp.Or(t.out.check(""), t.question.check(given), given.Exclude("check", "it compares words", "systems")); err != nil {
		return err
	}
	s, order := t.series(), t.method.orderOr(papersOrder)
	if t.claim != "" {
		return t.checkClaim(ctx, con, given)
	}
	if t.systems {
		systems, err := s.Formula.Systems(order)
		if err != nil {
			return err
		}
		return t.out.emit(render.Systems{Series: s, Systems: systems, Legend: s.Formula.Legend()})
	}
	sums, err := s.Formula.Words(ctx, order)
	if err != nil {
		return err
	}
	return t.out.emit(render.NewTerms(s, sums))
}

func (t *terms) checkClaim(ctx context.Context, con *console, given cmdline.Given) error {
	if t.out.format == "latex" {
		return cmdline.Usagef("--check writes text or json")
	}
	if err := given.Need("--check", "order"); err != nil {
		return err
	}
	claim, err := readWords(con, t.claim)
	if err != nil {
		return err
	}
	s, order := t.series(), *t.method.Order
	difference, err := s.Formula.Check(ctx, order, claim)
	if err != nil {
		return err
	}
	verdict := render.NewVerdict(s, order, difference)
	if err := t.out.emit(verdict); err != nil || verdict.Equal {
		return err
	}
	return fmt.Errorf("the sum is not the term of order %d", order)
}

// readWords returns the value of --words or --check. A long sum does not fit
// on a command line, so it may come from standard input.
func readWords(con *console, value string) (string, error) {
	if value != standardStream {
		return value, nil
	}
	text, err := con.read()
	return string(text), err
}
