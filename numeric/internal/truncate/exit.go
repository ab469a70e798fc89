package truncate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// roughTol is the relative tolerance of a mass that only has to be small.
const roughTol = 0.01

// aside returns a problem on the box that asks nothing yet, from the same start.
func (b *box) aside(rewards []chain.Reward, absTol float64) *problem.Problem {
	p := with(b.Problem, 0, rewards, absTol)
	return p.Blank(roughTol)
}

// startMass weighs the initial law near the cuts. A periodic law is averaged over
// its period, since the start may come after the peak.
func (b *box) startMass(ctx context.Context, check problem.Solver) ([]mass, error) {
	if b.Initial != nil || b.outside == nil {
		return b.top, nil
	}
	const negligible = 1e-3 // of the tolerance
	at, horizons, period := []float64{b.Start}, []float64(nil), 1.0
	// Otherwise the route takes the stationary law, or says that there is no period.
	if cycle := b.Chain.Cycle(b.Start); cycle.Repeats() {
		at, horizons, period = nil, []float64{cycle.Period}, cycle.Period
	}
	p := b.aside(b.indicators(false), negligible*b.Tol*period).WithoutTangent()
	p.At, p.Horizons = at, horizons
	answers, err := check.Solve(ctx, p)
	if err != nil {
		return nil, err
	}
	masses := b.masses(answers[0])
	for k, m := range masses {
		masses[k] = mass{band: m.band / period, beyond: m.beyond / period}
	}
	return masses, nil
}

// length returns the longest time from the start that is asked about.
func (b *box) length() float64 {
	if b.IsSum() {
		return b.Horizon()
	}
	return b.Focus() - b.Start
}

// exitMass returns, for each cut, the probability that the chain has passed it by
// the last time asked for, to within a tenth of what is allowed. That is a hitting
// problem. Where the route did not have to follow the chain from the start, that
// could cost far more than the answers did, and two bounds are tried first.
func (b *box) exitMass(ctx context.Context, check problem.Solver, answers [][]problem.Answer, allowed float64) ([]mass, error) {
	none := make([]mass, len(b.cuts))
	if b.outside == nil || b.length() == 0 {
		return none, nil
	}
	if !b.IsSum() && b.listed == nil && answers[len(answers)-1][0].Method != problem.Direct && b.Chain.Events == nil {
		lo, hi := b.Chain.Rates.Enclose(b.Chain.Theta(b.Start), b.Chain.Theta(b.Focus()))
		if masses := b.worstMass(ctx, check, lo, hi, allowed); masses != nil {
			return masses, nil
		}
		if masses, err := b.crossings(ctx, check, hi, allowed); masses != nil || err != nil {
			return masses, err
		}
	}
	p := b.aside(b.indicators(true), allowed/10)
	p.Horizons, p.Target = []float64{b.length()}, b.targetOrOutside()
	if b.listed != nil {
		p.ByState = problem.Values
	}
	found, err := check.Solve(ctx, p)
	if errors.Is(err, problem.ErrUnreachable) {
		return none, nil
	} else if err != nil {
		return nil, err
	}
	return b.exits(p, found[0]), nil
}

// exits turns the answer for each cut into an upper bound on a probability.
func (b *box) exits(p *problem.Problem, answers []problem.Answer) []mass {
	masses := b.masses(answers)
	for k := range masses {
		masses[k].band = min(masses[k].band+min(answers[k].Error, p.Goal(k, masses[k].band)), 1)
	}
	return masses
}

