package remainder

import (
	"math"

	"github.com/slowchain/slowchain/numeric/internal/expansion"
	"github.com/slowchain/slowchain/numeric/internal/frozen"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/vec"
	"github.com/slowchain/slowchain/operators/chain"
)

// An input is a curve that a window compares with its Taylor polynomial. Its
// slices have an element for each driver: what a unit error in the driver, for
// a unit of time, does to the result.
type input struct {
	taylor *expansion.Taylor
	// near holds close to the anchor, and far anywhere. For the rates, far is
	// still to be multiplied by the size of the values.
	near, far []float64
	// gain is how much the values grow for each unit of far times the change
	// in a driver. It is 0 for the rates.
	gain float64
	// edges are those of the rates, and nil for a reward.
	edges *frozen.Edges
}

// unlikelyShare is the weight given to the states that π leaves out.
const unlikelyShare = 1e-3

// rateInputs returns the inputs for the rates and for their tangent. effect adds
// M_b's action on the frozen solution to sums, and then drains them into a norm.
func (a *Anchor) rateInputs(effect func(sums []float64, list []frozen.Edge) float64) []input {
	var inputs []input
	sums := a.Pool.Zero()
	defer a.Pool.Put(sums)
	for track, letters := range a.Letters {
		edges, scale := letters.Edges, a.trackScale(track)
		in := input{taylor: letters.Taylor, edges: edges}
		in.near, in.far = make([]float64, len(edges.ByDriver)), make([]float64, len(edges.ByDriver))
		for b, list := range edges.ByDriver {
			in.near[b], in.far[b] = scale*effect(sums, list), scale*2*edges.Norms[b]
		}
		inputs = append(inputs, in)
	}
	return inputs
}

// trackScale returns what turns the numbers of a track into the units of a value.
func (a *Anchor) trackScale(track int) float64 { return [...]float64{1, a.space.parameterScale}[track] }

// inputsOfLaw weighs an error in the rates by the sum of |π M_b|.
func (a *Anchor) inputsOfLaw() []input {
	inputs := a.rateInputs(func(sums []float64, list []frozen.Edge) float64 {
		frozen.AddRow(sums, list, a.Pi())
		var total float64
		for _, e := range list {
			total += math.Abs(sums[e.From])
			sums[e.From] = 0
			total += math.Abs(sums[e.To])
			sums[e.To] = 0
		}
		return total
	})
	for _, in := range inputs {
		for b, row := range in.edges.Rows {
			if row < 0 {
				in.near[b] += unlikelyShare * in.far[b]
			} else {
				in.near[b] += unlikelyShare * in.far[b] / float64(in.edges.RowCount)
			}
		}
	}
	return inputs
}

// inputsOfValues weighs an error in the rates by the largest of |M_b v|, and one
// in the reward by itself. The expansion has reached order 0.
func (a *Anchor) inputsOfValues(x *expansion.Expansion) []input {
	inputs := a.rateInputs(func(sums []float64, list []frozen.Edge) float64 {
		frozen.AddColumn(sums, list, x.Cell(0, 0))
		return frozen.DrainMax(sums, list)
	})
	for i, track := range x.Tracks {
		for part, r := range track.Reward {
			weights, gain, pace := largestWeights(r.Curve), a.mixing.Length(), 1.0
			if part == problem.Terminal { // it is paid at the rate of arrival, and once
				pace = max(a.FastestArrival(), 1/gain)
				gain = 1 / pace
			}
			vec.Scale(weights, pace*a.trackScale(i), weights)
			inputs = append(inputs, input{taylor: r, near: weights, far: weights, gain: gain})
		}
	}
	return inputs
}

// largestWeights returns the largest weight of each driver of a curve.
func largestWeights(curve *chain.Curve) []float64 {
	weights := make([]float64, curve.Width())
	for _, t := range curve.Terms {
		if w := math.Abs(t.Weight); w > weights[t.Driver] {
			weights[t.Driver] = w
		}
	}
	return weights
}
