package model

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/operators/chain"
)

// explainer returns the function for [chain.Chain.Explain].
func explainer(u unit, rows rowSource) func(theta float64) error {
	return func(theta float64) error { return assembleAt(u, rows, theta).fault() }
}

// leakFinder returns the function for [chain.Chain.Leak].
func leakFinder(u unit, rows rowSource) func(theta float64) string {
	return func(theta float64) string { return assembleAt(u, rows, theta).rescalingWarning() }
}

// assembleAt builds the rows again at one instant, where every fault is one that
// does not depend on time. It stops at the first.
func assembleAt(u unit, rows rowSource, theta float64) *assembler {
	a := newAssembler(atInstant(u, theta), rows)
	for range a.states {
		if a.finishRow(); len(a.errs) > 0 {
			break
		}
	}
	return a
}

func atInstant(u unit, theta float64) *evaluator {
	e := newEvaluator(newWorkspace(context.Background(), u))
	e.instant, e.Time = true, theta
	return e
}

// noun returns what an entry is.
func (a *assembler) noun() string {
	switch {
	case a.kind == density:
		return "density"
	case a.file.Continuous:
		return "rate"
	}
	return "probability"
}

// lostDigits is how far below 0 a long sum of probabilities may come by roundoff.
const lostDigits = 1e-13

// checkSign reports whether an entry may have its sign, and clears roundoff.
func (a *assembler) checkSign(move *entry) bool {
	x := &move.value.constant
	switch {
	case *x >= 0 || !move.value.fixed() || int(move.to) == a.state && a.file.Continuous && a.kind == tabular:
		return true
	case *x > -lostDigits && !a.file.Continuous:
		*x = 0
		return true
	case a.first(move.origin.pos, "negative"):
		remedy := "keep it at 0 or above, as max(0, …) does"
		if a.kind == tabular && int(move.to) == a.state {
			remedy = "if these are rates, write time: continuous"
		}
		a.errs.Addf(move.origin.pos, "the %s from %s to %s is negative (%.6g)%s: %s",
			a.noun(), a.space.Name(a.state), a.space.Name(int(move.to)), *x, a.when(), remedy)
	}
	return false
}

const rateAsProbability = "a probability cannot pass 1; if it is a rate, write 1 - exp(-rate) for one step, or time: continuous"

// exceeds returns an entry that is too large for a probability, or nil.
func (a *assembler) exceeds(row []*entry) *entry {
	i := slices.IndexFunc(row, func(x *entry) bool { return x.value.fixed() && x.value.constant > 1+chain.RowTolerance })
	if i < 0 || a.file.Continuous {
		return nil
	}
	return row[i]
}

// overdrawn reports a row whose other entries leave less than nothing for rest.
func (a *assembler) overdrawn(row []*entry, rest *entry) {
	pos, remedy := rest.origin.pos, "lower them"
	if large := a.exceeds(row); large != nil {
		pos, remedy = large.origin.pos, rateAsProbability
	}
	switch left := rest.value.constant; {
	case !a.first(pos, "overdrawn"):
	case a.kind == ofEvent:
		a.errs.Addf(rest.origin.pos, "the moves of the event have probabilities that sum to %.10g%s: lower them (the default is 1), or give moves that follow one another an event each", 1-left, a.where())
	default:
		a.errs.Addf(pos, "rest is negative (%.6g)%s, because the other entries sum to %.10g: %s", left, a.where(), a.target-left, remedy)
	}
}

// wrongSum reports a row that does not add up, with the likeliest cause.
func (a *assembler) wrongSum(row []*entry, sum float64) {
	pos := a.rows.pos(a.state)
	if a.kind == ruled && len(row) > 0 {
		pos = row[0].origin.pos
	}
	if !a.first(pos, "sum") {
		return
	}
	var magnitude float64
	for _, move := range row {
		magnitude += math.Abs(move.value.constant)
	}
	near := func(x float64) bool { return math.Abs(sum-x) <= 0.02*max(magnitude, x) }
	remedy, orRest, diagonal := ": correct an entry", ", or let one be rest", "write rest on the diagonal"
	if a.file.Snapshots != nil {
		orRest, diagonal = "", "write normalize: true to ignore the diagonal"
	}
	switch transposed := a.transposed(a.target); {
	case a.kind == density:
		remedy = ": the kernel must have mass within the interval, so widen it or add nodes"
	case transposed != "":
		remedy = transposed
	case near(a.target) && magnitude > 0:
		remedy = ": if the entries were rounded, write normalize: true" + orRest
	case a.file.Continuous && near(1):
		remedy = ": if these are probabilities, write time: discrete; if they are rates, " + diagonal
	case a.file.Continuous:
		remedy = ": the diagonal is minus the sum of the rates, so " + diagonal
	case magnitude > 0 && near(0):
		remedy = ": if these are rates, write time: continuous"
	case near(100):
		remedy = ": if these are percentages, write each with %, or write normalize: true"
	case a.exceeds(row) != nil:
		remedy = ": " + rateAsProbability
	case a.file.Transitions != nil && sum < 1:
		remedy = ": to stay put otherwise, add the rule {prob: rest}"
	default:
		remedy += orRest
	}
	a.errs.Addf(pos, "the row of %s sums to %.10g%s, not %g%s", a.space.Name(a.state), sum, a.when(), a.target, remedy)
}

// transposed ends a message if the columns add up to what the rows should.
func (a *assembler) transposed(target float64) string {
	if a.kind != tabular {
		return ""
	}
	if a.columnsAddUp == nil {
		a.columnsAddUp = new(a.sumColumns(target))
	}
	if !*a.columnsAddUp {
		return ""
	}
	return ": its columns add up, so the matrix looks transposed; write a row for each state left and a column for each state entered"
}

// sumColumns reports whether the columns add up, to within rounding for print
// and much better than the rows do.
func (a *assembler) sumColumns(target float64) bool {
	e := atInstant(a.unit, a.Time)
	sums, magnitudes := make([]float64, e.space.Len()), make([]float64, e.space.Len())
	var worstRow, worstColumn float64
	for range e.states {
		if !a.rows.row(e) || slices.ContainsFunc(e.row, func(x *entry) bool { return x.rest }) {
			return false
		}
		for _, x := range e.row {
			sums[x.to] += x.value.constant
			magnitudes[x.to] += math.Abs(x.value.constant)
		}
		worstRow = max(worstRow, math.Abs(e.total(e.row, target).value.constant))
	}
	for j, sum := range sums {
		if worstColumn = max(worstColumn, math.Abs(sum-target)); math.Abs(sum-target) > 0.02*magnitudes[j] {
			return false
		}
	}
	return worstColumn < worstRow/4
}
