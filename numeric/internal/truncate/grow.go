package truncate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

const (
	// A range grows by a factor between leastGrowth and 2 in a round, and the box by at
	// most mostGrowth, so that all rounds together cost a small multiple of the last.
	leastGrowth, mostGrowth = 1.25, 4
	// overshoot is how far below what is allowed the next round aims.
	overshoot = 30
	// cheapStates is how many states are taken on unasked, to cover the thresholds.
	cheapStates = 1 << 16
	// mostLeap is how many states are taken on at once, where the bulk is seen to lie far out.
	mostLeap = 1 << 21
	// bytesPerState is about what a sparse chain and the vectors of a route take.
	bytesPerState = 400
)

// firstCuts returns the chain's own cuts, raised past the thresholds that are near.
// A reward or a rule that begins beyond a cut would go unseen.
func (g *growth) firstCuts() chain.Cuts {
	cuts := slices.Clone(g.asked.Chain.Truncation().Cuts())
	perPoint := max(float64(g.asked.Chain.Len())/cuts.Volume(), 1)
	for k, levels := range g.thresholds {
		for _, level := range slices.Sorted(slices.Values(levels)) {
			wider := slices.Clone(cuts)
			if wider.Cover(k, level); level >= cuts[k].Level-bandShare*cuts[k].Width() && perPoint*wider.Volume() <= cheapStates {
				cuts = wider
			}
		}
	}
	return cuts
}

// covers reports whether every threshold lies within the cuts.
func (g *growth) covers(cuts chain.Cuts) bool {
	for k, levels := range g.thresholds {
		if len(levels) > 0 && slices.Max(levels) > cuts[k].Level {
			return false
		}
	}
	return true
}

// tail returns the most mass that a round has found near a cut.
func (r *round) tail(cut int) float64 {
	tail := r.start[cut].band
	for _, near := range r.near {
		tail = max(tail, near[cut].band, near[cut].listed)
	}
	if r.exit != nil {
		tail = max(tail, r.exit[cut].band, r.exit[cut].listed)
	}
	return tail
}

// blame returns, by cut, the factor by which its mass has to fall.
func (r *round) blame() []float64 {
	blame := make([]float64, len(r.cuts))
	for k := range blame {
		const unknown = 1e12
		switch {
		case r.answers != nil:
			blame[k] = r.excess[k] * float64(len(r.cuts))
		case r.box.lacksTarget():
			blame[k] = unknown
		default:
			blame[k] = r.start[k].band * unknown / largestC
		}
	}
	return blame
}

// culprit returns the cut that is most to blame, and is that of a variable if one is at all.
func (r *round) culprit() int {
	blame := r.blame()
	if k := floats.MaxIdx(blame[:len(r.cuts.Variables())]); blame[k] > 1 {
		return k
	}
	return floats.MaxIdx(blame)
}

// nextCuts raises the cuts that are to blame, by as much as a geometric tail
// through the last two rounds would need.
func (g *growth) nextCuts() (chain.Cuts, error) {
	r, last := g.back(0), g.back(1)
	blame, logs := r.blame(), make([]float64, len(r.cuts)) // of the factors of growth
	for k, c := range r.cuts {
		if blame[k] <= 1 && k != r.culprit() {
			continue
		}
		factor := 2.0
		if last != nil && last.cuts[k] != c && r.tail(k) > 0 && r.tail(k) < last.tail(k) {
			decay := math.Log(last.tail(k)/r.tail(k)) / (c.Level - last.cuts[k].Level)
			factor = min(max(1+math.Log(overshoot*max(blame[k], 1))/decay/c.Width(), leastGrowth), 2)
		}
		logs[k] = math.Log(factor)
	}
	cuts := grown(r.cuts, logs, 1)
	if growth := cuts.Volume() / r.cuts.Volume(); growth > mostGrowth {
		cuts = grown(r.cuts, logs, math.Log(mostGrowth)/math.Log(growth))
	}
	if leap := g.leap(); leap > 0 {
		for k := range logs {
			if logs[k] > 0 {
				logs[k] = max(logs[k], math.Log(leap))
			}
		}
		if far := grown(r.cuts, logs, 1); float64(r.states)*far.Volume()/r.cuts.Volume() <= mostLeap {
			cuts = far
		}
	}
	if err := g.checkPace(); err != nil {
		return nil, err
	}
	if states := float64(r.states) * cuts.Volume() / r.cuts.Volume(); states*bytesPerState > float64(g.asked.MaxMemory) {
		return nil, problem.Memoryf("%.2g states would pass the limit on memory", states)
	}
	return cuts, nil
}

// grown returns the cuts with the logarithms of their widths raised by a share of
// logs. That of the total keeps its lead over each variable.
func grown(cuts chain.Cuts, logs []float64, share float64) chain.Cuts {
	wider, most := slices.Clone(cuts), 0.0
	for k, c := range cuts {
		rise := math.Ceil(c.Width() * math.Expm1(share*logs[k]) * (1 - 1e-12)) // so that doubling is exact
		if most = max(most, rise); c.Axis == chain.Total {
			rise = most
		}
		wider[k].Level += rise
	}
	return wider
}

// checkPace returns an error if a large box would pass the limit on memory before
// its error fits, at the pace at which that has fallen as a power of its size.
func (g *growth) checkPace() error {
	const large = 1 << 19
	r, last := g.back(0), g.back(1)
	if r.states < large || last == nil || last.answers == nil || r.answers == nil {
		return nil
	}
	excess, before := slices.Max(r.excess), slices.Max(last.excess)
	power := math.Log(before/excess) / math.Log(float64(r.states)/float64(last.states))
	if states := float64(r.states) * math.Pow(excess, 1/power); power > 0 && power < 2 && excess < largestC && states*bytesPerState > float64(g.asked.MaxMemory) {
		return problem.Memoryf("about %.2g states would be needed, past the limit on memory", states)
	}
	return nil
}

// leap returns the factor of growth that would take in a bulk far beyond a cut, or 0
// if none is in sight. Where departures grow in proportion to the variable, the mass
// beyond the cut falls along a line that ends at the mean, and the law is about Poisson.
func (g *growth) leap() (factor float64) {
	const agreement = 0.05
	deviations := 8.0 // a normal tail of 1e-15
	if g.Terms {      // the smallest of which may be 1e-7 of the value
		deviations = 10
	}
	if len(g.rounds) < 3 {
		return 0
	}
	r := g.back(0)
	for k, c := range r.cuts {
		root := func(from, to *round) float64 {
			return to.cuts[k].Width() + to.beyond(k)*(to.cuts[k].Width()-from.cuts[k].Width())/(from.beyond(k)-to.beyond(k))
		}
		if mean := root(g.back(1), r); abs(mean-root(g.back(2), g.back(1))) < agreement*mean {
			factor = max(factor, (mean+deviations*math.Sqrt(mean))/c.Width())
		}
	}
	return factor
}

// beyond returns the mass beyond a cut at the last point or, without answers, at the start.
func (r *round) beyond(cut int) float64 {
	if r.near == nil {
		return r.start[cut].beyond
	}
	return r.near[len(r.near)-1][cut].beyond
}
