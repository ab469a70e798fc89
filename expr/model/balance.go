package model

import (
	"fmt"
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/operators/chain"
)

// balance makes the current row add up, or checks that it does. What depends on
// time is left for [chain.Chain.RatesAt] to check.
func (a *assembler) balance() bool {
	row := a.row
	var rest, stay *entry
	varies := false
	for _, move := range row {
		switch {
		case move.rest && rest != nil:
			if a.first(move.origin.pos, "rest") {
				a.errs.Addf(move.origin.pos, "rest occurs twice%s (also on line %d): only one move can take what is left", a.where(), rest.origin.pos.Line)
			}
			return false
		case move.rest:
			rest = move
		default:
			varies = varies || !move.value.fixed()
			if int(move.to) == a.state {
				stay = move
			}
		}
	}
	if rest == nil && a.kind == ofEvent {
		rest = a.push(a.state, &origin{pos: a.rows.pos(a.state)})
		rest.rest, row = true, a.row
	}
	free := a.kind == ruled && a.file.Continuous
	if stay != nil && (free || rest != nil && int(rest.to) == a.state) && !a.checkStays(row) {
		return false
	}
	switch {
	case free:
		return true
	case rest != nil:
		if varies && stay == nil && int(rest.to) == a.state && len(rest.earned) == 0 {
			return true // the diagonal is implied, and checked when it is used
		}
		return a.fillRest(row, rest, stay != nil)
	case a.kind == density:
		return a.rescale(row)
	case a.file.Normalize:
		a.noteSum(row)
		return a.file.Continuous || a.rescale(row) // the diagonal of rates is implied
	}
	return a.checkSum(row, stay)
}

// checkStays checks the sign of moves to the current state, in a row whose
// diagonal would not show it.
func (a *assembler) checkStays(row []*entry) bool {
	for _, move := range row {
		switch {
		case int(move.to) != a.state || move.rest:
		case !move.value.fixed():
			a.requireNonNegative(&move.value)
		case !a.checkSign(move):
			return false
		}
	}
	return true
}

// excess returns by how much the entries of a row pass what they should sum to.
func (e *evaluator) excess(row []*entry, target float64) dual {
	q := e.total(row, target)
	return dual{e.cancel(q.value), e.cancel(q.slope)}
}

func (a *assembler) fillRest(row []*entry, rest *entry, stays bool) bool {
	excess := a.excess(row, a.target)
	rest.dual = a.scale(-1, &excess)
	diagonal := int(rest.to) == a.state
	switch left := &rest.value; {
	case diagonal && a.file.Continuous:
	case !left.fixed():
		if diagonal && stays {
			a.requireNonNegative(left)
		}
	case left.constant < -chain.RowTolerance:
		a.overdrawn(row, rest)
		return false
	default:
		left.constant = max(left.constant, 0)
	}
	return true
}

// checkSum checks a row that has no rest.
func (a *assembler) checkSum(row []*entry, diagonal *entry) bool {
	excess := a.total(row, a.target)
	// Rates may be large, so their sum is judged against the rate of leaving.
	scale := form{constant: 1}
	if a.file.Continuous && diagonal != nil {
		scale = a.gather(a.combine(1, &scale, -1, &diagonal.value))
	}
	for k, f := range [2]form{excess.value, excess.slope} {
		switch f = a.cancel(f); {
		case !f.fixed():
			a.requireZero(a.divide(&f, &scale))
		case math.Abs(f.constant) <= chain.RowTolerance*max(1, scale.constant):
		case k == 0:
			a.wrongSum(row, a.target+f.constant)
			return false
		default:
			if pos := a.rows.pos(a.state); a.first(pos, "slope") {
				a.errs.Addf(pos, "there is no derivative in %s, because changing it breaks the sum of the row%s: let one entry take the rest",
					a.parameter, a.where())
			}
			return false
		}
	}
	return true
}

// A rescaling is the sum of a row before it was rescaled.
type rescaling struct {
	state  int
	excess float64
}

func (a *assembler) rescale(row []*entry) bool {
	a.Place = new(position(a.rows.pos(a.state)))
	total := a.total(row, 0)
	total.value, total.slope = a.gather(a.cancel(total.value)), a.gather(total.slope)
	if total.value.fixed() && total.value.constant <= 0 {
		a.wrongSum(row, total.value.constant)
		return false
	}
	if !total.value.fixed() && a.kind != density { // a negative sum would hide negative entries
		a.requireNonNegative(&total.value)
	}
	// A sum that varies is judged at time 0, where the evaluator's clock stands.
	if excess := a.Eval(a.node(&total.value)) - 1; graph.Finite(excess) && math.Abs(excess) > math.Abs(a.worst.excess) {
		a.worst = rescaling{a.state, excess}
	}
	for _, move := range row {
		move.dual = a.quotient(&move.dual, &total)
	}
	return true
}

// rescalingWarning words the rescalings so far, if they are worth a warning.
func (a *assembler) rescalingWarning() string {
	if a.kind != density {
		return a.normalizingWarning()
	}
	const noticeableLoss = 1e-4
	pos, name, sum := a.rows.pos(a.worst.state), a.space.Name(a.worst.state)+a.when(), 1+a.worst.excess
	switch size := math.Abs(a.worst.excess); {
	case size > noticeableLoss && sum < 1:
		return fmt.Sprintf("%v: the kernel loses mass: from %s it has only %.6g within the interval, and is rescaled to 1; widen the interval or add nodes", pos, name, sum)
	case size > noticeableLoss:
		return fmt.Sprintf("%v: the kernel has mass %.6g from %s, and is rescaled to 1; add nodes, or check that it is a density", pos, sum, name)
	}
	return ""
}
