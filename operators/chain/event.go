package chain

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/slowchain/slowchain/expr/jet"
)

// An Event makes a chain in continuous time take one step of a discrete chain, at
// set times. The law at a time is the one just before its events, so a sum from s
// to s + N includes an event at s and not one at s + N.
type Event struct {
	// Name is for messages, such as "the event at valve.yaml:8".
	Name string
	Times
	// Step is the discrete chain, on the same states. Only its transitions count:
	// what they earn is in [Reward.Events], and their derivative in [Tangent.Events].
	Step *Chain
}

// Times are values of θ: First, First + Every and so on without end or, if Every
// is 0, the increasing list At.
type Times struct {
	Every, First float64
	At           []float64
}

// Time returns the k-th time, counted from 0: -Inf before the first, and +Inf
// past the last.
func (t *Times) Time(k float64) float64 {
	switch {
	case k < 0:
		return math.Inf(-1)
	case t.Every > 0:
		return math.FMA(k, t.Every, t.First)
	case k < float64(len(t.At)):
		return t.At[int(k)]
	}
	return math.Inf(1)
}

// timeRounding is the relative distance within which two times are the same one,
// computed in two ways: 3 × 0.7 and 2.1, or ε × (start + horizon).
const timeRounding = 16 * 0x1p-52

// Slack returns how far one of the times may lie from theta and still be theta.
// The scale is the size of the numbers that theta was computed from.
func (t *Times) Slack(theta, scale float64) float64 {
	return timeRounding * max(math.Abs(theta), math.Abs(scale), math.Abs(t.First), t.Every)
}

// Before returns how many of the times lie before theta by more than [Times.Slack].
func (t *Times) Before(theta, scale float64) float64 {
	if finite(theta) {
		theta -= t.Slack(theta, scale)
	}
	if t.Every > 0 {
		return max(math.Ceil((theta-t.First)/t.Every), 0)
	}
	return float64(sort.SearchFloat64s(t.At, theta))
}

// Validate checks that the times have one of their two forms.
func (t *Times) Validate() error {
	switch {
	case t.Every < 0 || !finite(t.Every) || !finite(t.First):
		return fmt.Errorf("the times have Every %g and First %g: make both finite, and Every positive", t.Every, t.First)
	case (t.Every == 0) == (len(t.At) == 0), t.Every == 0 && t.First != 0:
		return errors.New("give either Every, perhaps with First, or At")
	}
	for k := 1; k < len(t.At); k++ {
		if t.At[k]-t.At[k-1] <= 4*t.Slack(t.At[k], t.At[k-1]) {
			return fmt.Errorf("At has %g after %g: make it increase", t.At[k], t.At[k-1])
		}
	}
	return checkVector("At", t.At, len(t.At))
}

// cycle returns the one that holds from theta on. If one of a list of times is
// theta itself, it begins a little later.
func (e *Event) cycle(theta float64) Cycle {
	if e.Every > 0 {
		// Were there a time one period before the first, it would not happen.
		if theta > e.First-e.Every+e.Slack(theta, 0) {
			return Cycle{Period: e.Every, From: min(e.First, theta), To: math.Inf(1)}
		}
		return Cycle{From: math.Inf(-1), To: e.First, Cause: fmt.Sprintf("%s first occurs at t = %g", e.Name, e.First)}
	}
	k := e.Before(theta, 0)
	now := e.Time(k) <= theta+e.Slack(theta, 0)
	if now {
		k++
	}
	y := Cycle{From: e.Time(k - 1), To: e.Time(k)}
	if finite(y.To) {
		y.Cause = fmt.Sprintf("%s occurs at t = %g", e.Name, y.To)
	}
	if k > 0 {
		if y.From += clearance * min(y.To-y.From, max(math.Abs(y.From), 1)); !now {
			y.From = min(y.From, theta)
		}
	}
	return y
}

// clearance is the share of the gap after an event at which a cycle begins: far
// above rounding, so that the event is not taken for one of the cycle's.
const clearance = 0x1p-20

// An EventSpec describes an [Event] by Go functions.
type EventSpec struct {
	Times
	// Moves sets the probabilities of the moves, as the function of [FromFunc] does
	// in discrete time. If nil, the chain stays where it is.
	Moves func(theta jet.Jet, set Setter)
	// Earn gives what the event is expected to pay from each state. Each has the
	// name of one of [Spec.Rewards], and no Terminal.
	Earn []RewardSpec

	checked func(theta jet.Jet, set Setter) error // in place of Moves, if it can fail
}

// addEvents gives the events of the spec to a chain that has its states and rewards.
func (s *Spec) addEvents(c *Chain, n int) error {
	if len(s.Events) > 0 && s.Time != Continuous {
		return errors.New("Spec.Events need continuous time: in discrete time, let the probabilities of a step depend on θ")
	}
	for i, e := range s.Events {
		if err := s.addEvent(c, n, e); err != nil {
			return fmt.Errorf("event %d: %w", i, err)
		}
	}
	return nil
}

func (s *Spec) addEvent(c *Chain, n int, e EventSpec) error {
	if err := e.Validate(); err != nil {
		return err
	}
	step := &Chain{Eps: c.Eps, States: c.States, Pattern: newPattern(n, nil)}
	if e.Moves != nil {
		e.checked = func(theta jet.Jet, set Setter) error { e.Moves(theta, set); return nil }
	}
	if e.checked != nil {
		var err error
		if step, err = fromFunc(n, e.checked, Spec{Eps: s.Eps, Period: s.Period, Breaks: s.Breaks, Scale: s.Scale}, c.States); err != nil {
			return err
		}
	}
	for _, earn := range e.Earn {
		k := slices.IndexFunc(c.Rewards, func(r Reward) bool { return r.Name == earn.Name })
		if k < 0 || earn.Terminal != nil {
			return fmt.Errorf("it earns %q: name one of the rewards, and give no Terminal", earn.Name)
		}
		paid, err := s.newReward(earn, n, c.States)
		if err != nil {
			return fmt.Errorf("reward %s: %w", earn.Name, err)
		}
		if c.Rewards[k].Events == nil {
			c.Rewards[k].Events = make([]Curve, len(s.Events))
		}
		c.Rewards[k].Events[len(c.Events)] = paid.Running
	}
	e.At = slices.Clone(e.At)
	c.Events = append(c.Events, Event{Name: fmt.Sprintf("event %d", len(c.Events)), Times: e.Times, Step: step})
	return nil
}

// PaidBy returns what the event with an index pays from each state, or nil for nothing.
func (r *Reward) PaidBy(event int) *Curve {
	if event >= len(r.Events) || r.Events[event].Const == nil {
		return nil
	}
	return &r.Events[event]
}

// Moves says that the event may change the state, and does not only pay.
func (e *Event) Moves() bool { return len(e.Step.Pattern.Col) > 0 }
