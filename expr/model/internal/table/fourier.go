package table

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	defaultHarmonics = 3
	// maxCondition limits the condition number of the normal equations. Evenly
	// spaced rows give 2; past this, gaps let noise grow about a hundredfold.
	maxCondition = 1e4
	// maxFitWork limits rows × coefficients².
	maxFitWork = 4e9
)

// fourier is mean + Σₖ aₖ cos kωx + bₖ sin kωx, with ω = 2π/period.
type fourier struct {
	period, mean float64
	waves        []wave // k = 1, 2, ...
}

type wave struct{ a, b float64 }

// fitFourier fits by least squares. The points may cover many periods.
func fitFourier(points []point, period float64, harmonics int) (*fourier, error) {
	if harmonics == 0 {
		harmonics = max(1, min(defaultHarmonics, (len(points)-2)/2))
	}
	n := 2*harmonics + 1
	if len(points) < n {
		return nil, fmt.Errorf("harmonics: %d needs at least %d rows, and there are %d", harmonics, n, len(points))
	}
	if float64(len(points))*float64(n*n) > maxFitWork {
		return nil, fmt.Errorf("fitting %d harmonics to %d rows is past the limit; ask for fewer harmonics", harmonics, len(points))
	}
	f := &fourier{period: period, waves: make([]wave, harmonics)}
	gram, moments, basis := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	basis.SetVec(0, 1)
	for _, p := range points {
		phase := f.phase(p.x)
		for k := 1; k <= harmonics; k++ {
			sin, cos := math.Sincos(float64(k) * phase)
			basis.SetVec(2*k-1, cos)
			basis.SetVec(2*k, sin)
		}
		gram.SymRankOne(gram, 1, basis)
		moments.AddScaledVec(moments, p.y, basis)
	}
	var chol mat.Cholesky
	var c mat.VecDense
	if !chol.Factorize(gram) || !(chol.Cond() <= maxCondition) || chol.SolveVecTo(&c, moments) != nil {
		return nil, fmt.Errorf("its rows leave gaps in the period of %g that are too wide for harmonics: %d; ask for fewer, or fill the gaps", period, harmonics)
	}
	if math.IsNaN(0 * mat.Norm(&c, 1)) {
		return nil, errors.New("its numbers are too large to fit")
	}
	f.mean = c.AtVec(0)
	for k := range f.waves {
		f.waves[k] = wave{c.AtVec(2*k + 1), c.AtVec(2*k + 2)}
	}
	return f, nil
}

func (f *fourier) phase(x float64) float64 { return 2 * math.Pi * (math.Mod(x, f.period) / f.period) }

func (f *fourier) frequency(k int) float64 { return 2 * math.Pi * float64(k+1) / f.period }

func (f *fourier) taylor(dst []float64, x float64) {
	clear(dst)
	phase := f.phase(x)
	for k, w := range f.waves {
		sin, cos := math.Sincos(float64(k+1) * phase)
		value, ahead := w.a*cos+w.b*sin, w.b*cos-w.a*sin // the wave, and the same a quarter turn on
		for j := range dst {
			dst[j] += value
			scale := f.frequency(k) / float64(j+1)
			value, ahead = scale*ahead, -scale*value
		}
	}
	if len(dst) > 0 {
		dst[0] += f.mean
	}
}

// bounds uses the amplitudes, and Taylor's theorem about the midpoint where that is tighter.
func (f *fourier) bounds(lo, hi float64) interval {
	var amplitudes, curvature float64
	for k, w := range f.waves {
		amplitude := math.Hypot(w.a, w.b)
		amplitudes += amplitude
		curvature += amplitude * f.frequency(k) * f.frequency(k)
	}
	s := interval{f.mean - amplitudes, f.mean + amplitudes}
	if r := (hi - lo) / 2; r < f.period {
		var c [2]float64
		f.taylor(c[:], lo+r)
		radius := math.Abs(c[1])*r + curvature*r*r/2
		s = interval{max(s.lo, c[0]-radius), min(s.hi, c[0]+radius)}
	}
	return s
}
