package model_test

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/operators/chain"
)

func ExampleParse() {
	m, err := model.Parse("pump.yaml", []byte(`
time: continuous
parameters: {wear: 0.1}
states: [up, down]
transitions:
  - {from: up, to: down, rate: 1 + wear*t}
  - {from: down, to: up, rate: 5}
rewards: {running: {up: 1}}
initial: up`), model.Options{Set: map[string]string{"wear": "0.5"}})
	if err != nil {
		log.Fatal(err)
	}
	rates := make([]float64, 2)
	if err := m.Chain().RatesAt(rates, 4); err != nil {
		log.Fatal(err)
	}
	fmt.Println(rates)
	// Output: [3 5]
}

func parse(text string) (*model.Model, error) {
	return model.Parse("m.yaml", []byte(text), model.Options{})
}

func load(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := parse(text)
	require.NoError(t, err)
	return m
}

func at(t *testing.T, c chain.Curve, theta float64) []float64 {
	t.Helper()
	values := make([]float64, len(c.Const))
	require.NoError(t, c.At(values, theta))
	return values
}

// dense lays out a curve on the chain's pattern by rows, with zeros on the diagonal.
func dense(t *testing.T, c *chain.Chain, rates chain.Curve, theta float64) []float64 {
	t.Helper()
	all := make([]float64, c.Len()*c.Len())
	for e, x := range at(t, rates, theta) {
		i, j := c.Pattern.Row(e), int(c.Pattern.Col[e])
		require.NotEqual(t, i, j)
		require.True(t, e == int(c.Pattern.Start[i]) || c.Pattern.Col[e-1] < c.Pattern.Col[e])
		all[i*c.Len()+j] = x
	}
	return all
}

