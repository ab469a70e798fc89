package numeric

import (
	"fmt"
	"math"
	"slices"
)

// This file is the policy on how far a series is to be trusted. Its constants
// are empirical: TestCalibration holds them against generated models.

// The memory of a frozen chain.
const (
	tauMargin = 1.2 // on its decay time
	lagMargin = 3   // on the size of its slowest mode

	minIterations = 5 // of inverse iteration
	maxIterations = 24
	maxGauges     = 64 // kept for reuse
	maxDearGauges = 8  // measured in one window, past gaugeBudget
)

// The window over that memory.
const (
	forgotten     = 1e-16 // the decay at which a window ends
	worthGauging  = 1e-5  // times the tolerance: below this decay, no dear gauge is made
	gaugeRange    = 0.2   // the relative change of memory that one gauge covers
	suddenShift   = 0.3   // a change of memory between samples that the law cannot follow
	memoryGrowth  = 3     // a memory this many times the anchor's may hide a backlog
	gapDegrees    = 6     // Taylor terms past the order that count as smooth
	unlikelyShare = 1e-3  // the weight given to states that π leaves out

	minSamples   = 128
	maxSamples   = 4096
	sampleBudget = 1 << 24 // values of drivers
)

// The terms.
const (
	tailMargin  = 5    // on the extrapolated tail
	knownMargin = 1.25 // on the terms computed past the order asked for
	maxRatio    = 0.9  // terms that fall more slowly count as diverging
	slowRatio   = 0.25 // from which on the terms are followed further back
	minShare    = 0.03 // a term is taken as at least this share of its size
	padeMargin  = 30   // on the spread of successive Padé approximants
	vanishing   = 0.15 // a term below this share of those around it says little
	padeGain    = 6    // the most that they are believed to gain on the partial sums

	clearedShare = 0.01  // of the correction: a measured error that lifts a doubt
	finestCheck  = 1e-11 // the least tolerance that is asked of a check
	steepMargin  = 4     // on the error of a derivative, beyond that of a value
	probeMargin  = 3     // on the gap between frozen values and their polynomial

	quadratureMargin = 3 // on the change that refining the nodes of a real state makes

	minTerms     = 4  // the lowest order whose tail can be judged without term 0
	minPadeTerms = 8  // the lowest order that is resummed
	maxPadeTerms = 16 // the highest: one of many approximants will agree by chance
	maxAutoOrder = 30 // the highest order that is chosen unasked
	maxFarOrder  = 16 // the highest that is computed for the sake of a neighbouring time
	patience     = 3  // orders without progress before giving up
)

// Budgets of work, in rough nanoseconds by operation counts, never by the clock.
const (
	iterationBudget = 3e4 // for inverse iterations past the least number
	steppingBudget  = 2e7 // for stepping a chain that may be nearly periodic
	gaugeBudget     = 1e6 // for the gauges of one window that need no justifying
	gaugeOverhead   = 1e4
	driverCost      = 30  // of one value
	padeWorth       = 5e3 // one step of a recurrence, below which a bridge is as cheap and surer
	lookaheadBudget = 2e5 // for a third term past the order asked for
	checkBudget     = 5e7 // for checking a doubtful series against the direct method
	sharpenBudget   = 3e6 // for the same, where the estimate is only blunt
	referenceBudget = 5e9 // for the same, where there is no other estimate
	checkSamples    = 400 // values of all the drivers, which a check may take on top
)

// A term is one order of a series.
type term struct {
	value float64
	slope float64 // its derivative in a parameter
	// size is what the value would be without cancellation between states.
	// norm is that of the whole vector: a sum for laws, a maximum for values.
	size, norm float64
}

// tail estimates the sum of all the terms after the given ones, and is +Inf if
// they do not fall. A norm times scale bounds a value.
//
// One term alone is no guide, since symmetry or luck can make it vanish. So
// the last three are taken, none as less than a share of its size.
func tail(terms []term, scale float64) float64 {
	// A change that first shows at order k acts on itself at order 2k.
	first := slices.IndexFunc(terms[1:], func(t term) bool { return t.norm > 1e-14*terms[0].norm }) + 1
	if first > 0 && len(terms) <= 2*first {
		return math.Inf(1)
	}
	// If symmetry removes every other term, the rest are the series.
	n := len(terms)
	if n > 6 && alternate(terms) {
		var even []term
		for k := 0; k < n; k += 2 {
			even = append(even, terms[k])
		}
		return max(plainTail(terms, scale), plainTail(even, scale))
	}
	return plainTail(terms, scale)
}

