package summation

import (
	"math"
	"slices"

	"github.com/slowchain/slowchain/numeric/internal/problem"
)

const (
	tailMargin = 5    // on the extrapolated tail
	maxRatio   = 0.9  // terms that fall more slowly count as diverging
	slowRatio  = 0.25 // from which on the terms are followed further back
	minShare   = 0.03 // a term is taken as at least this share of its size
	vanishing  = 0.15 // a term below this share of those around it says little
)

// tail estimates the sum of all the terms after the given ones, and is +Inf if
// they do not fall. A norm times scale bounds a value.
//
// One term alone is no guide, since symmetry or luck can make it vanish. So
// the last three are taken, none as less than a share of its size.
func tail(terms []Term, scale float64) float64 {
	// A change that first shows at order k acts on itself at order 2k.
	first := slices.IndexFunc(terms[1:], func(t Term) bool { return t.Norm > 1e-14*terms[0].Norm }) + 1
	if first > 0 && len(terms) <= 2*first {
		return math.Inf(1)
	}
	// If symmetry removes every other term, the rest are the series.
	n := len(terms)
	if n > 6 && alternate(terms) {
		var even []Term
		for k := 0; k < n; k += 2 {
			even = append(even, terms[k])
		}
		return max(plainTail(terms, scale), plainTail(even, scale))
	}
	return plainTail(terms, scale)
}

// alternate says that the odd terms vanish beside the even ones.
func alternate(terms []Term) bool {
	for k := 1; k+1 < len(terms); k += 2 {
		if terms[k].Size > 1e-2*math.Sqrt(terms[k-1].Size*terms[k+1].Size) {
			return false
		}
	}
	return true
}

func plainTail(terms []Term, scale float64) float64 {
	n := len(terms)
	sizes, seen := make([]float64, n), make([]float64, n)
	for k, t := range terms {
		sizes[k] = t.Size
	}
	rho := ratio(sizes)
	share := min(max(minShare, rho), 1)
	if math.Abs(terms[n-1].Value)+math.Abs(terms[n-2].Value) <= 1e-9*(sizes[n-1]+sizes[n-2]) {
		share = 1 // the change may not have reached the reward yet
	}
	for k, t := range terms {
		seen[k] = max(math.Abs(t.Value), share*t.Size)
	}
	if scale == 0 {
		return 0
	}
	return min(extrapolate(seen, max(rho, ratio(seen))), scale*normTail(terms))
}

// normTail estimates the norm of the sum of all the terms after the given ones.
func normTail(terms []Term) float64 {
	norms := make([]float64, len(terms))
	for k, t := range terms {
		norms[k] = t.Norm
	}
	return extrapolate(norms, ratio(norms))
}

// ratio estimates that of the next term to the last. It compares pairs of
// terms, since every other one may vanish, and allows for factorial growth.
func ratio(a []float64) float64 {
	j := len(a) - 1
	rho := 1.0
	for range 3 {
		late, early := a[j]+rho*a[j-1], a[j-2]+rho*a[j-3]
		if late == 0 {
			return 0
		}
		if rho = math.Sqrt(late / early); !problem.Finite(rho) {
			return math.Inf(1)
		}
	}
	return rho * float64(j+1) / float64(j-1)
}

// extrapolate sums a geometric continuation of the last few terms.
func extrapolate(a []float64, rho float64) float64 {
	if !(rho < maxRatio) {
		return math.Inf(1)
	}
	// Terms can swing. Slow ones take several orders to pass through 0, and at a
	// peak it may be that only every fourth is of any size.
	j, back := len(a)-1, 2
	if j >= 6 {
		pace := math.Pow(max(a[j-2], a[j-3])/max(a[j-6], a[max(j-7, 0)]), 0.25) * float64(j+1) / float64(j-2)
		if dips(a[j-5:]) || j > 6 && pace > slowRatio {
			back = j / 2
			if pace > rho { // not if 0/0
				rho = min(pace, maxRatio)
			}
		}
	}
	var level float64
	for k := range back + 1 {
		level = max(level, math.Pow(rho, float64(k))*a[j-k])
	}
	sum := tailMargin * level * rho / (1 - rho)
	if rho > slowRatio { // the terms may be about to turn and grow
		sum *= 2
	}

	// A driver like θ³ leaves runs of zeros, after which its square arrives.
	// That is told from terms that fall like 1/k!, for which the products
	// overstate the next term by up to 2^j.
	var largest, product float64
	for _, x := range a {
		largest = max(largest, x)
	}
	for i := 2; i <= j && largest > 0; i++ {
		for k := j + 1 - i; k <= i; k++ {
			if k > 1 {
				product = max(product, a[i]/largest*a[k])
			}
		}
	}
	if math.Ldexp(product, min(0, 6-j)) > sum {
		return tailMargin * product
	}
	return sum
}

// dips says that some term is far below those on either side.
func dips(a []float64) bool {
	for k := 1; k+1 < len(a); k++ {
		if a[k] < vanishing*math.Sqrt(a[k-1]*a[k+1]) {
			return true
		}
	}
	return false
}
