package periodic

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric/internal/problem"
	"github.com/slowchain/slowchain/numeric/internal/problem/problemtest"
)

var (
	calibrationModels = flag.Int("models", 28, "random models in TestCalibration")
	calibrationSeed   = flag.Int("seed", 0, "that of the first model in TestCalibration")
)

// A trial is a random periodic model, with the parameter p, and a question about it.
type trial struct {
	text    string
	period  float64
	pieces  int
	periods float64
	rest    int // pieces past the whole periods
	pose    func(p *problem.Problem, length float64)
}

// draw returns a chain that climbs and falls, at speeds that range from mixing
// within a period to mixing in a million, and whose top may be very unlikely.
func draw(t *testing.T, seed int) trial {
	random := rand.New(rand.NewPCG(14, uint64(seed)))
	between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, random.Float64()) }
	c := trial{period: 24, pieces: 8, periods: math.Floor(between(1e3, 1e11))}
	time, key, speed := "continuous", "rate", between(1e-7, 0.15)
	if random.IntN(3) == 0 {
		time, key, c.period = "discrete", "prob", 8
	}
	c.rest = random.IntN(c.pieces)
	wave := func() string {
		if random.IntN(3) == 0 {
			return fmt.Sprintf("if(mod(t, %g) < %g, 1.5, %.2f)", c.period, float64(1+random.IntN(7))*c.period/8, between(0.02, 1))
		}
		return fmt.Sprintf("(1 + %.2f*sin(%d*2*pi*t/%g + %.2f))", between(0.2, 0.95), 1+random.IntN(2), c.period, between(1, 6))
	}
	top, load, initial := 2+random.IntN(7), between(0.01, 1), []string{"0", "1", "periodic"}[random.IntN(3)]
	reward := []string{"n", "n*" + wave(), fmt.Sprintf("n >= %d", top-1), "n - 0.5"}[random.IntN(4)]
	c.text = fmt.Sprintf(`time: %s
parameters: {p: 1}
states: {n: 0..%d}
transitions:
  - {when: n < %[2]d, to: n + 1, %[3]s: "p*%.3[4]g*%[5]s"}
  - {when: n > 0, to: n - 1, %[3]s: "%.3[6]g*%[7]s"}
  - {when: n > 1, to: 0, %[3]s: %.3[8]g}
rewards: {r: %[9]q}
initial: %[10]s`, time, top, key, speed*load, wave(), speed, wave(), speed*between(1e-3, 0.5), reward, initial)

	if time == "discrete" {
		c.text = strings.Replace(c.text, "rewards:", "  - {prob: rest}\nrewards:", 1)
	}

	alpha, measure := between(1e-12, 1e-3), seed%7
	if measure == 3 || measure == 5 || measure == 6 {
		c.periods, c.rest = forever, 0
	}
	c.pose = func(p *problem.Problem, length float64) {
		if measure >= 4 {
			problemtest.Until(t, p, fmt.Sprint(top))
		}
		if measure == 2 || measure == 3 || measure == 6 {
			p.Alpha = alpha
		}
		if p.Horizons = []float64{length}; measure == 0 {
			p.At, p.Horizons = p.Horizons, nil
		}
	}
	return c
}

// problem returns the trial's at a value of p.
func (c trial) problem(t *testing.T, at float64, sloped bool) *problem.Problem {
	m, err := model.Parse("m.yaml", []byte(strings.Replace(c.text, "p: 1", fmt.Sprint("p: ", at), 1)), model.Options{})
	if require.NoError(t, err, c.text); sloped {
		m, err = m.WithRespectTo("p")
		require.NoError(t, err)
	}
	p := problem.New(m.Chain())
	p.AbsTol, p.MaxMemory = []float64{1e-300}, 1<<30
	length := (c.periods + float64(c.rest)/float64(c.pieces)) * c.period
	if c.periods == forever {
		length = math.Inf(1)
	}
	c.pose(p, length)
	return p
}

// solveBy answers with engines of one kind.
func solveBy(t *testing.T, k kind, p *problem.Problem) ([][]problem.Answer, error) {
	r, err := newRoute(t.Context(), p, true)
	require.NoError(t, err)
	r.lawPrice.only(k)
	for i := range r.prices {
		r.prices[i].only(k)
	}
	j, _ := r.job(0)
	require.NotNil(t, j)
	return j.solve(t.Context())
}

func (c *price) only(k kind) { c.of[k], c.of[1-k] = 0, math.Inf(1) }

// TestCalibration holds the errors of both engines against a reference. With -v it
// prints the table of docs/periodic.md.
func TestCalibration(t *testing.T) {
	const referenceError, differenceError, step = 2e-10, 1e-6, 1e-5
	var counts [2]struct {
		results, stalled, missed, outside int
		ratios                            []float64
	}
	seeds := []int{262, 721, 1120} // on these, an error of the polynomials hides from the difference of two passes
	for i := range *calibrationModels {
		seeds = append(seeds, *calibrationSeed+i)
	}
	slices.Sort(seeds)
	for _, seed := range slices.Compact(seeds) {
		c := draw(t, seed)
		exact := func(at float64) float64 {
			return reference{c.problem(t, at, false), t, c.period, c.pieces}.value(c.periods, c.rest)
		}
		sloped, truth, slope := seed%3 == 0, exact(1), 0.0
		if sloped {
			slope = (exact(1+step) - exact(1-step)) / (2 * step)
		}
		for k := range kind(2) {
			for _, tol := range []float64{1e-3, 1e-6} {
				p, count := c.problem(t, 1, sloped), &counts[k]
				p.Tol = tol
				label := fmt.Sprintf("seed %d, kind %d, tolerance %g, alpha %g, %g periods\n%s", seed, k, tol, p.Alpha, c.periods, c.text)
				answers, err := solveBy(t, k, p)
				if count.results++; errors.Is(err, errStalled) && k == krylovKind {
					count.stalled++
					continue
				}
				require.NoError(t, err, label)
				a := answers[0][0]
				miss := math.Abs(a.Value - truth)
				honest := assert.LessOrEqual(t, miss, a.Error+referenceError*math.Abs(truth), "%v, truth %v: %s", a.Estimate, truth, label)
				if sloped && !assert.InDelta(t, slope, a.Slope.Value, a.Slope.Error+differenceError*(math.Abs(slope)+math.Abs(truth)/10), label) || !honest {
					count.outside++
				}
				if a.Missed {
					count.missed++
					assert.Equal(t, krylovKind, k, "the tolerance is missed: %v: %s", a.Estimate, label)
				}
				if miss > 10*referenceError*math.Abs(truth) {
					count.ratios = append(count.ratios, a.Error/miss)
				}
			}
		}
	}
	t.Log("| engine | results | passed on | missed the tolerance | outside their error | estimate / true error: count, least, median |")
	for k, c := range counts {
		assert.Less(t, c.stalled+c.missed, c.results/3)
		slices.Sort(c.ratios)
		ratios := "none above the reference's"
		if n := len(c.ratios); n > 0 {
			ratios = fmt.Sprintf("%d, %.2g, %.2g", n, c.ratios[0], c.ratios[n/2])
		}
		t.Logf("| %s | %d | %d | %d | %d | %s |", []string{"dense", "Krylov"}[k], c.results, c.stalled, c.missed, c.outside, ratios)
	}
}
