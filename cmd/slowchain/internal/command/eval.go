package command

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
)

// rankedWords is how many words a table shows.
const rankedWords = 10

// eval is the command of that name.
type eval struct {
	problem
	words string
	top   int // 0 for all
	out   output
}

func evalCommand(ctx context.Context, con *console) cmdline.Command {
	e := &eval{out: output{console: con}}
	return cmdline.Command{
		Name:     "eval",
		Operands: e.operands(),
		Summary:  "Evaluate a sum of words on a model, and rank its words",
		About:    "The letters are those that terms explains for the measure. The value has no power of eps in it, and its error is that of rounding alone.",
		Examples: []string{
			"eval discounted weather --alpha 0.3 --words 'beta^2 mu P G^2 P1 G r'",
			"eval transient callcentre --at 36 --order 3 --top 5",
		},
		Flags: func() []cmdline.Flag {
			return slices.Concat([]cmdline.Flag{
				{Name: "words", Value: "SUM", Help: "the sum to evaluate; - reads it from standard input", Set: store(&e.words)},
				e.method.orderFlag("evaluate the term of this order, in place of --words"),
				{Name: "top", Value: "N", Help: "list only the N largest words (default: 10 in a table, otherwise all)", Set: storeWhole(&e.top, positive)},
			}, e.flags(), []cmdline.Flag{
				e.model.setFlag(false), e.method.epsListFlag(),
			}, e.method.derivativeFlags(), []cmdline.Flag{e.method.memoryFlag()}, e.out.flags("table", "json", "csv"))
		},
		Run: func(given cmdline.Given) error { return e.run(ctx, con, given) },
	}
}

func (e *eval) run(ctx context.Context, con *console, given cmdline.Given) error {
	measure, err := e.question.pose(given)
	err = cmp.Or(e.out.check(e.model.name), err, given.Need("eval", "words", "order"), given.Exclude("words", "both say what to evaluate", "order"))
	if err != nil {
		return err
	}
	if e.words == standardStream && e.model.name == standardStream {
		return cmdline.Usagef("the model and the words cannot both come from standard input")
	}
	words, err := readWords(con, e.words)
	if err != nil {
		return err
	}
	m, err := e.model.load(ctx, con)
	if err != nil {
		return err
	}
	e.method.checkStep(con, given, m)
	subject, options := e.subject(given, m), e.options(con)
	if order := options.Order; order != nil {
		if words, err = wordsOfTerm(ctx, m, measure, *order); err != nil {
			return err
		}
		subject.Question += "; the coefficient of eps^" + strconv.Itoa(*order)
		options.Order = nil
	}
	results, err := numeric.Eval(ctx, m, measure, words, options)
	if err != nil {
		return err
	}
	if e.out.isTable() {
		e.top = cmp.Or(e.top, rankedWords)
	}
	evaluations := render.Evaluations{Subject: subject}
	for _, r := range results {
		con.warn(r.Warnings...)
		evaluations.Cover(r.Truncation)
		one := render.Evaluation{Evaluation: r, WordCount: len(r.Words)}
		if e.top > 0 {
			one.Words = r.Words[:min(e.top, len(r.Words))]
		}
		evaluations.Results = append(evaluations.Results, one)
	}
	return e.out.emit(evaluations)
}

// wordsOfTerm returns one order of the series for a question.
func wordsOfTerm(ctx context.Context, m *model.Model, measure numeric.Measure, order int) (string, error) {
	formula, err := numeric.FormulaOf(m, measure)
	if err != nil {
		return "", err
	}
	terms, err := formula.Words(ctx, order)
	if err != nil {
		return "", err
	}
	return terms[order].String(), nil
}
