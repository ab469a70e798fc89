package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/slowchain/slowchain/expr/internal/graph"
)

// normalize: true forgives rounding, and a scale that the rows share, such as
// percent. It warns of the rows that are off by more.

// A rowSum is what a row added up to before it was normalized.
type rowSum struct {
	state int
	sum   float64
	// rounding is how far the sum can be off because the entries were rounded, and
	// size is the sum of their magnitudes.
	rounding, size float64
}

// Whatever its digits, a row may be off by the first share of its size, as when
// the entries are fractions, and may not be off by more than the second.
const leastRounding, mostRounding = 0.002, 0.05

// noteSum keeps the sum of a row. One that varies is judged at time 0, where the
// evaluator's clock stands.
func (a *assembler) noteSum(row []*entry) {
	s, unit, count, diagonal := rowSum{state: a.state}, 1.0, 0.0, 0.0
	for _, move := range row {
		x := move.value.constant
		if !move.value.fixed() {
			x = a.Eval(a.node(&move.value))
		}
		if int(move.to) == a.state {
			diagonal += x
		}
		if x != 0 {
			s.sum, s.size, unit, count = s.sum+x, s.size+math.Abs(x), min(unit, lastPlace(x)), count+1
		}
	}
	// One more entry may have been rounded to 0.
	s.rounding = min(max((count+1)*unit/2, leastRounding*s.size), mostRounding*s.size)
	exempt := count == 1 && diagonal == 1 // an absorbing state needs no scale
	if a.file.Continuous {                // the diagonal may be left out, or be the rate of leaving
		exempt = diagonal == 0 || math.Abs(s.sum-2*diagonal) <= s.rounding
	}
	if !exempt && graph.Finite(s.size) {
		a.sums = append(a.sums, s)
	}
}

// lastPlace returns the unit of the last decimal of x: 0.01 for 0.25, and 1 for 90.
func lastPlace(x float64) float64 {
	const finest = 1e6
	scale := 1.0
	for scale < finest && math.Abs(x*scale-math.Round(x*scale)) > 1e-9*math.Abs(x*scale) {
		scale *= 10
	}
	return 1 / scale
}

// commonSum returns what the rows seem meant to add up to: the whole number that
// all of them do, or else the power of ten that is nearest their median.
func commonSum(rows []rowSum) float64 {
	sums := make([]float64, len(rows))
	for i, r := range rows {
		sums[i] = r.sum
	}
	slices.Sort(sums)
	if whole, ok := graph.Whole(sums[0]); ok && len(sums) > 1 && sums[len(sums)-1]-sums[0] < 1e-9*whole {
		return whole
	}
	return math.Pow(10, max(0, math.Round(math.Log10(sums[len(sums)/2]))))
}

// normalizingWarning names the rows that are off by more than rounding, if any are.
func (a *assembler) normalizingWarning() string {
	if len(a.sums) == 0 {
		return ""
	}
	want, outcome := 0.0, "its diagonal is replaced"
	if !a.file.Continuous {
		want, outcome = commonSum(a.sums), "is rescaled to 1"
	}
	off := slices.DeleteFunc(a.sums, func(r rowSum) bool { return math.Abs(r.sum-want) <= r.rounding*(1+1e-9) })
	if len(off) == 0 {
		return ""
	}
	const mostNamed = 20
	var others []string
	for _, r := range off[1:min(len(off), mostNamed)] {
		others = append(others, fmt.Sprintf("%s (%.6g)", a.space.Name(r.state), r.sum))
	}
	also := ""
	if others != nil {
		also = "; so too for " + strings.Join(others, ", ")
	}
	if len(off) > mostNamed {
		also += fmt.Sprintf(" and %d more", len(off)-mostNamed)
	}
	return fmt.Sprintf("%v: the row of %s sums to %.6g and not %g, which is more than rounding explains, and %s%s%s",
		a.rows.pos(off[0].state), a.space.Name(off[0].state), off[0].sum, want, outcome, also, a.transposed(want))
}
