package driver

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/operators/chain"
)

const (
	// maxTrials bounds the work of one Reach. If no guess helps, locating a
	// breakpoint takes about 70 trials, or 270 at 0.
	maxTrials  = 500
	maxGuesses = 6
)

// Reach implements [chain.Drivers]. It extends the stretch by trial steps that
// grow while they pass and are bisected when they fail. A breakpoint at to is
// reported too, so that a caller who goes on from there does not lose it.
func (p *Program) Reach(from, to float64) chain.Stretch {
	if outline := p.outline(); outline != nil {
		// A jump of the outline may lie in a branch that is not taken.
		if found := outline.Reach(from, to); found.Break == "" || p.sample().jumps(from, found.End) || p.jumps(from, found.End) {
			return found
		}
	}
	if !(math.Abs(to-from) > timeRoundoff(from)) {
		return chain.Stretch{End: to}
	}
	s := p.getEnclosure()
	defer p.enclosures.Put(s)
	s.begin()
	dir := math.Copysign(1, to-from)
	start := from + dir*timeRoundoff(from)
	// A formula that cannot be resolved still has to be crossed.
	shortest := 64 * timeRoundoff(from)

	end, failed := start, start // failed is where the last step that failed went to
	step, passes := math.Inf(1), 0
	before, after, guesses := start, start, 0 // the sides of a guessed breakpoint
	for trial := 0; trial < maxTrials && end != to; trial++ {
		next := end + dir*max(step, ulp(end))
		switch {
		case dir*(before-end) > 0:
			next = before
		case dir*(after-end) > 0:
			next = after
		case dir*(next-to) > 0:
			next = to
		}
		step = math.Abs(next - end)
		short := math.Abs(next-from) <= shortest
		v := s.try(end, next, short)
		switch {
		case v.switching == nil && (!v.unresolved || short):
			s.accept()
			end = next
			if passes++; dir*(failed-end) <= 0 {
				step *= 4
			} else if step = math.Abs(failed - end); passes%3 != 0 {
				step /= 2 // every third time, see whether it was only an overestimate
			}
			continue
		case v.switching != nil && step < 1.5*ulp(end):
			return chain.Stretch{End: shorterDecimal(end, next), Break: v.switching.describe(), Constant: s.constant()}
		case v.switching == nil && step <= math.Abs(end-from)/4:
			return s.finish(end, dir)
		}
		before, after = end, end
		if v.switching != nil && !v.unresolved && guesses < maxGuesses && graph.Finite(step) {
			guesses++
			before, after = s.locate(end, next)
		}
		switch {
		case trial == 0 && step > 2*max(1, shortest):
			step = max(0.9, shortest)
			continue
		case end == start:
			step /= 4
		}
		failed, step, passes = next, step/2, 0
	}
	return s.finish(end, dir)
}

// finish looks just past the end for a breakpoint, which the next stretch
// would take as passed.
func (s *enclosure) finish(end, dir float64) chain.Stretch {
	if beyond := end + dir*timeRoundoff(end); graph.Finite(beyond) {
		if v := s.try(end, beyond, true); v.switching != nil {
			return chain.Stretch{End: end, Break: v.switching.describe(), Constant: s.constant()}
		}
	}
	return chain.Stretch{End: end, Constant: s.constant()}
}

// constant reports whether no driver varies on the stretch.
func (s *enclosure) constant() bool {
	return !slices.ContainsFunc(s.roots, func(root int32) bool { return !s.hulls[root].isPoint() })
}

// shorterDecimal picks the neighbour that a person would have typed.
func shorterDecimal(x, y float64) float64 {
	digits := func(x float64) int { return len(strconv.FormatFloat(x, 'e', -1, 64)) }
	switch {
	case x*y <= 0:
		return 0
	case digits(x) < digits(y):
		return x
	}
	return y
}

func (st *step) describe() string {
	what := "the singular point of"
	switch {
	case st.op == graph.Abs || st.op == graph.Min || st.op == graph.Max:
		what = "the kink in"
	case st.op.Compares():
		what = "the switch of"
	case st.op == graph.Floor || st.op == graph.Ceil || st.op == graph.Mod:
		what = "the jump in"
	case st.op == graph.Lookup:
		what = "a knot of"
	}
	if st.node.Place == nil {
		return fmt.Sprintf("%s %v", what, st.node)
	}
	return fmt.Sprintf("%s %v (%s)", what, st.node, *st.node.Place)
}
