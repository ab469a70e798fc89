package driver

import (
	"math"

	"github.com/slowchain/slowchain/expr/internal/graph"
	"github.com/slowchain/slowchain/operators/chain"
)

// tieOrder is the least order at which a tie is examined, so that t^3 > 0 is
// seen to switch at 0 although its first derivatives vanish.
const tieOrder = 12

// sides are the series on the two sides of a time. Without a tie they are the
// same, and only the right one is computed.
type sides struct {
	right, left expansion
	values      []float64
	order       int
}

// differentiate completes dst, given the values of the cells at theta.
func (p *Program) differentiate(dst, values []float64, theta float64, order int) error {
	s, _ := p.series.Get().(*sides)
	if s == nil {
		s = new(sides)
	}
	defer p.series.Put(s)
	s.values, s.order = values, order
	p.expand(&s.right, theta, order, 1)
	if s.right.tied {
		p.expand(&s.right, theta, max(order+1, tieOrder), 1)
		p.expand(&s.left, theta, max(order+1, tieOrder), -1)
	}
	for d, root := range p.roots {
		series := s.common(root)
		if series == nil {
			n := p.step(p.firstNonSmooth(s, root)).node
			return n.Errorf("%v is %w%s: it lacks a derivative of order %d or below, so expand at another time or use the direct method",
				n, chain.ErrNotSmooth, p.when(d, theta), order)
		}
		copy(dst[d*(order+1)+1:], series[1:order+1])
	}
	return nil
}

// common returns the series of a cell if it is the same on each side on which
// the cell is defined, and otherwise nil.
func (s *sides) common(cell int32) []float64 {
	right := s.right.of(cell)
	left := right
	if s.right.tied {
		left = s.left.of(cell)
	}
	if math.IsNaN(left[0]) {
		left = right
	} else if math.IsNaN(right[0]) {
		right = left
	}
	var largest float64
	for k := range s.order + 1 {
		if !graph.Finite(right[k]) || !graph.Finite(left[k]) {
			return nil
		}
		if !s.right.tied {
			continue
		}
		// The sides may differ by roundoff, and by the slope times the roundoff in time.
		largest = max(largest, math.Abs(right[k]))
		tolerance := 1e-10*math.Abs(right[k]) + 1e-14*largest
		if next := float64(k+1) * (math.Abs(right[k+1]) + math.Abs(left[k+1])); graph.Finite(next) {
			tolerance += next * 2 * s.right.timeRoundoff
		}
		if math.Abs(right[k]-left[k]) > tolerance || k == 0 && math.Abs(right[0]-s.values[cell]) > tolerance {
			return nil
		}
	}
	return right
}

// firstNonSmooth descends from a cell that is not smooth to where that begins.
func (p *Program) firstNonSmooth(s *sides, cell int32) int32 {
	from := p.step(cell)
	args := from.args()
	if from.op == graph.If && s.values[from.a] == 0 {
		args[1] = 0
	} else if from.op == graph.If {
		args[2] = 0
	}
	for _, arg := range args {
		if p.step(arg) != nil && s.common(arg) == nil {
			return p.firstNonSmooth(s, arg)
		}
	}
	return cell
}
