package chain_test

import (
	"errors"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/slowchain/slowchain/operators/chain"
)

func TestALimitKeepsItsWordsAndItsCause(t *testing.T) {
	limit := chain.Limitf("more than %d states: %w", 5, io.EOF)
	placed := &chain.ModelError{Position: chain.Position{File: "m.yaml", Line: 3, Column: 7}, Err: limit}
	assert.EqualError(t, placed, "m.yaml:3: more than 5 states: EOF")
	assert.ErrorIs(t, placed, chain.ErrLimit)
	assert.ErrorIs(t, placed, io.EOF)

	unplaced := &chain.ModelError{Err: errors.New("negative")}
	assert.EqualError(t, unplaced, "negative")
	assert.NotErrorIs(t, unplaced, chain.ErrLimit)
}
