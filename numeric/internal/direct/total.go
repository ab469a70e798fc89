package direct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/ode"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/numeric/internal/work"
)

// A total finds the expected sum of each reward, by the forward equation.
type total struct {
	*problem.Problem
	it      *ode.Integrator
	stopped []bool
	// tails bound what comes after the last step of a pass, by track and reward.
	// They are 0 until it has ended short of a horizon.
	tails [2][]tail
	ended bool
	// intervalsLeft says that the tail is all there will be of some later sums.
	intervalsLeft bool
	// A bound on the tails costs much, so it is sought only when the mass has fallen
	// to low, as the last one asks, or the work has doubled to due.
	low, due float64
	first    float64 // the [firstChunk], once it is known
}

const (
	// tailShare is the share of the tolerance that is left to the tail.
	tailShare = 0.05
	// vanished is a mass that is about to be lost to underflow.
	vanished = 1e-250
)

func newTotal(ctx context.Context, p *problem.Problem, stopped []bool, meter *work.Meter) *total {
	t := &total{Problem: p, stopped: stopped, it: NewIntegrator(ctx, p, Equation{Stopped: stopped, Meter: meter})}
	t.it.Tol.Scales = leastScales(p)
	return t
}

// leastScales returns, by reward, the size of a sum whose tolerance is the absolute one.
func leastScales(p *problem.Problem) []float64 {
	return floats.ScaleTo(make([]float64, len(p.AbsTol)), 1/p.Tol, p.AbsTol)
}

func noTails(p *problem.Problem) [2][]tail {
	return [2][]tail{make([]tail, len(p.Chain.Rewards)), make([]tail, len(p.Chain.Rewards))}
}

func solveSums(ctx context.Context, p *problem.Problem) ([][]problem.Answer, error) {
	t := newTotal(ctx, p, p.Stopped(), nil)
	answers, err := tighten(&t.it.Tol, func() ([][]problem.Answer, shortfall, error) { return t.pass(ctx) })
	for i := 0; i < len(answers) && p.ByState == problem.Values && err == nil; i++ {
		err = t.addValues(ctx, i, answers[i])
	}
	return answers, err
}

// lastClock returns the clock time that no integration passes. Later than 1e100, a
// mass times a rate could underflow while the mass still matters.
func lastClock(p *problem.Problem) float64 {
	if p.Discrete() {
		return min(p.Start+p.Horizon(), problem.MaxSteps)
	}
	return min(p.Start+p.Horizon(), max(p.Start, 0)+1e100/max(p.Chain.Eps, 1))
}

// pass takes the law through the horizons, or until the rest does not matter.
func (t *total) pass(ctx context.Context) (answers [][]problem.Answer, s shortfall, err error) {
	x := initialState(t.it, t.Problem)
	if err := t.collectAtStart(x); err != nil {
		return nil, s, err
	}
	t.it.Start(x, t.Start, lastClock(t.Problem))
	t.begin()
	answers = make([][]problem.Answer, t.Points())
	for i, horizon := range t.Horizons {
		if t.intervalsLeft = t.Since != nil; t.Resumes(i) {
			err = t.follow(ctx, t.Start+t.Beginning(i))
			t.it.ClearIntegrals()
		}
		if t.intervalsLeft = t.intervalsLeft && i+1 < len(answers); err == nil {
			err = t.follow(ctx, t.Start+horizon)
		}
		if err == nil {
			answers[i], err = t.read(min(t.Start+horizon, t.it.Clock()), &s)
		}
		if err != nil {
			return nil, s, err
		}
	}
	for k, scale := range t.it.Tol.Scales {
		least := math.Inf(1)
		for _, byReward := range answers {
			least = min(least, t.Goal(k, byReward[k].Value))
		}
		t.it.Tol.Scales[k] = max(scale, least/t.Tol)
	}
	return answers, s, nil
}

// read returns the sums up to a clock time, with their tails.
func (t *total) read(clock float64, s *shortfall) ([]problem.Answer, error) {
	at, answers := t.it.Read(clock), make([]problem.Answer, len(t.Chain.Rewards))
	for k := range answers {
		a, size := &answers[k], at.IntegralPeak(0, k)
		a.Method = problem.Direct
		a.Value, a.Error = at.Integral(0, k)
		a.Error += t.tails[0][k].bound
		if t.Chain.Tangent != nil {
			slope, bound := at.Integral(1, k)
			a.Slope = &problem.Estimate{Value: slope, Error: bound + t.tails[1][k].bound}
		}
		if t.tails[0][k].guessed || t.tails[1][k].guessed {
			a.Doubts = []problem.Doubt{{Cause: problem.UnboundedTail, At: t.it.Clock()}}
		}
		if err := judge(t.Problem, k, a, size); err != nil {
			return nil, err
		}
		s.note(a.Error, at.Rounding()*size, sureGoal(t.Problem, k, a.Estimate))
	}
	return answers, nil
}

