package model

import (
	"github.com/slowchain/slowchain/expr/internal/graph"
)

// reserve finds how much room the moves need, and reports whether that is
// within the limit. It counts them only if a simple bound would be wasteful.
func (rs *rules) reserve(e *evaluator) bool {
	if e.file.Reachable { // the search has counted them
		return true
	}
	var moves, entries, terms float64
	note := func(r *rule, count float64) {
		if moves += count; r.moves() && r.inside == nil { // few rounds may pass such a condition
			entries += count
			if r.weight != nil {
				terms += count * float64(r.weight.value.width())
			}
		}
	}
	const fewRules = 8
	size := float64(e.space.Len())
	if len(rs.from) == 0 && len(rs.general) <= fewRules && !rs.looped &&
		size*float64(len(rs.general)) <= maxTransitions {
		for _, r := range rs.general {
			note(r, size)
		}
	} else {
		for range e.states {
			for _, list := range rs.at(e) {
				for _, r := range list {
					e.Work += roundWork
					if r.sound && (r.before == nil || e.Eval(r.before) != 0) {
						note(r, count(e, r.loops))
					}
					if moves > maxTransitions {
						r.tooMany(e)
						return false
					}
				}
			}
		}
	}
	if rs.restMoves {
		terms *= 2
	}
	// Moves to one destination share an entry.
	shared := min(1, size*size/max(entries, 1))
	rs.shape.entries, rs.shape.terms = int(entries*shared), int(min(terms*shared, maxTransitions))
	return true
}

// at returns the rules that may apply in the current state.
func (rs *rules) at(e *evaluator) [2][]*rule {
	return [2][]*rule{rs.general, rs.from[e.Vars[firstStateSlot]]}
}

// withinLimits reports whether a search may fire the rules in one more state.
func (rs *rules) withinLimits(e *evaluator) bool {
	if !rs.looped && rs.shape.entries <= maxTransitions {
		return true
	}
	for _, list := range rs.at(e) {
		for _, r := range list {
			if r.sound && (r.before == nil || e.Eval(r.before) != 0) && float64(rs.shape.entries)+count(e, r.loops) > maxTransitions {
				r.tooMany(e)
				return false
			}
		}
	}
	return true
}

func (r *rule) tooMany(e *evaluator) {
	if e.first(r.given.Pos, "too many") {
		e.limitf(r.given.Pos, "the rules pass the limit of %d transitions, or of %d from one state: "+
			"use fewer states, or shorter ranges under for%s", maxTransitions, maxFirings, e.orReachable())
	}
}

const (
	// maxFirings limits the rounds of one rule's loops in one state.
	maxFirings = 1_000_000
	// roundWork is what trying a rule costs besides its formulas, in operations.
	roundWork = 15
)

// count returns how many rounds nested loops make, or too many if that passes
// maxFirings. A round of an outer loop counts even if the inner one is empty.
func count(e *evaluator, loops []loop) (rounds float64) {
	if len(loops) == 0 {
		return 1
	}
	lo, hi := e.Eval(loops[0].lo), e.Eval(loops[0].hi)
	if !graph.Finite(lo) || !graph.Finite(hi) {
		return 0 // it is reported when the rule is applied
	}
	first, length := graph.Range(lo, hi)
	if rounds = length; len(loops) > 1 && length <= maxFirings {
		rounds = 0
		for k := 0.0; k < length && rounds <= maxFirings; k++ {
			e.Vars[loops[0].slot] = first + k
			rounds += max(count(e, loops[1:]), 1)
		}
	}
	if rounds > maxFirings {
		return maxTransitions + 1
	}
	return rounds
}