// alternate says that the odd terms vanish beside the even ones.
func alternate(terms []term) bool {
	for k := 1; k+1 < len(terms); k += 2 {
		if terms[k].size > 1e-2*math.Sqrt(terms[k-1].size*terms[k+1].size) {
			return false
		}
	}
	return true
}

func plainTail(terms []term, scale float64) float64 {
	n := len(terms)
	sizes, seen := make([]float64, n), make([]float64, n)
	for k, t := range terms {
		sizes[k] = t.size
	}
	rho := ratio(sizes)
	share := min(max(minShare, rho), 1)
	if math.Abs(terms[n-1].value)+math.Abs(terms[n-2].value) <= 1e-9*(sizes[n-1]+sizes[n-2]) {
		share = 1 // the change may not have reached the reward yet
	}
	for k, t := range terms {
		seen[k] = max(math.Abs(t.value), share*t.size)
	}
	if scale == 0 {
		return 0
	}
	return min(extrapolate(seen, max(rho, ratio(seen))), scale*normTail(terms))
}

// normTail estimates the norm of the sum of all the terms after the given ones.
func normTail(terms []term) float64 {
	norms := make([]float64, len(terms))
	for k, t := range terms {
		norms[k] = t.norm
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
		if rho = math.Sqrt(late / early); !finite(rho) {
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

// A cause is a reason to doubt a series.
type cause int

const (
	hiddenChange cause = iota // the model departs from its Taylor polynomial
	edgeOfModel               // the window reaches the start
	shortHorizon              // the window reaches the horizon
	sudden                    // the rates change too fast for the law to follow
	longerMemory              // the memory is longer away from the anchor
	outOfSight                // the window could not be followed to its end
	newRegime                 // the frozen answer departs from its Taylor polynomial
	outOfMemory               // the memory could not be measured again within the limit on bytes
	unresolved                // the quadrature along the horizon has not settled
)

const remedy = "use the auto method, without an order"

// warning names the cause of a doubt and its remedy.
func (d doubt) warning() string {
	if d.explain != nil {
		if b, ok := d.explain(); ok {
			return fmt.Sprintf("a step or kink at time %.6g lies within the chain's memory (%s), and derivatives cannot see it: %s",
				b.At, b.What, remedy)
		}
	}
	var what string
	switch d.cause {
	case edgeOfModel:
		return "the start is not yet forgotten, and the series assumes that it is: ask for a later time, or " + remedy
	case outOfMemory:
		return "checking the series needs room for a second factorization: raise --max-memory"
	case shortHorizon:
		return "the start is not yet forgotten at the horizon, and the series assumes that it is: lengthen the horizon, or " + remedy
	case hiddenChange:
		what = "a pulse or a turn near time %.4g lies within the chain's memory, and the derivatives at the anchor do not show it"
	case sudden:
		what = "near time %.4g, within the chain's memory, a pulse or a swing in the rates is too fast for it to follow, so it may still be catching up, like a queue draining an overload"
	case longerMemory:
		what = "the chain's memory is much longer near time %.4g than at the anchor, as for a queue that is still draining an overload"
	case outOfSight:
		what = "the chain's memory reaches past time %.4g, beyond which the model could not be followed"
	case newRegime:
		what = "near time %.4g, within the chain's memory, the frozen answer changes its character, as for a queue that becomes overloaded"
	case unresolved:
		what = "the frozen answer changes too sharply near time %.4g to be summed along the horizon"
	}
	return fmt.Sprintf(what, d.clock) + ": " + remedy
}

func divergence(order int) string {
	return fmt.Sprintf("the terms diverge by order %d, as the model changes too much within the chain's memory: lower the order or eps, or %s",
		order, remedy)
}

// sharpening returns the relative tolerance of an answer that would sharpen an
// estimate, most of which is caution beyond the known terms. Otherwise it is 0.
func sharpening(value, estimate, known float64) float64 {
	if estimate <= max(4*known, 30*finestCheck*math.Abs(value)) {
		return 0
	}
	return max(max(known, estimate/1000)/math.Abs(value), finestCheck)
}

// cleared says that a doubtful series has been measured to do its job: its
// error is one that the terms account for, or a small share of the correction.
// Otherwise the cause of the doubt stands.
func cleared(r *Result, goal float64) bool {
	return r.Error <= max(goal, clearedShare*math.Abs(r.Value-r.Terms[0])) || withinDoubt(r.Error, r.truncation, goal)
}

// withinDoubt says whether an error that the terms do not explain is still
// small enough to add to theirs without a warning.
func withinDoubt(unexplained, truncation, goal float64) bool {
	return finite(truncation) && unexplained <= max(2*truncation, goal)
}
