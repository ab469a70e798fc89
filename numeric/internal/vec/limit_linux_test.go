package vec

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/slowchain/slowchain/operators/chain"
)

func TestAVectorThatDoesNotFitIsAnError(t *testing.T) {
	allocate := func(bytes int64) (err error) {
		defer Recover(&err)
		Reserve(bytes)
		return nil
	}
	assert.NoError(t, allocate(2*checkEvery))
	assert.ErrorIs(t, allocate(1<<55), chain.ErrLimit)

	release := KeepFree(1 << 55)
	assert.ErrorIs(t, allocate(2*checkEvery), chain.ErrLimit)
	release()
	assert.NoError(t, allocate(2*checkEvery))
}

func TestRecoverPassesOtherPanicsOn(t *testing.T) {
	assert.PanicsWithValue(t, "a bug", func() {
		var err error
		defer Recover(&err)
		panic("a bug")
	})
}
