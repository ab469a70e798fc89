package expansion

import "github.com/slowchain/slowchain/operators/chain"

const (
	maxDegree = 64 // the highest derivative that is ever taken
	// fetchAhead is how many more coefficients are fetched than are needed, since
	// a fetch starts again from degree 0.
	fetchAhead = 12
)

// A Taylor holds the Taylor coefficients of a curve's drivers at Theta, in the
// variable (θ - Theta)/Sigma, and fetches more as they are needed.
type Taylor struct {
	Curve        *chain.Curve
	Theta, Sigma float64
	Stencil      Stencil

	degree int
	coefs  []float64 // by driver, then power; nil until fetched
}

// Need makes the coefficients up to a degree available.
func (t *Taylor) Need(degree int) error {
	if t.coefs != nil && degree <= t.degree {
		return nil
	}
	// Fetch ahead, unless the higher derivatives do not exist, as for θ^2.5.
	if t.Stencil.samples == 0 && t.fetch(min(degree+fetchAhead, maxDegree)) == nil {
		return nil
	}
	return t.fetch(degree)
}

func (t *Taylor) fetch(degree int) error {
	coefs := make([]float64, t.Curve.Width()*(degree+1))
	var err error
	switch {
	case t.Sigma == 0:
		err = Stencil{samples: 1}.differences(coefs, t.Curve, t.Theta, degree)
	case t.Stencil.samples > 0:
		err = t.Stencil.differences(coefs, t.Curve, t.Theta, degree)
	default:
		coefs, err = t.Curve.Taylor(coefs, t.Theta, degree)
	}
	if err != nil {
		return err
	}
	for d := range t.Curve.Width() {
		power := 1.0
		for k, c := range coefs[d*(degree+1):][:degree+1] {
			if c != 0 {
				coefs[d*(degree+1)+k] = c * power
			}
			power *= t.Sigma
		}
	}
	t.coefs, t.degree = coefs, degree
	return nil
}

// Of returns the coefficients of one driver.
func (t *Taylor) Of(driver int) []float64 { return t.coefs[driver*(t.degree+1):][:t.degree+1] }

// Coefficient sets dst to the k-th coefficient of the curve itself.
func (t *Taylor) Coefficient(dst []float64, k int) error {
	if err := t.Need(k); err != nil {
		return err
	}
	t.Fetched(dst, k)
	return nil
}

// Want is Need for coefficients that are welcome but may not exist.
func (t *Taylor) Want(degree int) { _ = t.Need(min(degree, maxDegree)) }

// Blank replaces the coefficients by zeros up to a degree, for the caller to set
// through [Taylor.Of].
func (t *Taylor) Blank(degree int) {
	t.degree, t.coefs = degree, make([]float64, t.Curve.Width()*(degree+1))
}

// Fetched is Coefficient for one that is known to be available.
func (t *Taylor) Fetched(dst []float64, k int) { t.Curve.Coefficient(dst, t.coefs, t.degree, k) }