func TestRates(t *testing.T) {
	const two, twoInTime = "time: discrete\nstates: [a, b]\n", "time: continuous\nstates: [a, b]\n"
	sin := math.Sin(2)
	for name, c := range map[string]struct {
		text             string
		want             []float64 // at t = 2
		entries, drivers int
	}{
		"rest anywhere":      {two + "matrix: [[0.1*t, rest], [0.3, rest]]", []float64{0, 0.8, 0.3, 0}, 2, 1},
		"no states":          {"time: discrete\nmatrix: [[90%, 10%], [0, 1]]", []float64{0, 0.1, 0, 0}, 1, 0},
		"stated diagonal":    {twoInTime + "matrix: [[-t, t], [rest, -3]]", []float64{0, 2, 3, 0}, 2, 1},
		"tiny rest":          {two + "matrix: [[1 - 1e-30*t, rest], [0, 1]]", []float64{0, 2e-30, 0, 0}, 1, 1},
		"rounded":            {two + "normalize: true\nmatrix: [[0.33, 0.66], [t, 3*t]]", []float64{0, 2. / 3, 0.25, 0}, 2, 1},
		"rounded rates":      {twoInTime + "normalize: true\nmatrix: [[-0.33, 0.34], [1, -1]]", []float64{0, 0.34, 1, 0}, 2, 0},
		"no false edges":     {"time: discrete\nmatrix: [[0.7, 0.3, rest], [0.1*t, 1 - 0.1*t, rest], [1 - 0.7 - 0.3, 0, 1]]", []float64{0, 0.3, 0, 0.2, 0, 0, 0, 0, 0}, 2, 1},
		"rules add up":       {twoInTime + "transitions: [{to: b, rate: t}, {from: a, to: b, rate: 2*t + 1}]", []float64{0, 7, 0, 0}, 1, 2},
		"named state":        {twoInTime + `transitions: [{to: a, rate: 2*(state == "b")}, {when: state != b, to: b, rate: 3}]`, []float64{0, 3, 2, 0}, 2, 0},
		"numbered states":    {"time: continuous\nstates: [5, 1]\ntransitions: [{when: state == 1, to: 5, rate: 2}, {to: 1, rate: state}]", []float64{0, 5, 2, 0}, 2, 0},
		"own names win":      {twoInTime + "parameters: {pi: 3, t: 4, μ₁: 1}\nmatrix: [[rest, pi*t], [μ1*theta, rest]]", []float64{0, 12, 2, 0}, 2, 1},
		"undefined at 0":     {twoInTime + "matrix: [[rest, 1/t], [0, 0]]", []float64{0, 0.5, 0, 0}, 1, 1},
		"table":              {twoInTime + "tables: {f: {x: [0, 4], y: [1, 3], interpolate: linear}}\nmatrix: [[rest, f(t)], [f(4), rest]]", []float64{0, 2, 3, 0}, 2, 1},
		"rate 0 leaves":      {"time: continuous\nstates: {n: 0..1}\ntransitions: [{to: {n: n - 1}, rate: n*sin(t)}]", []float64{0, 0, sin, 0}, 1, 1},
		"idle in time":       {"time: continuous\nstates: {n: 0..1}\ntransitions: [{to: {n: n - 1}, rate: \"min(n, 0.5 + 0.1*sin(t))\"}]", []float64{0, 0, 0.5 + 0.1*sin, 0}, 1, 1},
		"one variable":       {"time: continuous\nstates: {n: 4..5}\ntransitions: [{from: 4, to: n + 1, rate: 2}, {from: 5, to: 4, rate: 3}]", []float64{0, 2, 3, 0}, 2, 0},
		"a reward called pi": {twoInTime + "matrix: [[rest, pi], [0, 0]]\nrewards: {pi: 1}", []float64{0, math.Pi, 0, 0}, 1, 0},
		"separates":          {"time: continuous\nstates: {n: 1..3}\ntransitions: [{to: {n: 1}, rate: \"if(n > 2, n, 1)*sin(t)/n^2 + n\"}]", []float64{0, 0, 0, sin/4 + 2, 0, 0, sin/3 + 3, 0, 0}, 2, 1},
		"does not":           {"time: continuous\nstates: {n: 1..3}\ntransitions: [{to: {n: 1}, rate: \"min(n, t + 0.5)\"}]", []float64{0, 0, 0, 2, 0, 0, 2.5, 0, 0}, 2, 2},
		"untaken in time":    {"time: continuous\nstates: {n: 0..1}\ntransitions: [{to: {n: 1 - n}, rate: \"if(t > 5, 1/n, 2 + n)\"}]", []float64{0, 2, 3, 0}, 2, 3},
		"sum":                {"time: continuous\nstates: {n: 1..2}\ntransitions: [{to: {n: 3 - n}, rate: \"sum(k, 0, n, t^k)\"}]", []float64{0, 3, 7, 0}, 2, 2},
		"where":              {"time: continuous\nstates: {a: 0..1, b: 0..1}\nwhere: a + b < 2\ntransitions: [{to: {a: b, b: a}, rate: 1 + a}]", []float64{0, 0, 0, 0, 0, 1, 0, 2, 0}, 2, 0},
		"loops and a when":   {"time: continuous\nstates: {n: 0..2}\ndefine: {w: i + j}\ntransitions: [{for: {i: 0..n, j: i..n}, when: j > 0, to: {n: i}, rate: w}]", []float64{0, 0, 0, 1, 0, 0, 3, 5, 0}, 3, 0},
	} {
		t.Run(name, func(t *testing.T) {
			ch := load(t, c.text).Chain()
			for i, got := range dense(t, ch, ch.Rates, 2) {
				assert.InDelta(t, c.want[i], got, 1e-15*c.want[i], "entry %d", i)
			}
			assert.Len(t, ch.Pattern.Col, c.entries)
			assert.Equal(t, c.drivers, ch.Rates.Width())
			assert.True(t, ch.Time == chain.Continuous || name == "rounded" || len(ch.Surplus.Const) == 0, "a row's sum is left to be checked")
			assert.NoError(t, ch.RatesAt(make([]float64, len(ch.Pattern.Col)), 2))
		})
	}
}

