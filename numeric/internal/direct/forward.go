package direct

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/vec"
)

// forward is the equation of the law, p' = p A, and of the reward earned so
// far, a' = p c. Its state has a block for each track: p, and then a by reward.
type forward struct {
	*system
	// unit is the mass that an error in the law is relative to.
	unit float64
	// weights, if not nil, stress the states that a small answer comes from.
	weights []float64
	// An error in an element of a is relative to the size that it has reached,
	// or to its scale if that is larger.
	reached, scales []float64
	// steepest is the size that the derivative of the law has reached.
	steepest float64
	// errors collects those of a, by track and then reward.
	errors []float64
	// noted holds the carried errors of a as they last stood.
	noted [][]float64
}

func newForward(s *system) *forward {
	size := len(s.tracks) * len(s.tracks[0].rewards)
	lists := columns(5, size)
	return &forward{system: s, unit: 1, reached: lists[0], scales: lists[1], errors: lists[2], noted: lists[3:]}
}

// start returns the state for a law and its derivative, which may be nil.
func (f *forward) start(law, slope []float64) []float64 {
	clear(f.errors)
	clear(f.noted[signed])
	clear(f.noted[aligned])
	x := make([]float64, len(f.tracks)*f.n+len(f.errors))
	for i, from := range [][]float64{law, slope}[:len(f.tracks)] {
		p, _ := f.block(x, i)
		copy(p, from)
		f.mask(p)
	}
	return x
}

func (f *forward) block(x []float64, track int) (p, earned []float64) {
	width := len(x) / len(f.tracks)
	return x[track*width:][:f.n], x[track*width:][f.n:width]
}

func (f *forward) vectors() int { return 2*len(f.tracks) - 1 }

// earn adds what a time h at the present law yields.
func (f *forward) earn(x []float64, h float64) {
	law, _ := f.block(x, 0)
	for i, t := range f.tracks {
		p, earned := f.block(x, i)
		for k := range earned {
			earned[k] += h * vec.Dot(p, f.tracks[0].earned[k])
			if i > 0 {
				earned[k] += h * vec.Dot(law, t.earned[k])
			}
		}
	}
}

func (f *forward) explicit(x []float64, h float64, _ bool) {
	f.earn(x, h)
	law, _ := f.block(x, 0)
	if len(f.tracks) > 1 {
		slope, _ := f.block(x, 1)
		f.stepRow(slope, h)
		f.addSlope(slope, law, h)
	}
	f.stepRow(law, h)
}

func (f *forward) implicit(x []float64, h float64, _ bool) {
	law, _ := f.block(x, 0)
	f.solveRow(law, h)
	if len(f.tracks) > 1 {
		slope, _ := f.block(x, 1)
		f.addSlope(slope, law, h)
		f.solveRow(slope, h)
	}
	f.earn(x, h)
}

func (f *forward) size(change, x []float64) float64 {
	var size float64
	for i := range f.tracks {
		p, earned := f.block(x, i)
		dp, dEarned := f.block(change, i)
		norm := vec.AbsSum(dp) / f.unit
		if f.weights != nil {
			norm = vec.AbsDot(dp, f.weights)
		}
		if i > 0 && norm > 0 {
			norm /= slopeSlack * max(leastSlope, f.steepest, vec.AbsSum(p), vec.AbsSum(dp))
		}
		size = max(size, norm)
		for k, d := range dEarned {
			if d != 0 {
				j := i*len(earned) + k
				scale := max(f.scales[j], f.reached[j], math.Abs(earned[k]), math.Abs(d))
				size = max(size, math.Abs(d)/scale/(1+float64(i)*(slopeSlack-1)))
			}
		}
	}
	return size
}

const (
	// slopeSlack loosens the tolerance of a derivative, which is the difference
	// of flows and so has more rounding error than the law.
	slopeSlack = 4
	// leastSlope is a derivative of the law that need not be resolved, so that
	// one which grows from 0 like a power does not hold the step at 0.
	leastSlope = 1e-12
)

// book counts the local errors of what is earned at once.
func (f *forward) book(local, x []float64) {
	f.settle(local, x)
	for i := range f.tracks {
		_, earned := f.block(local, i)
		for k, d := range earned {
			f.errors[i*len(earned)+k] += math.Abs(d)
		}
		clear(earned)
	}
}

func (f *forward) align(local, carried []float64) {
	for i := range f.tracks {
		p, _ := f.block(carried, i)
		dp, _ := f.block(local, i)
		align(dp, p)
	}
}

// settle removes the mass from the error of a law that is to be rescaled to 1.
func (f *forward) settle(e, x []float64) {
	if len(f.errors) > 0 {
		return
	}
	for i := range f.tracks {
		p, _ := f.block(e, i)
		vec.Axpy(-vec.Sum(p), x[:f.n], p)
	}
}

// note records the sizes that the state has reached, and adds up every move in
// the error of what is earned, so that none cancels another.
func (f *forward) note(x []float64, errors []carried) {
	for i := range f.tracks {
		p, earned := f.block(x, i)
		if i > 0 {
			f.steepest = max(leastSlope, f.steepest, vec.AbsSum(p))
		}
		for k, a := range earned {
			j := i*len(earned) + k
			f.reached[j] = max(f.reached[j], math.Abs(a))
			var move float64
			for c := range errors {
				_, e := f.block(errors[c].now(), i)
				move, f.noted[c][j] = max(move, math.Abs(e[k]-f.noted[c][j])), e[k]
			}
			f.errors[j] += move
		}
	}
}
