package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// seek finds the mean times to stop. The longest comes from policy iteration,
// which gives each entry its upper bound if it leads to a longer time.
func (f *future) seek(ctx context.Context) {
	if f.sought {
		return
	}
	f.sought = true
	f.priceSolves()
	now := f.tracks[0]
	if f.frozen = f.meanTimes(ctx, now.off, now.kill); f.frozen == nil {
		return
	}
	p := f.Chain.Pattern
	lo, hi := f.enclose(now.rates, f.clock, math.Inf(1))
	off, kill := make([]float64, len(lo)), make([]float64, f.n)
	for w, round := f.frozen, 0; w != nil && round < 6; round++ {
		// w bounds the time, over drift, if no choice lets it fall more slowly than that.
		drift := 1.0
		for i := range f.n {
			var fall, flow float64
			for e := p.Start[i]; e < p.Start[i+1] && !f.stopped[i]; e++ {
				gap := w[i] - w[p.Col[e]]
				if off[e] = max(lo[e], 0); gap < 0 {
					off[e] = hi[e]
				}
				fall, flow = fall+off[e]*gap, flow+off[e]*w[i]
			}
			if !f.stopped[i] {
				drift = min(drift, fall-8*ulp*flow)
			}
		}
		if drift > 0.1 {
			floats.Scale(1/drift, w)
			f.longest = w
			return
		}
		if !finite(floats.Sum(off)) {
			return
		}
		f.cutOut(off, kill)
		w = f.meanTimes(ctx, off, kill)
	}
}

func (f *future) meanTimes(ctx context.Context, off, kill []float64) []float64 {
	// The shift turns a target out of reach into a very long time.
	if f.factor(ctx, off, kill, 1e-200) != nil {
		return nil
	}
	w := make([]float64, f.n)
	floats.AddConst(1, w)
	f.mask(w)
	if f.lu.Solve(w); !finite(floats.Sum(w)) || f.lu.Residual() > 0.1 {
		return nil
	}
	return w
}