func TestDriversAreFew(t *testing.T) {
	for text, want := range map[string]int{queue: 1, machines: 1, tandem: 1, stock: 5} {
		assert.Equal(t, want, load(t, text).Chain().Rates.Width(), text)
	}
}

func TestBuildingDoesNotAllocateByTheState(t *testing.T) {
	allocations := func(m string) float64 {
		return testing.AllocsPerRun(1, func() {
			_, err := model.Parse("m.yaml", []byte(machines), model.Options{Set: map[string]string{"m": m}})
			require.NoError(t, err)
		})
	}
	assert.InDelta(t, allocations("10"), allocations("50000"), 50)
}

func TestSteppingDoesNotAllocate(t *testing.T) {
	c := load(t, count+"transitions: [{to: 0, rate: \"min(n, 2 + sin(t))\"}]").Chain()
	d, sampler := c.Rates.Drivers, c.NewSampler()
	rates, bounds, theta := make([]float64, len(c.Pattern.Col)), make([]chain.Interval, d.Len()), 0.0
	// The race detector empties pools at random, so the best of several runs counts.
	least := math.Inf(1)
	for range 50 {
		least = min(least, testing.AllocsPerRun(1, func() {
			theta += 0.01
			_ = sampler.RatesAt(rates, theta)
			d.Enclose(bounds, theta, theta+1)
			d.Reach(theta, theta+0.1)
		}))
	}
	assert.Zero(t, least)
}

func TestOneDearStateIsNoReasonToRefuse(t *testing.T) {
	m := load(t, `time: continuous
states: {n: 0..1000}
transitions: [{from: 2, to: 0, rate: "sum(k, 1, 1e6, poisson(k, n) + poisson(k, 2*n) + poisson(k, 3*n))"}]`)
	assert.InDelta(t, 3-math.Exp(-2)-math.Exp(-4)-math.Exp(-6), m.Chain().Rates.Const[0], 1e-12)
}

const shop = `time: discrete
parameters: {price: 3}
states: [idle, busy, on hold]
transitions:
  - {from: idle, to: busy, prob: 0.1*t, earn: {income: price*t, calls: 1}}
  - {from: busy, prob: 0.5, earn: {income: 1}}
  - {to: idle, prob: rest, earn: {calls: 10}}
rewards:
  income: {busy: -1}
  load: [0, t, 2]
initial: {idle: 0.25, busy: 0.75}`

func TestRewards(t *testing.T) {
	m := load(t, shop)
	check := func(m *model.Model, k int, name string, running, terminal []float64) {
		t.Helper()
		r := m.Chain().Rewards[k]
		assert.Equal(t, name, r.Name)
		assert.InDeltaSlice(t, running, at(t, r.Running, 2), 1e-14)
		assert.Equal(t, terminal, at(t, r.Terminal, 2))
	}
	check(m, 0, "income", []float64{1.2, -0.5, 0}, []float64{0, -1, 0})
	check(m, 2, "calls", []float64{8.2, 5, 10}, []float64{0, 0, 0})

	chosen, err := m.WithRewards("price*load + idle", "income")
	require.NoError(t, err)
	check(chosen, 0, "price*load + idle", []float64{1, 6, 6}, []float64{1, 6, 6})
	ended, err := chosen.WithTerminal(`t*(state == "on hold")`)
	require.NoError(t, err)
	check(ended, 1, "income", []float64{1.2, -0.5, 0}, []float64{0, 0, 2})
	check(m, 1, "load", []float64{0, 2, 2}, []float64{0, 2, 2})
	assert.Same(t, m.Chain().Pattern, ended.Chain().Pattern)

	check(load(t, queue), 0, "waiting", []float64{0, 0, 0, 0, 1, 2, 3}, make([]float64, 7))

	_, err = m.WithRewards("incme")
	require.ErrorContains(t, err, `did you mean "income"`)
	_, err = m.WithRewards("income^2")
	require.ErrorContains(t, err, "is not linear in what moves earn")
	_, err = m.WithTerminal(" ")
	require.ErrorContains(t, err, "empty")
}

