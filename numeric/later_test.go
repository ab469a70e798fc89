package numeric

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each sum gets a noticeable part from a time that the chain is very unlikely to
// reach. The series must either cover that part or say that it is in doubt.
func TestSeriesSeesWhatComesLate(t *testing.T) {
	life := func(hazard, reward string) Model { return parseModel(t, lifetime("continuous", hazard, reward)) }
	discounted, dying := Discounted{Alpha: 0.5}, Hitting{Target: "down"}
	for name, c := range map[string]struct {
		model   Model
		measure Measure
		want    float64
		clear   bool // the series has no reason to doubt
	}{
		"payment":         {life("0", "1 + 1e42*(200 < t < 202)"), discounted, 2 + 2e42*(math.Exp(-100)-math.Exp(-101)), false},
		"only payment":    {life("0", "t > 300"), discounted, 2 * math.Exp(-150), false},
		"pulse":           {life("0", "1 + 1e43*exp(-(t - 200)^2)"), discounted, 2 + 1e43*math.Sqrt(math.Pi)*math.Exp(-100+1.0/16), false},
		"within horizon":  {life("0", "1 + 1e42*(t > 200)"), Discounted{Alpha: 0.5, Horizon: 202}, 2 + 2e42*(math.Exp(-100)-math.Exp(-101)), false},
		"infinite":        {life("0", "1 + 1e-60*exp(t)"), discounted, math.Inf(1), false},
		"pole":            {life("0", "1 + 1/(t - 180)^2"), discounted, math.Inf(1), false},
		"late reward":     {life("1", "1 + 1e43*(t > 100)"), dying, 1 + 1e43*math.Exp(-100), false},
		"slow survivors":  {life("if(t < 60, 1, 1e-25)", "1"), dying, 1 + 1e25*math.Exp(-60), false},
		"immortal":        {life("t < 60", "1"), dying, math.Inf(1), false},
		"past horizon":    {life("0", "1 + 1e42*(t > 200)"), Discounted{Alpha: 0.5, Horizon: 150}, 2, true},
		"small payment":   {life("0", "1 + 1e6*(t > 200)"), discounted, 2, true},
		"polynomial":      {life("0", "t^2"), discounted, 16, true},
		"exponential":     {life("0", "exp(t/100)"), discounted, 1 / 0.49, true},
		"falling hazard":  {life("1/(1 + t/1000)", "1"), dying, 1000.0 / 999, true},
		"nothing to earn": {life("0", "t < -1"), discounted, 0, true},
	} {
		r := seriesAlone(t, c.model, c.measure, Options{Method: Series, AbsTol: 1e-300})
		assert.Equal(t, c.clear, r.Reliable && !r.Missed, "%s: %+v", name, r)
		if r.Reliable {
			assert.InDelta(t, c.want, r.Value, r.Error, name)
		} else {
			assert.Regexp(t, "what is earned", r.Warnings[0], name)
		}
	}
}

func TestSmallValueGetsDigitsOrSaysSo(t *testing.T) {
	m := parseModel(t, lifetime("continuous", "1 + t/100", "[1, 0]"))
	r := solveOne(t, m, at(100), Options{})
	assert.InEpsilon(t, math.Exp(-150), r.Value, 1e-6)
	assert.Empty(t, r.Warnings)
	assert.Empty(t, solveOne(t, m, at(100), Options{AbsTol: 1e-9}).Warnings, "the tolerance was asked for")

	// The default is far above the answer if the reward is huge in a state that is seldom seen.
	r = solveOne(t, parseModel(t, lifetime("continuous", "1", "[exp(t), 0]")), at(100), Options{})
	assert.InEpsilon(t, 1, r.Value, 1e-6)

	r = solveOne(t, m, at(100), Options{Method: Series})
	require.Len(t, r.Warnings, 1)
	assert.Equal(t, LowerAbsTol, r.Remedies[r.Warnings[0]])
}
