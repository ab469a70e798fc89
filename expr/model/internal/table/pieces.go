package table

import (
	"errors"
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/model/internal/spec"
)

// rounding is the relative distance within which an argument is on a knot.
const rounding = 4 * 0x1p-52

// pieces is a piecewise cubic. Piece i runs from knot i to knot i+1. With a
// period, the last knot is the first one again. Without, the pieces before the
// first knot and after the last are constant, and are used only if hold is set.
type pieces struct {
	knots  []float64
	cubics []cubic // one for each knot, in the distance from it
	joined int     // how many Taylor coefficients match at a knot by construction
	period float64
	hold   bool
	ranges []interval // a segment tree over the pieces: node i covers nodes 2i and 2i+1
}

// A cubic holds the coefficients of 1, u, u² and u³.
type cubic [4]float64

// An interval is a closed interval.
type interval struct{ lo, hi float64 }

func (s interval) hull(t interval) interval { return interval{min(s.lo, t.lo), max(s.hi, t.hi)} }

// interpolate joins points that are sorted, distinct and within one period.
func interpolate(points []point, kind spec.Interpolation, period float64, hold bool) (*pieces, error) {
	if period > 0 {
		points = append(points, point{x: points[0].x + period, y: points[0].y})
	}
	n := len(points) - 1
	p := &pieces{knots: make([]float64, n+1), cubics: make([]cubic, n+1), period: period, hold: hold}
	for i, pt := range points {
		p.knots[i], p.cubics[i][0] = pt.x, pt.y
	}
	widths, chords := make([]float64, n), make([]float64, n)
	for i := range n {
		widths[i] = points[i+1].x - points[i].x
		chords[i] = (points[i+1].y - points[i].y) / widths[i]
	}
	switch {
	case kind == spec.Spline && n > 1:
		slopes, err := splineSlopes(widths, chords, period > 0)
		if err != nil {
			return nil, err
		}
		for i, h := range widths { // Hermite's cubic
			a, b := slopes[i]-chords[i], slopes[i+1]-chords[i]
			p.cubics[i] = cubic{points[i].y, slopes[i], -(2*a + b) / h, (a + b) / h / h}
		}
		p.joined = 3
	case kind == spec.Spline || kind == spec.Linear:
		for i, chord := range chords {
			p.cubics[i][1] = chord
		}
		p.joined = 1
	}
	p.ranges = make([]interval, 2*n)
	for i, h := range widths {
		s := p.cubics[i].bounds(0, h)
		if !(h > 0) || math.IsNaN(0*s.lo+0*s.hi) {
			return nil, errors.New("its numbers are too large, or its rows too close, to interpolate")
		}
		p.ranges[n+i] = s
	}
	for i := n - 1; i > 0; i-- {
		p.ranges[i] = p.ranges[2*i].hull(p.ranges[2*i+1])
	}
	return p, nil
}

// last returns the index of the last knot.
func (p *pieces) last() int { return len(p.knots) - 1 }

// A location is where an argument falls.
type location struct {
	cycle  float64 // whole periods from the first knot
	piece  int     // -1 before the first knot
	offset float64 // from the piece's knot
	onKnot bool
}

func (p *pieces) locate(x float64) location {
	var at location
	n, size := p.last(), math.Abs(x)
	if p.period > 0 {
		size = max(size, math.Abs(p.knots[0]), p.period)
		at.cycle = math.Floor((x - p.knots[0]) / p.period)
		x = min(max(math.FMA(-at.cycle, p.period, x), p.knots[0]), p.knots[n])
	}
	above, _ := slices.BinarySearch(p.knots, x)
	at.piece = above - 1
	near := min(above, n)
	if 0 < above && above <= n && x-p.knots[above-1] < p.knots[above]-x {
		near--
	}
	if n > 0 { // a knot at 0 is missed by roundings of its neighbours' size
		i := min(max(at.piece, 0), n-1)
		gap := p.knots[i+1] - p.knots[i]
		if p.knots[near] == 0 {
			size = max(size, gap)
		}
	}
	if math.Abs(x-p.knots[near]) <= rounding*size {
		at.piece, at.onKnot = near, true
	} else if at.piece >= 0 {
		at.offset = x - p.knots[at.piece]
	}
	if p.period > 0 && at.piece == n {
		at.cycle, at.piece = at.cycle+1, 0
	}
	return at
}