func TestInitial(t *testing.T) {
	const named, grid = "states: [a, b]\n", "states: {x: 1..2, y: -1..0}\n"
	for text, want := range map[string][]float64{
		named + "initial: b":                             {0, 1},
		named + "initial: [1/4, 0.75]":                   {0.25, 0.75},
		named + "initial: {b: 1}":                        {0, 1},
		named + "initial: [1, 3]\nnormalize: true":       {0.25, 0.75},
		named + "initial: stationary":                    nil,
		named:                                            nil,
		grid + "initial: {y: -1, x: 2}":                  {0, 0, 1, 0},
		grid + "initial: {distribution: x*(y == 0)}":     {0, 1. / 3, 0, 2. / 3},
		named + "initial: [rest, 0.75]":                  {0.25, 0.75},
		"states: {n: 3..6}\ninitial: {6: rest, 4: 0.25}": {0, 0.25, 0, 0.75},
		"states: {n: 3..5}\ninitial: 4":                  {0, 1, 0},
	} {
		m := load(t, "time: discrete\ntransitions: [{prob: rest}]\n"+text)
		assert.Equal(t, want, m.Chain().Initial, text)
		assert.Equal(t, text == named, len(m.Warnings()) > 0, text)
	}
}

func TestSelect(t *testing.T) {
	for source, cases := range map[string]map[string]any{
		shop: {
			"on hold": []int{2}, "idle, busy": []int{0, 1}, "state != idle": []int{1, 2}, "idle or busy": []int{0, 1},
			"bussy": `did you mean "busy"`, `state == "idel"`: `did you mean "idle"`, "state > 1": "not a number", "": "no state",
		},
		queue: {
			"n > servers + 1": []int{5, 6}, "n=2": []int{2}, "n=0, n=4": []int{0, 4}, "1, 3": []int{1, 3}, "waiting == 1": []int{4},
			"n > t": "time", "n": "not a condition", "n > 9": "no state satisfies",
		},
		tandem: {"a=1, b=0, c=2": []int{11}, "min(a, b, c) == 2": []int{26}, "5": "not a condition"},
	} {
		states := load(t, source).Chain().States
		for text, want := range cases {
			marks, err := states.Select(text)
			if message, ok := want.(string); ok {
				assert.ErrorContains(t, err, message, text)
				continue
			}
			require.NoError(t, err, text)
			var got []int
			for i, marked := range marks {
				if marked {
					got = append(got, i)
				}
			}
			assert.Equal(t, want, got, text)
		}
	}
}

func TestMarginal(t *testing.T) {
	m := load(t, "time: discrete\nstates: {a: -1..2, b: 0..1}\nwhere: a != 0 and a + b < 3\ntransitions: [{prob: rest}]")
	assert.Equal(t, "a=1, b=1", m.Chain().States.Name(3))
	labels, masses, err := m.Marginal("a", []float64{1, 2, 4, 8, 16})
	require.NoError(t, err)
	assert.Equal(t, []string{"-1", "1", "2"}, labels)
	assert.Equal(t, []float64{3, 12, 16}, masses)
	_, _, err = m.Marginal("c", make([]float64, 5))
	require.ErrorContains(t, err, "no variable")
	_, _, err = load(t, shop).Marginal("a", make([]float64, 3))
	require.ErrorContains(t, err, "the states have names")
	_, _, err = m.Marginal("a", nil)
	require.ErrorContains(t, err, "5 states")
}

// meanAfterOneStep returns the mean of the first reward, one step on from the initial law.
func meanAfterOneStep(t *testing.T, c *chain.Chain, theta float64) float64 {
	t.Helper()
	change := make([]float64, c.Len())
	c.Pattern.VecMul(change, at(t, c.Rates, theta), c.Initial)
	floats.Add(change, c.Initial)
	return floats.Dot(change, at(t, c.Rewards[0].Running, theta))
}

