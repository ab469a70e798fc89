package numeric

import (
	"cmp"
	"errors"

	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/operators/chain"
)

// Method is a way to an answer.
type Method string

// The methods. Auto, Series and Direct can be asked for; all but Auto are
// reported in results.
const (
	Auto   Method = "auto"   // the cheapest way to the tolerance
	Series Method = "series" // a partial sum of the series
	Pade   Method = "pade"   // a Padé approximant to the series
	Bridge Method = "bridge" // the direct method over the last few mixing times only
	Direct Method = "direct" // stepping or integrating from the start
	// Periodic is the direct method over a few periods, which stand for all.
	Periodic Method = "periodic"
)

// Derivatives is a way to get the derivative matrices.
type Derivatives string

// The kinds of derivative.
const (
	Exact Derivatives = "exact" // by dual numbers
	FD    Derivatives = "fd"    // k-th one-sided differences, as in the paper
	Fit   Derivatives = "fit"   // of the polynomial through the same samples
)

// MaxOrder is the highest order that can be asked for.
const MaxOrder = 60

// Options say how to answer. The zero value asks for six digits by the
// cheapest route.
type Options struct {
	// Method is Auto if empty, or Series if Order is set.
	Method Method
	// Order, if not nil, asks for the plain series to that order.
	Order *int

	// An error of at most Tol × |value| is good enough, and so is one of AbsTol.
	// If 0, Tol is 1e-6 and AbsTol is 1e-12 × the largest reward.
	Tol, AbsTol float64

	// Eps, if not empty, gives values of ε to use in place of the model's.
	Eps []float64
	// Start is the clock time at which the initial law holds.
	Start float64

	// Derivatives is Exact if empty, or FD for a chain given by snapshots.
	Derivatives Derivatives
	// FDStep is the clock time between the samples of FD and Fit. If 0 it is
	// the paper's: ⌈1/(1-β)⌉ - 1 for a discounted reward, otherwise 1.
	FDStep float64

	// ByState asks for [Result.ByState].
	ByState bool

	// MaxMemory is the most bytes that the factors and the series may take.
	// If 0 it is 4 GiB.
	MaxMemory int64
	// Progress, if not nil, is told from time to time what share of the work
	// is done. It is called from one goroutine at a time.
	Progress func(done float64)
}

const (
	defaultTol       = 1e-6
	defaultAbsTol    = 1e-12 // times the largest reward
	defaultMaxMemory = 4 << 30
)

// resolve returns the options with their defaults for a chain, checked.
func (opt Options) resolve(c *chain.Chain) (Options, error) {
	if len(opt.Eps) == 0 {
		opt.Eps = []float64{c.Eps}
	}
	opt.Tol = cmp.Or(opt.Tol, defaultTol)
	opt.MaxMemory = cmp.Or(opt.MaxMemory, defaultMaxMemory)
	if opt.Order != nil || (opt.Derivatives != "" && opt.Derivatives != Exact) {
		opt.Method = cmp.Or(opt.Method, Series)
	}
	opt.Method = cmp.Or(opt.Method, Auto)
	if c.Spacing != 0 && opt.Method == Series {
		opt.Derivatives = cmp.Or(opt.Derivatives, FD)
	}
	opt.Derivatives = cmp.Or(opt.Derivatives, Exact)
	return opt, opt.check(c)
}

func (opt Options) check(c *chain.Chain) error {
	faults := []error{
		checkClock(c, "the start", opt.Start),
		checkSpan(c, "the step of the finite differences", opt.FDStep),
		checkSize("the tolerance", opt.Tol),
		checkSize("the absolute tolerance", opt.AbsTol),
		checkSize("the memory limit", float64(opt.MaxMemory)),
	}
	for _, eps := range opt.Eps {
		faults = append(faults, checkSize("eps", eps))
	}
	if opt.Order != nil {
		faults = append(faults, checkOrder(*opt.Order))
	}
	switch opt.Method {
	case Series:
	case Auto, Direct:
		if opt.Order != nil || opt.Derivatives != Exact {
			faults = append(faults, problem.Questionf("an order and finite differences belong to the series: leave them out, or the method %s", opt.Method))
		}
	default:
		faults = append(faults, problem.Questionf("the method is %q: ask for auto, series or direct", opt.Method))
	}
	if d := opt.Derivatives; d != Exact && d != FD && d != Fit {
		faults = append(faults, problem.Questionf("the derivatives are %q: ask for exact, fd or fit", d))
	}
	return errors.Join(faults...)
}

func checkOrder(order int) error {
	if order < 0 || order > MaxOrder {
		return problem.Questionf("the order is %d, and the limit is 0 to %d", order, MaxOrder)
	}
	return nil
}
