package problemtest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/slowchain/slowchain/operators/chain"
)

func TestSwitchUntilItIsOn(t *testing.T) {
	p := Until(t, Switch(t, chain.Continuous, 0.5, "1 + theta", "3"), "on")
	rates := make([]float64, 2)
	require.NoError(t, p.Chain.RatesAt(rates, p.Chain.Theta(2)))
	assert.Equal(t, []float64{2, 3}, rates)
	assert.Equal(t, []float64{1, 0}, p.Initial)
	assert.Equal(t, []bool{false, true}, p.Target)
}
