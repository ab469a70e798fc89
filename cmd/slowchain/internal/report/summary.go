package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/numeric"
)

// A Figure is a number that heads the page.
type Figure struct {
	Label, Value string
	Reliable     bool
	Note         string
}

func newFigure(label string, e numeric.Estimate, note string) Figure {
	return Figure{label, render.PlusMinus(e.Value, e.Error), e.Reliable, note}
}

// Figures returns each reward's value; for a curve, its highest and lowest; and
// for a sample, its mean.
func (p Page) Figures() (figures []Figure) {
	if p.ShowsSummary() {
		if entries := p.Answer.Summary().Entries; len(entries[0].Place) == 0 {
			for _, e := range entries {
				figures = append(figures, Figure{"mean " + e.Name(), e.Figure(e.Mean), e.Reliable,
					fmt.Sprintf("95%% between %s and %s", e.Figure(e.Lower), e.Figure(e.Upper))})
			}
			return figures
		}
	}
	for _, results := range p.Answer.ByReward() {
		name := results[0].Reward
		results = slices.DeleteFunc(results, func(r render.Result) bool { return r.Undefined })
		switch {
		case len(results) == 0:
			figures = append(figures, Figure{Label: name, Value: "undefined"})
		case p.Answer.Single():
			figures = append(figures, newFigure(name, results[0].Estimate, results[0].Account()))
			if s := results[0].Sensitivity; s != nil {
				figures = append(figures, newFigure("derivative of "+name+" in "+s.Parameter, s.Estimate, ""))
			}
		default:
			byValue := func(r, s render.Result) int { return cmp.Compare(r.Value, s.Value) }
			high, low := slices.MaxFunc(results, byValue), slices.MinFunc(results, byValue)
			figures = append(figures,
				newFigure("highest "+name, high.Estimate, high.Place.String()),
				newFigure("lowest "+name, low.Estimate, low.Place.String()))
		}
	}
	return figures
}

// ShowsSummary reports whether the page has a table of means and quantiles.
func (p Page) ShowsSummary() bool { return p.Answer.Summarized || p.Answer.Sampled() }

// A Verdict says how far to trust the answer as a whole.
type Verdict struct {
	Good       bool
	Lead, Rest string
}

// Verdict goes by the worst result.
func (p Page) Verdict() Verdict {
	var unreliable, missed int
	for _, r := range p.Answer.Results {
		if !r.Reliable || r.Sensitivity != nil && !r.Sensitivity.Reliable {
			unreliable++
		} else if r.Missed {
			missed++
		}
	}
	which := func(n int) string {
		if len(p.Answer.Results) == 1 {
			return "this result"
		}
		if n == len(p.Answer.Results) {
			return "every result"
		}
		return fmt.Sprintf("%d of the %s", n, render.Count(len(p.Answer.Results), "result"))
	}
	switch {
	case unreliable > 0:
		return Verdict{false, "Not reliable.", "The error of " + which(unreliable) + " may be larger than is shown."}
	case missed > 0:
		return Verdict{false, "Tolerance missed.", "The error of " + which(missed) + " is larger than was asked for."}
	case p.ShowsSummary():
		return Verdict{true, "Reliable.", "Each result should lie within its error. The error of a summary leaves out that of sampling."}
	}
	return Verdict{true, "Reliable.", "The true value should lie within the error shown. That error is an estimate, not a proof."}
}
