package restrict

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/numeric/internal/problem"
)

const side = 230

// queues returns the problem at time 200 about two stations in series, with
// these rates of arrival and of leaving the second.
func queues(t *testing.T, arrival, departure string) *problem.Problem {
	t.Helper()
	m, err := model.Parse("queues.yaml", fmt.Appendf(nil, `
time: continuous
states: {a: 0..%d, b: 0..%[1]d}
transitions:
  - {when: a < %[1]d, to: {a: a + 1}, rate: "%[2]s"}
  - {when: a > 0 and b < %[1]d, to: {a: a - 1, b: b + 1}, rate: a}
  - {when: b > 0, to: {b: b - 1}, rate: "%[3]s"}
rewards: {second: b}
initial: {a: 0, b: 0}
`, side-1, arrival, departure), model.Options{})
	require.NoError(t, err)
	p := problem.New(m.Chain())
	p.At = []float64{200}
	return p
}

func TestRegionIsAroundTheMode(t *testing.T) {
	p := queues(t, "50 + sin(t/100)", "b")
	r := Find(p)
	require.NotNil(t, r)
	assert.InDelta(t, 51, r.mode/side, 2)
	assert.InDelta(t, 51, r.mode%side, 2)
	assert.InDelta(t, 50+math.Sin(2), r.Mean(p.Chain.Rewards[0].Running.Const), 1.5)
	assert.Greater(t, r.Level(1e-14), r.Level(1e-10))
	assert.Greater(t, r.Entry(1e-14), r.Entry(1e-10))
	// The second station alone takes log(229/51) to drain to its mean.
	assert.Greater(t, r.ReturnTime(), 1.5)
	assert.Nil(t, r.Below(1e3), "that is nearly all")
}

// No path from the start sees any of these, but each changes the answer.
func TestMassThatMayStayOutsideIsNoticed(t *testing.T) {
	for name, p := range map[string]*problem.Problem{
		"a second mode":           queues(t, "50", "if(b < 180, b, 20)"),
		"one state that is slow":  queues(t, "if(a == 0 and b == 200, 1e-9, 50)", "if(a == 0 and b == 200, 1e-9, b)"),
		"a surge not long before": queues(t, "if(190 < t < 191, 500, 50)", "b"),
	} {
		r := Find(p)
		assert.True(t, r == nil || r.Entry(1e-3) > p.At[0], name)
	}
	assert.NotNil(t, Find(queues(t, "if(10 < t < 11, 500, 50)", "b")), "a surge long before is forgotten")
}

func TestSubchainAccountsForEveryJump(t *testing.T) {
	p := queues(t, "50 + sin(t/100)", "b")
	whole, sub := p.Chain, Find(p).Below(50)
	require.NotNil(t, sub)
	assert.Less(t, sub.Len(), whole.Len()/4)
	assert.Len(t, sub.Pattern.ClosedClasses(nil), 1)

	all, kept, out := make([]float64, len(whole.Pattern.Col)), make([]float64, len(sub.Pattern.Col)), make([]float64, sub.Len())
	require.NoError(t, whole.RatesAt(all, 70))
	require.NoError(t, sub.RatesAt(kept, 70))
	require.NoError(t, sub.Outflow.At(out, 70))
	assert.Positive(t, floats.Sum(out))
	for i, state := range sub.kept {
		want := floats.Sum(all[whole.Pattern.Start[state]:whole.Pattern.Start[state+1]])
		require.InEpsilon(t, want, out[i]+floats.Sum(kept[sub.Pattern.Start[i]:sub.Pattern.Start[i+1]]), 1e-14)
		require.Equal(t, whole.States.Name(int(state)), sub.States.Name(i))
	}
	assert.Equal(t, whole.Rewards[0].Running.Const[sub.kept[7]], sub.Spread(sub.Rewards[0].Running.Const, whole.Len())[sub.kept[7]])
}