func TestKernel(t *testing.T) {
	m, err := load(t, drift).WithRewards("2*x")
	require.NoError(t, err)
	fine, err := m.Chain().Refine(70)
	require.NoError(t, err)
	assert.Equal(t, 70, fine.Len())
	assert.InDelta(t, 2*((0.5+0.1*math.Sin(1))*0.5+0.3*math.Cos(1)), meanAfterOneStep(t, fine, 1), 1e-10)
	assert.Empty(t, m.Warnings())

	const point = "time: discrete\nkernel: normal(y, x/2, 1)\nrewards: {x: x}\ninitial: {x: 0.7}\nstates: {x: {interval: "
	assert.InDelta(t, 0.35, meanAfterOneStep(t, load(t, point+"[-9, 9]}}").Chain(), 0), 1e-12)
	assert.Contains(t, load(t, point+"[-1, 1]}}").Warnings()[0], "m.yaml:2: the kernel loses mass")
}

func TestKernelThatDriftsAway(t *testing.T) {
	m := load(t, "time: discrete\nstates: {x: {interval: [-8, 8], nodes: 40}}\nkernel: normal(y, x/4 + t, 1)\ninitial: 0")
	assert.Empty(t, m.Warnings())
	assert.Empty(t, m.Chain().Leak(1))
	assert.Contains(t, m.Chain().Leak(6), "m.yaml:3: the kernel loses mass: from x=7.9859017 at t = 6 it has only 0.5")
	_, err := m.Chain().Refine(1e6)
	assert.ErrorContains(t, err, "between 2 and")
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		count + "transitions: [{when: n > 3, to: 0, rate: 1}]":                  "m.yaml:3: the rule applies in no state",
		count + "transitions: [{for: {k: 3..1}, to: k, rate: 1}]":               "lower end first",
		count + "transitions: [{rate: 1, earn: {cots: 1}}]\nrewards: {cost: n}": "earns cots, which is not the reward cost",
		steps + "normalize: true\nmatrix: [[1, 1], [0, 1]]":                     "more than rounding explains",
		"time: discrete\nstates: {x: {interval: [0, 1]}}\nkernel: 1":            "does not use y",
		"time: discrete\nstates: {x: {interval: [0, 1]}}\nkernel: 4*y":          "has mass 2",
	} {
		warnings := load(t, text+"\ninitial: stationary").Warnings()
		if assert.Len(t, warnings, 1, text) {
			assert.Contains(t, warnings[0], want)
		}
	}
	assert.Empty(t, load(t, flows+"transitions: [{from: [a, b], when: state == a, to: b, rate: 1}]\ninitial: a").Warnings())
}

func TestSpellingsOfAReward(t *testing.T) {
	rewards := load(t, flows+"transitions: [{from: a, to: b, rate: 2, earn: {c₁: 5}}]\nrewards: {c1: {a: 1}}").Chain().Rewards
	require.Len(t, rewards, 1)
	assert.Equal(t, []float64{11, 0}, rewards[0].Running.Const)
}

func TestSnapshots(t *testing.T) {
	files := fstest.MapFS{
		"in/m.yaml": {Data: []byte("time: discrete\nstates: [a, b, c]\nsnapshots: [p0.csv, p1.csv]\ninitial: a")},
		"in/p0.csv": {Data: []byte("0.5,0.5,0\n0,0.9,0.1\n0,0,1\n")},
		"in/p1.csv": {Data: []byte("0.8,0,0.2\n0,0.9,0.1\n0,0,1\n")},
	}
	m, err := model.Load("in/m.yaml", model.Options{Files: files})
	require.NoError(t, err)
	c := m.Chain()
	assert.Equal(t, []float64{0.5, 0, 0.1}, at(t, c.Rates, 0.9))
	assert.Equal(t, []float64{0, 0.2, 0.1}, at(t, c.Rates, 7))
	assert.Equal(t, 1.0, c.Spacing)
	assert.Equal(t, 1.0, c.Rates.Drivers.Reach(0, 5).End)

	files["in/p1.csv"].Data = []byte("0.8,0,0\n0,0.9,0\n0.2,0.1,1\n")
	_, err = model.Load("in/m.yaml", model.Options{Files: files})
	assert.ErrorContains(t, err, "p1.csv:1: the row of a sums to 0.8, not 1: its columns add up")
}

