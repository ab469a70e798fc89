package chain

import (
	"fmt"
	"slices"
)

// Drivers are the scalar functions of θ behind a [Curve]. They are all that
// the numerical methods know about time. Their methods are safe for
// concurrent use.
type Drivers interface {
	// Len returns the number of functions.
	Len() int

	// Taylor sets dst[d*(order+1)+k] to the k-th derivative of driver d at
	// theta, divided by k!. It returns an error, never a NaN or an infinity,
	// where a driver is undefined, and for order > 0 one that wraps
	// [ErrNotSmooth] where a derivative does not exist.
	Taylor(dst []float64, theta float64, order int) error

	// Enclose sets dst[d] to bounds on driver d over [lo, hi]. The bounds may
	// be loose or infinite, and hi may be +Inf.
	Enclose(dst []Interval, lo, hi float64)

	// Reach returns the stretch that begins at from and goes toward to, which
	// may lie on either side of from. It always makes progress.
	Reach(from, to float64) Stretch
}

// A Stretch is an open interval of θ on which every driver is smooth and has
// no feature so narrow that eight evenly spaced samples would miss it.
type Stretch struct {
	// End is where the stretch stops. A breakpoint is located to a few ulps.
	End float64
	// Break names what is not smooth at End, with its place in the model. It
	// is empty if the drivers are smooth there, and the stretch ends only
	// because they vary or because it has arrived.
	Break string
	// Constant says that the drivers are known not to vary on the stretch.
	Constant bool
}

// Interval is the closed interval from Lo to Hi.
type Interval struct{ Lo, Hi float64 }

// A Term adds Weight times a driver to one element of a [Curve].
type Term struct {
	Index, Driver int32
	Weight        float64
}

// A Curve is a vector that depends on θ linearly through its drivers:
//
//	x(θ)[i] = Const[i] + Σ Weight · driver(θ)   over the terms with Index i.
//
// A rate f(θ) g(state) is the one driver f, however many states there are, so
// its derivatives of every order cost one number each. An entry that
// does not separate is a driver of its own.
type Curve struct {
	Const   []float64
	Terms   []Term
	Drivers Drivers // nil if there are no terms
}

// Width returns the number of drivers.
func (c *Curve) Width() int {
	if c.Drivers == nil {
		return 0
	}
	return c.Drivers.Len()
}

// Taylor returns the Taylor coefficients of the drivers, laid out as by
// [Drivers.Taylor]. It uses the storage of buf if that is large enough.
func (c *Curve) Taylor(buf []float64, theta float64, order int) ([]float64, error) {
	size := c.Width() * (order + 1)
	if cap(buf) < size {
		buf = make([]float64, size)
	}
	buf = buf[:size]
	if size == 0 {
		return buf, nil
	}
	return buf, c.Drivers.Taylor(buf, theta, order)
}

// Coefficient sets dst to the k-th Taylor coefficient of the curve, given
// those of its drivers up to order.
func (c *Curve) Coefficient(dst, taylor []float64, order, k int) {
	if k == 0 {
		copy(dst, c.Const)
	} else {
		clear(dst)
	}
	for _, t := range c.Terms {
		dst[t.Index] += t.Weight * taylor[int(t.Driver)*(order+1)+k]
	}
}

// At sets dst to the value of the curve at theta.
func (c *Curve) At(dst []float64, theta float64) error {
	values, err := c.Taylor(nil, theta, 0)
	if err != nil {
		return err
	}
	c.Coefficient(dst, values, 0, 0)
	if slices.ContainsFunc(dst, func(x float64) bool { return !finite(x) }) {
		return fmt.Errorf("at θ = %g, a value overflows: use larger units", theta)
	}
	return nil
}

// Enclose returns bounds on the elements of the curve for θ in [from, to], as
// [Drivers.Enclose] does. They must not be changed.
func (c *Curve) Enclose(from, to float64) (lo, hi []float64) {
	if c.Width() == 0 {
		return c.Const, c.Const
	}
	drivers := make([]Interval, c.Width())
	c.Drivers.Enclose(drivers, from, to)
	lo, hi = slices.Clone(c.Const), slices.Clone(c.Const)
	for _, t := range c.Terms {
		if d := drivers[t.Driver]; t.Weight != 0 {
			lo[t.Index] += min(t.Weight*d.Lo, t.Weight*d.Hi)
			hi[t.Index] += max(t.Weight*d.Lo, t.Weight*d.Hi)
		}
	}
	return lo, hi
}

// Reach returns the stretch from from toward to that all the curves share.
func Reach(from, to float64, curves ...*Curve) Stretch {
	shortest := Stretch{End: to, Constant: true}
	for _, c := range curves {
		if c.Width() == 0 {
			continue
		}
		s := c.Drivers.Reach(from, shortest.End)
		if s.End != shortest.End || s.Break != "" {
			shortest.End, shortest.Break = s.End, s.Break
		}
		shortest.Constant = shortest.Constant && s.Constant
	}
	return shortest
}
