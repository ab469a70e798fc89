package numeric

import (
	"fmt"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

var (
	// ErrQuestion matches, under [errors.Is], the error for a question that is
	// malformed, has no answer, or has none by the method asked for.
	ErrQuestion = problem.ErrQuestion
	// ErrMemory matches the error for an [Options.MaxMemory] that is too small.
	// That error is also a [chain.ErrLimit].
	ErrMemory = problem.ErrMemory
)

// A Remedy is a change of option that a warning ends by advising, so that a
// program can add its own name for the option.
type Remedy int

// The remedies.
const (
	RaiseMaxMemory Remedy = iota + 1 // [Options.MaxMemory]
	LowerAbsTol                      // [Options.AbsTol]
	HoldTheta                        // [Sweep.HoldTheta]
)

const useAuto = "use the auto method, without an order"

// explain sets the warnings of a result.
func (q *question) explain(r *Result, p *problem.Problem, doubts []problem.Doubt) {
	r.Warnings = []string{}
	for _, d := range doubts {
		r.warn(wording(d))
	}
	switch {
	case len(r.Warnings) > 0:
	case !r.Reliable:
		r.warn("the error could not be estimated: "+useAuto, 0)
	case r.Missed && q.opt.Method == Series:
		r.warn("the series cannot meet the tolerance: use the auto method", 0)
	case r.Missed:
		r.warn(fmt.Sprintf("the error, %.2g, misses the tolerance: loosen it, or give an absolute one", r.Error), 0)
	case q.opt.AbsTol == 0 && q.opt.Order == nil && q.opt.Derivatives == Exact && lacksDigits(p, r.Value, r.Error):
		r.warn("a value this small gets few or no significant digits from the default absolute tolerance: for its digits, lower that", LowerAbsTol)
	}
}

var errFrozenEvents = problem.Questionf("with eps 0, t stands still and events have no time on the clock: give an eps above 0")

// eventsLeftOut is the warning of the tools that work on the series alone.
const eventsLeftOut = "the series is that of the rates, and leaves out the model's events"

// warnOfEvents says where the meaning of a result has no place for events.
func (r *Result) warnOfEvents(p *problem.Problem, reward int) {
	if p.Initial == nil && !p.Chain.Periodic && p.Moved() {
		r.warn("the stationary start is that of the rates alone, without the events: for the law that they settle into, start from the periodic one", 0)
	}
	pays := slices.ContainsFunc(p.Chain.Rewards[reward].Events, func(c chain.Curve) bool { return c.Const != nil })
	if pays && !p.IsSum() && p.ByState != problem.Law {
		r.warn("what events earn of "+r.Reward+" is paid at instants, and is no part of an expectation at a time: ask for a cumulative reward", 0)
	}
}

func (r *Result) warn(warning string, remedy Remedy) {
	r.Warnings, r.Remedies = append(r.Warnings, warning), withRemedy(r.Remedies, warning, remedy)
}

func withRemedy(remedies map[string]Remedy, warning string, remedy Remedy) map[string]Remedy {
	if remedy == 0 {
		return remedies
	}
	if remedies == nil {
		remedies = map[string]Remedy{}
	}
	remedies[warning] = remedy
	return remedies
}

// wording names the cause of a doubt and its remedy.
func wording(d problem.Doubt) (string, Remedy) {
	const unchecked = " could not be checked against the direct method at a fair cost: "
	near := func(format string) (string, Remedy) { return fmt.Sprintf(format, d.At) + ": " + useAuto, 0 }
	switch d.Cause {
	case problem.HiddenChange:
		return near("a pulse or a turn near time %.4g lies within the chain's memory, and the derivatives at the anchor do not show it")
	case problem.Breakpoint:
		return fmt.Sprintf("a step or kink at time %.6g lies within the chain's memory (%s), and derivatives cannot see it: %s", d.At, d.Detail, useAuto), 0
	case problem.StartRemembered:
		return "the start is not yet forgotten, and the series assumes that it is: ask for a later time, or " + useAuto, 0
	case problem.ShortHorizon:
		return "the start is not yet forgotten at the horizon, and the series assumes that it is: lengthen the horizon, or " + useAuto, 0
	case problem.SuddenChange:
		return near("near time %.4g, within the chain's memory, a pulse or a swing in the rates is too fast for it to follow, so it may still be catching up, like a queue draining an overload")
	case problem.SlowerMixing:
		return near("the chain's memory is much longer near time %.4g than at the anchor, as for a queue that is still draining an overload")
	case problem.NotFollowed:
		return near("the chain's memory reaches past time %.4g, beyond which the model could not be followed")
	case problem.NewRegime:
		return near("near time %.4g, within the chain's memory, the frozen answer changes its character, as for a queue that becomes overloaded")
	case problem.NoRoom:
		return "checking the series needs room for a second factorization: raise the limit on memory", RaiseMaxMemory
	case problem.Unresolved:
		return near("the frozen answer changes too sharply near time %.4g to be summed along the horizon")
	case problem.Divergence:
		return fmt.Sprintf("the terms diverge by order %.0f, as the model changes too much within the chain's memory: lower the order or eps, or %s", d.Size, useAuto), 0
	case problem.UncheckedSlope:
		return "the sensitivity" + unchecked + useAuto, 0
	case problem.UncheckedStencil:
		return "the finite differences" + unchecked + "use exact derivatives, or the direct method", 0
	case problem.UnresolvedInTime:
		return "the integration could not make its error small beside the value, so the error is itself uncertain: raise the absolute tolerance, or check the model for a singular point", 0
	case problem.UnboundedTail:
		return fmt.Sprintf("no bound was found on what is earned after time %.6g, so the sum may be larger, or infinite: give a horizon", d.At), 0
	case problem.LateReward:
		return near("what is earned near time %.4g may outweigh the small chance of getting there, and the derivatives at the start do not show it")
	case problem.EventInSum:
		return fmt.Sprintf("the sum includes %s from time %.6g on, and the series leaves it out: %s", d.Detail, d.At, useAuto), 0
	case problem.InfiniteSum:
		return "the sum is infinite from " + d.Detail + ", as the target may be missed while the reward keeps accruing: " +
			"for a finite one give a horizon or a discount rate, or widen the target", 0
	case problem.CoarseNodes:
		return fmt.Sprintf("the value moves by %.2g when the nodes are refined: raise nodes, and smooth any edge of the kernel that moves with the state", d.Size), 0
	case problem.JumpBetweenNodes:
		return fmt.Sprintf("%s has jumps that move in time or are too many to split the quadrature at, and the nodes may miss them: "+
			"ask about fewer times, or smooth the jump", d.Detail), 0
	case problem.NarrowCut:
		return fmt.Sprintf("the tail of %s adds %.2g to the error, and more states would pass a limit: loosen the tolerance, or raise the limit on memory", d.Detail, d.Size), RaiseMaxMemory
	case problem.MayReturn:
		return fmt.Sprintf("the paths on which %s passes %.0f are taken to miss the target, but later rates may yet bring them back: give a horizon", d.Detail, d.Size), 0
	case problem.NoDoeblin:
		return "the kernel fails the Doeblin condition, which the series needs on a real state: use the direct method", 0
	}
	return d.Detail, 0
}
