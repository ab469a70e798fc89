package truncate

import (
	"context"
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// A box is the problem on one truncation.
type box struct {
	*problem.Problem
	cuts chain.Cuts
	// band and beyond are, by cut, the indicators of the states near it or past it,
	// and of those past it. Both are 0 for a cut that no move passes.
	band, beyond [][]float64
	outside      []bool // past some cut; nil if no state is
	// top is the mass of the initial law near each cut. A stated law is cut even where no move is.
	top     []mass
	highest []float64 // by cut, the largest value of its variable
	listed  []int     // the states whose values are reported
}

const (
	// bandShare is the part of a range that counts as near its cut. Where a tail
	// falls by 1e-7 over the range, the band holds several times what lies beyond.
	bandShare = 1.0 / 8
	// routeShare is the part of the tolerance that is left to the route.
	routeShare = 0.75
)

// A mass is the weight of the states near a cut.
type mass struct {
	band, beyond float64
	slope        float64 // the size of the derivative of band
	listed       float64 // the largest band from any listed state
}

func (m *mass) add(other mass, weight float64) {
	*m = mass{m.band + weight*other.band, m.beyond + weight*other.beyond, m.slope + weight*other.slope, m.listed + weight*other.listed}
}

// widened returns the problem on other cuts. A stationary start is found once, for
// all the questions about them.
func (g *growth) widened(ctx context.Context, cuts chain.Cuts) (*problem.Problem, error) {
	p, c := g.asked, g.asked.Chain
	if t := c.Truncation(); !slices.Equal(cuts, t.Cuts()) {
		wide, err := t.Widen(ctx, cuts)
		if err != nil {
			return nil, err
		}
		if c, err = like(wide, c); err != nil {
			return nil, err
		}
	}
	if c.Initial == nil || g.Terms && p.Target == nil && p.Alpha == 0 { // it needs a stationary law
		c = augmented(c)
	}
	p, err := p.On(c)
	if err != nil {
		return nil, err
	}
	// How many rounds there will be is not known, so progress goes by their size.
	share := func(states int) float64 { return float64(states) / float64(states+cheapStates) }
	if last := g.back(0); last != nil {
		p.Work = p.Work.Part(share(last.states), share(c.Len()))
	} else {
		p.Work = p.Work.Part(0, share(c.Len()))
	}
	if c.Periodic {
		return p, nil
	}
	return frozen.WithInitial(ctx, p)
}

func newBox(p *problem.Problem, cuts chain.Cuts) *box {
	b := &box{Problem: p, cuts: cuts, top: make([]mass, len(cuts)), highest: Highest(p.Chain)}
	n, states := p.Chain.Len(), p.Chain.Truncation()
	for range cuts {
		b.band, b.beyond = append(b.band, make([]float64, n)), append(b.beyond, make([]float64, n))
	}
	point, outside := make([]float64, states.Dim()), make([]bool, n)
	for i := range n {
		states.Point(point, i)
		for k, c := range cuts {
			x := cuts.Value(k, point)
			if x > c.Level {
				b.beyond[k][i], outside[i], b.outside = 1, true, outside
			}
			if x > c.Level-bandShare*c.Width() {
				b.band[k][i] = 1
			}
		}
	}
	for k, c := range cuts {
		weigh := func(indicator []float64) mass {
			weight := dot(indicator, p.Initial)
			return mass{band: weight, beyond: weight, slope: abs(dot(indicator, p.InitialSlope))}
		}
		if b.top[k] = weigh(b.band[k]); p.Chain.Initial == nil {
			b.top[k] = tailMass(c, b.top[k], weigh(b.beyond[k]))
		}
		if b.highest[k] <= c.Level {
			clear(b.band[k])
		}
	}
	return b
}

// Highest returns, for each cut of a truncation, the largest value of its variable.
func Highest(c *chain.Chain) []float64 {
	states := c.Truncation()
	cuts, point := states.Cuts(), make([]float64, states.Dim())
	highest := slices.Repeat([]float64{math.Inf(-1)}, len(cuts))
	for i := range c.Len() {
		states.Point(point, i)
		for k := range cuts {
			highest[k] = max(highest[k], cuts.Value(k, point))
		}
	}
	return highest
}

// like gives a widened chain what a question may have changed in the first one.
func like(wide, first *chain.Chain) (*chain.Chain, error) {
	c := *wide
	c.Eps, c.Rewards, c.Tangent = first.Eps, nil, nil
	if c.Periodic = first.Periodic; first.Initial == nil {
		c.Initial = nil
	}
	if first.Tangent != nil {
		c.Tangent = new(*wide.Tangent)
		c.Tangent.Rewards = nil
	}
	for _, r := range first.Rewards {
		k := slices.IndexFunc(wide.Rewards, func(other chain.Reward) bool { return other.Name == r.Name })
		if k < 0 {
			return nil, problem.Questionf("the reward %s was not built with the chain, so it has no values beyond the cuts: add it to the model", r.Name)
		}
		if c.Rewards = append(c.Rewards, wide.Rewards[k]); c.Tangent != nil {
			c.Tangent.Rewards = append(c.Tangent.Rewards, wide.Tangent.Rewards[k])
		}
	}
	return &c, nil
}

// list finds the states of a narrower truncation. Both are in lexicographic order.
func (b *box) list(narrow *chain.Chain) {
	theirs, ours := narrow.Truncation(), b.Chain.Truncation()
	want, point := make([]float64, ours.Dim()), make([]float64, ours.Dim())
	for i := 0; i < b.Chain.Len() && len(b.listed) < narrow.Len(); i++ {
		theirs.Point(want, len(b.listed))
		if ours.Point(point, i); slices.Equal(point, want) {
			b.listed = append(b.listed, i)
		}
	}
}

// hidesExits says that the mass near the cuts does not show whether they have been
// passed: the chain may have come back, or a law is asked of a sum that discounts.
func (b *box) hidesExits() bool { return !b.IsSum() || b.ByState == problem.Law && b.Alpha > 0 }

func (b *box) lacksTarget() bool { return b.Target != nil && !slices.Contains(b.Target, true) }

// stopped returns the problem in which a sum up to a target also ends beyond the
// cuts, with nothing collected. Turning back there would make certain a hit that
// the whole chain may miss.
func (b *box) stopped() *problem.Problem {
	if b.Target == nil || b.outside == nil {
		return b.Problem
	}
	p := b.WithRewards(func(r chain.Reward) chain.Reward {
		r.Terminal = problem.Zeroed(r.Terminal, func(i int) bool { return !b.Target[i] })
		return r
	})
	p.Target = b.targetOrOutside()
	return p
}

func (b *box) targetOrOutside() []bool {
	marks := slices.Clone(b.outside)
	for i, hit := range b.Target {
		marks[i] = marks[i] || hit
	}
	return marks
}

// indicators returns the rewards whose answers [box.masses] reads: for each cut
// the band, and the states beyond. Where a sum ends there, only the arrival counts.
func (b *box) indicators(arrival bool) (rewards []chain.Reward) {
	zero := chain.Curve{Const: make([]float64, b.Chain.Len())}
	for k, c := range b.cuts {
		name, beyond := "the cut of "+c.Variable, chain.Curve{Const: b.beyond[k]}
		if arrival {
			missed := problem.Zeroed(beyond, func(i int) bool { return b.Target != nil && b.Target[i] })
			rewards = append(rewards, chain.Reward{Name: name, Running: zero, Terminal: missed})
		} else {
			rewards = append(rewards, chain.Reward{Name: name, Running: chain.Curve{Const: b.band[k]}, Terminal: zero},
				chain.Reward{Name: name, Running: beyond, Terminal: zero})
		}
	}
	return rewards
}

// masses reads the answers for the indicators.
func (b *box) masses(answers []problem.Answer) []mass {
	masses, each := make([]mass, len(b.cuts)), len(answers)/len(b.cuts)
	read := func(a problem.Answer) mass {
		m := mass{band: magnitude(a.Estimate), beyond: abs(a.Value)}
		if a.Slope != nil {
			m.slope = magnitude(*a.Slope)
		}
		for j := 0; j < len(b.listed) && a.ByState != nil; j++ {
			m.listed = max(m.listed, abs(a.ByState[b.listed[j]]))
		}
		return m
	}
	for k, c := range b.cuts {
		masses[k] = tailMass(c, read(answers[k*each]), read(answers[(k+1)*each-1]))
	}
	return masses
}

// tailMass combines the weights of the band and of the states beyond a cut. The
// band overstates a steep tail by far, and a tail that falls at all over the width
// of the range holds no more than that many times its first value.
func tailMass(c chain.Cut, band, beyond mass) mass {
	w := c.Width()
	return mass{min(band.band, w*beyond.band), beyond.beyond, min(band.slope, w*beyond.slope), min(band.listed, w*beyond.listed)}
}

// magnitude returns the size of a value, or of its largest term: the high orders
// of a series spread wider than the law.
func magnitude(e problem.Estimate) float64 { return max(abs(e.Value), vec.MaxAbs(e.Terms)) }

// finite hides from a route that the states are a truncation.
type finite struct{ chain.Lattice }

// with returns a problem for a route. It keeps the first few of its rewards, and
// has others after them with one absolute tolerance.
func with(p *problem.Problem, keep int, others []chain.Reward, absTol float64) *problem.Problem {
	sub, c := *p, *p.Chain
	sub.Chain, c.Rewards = &c, slices.Concat(c.Rewards[:keep], others)
	c.States = finite{p.Chain.Truncation()}
	sub.AbsTol = slices.Concat(p.AbsTol[:keep], slices.Repeat([]float64{absTol}, len(others)))
	if c.Tangent != nil {
		zero := chain.Curve{Const: make([]float64, c.Len())}
		c.Tangent = new(*c.Tangent)
		c.Tangent.Rewards = slices.Concat(c.Tangent.Rewards[:keep], slices.Repeat([]chain.Reward{{Running: zero, Terminal: zero}}, len(others)))
	}
	return &sub
}

// solve answers the problem, and weighs the states near the cuts along the way.
// Those weights get no tolerance: whatever the route neglects in them, it has
// counted in the errors of the answers.
func (b *box) solve(ctx context.Context, route problem.Solver) (answers [][]problem.Answer, near [][]mass, err error) {
	rewards, unlimited := len(b.Chain.Rewards), math.Sqrt(math.MaxFloat64)
	p := with(b.stopped(), rewards, b.indicators(b.Target != nil), unlimited)
	p.Tol *= routeShare
	for k := range rewards {
		p.AbsTol[k] *= routeShare
	}
	if answers, err = route.Solve(ctx, p); err != nil {
		return nil, nil, err
	}
	for i, all := range answers {
		near, answers[i] = append(near, b.masses(all[rewards:])), all[:rewards]
		for k := 0; k < len(b.cuts) && i > 0 && b.Since != nil; k++ { // an interval bears what came before it
			near[i][k].add(near[i-1][k], 1)
		}
		for k := 0; k < rewards && b.listed != nil; k++ {
			everywhere := all[k].ByState
			all[k].ByState = make([]float64, len(b.listed))
			for j, state := range b.listed {
				all[k].ByState[j] = everywhere[state]
			}
		}
	}
	return answers, near, nil
}

// A size is the largest that a reward and its derivative come to in the box: per
// unit of time, and on arrival.
type size struct{ running, terminal, runningSlope, terminalSlope float64 }

func (b *box) sizes() (sizes []size) {
	from, to := b.span()
	if !b.IsSum() {
		from = b.At[0]
	}
	largest := func(c *chain.Curve) (size float64) {
		const samples = 16
		values := make([]float64, len(c.Const))
		for j := 0.0; j <= samples && (j == 0 || c.Width() > 0); j++ {
			if c.At(values, b.Chain.Theta(to-(to-from)*j/samples)) == nil { // a fault at a time in use has been found
				size = max(size, vec.MaxAbs(values))
			}
		}
		for _, t := range c.Terms { // a reward that the samples miss still has a size
			size = max(size, abs(t.Weight))
		}
		return size
	}
	running := func(r *chain.Reward) float64 {
		size := largest(&r.Running)
		for event := range r.Events {
			if paid := r.PaidBy(event); paid != nil && b.IsSum() {
				size += largest(paid) * max(1, b.Count(event, from, to)/max(to-from, problem.Ulp))
			}
		}
		return size
	}
	for k := range b.Chain.Rewards {
		r := &b.Chain.Rewards[k]
		s := size{running: running(r), terminal: largest(&r.Terminal)}
		if t := b.Chain.Tangent; t != nil {
			s.runningSlope, s.terminalSlope = running(&t.Rewards[k]), largest(&t.Rewards[k].Terminal)
		}
		sizes = append(sizes, s)
	}
	return sizes
}

// span returns the clock times between which the chain is followed, if that is known.
func (b *box) span() (from, to float64) {
	if !b.IsSum() {
		return b.Start, b.Focus()
	}
	return b.Start, b.Start + duration(b.Problem)
}

// duration returns for about how long a sum runs, or 0 if only its target ends it.
func duration(p *problem.Problem) float64 {
	if d := min(p.Horizon(), p.Lag()+1/p.Alpha); problem.Finite(d) {
		return d
	}
	return 0
}

// dot is the inner product, in which a nil y is 0.
func dot(x, y []float64) (sum float64) {
	for i := range y {
		sum += x[i] * y[i]
	}
	return sum
}

func abs(x float64) float64 { return math.Abs(x) }
