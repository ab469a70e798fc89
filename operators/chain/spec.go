package chain

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/slowchain/slowchain/expr/jet"
	"github.com/slowchain/slowchain/operators/sparse"
)

// A Spec holds all that [FromFunc], [FromRules] and [FromDerivatives] need
// besides the matrix. Every field is optional.
type Spec struct {
	Time Time
	// Eps is ε in θ = ε × clock. If 0 it is 1.
	Eps float64
	// Names labels the states. If nil they are "0", "1" and so on.
	Names   []string
	Rewards []RewardSpec
	Events  []EventSpec
	// Initial is the law at the start. If nil, it is the stationary law there.
	Initial []float64
	// Periodic makes a nil Initial the law that comes back after one period.
	Periodic bool
	// Period, if not 0, states that every function repeats after this much θ.
	// The Breaks then repeat with them.
	Period float64

	// A Go function is a black box, known only where it is called. A jump or
	// a narrow pulse between two calls goes unseen, and the error estimates
	// then fall short, unless these two fields declare it.

	// Breaks lists the values of θ at which a function has a jump or a kink.
	Breaks []float64
	// Scale is the width in θ of the narrowest feature between the breaks.
	// If 0 it is 1. It may be +Inf.
	Scale float64
}

// A RewardSpec gives a reward by either Values or Func.
type RewardSpec struct {
	// Name is "r" if empty, or "r1", "r2" and so on if there are several.
	Name string
	// Values has one element for each state.
	Values []float64
	// Func returns a reward that varies. It must be safe for concurrent use.
	Func func(theta jet.Jet, state int) jet.Jet
	// Terminal is collected on arrival at a target. If nil it is the reward
	// itself in discrete time, and 0 in continuous time.
	Terminal []float64
}

// newChain checks the spec and returns a chain of n states without its matrix.
// If states is nil, they have the spec's names.
func (s *Spec) newChain(n int, states States) (*Chain, error) {
	switch {
	case n < 1 || n > math.MaxInt32:
		return nil, fmt.Errorf("a chain cannot have %d states", n)
	case s.Time != Discrete && s.Time != Continuous:
		return nil, errors.New("Spec.Time must be Discrete or Continuous")
	case s.Eps < 0 || !finite(s.Eps):
		return nil, fmt.Errorf("Spec.Eps is %g: make it positive", s.Eps)
	case s.Period < 0 || !finite(s.Period):
		return nil, fmt.Errorf("Spec.Period is %g: make it positive", s.Period)
	case s.Periodic && s.Initial != nil:
		return nil, errors.New("Spec has both Initial and Periodic: give one of them")
	case s.Scale < 0 || math.IsNaN(s.Scale):
		return nil, fmt.Errorf("Spec.Scale is %g: make it positive", s.Scale)
	}
	if err := checkVector("Spec.Breaks", s.Breaks, len(s.Breaks)); err != nil {
		return nil, err
	}
	if states == nil {
		var err error
		if states, err = newNames(s.Names, n); err != nil {
			return nil, err
		}
	}
	if err := checkLaw(s.Initial, n); err != nil {
		return nil, err
	}
	c := &Chain{Time: s.Time, Eps: cmp.Or(s.Eps, 1), States: states, Initial: slices.Clone(s.Initial), Periodic: s.Periodic}
	for k, r := range s.Rewards {
		if r.Name == "" {
			r.Name = "r"
			if len(s.Rewards) > 1 {
				r.Name += strconv.Itoa(k + 1)
			}
		}
		reward, err := s.newReward(r, n, states)
		if err != nil {
			return nil, fmt.Errorf("reward %s: %w", r.Name, err)
		}
		c.Rewards = append(c.Rewards, reward)
	}
	if err := s.addEvents(c, n); err != nil {
		return nil, err
	}
	return c, nil
}

func (s *Spec) newReward(r RewardSpec, n int, states States) (Reward, error) {
	reward := Reward{Name: r.Name, Terminal: Curve{Const: make([]float64, n)}}
	switch {
	case (r.Values == nil) == (r.Func == nil):
		return Reward{}, errors.New("give one of Values and Func")
	case r.Func == nil:
		if err := checkVector("Values", r.Values, n); err != nil {
			return Reward{}, err
		}
		reward.Running.Const = slices.Clone(r.Values)
	default:
		drivers := s.newBlackBox(n,
			func(dst []jet.Jet, theta jet.Jet) error {
				for i := range dst {
					dst[i] = r.Func(theta, i)
				}
				return nil
			},
			func(i int) string { return fmt.Sprintf("reward %s in %s", r.Name, states.Name(i)) })
		if err := drivers.checkPeriod(); err != nil {
			return Reward{}, err
		}
		reward.Running = oneDriverEach(n, drivers)
	}
	if r.Terminal == nil && s.Time == Discrete {
		reward.Terminal = reward.Running
	} else if r.Terminal != nil {
		if err := checkVector("Terminal", r.Terminal, n); err != nil {
			return Reward{}, err
		}
		copy(reward.Terminal.Const, r.Terminal)
	}
	return reward, nil
}

// rowSum returns what a row of P or Q sums to.
func (t Time) rowSum() float64 {
	if t == Discrete {
		return 1
	}
	return 0
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func checkVector(name string, x []float64, n int) error {
	if len(x) != n {
		return fmt.Errorf("%s has %d elements: give one for each of the %d states", name, len(x), n)
	}
	for i, v := range x {
		if !finite(v) {
			return fmt.Errorf("%s[%d] is %g: make it finite", name, i, v)
		}
	}
	return nil
}

func checkLaw(law []float64, n int) error {
	if law == nil {
		return nil
	}
	if err := checkVector("Spec.Initial", law, n); err != nil {
		return err
	}
	var sum float64
	for i, p := range law {
		if p < 0 {
			return fmt.Errorf("Spec.Initial[%d] is negative (%g): give probabilities", i, p)
		}
		sum += p
	}
	if math.Abs(sum-1) > RowTolerance {
		return fmt.Errorf("Spec.Initial sums to %g: make it sum to 1", sum)
	}
	return nil
}

// A position is a row and a column.
type position struct{ i, j int32 }

// newPattern returns the pattern of the given positions off the diagonal.
func newPattern(n int, at []position) *sparse.Pattern {
	slices.SortFunc(at, func(a, b position) int { return cmp.Or(cmp.Compare(a.i, b.i), cmp.Compare(a.j, b.j)) })
	p := &sparse.Pattern{Start: make([]int32, n+1)}
	for _, e := range slices.Compact(at) {
		p.Start[e.i+1]++
		p.Col = append(p.Col, e.j)
	}
	for i := range n {
		p.Start[i+1] += p.Start[i]
	}
	return p
}

// findEntry returns the index of a position in a pattern, if it is there.
func findEntry(p *sparse.Pattern, i, j int) (int, bool) {
	k, ok := slices.BinarySearch(p.Col[p.Start[i]:p.Start[i+1]], int32(j))
	return int(p.Start[i]) + k, ok
}
