package command

import (
	"maps"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric"
	"github.com/slowchain/slowchain/operators/chain"
)

// A problem is a question about a model, and the method that is to answer it.
type problem struct {
	model    modelFlags
	question questionFlags
	method   methodFlags
}

func (p *problem) operands() []cmdline.Operand {
	return []cmdline.Operand{p.question.operand(), p.model.operand()}
}

// flags say what is asked.
func (p *problem) flags() []cmdline.Flag {
	return slices.Concat(p.question.flags(), []cmdline.Flag{p.model.initialFlag()}, p.model.rewardFlags())
}

func (p *problem) options(con *console) numeric.Options {
	options := p.method.Options
	options.Start, options.Progress = p.question.start(), con.progress()
	return options
}

// subject describes the model and the question for a heading.
func (p *problem) subject(given cmdline.Given, m *model.Model, notes ...string) render.Subject {
	parts := []string{p.question.title()}
	if p.model.terminal != "" {
		parts = append(parts, "terminal "+p.model.terminal)
	}
	if p.model.initial != "" {
		parts = append(parts, "initial "+p.model.initial)
	}
	for _, name := range slices.Sorted(maps.Keys(p.model.baseline)) {
		parts = append(parts, "baseline "+name+"="+p.model.baseline[name])
	}
	subject := p.model.subject(m)
	subject.Measure = p.question.measure
	subject.Question = strings.Join(slices.Concat(parts, notes, p.question.details(given, p.discountUnit(m))), ", ")
	return subject
}

// discountUnit is spelled out where the t of the formulas is not the clock.
func (p *problem) discountUnit(m *model.Model) string {
	switch {
	case slices.Equal(p.method.epsOf(m), []float64{1}):
		return ""
	case m.Chain().Time == chain.Discrete:
		return " per step of the clock"
	}
	return " per unit of the clock"
}
