package numeric

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/quadrature"
	"github.com/slowchain/slowchain/numeric/internal/words"
	"github.com/slowchain/slowchain/operators/chain"
	"github.com/slowchain/slowchain/series"
)

// An Evaluation is a sum of words on a model, for one reward, one ε and one time.
type Evaluation struct {
	Reward string `json:"reward"`
	// At is the clock time of a transient expectation, otherwise nil.
	At  *float64 `json:"at,omitempty"`
	Eps float64  `json:"eps"`

	// Value is that of the sum as it is written, with no power of ε.
	Value float64 `json:"value"`
	// Error estimates that of Value, which comes from rounding alone.
	Error float64 `json:"error"`
	// Words add up to Value. The largest in size come first.
	Words    []Contribution `json:"words"`
	Warnings []string       `json:"warnings"`
	// Truncation is nil unless the chain has open ranges. The letters are then the
	// matrices on the states that the series needs, to the order of the words.
	Truncation *Truncation `json:"truncation,omitempty"`
}

// A Contribution is a word, with its coefficient, and its value.
type Contribution struct {
	Word  string  `json:"word"`
	Value float64 `json:"value"`
}

// FormulaOf returns the series of a measure on a model. [Eval] turns its words of
// order k into the coefficient of ε^k. A cumulative reward has words only when
// it is anchored at the start, so that is the formula returned for it.
func FormulaOf(m Model, measure Measure) (series.Formula, error) {
	c, err := chainOf(m)
	if err == nil {
		measure, err = plainOf(measure, "a sum of words")
	}
	if err != nil {
		return series.Formula{}, err
	}
	f := series.Formula{Time: c.Time}
	switch m := measure.(type) {
	case Discounted:
		if m.Horizon != 0 {
			return f, problem.Questionf("a discounted reward has words only over an infinite horizon: leave the horizon out")
		}
		f.Measure = series.Discounted
	case Hitting:
		f.Measure = series.Hitting
	case Transient:
		f.Measure, f.FromStart = series.Transient, m.FromStart
	case Cumulative:
		f.Measure = series.Cumulative
	}
	f.Varying = slices.ContainsFunc(c.Rewards, func(r chain.Reward) bool {
		return r.Running.Width() > 0 || f.Measure == series.Hitting && r.Terminal.Width() > 0
	})
	return f, nil
}

// Eval evaluates a sum of words, such as "beta^2 mu P G^2 P1 G r", on a model.
// The letters are those of the measure's [series.Formula]. The chain is factored once
// at each anchor, and words that end alike share the work on their ending.
//
// Of the options it reads Eps, Start, Derivatives, FDStep, MaxMemory and Progress.
// A fit has the degree of the highest derivative in the words, or Order if that
// is higher. A fault in the text is an [*operators.SyntaxError].
func Eval(ctx context.Context, m Model, measure Measure, text string, opt Options) ([]Evaluation, error) {
	formula, err := FormulaOf(m, measure)
	if err != nil {
		return nil, err
	}
	sum, err := formula.Algebra().Parse(text)
	if err != nil {
		return nil, err
	}
	table, c := words.NewTable(sum), withoutTangent(m.Chain())
	rewards := len(c.Rewards)
	opt.Method, opt.ByState = Series, false
	q, err := newQuestion(c, measure, opt)
	if err != nil {
		return nil, err
	}
	const bytesPerWord = 24
	if n := len(q.opt.Eps) * max(len(q.times), 1) * rewards; bytesPerWord*float64(table.Len())*float64(n) > float64(q.opt.MaxMemory) {
		return nil, problem.Memoryf("%d words in each of %d results would pass the limit on memory: ask for fewer, or raise the limit", table.Len(), n)
	}
	return eachEps(q, func(p *problem.Problem) ([]Evaluation, error) {
		return problem.WithinMemory(p, func(p *problem.Problem) ([]Evaluation, error) { return q.evaluate(ctx, p, table, rewards) })
	})
}

func withoutTangent(c *chain.Chain) *chain.Chain {
	c = new(*c)
	c.Tangent = nil
	return c
}

// evaluate returns the sum at each time, for each of the first few rewards.
func (q *question) evaluate(ctx context.Context, p *problem.Problem, table *words.Table, rewards int) ([]Evaluation, error) {
	p, err := q.onStatesOfSeries(ctx, p, table.Degree)
	if err == nil {
		p, err = quadrature.Split(ctx, p)
	}
	if err != nil {
		return nil, err
	}
	truncation := TruncationOf(p.Chain).extent()
	if table.HasOnes && p.Target != nil {
		// The column e is a reward in every state, so none may be left out for having none.
		ones := chain.Curve{Const: slices.Repeat([]float64{1}, p.Chain.Len())}
		p.Chain = new(*p.Chain)
		p.Chain.Rewards = append(slices.Clip(p.Chain.Rewards), chain.Reward{Name: "e", Running: ones, Terminal: ones})
		p.AbsTol = append(slices.Clip(p.AbsTol), defaultAbsTol)
	}
	p, err = start(ctx, p)
	if err == nil {
		err = checkDifferences(p, q.opt)
	}
	if err != nil {
		return nil, err
	}
	reading := words.Options{Derivatives: q.opt.derivatives(), Degree: table.Degree, FromStart: q.fromStart}
	if q.opt.Order != nil {
		reading.Degree = max(reading.Degree, *q.opt.Order)
	}
	var all []Evaluation
	for i, points := 0, max(len(q.times), 1); i < points; i++ {
		point := *p
		point.Work = p.Work.Nth(i, points)
		var at *float64
		if !p.IsSum() {
			point.At, at = q.times[i:i+1], new(q.times[i])
		}
		sums, err := table.Evaluate(ctx, &point, reading, rewards)
		if err != nil {
			return nil, err
		}
		for k, sum := range sums {
			e := newEvaluation(sum)
			e.Reward, e.At, e.Eps, e.Truncation = p.Chain.Rewards[k].Name, at, p.Chain.Eps, truncation
			if p.Chain.Events != nil {
				e.Warnings = append(e.Warnings, eventsLeftOut)
			}
			all = append(all, e)
		}
	}
	return all, nil
}

func newEvaluation(sum words.Sum) Evaluation {
	e := Evaluation{Value: sum.Value, Error: sum.Error, Words: make([]Contribution, len(sum.Words)), Warnings: []string{}}
	for i, w := range sum.Words {
		e.Words[i] = Contribution{w.Text, w.Value}
	}
	if e.Error > defaultTol*math.Abs(e.Value) && e.Value != 0 {
		e.Warnings = append(e.Warnings, fmt.Sprintf(
			"cancellation leaves the value uncertain by about %.1g: it may well be 0, or need a shorter sum", e.Error))
	}
	return e
}
