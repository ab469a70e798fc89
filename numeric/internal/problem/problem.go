// Package problem holds what all routes to an answer share: the resolved
// question, its answers, and the [Solver] that leads from one to the other.
//
// Notation follows package chain. The clock counts steps or time, θ is ε times
// the clock, laws are rows and rewards are columns. L is the generator, Q or P - I.
package problem

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/slowchain/slowchain/numeric/internal/factor"
	"github.com/slowchain/slowchain/numeric/internal/work"
	"github.com/slowchain/slowchain/operators/chain"
)

// A Problem is a question about one chain at one ε, with nothing left to defaults.
//
// A solver changes neither it nor its slices. No field is derived from another,
// so a sub-problem is a copy with some fields set; only the chain is replaced
// by a method, [Problem.On].
type Problem struct {
	Chain *chain.Chain

	Start float64 // clock time
	// Initial is the law at the start, and InitialSlope its derivative in the
	// tangent's parameter, or nil if that is zero.
	Initial, InitialSlope []float64

	// A problem asks for the expected rewards at the clock times At, or for
	// their sums over the Horizons, which count from the start and may be +Inf.
	// One list is nil. The other increases, and its elements are the points.
	At, Horizons []float64
	// Since, if not nil, has for each horizon the time from the start at which its
	// sum begins, along the same path. That is not before the horizon before. The
	// first is negative if it holds what is collected at the start itself.
	Since []float64
	Alpha float64 // the discount rate of a sum
	// Target, if not nil, marks the states where a sum ends and the terminal
	// reward is collected. TargetText selects them on another chain.
	Target     []bool
	TargetText string

	ByState Vector

	// An error of at most Tol × |value| is good enough, and so is the reward's
	// AbsTol. That is also how one reward gets a looser tolerance than another.
	Tol    float64
	AbsTol []float64

	MaxMemory int64 // bytes
	Work      work.Account

	analysis *analysis
}

// A Vector is what a problem asks for by state.
type Vector int

// The vectors.
const (
	NoVector Vector = iota
	Law             // at each time, or of the state that is hit; its error is summed over the states
	Values          // the answer from each starting state; its error is the largest
)

// analysis is what the problems on one pattern share, each part made on demand.
type analysis struct {
	mu      sync.Mutex
	plan    *factor.Plan
	planErr error
	classes func() [][]int32
}

// New returns a problem on a chain, from the chain's initial law. The caller
// sets the rest.
func New(c *chain.Chain) *Problem {
	p := new(Problem)
	p.setChain(c)
	return p
}

// On returns the same question about another chain with the same rewards. If
// that has the same pattern, the problem keeps its initial law, its target and
// its analysis. Otherwise it takes the chain's initial law, which is nil for
// the stationary one, and selects its target again.
func (p *Problem) On(c *chain.Chain) (*Problem, error) {
	sub := *p
	if c.Pattern == p.Chain.Pattern {
		sub.Chain = c
		return &sub, nil
	}
	sub.setChain(c)
	var err error
	if p.Target != nil {
		sub.Target, err = c.States.Select(p.TargetText)
	}
	return &sub, err
}

func (p *Problem) setChain(c *chain.Chain) {
	p.Chain, p.Initial, p.InitialSlope = c, c.Initial, nil
	if c.Tangent != nil {
		p.InitialSlope = c.Tangent.Initial
	}
	p.analysis = &analysis{classes: sync.OnceValue(func() [][]int32 { return c.Pattern.ClosedClasses(nil) })}
}

// Blank returns a problem with the same chain, start and limits that asks nothing
// yet, and reports no progress.
func (p *Problem) Blank(tol float64) *Problem {
	return &Problem{Chain: p.Chain, Start: p.Start, Initial: p.Initial, InitialSlope: p.InitialSlope,
		Tol: tol, AbsTol: p.AbsTol, MaxMemory: p.MaxMemory, Work: p.Work.Silent(), analysis: p.analysis}
}

// WithoutTangent returns the same problem, asking for no derivatives.
func (p *Problem) WithoutTangent() *Problem {
	sub, c := *p, *p.Chain
	sub.Chain, sub.InitialSlope, c.Tangent = &c, nil, nil
	return &sub
}