func TestTablesInTime(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "f.csv"), []byte("x,y\n0,1\n2,3\n3,3\n"), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "m.yaml"),
		[]byte("time: continuous\ntables: {f: {file: f.csv, interpolate: linear}}\nmatrix: [[rest, f(3 - t)], [1, rest]]"), 0o600))
	m, err := model.Load(filepath.Join(dir, "m.yaml"), model.Options{})
	require.NoError(t, err)
	d, series := m.Chain().Rates.Drivers, make([]float64, 3)
	for theta, want := range map[float64][]float64{0: {3, 0, 0}, 2: {2, -1, 0}, 3: {1, -1, 0}} {
		require.NoError(t, d.Taylor(series, theta, 2))
		assert.InDeltaSlice(t, want, series, 1e-15)
	}
	require.ErrorIs(t, d.Taylor(series, 1, 2), chain.ErrNotSmooth)
	require.ErrorContains(t, d.Taylor(series, 4, 0), "m.yaml:3: f(3 - t) is undefined at t = 4 in state 1")
	stretch := d.Reach(0.5, 3)
	assert.InDelta(t, 1, stretch.End, 1e-14)
	assert.Contains(t, stretch.Break, "a knot of f(3 - t)")
}

func TestStepsThatFallOnJumps(t *testing.T) {
	m := load(t, `time: discrete
eps: 1/12
matrix: [[1]]
tables:
  thirds: {x: [0, 1/3, 2/3], y: [0, 1, 2], interpolate: step, period: 1}
  rows: {x: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], y: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]}`)
	count := func(holds bool) int { return map[bool]int{true: 1}[holds] }
	for formula, want := range map[string]func(step int) int{
		"floor(12*mod(t, 1))":            func(k int) int { return k % 12 },
		"ceil(12*(t - floor(t)))":        func(k int) int { return k % 12 },
		"floor(12*mod(2020 + t, 1))":     func(k int) int { return k % 12 },
		"floor(12*mod(t, 5/12))":         func(k int) int { return k % 5 },
		"mod(t, 1) < 1/3":                func(k int) int { return count(k%12 < 4) },
		"mod(t, 1) <= 1/3":               func(k int) int { return count(k%12 <= 4) },
		"mod(t, 1) == 7/12":              func(k int) int { return count(k%12 == 7) },
		"mod(t, 1) < 1/3 + 1e-9":         func(k int) int { return count(k%12 <= 4) },
		"sin(2*pi*t) > 0":                func(k int) int { return count(k%12 > 0 && k%12 < 6) },
		"thirds(t)":                      func(k int) int { return k % 12 / 4 },
		"rows(12*mod(t, 1))":             func(k int) int { return k % 12 },
		"mod(round(12*t) + 4e15, 2) > 0": func(k int) int { return k % 2 },
	} {
		chosen, err := m.WithRewards(formula)
		require.NoError(t, err)
		c := chosen.Chain()
		for step := range 1200 {
			require.EqualValues(t, want(step), at(t, c.Rewards[0].Running, c.Theta(float64(step)))[0], "%s at step %d", formula, step)
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	m := load(t, stock)
	rates := &m.Chain().Rates
	want, err := rates.Taylor(nil, 1, 6)
	require.NoError(t, err)
	stretch := rates.Drivers.Reach(0, 50)
	var group sync.WaitGroup
	for k := range 8 {
		group.Go(func() {
			_, _ = rates.Taylor(nil, float64(k), k) // to leave the pools in disorder
			got, err := rates.Taylor(nil, 1, 6)
			assert.NoError(t, err)
			assert.Equal(t, want, got)
			assert.Equal(t, stretch, rates.Drivers.Reach(0, 50))
			_, err = m.WithRewards("held*t")
			assert.NoError(t, err)
			assert.Error(t, m.Chain().Explain(-5))
		})
	}
	group.Wait()
}
