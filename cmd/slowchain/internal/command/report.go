package command

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/report"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
	"github.com/slowchain/slowchain/operators/chain"
)

// sweepTime is how long a report waits for its sweep over ε.
const sweepTime = 20 * time.Second

func reportCommand(ctx context.Context, con *console, args []string) cmdline.Command {
	s, out := &study{console: con}, &output{console: con}
	return cmdline.Command{
		Name:     "report",
		Operands: s.operands(),
		Summary:  "Write an answer as one HTML page, with plots and typeset terms",
		About:    "The page needs no network. It also holds the model and the command that made it.",
		Examples: []string{
			"report transient callcentre --at 24:48:0.25 -o day.html",
			"report discounted inventory --alpha 0.1 -o stock.html",
		},
		Flags: func() []cmdline.Flag { return append(s.flags(), out.fileFlag()) },
		Run: func(given cmdline.Given) error {
			return runReport(ctx, s, out, given, "slowchain "+cmdline.Quote(args))
		},
	}
}

func runReport(ctx context.Context, s *study, out *output, given cmdline.Given, commandLine string) error {
	if out.path == "" {
		return cmdline.Usagef("report needs -o FILE.html, or -o - for standard output")
	}
	if err := s.prepare(given, out); err != nil {
		return err
	}
	answer, err := s.answer(ctx, given)
	if err != nil {
		return err
	}

	page := report.Page{Answer: answer, Source: string(s.model.source.text), Command: commandLine, Version: version()}
	if page.Charts, err = s.charts(ctx, answer); err != nil {
		page.ChartNote = err.Error()
	}
	page.Focus = focus(answer)
	m, err := s.build(ctx, page.Focus.Index)
	if err != nil {
		return err
	}
	page.Description = m.Description()
	if page.Series, err = s.takeApart(ctx, m, page.Focus); err != nil {
		page.SeriesNote = err.Error()
	} else if !answer.Single() && !page.ShowsSummary() {
		terms, _ := render.TermCharts([]render.Result{page.Series.Result}) // none if every term is 0
		page.Charts = append(page.Charts, terms...)
	}
	html, err := page.HTML()
	if err == nil {
		err = out.write(html)
	}
	if err != nil {
		return err
	}
	return missed(answer)
}

// focus picks the result of the first reward that lies furthest from the frozen
// answer, among those that the series gave if there are any.
func focus(a *render.Answer) render.Result {
	results := a.ByReward()[0]
	expanded := slices.DeleteFunc(slices.Clone(results), func(r render.Result) bool { return r.Method != numeric.Series })
	if len(expanded) > 0 {
		results = expanded
	}
	best, most := results[len(results)-1], 0.0
	if best.Start != nil { // the last may leave no time for a sum
		best = results[0]
	}
	for _, r := range results {
		if hasTerms(r) && math.Abs(r.Value-r.Terms[0]) > most {
			best, most = r, math.Abs(r.Value-r.Terms[0])
		}
	}
	return best
}

// takeApart expands one result with each kind of derivative, and finds its words.
func (s *study) takeApart(ctx context.Context, m *model.Model, r render.Result) (*report.Series, error) {
	question, start, err := s.question.of(s.given, &r.Result)
	if err != nil {
		return nil, err
	}
	alone, err := firstAlone(ctx, m, r.Eps)
	if err != nil {
		return nil, err
	}

	options := s.seriesOptions(plottedOrder, r.Eps)
	options.Derivatives, options.Start = "", start
	first, err := numeric.Solve(ctx, alone, question, options)
	if err != nil {
		return nil, err
	}
	if alone.Chain().Events != nil && !first[0].Reliable {
		return nil, errors.New("the result depends on events, which the series leaves out")
	}
	if len(first[0].Terms) == 0 {
		return nil, errors.New("its formula is not smooth at the frozen answers")
	}
	parts := &report.Series{Result: render.Result{Result: first[0]}}
	parts.Result.Error = max(parts.Result.Error, min(r.Error, 1e-6*math.Abs(r.Value))) // sets the digits that are shown
	if alone.Chain().Spacing == 0 {
		for _, options.Derivatives = range []numeric.Derivatives{numeric.FD, numeric.Fit} {
			if sampled, err := numeric.Solve(ctx, alone, question, options); err == nil && len(sampled[0].Terms) > 0 {
				parts.Sampled = append(parts.Sampled, report.Sampled{Kind: options.Derivatives, Terms: sampled[0].Terms})
			}
		}
	}
	if parts.Sweep, err = s.sweepEps(ctx, alone, question, start); err != nil {
		parts.SweepNote = err.Error()
	}

	worded, note := wordedQuestion(question)
	if s.question.halfCycle {
		note = strings.TrimSpace(note + " The values have the half-cycle correction, and the words do not.")
	}
	if _, composed := alone.(*chain.Results); composed {
		note = strings.TrimSpace(note + " This result is a formula of rewards: the words give the series of each reward, and the values that of the formula.")
	}
	formula, err := numeric.FormulaOf(alone, worded)
	if err != nil {
		return nil, err
	}
	parts.WordsNote, parts.Legend = note, formula.Legend()
	parts.Words, err = formula.Words(ctx, papersOrder)
	return parts, err
}

// firstAlone returns the model of the first result only, at an ε and with no derivative.
func firstAlone(ctx context.Context, m *model.Model, eps float64) (numeric.Model, error) {
	plain := func(c chain.Chain) *chain.Chain {
		c.Eps, c.Tangent = eps, nil
		return &c
	}
	if c := plain(*m.Chain()); len(c.Rewards) > 0 {
		c.Rewards = c.Rewards[:1]
		return c, nil
	}
	asked, err := m.Results(ctx)
	if err != nil {
		return nil, err
	}
	alone := &chain.Results{Inputs: plain(*asked.Inputs), Functions: asked.Functions[:1]}
	if asked.Baseline != nil {
		alone.Baseline = plain(*asked.Baseline)
	}
	return alone, nil
}

// wordedQuestion returns the question whose words explain the terms of another,
// and how they do so if the two differ.
func wordedQuestion(question numeric.Measure) (numeric.Measure, string) {
	switch q := question.(type) {
	case numeric.Discounted:
		if q.Horizon != 0 {
			return numeric.Discounted{Alpha: q.Alpha}, "The words are those of an endless horizon; the values leave out what is earned after this one."
		}
		return numeric.Discounted{Alpha: q.Alpha}, ""
	case numeric.Hitting:
		q.HalfCycle = false
		return q, ""
	case numeric.Cumulative:
		if !q.FromStart {
			return numeric.Transient{At: []float64{q.Horizon}}, "The words are those of the expectation at one time; the values add them up along the horizon, with the effect of the start."
		}
		return numeric.Cumulative{Horizon: q.Horizon, FromStart: true}, ""
	}
	return question, ""
}

func (s *study) sweepEps(ctx context.Context, m numeric.Model, question numeric.Measure, start float64) (*numeric.Comparison, error) {
	const instead = "the command compare makes one"
	if m.Chain().Len() > smallStates {
		return nil, fmt.Errorf("the model has over %s; %s", render.Count(smallStates, "state"), instead)
	}
	ctx, cancel := context.WithTimeout(ctx, sweepTime)
	defer cancel()
	options := numeric.Options{Tol: 1e-9, Start: start, FDStep: s.method.FDStep, MaxMemory: s.method.MaxMemory}
	found, err := numeric.Compare(ctx, m, question, numeric.Sweep{Order: papersOrder, HoldTheta: true}, options)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("it would take over %v; %s", sweepTime, instead)
	}
	if err != nil {
		return nil, err
	}
	return &found[0], nil
}