// crossings bounds the probability of passing each cut by the mean number of moves across
// it, each at its highest rate, hi. That sum has no target, so in a periodic model it needs
// only the periodic law. The result is nil if a rate has no bound.
func (b *box) crossings(ctx context.Context, check problem.Solver, hi []float64, allowed float64) ([]mass, error) {
	if !problem.Finite(floats.Sum(hi)) {
		return nil, nil
	}
	pattern, rewards := b.Chain.Pattern, b.indicators(true)
	for k, beyond := range b.beyond {
		rates := make([]float64, len(beyond))
		for i := range rates {
			for e := pattern.Start[i]; e < pattern.Start[i+1] && beyond[i] == 0; e++ {
				rates[i] += hi[e] * beyond[pattern.Col[e]]
			}
		}
		rewards[k].Running, rewards[k].Terminal = chain.Curve{Const: rates}, chain.Curve{Const: make([]float64, len(rates))}
	}
	p := b.aside(rewards, allowed/10)
	p.Horizons = []float64{b.length()}
	found, err := check.Solve(ctx, p)
	if err != nil {
		return nil, err
	}
	return b.exits(p, found[0]), nil
}

// worstMass returns the mass near each cut at the last time when every rate is held
// at its worst since the start: its highest if the move raises the variable or,
// without changing it, their sum, and otherwise its lowest. A monotone chain that
// starts low only rises under those rates, so this bounds the mass at all times.
// The result is nil if the chain starts higher, or the bound is too poor to be of use.
func (b *box) worstMass(ctx context.Context, check problem.Solver, lo, hi []float64, allowed float64) []mass {
	const useless = 1e-4
	levels := b.levels()
	masses := make([]mass, len(b.cuts))
	var rates []float64
	var found []problem.Answer
	for k := range b.cuts {
		if worst := b.worstRates(levels, k, lo, hi); !slices.Equal(worst, rates) {
			rewards := b.indicators(false)
			for _, level := range levels {
				rewards = append(rewards, chain.Reward{Running: chain.Curve{Const: level}, Terminal: chain.Curve{Const: level}})
			}
			if !problem.Finite(floats.Sum(worst)) {
				return nil
			}
			p := b.aside(rewards, allowed/10).WithoutTangent()
			p.At, rates = []float64{b.Focus()}, worst
			p.Chain.Rates, p.Chain.Surplus, p.Chain.Explain = chain.Curve{Const: worst}, chain.Curve{}, nil
			p.Chain.Periodic = false
			for j := range levels { // only roughly
				p.AbsTol[len(rewards)-1-j] = 1
			}
			answers, err := check.Solve(ctx, p)
			if err != nil { // these rates may be those of no chain, or of one with no stationary law
				return nil
			}
			found = answers[0]
		}
		indicators := len(found) - len(levels)
		masses[k] = b.masses(found[:indicators])[k]
		masses[k].band += min(found[2*k].Error, allowed/10)
		for i, weight := range b.Chain.Initial {
			if weight > allowed && levels[k][i] > math.Ceil(found[indicators+k].Value) {
				return nil
			}
		}
		if masses[k].band > useless {
			return nil
		}
	}
	return masses
}

// levels returns, by cut, the value of its variable in each state.
func (b *box) levels() [][]float64 {
	states, levels := b.Chain.Truncation(), make([][]float64, len(b.cuts))
	point := make([]float64, states.Dim())
	for k := range levels {
		levels[k] = make([]float64, b.Chain.Len())
	}
	for i := range b.Chain.Len() {
		states.Point(point, i)
		for k := range b.cuts {
			levels[k][i] = b.cuts.Value(k, point)
		}
	}
	return levels
}

// worstRates chooses between the bounds on each rate, for one cut.
func (b *box) worstRates(levels [][]float64, cut int, lo, hi []float64) []float64 {
	pattern, rates := b.Chain.Pattern, make([]float64, len(lo))
	for i := range pattern.Len() {
		for e := pattern.Start[i]; e < pattern.Start[i+1]; e++ {
			if rates[e] = max(lo[e], 0); lo[e] == hi[e] {
				continue
			}
			j, total := pattern.Col[e], 0.0
			for _, level := range levels {
				total += level[j] - level[i]
			}
			switch rise := levels[cut][j] - levels[cut][i]; {
			case rise > 0 || rise == 0 && total > 0:
				rates[e] = hi[e]
			case rise == 0 && total == 0: // which bound is the worse is not known
				rates[e] = math.NaN()
			}
		}
	}
	return rates
}
