package chain

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/slowchain/slowchain/expr/jet"
)

// A Setter adds x to the entry in row i and column j, counted from 0.
type Setter func(i, j int, x jet.Jet)

// FromFunc returns the chain on n states whose matrix P(θ) or Q(θ) is filled
// in by a function, which must be safe for concurrent use. Entries that it
// leaves out are 0, but a diagonal entry left out takes the rest of its row.
//
// The function is first called at θ = 0 and beside each of [Spec.Breaks], and
// may later set only the entries that it set then, if only to 0.
func FromFunc(n int, matrix func(theta jet.Jet, set Setter), spec Spec) (*Chain, error) {
	if matrix == nil {
		return nil, errors.New("the matrix function is nil")
	}
	return fromFunc(n, func(theta jet.Jet, set Setter) error { matrix(theta, set); return nil }, spec, nil)
}

// fromFunc is [FromFunc] for a function that can fail, on states that may be given.
func fromFunc(n int, matrix func(theta jet.Jet, set Setter) error, spec Spec, states States) (*Chain, error) {
	c, err := spec.newChain(n, states)
	if err != nil {
		return nil, err
	}
	f := &matrixFunc{chain: c, matrix: matrix}
	if err := f.discover(n, spec.Breaks); err != nil {
		return nil, err
	}
	entries := len(c.Pattern.Col)
	drivers := spec.newBlackBox(entries+len(f.stated), f.eval, f.name)
	if err := drivers.checkPeriod(); err != nil {
		return nil, err
	}
	c.Rates = oneDriverEach(entries, drivers)
	c.Surplus = f.surplus(drivers)

	// A hazard such as 1/√θ is undefined at 0, yet valid wherever it matters.
	off := make([]float64, entries)
	if c.Rates.At(off, 0) == nil {
		if err := c.RatesAt(off, 0); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// A matrixFunc lays out the entries of a user's function as drivers: first
// those of the pattern, then the diagonal entries that it states.
type matrixFunc struct {
	chain  *Chain
	matrix func(theta jet.Jet, set Setter) error
	stated []int // the rows with a diagonal entry, sorted
}

// call runs the function, and passes on the entries that lie in the matrix.
func (f *matrixFunc) call(n int, theta jet.Jet, set Setter) (err error) {
	failed := f.matrix(theta, func(i, j int, x jet.Jet) {
		if i < 0 || i >= n || j < 0 || j >= n {
			err = fmt.Errorf("the function sets entry (%d, %d): keep both indices from 0 to %d", i, j, n-1)
			return
		}
		set(i, j, x)
	})
	return cmp.Or(failed, err)
}

// probesOf returns the values of θ at which a function is asked for its entries.
func probesOf(breaks []float64) []float64 {
	probes := []float64{0}
	for _, b := range breaks {
		probes = append(probes, math.Nextafter(b, math.Inf(-1)), math.Nextafter(b, math.Inf(1)))
	}
	return probes
}

// discover finds out which entries the function sets.
func (f *matrixFunc) discover(n int, breaks []float64) error {
	seen := make(map[position]bool)
	var at []position
	for _, theta := range probesOf(breaks) {
		err := f.call(n, jet.Const(theta), func(i, j int, _ jet.Jet) {
			p := position{int32(i), int32(j)}
			switch {
			case seen[p]:
			case i == j:
				f.stated = append(f.stated, i)
			default:
				at = append(at, p)
			}
			seen[p] = true
		})
		if err != nil {
			return err
		}
	}
	if len(seen) == 0 && n > 1 {
		return errors.New("the function sets no entry at θ = 0: set the same entries at every θ, if only to 0")
	}
	slices.Sort(f.stated)
	f.chain.Pattern = newPattern(n, at)
	return nil
}

func (f *matrixFunc) eval(dst []jet.Jet, theta jet.Jet) error {
	p := f.chain.Pattern
	var unknown error
	err := f.call(p.Len(), theta, func(i, j int, x jet.Jet) {
		d, ok := findEntry(p, i, j)
		if i == j {
			d, ok = slices.BinarySearch(f.stated, i)
			d += len(p.Col)
		}
		if !ok {
			unknown = fmt.Errorf("the function sets entry (%d, %d) at θ = %g but not at 0: set it at every θ, if only to 0",
				i, j, theta.Value())
			return
		}
		if dst[d].Order() > 0 || dst[d].Value() != 0 {
			x = x.Add(dst[d])
		}
		dst[d] = x
	})
	return errors.Join(err, unknown)
}

func (f *matrixFunc) name(driver int) string {
	p, states := f.chain.Pattern, f.chain.States
	if k := driver - len(p.Col); k >= 0 {
		return "the diagonal entry of " + states.Name(f.stated[k])
	}
	return fmt.Sprintf("the entry from %s to %s", states.Name(p.Row(driver)), states.Name(int(p.Col[driver])))
}

// surplus returns the curve that checks the rows with a stated diagonal.
func (f *matrixFunc) surplus(drivers Drivers) Curve {
	if len(f.stated) == 0 {
		return Curve{}
	}
	p := f.chain.Pattern
	s := Curve{Drivers: drivers}
	for k, i := range f.stated {
		s.Const = append(s.Const, -f.chain.Time.rowSum())
		s.Terms = append(s.Terms, Term{Index: int32(k), Driver: int32(len(p.Col) + k), Weight: 1})
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			s.Terms = append(s.Terms, Term{Index: int32(k), Driver: e, Weight: 1})
		}
	}
	return s
}