// WithRewards returns the problem on a copy of the chain, in which each reward and
// its derivative are changed in the same way.
func (p *Problem) WithRewards(change func(chain.Reward) chain.Reward) *Problem {
	sub, c := *p, *p.Chain
	changed := func(rewards []chain.Reward) (all []chain.Reward) {
		for _, r := range rewards {
			all = append(all, change(r))
		}
		return all
	}
	if sub.Chain, c.Rewards = &c, changed(c.Rewards); c.Tangent != nil {
		c.Tangent = new(*c.Tangent)
		c.Tangent.Rewards = changed(c.Tangent.Rewards)
	}
	return &sub
}

// Plan returns the way to solve linear systems on the chain. The first call
// finds it, which on a large chain is far from free.
func (p *Problem) Plan(ctx context.Context) (*factor.Plan, error) {
	a := p.analysis
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.plan == nil && a.planErr == nil {
		plan, err := factor.Analyze(ctx, p.Chain.Pattern, p.MaxMemory)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if a.plan = plan; err != nil {
			a.planErr = Memoryf("%w", err)
		}
	}
	return a.plan, a.planErr
}

// ClosedClasses returns those of the chain when it has the rates off.
func (p *Problem) ClosedClasses(off []float64) [][]int32 {
	if slices.Contains(off, 0) {
		return p.Chain.Pattern.ClosedClasses(off)
	}
	return p.analysis.classes()
}

// IsSum says that the problem asks for sums, and not for expectations at times.
func (p *Problem) IsSum() bool { return p.Horizons != nil }

// Points returns the number of times or of horizons.
func (p *Problem) Points() int { return len(p.At) + len(p.Horizons) }

// Only returns the problem at some of its points, given by increasing indices.
func (p *Problem) Only(points ...int) *Problem {
	pick := func(all []float64) []float64 {
		if all == nil {
			return nil
		}
		some := make([]float64, len(points))
		for j, i := range points {
			some[j] = all[i]
		}
		return some
	}
	sub := *p
	sub.At, sub.Horizons, sub.Since = pick(p.At), pick(p.Horizons), pick(p.Since)
	return &sub
}

// Horizon returns the longest horizon of a sum, and otherwise +Inf.
func (p *Problem) Horizon() float64 {
	if !p.IsSum() {
		return math.Inf(1)
	}
	return p.Horizons[len(p.Horizons)-1]
}

// Beginning returns the time from the start at which the sum of a point begins.
func (p *Problem) Beginning(point int) float64 {
	if p.Since == nil {
		return 0
	}
	return max(p.Since[point], 0)
}

// Resumes says that the sum of a point leaves out what an earlier one has counted.
func (p *Problem) Resumes(point int) bool {
	return p.Since != nil && (p.Since[point] > 0 || p.Since[point] == 0 && p.Target != nil)
}

// Focus returns the clock time that matters most: the last one asked for, or
// else the start.
func (p *Problem) Focus() float64 {
	if p.At == nil {
		return p.Start
	}
	return p.At[len(p.At)-1]
}

// Goal returns the error that meets the tolerance for a value of a reward.
func (p *Problem) Goal(reward int, value float64) float64 {
	return max(p.Tol*math.Abs(value), p.AbsTol[reward])
}

// Discrete says that the chain moves in steps.
func (p *Problem) Discrete() bool { return p.Chain.Time == chain.Discrete }

// Lag is how far the rates that made a law trail its clock: 1 in discrete time,
// where the law of X_n was made by the matrix of step n-1, and otherwise 0.
func (p *Problem) Lag() float64 {
	if p.Discrete() {
		return 1
	}
	return 0
}

// Forever returns the end of time in θ, which stands still if ε is 0.
func (p *Problem) Forever() float64 {
	if p.Chain.Eps == 0 {
		return 0
	}
	return math.Inf(1)
}

// When words the time at θ for a message.
func (p *Problem) When(theta float64) string {
	if p.Chain.Eps == 0 {
		return "θ = 0"
	}
	return fmt.Sprintf("time %.6g", theta/p.Chain.Eps)
}

// Ulp is the distance from 1 to the next float64.
const Ulp = 0x1p-52

// MaxSteps is the last step that a float64 can still tell from the next.
const MaxSteps = 1 << 53

// Finite says that x is neither infinite nor NaN.
func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