// collectAtStart pays the terminal reward to the mass that starts on the target.
func (t *total) collectAtStart(x ode.State) error {
	if t.Target == nil {
		return nil
	}
	tracks, paid := tracksOf(t.Chain), make([]float64, t.Chain.Len())
	for order, track := range tracks {
		for k := range track.rewards {
			if err := track.rewards[k].Terminal.At(paid, t.Chain.Theta(t.Start)); err != nil {
				return err
			}
			for sum := order; sum < len(tracks); sum++ {
				for i, mass := range x.Vector(sum-order, 0) {
					if t.Target[i] {
						x.Integrals(sum)[k] += mass * paid[i]
					}
				}
			}
		}
	}
	return nil
}

// begin prepares a pass whose integrator has been started.
func (t *total) begin() {
	it, costs := t.it, work.CostsOf(t.Chain)
	law := it.Current().Vector(0, 0)
	initial := vec.AbsSum(law)
	t.tails, t.ended = noTails(t.Problem), false
	t.low, t.due = initial*t.Tol, it.Meter.Spent()+1000*(costs.Evaluate+costs.Product)
	it.Done = func() float64 {
		done := (it.Clock() - t.Start) / t.Horizon()
		if t.fades() {
			done = max(done, math.Log(vec.AbsSum(law)/initial)/math.Log(t.Tol*tailShare))
		}
		return done
	}
}

// fades says that the mass falls, so that a sum may end early.
func (t *total) fades() bool { return t.Alpha > 0 || t.stopped != nil }

// follow steps on to a clock time, or until the tails are small enough.
func (t *total) follow(ctx context.Context, horizon float64) error {
	it := t.it
	if t.ended {
		return nil
	}
	if t.Since != nil { // no step may pass the end of an interval
		it.Extend(min(horizon, lastClock(t.Problem)))
	}
	if !t.fades() && horizon <= lastClock(t.Problem) {
		return t.explain(it.Run(ctx, horizon))
	}
	if t.first == 0 {
		t.first = firstChunk(t.Problem, t.stopped)
	}
	law := it.Current().Vector(0, 0)
	t.ended = true
	for goal := t.Start; it.Ahead(horizon) > 0; {
		fault := work.ErrTooLong
		if it.Ahead(lastClock(t.Problem)) > 0 {
			// Heading for twice the time so far, a step cannot go far past what is needed.
			if it.Ahead(goal) <= 0 {
				goal = min(it.Clock()+max(it.Clock()-t.Start, t.first), horizon, lastClock(t.Problem))
			}
			fault = it.Step(ctx, goal)
		}
		mass := vec.AbsSum(law)
		if !problem.Finite(mass + vec.Sum(it.Current().Integrals(0))) {
			return t.overflow()
		}
		if it.Ahead(horizon) > 0 && ctx.Err() == nil && (fault != nil || mass <= t.low || it.Meter.Spent() >= t.due) {
			excess := t.boundTails(ctx, fault != nil || mass < vanished)
			switch {
			case excess <= 1 || fault != nil && excess*tailShare <= 0.5:
				return nil
			case mass < vanished && t.Alpha > 0 && math.IsInf(excess, 1):
				return t.overflow()
			case mass < vanished && vec.AbsSum(it.Current().Vector(len(tracksOf(t.Chain))-1, 0)) < vanished:
				return nil
			}
			t.low, t.due = mass/min(1.5*excess, 1e3), it.Meter.Spent()+it.Meter.SpentInPass()
		}
		if fault != nil {
			return t.explain(fault)
		}
	}
	t.tails, t.ended = noTails(t.Problem), false
	return nil
}

// firstChunk returns a time in which not much is lost.
func firstChunk(p *problem.Problem, stopped []bool) float64 {
	first := 8 * jumpTime(p, p.Start)
	if p.Alpha > 0 && (first == 0 || stopped == nil || first > 2/p.Alpha) {
		first = 2 / p.Alpha
	}
	if first == 0 {
		first = 1
	}
	if p.Discrete() {
		return math.Ceil(first)
	}
	return max(first, 64*problem.Ulp*math.Abs(p.Start))
}

func (t *total) overflow() error {
	return problem.Questionf("the sum overflows at time %.6g: the reward grows about as fast as it is discounted, or faster, so give a horizon or a higher discount rate", t.it.Clock())
}

// explain words the error for a pass that was given up.
func (t *total) explain(fault error) error {
	if !errors.Is(fault, work.ErrTooLong) {
		return fault
	}
	if t.Target == nil || t.Alpha > 0 {
		return fmt.Errorf("at time %.6g the sum is far from complete, and %w: give a shorter horizon or a higher discount rate", t.it.Clock(), fault)
	}
	law := t.it.Current().Vector(0, 0)
	var names []string
	for i, most := 0, floats.Max(law); i < len(law) && len(names) < 4; i++ {
		if law[i] >= most/2 {
			names = append(names, t.Chain.States.Name(i))
		}
	}
	return fmt.Errorf("at time %.6g the chain has not reached the target with probability %.3g, and is mostly in %s; it may never do so, and %w: keep the rates toward the target from dying out, or give a discount rate",
		t.it.Clock(), vec.Sum(law), strings.Join(names, "; "), fault)
}
