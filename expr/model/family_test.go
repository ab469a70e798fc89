package model_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/expr/model"
	"github.com/slowchain/slowchain/operators/chain"
)

func TestFamilyKeepsWhatASettingDoesNotTouch(t *testing.T) {
	const text = `
time: continuous
parameters: {price: 1, fee: 2, base: 3, speed: 2*base, first: 0, top: 2, slow: 1, peak: 5}
eps: slow
tables: {tariff: {x: [0, 1], y: [price, 2*price], interpolate: linear}, load: {x: [0, 1], y: [1, peak], interpolate: linear}}
states: {n: 0..top}
transitions: [{when: n < top, to: n + 1, rate: speed*load(t), earn: {cost: fee}}]
rewards: {cost: tariff(t)*n}
initial: {n: first}`
	family, err := model.ParseFamily("m.yaml", []byte(text), model.Options{})
	require.NoError(t, err)
	for name, shared := range map[string]bool{"price": true, "fee": false, "base": false, "first": false, "top": false, "slow": false, "peak": false} {
		var last *chain.Chain
		for _, value := range []string{"1", "2", "1", "2"} {
			set := map[string]string{name: value}
			m, err := family.Build(t.Context(), set)
			require.NoError(t, err)
			alone, err := model.Parse("m.yaml", []byte(text), model.Options{Set: set})
			require.NoError(t, err)
			got, want := m.Chain(), alone.Chain()
			assert.Equal(t, at(t, want.Rates, 0.5), at(t, got.Rates, 0.5), name)
			assert.Equal(t, at(t, want.Rewards[0].Running, 0.5), at(t, got.Rewards[0].Running, 0.5), name)
			assert.Equal(t, want.Initial, got.Initial, name)
			assert.Equal(t, want.Eps, got.Eps, name)
			if last != nil {
				assert.Equal(t, shared, last.Pattern == got.Pattern, name)
			}
			last = got
		}
	}
	_, err = family.Build(t.Context(), map[string]string{"price": "1"})
	require.NoError(t, err)
	_, err = family.Build(t.Context(), map[string]string{"prize": "1"})
	assert.ErrorContains(t, err, `did you mean "price"`)
}

func TestScenarios(t *testing.T) {
	family, err := model.ParseFamily("m.yaml", []byte(clinic), model.Options{Set: map[string]string{"double": "3"}})
	require.NoError(t, err)
	t.Chdir(t.TempDir())
	read := func(text string) ([]model.Scenario, error) {
		require.NoError(t, os.WriteFile("s.csv", []byte(text), 0o666))
		return family.ReadScenarios("s.csv")
	}
	scenarios, err := read("onset;name;fee\n0,5;low;TRUE\n4;high;50%\n")
	require.NoError(t, err)
	require.Len(t, scenarios, 2)
	assert.Equal(t, model.Scenario{Name: "high", Position: chain.Position{File: "s.csv", Line: 3}, Parameters: []string{"onset", "fee"}, Values: []float64{4, 0.5}}, scenarios[1])
	m, err := family.Build(t.Context(), scenarios[0].Settings())
	require.NoError(t, err)
	assert.Equal(t, []float64{0.5, 3}, at(t, m.Chain().Rates, 0))

	for text, want := range map[string]string{
		"onest\n1\n":               `s.csv:1: the column "onest" is no parameter of m.yaml; did you mean "onset"?`,
		"double\n1\n":              "s.csv:1: double has a column here, and is set once more",
		"fee,onset\n1,2\n3,ten\n":  "s.csv:3: ",
		"fee,onset\n1,2\n3,NaN\n":  "s.csv:3: ",
		"fee,onset\n1,\n3,4\n":     "s.csv:2: ",
		"name,fee\na,1\na,2\n":     `s.csv:3: the scenario "a" is on line 2 already`,
		"name,fee\na,1\nTotal,1\n": "s.csv:3: the row \"Total\" may be a sum",
		"fee\n":                    "s.csv",
	} {
		_, err := read(text)
		assert.ErrorContains(t, err, want, text)
	}
}
