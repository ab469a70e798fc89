package report

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/render"
	"github.com/slowchain/slowchain/numeric"
)

func TestVerdictGoesByTheWorstResult(t *testing.T) {
	result := func(reliable, missed bool) (r render.Result) {
		r.Reliable, r.Missed = reliable, missed
		return r
	}
	verdict := func(results ...render.Result) Verdict {
		return Page{Answer: &render.Answer{Results: results}}.Verdict()
	}
	good, missed, doubtful := result(true, false), result(true, true), result(false, false)
	assert.True(t, verdict(good, good).Good)
	assert.Equal(t, Verdict{false, "Tolerance missed.", "The error of this result is larger than was asked for."}, verdict(missed))
	assert.Equal(t, Verdict{false, "Not reliable.", "The error of 1 of the 3 results may be larger than is shown."}, verdict(good, missed, doubtful))

	good.Sensitivity = &numeric.Sensitivity{}
	assert.Equal(t, "Not reliable.", verdict(good).Lead, "a derivative in doubt counts")
}

func TestSymbolsAreTypesetOnlyAsWholeWords(t *testing.T) {
	assert.Equal(t, "(Π − Q)⁻¹", symbols("(Pi - Q)^-1"))
	assert.Equal(t, "Q⁽¹⁾ must give π", symbols("Q1 must give pi"))
}