func (p *pieces) covers(at location) bool {
	return p.hold || at.onKnot || 0 <= at.piece && at.piece < p.last()
}

func (p *pieces) cubic(piece int) cubic {
	if piece < 0 {
		return cubic{p.cubics[0][0]}
	}
	return p.cubics[piece]
}

func (p *pieces) taylor(dst []float64, at location, side int) (smooth int) {
	c, smooth := p.cubic(at.piece).shift(at.offset), len(dst)
	if at.onKnot {
		left, right := p.sides(at.piece)
		for k := range min(len(dst), len(c)) {
			if math.Abs(left[k]-right[k]) > 4*rounding*math.Abs(right[k]) {
				smooth = k
				break
			}
		}
		if c = right; side < 0 {
			c = left
		}
	}
	clear(dst[copy(dst, c[:]):])
	return smooth
}

// sides returns the Taylor coefficients on either side of knot i.
func (p *pieces) sides(i int) (left, right cubic) {
	n, right := p.last(), p.cubics[i]
	end := i
	if i == 0 && p.period > 0 {
		end = n
	}
	if end == 0 {
		if p.hold {
			return p.cubic(-1), right
		}
		return right, right
	}
	left = p.cubics[end-1].shift(p.knots[end] - p.knots[end-1])
	if i < n {
		copy(left[:p.joined], right[:]) // equal but for rounding
	} else if p.joined > 0 {
		if left[0] = right[0]; !p.hold {
			right = left
		}
	}
	return left, right
}

func (p *pieces) next(x float64, dir int) float64 {
	at := p.locate(x)
	i := at.piece
	if dir > 0 {
		i++
	} else if at.onKnot {
		i--
	}
	if i < 0 && p.period > 0 {
		at.cycle, i = at.cycle-1, p.last()-1
	}
	if i < 0 || i > p.last() {
		return math.Inf(dir)
	}
	knot := math.FMA(at.cycle, p.period, p.knots[i])
	if (knot-x)*float64(dir) <= 0 { // x is so large that floats cannot tell knots apart
		return math.Nextafter(x, math.Inf(dir))
	}
	return knot
}

func (p *pieces) bounds(lo, hi float64) interval {
	n := p.last()
	if math.IsNaN(lo) || math.IsNaN(hi) || p.period > 0 && !(hi-lo < p.period) {
		return p.between(location{}, location{piece: n})
	}
	if p.period == 0 {
		lo, hi = min(max(lo, p.knots[0]), p.knots[n]), min(max(hi, p.knots[0]), p.knots[n])
	}
	from, to := p.locate(lo), p.locate(hi)
	if from.cycle == to.cycle {
		return p.between(from, to)
	}
	return p.between(from, location{piece: n}).hull(p.between(location{}, to))
}

// between bounds the values from one place to a later one in the same cycle.
func (p *pieces) between(from, to location) interval {
	if from.piece >= to.piece {
		return p.cubics[from.piece].bounds(from.offset, to.offset)
	}
	s := p.cubics[from.piece].bounds(from.offset, p.knots[from.piece+1]-p.knots[from.piece])
	s = s.hull(p.cubics[to.piece].bounds(0, to.offset))
	for i, j := p.last()+from.piece+1, p.last()+to.piece; i < j; i, j = (i+1)/2, j/2 {
		if i%2 == 1 {
			s = s.hull(p.ranges[i])
		}
		if j%2 == 1 {
			s = s.hull(p.ranges[j-1])
		}
	}
	return s
}

// shift returns the coefficients of c about u.
func (c cubic) shift(u float64) cubic {
	return cubic{c[0] + u*(c[1]+u*(c[2]+u*c[3])), c[1] + u*(2*c[2]+3*u*c[3]), c[2] + 3*u*c[3], c[3]}
}

// bounds returns the range of c on [a, b], which it takes at the ends or where
// c₁ + 2c₂u + 3c₃u² = 0.
func (c cubic) bounds(a, b float64) interval {
	q := -(c[2] + math.Copysign(math.Sqrt(c[2]*c[2]-3*c[3]*c[1]), c[2]))
	v := c.shift(a)[0]
	s := interval{v, v}
	for _, u := range [...]float64{b, q / (3 * c[3]), c[1] / q} {
		if a <= u && u <= b { // false for a root that is not real
			v = c.shift(u)[0]
			s = s.hull(interval{v, v})
		}
	}
	return s
}
